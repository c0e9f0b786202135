"""OR-Tools' CP-SAT as a back end, through MathOpt. This runs in the child process.

CP-SAT knows only bounded integers. OR-Tools therefore puts each continuous variable on a grid, and
cuts off each bound that is infinite or huge. The solutions that remain are still of use, but the
verdict is then about another model, so no bound and no proof is taken from it.
"""

import math
import time
from functools import partial
from importlib import metadata
from importlib.util import find_spec
from typing import Any

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.errors import unknown
from wasteopt.exact.backends.messages import Bound, Incumbent, Send, Task
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.forms.propagation import propagated
from wasteopt.exact.outcome import Outcome

LARGEST_BOUND = 1e7
"""OR-Tools cuts off any larger bound."""
GRID_POINTS = 1000
"""The points in one unit of a continuous variable, if its bounds leave room for so many."""


def version(send: Send, interface: str) -> str | None:
    if not find_spec("ortools"):
        return None
    from ortools.math_opt.python import mathopt  # noqa: F401, so that no solve has to load it

    return metadata.version("ortools")


def solve(send: Send, task: Task) -> Outcome:
    """Solve a linear form, and send each incumbent and bound as it is found."""
    from ortools.math_opt.python import mathopt

    form = propagated(task.form, only_infinite=True)
    caveat, model = _caveat(form), mathopt.Model.from_model_proto(_as_proto(form))
    variables, best_bound = list(model.variables()), -math.inf

    def values_of(solution: dict[Any, float]) -> Floats:
        return np.array([solution[variable] for variable in variables])

    def on_event(data: Any) -> Any:
        nonlocal best_bound
        if data.event == mathopt.Event.MIP_SOLUTION:
            values = values_of(data.solution)
            send(Incumbent(values, form.objectives(values).item(0)))
        elif not caveat and data.mip_stats.dual_bound > best_bound:
            send(Bound(best_bound := data.mip_stats.dual_bound))
        return mathopt.CallbackResult()

    known = [] if task.start is None else zip(variables, task.start.tolist())
    hint = {variable: value for variable, value in known if not math.isnan(value)}
    run = partial(
        mathopt.solve,
        model,
        mathopt.SolverType.CP_SAT,
        params=mathopt.SolveParameters(cp_sat=_parameters(task)),
        model_params=mathopt.ModelSolveParameters(
            solution_hints=[mathopt.SolutionHint(hint)] if hint else []
        ),
        msg_cb=(lambda lines: print(*lines, sep="\n")) if task.log else None,
        callback_reg=mathopt.CallbackRegistration({mathopt.Event.MIP_SOLUTION, mathopt.Event.MIP}),
        cb=on_event,
    )
    try:
        result = run()
    except AttributeError as error:  # OR-Tools 9.15 fails while it translates its own error
        reason = f"it refused the model ({error.__context__ or error})"
        return Outcome("unknown", message="; ".join(filter(None, (caveat, reason))))
    ended = result.termination.reason
    bound = -math.inf if caveat else result.termination.objective_bounds.dual_bound
    if result.has_primal_feasible_solution():
        values = values_of(result.variable_values())
        is_proved = ended == mathopt.TerminationReason.OPTIMAL and not caveat
        cost = form.objectives(values).item(0)
        return Outcome("optimal" if is_proved else "feasible", values, cost, bound, message=caveat)
    if ended == mathopt.TerminationReason.INFEASIBLE and not caveat:
        return Outcome("infeasible")
    if ended == mathopt.TerminationReason.OTHER_ERROR:
        raise RuntimeError(result.termination.detail)
    return Outcome("unknown", bound=bound, message=caveat)


def _caveat(form: LinearForm) -> str:
    """Return the reason why CP-SAT's model may lack solutions of the form, if there is one."""
    if form.continuous.any():
        return "CP-SAT has to scale the continuous variables to integers, so it proves nothing"
    if max(abs(form.lower).max(), abs(form.upper).max()) > LARGEST_BOUND:
        return f"CP-SAT has to bound every variable by {LARGEST_BOUND:,.0f}, so it proves nothing"
    return ""


def _as_proto(form: LinearForm) -> Any:
    """Return the form as MathOpt's message, which is filled much faster than its model."""
    from ortools.math_opt import model_pb2

    proto, matrix = model_pb2.ModelProto(), form.matrix.sorted_indices()
    for part, lower, upper in (
        (proto.variables, form.lower, form.upper),
        (proto.linear_constraints, form.row_lower, form.row_upper),
    ):
        part.ids.extend(range(len(lower)))
        part.lower_bounds.extend(lower.tolist())
        part.upper_bounds.extend(upper.tolist())
    proto.variables.integers.extend(form.integer.tolist())
    proto.linear_constraint_matrix.row_ids.extend(form.entry_rows.tolist())
    proto.linear_constraint_matrix.column_ids.extend(matrix.indices.tolist())
    proto.linear_constraint_matrix.coefficients.extend(matrix.data.tolist())
    costly = np.flatnonzero(form.costs[0])
    proto.objective.linear_coefficients.ids.extend(costly.tolist())
    proto.objective.linear_coefficients.values.extend(form.costs[0, costly].tolist())
    proto.objective.offset = float(form.offsets[0])
    return proto


def _parameters(task: Task) -> Any:
    """Return the options as CP-SAT's own message, which refuses a wrong name or value."""
    from ortools.sat import sat_parameters_pb2

    names = sat_parameters_pb2.SatParameters.DESCRIPTOR.fields_by_name
    for name in task.options.keys() - names.keys():
        raise ValueError(unknown("CP-SAT option", name, names))
    ours = {
        "max_time_in_seconds": max(0, task.deadline - time.perf_counter()),
        "catch_sigint_signal": False,
        "mip_max_bound": LARGEST_BOUND * (GRID_POINTS if task.form.continuous.any() else 1),
        "mip_var_scaling": GRID_POINTS,
    }
    return sat_parameters_pb2.SatParameters(**ours | task.options)
