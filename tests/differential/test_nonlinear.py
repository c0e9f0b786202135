"""Nonlinear and disjunctive models against enumeration."""

import nonlinear_models
import pytest
from trials import TRIALS, unproved

from wasteopt.exact.nonlinear import sampling

KINDS = pytest.mark.parametrize("disjunctive", [False, True], ids=["plain", "disjunctive"])
DISGUISES = pytest.mark.parametrize("disguise", nonlinear_models.DISGUISES)


@pytest.fixture(params=["as usual", "never enumerated"])
def exact_method(request, monkeypatch):
    """Models of integers alone are small enough to enumerate, and would never reach SCIP."""
    if request.param == "never enumerated":
        monkeypatch.setattr(sampling, "MOST_ENUMERATED", 1)


@KINDS
@DISGUISES
@pytest.mark.slow
def test_functions_that_are_defined_everywhere_get_proofs(exact_method, disjunctive, disguise):
    seeds = unproved(nonlinear_models.trial, False, disjunctive, disguise)
    assert len(seeds) <= 0.05 * TRIALS, seeds


@KINDS
@DISGUISES
@pytest.mark.slow
def test_poles_and_roots_give_no_false_proof(exact_method, disjunctive, disguise):
    unproved(nonlinear_models.trial, True, disjunctive, disguise)


@KINDS
@pytest.mark.parametrize(
    ("solver", "params"),
    [
        ("sga", {"generations": 5}),
        ("nsga2", {"generations": 2}),
        ("memetic", {"iterations": 2}),
        ("auto", {"iterations": 2}),
    ],
)
def test_the_searches_give_only_checked_solutions(disjunctive, solver, params):
    unproved(nonlinear_models.trial, True, disjunctive, "rescaled", solver, params)


@KINDS
@DISGUISES
@pytest.mark.parametrize(
    ("solver", "params"), [("memetic", {"iterations": 6}), ("sga", {"generations": 10})]
)
@pytest.mark.slow
def test_the_searches_mostly_reach_the_optimum(disjunctive, disguise, solver, params):
    """They are heuristics, these models are not convex, and the runs are very short."""
    seeds = unproved(nonlinear_models.trial, False, disjunctive, disguise, solver, params)
    assert len(seeds) <= (0.2 if solver == "memetic" else 0.6) * TRIALS, seeds


@pytest.mark.parametrize(("seed", "disguise"), [(3, "rescaled"), (18, "shifted")])
def test_a_big_m_does_not_loosen_a_disjuncts_tolerance(seed, disguise):
    """In these models the optimum lies on a nonlinear row whose M is far above its bound."""
    assert nonlinear_models.trial(seed, False, True, disguise, "memetic", {"iterations": 6})
