"""How a month's roster is cut into subproblems, for `fix_and_optimise`.

The first solution is built in two stages, as is usual in personnel scheduling: first who works on
which day, and then, day by day, in which post.
"""

from dataclasses import replace

import numpy as np

from wasteopt.core.arrays import Flags, Ints
from wasteopt.core.contract import Answer
from wasteopt.core.problem import Solution
from wasteopt.heuristics.fix_and_optimise import FixAndOptimise, Neighbourhood, Solved
from wasteopt.instances.roster.month.data import OFF, Month, Restriction, Schedule

LARGEST_WHOLE = 4000
EXACT_PER_SECOND = 100
HAS_TIGHT_LP = True
STEP_SHARE, STEP_GAP = 0.002, 1e-7
GREEDY_SHARE = 0.45
"""The share of the time in which the days are rostered in turn."""
SPARE_PEOPLE = 4
"""So many of those who are off may join a subproblem of whole crews."""
ONE_ROLE_RATE = 0.7
"""The chance that those who are freed have one role, and so can surely change places."""
CHANGED_DAY_ODDS = 20
"""In re-planning, a day that has changed is so many times as likely to be chosen as another."""


def construct(search: FixAndOptimise) -> Solved:
    """Schedule the days off for the whole month, and then fill each day's posts round them."""
    data = search.data
    merged = _with_merged_teams(data)
    if not (days_on := search.solve(merged, 0.3, explain=True)).costs:
        return days_on
    on_duty = merged.schedule(days_on.solution).team != OFF
    schedule, vacancies = data.to_decide.held, data.to_decide.vacancies
    days = np.flatnonzero(vacancies.any(axis=(1, 2))).tolist()
    for number, day in enumerate(days):
        on_duty[:, day] = False
        is_today = np.arange(len(vacancies)) == day
        today = Restriction(
            schedule,
            vacancies * is_today[:, None, None],
            data.to_decide.candidates & is_today,
            on_duty.copy(),
        )
        if not (solved := _filled(search, today)).costs:
            return solved
        so_far = replace(data, restriction=today)
        solved = search.solve(one_of_each_crew(so_far, solved.solution, 1, search.rng), 0.3)
        if not solved.costs:
            return solved
        solved = search.improved(so_far, solved, GREEDY_SHARE / (len(days) - GREEDY_SHARE * number))
        schedule = data.schedule(solved.solution)
    return solved


def _filled(search: FixAndOptimise, today: Restriction) -> Solved:
    """Fill one day's posts with no regard to `pair`, which leaves an assignment problem."""
    data = search.data
    plain = replace(data, criteria=("total",), weights=data.weights | {"pair": 0})
    if (solved := search.solve(replace(plain, restriction=today), 0.3)).costs:
        return solved
    alone = data.to_decide._replace(vacancies=today.vacancies)
    if (
        solved := search.solve(replace(plain, restriction=alone), 0.3, explain=True)
    ).answer.conflict:
        return solved
    day = data.dates[today.vacancies.sum(axis=(1, 2)).argmax()]
    return Solved(Answer(message=f"no roster was found for {day} that fits the other days' work"))


def _with_merged_teams(data: Month) -> Month:
    """Return a relaxation in which the teams that are open to the same people are one team.

    It has no forbidden pairs, and weighs only the requests and the changes.
    """
    _, firsts, merged = np.unique(data.may_join.T, axis=0, return_index=True, return_inverse=True)
    renumbered = np.append(merged, OFF)  # so that OFF stays OFF
    return replace(
        data,
        teams=tuple(
            data.teams[t] if (merged == merged[t]).sum() == 1 else f"{data.teams[t]} and others"
            for t in firsts
        ),
        posts=np.einsum("dtr,tm->dmr", data.posts, 1 * (merged[:, None] == np.arange(len(firsts)))),
        may_join=data.may_join[:, firsts],
        forbidden=np.zeros_like(data.forbidden),
        requests=tuple(each._replace(team=int(renumbered[each.team])) for each in data.requests),
        current=data.current and data.current._replace(team=renumbered[data.current.team]),
        weights=data.weights | {"pair": 0, "team": 0, "workload": 0},
        criteria=("total",),
    )


def _freeing(data: Month, schedule: Schedule, freed: Flags) -> Month:
    """Return the subproblem in which these people fill whatever is then vacant on these days."""
    whole = data.to_decide
    freed = freed & whole.candidates
    held, shape = schedule.without(freed), data.posts.shape
    vacancies = whole.vacancies + whole.held.posts(shape) - held.posts(shape)
    return replace(data, restriction=Restriction(held, vacancies, freed, whole.on_duty))


def _day(data: Month, schedule: Schedule, rng: np.random.Generator) -> int:
    """Choose one of the working days that are to be decided."""
    odds = np.array(data.to_decide.vacancies.any(axis=(1, 2)), dtype=float)
    if data.current:
        odds[(schedule.team != data.current.team).any(axis=0)] *= CHANGED_DAY_ODDS
    return int(rng.choice(len(odds), p=odds / odds.sum()))


def _in_random_order(data: Month, schedule: Schedule, day: int, rng: np.random.Generator) -> Ints:
    """Shuffle the people. Those whose post on the day has changed tend to come first."""
    keys = rng.random(len(data.people))
    if data.current:
        keys[schedule.team[:, day] != data.current.team[:, day]] /= CHANGED_DAY_ODDS
    return np.argsort(keys)


def one_of_each_crew(data: Month, solution: Solution, _: int, rng: np.random.Generator) -> Month:
    """Free one person of each crew on one day, and all who are off: an assignment problem."""
    schedule, freed = data.schedule(solution), np.zeros(data.available.shape, dtype=bool)
    day = _day(data, schedule, rng)
    people = _in_random_order(data, schedule, day, rng)
    if rng.random() < ONE_ROLE_RATE:
        role = rng.choice(schedule.role[schedule.role[:, day] != OFF, day])
        people = people[np.argsort(schedule.role[people, day] != role, kind="stable")]
    freed[:, day] = schedule.team[:, day] == OFF
    freed[people[np.unique(schedule.team[people, day], return_index=True)[1]], day] = True
    return _freeing(data, schedule, freed)


def whole_crews(data: Month, solution: Solution, crews: int, rng: np.random.Generator) -> Month:
    """Free some crews of one day, and a few of the people who are off."""
    schedule, freed = data.schedule(solution), np.zeros(data.available.shape, dtype=bool)
    day = _day(data, schedule, rng)
    people = _in_random_order(data, schedule, day, rng)
    teams = schedule.team[people, day]
    freed[people, day] = np.isin(teams, list(dict.fromkeys(teams[teams != OFF].tolist()))[:crews])
    freed[people[(teams == OFF) & data.available[people, day]][:SPARE_PEOPLE], day] = True
    return _freeing(data, schedule, freed)


def some_people(data: Month, solution: Solution, count: int, rng: np.random.Generator) -> Month:
    """Free the whole month of a few people, who are qualified for one role."""
    schedule, freed = data.schedule(solution), np.zeros(data.available.shape, dtype=bool)
    day = _day(data, schedule, rng)
    people = _in_random_order(data, schedule, day, rng)
    first = people[schedule.role[people, day] != OFF][0]
    freed[first] = True
    freed[people[data.qualified[people, schedule.role[first, day]]][:count]] = True
    return _freeing(data, schedule, freed)


NEIGHBOURHOODS = {
    "one of each crew": Neighbourhood(one_of_each_crew, 1, 1),
    "whole crews": Neighbourhood(whole_crews, 2, 8),
    "some people": Neighbourhood(some_people, 3, 12),
}
