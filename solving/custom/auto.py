"""The default solver, `auto`, for a user's own model.

With one objective and some integer variables, the exact solver and the memetic algorithm take
turns, and each starts from the other's incumbent. With several threads they run side by side. On
any other model `exact` is tried first, and a GA after.
"""

from dataclasses import replace
from functools import partial

from wasteopt.core.arrays import Floats
from wasteopt.core.communicator import ALONE, MASTER
from wasteopt.core.contract import Answer, Budget
from wasteopt.core.errors import InputError
from wasteopt.exact.backends import highs_options
from wasteopt.exact.custom import solver
from wasteopt.exact.custom.reformulation import Reformulation
from wasteopt.exact.nonlinear import dispatch
from wasteopt.exact.optimum import completed_start, solve_form
from wasteopt.exact.outcome import better_of
from wasteopt.exact.params import AutoParams, ExactParams, Started
from wasteopt.ga.custom import solvers
from wasteopt.ga.custom.encoding import needs_real_genes, structure_for_memetic
from wasteopt.instances.custom.checks import check
from wasteopt.instances.custom.model import Custom
from wasteopt.solving.auto import EXACT_SECONDS, Auto
from wasteopt.solving.custom import side_by_side
from wasteopt.solving.merging import PROVED

FEW_INTEGERS = 25
"""A model with fewer integer variables is left to the back end, with all the threads."""
TURNS = ((0.1, 0.4), (0.6, 1.0))
"""In each round, HiGHS's share of the time that is left, and then the memetic algorithm's."""
NONLINEAR_TURNS = ((0.1, 0.6), (0.5, 1.0))
"""The same for SCIP, which finds good solutions later than HiGHS does."""


class Params(Started, AutoParams):
    """The parameters of `auto`."""


def solve(data: Custom, params: Params, budget: Budget) -> Answer:
    """Solve a user's model by the methods that suit it.

    - An LP with one objective goes to the exact solver.
    - A MILP with one objective alternates between HiGHS and the memetic algorithm, and a MINLP
      between SCIP and it.
    - Any other model goes to the exact solver, if that supports it. Unless the answer is proved, a
      GA follows: NSGA-II for several objectives, and otherwise the memetic algorithm.
    """
    reformulation = Reformulation.of(data, budget)
    form = reformulation.form
    backend, communicator = dispatch.asked_of(form, params.backend), budget.communicator
    exact = partial(solver.solve, data, solver.Params(start=params.start, backend=backend))
    is_refused = bool(dispatch.refusal(form, backend))
    if len(data.objectives) == 1 and not (is_refused or needs_real_genes(form, bool(data.genome))):
        if communicator.is_parallel and form.integer.sum() < FEW_INTEGERS:
            if communicator.rank != MASTER:
                return Answer()
            budget = replace(budget, communicator=ALONE, threads=communicator.size)
        if not form.integer.any():
            return exact(budget)
        reformulation, first = solver.without_users_big_m(data, reformulation, budget)
        start = reformulation.encode(params.start) if params.start else first
        if budget.communicator.is_parallel:
            return side_by_side.solve(reformulation, start, params, budget)
        return _alternate(reformulation, start, params, budget)

    def search(budget: Budget) -> Answer:
        try:
            if len(data.objectives) > 1:
                return solvers.nsga2(
                    data,
                    solvers.FrontParams(iterations=params.iterations, start=params.start),
                    budget,
                )
            return solvers.memetic(data, solvers.MemeticParams(**dict(params)), budget)
        except InputError as error:  # no encoding suits the model, so only an exact answer counts
            return Answer(message=str(error))

    return search(budget) if is_refused else Auto(check, data, exact, search, 0.7).run(budget)


def _alternate(
    reformulation: Reformulation, start: Floats | None, params: Params, run: Budget
) -> Answer:
    """Alternate between the exact solver and the memetic algorithm, for two rounds.

    Each is warm-started from the best solution so far. The rounds end early if the exact solver
    proves its answer, or if time runs out.
    """
    form, budget = reformulation.form, run.at_most(EXACT_SECONDS) if run.unlimited else run
    best, memetic = completed_start(form, start, budget), None
    chosen = ExactParams(backend=params.backend)
    for exact_share, search_share in NONLINEAR_TURNS if form.nonlinear else TURNS:
        if budget.expired:
            break
        exact = solve_form(
            form, budget.share(exact_share), chosen, highs_options.PUNCTUAL, best.values
        )
        if exact.status in PROVED and not (exact.values is None and best.values is not None):
            best = exact
            break
        is_new = memetic is None or exact.objective < best.objective
        best = better_of(best, exact)
        if budget.expired:
            break
        if memetic is None:
            # Imported here, so that numba is loaded only if it is needed.
            from wasteopt.ga.custom.memetic_driver import memetic_for

            settings = solvers.MemeticParams(iterations=params.iterations, backend=params.backend)
            structure = structure_for_memetic(form, budget)
            memetic = memetic_for(form, structure, settings, budget)
        found = memetic.run(budget.share(search_share), best.bound, best.values if is_new else None)
        best = better_of(best, found)
    answer = solver.answered(reformulation, best, run)
    return solvers.by_memetic(answer, form, structure, memetic.evaluations) if memetic else answer
