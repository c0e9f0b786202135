"""The solver `auto`, which is the default, for generalised assignment and for balancing."""

from functools import partial

from wasteopt.core.contract import Answer, Budget, SearchParams
from wasteopt.exact.assignment import balance, gap
from wasteopt.exact.params import AutoParams, BackendChoice, ExactParams
from wasteopt.ga.assignment.gap import memetic
from wasteopt.ga.hybrid_solvers import MemeticParams
from wasteopt.instances.assignment.balance import Balance
from wasteopt.instances.assignment.checks import check_gap
from wasteopt.instances.assignment.gap import Gap
from wasteopt.solving.auto import Auto

MAX_EXACT_PAIRS = 4000
"""The most job-agent pairs for which the MIP is tried before the search."""


def auto_gap(data: Gap, params: AutoParams, budget: Budget) -> Answer:
    """Try the MIP briefly if the instance is small, and run `memetic` unless that settles it."""
    exact = partial(gap.solve, data, gap.Params(backend=params.backend))
    is_small = data.cost.size <= MAX_EXACT_PAIRS
    search = partial(memetic, data, MemeticParams(iterations=params.iterations))
    return Auto(check_gap, data, exact if is_small else None, search, exact_share=0.3).run(budget)


def auto_balance(data: Balance, params: BackendChoice, budget: Budget) -> Answer:
    """Run `exact` under the default time limit, since it always has a feasible incumbent."""
    return balance.solve(data, ExactParams(backend=params.backend), SearchParams().budget(budget))
