"""Cost tables for the route searches, of a whole instance or of a subproblem.

On a road network a table takes a shortest-path search from each place, which can outlast the time
limit. So its progress is timed, and a subproblem's table is computed only on the nearby roads.
"""

import time
from dataclasses import replace
from functools import cached_property

import numpy as np

from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.contract import Budget
from wasteopt.heuristics.routing.settings import CitySettings
from wasteopt.heuristics.routing.spatial.clusters import clusters, coordinates, kd_tree_order
from wasteopt.instances.routing.roads.network import TIE_BREAK, Network, PathTimes
from wasteopt.instances.routing.tasks import Routed, Tasks

SMALL_WORK = 3_000_000
"""A number of places times vertices for which shortest paths are quick to compute.

It sizes the batches between looks at the clock, and the tables that are made in one batch.
"""
PROHIBITIVE = 1000
"""The cost given to a leg that was not computed, in round trips to the farthest place."""
MAX_VERTICES_PER_PLACE = 20
"""The most road vertices that are searched around a region, for each of the region's places."""


class OutOfTimeError(Exception):
    """Raised when a computation is on course to take longer than the time that is left."""


class RoadTables:
    """A maker of cost tables for subsets of some places on a road network.

    The costs from and to the `bases`, which are the depots and tips, are computed once for all.
    """

    def __init__(self, network: Network, places: Ints, bases: Ints) -> None:
        self.graph, self.bases = network.graph, bases
        sources, targets, beyond = network.place_vertices
        self.sources, self.targets, self.beyond = sources[places], targets[places], beyond[places]
        self.rows = [self.graph.costs_from(vertex)[self.targets] for vertex in self.sources[bases]]
        self.columns = [self.graph.costs_from(v, True)[self.sources] for v in self.targets[bases]]

    def table(self, kept: Ints, near: Flags | None, budget: Budget, dtype: type) -> Floats:
        """Return the table of the places `kept`, which must be sorted and include the bases.

        With `near`, only the places that it flags are searched, and only on the roads around them.
        A leg that would leave those roads is then overestimated, but none is ever underestimated.
        Raises `OutOfTimeError` if, at the speed so far, the table would not be done within the
        budget.
        """
        from scipy.sparse.csgraph import dijkstra

        rows = np.maximum([row[kept] - self.beyond[kept] for row in self.rows], 0)
        columns = np.array([column[kept] for column in self.columns]).T - self.beyond[self.bases]
        prohibitive = PROHIBITIVE * (rows.max() + columns.max() + 1)
        table: Floats = np.full((len(kept),) * 2, prohibitive, dtype)
        searched = np.flatnonzero(~np.isin(kept, self.bases) & (near is None or near[kept]))
        roads, ends = (
            self.graph.matrix,
            (self.sources[kept[searched]], self.targets[kept[searched]]),
        )
        if near is not None and len(searched):
            vertices = self._vertices_around(*ends)
            roads = roads[vertices][:, vertices]
            ends = np.searchsorted(vertices, ends[0]), np.searchsorted(vertices, ends[1])
        block, began = max(1, SMALL_WORK // 4 // roads.shape[0]), time.perf_counter()
        for top in range(0, len(searched), block):
            needed = (time.perf_counter() - began) * (len(searched) - top) / max(top, 1)
            if top >= 4 * block and needed > budget.remaining:
                raise OutOfTimeError
            found = dijkstra(roads, indices=ends[0][top : top + block])[:, ends[1]]
            legs = np.clip(found - self.beyond[kept[searched]], 0, prohibitive)
            table[np.ix_(searched[top : top + block], searched)] = legs
        bases = np.searchsorted(kept, self.bases)
        table[bases], table[:, bases] = rows, columns
        return table

    def _vertices_around(self, sources: Ints, targets: Ints) -> Ints:
        """Return the vertices near these: enough to connect them, and half as many again."""
        from scipy.sparse.csgraph import connected_components, dijkstra

        whole, centres, radius = self.graph.matrix, np.union1d(sources, targets), self._typical_edge
        most = max(MAX_VERTICES_PER_PLACE * len(centres), SMALL_WORK // len(centres))
        connected_size = 0
        for _ in range(60):
            radius *= 1.5
            away = dijkstra(whole, indices=centres, limit=radius, min_only=True)
            vertices = np.flatnonzero(np.isfinite(away))
            if len(vertices) > most:
                cutoff = np.partition(away[vertices], most)[most]
                return np.flatnonzero(away <= cutoff)
            if len(vertices) > self.graph.size / 2:
                return np.arange(self.graph.size)
            if connected_size:
                if len(vertices) >= 1.5 * connected_size:
                    break
                continue
            piece = connected_components(whole[vertices][:, vertices], connection="strong")[1]
            connected_size = (
                0 if np.ptp(piece[np.searchsorted(vertices, sources)]) else len(vertices)
            )
        return vertices

    @cached_property
    def _typical_edge(self) -> float:
        weights = self.graph.weights[self.graph.weights > 0]
        return float(np.median(weights)) if len(weights) else 1


class Distances:
    """The geography of an instance, which groups its tasks and makes their cost tables."""

    def __init__(self, tasks: Tasks) -> None:
        self.tasks, self._roads = tasks, dict[Network, RoadTables]()

    @cached_property
    def points(self) -> Floats:
        """Approximate coordinates for each of the tasks' places."""
        return coordinates(self.tasks.data.travel, self.tasks.places)

    def sample(self, size: int) -> Ints:
        """Return this many tasks from the middle of the area, ordered so that near ones are close.

        Work on them can be timed, to predict the same work on a region or a plan.
        """
        points = self.points[self.tasks.start[::2]]
        from_middle = np.linalg.norm(points - points[_most_central(points)], axis=1)
        nearest = np.argsort(from_middle, kind="stable")[:size]
        return nearest[kd_tree_order(points[nearest])]

    def regions(
        self, places: Ints, weights: Floats, max_weight: float, rng: np.random.Generator
    ) -> list[Ints]:
        """Partition these places into compact groups of about `max_weight`, and return their
        indices.

        Places that look near may be far apart by road. So on a network each place is reassigned to
        the group whose centre is nearest by road, and groups that become too heavy are cut again.
        """
        from scipy.sparse.csgraph import dijkstra

        points, network = self.points[places], self.tasks.data.travel
        groups = clusters(points, weights, max_weight, rng)
        if not isinstance(network, Network) or len(groups) == 1:
            return groups
        vertices = network.place_vertices[1][self.tasks.places[places]]
        middles = vertices[[group[_most_central(points[group])] for group in groups]]
        nearest = dijkstra(network.graph.matrix, False, middles, True, min_only=True)[2][vertices]
        cells = (
            np.flatnonzero(nearest == middle)
            for middle in dict.fromkeys(np.append(middles, nearest).tolist())
        )
        return [
            cell[piece]
            for cell in cells
            for piece in clusters(points[cell], weights[cell], 1.7 * max_weight, rng)
            if len(piece)
        ]

    def tabled(self, part: Tasks, budget: Budget, near: Flags | None = None) -> Tasks:
        """Return some tasks with only the places that they use, and a single-precision cost table.

        For `near`, see `RoadTables.table`.
        """
        kept = np.unique(np.concatenate([part.start, part.bases]))
        start, end, tips = (
            np.searchsorted(kept, indices) for indices in (part.start, part.end, part.tips)
        )
        depot, places = int(np.searchsorted(kept, part.depot)), part.places[kept]
        part = replace(part, places=places, start=start, end=end, depot=depot, tips=tips)
        if part.tabled:  # it still holds the whole instance's table
            pairs = np.ix_(kept, kept)
            timed = None if part.timed is None else part.timed[pairs]
            return replace(part, cost=part.cost[pairs], timed=timed)
        travel = part.data.travel
        if not isinstance(travel, Network) or len(kept) * travel.graph.size < SMALL_WORK / 10:
            return part.with_table(np.float32)
        if not isinstance(part.all_rules.times, PathTimes):
            return replace(part, cost=self.roads(travel).table(kept, near, budget, np.float32))
        # A longer way may be a quicker one, so with times apart every leg must be the true one.
        cost = self.roads(travel).table(kept, None, budget.share(0.5), float)
        traces = self.roads(travel.quickest).table(kept, None, budget, float) - cost
        return replace(part, cost=cost.astype("f4"), timed=(traces / TIE_BREAK).astype("f4"))

    def roads(self, network: Network) -> RoadTables:
        """Return the maker of tables for a network, which is built at its first use."""
        if network not in self._roads:
            self._roads[network] = RoadTables(network, self.tasks.places, self.tasks.bases)
        return self._roads[network]


def _most_central(points: Floats) -> int:
    """Return the index of the point that is nearest to the centroid."""
    return int(np.linalg.norm(points - points.mean(axis=0), axis=1).argmin())


def tasks_for_search(data: Routed, budget: Budget, settings: CitySettings) -> Tasks:
    """Return an instance's tasks, with a table of all pairs unless that is too large or slow."""
    tasks = Tasks.untabled(data)
    if (
        data.all_rules.planning
    ):  # its rules are on the whole plan, and so cannot be cut into regions
        return tasks.with_table(np.float32)
    if len(tasks.places) > settings.max_tabled_places:
        return tasks
    try:
        return Distances(tasks).tabled(tasks, budget.share(settings.whole_table_share))
    except OutOfTimeError:
        return tasks
