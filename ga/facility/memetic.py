"""The solver `memetic` for facility location: a GA with local search and LNS, guided by the LP.

1. Solve the LP relaxation (`core_problem`), and round it with noise for the initial individuals.
   Where sources reach only some sites, the first is the cheapest set cover (`covering`).
2. Improve every individual by add, drop and swap moves (`local_search`).
3. Make children alternately by crossover and by a sub-MIP round the incumbent (`lns`).

A large instance is searched in its core problem. It starts in the narrow core, without LNS, and the
population from there is the warm start of the search in the wide core.
"""

import math
from functools import partial

import numpy as np

from wasteopt.core.arrays import Flags
from wasteopt.core.contract import Answer, Budget
from wasteopt.ga.facility.core_problem import (
    Relaxation,
    core_problem,
    greedy_relaxation,
    solve_relaxation,
    without_long_links,
)
from wasteopt.ga.facility.covering import cheapest_cover
from wasteopt.ga.facility.lns import FacilityLns
from wasteopt.ga.facility.local_search import FacilitySearch
from wasteopt.ga.facility.params import FacilitySearchParams
from wasteopt.ga.hybrid_solvers import SubMipParams
from wasteopt.ga.memetic import Memetic
from wasteopt.ga.population import Population, Toolbox, seeded, toolbox_of
from wasteopt.instances.facility.location import Facility, obstacle

TUNING = FacilitySearchParams()


def solve(
    data: Facility, params: SubMipParams, budget: Budget, tuning: FacilitySearchParams = TUNING
) -> Answer:
    """Return the best solution that the search finds in its time or its iterations."""
    if reason := obstacle(data):
        return Answer(status="infeasible", message=reason)
    budget, children = params.budget(budget), params.iterations
    large = np.isfinite(data.collection).sum() > tuning.large_links and data.open_count is None
    cover = cheapest_cover(data, budget.share(tuning.cover_time_share))
    allowed = budget.share(tuning.relaxation_time_share)
    relaxation = solve_relaxation(
        without_long_links(data, tuning) if large else data, tuning, allowed
    )
    if large and relaxation is None and allowed.expired:
        relaxation = greedy_relaxation(data)  # with no core, the whole model would have to be built
    population: Population = []
    core, evaluations = data, 0
    with seeded(budget.seed):
        if large and relaxation:
            narrow_core = core_problem(data, relaxation, tuning, narrow=True)
            core = core_problem(data, relaxation, tuning, narrow=False)
            began = budget.elapsed
            search = _search_in(narrow_core, data, relaxation, tuning, budget)
            wide_build_seconds = (
                (budget.elapsed - began) * _links(core) / max(1, _links(search.data))
            )
            engine = Memetic(_toolbox(search, cover), params.population, topic=_links(search.data))
            if children is None:
                if budget.remaining < tuning.wide_core_builds * wide_build_seconds:
                    return search.hybrid.answer(engine.run(budget, None, population))
                best = engine.run(budget.share(tuning.narrow_core_share), None, population)
            else:
                narrow_children = math.ceil(tuning.narrow_core_share * children)
                best = engine.run(budget, narrow_children, population)
                children -= narrow_children
            if children == 0 or budget.expired:
                return search.hybrid.answer(best)
            evaluations = search.hybrid.evaluations

        search = _search_in(core, data, relaxation, tuning, budget)
        search.hybrid.evaluations += evaluations
        toolbox = _toolbox(search, cover)
        toolbox.register("recombine", FacilityLns(search, children is not None, params.backend))
        engine = Memetic(
            toolbox,
            params.population,
            period=tuning.lns_period,
            initial_count=len(population) or None,
            topic=_links(search.data),
        )
        return search.hybrid.answer(engine.run(budget, children, population))


def _search_in(
    core: Facility,
    data: Facility,
    relaxation: Relaxation | None,
    tuning: FacilitySearchParams,
    budget: Budget,
) -> FacilitySearch:
    """Return the operators for the core, or for the whole instance if the core is infeasible."""
    search = FacilitySearch(core, relaxation, tuning, budget)
    if core is not data:
        violation, _ = search.hybrid.score([1] * len(search.capacity))
        if violation:
            return FacilitySearch(data, relaxation, tuning, budget)
    return search


def _links(data: Facility) -> int:
    return int(np.isfinite(data.collection).sum() + np.isfinite(data.haul).sum())


def _toolbox(search: FacilitySearch, cover: Flags | None) -> Toolbox:
    return toolbox_of(
        initial=partial(search.initial, cover=cover), cross=search.cross, improve=search.improve
    )
