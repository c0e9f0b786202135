"""Choose where to look for the next point of a front of two objectives, so that it is even."""

import math

import numpy as np

from wasteopt.core.arrays import Floats

NARROWEST = 1 / 64
"""A gap that is narrower than this, as a share of the front's length, is not worth aiming at."""
ROUNDING = 1e-4
"""A cap that is within this share of a gap from the point above it is the one that found it."""


def cap_in_widest_gap(
    front: Floats, tried: list[float], wanted: int, is_whole: bool
) -> float | None:
    """Return a cap on the first objective, or None if the front has enough points or no gap left.

    `front` has a row for each non-dominated point. A cap in `tried` that lies inside a gap found
    nothing there, so only the part above it remains. The cap leaves room for a whole number of even
    spaces on each side of it, when the front is to have `wanted` points. `is_whole` says that
    the first objective takes only whole values.
    """
    if not 2 <= len(front) < wanted:
        return None
    front = front[front[:, 0].argsort()]
    lengths = np.hypot(*(np.diff(front, axis=0) / np.ptp(front, axis=0)).T)
    lengths /= lengths.sum()
    below, above = front[:-1, 0], front[1:, 0]
    caps = np.array(tried)[:, None]
    is_inside = (below <= caps) & (caps < above - ROUNDING * (above - below))
    lows = np.where(is_inside, caps, below).max(axis=0)
    remaining = (
        lengths * (above - lows) / (above - below) * (above - lows > (1.5 if is_whole else 0))
    )
    gap = int(remaining.argmax())
    if remaining[gap] < min(NARROWEST, 0.5 / wanted):
        return None
    spaces = max(2, round(remaining[gap] * (wanted - 1)))
    cap = float(lows[gap] + (above[gap] - lows[gap]) * (spaces // 2) / spaces)
    return max(math.floor(cap), lows[gap] + 1) if is_whole else cap
