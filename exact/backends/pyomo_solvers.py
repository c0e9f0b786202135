"""Any solver that Pyomo knows as a back end: write the form as a Pyomo model, and solve that.

This runs in the child process, unless the user's own program registered the solver.
"""

import contextlib
import math
import time
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.opt import TerminationCondition as Ended

from wasteopt.core.algebra.writing import as_pyomo
from wasteopt.core.arrays import Floats
from wasteopt.exact.backends.messages import Bound, Incumbent, Send, Task
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.outcome import Outcome

FILE_TIME = 2
"""Passing a model to the solver and reading its answer take this many times as long as building."""
LOGGED_PRECISION = 1e-6
"""A bound that Pyomo reads from a log may have been rounded up by this share."""
OPTIMAL = (Ended.optimal, Ended.locallyOptimal, Ended.globallyOptimal)
UNBOUNDED = (Ended.unbounded, Ended.infeasibleOrUnbounded)


def version(send: Send, interface: str) -> str | None:
    with LoggingIntercept(), contextlib.suppress(Exception):
        solver = pyo.SolverFactory(interface)
        if solver.available(exception_flag=False):
            numbers = solver.version() if hasattr(solver, "version") else None
            return ".".join(map(str, (numbers or ())[:3])) or "unknown"
    return None


def solve(send: Send, task: Task) -> Outcome:
    """Minimise the form's first objective, and return the solver's own verdict."""
    began, solver = time.perf_counter(), pyo.SolverFactory(task.interface)
    model, keywords = _model(task), {"tee": True} if task.log else {}
    if task.start is not None and task.form.integer.any() and solver.warm_start_capable():
        keywords["warmstart"] = True
    deadline = task.deadline - FILE_TIME * (time.perf_counter() - began)
    with LoggingIntercept():
        if task.interface.endswith("_persistent"):
            solver.set_instance(model)
        if task.interface == "gurobi_persistent":
            solver.set_callback(_gurobi_callback(send, task.form, model))
        seconds = max(0.01, deadline - time.perf_counter())
        for name, value in task.options.items():
            solver.options[name] = "" if value is None else value
        limit = _time_limit(solver, task, seconds)
        results = solver.solve(model, load_solutions=False, **keywords, **limit)
        return _outcome(task.form, model, results, is_late=time.perf_counter() >= deadline)


def _model(task: Task) -> Any:
    """Return the form as a Pyomo model, whose variables hold the warm start."""
    form = task.form.weighted(np.eye(len(task.form.costs))[0])
    model = as_pyomo(form, range(len(form.lower)), range(len(form.row_lower)), "cost")
    if task.wants_duals:
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    for variable, value in zip(model.x.values(), () if task.start is None else task.start.tolist()):
        variable.set_value(None if math.isnan(value) else value, skip_validation=True)
    return model


def _time_limit(solver: Any, task: Task, seconds: float) -> dict[str, int]:
    """Set the solver's own option for the time limit, or else return Pyomo's keyword for it.

    Several interfaces take that keyword and do nothing with it. GLPK takes only whole seconds.
    """
    if math.isinf(seconds):
        return {}
    whole_seconds = max(1, math.floor(seconds + 0.2))
    if task.time_option is None:
        return {"timelimit": whole_seconds}
    solver.options[task.time_option] = whole_seconds if "glpk" in task.interface else seconds
    return {}


def _gurobi_callback(send: Send, form: LinearForm, model: Any) -> Any:
    """Return the callback by which Gurobi reports its incumbents and bounds."""
    from gurobipy import GRB

    variables, best_bound = list(model.x.values()), -GRB.INFINITY

    def callback(_: Any, solver: Any, where: int) -> None:
        nonlocal best_bound
        if where == GRB.Callback.MIPSOL:
            solver.cbGetSolution(variables)
            values = _values(form, model)
            send(Incumbent(values, form.objectives(values).item(0)))
        elif where == GRB.Callback.MIP and solver.cbGet(GRB.Callback.MIP_OBJBND) > best_bound:
            send(Bound(best_bound := solver.cbGet(GRB.Callback.MIP_OBJBND)))

    return callback


def _values(form: LinearForm, model: Any) -> Floats:
    """Return the variables' values. A solver is not told of a variable that nothing uses."""
    values = np.array([variable.value for variable in model.x.values()], dtype=float)
    return np.where(np.isnan(values), np.clip(0, form.lower, form.upper), values)


def _outcome(form: LinearForm, model: Any, results: Any, is_late: bool) -> Outcome:
    """Read Pyomo's results.

    A run that was stopped with no solution may be called infeasible, as CBC's is. So that verdict
    counts only if it comes in time. Pyomo has no word for GLPK's ending on an unbounded model, so
    an ending with no reason is passed on as unbounded, a claim that the caller always verifies.
    """
    ended, bound = results.solver.termination_condition, results.problem.lower_bound
    if ended == Ended.infeasible:
        return Outcome("unknown" if is_late else "infeasible")
    is_unexplained = ended == Ended.other and not len(results.solution) and not is_late
    if ended in UNBOUNDED or is_unexplained:
        return Outcome("unbounded")
    is_optimal = ended in OPTIMAL
    if not isinstance(bound, int | float) or not abs(bound) < 1e19:
        bound = -math.inf
    elif not is_optimal:
        bound -= LOGGED_PRECISION * abs(bound)
    if ended == Ended.intermediateNonInteger or not len(results.solution):
        message = "" if is_late else f"the solver ended with: {ended}"
        return Outcome("unknown", bound=bound, message=message)
    results.solver.status = pyo.SolverStatus.ok  # Pyomo loads no solution after some other endings
    model.solutions.load_from(results)
    values, duals = _values(form, model), None
    objective = form.objectives(values).item(0)
    if is_optimal and hasattr(model, "dual"):
        duals = np.zeros(len(form.row_lower))
        duals[list(model.row)] = [model.dual.get(row, 0) for row in model.row.values()]
    if is_optimal and (bound == -math.inf or not form.integer.any()) and not form.nonlinear:
        bound = objective
    return Outcome("optimal" if is_optimal else "feasible", values, objective, bound, duals)
