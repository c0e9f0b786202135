"""The solver `auto` with several threads: the exact solver and the memetic algorithm at once.

The master runs the exact solver for the whole time, and each helper runs an island of the memetic
algorithm. The two sides post their incumbents, in the form's own columns, and the master posts its
bound. The search takes up a better incumbent, and ends if it reaches the bound. HiGHS takes up the
search's incumbents, with which it prunes its tree. A proof ends the run.
"""

import math
from typing import TYPE_CHECKING

from wasteopt.core.arrays import Floats
from wasteopt.core.communicator import ALONE, MASTER, Communicator
from wasteopt.core.contract import Answer, Budget
from wasteopt.exact.backends import highs_options
from wasteopt.exact.custom import solver
from wasteopt.exact.custom.reformulation import Reformulation
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.optimum import completed_start, solve_form, tracing
from wasteopt.exact.outcome import Outcome, better_of
from wasteopt.exact.params import AutoParams, ExactParams
from wasteopt.exact.request import Observer
from wasteopt.ga.custom import solvers
from wasteopt.ga.custom.encoding import structure_for_memetic
from wasteopt.solving.auto import EXACT_SECONDS

if TYPE_CHECKING:
    from wasteopt.ga.custom.memetic import MatrixMemetic
    from wasteopt.ga.custom.structured_memetic import StructuredMemetic

POSTING_SHARE = 0.02
"""The most of the search's time that goes to turning its incumbents into the form's columns."""
BOUND_SECONDS = 0.2
"""The bound is posted at most once in this time."""


class _Board:
    """One process's view of the incumbents and the bound that have been posted for a form."""

    def __init__(self, communicator: Communicator, form: LinearForm) -> None:
        self._communicator, self._topic = communicator, ("incumbent", len(form.lower))
        self.objective, self._bound = math.inf, -math.inf

    def post(self, objective: float, values: Floats | None) -> None:
        """Post a solution if it is the best so far."""
        if values is not None and objective < self.objective:
            self.objective = objective
            self._communicator.post(self._topic, (objective, values))

    def take(self) -> Outcome:
        """Return the best solution that has arrived, unless a better one was known already."""
        best = Outcome("unknown")
        for objective, values in self._communicator.collect(self._topic):
            if objective < self.objective:
                self.objective, best = objective, Outcome("feasible", values, objective)
        return best

    def post_bound(self, bound: float) -> None:
        self._communicator.post("bound", bound)

    def bound(self) -> float:
        self._bound = max([self._bound, *self._communicator.collect("bound")])
        return self._bound


def solve(
    reformulation: Reformulation, start: Floats | None, params: AutoParams, run: Budget
) -> Answer:
    """Return this process's answer. In a counted run the two sides post nothing, so it repeats."""
    form, budget = reformulation.form, run.at_most(EXACT_SECONDS) if run.unlimited else run
    board = _Board(run.communicator if params.iterations is None else ALONE, form)
    given = completed_start(form, start, budget)
    if run.communicator.rank == MASTER:
        run.communicator.retire()
        return solver.answered(reformulation, _exact(form, given, params, budget, board), run)
    from wasteopt.ga.custom.memetic_driver import memetic_for  # it loads numba

    settings = solvers.MemeticParams(iterations=params.iterations, backend=params.backend)
    structure = structure_for_memetic(form, budget)
    memetic = memetic_for(form, structure, settings, budget)
    found = memetic.run(budget, start=given.values, after_child=_Sharing(memetic, board, budget))
    board.post(found.objective, found.values)
    answer = solver.answered(reformulation, better_of(given, found), run)
    return solvers.by_memetic(answer, form, structure, memetic.evaluations)


def _exact(
    form: LinearForm, given: Outcome, params: AutoParams, budget: Budget, board: _Board
) -> Outcome:
    """Run the exact solver, posting what it finds, and offering it what the search finds."""
    trace, last_posted = tracing(budget, float(form.signs[0])), -math.inf

    def found(cost: float, values: Floats | None) -> None:
        trace.found(cost, values)
        board.post(cost, values)

    def bounded(bound: float) -> None:
        nonlocal last_posted
        trace.bounded(bound)
        if budget.elapsed > last_posted + BOUND_SECONDS:
            last_posted = budget.elapsed
            board.post_bound(bound)

    observer = Observer(found, bounded, lambda: board.take().values)
    chosen = ExactParams(backend=params.backend)
    exact = solve_form(form, budget, chosen, highs_options.PUNCTUAL, given.values, 0, observer)
    is_contradicted = exact.values is None and given.values is not None
    return better_of(given, exact) if is_contradicted else exact


class _Sharing:
    """What the search does after each child. It returns whether the search has met the bound."""

    def __init__(
        self, memetic: "MatrixMemetic | StructuredMemetic", board: _Board, budget: Budget
    ) -> None:
        self._memetic, self._board, self._budget = memetic, board, budget
        self._seconds = 0.0

    def __call__(self) -> bool:
        memetic, board, began = self._memetic, self._board, self._budget.elapsed
        arrived = board.take()
        if arrived.values is not None and _is_below(arrived.objective, memetic.objective):
            memetic.adopt(arrived.values)
        elif (
            _is_below(memetic.objective, board.objective) and self._seconds <= POSTING_SHARE * began
        ):
            best = memetic.outcome()
            board.post(best.objective, best.values)
            self._seconds += self._budget.elapsed - began
        return not _is_below(board.bound(), memetic.objective)


def _is_below(first: float, second: float) -> bool:
    """Say whether one objective value is lower than another by more than rounding."""
    return first < second and not math.isclose(first, second, rel_tol=1e-9)
