"""Solve a linear form with SCIP."""

import math
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt.scip import Term

from wasteopt.core.arrays import Floats
from wasteopt.exact.backends.messages import Send, Task
from wasteopt.exact.backends.scip import running
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.outcome import Outcome


def version(send: Send, interface: str) -> str:
    model = pyscipopt.Model()
    return f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"


def solve(send: Send, task: Task) -> Outcome:
    """Minimise the first objective, and send each incumbent and bound as it is found."""
    form = task.form
    model, columns, rows = _model_of(form)
    if task.wants_duals:  # SCIP has them only for an LP that it has not changed
        model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
        model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
        model.disablePropagation()
    running.configure(model, task.options, task.deadline, task.log)
    if task.start is not None and not task.wants_duals:
        start = np.pad(task.start, (0, len(columns) - len(task.start)), constant_values=np.nan)
        running.start_from(model, columns, start, is_partial=bool(np.isnan(start).any()))

    def values_of(solution: Any) -> Floats:
        return np.array([model.getSolVal(solution, column) for column in columns])

    def cost_of(cost: float) -> float:
        return cost + form.offsets.item(0)

    running.optimise(model, send, values_of, cost_of, task.log)
    status, bound = model.getStatus(), running.bound_of(model, cost_of)
    if status in ("infeasible", "unbounded", "inforunbd"):
        return Outcome("infeasible" if status == "infeasible" else "unbounded")
    if not model.getNSols():
        return Outcome("unknown", bound=bound)
    values, duals = values_of(model.getBestSol()), None
    if task.wants_duals and status == "optimal":
        duals = np.array([model.getDualSolVal(row) if row else 0 for row in rows])
    cost, is_finished = form.objectives(values).item(0), status in ("optimal", "gaplimit")
    return Outcome("optimal" if is_finished else "feasible", values, cost, bound, duals)


def _model_of(form: LinearForm) -> tuple[Any, list[Any], list[Any]]:
    """Return SCIP's model, its variables, and its constraints, with None for a free row."""

    def finite(bounds: Floats) -> list[float | None]:
        return [bound if math.isfinite(bound) else None for bound in bounds.tolist()]

    model, kinds = pyscipopt.Model(), np.where(form.integer, "I", "C").tolist()
    columns = [
        model.addVar(vtype=kind, lb=lower, ub=upper, obj=cost)
        for kind, lower, upper, cost in zip(
            kinds, finite(form.lower), finite(form.upper), form.costs[0].tolist()
        )
    ]
    terms, rows = list(map(Term, columns)), []
    for row, sides in enumerate(zip(finite(form.row_lower), finite(form.row_upper))):
        members, factors = (part.tolist() for part in form.row(row))
        body = pyscipopt.Expr(dict(zip((terms[member] for member in members), factors)))
        is_free = sides == (None, None)
        rows.append(None if is_free else model.addCons(pyscipopt.ExprCons(body, *sides)))
    return model, columns, rows
