"""Dominance between points, with every objective minimised."""

import numpy as np

from wasteopt.core.arrays import Floats, Ints


def nondominated(points: Floats, slack: Floats | float | None = None) -> list[int]:
    """The points that no other equals or beats in every objective, in order of the first.

    Values within `slack` of each other are equal. By default that is just the noise of rounding.
    """
    if not len(points):
        return []
    if slack is None:
        slack = 1e-11 * np.ptp(points, axis=0) + 2e-14 * abs(points).max(axis=0)
    slacks = np.broadcast_to(slack, points.shape[1])
    ranks = np.column_stack(
        [_ranks(values, tolerance) for values, tolerance in zip(points.T, slacks)]
    )
    order = np.lexsort(ranks.T[::-1])
    if points.shape[1] == 2:
        second = ranks[order, 1]
        best_before = np.minimum.accumulate(np.append(len(points), second[:-1]))
        return list(order[second < best_before].tolist())
    distinct = order[np.diff(ranks[order], axis=0, prepend=-1).any(axis=1)]
    if points.shape[1] == 1:
        return [int(distinct[0])]
    import moocore

    return list(distinct[moocore.is_nondominated(ranks[distinct])].tolist())


def _ranks(values: Floats, slack: float) -> Floats:
    """Each value's rank, which neighbours within the slack share."""
    order = np.argsort(values, kind="stable")
    ranks = np.empty(len(values))
    ranks[order] = np.cumsum(np.diff(values[order], prepend=values[order[0]]) > slack)
    return ranks


def well_spread(points: Floats, count: int) -> Ints:
    """Return the indices of `count` well spread points, by farthest-point sampling.

    The best point in each objective is chosen first. Each later choice is the point farthest from
    all those already chosen, with every objective scaled by its range.
    """
    scaled = points / np.maximum(np.ptp(points, axis=0), 1e-300)
    extremes = list(dict.fromkeys(points.argmin(axis=0).tolist()))
    distances, chosen = np.full(len(points), np.inf), []
    for step in range(count):
        chosen.append(extremes[step] if step < len(extremes) else int(distances.argmax()))
        np.minimum(distances, ((scaled - scaled[chosen[-1]]) ** 2).sum(axis=1), out=distances)
    return np.unique(chosen)
