"""The solver `exact` for a user's own model."""

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Answer, Budget
from wasteopt.core.errors import InputError, reject
from wasteopt.exact.conflict import infeasible_answer
from wasteopt.exact.custom.reformulation import Reformulation
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.fronts.epsilon_constraint import solve_front
from wasteopt.exact.nonlinear import dispatch
from wasteopt.exact.optimum import answer_of, or_trivial, solve_form
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.params import FrontParams, Started
from wasteopt.exact.post_optimal import ranging_options, with_duals, with_fixed_duals
from wasteopt.exact.request import CP_SAT
from wasteopt.instances.custom.model import Custom

FIRST_SOLUTION_SHARE = 0.3
"""The most of the time that is spent on a solution whose cost can replace a user's BigM."""


class Params(FrontParams, Started):
    """The parameters of `exact`."""


def validate_run(data: Custom, params: Params) -> None:
    """Raise the faults in the model or in the warm start that would stop a run."""
    _require_solvable(Reformulation.of(data), params)


def warm_up(data: Custom, backend: str) -> None:
    """Start SCIP, if the model is nonlinear and needs it."""
    dispatch.warm_up(LinearForm.of(data.statement().program), backend)


def backend_for(data: Custom, chosen: str) -> str:
    """Return the back end that will solve the model: the chosen one, if it can."""
    form = LinearForm.of(data.statement().program)
    return dispatch.backend_for(form, chosen)


def _require_solvable(reformulation: Reformulation, params: Params) -> None:
    form = reformulation.form
    if params.backend == CP_SAT and form.nonlinear:
        raise InputError(f"backend {CP_SAT} solves only linear models, and this one is nonlinear")
    reject(filter(None, [dispatch.refusal(form, params.backend)]))
    reformulation.encode(params.start)


def solve(data: Custom, params: Params, budget: Budget) -> Answer:
    """Return the optimum or the front, with any duals and ranges, or why there is none."""
    reformulation = Reformulation.of(data, budget)
    _require_solvable(reformulation, params)
    if len(data.objectives) > 1:
        form = dispatch.with_linear_objectives(reformulation.form)
        front = solve_front(form, reformulation.decode, params, budget)
        return _with_conflict(reformulation, front, budget)
    reformulation, first = without_users_big_m(data, reformulation, budget)
    start = reformulation.encode(params.start) if params.start else first
    form = reformulation.form
    outcome = solve_form(form, budget, params, ranging_options(form), start)
    return answered(reformulation, outcome, budget)


def without_users_big_m(
    data: Custom, reformulation: Reformulation, budget: Budget
) -> tuple[Reformulation, Floats | None]:
    """Try to make an exact form of one that rests on a user's BigM. Also return a warm start.

    The cost of any one solution may bound the variables, as a makespan bounds the start times of a
    schedule. Those bounds then give an M that is large enough for every better solution.
    """
    if not reformulation.caveat or reformulation.form.nonlinear:
        return reformulation, None
    options = {"mip_max_improving_sols": 1}
    first = solve_form(reformulation.form, budget.share(FIRST_SOLUTION_SHARE), options=options)
    if first.values is None:
        return reformulation, None
    bounded = Reformulation.of(data, budget, cutoff=first.objective)
    return reformulation if bounded.caveat else bounded, first.values


def answered(reformulation: Reformulation, outcome: Outcome, budget: Budget) -> Answer:
    """Return the outcome for one objective in the model's own terms."""
    form = reformulation.form
    answer = answer_of(or_trivial(outcome, form), form, reformulation.decode)
    if reformulation.as_stated and form.integer.any():
        answer = with_fixed_duals(answer, form, outcome, budget)
    elif reformulation.as_stated:
        answer = with_duals(answer, form, outcome, str, reformulation.statement.stated_bounds)
    return _with_conflict(reformulation, answer, budget)


def _with_conflict(reformulation: Reformulation, answer: Answer, budget: Budget) -> Answer:
    answer = reformulation.qualified(answer)
    if answer.status == "infeasible":
        return infeasible_answer(reformulation.form, budget, bounds=reformulation.as_stated)
    return answer
