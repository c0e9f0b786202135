"""The staff list, and the priorities that share out work and leading fairly among its people."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wasteopt.core import limits
from wasteopt.core.errors import listing, reject, unknown, warn
from wasteopt.core.ids import as_id
from wasteopt.instances.files import cells
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table
from wasteopt.instances.roster.history import HistoryCounts

RULE_WORDS = re.compile(
    "holiday|vacation|leave|absen|sick|away|availab|(^|_)off($|_)|driv|licen[cs]e|qualif|skill|role"
    "|only|(^|_)(max|min|teams?|days?)($|_)|part_time|request|prefer|休|運転|免許|資格|希望|曜日"
)
"""The words in a header that suggest a rule about who may work, when, or as what."""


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
    people = list(table.ids("name"))
    limits.within(len(people), 2 * limits.TEAMS, "people")
    advice = "leave people out with --absent, or use `roster-month`"
    warn_of_unapplied_rules(table, f"the daily roster does not apply it; {advice}")
    leaders = [name for name, leads in zip(people, table.flags("leader", False)) if leads]
    return Staff(people, leaders, avoided_pairs(table))


def avoided_pairs(table: Table) -> list[tuple[str, str]]:
    """Read a staff list's column `avoid`. Without one, warn of any column that holds names."""
    people, forbidden = list(table.ids("name")), []
    for column, texts in (table.unused or {}).items() if not table.has("avoid") else ():
        if named := set(split_names(list(map(as_id, texts)), people)) & set(people):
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
    return forbidden


def warn_of_unapplied_rules(table: Table, consequence: str) -> None:
    """Warn of each unused column that looks like a rule: by its header, or by its yes and no."""
    for header, column in (table.unused or {}).items():
        filled = [cell for cell in column if not cells.empty(cell)]
        is_flag = all(isinstance(cells.flag_or_name(cell), bool) for cell in filled)
        if filled and (is_flag or RULE_WORDS.search(cells.heading(header))):
            warn(f"{table.label}: the column {header!r} looks like a rule, but {consequence}")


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
