"""The checkers of `roster` and `roster-season`, which recompute feasibility and objectives."""

from collections import Counter
from statistics import pstdev

from wasteopt.core.problem import Solution
from wasteopt.core.schema import Id, validate
from wasteopt.core.verdict import Decisions, Verdict, once_each
from wasteopt.instances.roster.day import Roster
from wasteopt.instances.roster.season import Season


class Crew(Decisions):
    """A leader and a member, on a team."""

    team: Id
    leader: Id
    member: Id


class Day(Decisions):
    """A `roster` solution: one day's crews."""

    crews: list[Crew]


class Days(Decisions):
    """A `roster-season` solution: each day's crews, and the seed that drew the attendance."""

    seed: int
    days: list[Day]


def repetition_cost(days: float) -> float:
    """Return Yasukura et al.'s cost of repeating what has happened on this many past days."""
    return 1 - 1 / (1 + days)


def check_roster(data: Roster, solution: Solution) -> Verdict:
    """Check that every leader, member and team is in one crew, and that no crew is forbidden."""
    crews = validate(Day, solution, "solution").crews
    violations = [
        *once_each((crew.team for crew in crews), data.teams, "team", "staffed"),
        *once_each((crew.leader for crew in crews), data.leaders, "leader", "placed"),
        *once_each((crew.member for crew in crews), data.members, "member", "placed"),
    ]
    pair = team = 0.0
    for crew in [] if violations else crews:
        a, b = data.leaders.index(crew.leader), data.members.index(crew.member)
        t = data.teams.index(crew.team)
        if data.forbidden[a, b]:
            violations.append(f"{crew.leader!r} and {crew.member!r} must not be a crew")
        pair += repetition_cost(data.pair_days[a, b])
        team += repetition_cost(data.leader_days[a, t]) + repetition_cost(data.member_days[b, t])
    return Verdict(violations, (pair, team), {"pair": pair, "team": team})


def daily_objectives(data: Season, days: list[Day]) -> list[tuple[float, float]]:
    """Return each day's two objectives, against the history up to the day before."""
    pairs, teams, scores = Counter(data.tally.pairs), Counter(data.tally.teams), []
    for day in days:
        together = [(min(c.leader, c.member), max(c.leader, c.member)) for c in day.crews]
        placed = [(worker, c.team) for c in day.crews for worker in (c.leader, c.member)]
        scores.append(
            (
                sum(repetition_cost(pairs[p]) for p in together),
                sum(repetition_cost(teams[p]) for p in placed),
            )
        )
        pairs.update(together)
        teams.update(placed)
    return scores


def check_season(data: Season, solution: Solution) -> Verdict:
    """Check that each day's crews come from those at work, and no team is idle without need."""
    season = validate(Days, solution, "solution")
    violations = []
    if len(season.days) != data.days:
        violations.append(f"{len(season.days)} days are rostered, but there are {data.days}")
    for number, (day, present) in enumerate(zip(season.days, data.present(season.seed)), 1):
        violations += [f"day {number}: {fault}" for fault in _day_faults(data, day.crews, present)]
    scores = daily_objectives(data, season.days)
    pair, team = (sum(score[objective] for score in scores) for objective in (0, 1))
    crews = [crew for day in season.days for crew in day.crews]
    placed = Counter((worker, crew.team) for crew in crews for worker in (crew.leader, crew.member))
    counts = [placed[w, t] for w in data.leaders + data.members for t in data.teams]
    metrics = {"pair": pair, "team": team, "crews": len(crews), "team_days_spread": pstdev(counts)}
    return Verdict(violations, (pair, team), metrics)


def _day_faults(data: Season, crews: list[Crew], present: list[str]) -> list[str]:
    """Return the violations on one day of a season."""
    workers = [name for crew in crews for name in (crew.leader, crew.member)]
    teams = [crew.team for crew in crews]
    faults = [f"{name!r} is not at work" for name in workers if name not in present]
    faults += [f"{c.leader!r} cannot lead" for c in crews if c.leader not in data.leaders]
    faults += [f"team {team!r} is not in the instance" for team in teams if team not in data.teams]
    for names in (workers, teams):
        faults += [f"{name!r} is placed twice" for name, n in Counter(names).items() if n > 1]
    barred = {frozenset(pair) for pair in data.forbidden}
    faults += [
        f"{crew.leader!r} and {crew.member!r} must not be a crew"
        for crew in crews
        if {crew.leader, crew.member} in barred
    ]
    idle = [name for name in present if name not in workers]
    able = [
        (a, b) for a in idle if a in data.leaders for b in idle if a != b and {a, b} not in barred
    ]
    if able and len(crews) < len(data.teams):
        faults.append(f"a team is left empty while {able[0][0]!r} and {able[0][1]!r} stand by")
    return faults
