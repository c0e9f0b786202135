"""The default solver for a two-stage programme, which uses the extensive form and the search."""

from dataclasses import replace
from functools import partial

from wasteopt.core.contract import Answer, Budget
from wasteopt.exact.backends import highs_options
from wasteopt.exact.params import AutoParams, ExactParams, Started
from wasteopt.exact.stochastic import solver
from wasteopt.exact.stochastic.extensive import Extensive
from wasteopt.exact.stochastic.forms import forms_of
from wasteopt.ga.stochastic import solvers
from wasteopt.ga.stochastic.hybrid import FirstStageHybrid
from wasteopt.ga.stochastic.memetic import FirstStageMemetic
from wasteopt.instances.stochastic.checks import check
from wasteopt.instances.stochastic.two_stage import TwoStage
from wasteopt.solving.auto import EXACT_SECONDS, Auto
from wasteopt.solving.merging import PROVED, merged

ENTRIES_PER_SECOND = 10_000
"""The extensive form is tried if it has at most so many non-zeros for each second of the limit."""
FIRST_SHARE, SEARCH_SHARE = 0.1, 0.4
"""The shares of the remaining time for the first exact attempt, and then for the search."""


class Params(Started, AutoParams):
    """The parameters of `auto`."""


def solve(data: TwoStage, params: Params, run: Budget) -> Answer:
    """Solve the extensive form briefly, search, and solve it again from the search's best.

    If it is too large for the time, the search has all of that, and gives the bound.
    """
    if data.risk.is_front:
        exact = partial(solver.solve, data, solver.Params(backend=params.backend))
        front = solvers.FrontParams(iterations=params.iterations, start=params.start)
        return Auto(check, data, exact, partial(solvers.nsga2, data, front), 0.7).run(run)
    budget = run.at_most(EXACT_SECONDS) if run.unlimited else run
    entries = sum(scenario.form.matrix.nnz for scenario in forms_of(data).scenarios)
    if entries > ENTRIES_PER_SECOND * max(budget.remaining, 1):
        return solvers.memetic(data, solvers.MemeticParams(**dict(params)), budget)
    threads = run.communicator.size
    return solvers.evolve(data, params, budget, partial(_in_turn, data, params, threads))


def _in_turn(data: TwoStage, params: Params, threads: int, hybrid: FirstStageHybrid) -> Answer:
    budget, chosen = replace(hybrid.budget, threads=threads), ExactParams(backend=params.backend)
    extensive = Extensive.of(hybrid.forms)
    start = None if hybrid.start is None else extensive.start(hybrid.start)
    first = solver.solve_extensive(
        extensive, chosen, budget.share(FIRST_SHARE), start, highs_options.PUNCTUAL
    )
    if first.status in PROVED:
        return first
    hybrid.budget = hybrid.evaluator.budget = hybrid.budget.share(SEARCH_SHARE)
    search = FirstStageMemetic(hybrid, solvers.MemeticParams().population, params.iterations)
    search.run()
    best = hybrid.best_values()
    searched = solvers.with_bound(hybrid.answer_with(best and best[1]), search)
    start = extensive.start(*best) if best else start
    last = solver.solve_extensive(extensive, chosen, budget, start)
    return merged(check, data, [last, searched, first])
