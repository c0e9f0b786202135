"""Small MIPs cut from a form, for a search to steer by. They prove nothing."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from wasteopt.core.arrays import Flags, Floats
from wasteopt.core.contract import Budget
from wasteopt.exact.backends import highs_options
from wasteopt.exact.backends.catalogue import backend_named
from wasteopt.exact.forms.elastic import with_slacks
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.forms.scaling import Reduced
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.request import HIGHS, Request

QUICK = {
    **highs_options.LEAN,
    "mip_rel_gap": 1e-6,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
}
"""A part is worth a fraction of a second, which is better spent on branching than on cuts."""


def solve_sub_mip(
    form: LinearForm,
    values: Floats,
    free: Flags,
    budget: Budget,
    options: Mapping[str, Any] = {},
    backend: str = HIGHS,
) -> Outcome:
    """The best values for the free columns, with the others as they are. `values` is the start."""
    part = Reduced.of(form.fixed(~free, values[~free]))
    if not len(part.columns):
        return Outcome("optimal", values)
    request = Request(budget, backend, QUICK | dict(options), values[part.columns])
    found = steering_solve(part.form, request)
    return found if found.values is None else replace(found, values=part.expanded(found.values))


def steering_solve(form: LinearForm, request: Request) -> Outcome:
    """Return a back end's own word on a form. A search's LPs always go to HiGHS."""
    backend = backend_named(request.backend if form.integer.any() else HIGHS)
    return (backend if backend.capabilities.integers else backend_named(HIGHS)).solve(form, request)


def elastic_at(form: LinearForm, values: Floats, weights: Floats) -> tuple[LinearForm, Floats]:
    """Return an elastic form that these values satisfy, and the values extended to it.

    Each row that the values break gains a slack, and the cost is the weighted sum of the slacks.
    """
    activities = form.bodies(values)
    violations = np.clip(activities, form.row_lower, form.row_upper) - activities
    rows = np.flatnonzero(abs(violations) > form.tolerance.safe)
    elastic = with_slacks(form, rows, np.sign(violations[rows]), weights[rows])
    return elastic, np.append(values, abs(violations[rows]))
