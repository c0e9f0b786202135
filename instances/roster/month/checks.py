"""The checker of `roster-month`, which goes through the days in turn."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.problem import Solution
from wasteopt.core.schema import Id, validate
from wasteopt.core.verdict import Decisions, Verdict
from wasteopt.instances.roster.checks import repetition_cost
from wasteopt.instances.roster.month.data import OFF, Month, Request


class FilledPost(Decisions):
    """A person in a role, on a team, on a day."""

    date: Id
    team: Id
    role: Id
    name: Id


class MonthPlan(Decisions):
    """A `roster-month` solution."""

    posts: list[FilledPost]


class Duty(NamedTuple):
    """A filled post, by the instance's numbers."""

    day: int
    team: int
    role: int
    person: int


def duties_of(data: Month, solution: Solution) -> tuple[list[Duty], list[str]]:
    """Return a solution's posts in order of day, and the names in it that are unknown."""
    axes = {"date": data.dates, "team": data.teams, "role": data.roles, "name": data.people}
    indices = {
        key: {name: number for number, name in enumerate(axis)} for key, axis in axes.items()
    }
    duties, faults = [], []
    for post in map(dict, validate(MonthPlan, solution, "solution").posts):
        strange = [
            f"{k} {post[k]!r} is not in the instance" for k in axes if post[k] not in indices[k]
        ]
        faults += strange
        if not strange:
            duties.append(Duty(*(indices[key][post[key]] for key in axes)))
    return sorted(duties), list(dict.fromkeys(faults))


def crews_of(duties: list[Duty]) -> dict[tuple[int, int], list[int]]:
    """Return the people on each team on each day, by day and team."""
    crews = defaultdict(list)
    for duty in duties:
        crews[duty.day, duty.team].append(duty.person)
    return crews


def workloads(data: Month, duties: list[Duty]) -> tuple[Floats, Floats]:
    """Return each person's work, and their even share of it all, in days of average work."""
    by_person, by_day = np.zeros(len(data.people)), np.zeros(len(data.dates))
    for duty in duties:
        by_person[duty.person] += data.workload[duty.day, duty.team]
        by_day[duty.day] += data.workload[duty.day, duty.team]
    return by_person, data.shares @ by_day


def unmet_requests(data: Month, duties: list[Duty]) -> list[Request]:
    team_of = {(duty.person, duty.day): duty.team for duty in duties}
    return [
        each for each in data.requests if team_of.get((each.person, each.day), OFF) != each.team
    ]


def changed_duties(data: Month, duties: list[Duty]) -> list[Duty]:
    """Return the posts that were not that person's in the current roster."""
    if data.current is None:
        return []
    team, role = data.current
    return [d for d in duties if (team[d.person, d.day], role[d.person, d.day]) != (d.team, d.role)]


def check(data: Month, solution: Solution) -> Verdict:
    """Check that every post is filled within the rules, and compute every criterion."""
    duties, violations = duties_of(data, solution)
    changed = changed_duties(data, duties)
    violations += [
        f"{data.dates[duty.day]} is past, so {data.people[duty.person]!r} can have no new post"
        for duty in changed
        if duty.day < data.first_day
    ]
    violations += [
        *_staffing_faults(data, duties),
        *_personal_faults(data, duties),
        *_long_runs(data, duties),
    ]
    pair, team = _repetitions(data, duties)
    work, share = workloads(data, duties)
    criteria = {
        "pair": pair,
        "team": team,
        "workload": float(abs(work - share).sum()),
        "requests": float(sum(request.weight for request in unmet_requests(data, duties))),
        "changes": float(len(changed)),
    }
    criteria["total"] = sum(data.weights[name] * value for name, value in criteria.items())
    return Verdict(
        violations,
        tuple(criteria[name] for name in data.criteria),
        criteria | {"posts": len(duties)},
    )


def _repetitions(data: Month, duties: list[Duty]) -> tuple[float, float]:
    """Return `pair` and `team`, with each day set against the history up to the day before."""
    pair_days, team_days, pair, team = data.pair_days.copy(), data.team_days.copy(), 0.0, 0.0
    for (_, on_team), crew in crews_of(duties).items():
        for a, b in combinations(sorted(crew), 2):
            pair += repetition_cost(pair_days.item(a, b))
            pair_days[a, b] += 1
        for person in crew:
            team += repetition_cost(team_days.item(person, on_team))
            team_days[person, on_team] += 1
    return pair, team


def _staffing_faults(data: Month, duties: list[Duty]) -> Iterator[str]:
    filled = np.zeros_like(data.posts)
    for duty in duties:
        filled[duty[:3]] += 1
    for day, team, role in np.argwhere(filled != data.posts).tolist():
        yield (
            f"{data.dates[day]}: team {data.teams[team]!r} has {filled[day, team, role]} in the "
            f"role {data.roles[role]}, but needs {data.posts[day, team, role]}"
        )
    for (day, _), crew in crews_of(duties).items():
        for a, b in combinations(crew, 2):
            if day >= data.first_day and data.forbidden[a, b]:
                pair = f"{data.people[a]!r} and {data.people[b]!r}"
                yield f"{data.dates[day]}: {pair} must not be a crew"


def _personal_faults(data: Month, duties: list[Duty]) -> Iterator[str]:
    posts = Counter((duty.person, duty.day) for duty in duties)
    for day, team, role, person in duties:
        broken = {
            "has more than one post": posts.pop((person, day), 1) > 1,
            f"is not qualified as {data.roles[role]}": not data.qualified[person, role],
            f"may not join team {data.teams[team]!r}": not data.may_join[person, team],
            "is on leave": data.on_leave[person, day],
            "does not work on that weekday": not data.works_on[person, day],
        }
        if day >= data.first_day:
            yield from (
                f"{data.dates[day]}: {data.people[person]!r} {rule}"
                for rule in broken
                if broken[rule]
            )


def _long_runs(data: Month, duties: list[Duty]) -> Iterator[str]:
    worked = {(duty.person, duty.day) for duty in duties}
    for person, name in enumerate(data.people):
        run, most = int(data.days_before[person]), data.most_in_a_row[person]
        for day, date in enumerate(data.dates):
            run = run + 1 if (person, day) in worked else 0
            if run > most and day >= data.first_day:
                yield f"{date}: {name!r} works {run} days in a row, over the limit of {most:g}"
