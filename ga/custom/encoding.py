"""Decide what a solver evolves on a user's model: a structure, the integer columns, or all."""

from dataclasses import replace

import numpy as np

from wasteopt.core.algebra.formulas import has_steps_in
from wasteopt.core.contract import Budget
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.heuristics.structure.detection.products import is_polynomial_in_binaries
from wasteopt.heuristics.structure.detection.structure import Structure, detect


def suits_local_solves(form: LinearForm) -> bool:
    """Say whether a nonlinear form's continuous columns are solved for, and need no real genes.

    That takes some integer decisions, and no step in a continuous column, which a tangent cannot
    see. A front also takes a linear row on a continuous column. Without one, real genes are rarely
    infeasible, and they reach the concave parts of a front, which weighted sums do not.
    """
    if not form.nonlinear or not (form.integer & (form.lower < form.upper)).any():
        return False
    formulas = (*form.nonlinear_costs.values(), *form.nonlinear_rows.values())
    if any(has_steps_in(formula, form.continuous) for formula in formulas):
        return False
    if len(form.costs) == 1 or not form.continuous.any():
        return True
    return bool(form.continuous[form.linear_rows().matrix.indices].any())


def needs_real_genes(form: LinearForm, declares_genome: bool) -> bool:
    """Say whether `memetic` gives a gene to every variable that no equality defines."""
    return form.nonlinear and (declares_genome or not suits_local_solves(form))


def structure_of(form: LinearForm, budget: Budget) -> Structure | None:
    """Return a form's structure. With convex terms, it is that of their outer approximation."""
    if not form.nonlinear or is_polynomial_in_binaries(form):
        return detect(form, budget)
    if len(form.costs) > 1 or not suits_local_solves(form) or not np.any(form.upper == 1):
        return None
    from wasteopt.heuristics.custom.nonlinear.approximation import convex_approximation

    approximation = convex_approximation(form)
    structure = detect(approximation, budget) if approximation else None
    if structure is None or structure.is_plain:
        return None
    return replace(structure, is_approximate=True)


def structure_for_memetic(form: LinearForm, budget: Budget) -> Structure | None:
    """Return the structure that `memetic` anneals, if any."""
    structure = structure_of(form, budget)
    return structure if structure and suits_memetic(structure, form) else None


def structure_for_ga(form: LinearForm, budget: Budget) -> Structure | None:
    """Return the structure whose chromosome `sga`, `nsga2` and `nsga3` evolve, if any."""
    structure = structure_of(form, budget)
    return structure if structure and suits_ga(structure, form) else None


def suits_memetic(structure: Structure, form: LinearForm) -> bool:
    """Say whether `memetic` should anneal this structure.

    A linear model that is mostly free bits is left to the search on the matrix, whose Feasibility
    Jump already flips them.
    """
    return form.nonlinear or not structure.is_plain


def suits_ga(structure: Structure, form: LinearForm) -> bool:
    """Say whether `sga`, `nsga2` and `nsga3` should evolve this structure's chromosome.

    The front of a linear model uses it only for sequencing. Otherwise its sub-MIPs do better.
    """
    suits_front = (structure.is_sequencing or form.nonlinear) and structure.derivation.is_optimal
    return suits_memetic(structure, form) and (len(form.costs) == 1 or suits_front)
