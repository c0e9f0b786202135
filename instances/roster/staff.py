"""The staff list, and the priorities that share out work and leading fairly among its people."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wasteopt.core import limits
from wasteopt.core.errors import listing, reject, unknown, warn
from wasteopt.core.ids import as_id
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.roster.history import HistoryCounts


@dataclass(frozen=True)
class Staff:
    """The people at work, those of them who can lead, and the pairs that must not be a crew."""

    people: list[str]
    leaders: list[str]
    forbidden: list[tuple[str, str]]

    def pairs(self) -> list[tuple[str, str]]:
        """Return every (leader, member) pair that may be a crew."""
        barred = {frozenset(pair) for pair in self.forbidden}
        return [
            (a, b) for a in self.leaders for b in self.people if a != b and {a, b} not in barred
        ]

    def most_crews(self, teams: int) -> int:
        """Return how many crews there would be if no pair were forbidden."""
        return min(teams, len(self.leaders), len(self.people) // 2)


def read_staff(source: Any) -> Staff:
    """Read everyone on the staff list, from a table of name, leader and optional avoid."""
    table = read_table(source, "staff", Path(), ("name", "leader"), ("avoid",))
    people, forbidden = list(table.ids("name")), []
    limits.within(len(people), 2 * limits.TEAMS, "people")
    for column, cells in (table.unused or {}).items() if not table.has("avoid") else ():
        if named := set(split_names(list(map(as_id, cells)), people)) & set(people):
            warn(
                f"{table.label} has no column 'avoid', so no pair is kept apart, but {column!r} "
                f"names {listing(sorted(named))}; if those must not be paired, head it avoid"
            )
    for row, (name, avoided) in enumerate(zip(people, table.names("avoid", ""))):
        others = split_names([avoided], people)
        reject(
            f"{table.place(row)}: {unknown('name', o, people)}" for o in others if o not in people
        )
        forbidden += [(name, other) for other in others if other != name]
    return Staff(
        people, [n for n, leads in zip(people, table.flags("leader", False)) if leads], forbidden
    )


def split_names(texts: list[str], known: list[str]) -> list[str]:
    """Split texts into names at semicolons or commas, unless the comma is part of a known name."""
    names: list[str] = []
    for part in (as_id(part) for text in texts for part in re.split("[;；、]", text)):
        names += [part] if part in known else map(as_id, part.split(","))
    return list(filter(None, names))


def work_priorities(people: list[str], history: HistoryCounts) -> dict[str, int]:
    """Rank people for a place in a crew, with the highest rank for the first to be chosen.

    That is whoever has stood by on the largest share of their days. Among those who never have, it
    is whoever has worked least.
    """

    def share(name: str) -> float:
        days = history.stood_by[name] + history.worked[name]
        return (history.stood_by[name] + 1e-6) / (days + 1e-3)

    return _ranks({name: share(name) for name in people})


def lead_priorities(leaders: list[str], history: HistoryCounts) -> dict[str, int]:
    """Rank leaders for leading: highest for whoever has led on the least share of days worked."""
    return _ranks({name: -history.led[name] / max(1, history.worked[name]) for name in leaders})


def _ranks(scores: dict[str, float]) -> dict[str, int]:
    """Return dense ranks: from 1 for the lowest score, with equal scores sharing a rank."""
    rank_of = {score: rank for rank, score in enumerate(sorted(set(scores.values())), 1)}
    return {name: rank_of[score] for name, score in scores.items()}
