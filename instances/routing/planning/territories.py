"""Where the tasks lie, and how far the convex hulls of groups of them overlap."""

from collections.abc import Sequence

import numpy as np

from wasteopt.core.arrays import Floats, Ints
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.streets import ArcRouting

ON_THE_EDGE = 1e-9
"""A point that is within this share of the whole area's width from a hull counts as inside it."""


def task_positions(data: Routing | ArcRouting) -> Floats | None:
    """Return the position of each stop, or of the middle of each street's ends, if they have
    any."""
    if (positions := data.travel.positions) is None:
        return None
    if isinstance(data, Routing):
        return positions.xy[data.places]
    return (
        positions.xy[data.travel.tail[data.links]] + positions.xy[data.travel.head[data.links]]
    ) / 2


def hull_of(points: Floats) -> Floats:
    """Return the corners of the points' convex hull anticlockwise, or none if they have no area."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        return points[ConvexHull(points - points[0]).vertices] if len(points) > 2 else points[:0]
    except QhullError:
        return points[:0]


def intruders(points: Floats, groups: Sequence[Ints]) -> set[int]:
    """Return the members of each group that lie inside the convex hull of another group."""
    if len(groups) < 2:
        return set()
    members, owners = (
        np.concatenate(groups),
        np.repeat(np.arange(len(groups)), list(map(len, groups))),
    )
    order = np.argsort(points[members, 0])
    members, owners = members[order], owners[order]
    (x, y), slack, found = points[members].T, ON_THE_EDGE * np.ptp(points, axis=0).max(), set[int]()
    for number, group in enumerate(groups):
        if not len(corners := hull_of(points[group])):
            continue
        low, high = corners.min(axis=0) - slack, corners.max(axis=0) + slack
        near = slice(*np.searchsorted(x, [low[0], high[0]]))
        others = members[near][
            (owners[near] != number) & (low[1] <= y[near]) & (y[near] <= high[1])
        ]
        edges, offsets = np.roll(corners, -1, axis=0) - corners, points[others, None] - corners
        to_the_left = edges[:, 0] * offsets[..., 1] - edges[:, 1] * offsets[..., 0]
        found.update(others[(to_the_left >= -slack * np.hypot(*edges.T)).all(axis=1)].tolist())
    return found
