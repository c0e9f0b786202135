"""Choose the back end that can solve a form, and the exact method for a nonlinear one.

A nonlinear form goes to the back end that the user chose, if that can solve it. By default, a
convex quadratic program goes to HiGHS. Any other form needs the `scip` extra, and is then
enumerated if it has few points, and otherwise solved by SCIP's spatial branch and bound.
"""

from dataclasses import replace
from importlib.util import find_spec

import numpy as np

from wasteopt.core.algebra.formulas import Operation, multiplied
from wasteopt.core.algebra.writing import WRITABLE_FUNCTIONS
from wasteopt.exact.backends.catalogue import backend_named
from wasteopt.exact.backends.scip import client
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.nonlinear import global_optimum, quadratic, sampling, through_pyomo
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.request import HIGHS, SCIP, Request

SCIP_FUNCTIONS = {
    *("sum", "times", "over", "power", "abs", "sqrt", "exp", "log", "log10", "xlogx", "switch"),
    *("sin", "cos", "tan", "sinh", "cosh", "tanh"),
}
"""The operations that can be stated exactly for SCIP."""


def can_solve(name: str, form: LinearForm) -> bool:
    """Say whether a back end other than HiGHS can solve a form of this kind."""
    can = backend_named(name).capabilities
    if not can.integers and (form.integer & (form.lower < form.upper)).any():
        return False
    terms = [*form.nonlinear_rows.values(), *form.nonlinear_costs.values()]
    if can.models == "nonlinear":
        used = {step.name for term in terms for step in term if isinstance(step, Operation)}
        return used.issubset(SCIP_FUNCTIONS if name == SCIP else WRITABLE_FUNCTIONS)
    return all(can.models == "quadratic" and quadratic.is_quadratic(term) for term in terms)


def asked_of(form: LinearForm, chosen: str) -> str:
    """Return the chosen back end if it can solve the form, and otherwise the default."""
    return chosen if chosen == HIGHS or can_solve(chosen, form) else HIGHS


def backend_for(form: LinearForm, chosen: str) -> str:
    """Return the back end that will solve a form, or nothing if its points are enumerated."""
    if (name := asked_of(form, chosen)) != HIGHS or not form.nonlinear:
        return name
    if quadratic.convex_parts(form) is not None:
        return HIGHS
    return "" if refusal(form) or (len(form.costs) == 1 and sampling.is_enumerable(form)) else SCIP


def solve(form: LinearForm, request: Request) -> Outcome:
    """Minimise the first objective. The status `optimal` means a global optimum."""
    if request.backend == SCIP:
        return global_optimum.solve(form, request)
    if request.backend != HIGHS:
        return through_pyomo.solve(form, backend_named(request.backend), request)
    if (convex := quadratic.convex_parts(form)) is not None:
        outcome = quadratic.solve(form, convex, request)
        if outcome.status in ("optimal", "infeasible", "unbounded") or not has_scip():
            return outcome
        if request.budget.expired:
            return outcome
    elif reason := refusal(form):
        return Outcome("unknown", message=reason)
    if sampling.is_enumerable(form):
        return sampling.enumerated(form, request.budget)
    return global_optimum.solve(form, request)


def warm_up(form: LinearForm, chosen: str = HIGHS) -> None:
    """Start SCIP if this nonlinear form will need it, so that no run's clock counts that."""
    if form.nonlinear and backend_for(form, chosen) == SCIP:
        client.start()


def has_scip() -> bool:
    return find_spec("pyscipopt") is not None


def refusal(form: LinearForm, chosen: str = HIGHS) -> str:
    """Return the reason why nothing installed can solve this form exactly, if there is one."""
    if not form.nonlinear or asked_of(form, chosen) != HIGHS:
        return ""
    if quadratic.convex_parts(form) is not None:
        return ""
    parts = [(form.row_name(row), term) for row, term in form.nonlinear_rows.items()]
    parts += [("the objective", term) for term in form.nonlinear_costs.values()]
    if not has_scip():
        return (
            f"{parts[0][0]} is nonlinear, and HiGHS solves only a convex quadratic objective over "
            'continuous variables. For a proof, install the scip extra: pip install ".[scip]" in '
            "wasteopt's folder (or pip install pyscipopt). sga, nsga2 and memetic need no extra"
        )
    if len(form.costs) == 1 and sampling.is_enumerable(form):
        return ""
    for name, term in parts:
        used = [step.name for step in term if isinstance(step, Operation)]
        if lacking := [function for function in used if function not in SCIP_FUNCTIONS]:
            function = "Expr_if" if "if" in lacking else lacking[0]
            return f"SCIP has no function {function}, which {name} uses; use sga, nsga2 or memetic"
    return ""


def with_linear_objectives(form: LinearForm) -> LinearForm:
    """Return the epigraph form, in which a new column bounds each objective's nonlinear term.

    The column is measured in a unit of the term's own size, so that its row's tolerance is too.
    """
    if not form.nonlinear_costs:
        return form
    variations = sampling.variations(form)
    for objective, term in form.nonlinear_costs.items():
        variation = variations[objective] or 1.0
        unit = 1.0 if 0.1 < variation < 1e6 else float(2 ** np.round(np.log2(variation)))
        column, row = len(form.lower), len(form.row_lower)
        form = form.with_columns([-np.inf], [np.inf], integer=False)
        form.costs[objective, column] = unit
        form = form.capped(-np.eye(1, column + 1, column)[0], 0)
        form = replace(form, nonlinear_rows=form.nonlinear_rows | {row: multiplied(term, 1 / unit)})
    return replace(form, nonlinear_costs={})
