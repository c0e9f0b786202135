"""Solve a nonlinear form with a back end that is called through Pyomo, such as Ipopt or Gurobi."""

from dataclasses import replace

import numpy as np

from wasteopt.exact.backends.protocol import Backend
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.forms.propagation import propagated
from wasteopt.exact.nonlinear import sampling
from wasteopt.exact.nonlinear.global_optimum import PROOF_GAP
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.request import Request


def solve(form: LinearForm, backend: Backend, request: Request) -> Outcome:
    """Check the back end's solution, and believe a global solver's bound unless it is contradicted.

    A local solver needs a point at which the functions are defined. Without a warm start, it is
    given the best of some random points if one is feasible.
    """
    form = form.sized()
    sampled = sampling.best_point(form, sampling.random_points(propagated(form)), strict=True)
    is_local = backend.capabilities.is_local
    if is_local and request.start is None:
        request = replace(request, start=sampled.values)
    raw = backend.solve(form, request)
    found = _checked(form, raw)
    if is_local:
        ending = "optimum is local" if raw.status == "optimal" else "search is local"
        message = raw.message or f"{backend.title}'s {ending}, so it proves nothing"
        return replace(
            found, status="error" if raw.status == "error" else found.status, message=message
        )
    if found.values is None:
        is_believed = raw.status == "error" or (
            raw.status == "infeasible" and sampled.values is None
        )
        return raw if is_believed else replace(found, message=raw.message)
    slack = PROOF_GAP * (0.2 * abs(found.objective) + min(1, sampling.variations(form)[0]))
    if raw.bound > min(found.objective, sampled.objective) + slack:
        message = f"a known solution contradicts {backend.title}'s verdict, which is not a proof"
        return replace(found, message=message)
    if found.objective - raw.bound <= slack:
        return replace(found, status="optimal", bound=found.objective)
    return replace(found, bound=raw.bound)


def _checked(form: LinearForm, raw: Outcome) -> Outcome:
    """Return the back end's solution if it holds, or else a point beside it that does."""
    if raw.values is None:
        return Outcome("unknown")
    values = np.clip(np.where(form.integer, raw.values.round(), raw.values), form.lower, form.upper)
    found = sampling.best_point(form, values[:, None])
    if found.values is None:
        return sampling.best_point(form, sampling.points_near(form, values))
    return found
