"""The linear form that stands for a nonlinear one wherever only a matrix is understood."""

from dataclasses import replace

import numpy as np

from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.forms.scaling import rescaled
from wasteopt.heuristics.custom.nonlinear.cuts import CutPool
from wasteopt.heuristics.custom.nonlinear.lifting import Lifted
from wasteopt.heuristics.custom.nonlinear.params import DEFAULTS

TRACE = 1e-9
"""The coefficient that keeps a column in a row although its slope there is zero."""


def outer_approximation(pool: CutPool) -> LinearForm:
    """Return the linear rows and the pool's cuts, with each nonconvex term's tangent at the centre.

    Those tangents could cut off solutions, so their rows lose their bounds, unless they only define
    a cost. They still make a term's columns neighbours in the constraint graph.
    """
    lifted = pool.cuts.lifted
    form, terms, placement = lifted.linear, lifted.nonconvex, lifted.nonconvex_placement
    intercepts, slopes = terms.tangents(lifted.centre, lifted.centre)
    entries = placement @ terms.jacobian(np.where(slopes == 0, TRACE, slopes), len(form.lower))
    is_dropped = (np.diff(placement.indptr) > 0) & ~lifted.defining_rows
    shifts = placement @ np.nan_to_num(intercepts)
    linearised = replace(
        form,
        matrix=form.matrix + entries,
        row_lower=np.where(is_dropped, -np.inf, form.row_lower - shifts),
        row_upper=np.where(is_dropped, np.inf, form.row_upper - shifts),
    )
    return pool.added_to(linearised)


def convex_approximation(form: LinearForm) -> LinearForm | None:
    """Return a form's outer approximation in its own units, or None if a term is not convex.

    Its first columns are the form's.
    """
    lifted = Lifted(form)
    if lifted.nonconvex:
        return None
    linear = CutPool(lifted, replace(DEFAULTS, most_cuts=DEFAULTS.fixed_cuts)).added_to(
        lifted.linear
    )
    units = np.pad(lifted.units, (0, len(linear.lower) - len(lifted.units)), constant_values=1)
    linear = rescaled(linear, 1 / units, np.ones(len(linear.row_lower)))
    return replace(linear, costs=linear.costs / lifted.weight)
