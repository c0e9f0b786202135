"""The solvers for `roster-season`. Each simulates the season with a solver for one day."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import AliasChoices, Field
from scipy.optimize import linear_sum_assignment

from wasteopt.core.contract import Answer, Budget, NoParams
from wasteopt.core.schema import Count
from wasteopt.exact.params import AutoParams, FrontParams
from wasteopt.exact.roster import day as roster
from wasteopt.exact.roster.staffing import select_workers
from wasteopt.ga.nsga2 import Nsga2Params
from wasteopt.ga.roster import nsga2 as roster_nsga2
from wasteopt.ga.roster import two_stage as paper
from wasteopt.instances.roster.checks import check_roster
from wasteopt.instances.roster.day import Roster
from wasteopt.instances.roster.history import LogEntry
from wasteopt.instances.roster.season import Season
from wasteopt.instances.roster.staff import Staff
from wasteopt.solving.judging import judge
from wasteopt.solving.roster.auto import solve as auto_day

DaySolver = Callable[[Roster, Any, Budget], Answer]


class SeasonNsga2Params(Nsga2Params):
    """Limited by generations, since a season has many days to solve."""

    iterations: Count | None = Field(20, validation_alias=AliasChoices("iterations", "generations"))
    """Generations for each day."""


def _simulate(
    data: Season, solver: Callable[[int], DaySolver], params: Any, budget: Budget
) -> Answer:
    """Roster each day in turn, and add its crews to the history.

    `solver(day)` gives that day's solver, which has an equal share of the time that is left. The
    day takes the median point of its front, as in Yasukura et al.'s simulation. Once the time is
    up, the remaining days select their workers greedily, and take the solver's first answer.
    """
    history, days = deepcopy(data.tally), []
    for day, present in enumerate(data.present(budget.seed)):
        staff = Staff(present, [name for name in present if name in data.leaders], data.forbidden)
        pairs, crews = select_workers(staff, len(data.teams), history, budget), []
        if pairs:
            leaders, members = ([n for n in present if n in side] for side in zip(*pairs))
            today = Roster.of(leaders, members, data.teams[: len(pairs)], history, data.forbidden)
            seed = budget.seed * 100_003 + day
            share = replace(budget.share(1 / (data.days - day)).untraced(), seed=seed)
            found = judge(check_roster, today, solver(day)(today, params, share), seed)
            if "solution" not in found:
                return Answer(message=f"day {day + 1}: {found['message']}")
            crews = found["solution"]["crews"]
        standby = [name for name in present if not any(name in pair for pair in pairs)]
        for crew in crews:
            history.add(LogEntry(**crew))
        for name in standby:
            history.add(LogEntry(standby=name))
        days.append({"crews": crews, "standby": standby})
    return Answer({"days": days})


def auto(data: Season, params: AutoParams, budget: Budget) -> Answer:
    """Solve each day by the roster's `auto`."""
    return _simulate(data, lambda day: auto_day, params, budget)


def exact(data: Season, params: FrontParams, budget: Budget) -> Answer:
    """Solve each day by the roster's `exact`."""
    return _simulate(data, lambda day: roster.solve, params, budget)


def two_stage(data: Season, params: paper.Params, budget: Budget) -> Answer:
    """Solve each day by Yasukura et al.'s two GAs."""
    return _simulate(data, lambda day: paper.solve, params, budget)


def nsga2(data: Season, params: SeasonNsga2Params, budget: Budget) -> Answer:
    """Solve each day by the roster's `nsga2`."""
    return _simulate(data, lambda day: roster_nsga2.solve, params, budget)


def rotation(data: Season, params: NoParams, budget: Budget) -> Answer:
    """Roster by a plain rotation that ignores the history, as a baseline.

    Each day the leaders move on one team and the members back one. After each full cycle the
    members move one more, since with an even number of teams some pairs would otherwise never meet.
    """

    def rotated(day: int) -> DaySolver:
        def solver(today: Roster, params: Any, budget: Budget) -> Answer:
            size = len(today.teams)
            turn = (np.arange(size) + day) % size
            partner = (turn + day + day // size) % size
            # Forbidden pairs are repaired with the fewest exchanges.
            changes = (np.arange(size) != partner[:, None]) + 2 * size * today.forbidden
            return Answer(today.solution(linear_sum_assignment(changes)[1].tolist(), turn.tolist()))

        return solver

    return _simulate(data, rotated, params, budget)
