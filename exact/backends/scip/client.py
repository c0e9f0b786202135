"""Have SCIP solve a nonlinear form in the child process.

What comes back is SCIP's own word, and `exact.nonlinear.global_optimum` decides what that proves.
"""

import math
from dataclasses import replace

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Budget
from wasteopt.exact.backends import process
from wasteopt.exact.backends.messages import Bound, Call, Incumbent
from wasteopt.exact.backends.scip.messages import (
    Problem,
    Settings,
    Translation,
    UntranslatedError,
    Verdict,
)
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.request import Observer

MODULE = f"{__package__}.nonlinear"


def start() -> None:
    """Start the process and load SCIP, unless that has been done."""
    process.call(Call(MODULE, "load"), Budget())


def translate(form: LinearForm, relaxed: bool, budget: Budget) -> Translation:
    """Give SCIP a form, for `solve` to solve once."""
    cause = "the time limit was reached"
    if not budget.expired:
        names = list(map(str, form.constraints))
        problem = Problem(replace(form, model=None, variables=(), constraints=names), relaxed)
        try:
            translation: Translation = process.call(Call(MODULE, "translate", (problem,)), budget)
            return translation
        except (process.LostError, RuntimeError) as error:
            cause = str(error)
    raise UntranslatedError(f"the model could not be given to SCIP: {cause}")


def solve(settings: Settings, budget: Budget, observer: Observer) -> Verdict:
    """Solve the form that was last translated."""
    latest: list[Floats] = []

    def on_message(message: Incumbent | Bound) -> None:
        if isinstance(message, Bound):
            observer.bounded(message.cost)
        else:
            latest[:] = [message.values]
            observer.found(message.cost, message.values)

    call = Call(MODULE, "solve", (settings, budget.deadline), settings.log)
    try:
        verdict: Verdict = process.call(call, budget, on_message)
        return verdict
    except (process.LostError, RuntimeError) as error:
        process.stop()
        return Verdict("timelimit" if budget.expired else str(error), latest, -math.inf)
