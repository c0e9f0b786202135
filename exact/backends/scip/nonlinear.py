"""Translate a nonlinear form for SCIP, and then solve it. This runs in the child process."""

from typing import Any

import numpy as np
import pyscipopt

from wasteopt.core.arrays import Floats
from wasteopt.exact.backends.messages import Send
from wasteopt.exact.backends.scip import running
from wasteopt.exact.backends.scip.messages import Problem, Settings, Translation, Verdict
from wasteopt.exact.backends.scip.translation import ScipModel, translated

SOLUTIONS_READ = 5

_translated: list[ScipModel] = []
"""The model that was last translated, until it is solved."""


def load(send: Send) -> None:
    """Do nothing. A call makes the child import this module."""


def translate(send: Send, problem: Problem) -> Translation:
    stated, translation = translated(problem)
    _translated[:] = [stated]
    return translation


def solve(send: Send, settings: Settings, deadline: float) -> Verdict:
    """Solve the model that was last translated."""
    stated = _translated.pop()
    model = stated.model
    if not settings.presolve:
        model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    options = {
        "limits/gap": settings.relative_gap,
        "limits/absgap": max(settings.absolute_gap / stated.objective_unit, 1e-9),
        "numerics/feastol": settings.tolerance,
        "misc/usesymmetry": 0,  # its detection crashes on some models of a few variables
    }
    running.configure(model, options | settings.options, deadline, settings.log)
    if settings.start is not None:
        running.start_from(model, stated.columns, settings.start / stated.units, is_partial=True)

    def values_of(solution: Any) -> Floats:
        scaled = [model.getSolVal(solution, column) for column in stated.columns]
        return np.asarray(np.array(scaled) * stated.units)

    def cost_of(scaled: float) -> float:
        return float(scaled * stated.objective_unit + stated.form.offsets[0])

    running.optimise(model, send, values_of, cost_of, settings.log)
    solutions = list(map(values_of, model.getSols()[:SOLUTIONS_READ]))
    verdict = Verdict(model.getStatus(), solutions, running.bound_of(model, cost_of))
    model.free()
    return verdict
