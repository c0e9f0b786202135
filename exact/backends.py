"""Solve a linear form with any other solver that Pyomo knows."""

import contextlib
import math
import sys
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.opt import TerminationCondition as Ended

from wasteopt.exact.highs import Outcome
from wasteopt.exact.linear import LinearForm
from wasteopt.instances.contract import Budget
from wasteopt.instances.errors import InputError

# The option that sets the relative gap. With any other solver, its own bound decides the status.
GAP_OPTIONS = {
    "highs": "mip_rel_gap",
    "gurobi": "MIPGap",
    "cplex": "mip_tolerances_mipgap",
    "cbc": "ratioGap",
    "scip": "limits/gap",
    "glpk": "mipgap",
}


def find_solver(name: str) -> Any:
    """The Pyomo solver of this name, which must be installed."""
    with LoggingIntercept(), contextlib.suppress(Exception):
        solver = pyo.SolverFactory(name)
        if solver.available(exception_flag=False):
            return solver
    raise InputError(f"backend {name!r} is not a Pyomo solver that is installed here")


def run(form: LinearForm, budget: Budget, name: str) -> Outcome:
    """Minimise the form's first objective with the named solver."""
    solver, model = find_solver(name), _as_pyomo(form)
    for family, option in GAP_OPTIONS.items():
        if family in name:
            solver.options[option] = 0
    if not form.integer.any():
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    limit = {} if budget.unlimited else {"timelimit": max(1, math.ceil(budget.remaining))}
    with LoggingIntercept(), contextlib.redirect_stdout(sys.stderr):
        results = solver.solve(model, load_solutions=False, **limit)
        ended = results.solver.termination_condition
        if ended in (Ended.infeasible, Ended.unbounded):
            return Outcome("infeasible" if ended == Ended.infeasible else "unbounded")
        if not len(results.solution):
            return Outcome("unknown", message=f"{name} ended with: {ended}")
        model.solutions.load_from(results)
    unused = np.clip(0, form.lower, form.upper)
    values = np.array([u if x.value is None else x.value for x, u in zip(model.x.values(), unused)])
    objective, bound = float(form.objectives(values)[0]), results.problem.lower_bound
    if not isinstance(bound, int | float) or not math.isfinite(bound):
        bound = objective if ended == Ended.optimal else -math.inf
    duals = None
    if hasattr(model, "dual"):
        duals = np.zeros(len(form.row_lower))
        duals[list(model.row)] = [model.dual.get(row, 0) for row in model.row.values()]
    proved = ended == Ended.optimal and objective - bound <= 1e-6 + 1e-7 * abs(objective)
    return Outcome("optimal" if proved else "feasible", values, objective, bound, duals)


def _as_pyomo(form: LinearForm) -> Any:
    """Fronts and cuts are worked on the form, so the solver is given that and not the source."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(
        range(len(form.lower)),
        domain=lambda _, j: pyo.Integers if form.integer[j] else pyo.Reals,
        bounds=lambda _, j: (float(form.lower[j]), float(form.upper[j])),
    )
    matrix = form.matrix

    def row(model: Any, i: int) -> Any:
        span = slice(matrix.indptr[i], matrix.indptr[i + 1])
        terms = list(zip(matrix.data[span].tolist(), matrix.indices[span].tolist()))
        if not terms:
            return pyo.Constraint.Skip
        body = pyo.quicksum(a * model.x[j] for a, j in terms)
        lower, upper = float(form.row_lower[i]), float(form.row_upper[i])
        return body == lower if lower == upper else (lower, body, upper)

    model.row = pyo.Constraint(range(matrix.shape[0]), rule=row)
    cost = pyo.quicksum(c * model.x[j] for j, c in enumerate(form.costs[0].tolist()))
    model.cost = pyo.Objective(expr=cost + float(form.offsets[0]))
    return model
