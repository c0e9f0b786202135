"""A short large neighbourhood search from scratch, for a caller that wants one good solution."""

from collections.abc import Sequence
from dataclasses import replace

from wasteopt.core.arrays import Floats
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.heuristics.custom.lns import Lns
from wasteopt.heuristics.custom.move_budget import MoveBudget
from wasteopt.heuristics.custom.nonlinear.lifting import Lifted
from wasteopt.heuristics.custom.nonlinear.points import NonlinearPoints
from wasteopt.heuristics.custom.params import DEFAULTS, LnsParams
from wasteopt.heuristics.custom.points import Points


def short_search(
    form: LinearForm,
    move_budget: MoveBudget,
    patience: int,
    known: Sequence[Floats] = (),
    params: LnsParams = DEFAULTS,
) -> Floats | None:
    """Return a good solution of a form with one objective, or None if none is found.

    The search starts from the `known` solutions and its own first ones. It ends after `patience`
    failed moves in a row, or with the first feasible solution if the form has no objective.
    """
    lifted = Lifted(form) if form.nonlinear else None
    points = (
        NonlinearPoints(lifted, move_budget, replace(params.nonlinear, use_scip=False))
        if lifted
        else Points(form, move_budget.budget.seed)
    )
    search, has_objective = (
        Lns(points, move_budget, params),
        form.costs.any() or form.nonlinear_costs,
    )
    for values in known:
        points.rate(lifted.nearest(values) if lifted else values)
    point, failures = search.construct(), 0
    while failures < patience and (has_objective or point.violation):
        if move_budget.budget.expired or search.exhausted:
            break
        point, before = search.step(point), point
        failures = 0 if point.gain_over(before) else failures + 1
    if search.incumbent.violation and not search.exhausted:
        search.ask_backend(1)
    if search.incumbent.violation:
        return None
    return lifted.restored(search.incumbent.values) if lifted else search.incumbent.values
