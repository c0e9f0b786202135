"""Morris's elementary effects and Sobol's variance-based indices, through SALib.

See Morris, "Factorial sampling plans for preliminary computational experiments", and Saltelli et
al., "Variance based sensitivity analysis of model output". Every design here is in the unit cube.
"""

import warnings
from importlib.util import find_spec
from typing import Any

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError

MORRIS_LEVELS = 4
BOOTSTRAP_SEED = 1
COLUMNS = {
    "morris": ("mu_star", "mu_star_low", "mu_star_high", "sigma", "mu"),
    "sobol": (
        *("first_order", "first_order_low", "first_order_high"),
        *("total_order", "total_order_low", "total_order_high"),
    ),
}
"""What `indices` gives for each method. `_low` and `_high` end a 95% bootstrap interval."""


def size_of(method: str, factors: int, samples: int) -> int:
    """Return how many points a design has."""
    return samples * (factors + (1 if method == "morris" else 2))


def sample(method: str, factors: int, samples: int, seed: int) -> Floats:
    """Return the points of a design, as rows."""
    if find_spec("SALib") is None:
        raise InputError(f'{method} needs the sensitivity extra: pip install ".[sensitivity]"')
    from SALib.sample import morris, sobol

    with warnings.catch_warnings(action="ignore"):  # that `samples` is no power of two
        if method == "morris":
            return np.asarray(morris.sample(_problem(factors), samples, MORRIS_LEVELS, seed=seed))
        return np.asarray(
            sobol.sample(_problem(factors), samples, calc_second_order=False, seed=seed)
        )


def indices(method: str, points: Floats, outputs: Floats) -> dict[str, Floats]:
    """Return each of the method's `COLUMNS`, with a value for each factor.

    They are NaN if any point has no output, since both methods need the whole design.
    """
    from SALib.analyze import morris, sobol

    problem = _problem(points.shape[1])
    if np.isnan(outputs).any() or np.ptp(outputs) == 0:
        return dict.fromkeys(COLUMNS[method], np.full(points.shape[1], 0 * outputs.sum() + 0.0))
    with warnings.catch_warnings(action="ignore"):  # that a resample is constant
        if method == "morris":
            found = morris.analyze(
                problem, points, outputs, num_levels=MORRIS_LEVELS, seed=BOOTSTRAP_SEED
            )
            columns = [*_interval(found, "mu_star"), found["sigma"], found["mu"]]
        else:
            found = sobol.analyze(problem, outputs, calc_second_order=False, seed=BOOTSTRAP_SEED)
            columns = [*_interval(found, "S1"), *_interval(found, "ST")]
    return {name: np.asarray(column, float) for name, column in zip(COLUMNS[method], columns)}


def _interval(found: Any, name: str) -> list[Floats]:
    """Return an estimate, and the two ends of its interval."""
    value, margin = np.asarray(found[name], float), np.asarray(found[f"{name}_conf"], float)
    return [value, value - margin, value + margin]


def _problem(factors: int) -> dict[str, Any]:
    names = [f"x{number}" for number in range(factors)]
    return {"num_vars": factors, "names": names, "bounds": [[0.0, 1.0]] * factors}
