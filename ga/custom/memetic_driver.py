"""Choose the memetic algorithm for a form, and run it with the exact solver at its side.

The exact solver gives the bound of the LP relaxation, completes a warm start, and decides wherever
there is nothing to search or nothing left to find.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Budget
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.optimum import completed_start, solve_form
from wasteopt.exact.outcome import Outcome, better_of
from wasteopt.exact.params import ExactParams
from wasteopt.ga.custom.memetic import MatrixMemetic
from wasteopt.ga.custom.structured_memetic import StructuredMemetic
from wasteopt.ga.hybrid_solvers import SubMipParams
from wasteopt.heuristics.custom.params import DEFAULTS, LnsParams
from wasteopt.heuristics.structure.detection.structure import Structure

SEQUENCING_BOUND_SHARE = 0.02
"""The share of the time for the LP bound of a sequencing model, which is slow and weak."""


class Searched(NamedTuple):
    """The outcome of a search, with the number of points that it rated, and of different ones."""

    outcome: Outcome
    evaluations: int = 0
    distinct_evaluations: int = 0


def memetic_for(
    form: LinearForm,
    structure: Structure | None,
    params: SubMipParams,
    budget: Budget,
    tuning: LnsParams = DEFAULTS,
) -> MatrixMemetic | StructuredMemetic:
    """Return the algorithm on the form's structure, or on its matrix if it has none."""
    if structure is None:
        return MatrixMemetic(form, params, budget, tuning)
    return StructuredMemetic(form, structure, params, budget, tuning)


def solve(
    form: LinearForm,
    params: SubMipParams,
    budget: Budget,
    tuning: LnsParams = DEFAULTS,
    start: Floats | None = None,
    structure: Structure | None = None,
) -> Searched:
    """Run the algorithm. On a nonlinear form it has no bound, and proves nothing."""
    exact_params = ExactParams(backend=params.backend)
    if not (form.integer & (form.lower < form.upper)).any():
        return Searched(solve_form(form, budget, exact_params))
    memetic, lower_bound = memetic_for(form, structure, params, budget, tuning), -math.inf
    if form.nonlinear:
        given = completed_start(form, start, budget)
        return Searched(better_of(given, memetic.run(budget, start=start)), *memetic.evaluations)
    is_decided = isinstance(memetic, MatrixMemetic) and memetic.presolved.decided
    if is_decided and (exact := solve_form(form, budget, exact_params)).status != "unknown":
        return Searched(exact)
    share = SEQUENCING_BOUND_SHARE if structure and structure.is_sequencing else tuning.bound_share
    if budget.elapsed < share * budget.remaining:  # the search's LP proves nothing
        relaxed = solve_form(form.relaxed(), budget.share(share).untraced())
        if relaxed.status in ("infeasible", "unbounded"):
            return Searched(solve_form(form, budget, exact_params))
        lower_bound = relaxed.bound
    given = completed_start(form, start, budget)
    found = better_of(given, memetic.run(budget, lower_bound, given.values))
    if memetic.exhausted:
        proved = solve_form(form, budget, exact_params, start=found.values)
        if proved.objective <= found.objective or proved.status == "optimal":
            found = replace(proved, bound=max(proved.bound, found.bound))
    return Searched(found, *memetic.evaluations)
