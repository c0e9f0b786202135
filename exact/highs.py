"""Hand a linear form to HiGHS, and read back what happened."""

import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus as Ended

from wasteopt.exact.linear import SMALLEST, LinearForm
from wasteopt.instances.arrays import Floats
from wasteopt.instances.contract import Budget, Status

OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,  # the default calls anything within 0.01% optimal
    "mip_abs_gap": 1e-7,
    "small_matrix_value": SMALLEST,
}
STOPPED = (Ended.kTimeLimit, Ended.kInterrupt, Ended.kSolutionLimit, Ended.kObjectiveTarget)
LEAN = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_detect_symmetry": False,
}
"""For many small, tight MIPs, where HiGHS's sub-MIP heuristics cost more than they find."""


@dataclass(frozen=True)
class Outcome:
    """`objective` and `bound` are for minimisation. An LP's optimum comes with its duals."""

    status: Status
    values: Floats | None = None
    objective: float = np.inf
    bound: float = -np.inf
    duals: Floats | None = None
    message: str = ""


def load(form: LinearForm, options: Mapping[str, Any] = {}) -> Any:
    """A HiGHS object that holds the form, with its first objective."""
    highspy.Highs.resetGlobalScheduler(True)  # or an earlier solve's thread count would stand
    highs = highspy.Highs()
    for name, value in {**OPTIONS, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refused the option {name}={value!r}")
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
        raise RuntimeError("HiGHS refused the model; its numbers may be too large")
    return highs


def run(
    form: LinearForm,
    budget: Budget,
    options: Mapping[str, Any],
    start: Floats | None,
    found: Callable[[float], None],
) -> Outcome:
    """One solve on a fresh object, since options and the clock would carry over on an old one."""
    highs, mip = load(form, options), bool(form.integer.any())
    highs.setOptionValue("time_limit", budget.remaining)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    highs.cbMipImprovingSolution.subscribe(lambda e: found(e.data_out.objective_function_value))
    with _interruptible(highs.cbMipInterrupt if mip else highs.cbSimplexInterrupt):
        highs.run()
    ended, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    if ended == Ended.kInfeasible:
        return Outcome("infeasible")
    if ended in (Ended.kUnbounded, Ended.kUnboundedOrInfeasible):
        any_point = run(form.weighted([0] * len(form.costs)), budget, {}, None, lambda _: None)
        return Outcome(any_point.status if any_point.values is None else "unbounded")
    if ended != Ended.kOptimal and ended not in STOPPED:
        return Outcome("error", message=f"HiGHS ended with: {highs.modelStatusToString(ended)}")
    proved, objective = ended == Ended.kOptimal, info.objective_function_value
    bound = info.mip_dual_bound if mip else objective if proved else -np.inf
    if not proved and info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Outcome("unknown", bound=bound)
    duals = np.array(solution.row_dual) if proved and not mip else None
    status: Status = "optimal" if proved else "feasible"
    return Outcome(status, np.array(solution.col_value), objective, bound, duals)


@contextmanager
def _interruptible(callback: Any) -> Iterator[None]:
    """HiGHS ignores Ctrl-C. Note it, stop HiGHS from its own callback, and raise it after."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    pressed: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    callback.subscribe(lambda event: event.interrupt(bool(pressed)))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed:
        raise KeyboardInterrupt
