"""Read the teams of a month: the posts that they have on each day, and how heavy their work is."""

import datetime as dt
import re
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

from wasteopt.core import limits
from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.errors import InputError, reject, unknown
from wasteopt.instances.files import cells
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table
from wasteopt.instances.roster.month.data import WEEKDAYS
from wasteopt.instances.roster.month.fields import Fields

LIST_MARKS = ";,/、・"
JAPANESE_WEEKDAYS = "月火水木金土日"


class Teams(NamedTuple):
    """The teams, their posts by day, team and role, and their workloads by day and team."""

    names: tuple[str, ...]
    posts: Ints
    workload: Floats


def weekday_of(word: str) -> int | None:
    """Return the weekday, from 0 for Monday, that a word such as Tue or 火 names."""
    word = word.casefold().rstrip(".")
    for number, (english, japanese) in enumerate(zip(WEEKDAYS, JAPANESE_WEEKDAYS)):
        if (len(word) > 1 and english.casefold().startswith(word)) or word in (
            japanese,
            f"{japanese}曜",
            f"{japanese}曜日",
        ):
            return number
    return None


def on_weekdays(texts: list[str], dates: list[dt.date], place: str) -> Flags:
    """Mark the dates that fall on some weekdays, which may be given as ranges such as Mon-Fri."""
    chosen = set[int]()
    for word in (word for text in texts for word in re.sub(r"\s*[-–~〜]\s*", "-", text).split()):
        ends = [weekday_of(end) for end in word.split("-")]
        if ends[0] is None or ends[-1] is None or len(ends) > 2:
            raise InputError(f"{place}: {unknown('weekday', word, (day[:3] for day in WEEKDAYS))}")
        chosen.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return np.array([date.weekday() in chosen for date in dates])


def working_days(table: Table, dates: list[dt.date], usual: Flags) -> Flags:
    """Read the column `days`, by row and date. An empty cell stands for the usual days."""
    listed = enumerate(table.lists("days", LIST_MARKS))
    return np.array(
        [on_weekdays(days, dates, table.place(row)) if days else usual for row, days in listed]
    )


def read_teams(fields: Fields, folder: Path, dates: list[dt.date]) -> Teams:
    """Read the teams, from a table or a list of names."""
    source, role_columns = fields.teams, list(map(cells.heading, fields.roles))
    if isinstance(source, list):
        source = [row if isinstance(row, dict | list) else {"id": row} for row in source]
    table = read_table(
        source, "teams", folder, ("id",), ("days", "workload", "truck", *role_columns)
    )
    limits.within(len(table), limits.TEAMS, "teams")
    if not len(table):
        raise InputError("teams: it needs at least one row")
    sizes = np.column_stack(
        [table.numbers(c, n) for c, n in zip(role_columns, fields.roles.values())]
    )
    reject(
        f"{table.place(row)}: {role_columns[r]} is not a whole number"
        for row, r in np.argwhere(sizes % 1)
    )
    limits.within(sizes.max(), limits.TEAMS, "people in one role of a team")
    works = working_days(table, dates, on_weekdays(fields.days, dates, "days"))
    works &= [date not in fields.holidays for date in dates]
    posts = works.T[:, :, None] * sizes.astype(int)
    if not posts.any():
        raise InputError(f"no team works on any day from {dates[0]} to {dates[-1]}")
    if fields.workloads is None:
        workload = np.tile(
            table.numbers("workload", None if table.has("workload") else 1), (len(dates), 1)
        )
    else:
        workload = _routed_workloads(fields, folder, table, dates)
    mean = np.average(workload, weights=posts.sum(axis=2))
    return Teams(table.ids(), posts, workload / (mean or 1))


def _routed_workloads(fields: Fields, folder: Path, teams: Table, dates: list[dt.date]) -> Floats:
    """Give each team what its truck collects: on that weekday, or else on average.

    A team with a workload of its own keeps it.
    """
    table = read_table(fields.workloads, "workloads", folder, ("truck", "collected"))
    loads: dict[str, dict[int | None, list[float]]] = defaultdict(lambda: defaultdict(list))
    for label, amount in zip(table.names("truck"), table.numbers("collected").tolist()):
        day, _, truck = label.rpartition("truck ")  # as in `Mon truck big`
        loads[truck][weekday_of(day.strip())].append(amount)
    rows, own = [], teams.numbers("workload", 0)
    for row, (team, named) in enumerate(zip(teams.ids(), teams.names("truck", ""))):
        truck = (named or team).removeprefix("truck ")
        if teams.filled("workload")[row]:
            rows.append([own[row]] * len(dates))
        elif truck in loads:
            usual = [amount for amounts in loads[truck].values() for amount in amounts]
            rows.append([fmean(loads[truck].get(date.weekday(), usual)) for date in dates])
        else:
            advice = "name the team's own in a column `truck`, or give it a `workload`"
            raise InputError(f"{teams.place(row)}: {unknown('truck', truck, loads)}; {advice}")
    return np.array(rows).T
