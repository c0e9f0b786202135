"""The data of `roster`: pair leaders with members and give each crew a team, for one day.

The two objectives penalise repeating past pairs and past teams, so that both are spread evenly. It
is a bi-objective three-index assignment problem.
"""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from wasteopt.core import limits
from wasteopt.core.arrays import Flags, Floats
from wasteopt.core.errors import InputError, listing, reject, unknown
from wasteopt.core.problem import InstanceFields, Objective, Solution
from wasteopt.core.schema import Id
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import TableSource
from wasteopt.instances.roster.history import HistoryCounts, read_history, warn_of_unlisted_names

OBJECTIVES = (Objective("pair"), Objective("team"))


class Fields(InstanceFields):
    """The keys of a `roster` instance."""

    leaders: list[Id]
    """Their names."""
    members: list[Id]
    """Their names."""
    teams: list[Id]
    """Their names."""
    forbidden: list[tuple[Id, Id]] = []
    """Pairs of names that must not be a crew."""
    pair_counts: TableSource = None
    """Table: leader, member, count of past days together."""
    team_counts: TableSource = None
    """Table: worker, team, count of past days there."""
    history: TableSource = None
    """Table: date, team, leader, member. Stands for both tables of counts."""


@dataclass(frozen=True, eq=False)
class Roster:
    """One day's rostering instance, with equally many leaders, members and teams.

    The matrices count past days: `pair_days` by leader and member, `leader_days` by leader and
    team, and `member_days` by member and team. `forbidden` is by leader and member.
    """

    leaders: tuple[str, ...]
    members: tuple[str, ...]
    teams: tuple[str, ...]
    pair_days: Floats
    leader_days: Floats
    member_days: Floats
    forbidden: Flags

    objectives = OBJECTIVES

    @classmethod
    def of(
        cls,
        leaders: list[str],
        members: list[str],
        teams: list[str],
        history: HistoryCounts,
        forbidden: list[tuple[str, str]],
    ) -> "Roster":
        """Build the instance for these people and teams from the counts of past days."""
        barred = {frozenset(pair) for pair in forbidden}

        def days_on_teams(workers: list[str]) -> Floats:
            return np.array([[history.teams[w, t] for t in teams] for w in workers], dtype=float)

        return cls(
            tuple(leaders),
            tuple(members),
            tuple(teams),
            np.array([[history.together(a, b) for b in members] for a in leaders], dtype=float),
            days_on_teams(leaders),
            days_on_teams(members),
            np.array([[frozenset((a, b)) in barred for b in members] for a in leaders]),
        )

    def costs(self) -> tuple[Floats, Floats, Floats]:
        """Return Yasukura et al.'s g(n) = 1 − 1/(1 + n) of each of the three matrices of days."""
        pair, leader, member = self.pair_days, self.leader_days, self.member_days
        return pair / (1 + pair), leader / (1 + leader), member / (1 + member)

    def solution(self, member_of: list[int], team_of: list[int]) -> Solution:
        """Return the solution in which each leader has the member and the team of this index."""
        crews = sorted(zip(team_of, self.leaders, member_of))
        return {
            "crews": [
                {"team": self.teams[team], "leader": leader, "member": self.members[member]}
                for team, leader, member in crews
            ]
        }

    def obstacle(self) -> str:
        """Return why no roster avoids the forbidden pairs, or an empty string if one does.

        The reason names a set of leaders who have too few possible members between them. It is
        found by following alternating paths from a leader whom a maximum matching leaves out.
        """
        most_forbidden = max(self.forbidden.sum(axis=side).max() for side in (0, 1))
        if 2 * most_forbidden <= len(
            self.teams
        ):  # with half the partners open to each, a pairing exists
            return ""
        from scipy.optimize import linear_sum_assignment

        leaders, members = linear_sum_assignment(self.forbidden)
        matched = {m: a for a, m in zip(leaders, members) if not self.forbidden[a, m]}
        stuck = [a for a in leaders if a not in matched.values()][:1]
        partners: list[int] = []
        for leader in stuck:  # grows into a set of leaders with too few partners (Hall's theorem)
            new_partners = [
                int(m) for m in np.flatnonzero(~self.forbidden[leader]) if m not in partners
            ]
            partners += new_partners
            stuck.extend(matched[member] for member in new_partners)
        if not stuck:
            return ""
        who = listing((self.leaders[leader] for leader in sorted(stuck)), 50)
        whom = listing((self.members[member] for member in sorted(partners)), 50)
        able = (
            f"can work only with {whom}"
            if whom
            else f"can work with none of {listing(self.members)}"
        )
        return f"no roster avoids the forbidden pairs: {who} {able}"


def build(fields: Fields, folder: Path) -> Roster:
    """Check the names, and count the past days."""
    history = read_history_counts(fields, folder)
    if not len(fields.leaders) == len(fields.members) == len(fields.teams):
        raise InputError(
            f"{len(fields.leaders)} leaders, {len(fields.members)} members and "
            f"{len(fields.teams)} teams: a roster needs as many of each; "
            "`wasteopt roster` copes with more or fewer people"
        )
    return Roster.of(fields.leaders, fields.members, fields.teams, history, fields.forbidden)


def read_history_counts(fields: Fields, folder: Path) -> HistoryCounts:
    """Check the names, and count the past days from whichever form they are given in."""
    people = fields.leaders + fields.members
    if not (fields.leaders and fields.members and fields.teams):
        raise InputError("leaders, members and teams each need at least one name")
    limits.within(max(len(people) / 2, len(fields.teams)), limits.TEAMS, "teams")
    for names, where in ((people, "leaders and members"), (fields.teams, "teams")):
        reject(f"{where}: {n!r} stands twice" for n, times in Counter(names).items() if times > 1)
    named = [name for pair in fields.forbidden for name in pair]
    reject(f"forbidden: {unknown('name', name, people)}" for name in named if name not in people)
    reject(f"forbidden: {a!r} is paired with itself" for a, b in fields.forbidden if a == b)
    history = HistoryCounts()
    if fields.history is not None:
        if fields.pair_counts is not None or fields.team_counts is not None:
            raise InputError("give either history, or pair_counts and team_counts")
        table, entries = read_history(fields.history, folder)
        history = HistoryCounts.of(entries)
        warn_of_unlisted_names(table, entries, people)
    pairs = _counts(fields.pair_counts, "pair_counts", folder, leader=people, member=people)
    for (leader, member), count in pairs.items():
        history.pairs[min(leader, member), max(leader, member)] += count
    history.teams.update(
        _counts(fields.team_counts, "team_counts", folder, worker=people, team=fields.teams)
    )
    return history


def _counts(source: Any, field: str, folder: Path, **known: list[str]) -> dict[Any, int]:
    """Read a table of counts by pair of names. Each keyword gives a column and its valid names."""
    if source is None:
        return {}
    table = read_table(source, field, folder, (*known, "count"))
    for column, names in known.items():
        table.positions_in(column, names, "team" if column == "team" else "name")
    pairs = list(zip(*(table.names(column) for column in known)))
    table.require_distinct(pairs, "the pair")
    counts = table.numbers("count").tolist()
    reject(f"{table.place(r)}: count {n:g} is not whole" for r, n in enumerate(counts) if n % 1)
    return dict(zip(pairs, map(int, counts)))
