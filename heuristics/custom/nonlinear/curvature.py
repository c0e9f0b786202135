"""Judge from random samples which terms are convex.

A convex function lies above each of its tangents. Sampling can miss a small region where it does
not, so the verdict may guide a search, but never enters a proof.
"""

import numpy as np

from wasteopt.core.arrays import Flags, Floats
from wasteopt.heuristics.custom.nonlinear.terms import Terms

MOST_SAMPLES, FEWEST_SAMPLES, SAMPLED_ENTRIES = 60, 12, 300_000
"""The points at which tangents are taken. There are fewer if the terms have many entries."""
COMPARISONS = 4
"""The points with which each tangent is compared."""


def seem_convex(terms: Terms, lower: Floats, upper: Floats, centre: Floats) -> Flags:
    """Return whether each term stayed above its tangents, within these finite bounds."""
    rng, is_convex = np.random.default_rng(0), np.ones(len(terms), dtype=bool)
    comparisons = np.zeros(len(terms))
    samples = min(MOST_SAMPLES, max(FEWEST_SAMPLES, SAMPLED_ENTRIES // max(1, len(terms.columns))))

    def draw() -> Floats:
        """Draw a point. Its distances from the centre or a bound are of every order of size."""
        origin = (lower, centre, upper)[rng.integers(3)]
        target = rng.uniform(lower, upper)
        return np.asarray(origin + (target - origin) * 10.0 ** rng.choice((0, 0, -1, -2, -3)))

    for _ in range(samples):
        touching = draw()
        tangents = terms.tangents(touching, touching)
        for share in np.logspace(-2, 0, COMPARISONS):
            other = touching + share * (draw() - touching)
            rises, values = tangents.slopes * other[terms.columns], terms.values(other)
            gaps = values - tangents.intercepts - terms.by_term(rises)
            rounding = 1e-11 * (abs(values) + abs(tangents.intercepts) + terms.by_term(abs(rises)))
            is_convex &= ~(gaps < -rounding)
            comparisons += np.isfinite(gaps)
    return is_convex & (comparisons > 0)
