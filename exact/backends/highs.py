"""Hand a linear form to HiGHS as arrays, and read back what happened.

What comes back is HiGHS's own verdict. `exact.proofs` decides whether that is a proof.
"""

import contextlib
import sys
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus as Ended

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Budget, Status
from wasteopt.exact.backends.highs_options import DEFAULTS, loosened, valid_options
from wasteopt.exact.backends.protocol import Capabilities, Options
from wasteopt.exact.backends.supervision import supervised
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.outcome import Outcome, Ranging
from wasteopt.exact.request import HIGHS, Observer, Request

STOPPED = (
    *(Ended.kTimeLimit, Ended.kInterrupt, Ended.kSolutionLimit, Ended.kIterationLimit),
    *(Ended.kObjectiveTarget, Ended.kObjectiveBound),
)
"""The ways in which HiGHS ends at a limit, perhaps with a solution."""
QUICK_LP_ENTRIES, QUICK_WARM_ENTRIES = 20_000, 500_000
"""An LP with fewer non-zeros, from scratch or from a basis, is too quick to need supervision."""
TINY_ENTRIES = 300
"""On a MIP with fewer non-zeros, HiGHS's Feasibility Jump may take longer than the whole proof."""


class RefusedError(RuntimeError):
    """HiGHS would not take a model."""


class Highs:
    """HiGHS as a `Backend`. Its quadratic models are the convex ones without integers."""

    name, title = HIGHS, "HiGHS"
    capabilities = Capabilities("quadratic", start=True, trace=True, threads=True)

    def version(self) -> str:
        return str(highspy.Highs().version())

    def warm_up(self) -> None:
        """Do nothing, since importing this module has loaded HiGHS."""

    def sort_options(self, given: Mapping[str, Any]) -> Options:
        options = valid_options(dict(given))
        return Options(options, {}, [], loosened(options))

    def solve(self, form: LinearForm, request: Request, hessian: Any = None) -> Outcome:
        """Solve as the protocol says. `hessian` is as for `add_hessian`."""
        options: dict[str, Any] = {"output_flag": True} if request.log else {}
        if request.budget.threads > 1:
            options |= {"threads": request.budget.threads}
            options |= {"parallel": "on"} if form.integer.any() else {}
        options |= request.options
        return run(form, request.budget, options, request.start, request.observer, hessian)


def load(form: LinearForm, options: Mapping[str, Any] = {}) -> Any:
    """Return a HiGHS object that holds the form, with its first objective."""
    highs = highspy.Highs()
    for name, value in {**DEFAULTS, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refused the option {name}={value!r}")
    highs.cbLogging.subscribe(lambda event: print(event.message, end="", file=sys.stderr))
    matrix = form.matrix
    status = highs.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        float(form.offsets[0]),
        form.costs[0],
        form.lower,
        form.upper,
        form.row_lower,
        form.row_upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        form.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError or highs.getNumRow() != matrix.shape[0]:
        raise RefusedError("HiGHS refused the model; its numbers may be too large")
    return highs


def add_hessian(highs: Any, triangle: Any) -> None:
    """Make the objective quadratic, given the lower triangle of its Hessian by columns."""
    starts, rows = triangle.indptr.astype(np.int32), triangle.indices.astype(np.int32)
    layout = int(highspy.HessianFormat.kTriangular)
    highs.passHessian(triangle.shape[0], triangle.nnz, layout, starts, rows, triangle.data)


def with_own_pool(call: Callable[[], object]) -> None:
    """Call a method of HiGHS without leaving its pool of threads behind.

    The first solve in a thread fixes the pool's size, and a later one that asks for another size
    fails. Resetting the pool before and after keeps our solves and the user's independent.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        call()
    finally:
        highspy.Highs.resetGlobalScheduler(True)


class Session:
    """A HiGHS object that holds one LP, and solves it again and again from the last basis."""

    def __init__(self, form: LinearForm, options: Mapping[str, Any] = {}) -> None:
        self.highs = load(form, options)
        self.is_lost = False
        """Whether HiGHS was left behind at the run's time limit, and so must not be used again."""
        self._entries, self._is_warm = form.matrix.nnz, False

    def run(self, budget: Budget, method: Callable[[], object] | None = None) -> Any:
        """Solve the LP, or call another of HiGHS's methods, and return the model's status."""
        highs = self.highs
        # HiGHS's clock runs on from one solve to the next.
        highs.setOptionValue("time_limit", highs.getRunTime() + budget.remaining)
        call = partial(with_own_pool, method or highs.run)
        if self._entries < (QUICK_WARM_ENTRIES if self._is_warm else QUICK_LP_ENTRIES):
            call()
        elif not supervised(call, lambda: None, budget):
            self.is_lost = True
            return Ended.kTimeLimit
        self._is_warm = True
        return highs.getModelStatus()


def run(
    form: LinearForm,
    budget: Budget,
    options: Mapping[str, Any] = {},
    start: Floats | None = None,
    observer: Observer | None = None,
    hessian: Any = None,
) -> Outcome:
    """Solve once, on a new HiGHS object, since options and the clock carry over on an old one.

    `hessian` is as for `add_hessian`. The status `unbounded` may also stand for a model that is
    infeasible.
    """
    if form.matrix.nnz < TINY_ENTRIES:
        options = {"mip_heuristic_run_feasibility_jump": False, **options}
    try:
        highs = load(form, options)
    except RefusedError as error:
        return Outcome("error", message=str(error))
    if start is not None:
        known = np.flatnonzero(~np.isnan(start)).astype(np.int32)
        highs.setSolution(len(known), known, start[known])
    is_mip = bool(form.integer.any())
    if hessian is not None:
        add_hessian(highs, hessian)
    elif not is_mip and form.matrix.nnz < QUICK_LP_ENTRIES:
        highs.setOptionValue("time_limit", budget.remaining)
        with_own_pool(highs.run)
        return _outcome(highs, is_mip)
    progress = _Progress(highs, is_mip, observer or Observer())
    highs.setOptionValue("time_limit", budget.remaining)
    if supervised(lambda: with_own_pool(highs.run), progress.stop, budget):
        return _outcome(highs, is_mip)
    return progress.outcome()


class _Progress:
    """Follows a solve through HiGHS's callbacks, keeping the incumbent and bound, and stops it."""

    def __init__(self, highs: Any, is_mip: bool, observer: Observer) -> None:
        self._observer, self._stopping = observer, False
        self._incumbent: tuple[Floats, float] | None = None
        self._bound, self._columns = -np.inf, highs.getNumCol()
        if is_mip:
            highs.cbMipImprovingSolution.subscribe(self._improved)
            highs.cbMipInterrupt.subscribe(self._polled_by_mip)
            if observer.offered:
                highs.cbMipUserSolution.subscribe(self._asked)
        else:
            highs.cbSimplexInterrupt.subscribe(self._polled)
            highs.cbIpmInterrupt.subscribe(self._polled)
            quadratic = highspy.cb.HighsCallbackType.kHighsCallbackQpInterrupt
            highs.callbacks[int(quadratic)].subscribe(self._polled)

    def stop(self) -> None:
        self._stopping = True

    def outcome(self) -> Outcome:
        """Return what is known of a solve that has not returned."""
        if self._incumbent is None:
            return Outcome("unknown", bound=self._bound)
        return Outcome("feasible", *self._incumbent, self._bound)

    def _improved(self, event: Any) -> None:
        if not self._stopping:
            cost = event.data_out.objective_function_value
            self._incumbent = np.array(event.data_out.mip_solution), cost
            self._observer.found(cost, self._incumbent[0])

    def _asked(self, event: Any) -> None:
        """Hand HiGHS any solution that was found elsewhere. It completes one that lacks columns."""
        offered = self._observer.offered
        if offered and not self._stopping and (values := offered()) is not None:
            event.data_in.setSolution(np.arange(len(values), dtype=np.int32), values)
            if len(values) < self._columns:
                event.data_in.repairSolution()

    def _polled_by_mip(self, event: Any) -> None:
        if (bound := event.data_out.mip_dual_bound) != self._bound and not self._stopping:
            self._bound = bound
            self._observer.bounded(bound)
        self._polled(event)

    def _polled(self, event: Any) -> None:
        event.interrupt(self._stopping)


def _outcome(highs: Any, is_mip: bool) -> Outcome:
    """Read the result of a solve that has returned."""
    ended, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    if ended == Ended.kInfeasible:
        return Outcome("infeasible")
    if ended in (Ended.kUnbounded, Ended.kUnboundedOrInfeasible):
        return Outcome("unbounded")
    if ended != Ended.kOptimal and ended not in STOPPED:
        return Outcome("error", message=f"HiGHS ended with: {highs.modelStatusToString(ended)}")
    proved, objective = ended == Ended.kOptimal, info.objective_function_value
    bound = info.mip_dual_bound if is_mip else objective if proved else -np.inf
    if not proved and info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Outcome("unknown", bound=bound)
    duals = np.array(solution.row_dual) if proved and not is_mip else None
    status: Status = "optimal" if proved else "feasible"
    ranging = None if duals is None else _ranging(highs)
    return Outcome(status, np.array(solution.col_value), objective, bound, duals, ranging=ranging)


def _ranging(highs: Any) -> Ranging | None:
    """Return the ranging of a solved LP, if the option `ranging` asks for it."""
    if highs.getOptionValue("ranging")[1] != "on":
        return None
    status, found = highs.getRanging()
    if status == highspy.HighsStatus.kError or not found.valid:
        return None
    columns = highs.getNumCol()
    costs = np.array([found.col_cost_dn.value_[:columns], found.col_cost_up.value_[:columns]])
    rows = np.array([found.row_bound_dn.value_, found.row_bound_up.value_])
    is_basic = [state == highspy.HighsBasisStatus.kBasic for state in highs.getBasis().row_status]
    return Ranging(
        costs - highs.getLp().col_cost_,
        np.where(is_basic, np.nan, rows - highs.getSolution().row_value),
    )


def dual_ray(form: LinearForm, budget: Budget) -> Floats:
    """Return a Farkas certificate of an infeasible LP, as a weight for each row; else zeros."""
    with contextlib.suppress(RefusedError):
        session = Session(form, {"presolve": "off"})
        if session.run(budget) == Ended.kInfeasible:
            _, exists, ray = session.highs.getDualRay()
            if exists:
                return np.array(ray)
    return np.zeros(len(form.row_lower))
