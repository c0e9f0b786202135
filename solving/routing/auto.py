"""The default solver for stops and streets, which chooses a method by the size and the time."""

from wasteopt.core.contract import Answer, Budget
from wasteopt.exact.params import AutoParams, ExactParams
from wasteopt.exact.routing import rich
from wasteopt.exact.routing.short_trips import solve_short_trips
from wasteopt.ga.routing import memetic
from wasteopt.heuristics.routing import ruin_recreate
from wasteopt.instances.routing.checks.plan import check
from wasteopt.instances.routing.tasks import Routed, Tasks
from wasteopt.solving.auto import Auto
from wasteopt.solving.requirements import cvrp_only, modelled_only

MEMETIC_TASKS = 150
"""Up to this many tasks, the memetic algorithm beats a single annealing run."""
MEMETIC_ITERATIONS_PER_PAIR = 180
"""It also does if there is time for so many iterations of the search for each pair of tasks."""
UNREACHABLE_SPEED = 5e6
"""Iterations a second that no machine makes. If even that would not do, no speed is measured."""
EXACT_VISITS = 6
"""The most visits of a rich problem that its model usually proves within seconds."""


def solve(data: Routed, params: AutoParams, budget: Budget) -> Answer:
    """Try to prove a small instance optimal, and otherwise search.

    The search is `memetic` for a CVRP or CARP that is small or has ample time, and else
    `ruin-recreate`.
    """
    size, plain = len(data.demand), not cvrp_only(data)

    def exact(budget: Budget) -> Answer | None:
        chosen = ExactParams(backend=params.backend)
        if not plain:
            return rich.solve(Tasks.of(data), chosen, budget)
        return solve_short_trips(Tasks.of(data), chosen, budget)

    def search(budget: Budget) -> Answer:
        timed = params.iterations is None and not budget.unlimited
        if plain and (size <= MEMETIC_TASKS or (timed and _has_ample_time(data, budget))):
            return memetic.solve(data, memetic.MemeticParams(**dict(params)), budget)
        return ruin_recreate.solve(data, ruin_recreate.Params(iterations=params.iterations), budget)

    small = plain and size <= (50 if budget.remaining >= 1 else 12)
    if data.rich_rules:
        small = sum(data.rich_rules.visits) <= EXACT_VISITS and budget.remaining >= 1
        # The model would move tasks between trucks for no gain.
        small &= not (modelled_only(data) or data.rich_rules.planning)
    return Auto(check, data, exact if small else None, search).run(budget)


def _has_ample_time(data: Routed, budget: Budget) -> bool:
    """Say whether the time left is enough, on this machine, for `memetic` to be the better."""
    needed = MEMETIC_ITERATIONS_PER_PAIR * len(data.demand) ** 2
    is_possible = needed <= UNREACHABLE_SPEED * budget.remaining
    is_ample = is_possible and ruin_recreate.iterations_within(data, budget) >= needed
    return budget.communicator.agree("method", is_ample)
