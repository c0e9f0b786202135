"""The calendars, tables and pictures of a month's roster."""

from collections import Counter

from wasteopt.core.problem import Solution
from wasteopt.instances.files.cells import MONTHS
from wasteopt.instances.files.workbooks import workbook_bytes
from wasteopt.instances.roster.month import checks
from wasteopt.instances.roster.month.checks import Duty
from wasteopt.instances.roster.month.data import OFF, WEEKDAYS, Month
from wasteopt.instances.roster.month.logs import COLUMNS
from wasteopt.reports.shapes import Bars, Heat, Picture, Rows, View, rows_of

Entries = dict[str, list[str]]
"""For each person or team by name, the text for each day."""


def month(data: Month, solution: Solution) -> View:
    """Show a calendar for each person and each team, how even the work is, and what has changed."""
    duties = checks.duties_of(data, solution)[0]
    people, teams = _by_person(data, duties), _by_team(data, duties)
    tables = {
        "changes": _changes(data, duties),
        "unmet_requests": _unmet_requests(data, duties),
        "by_team": _overview(data, "team", teams),
        "by_person": _overview(data, "name", people),
        "workloads": _workloads(data, duties),
    }
    tables = {name: rows for name, rows in tables.items() if len(rows) > 1}
    log = rows_of(solution["posts"], *COLUMNS)
    sheets = {name.replace("_", " ").capitalize(): rows for name, rows in tables.items()}
    calendars = {f"team {name}": _calendar(data, days) for name, days in teams.items()}
    calendars |= {
        f"{name} (person)" if name in calendars else name: _calendar(data, days)
        for name, days in people.items()
    }
    return View(
        tables,
        _pictures(data, duties),
        calendars,
        files={"roster.xlsx": workbook_bytes(sheets | {"Log": log})},
        data_tables={"log": log},
        headline=_headline(data, duties),
        sheet_title="Calendars",
        sheet_form=f"{data.dates[0]} to {data.dates[-1]}",
    )


def _headline(data: Month, duties: list[Duty]) -> dict[str, str]:
    work, share = checks.workloads(data, duties)
    figures = {
        "Posts filled": f"{len(duties):,} of {data.posts.sum():,}",
        "People": f"{len({duty.person for duty in duties}):,}",
        "Farthest from an even share": f"{abs(work - share).max():.1f} days",
    }
    if data.requests:
        met = len(data.requests) - len(checks.unmet_requests(data, duties))
        figures["Requests met"] = f"{met} of {len(data.requests)}"
    if data.current:
        figures["Posts changed"] = str(len(checks.changed_duties(data, duties)))
    return figures


def _by_person(data: Month, duties: list[Duty]) -> Entries:
    entries = {
        name: ["leave" if is_away else "" for is_away in days]
        for name, days in zip(data.people, data.on_leave)
    }
    for day, team, role, person in duties:
        entries[data.people[person]][day] = f"{data.teams[team]}\n{data.roles[role]}"
    return entries


def _by_team(data: Month, duties: list[Duty]) -> Entries:
    crews = {team: [list[str]() for _ in data.dates] for team in data.teams}
    for day, team, role, person in duties:
        crews[data.teams[team]][day].append(f"{data.roles[role]}: {data.people[person]}")
    return {team: list(map("\n".join, days)) for team, days in crews.items()}


def _day_and_month(date: str) -> str:
    return f"{int(date[8:])} {MONTHS[int(date[5:7]) - 1].capitalize()}"


def _overview(data: Month, heading: str, entries: Entries) -> Rows:
    """Return a row for each person or team, and a column for each day on which a team works."""
    days = [day for day, posts in enumerate(data.posts) if posts.any()]
    header = [f"{data.weekday(day)[:3]} {_day_and_month(data.dates[day])}" for day in days]
    return [
        [heading, *header],
        *([name, *(own[day] for day in days)] for name, own in entries.items()),
    ]


def _calendar(data: Month, entries: list[str]) -> Rows:
    """Return one person's or one team's days, with a row for each week."""
    cells = [""] * WEEKDAYS.index(data.weekday(0))
    cells += [
        f"{_day_and_month(date)}\n{entry}".strip() for date, entry in zip(data.dates, entries)
    ]
    cells += [""] * (-len(cells) % 7)
    return [list(WEEKDAYS), *(cells[monday : monday + 7] for monday in range(0, len(cells), 7))]


def _workloads(data: Month, duties: list[Duty]) -> Rows:
    days = Counter(duty.person for duty in duties)
    work, share = (figures.round(1).tolist() for figures in checks.workloads(data, duties))
    rows = (
        [name, days[p], int(data.on_leave[p].sum()), work[p], share[p]]
        for p, name in enumerate(data.people)
    )
    return [["name", "days worked", "days of leave", "work, in average days", "even share"], *rows]


def _changes(data: Month, duties: list[Duty]) -> Rows:
    """Return each person's post before and after, on each day on which it differs."""
    rows: Rows = [["date", "name", "before", "after"]]
    after = {(duty.person, duty.day): (duty.team, duty.role) for duty in duties}

    def post(team: int, role: int) -> str:
        return "off" if team == OFF else f"{data.teams[team]}, {data.roles[role]}"

    for day, date in enumerate(data.dates):
        for person, name in enumerate(data.people):
            new = after.get((person, day), (OFF, OFF))
            old = tuple(int(part[person, day]) for part in data.current) if data.current else new
            if old != new:
                rows.append(
                    [date, name, post(*old), "leave" if data.on_leave[person, day] else post(*new)]
                )
    return rows


def _unmet_requests(data: Month, duties: list[Duty]) -> Rows:
    rows = (
        [data.dates[day], data.people[person], "a day off" if team == OFF else data.teams[team]]
        for person, day, team, _ in checks.unmet_requests(data, duties)
    )
    return [["date", "name", "asked for"], *sorted(rows)]


def _pictures(data: Month, duties: list[Duty]) -> list[Picture]:
    days, work = (
        Counter((duty.person, duty.team) for duty in duties),
        checks.workloads(data, duties)[0],
    )
    return [
        Heat(
            title="Days on each team",
            axes=("team", "person", "days"),
            columns=list(data.teams),
            rows=list(data.people),
            values=[[days[p, t] for t in range(len(data.teams))] for p in range(len(data.people))],
            palest=0,
        ),
        Bars(
            title="Each person's work",
            axis="days of average work",
            parts={name: [amount] for name, amount in zip(data.people, work.tolist())},
        ),
    ]
