"""A road network with one-way streets: shortest costs, and the paths behind them."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from wasteopt.instances import geometry
from wasteopt.instances.arrays import Flags, Floats, Ints
from wasteopt.instances.errors import listing, reject
from wasteopt.instances.files.tables import Table, read_table
from wasteopt.instances.geometry import Positions

Step = tuple[int, bool]
"""A link, and whether it is driven from its head to its tail."""
TRACE = 2.0**-24
FEW_NODES = 100
"""Up to this size all shortest costs are found sooner than SciPy is imported."""


@dataclass(frozen=True, eq=False)
class Network:
    """Links run from `tail` to `head`. From a map, each also has its points and its name."""

    nodes: tuple[str, ...]
    tail: Ints
    head: Ints
    cost: Floats
    oneway: Flags
    positions: Positions | None = None
    shapes: tuple[Floats, ...] | None = None
    names: tuple[str, ...] = ()
    time: Floats | None = None
    """Each link's minutes, where they are not its cost."""

    @cached_property
    def quickest(self) -> "Network":
        """With a trace of time in each cost, so that of equally short ways the quickest wins."""
        if self.time is None:
            return self
        return replace(self, cost=self.cost + TRACE * self.time, time=None)

    @cached_property
    def index(self) -> dict[str, int]:
        return {node: place for place, node in enumerate(self.nodes)}

    @cached_property
    def _cheapest(self) -> dict[tuple[int, int], Step]:
        """Of parallel links, the one to drive."""
        steps: dict[tuple[int, int], Step] = {}
        for link in np.argsort(-self.cost, kind="stable").tolist():
            tail, head = int(self.tail[link]), int(self.head[link])
            steps[tail, head] = link, False
            if not self.oneway[link]:
                steps[head, tail] = link, True
        return steps

    @cached_property
    def _graph(self) -> Any:
        from scipy.sparse import csr_array

        ends = np.array(list(self._cheapest), dtype=np.int32).reshape(-1, 2)
        costs = self.cost[[link for link, _ in self._cheapest.values()]]
        return csr_array((costs, ends.T), shape=(len(self.nodes),) * 2)

    @cached_property
    def _all_costs(self) -> Floats | None:
        """A small network's shortest costs, by adding one link at a time until none helps."""
        if len(self.nodes) > FEW_NODES:
            return None
        direct = np.full((len(self.nodes),) * 2, np.inf)
        for ends, (link, _) in self._cheapest.items():
            direct[ends] = self.cost[link]
        np.fill_diagonal(direct, 0)
        costs = direct
        while ((longer := (costs[:, :, None] + direct).min(axis=1)) < costs).any():
            costs = longer
        return costs

    def ends(self, step: Step) -> tuple[int, int]:
        """The node that a step leaves, and the one that it reaches."""
        link, backward = step
        tail, head = int(self.tail[link]), int(self.head[link])
        return (head, tail) if backward else (tail, head)

    def table(self, places: Ints, dtype: DTypeLike = float) -> Floats:
        """The shortest costs between these nodes."""
        if self._all_costs is not None:
            return np.asarray(self._all_costs[np.ix_(places, places)], dtype=dtype)
        from scipy.sparse.csgraph import dijkstra

        table = np.empty((len(places), len(places)), dtype=dtype)
        block = max(1, 4_000_000 // len(self.nodes))
        for row in range(0, len(places), block):
            costs = dijkstra(self._graph, indices=places[row : row + block])
            table[row : row + block] = costs[:, places]
        return table

    def _search(self, start: int, end: int) -> tuple[float, Ints]:
        """Most legs are short, so look nearby first."""
        from scipy.sparse.csgraph import dijkstra

        for limit in (*(self._typical_cost * np.array([4, 20, 80])), np.inf):
            costs, before = dijkstra(
                self._graph, indices=start, limit=limit, return_predecessors=True
            )
            if np.isfinite(costs[end]):
                break
        return float(costs[end]), before

    @cached_property
    def _typical_cost(self) -> float:
        return float(self.cost.mean()) if len(self.nodes) > 1000 else np.inf

    def leg(self, start: int, end: int) -> float:
        """The shortest cost from one node to another."""
        if self._all_costs is not None:
            return float(self._all_costs[start, end])
        return 0.0 if start == end else self._search(start, end)[0]

    def path(self, start: int, end: int) -> list[Step]:
        """The steps of a shortest way."""
        if start == end:
            return []
        if self.time is not None:
            return self.quickest.path(start, end)
        before, nodes = self._search(start, end)[1], [end]
        while nodes[-1] != start:
            nodes.append(int(before[nodes[-1]]))
        return [self._cheapest[pair] for pair in pairwise(reversed(nodes))]

    def cut_off(self, depot: int) -> dict[int, str]:
        """The nodes with no round trip from the depot, each with the reason."""
        reached, returning = self._connected(depot)
        stuck = "cannot be left: no road leads back to the depot"
        apart = "cannot be reached from the depot"
        reasons = dict.fromkeys(np.flatnonzero(~returning).tolist(), stuck)
        return reasons | dict.fromkeys(np.flatnonzero(~reached).tolist(), apart)

    def _connected(self, node: int) -> tuple[Flags, Flags]:
        """The nodes that can be reached from this one, and those that can reach it."""
        if self._all_costs is not None:
            return np.isfinite(self._all_costs[node]), np.isfinite(self._all_costs[:, node])
        from scipy.sparse.csgraph import dijkstra

        out, back = (dijkstra(graph, indices=node) for graph in (self._graph, self._graph.T))
        return np.isfinite(out), np.isfinite(back)


@dataclass(frozen=True, eq=False)
class Along:
    """The minutes along a network's shortest ways, which are not its quickest ways."""

    network: Network

    def table(self, places: Ints, dtype: DTypeLike = float) -> Floats:
        traces = self.network.quickest.table(places) - self.network.table(places)
        return np.asarray(traces / TRACE, dtype=dtype)

    def leg(self, start: int, end: int) -> float:
        return (self.network.quickest.leg(start, end) - self.network.leg(start, end)) / TRACE


def read_network(links: Table, nodes_source: Any, folder: Path, timed: bool = False) -> Network:
    """A network from rows of from, to, cost, oneway, and the positions of its nodes if given.

    If it is `timed`, a column `time` is read too.
    """
    tails, heads = links.names("from"), links.names("to")
    nodes = tuple(dict.fromkeys(name for ends in zip(tails, heads) for name in ends))
    positions = None
    if nodes_source is not None:
        table = read_table(nodes_source, "nodes", folder, ("id",), geometry.COLUMNS)
        rows = {node: row for row, node in enumerate(table.ids())}
        if missing := [node for node in nodes if node not in rows]:
            reject([f"{table.label}: no row for the nodes {listing(missing)}"])
        if not (listed := geometry.read_positions(table)):
            reject([f"{table.label}: needs lat, lon or x, y columns"])
        positions = listed and listed[np.array([rows[node] for node in nodes], dtype=int)]
    tail, head = (links.positions_in(end, nodes, "node") for end in ("from", "to"))
    cost, oneway = links.numbers("cost"), links.flags("oneway", False)
    time = np.array(links.times("time")) if timed and links.has("time") else None
    return Network(nodes, tail, head, cost, oneway, positions, time=time)
