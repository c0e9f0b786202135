"""Divide a town into convex territories, and move their borders to fit a plan.

The territories are the cells of a power diagram, which is what a linear classifier of the positions
gives. So they are convex, and do not overlap.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.spatial import cKDTree
from scipy.special import log_softmax

from wasteopt.core.arrays import Floats, Ints
from wasteopt.instances.routing.planning.territories import task_positions
from wasteopt.instances.routing.tasks import Tasks

RIDGE = 1e-4
"""The weight that keeps the classifier finite when the territories are separable."""
FITTING_STEPS = 60


class Borders:
    """The territories of one instance. A task's label is the number of its territory."""

    def __init__(self, tasks: Tasks, count: int) -> None:
        xy, positions = task_positions(tasks.data), tasks.data.travel.positions
        assert xy is not None and positions
        stretch = np.cos(np.radians(xy[:, 1].mean())) if positions.geographic else 1
        xy = (xy - xy.mean(axis=0)) * [stretch, 1]
        self.points, self.count = xy[tasks.origin] / (xy.std() or 1), count
        distinct = np.unique(self.points, axis=0)
        gaps = cKDTree(distinct).query(distinct, [2])[0]
        self.spacing = float(np.median(gaps)) if len(distinct) > 1 else 1.0
        """The typical distance from a task to its nearest neighbour."""
        loads = tasks.demand / (tasks.demand.mean() or 1)
        self.work = 1 + loads + tasks.time / (tasks.time.mean() or 1)
        """A rough measure of each task's share of a day."""

    def divided(self, rng: np.random.Generator) -> Ints:
        """Return labels from recursive straight cuts at random angles, into parts of even work."""
        labels = np.zeros(len(self.points), dtype=int)

        def cut(members: Ints, first: int, count: int) -> None:
            if count == 1 or not len(members):
                labels[members] = first
                return
            angle, some = (
                rng.uniform(0, 2 * np.pi),
                int(rng.choice([count // 2, max(1, count // 3)])),
            )
            members = members[np.argsort(self.points[members] @ [np.cos(angle), np.sin(angle)])]
            work = self.work[members].cumsum()
            border = np.searchsorted(work, work[-1] * some / count, side="right")
            cut(members[:border], first, some)
            cut(members[border:], first + some, count - some)

        cut(np.arange(len(labels)), 0, self.count)
        return labels

    def _centres(self, tasks: Ints, labels: Ints) -> Floats:
        is_own = labels[:, None] == np.arange(self.count)
        return np.asarray(self.points[tasks].T @ is_own / np.maximum(is_own.sum(axis=0), 1))

    def inertia(self, tasks: Ints, labels: Ints) -> Floats:
        """Return each task's squared distance from each territory's centre, as k-means has it.

        Its unit is the mean that round territories of an evenly settled town would have.
        """
        offsets = self.points[:, :, None] - self._centres(tasks, labels)
        return np.asarray((offsets**2).sum(axis=1) * self.count / 2)

    def distances_outside(self, tasks: Ints, labels: Ints) -> Floats:
        """Fit the borders to these labels. Return how far each task is outside each territory.

        The fit is a multinomial logistic regression, and the distances are in units of `spacing`.
        """
        features = np.column_stack([self.points, np.ones(len(self.points))])
        given, is_own = features[tasks], labels[:, None] == np.arange(self.count)

        def loss(flat: Floats) -> tuple[float, Floats]:
            logs = log_softmax(given @ flat.reshape(3, -1), axis=1)
            slope = (given.T @ (np.exp(logs) - is_own)).ravel()
            return RIDGE * flat @ flat - logs[is_own].sum(), 2 * RIDGE * flat + slope

        centres = self._centres(tasks, labels)
        voronoi = np.vstack([2 * centres, -(centres**2).sum(axis=0)]).ravel() * self.count
        weights = minimize(
            loss, voronoi, jac=True, method="L-BFGS-B", options={"maxiter": FITTING_STEPS}
        ).x.reshape(3, -1)
        scores, outside = features @ weights, np.zeros((len(features), self.count))
        for other in range(self.count):
            steepness = np.maximum(np.hypot(*(weights[:2] - weights[:2, [other]])), 1e-9)
            outside = np.maximum(outside, (scores[:, [other]] - scores) / steepness)
        return outside / self.spacing
