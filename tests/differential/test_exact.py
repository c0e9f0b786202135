"""`exact` against enumeration. WASTEOPT_TRIALS sets how many models of each kind are drawn."""

import os

import built_in
import own_models
import pytest

TRIALS = int(os.environ.get("WASTEOPT_TRIALS", "5"))


def unproved(trial, *kind):
    """The seeds whose answer was true but not proved. A false one fails, naming its seed."""
    seeds = []
    for seed in range(TRIALS):
        try:
            seeds += [] if trial(seed, *kind) else [seed]
        except AssertionError as error:
            raise AssertionError(f"seed {seed}") from error
    print(f"{kind}: {TRIALS} models, {len(seeds)} unproved")
    return seeds


@pytest.mark.parametrize("disguise", own_models.DISGUISES)
@pytest.mark.parametrize("goals", [1, 2, 3])
def test_own_models(goals, disguise):
    seeds = unproved(own_models.trial, goals, disguise)
    assert len(seeds) < (0.05 if disguise == "wide" else 0.01) * TRIALS, seeds


@pytest.mark.parametrize("disguise", own_models.DISGUISES)
def test_memetic_claims_nothing_false(disguise):
    unproved(own_models.trial, 1, disguise, "memetic", {"iterations": 3})


@pytest.mark.parametrize("problem", built_in.PROBLEMS)
def test_built_in_problems(problem):
    seeds = unproved(built_in.trial, problem)
    assert len(seeds) < 0.01 * TRIALS, seeds
