"""Run SCIP on a model, and report its incumbents and bounds as it finds them."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pyscipopt

from wasteopt.core.arrays import Floats
from wasteopt.core.errors import unknown
from wasteopt.exact.backends.messages import Bound, Incumbent, Send

INFINITY = 1e19
ALWAYS = {
    "misc/catchctrlc": False,
    "heuristics/completesol/maxunknownrate": 1.0,  # so that any partial warm start is completed
}


def configure(model: Any, options: Mapping[str, Any], deadline: float, log: bool) -> None:
    """Set the options and the time limit. Raise `ValueError` for an option that SCIP lacks."""
    if log:
        model.redirectOutput()
    else:
        model.hideOutput()
    seconds = min(max(0, deadline - time.perf_counter()), 1e20)
    for name, value in {**ALWAYS, "limits/time": seconds, **options}.items():
        try:
            model.setParam(name, value)
        except KeyError:
            raise ValueError(unknown("SCIP option", name, model.getParams())) from None


def start_from(model: Any, columns: Sequence[Any], start: Floats, is_partial: bool) -> None:
    """Give SCIP a warm start, with NaN for each value that is not known."""
    solution = model.createPartialSol() if is_partial else model.createSol()
    for column, value in zip(columns, start.tolist()):
        if not math.isnan(value):
            model.setSolVal(solution, column, value)
    model.addSol(solution)


def optimise(
    model: Any,
    send: Send,
    values_of: Callable[[Any], Floats],
    cost_of: Callable[[float], float],
    log: bool,
) -> None:
    """Solve the model. `values_of` and `cost_of` turn SCIP's solutions and costs into ours."""

    def on_incumbent(*_: Any) -> None:
        best = model.getBestSol()
        send(Incumbent(values_of(best), cost_of(model.getSolObjVal(best))))

    def on_bound(*_: Any) -> None:
        if abs(bound := model.getDualbound()) < INFINITY:
            send(Bound(cost_of(bound)))

    events = pyscipopt.SCIP_EVENTTYPE
    model.attachEventHandlerCallback(on_incumbent, [events.BESTSOLFOUND], "incumbents")
    model.attachEventHandlerCallback(on_bound, [events.DUALBOUNDIMPROVED], "bounds")
    if log:  # the log needs the GIL
        model.optimize()
    else:  # without it, the parent's end is noticed at once
        model.optimizeNogil()


def bound_of(model: Any, cost_of: Callable[[float], float]) -> float:
    """Return the lower bound of a model that has been solved. It is +inf for an infeasible one."""
    status, bound = model.getStatus(), model.getDualbound()
    if status == "infeasible":
        return math.inf
    if status in ("unbounded", "inforunbd") or abs(bound) >= INFINITY:
        return -math.inf
    return cost_of(bound)
