"""Build a `roster-month` instance from its keys."""

import calendar
import datetime as dt
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from wasteopt.core import limits
from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.errors import InputError, listing, reject, unknown, warn
from wasteopt.instances.files import cells
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table
from wasteopt.instances.roster.month import fields as keys
from wasteopt.instances.roster.month.data import OFF, Month, Request
from wasteopt.instances.roster.month.logs import Post, read_posts
from wasteopt.instances.roster.month.teams import LIST_MARKS, read_teams, working_days
from wasteopt.instances.roster.staff import avoided_pairs, warn_of_unapplied_rules

Fields = keys.Fields
STAFF_COLUMNS = ("roles", "teams", "days", "avoid", "max_days_in_a_row")


def build(fields: Fields, folder: Path) -> Month:
    """Read the teams, the staff, their leave and requests, and the days that are past."""
    dates, roles = _dates(fields), tuple(fields.roles)
    columns = list(map(cells.heading, roles))
    taken = ("id", "name", "workload", "truck", *STAFF_COLUMNS)
    reject(
        f"roles: {role!r} cannot be told from another column; rename it"
        for role, column in zip(roles, columns)
        if column in taken or columns.count(column) > 1
    )
    teams = read_teams(fields, folder, dates)
    staff = read_table(fields.staff, "staff", folder, ("name",), (*STAFF_COLUMNS, *columns))
    people = staff.ids("name")
    limits.within(len(people), 2 * limits.TEAMS, "people")
    if not people:
        raise InputError("staff: it needs at least one row")
    warn_of_unapplied_rules(
        staff, "it is not applied; see the key `staff` for the columns that are"
    )
    history = _history(fields, folder, people)
    pair_days, team_days = _past_days(history, people, teams.names)
    month = Month(
        people=people,
        teams=teams.names,
        roles=roles,
        dates=tuple(date.isoformat() for date in dates),
        posts=teams.posts,
        qualified=_qualifications(staff, roles),
        may_join=_listed(staff, "teams", teams.names) | ~np.array(staff.filled("teams"))[:, None],
        works_on=working_days(staff, dates, np.ones(len(dates), dtype=bool)),
        on_leave=_leave(fields, folder, people, dates),
        forbidden=_forbidden(fields, staff, people),
        most_in_a_row=_most_in_a_row(fields, staff),
        days_before=_days_before(history, people, dates[0]),
        pair_days=pair_days,
        team_days=team_days,
        workload=teams.workload,
        requests=_requests(fields, folder, people, teams.names, dates),
        current=None,
        first_day=0,
        weights=dict(fields.weights),
        criteria=tuple(dict.fromkeys(fields.objectives)),
    )
    _warn_of_unweighed(fields)
    return _with_current(month, fields, folder)


def _dates(fields: Fields) -> list[dt.date]:
    start = fields.start
    end = fields.end or start.replace(day=calendar.monthrange(start.year, start.month)[1])
    if end < start:
        raise InputError(f"end {end} is before start {start}")
    limits.within((end - start).days + 1, limits.DAYS, "days")
    return [start + dt.timedelta(days) for days in range((end - start).days + 1)]


def _warn_of_unweighed(fields: Fields) -> None:
    if "total" in fields.objectives:
        return
    needs = {"requests": "requests", "current": "changes", "workloads": "workload"}
    for key, criterion in needs.items():
        if getattr(fields, key) is not None and criterion not in fields.objectives:
            warn(f"`{key}` is not aimed for, since `{criterion}` is not among the `objectives`")
    if "weights" in fields.model_fields_set:
        warn("`weights` is ignored, since `total` is not among the `objectives`")


def _listed(staff: Table, column: str, known: Sequence[str]) -> Flags:
    """Read a column that lists names, as a flag for each row and each known name."""
    spelt = {cells.heading(name): number for number, name in enumerate(known)}
    flags, faults = np.zeros((len(staff), len(known)), dtype=bool), []
    for row, texts in enumerate(staff.lists(column)):
        for text in texts:
            for name in (
                [text] if cells.heading(text) in spelt else cells.parts_of(text, LIST_MARKS)
            ):
                if cells.heading(name) in spelt:
                    flags[
                        row, known.index(name) if name in known else spelt[cells.heading(name)]
                    ] = True
                else:
                    faults.append(f"{staff.place(row)}: {unknown(column[:-1], name, known)}")
    reject(faults)
    return flags


def _qualifications(staff: Table, roles: tuple[str, ...]) -> Flags:
    """Read who may take each role. With no column `roles`, one without a column is open to all."""
    qualified = _listed(staff, "roles", roles)
    for number, column in enumerate(map(cells.heading, roles)):
        if column in staff.columns or staff.has(column):
            qualified[:, number] |= staff.flags(column, False)
        elif not staff.has("roles"):
            qualified[:, number] = True
    return qualified


def _forbidden(fields: Fields, staff: Table, people: tuple[str, ...]) -> Flags:
    named = [name for pair in fields.forbidden for name in pair]
    reject(f"forbidden: {unknown('name', name, people)}" for name in named if name not in people)
    reject(f"forbidden: {a!r} is paired with itself" for a, b in fields.forbidden if a == b)
    forbidden = np.zeros((len(people), len(people)), dtype=bool)
    for a, b in (*fields.forbidden, *avoided_pairs(staff)):
        forbidden[people.index(a), people.index(b)] = True
    return forbidden | forbidden.T


def _most_in_a_row(fields: Fields, staff: Table) -> Floats:
    most = staff.numbers("max_days_in_a_row", fields.max_days_in_a_row or math.inf)
    reject(
        f"{staff.place(row)}: max_days_in_a_row should be a whole number from 1, but is {days:g}"
        for row, days in enumerate(most.tolist())
        if days < 1 or (days < math.inf and days % 1)
    )
    return most


def _leave(fields: Fields, folder: Path, people: tuple[str, ...], dates: list[dt.date]) -> Flags:
    on_leave = np.zeros((len(people), len(dates)), dtype=bool)
    table = read_table(
        [] if fields.leave is None else fields.leave, "leave", folder, ("name", "from"), ("to",)
    )
    firsts, lasts = table.columns.get("from", []), table.columns.get("to", [None] * len(table))
    lasts = [first if cells.empty(last) else last for first, last in zip(firsts, lasts)]
    order = table.options.dates or cells.date_order([*firsts, *lasts])
    table = replace(
        table,
        columns=table.columns | {"to": lasts},
        options=table.options.model_copy(update={"dates": order}),
    )
    spans = zip(table.positions_in("name", people, "name"), table.dates("from"), table.dates("to"))
    for row, (person, first, last) in enumerate(spans):
        if last < first:
            raise InputError(f"{table.place(row)}: the leave ends on {last}, before it starts")
        on_leave[person] |= [first <= date <= last for date in dates]
    return on_leave


def _requests(
    fields: Fields,
    folder: Path,
    people: tuple[str, ...],
    teams: tuple[str, ...],
    dates: list[dt.date],
) -> tuple[Request, ...]:
    source = [] if fields.requests is None else fields.requests
    table = read_table(source, "requests", folder, ("name", "date"), ("team", "weight"))
    wanted, asked = table.names("team", ""), table.dates("date")
    reject(
        f"{table.place(row)}: {unknown('team', t, teams)}"
        for row, t in enumerate(wanted)
        if t and t not in teams
    )
    if outside := [table.row_numbers[row] for row, date in enumerate(asked) if date not in dates]:
        warn(f"{table.label}: rows {listing(outside)} are for other days, and are left out")
    rows = zip(
        table.positions_in("name", people, "name").tolist(),
        asked,
        wanted,
        table.numbers("weight", 1).tolist(),
    )
    return tuple(
        Request(person, dates.index(date), teams.index(team) if team else OFF, weight)
        for person, date, team, weight in rows
        if date in dates
    )


def _history(fields: Fields, folder: Path, people: tuple[str, ...]) -> list[Post]:
    """Return the posts that the listed people had before the start."""
    posts = read_posts([] if fields.history is None else fields.history, "history", folder)
    if unlisted := {post.name for post in posts} - set(people):
        warn(f"history has names that are not listed: {listing(sorted(unlisted))}; misspelt?")
    if late := [post for post in posts if post.date >= fields.start]:
        warn(f"{late[0].place}: the days from {fields.start} are not history, and are left out")
    return [post for post in posts if post.date < fields.start and post.name not in unlisted]


def _past_days(
    history: list[Post], people: tuple[str, ...], teams: tuple[str, ...]
) -> tuple[Floats, Floats]:
    """Count the days on which each two people were in one crew, and each person on each team."""
    pair_days, team_days = np.zeros((len(people), len(people))), np.zeros((len(people), len(teams)))
    crews, number = defaultdict(list), {name: person for person, name in enumerate(people)}
    for post in history:
        crews[post.date, post.team].append(number[post.name])
    for (_, team), crew in crews.items():
        pair_days[np.ix_(crew, crew)] += 1
        if team in teams:
            team_days[crew, teams.index(team)] += 1
    np.fill_diagonal(pair_days, 0)
    return pair_days, team_days


def _days_before(history: list[Post], people: tuple[str, ...], start: dt.date) -> Ints:
    worked, runs = {(post.name, (start - post.date).days) for post in history}, [0] * len(people)
    for person, name in enumerate(people):
        while (name, runs[person] + 1) in worked:
            runs[person] += 1
    return np.array(runs)


def _with_current(month: Month, fields: Fields, folder: Path) -> Month:
    """Add the roster that is to be kept. On the days that are past, the posts are its own."""
    if fields.current is None:
        if fields.replan_from:
            raise InputError("replan_from needs `current`, the roster to start from")
        return month
    first = (fields.replan_from or fields.start).isoformat()
    if first not in month.dates or not month.posts[month.dates.index(first) :].any():
        raise InputError(
            f"replan_from: no team works from {first} to {month.dates[-1]}"
            if first > month.dates[0]
            else f"replan_from {first} is before the start"
        )
    posts = [
        p
        for p in read_posts(fields.current, "current", folder)
        if p.date.isoformat() in month.dates
    ]
    if not posts:
        raise InputError(f"current has no post from {month.dates[0]} to {month.dates[-1]}")
    axes = {"name": month.people, "team": month.teams, "role": month.roles}
    reject(
        f"{post.place}: {unknown(key, getattr(post, key), known)}"
        + (
            "; keep someone who has gone on the list, and put them on leave"
            if key == "name"
            else ""
        )
        for post in posts
        for key, known in axes.items()
        if getattr(post, key) not in known
    )
    current, first_day = (
        month.schedule({"posts": [p._asdict() for p in posts]}),
        month.dates.index(first),
    )
    needed = np.concatenate([current.posts(month.posts.shape)[:first_day], month.posts[first_day:]])
    return replace(month, posts=needed, current=current, first_day=first_day)
