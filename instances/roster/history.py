"""The log of past crews, and the counts of past days that the roster's objectives need."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from wasteopt.core.errors import listing, reject, warn
from wasteopt.instances.files.cells import DATES_OPTION
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table

COLUMNS = ("date", "team", "leader", "member", "standby", "unstaffed")
RECENT_DAYS = 7
"""How many of the last logged days `usual_teams` looks at."""


class LogEntry(NamedTuple):
    """A row of the log: a crew, one person who stood by, or a team that had no crew."""

    date: dt.date | None = None
    team: str = ""
    leader: str = ""
    member: str = ""
    standby: str = ""
    unstaffed: str = ""

    @property
    def people(self) -> list[str]:
        return [name for name in (self.leader, self.member, self.standby) if name]


@dataclass
class HistoryCounts:
    """Counts of past days, which decide the objectives and each person's priority."""

    pairs: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Days as a crew, by sorted pair of names."""
    teams: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Days on a team, by person and team."""
    led: Counter[str] = field(default_factory=Counter)
    worked: Counter[str] = field(default_factory=Counter)
    stood_by: Counter[str] = field(default_factory=Counter)

    @classmethod
    def of(cls, entries: list[LogEntry]) -> "HistoryCounts":
        """Return the counts that these entries add up to."""
        history = cls()
        for entry in entries:
            history.add(entry)
        return history

    def together(self, a: str, b: str) -> int:
        """Return the days on which these two were a crew, in either role."""
        return self.pairs[min(a, b), max(a, b)]

    def add(self, entry: LogEntry) -> None:
        """Count one more entry."""
        if entry.standby:
            self.stood_by[entry.standby] += 1
        if entry.team:
            crew = entry.leader, entry.member
            self.pairs[min(crew), max(crew)] += 1
            self.teams.update((worker, entry.team) for worker in crew)
            self.worked.update(crew)
            self.led[entry.leader] += 1


def read_history(
    source: Any, folder: Path, dates_option: str = DATES_OPTION
) -> tuple[Table, list[LogEntry]]:
    """Return the log's table and its entries. No person or team may appear twice on one day."""
    table = read_table(source, "history", folder, COLUMNS[:4], COLUMNS[4:])
    names = [table.names(column, "") for column in COLUMNS[1:]]
    entries = [LogEntry(*row) for row in zip(table.dates("date", dates_option), *names)]
    faults = []
    seen: set[tuple[dt.date | None, str, str]] = set()
    for row, entry in enumerate(entries):
        crew = (entry.team, entry.leader, entry.member)
        if not all(crew) and (any(crew) or not (entry.standby or entry.unstaffed)):
            faults.append(f"{table.place(row)}: a crew needs a team, a leader and a member")
        for kind, name in [("team", entry.team), *(("name", name) for name in entry.people)]:
            if name and (entry.date, kind, name) in seen:
                faults.append(f"{table.place(row)}: {kind} {name!r} stands twice on {entry.date}")
            seen.add((entry.date, kind, name))
    reject(faults)
    return table, entries


def teams_of(day: list[LogEntry]) -> list[str]:
    """Return the teams in these entries, with the unstaffed ones last."""
    return [e.team for e in day if e.team] + [e.unstaffed for e in day if e.unstaffed]


def usual_teams(entries: list[LogEntry]) -> list[str]:
    """Return the commonest set of teams in the last days, the least often unstaffed first."""
    dates = sorted({entry.date for entry in entries if entry.date})[-RECENT_DAYS:]
    days = [teams_of([e for e in entries if e.date == date]) for date in reversed(dates)]
    times = Counter(map(frozenset, days))
    usual = max(days, key=lambda teams: times[frozenset(teams)], default=[])
    return sorted(usual, key=Counter(entry.unstaffed for entry in entries).__getitem__)


def warn_of_unlisted_names(table: Table, entries: list[LogEntry], people: list[str]) -> None:
    """Warn of names in the log that are not among these people.

    It is no error, since a log holds people who have left or are away. But a misspelt name looks
    the same.
    """
    if unlisted := {name for entry in entries for name in entry.people} - set(people):
        warn(f"{table.label} has names that are not listed: {listing(sorted(unlisted))}; misspelt?")
