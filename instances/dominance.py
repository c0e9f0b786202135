"""Dominance between points of two objectives, both minimised."""

import numpy as np

from wasteopt.instances.arrays import Floats


def nondominated(points: Floats) -> list[int]:
    """The points that no other equals or beats in both, in order of the first objective."""
    slack = 1e-9 * np.maximum(abs(points).max(axis=0, initial=0), 1e-9)
    kept: list[int] = []
    for point in np.lexsort(points.T[::-1]).tolist():
        if kept and points[point, 1] >= points[kept[-1], 1] - slack[1]:
            continue
        if kept and points[point, 0] <= points[kept[-1], 0] + slack[0]:
            kept.pop()
        kept.append(point)
    return kept
