"""A road network with one-way streets: shortest costs, and the paths behind them.

A link is a road between two nodes. An arc is a link in one direction: link k is arc 2k from its
tail, and arc 2k + 1 from its head. `paths.py` does the searching, and `roadmap.py` adds turn
restrictions.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.errors import listing, reject
from wasteopt.instances import geometry
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table
from wasteopt.instances.geometry import Positions
from wasteopt.instances.routing.roads.paths import Graph
from wasteopt.instances.routing.roads.turns import by_arc

Step = tuple[int, bool]
"""A link, and whether it is driven from its head to its tail."""
TIE_BREAK = 2.0**-24
"""The weight of time in a cost, to break ties. A power of two, so that dividing by it is exact."""


@dataclass(frozen=True, eq=False)
class Network:
    """A mixed graph of roads, whose arrays are by link. Here a place is simply a node.

    Links run from `tail` to `head`. A network from a map also has each link's `shapes` and `names`.
    """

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
        """This network with time as a tie-break, so that the quickest shortest path wins."""
        if self.time is None:
            return self
        return replace(self, cost=self.cost + TIE_BREAK * self.time, time=None)

    @cached_property
    def index(self) -> dict[str, int]:
        """The number of each node, by id."""
        return {node: place for place, node in enumerate(self.nodes)}

    @cached_property
    def _arcs(self) -> Ints:
        """The arcs that may legally be driven."""
        return np.flatnonzero(by_arc(np.ones_like(self.oneway), ~self.oneway))

    @cached_property
    def graph(self) -> Graph:
        """The directed graph in which shortest paths are sought."""
        tails, heads = by_arc(self.tail, self.head), by_arc(self.head, self.tail)
        arcs = self._arcs
        return Graph(tails[arcs], heads[arcs], self.cost[arcs // 2], len(self.nodes))

    @cached_property
    def node_of(self) -> Ints:
        """The node of each place. Here the two are the same."""
        return np.arange(len(self.nodes))

    @cached_property
    def place_vertices(self) -> tuple[Ints, Ints, Floats]:
        """How places map onto the graph's vertices, as three arrays by place.

        They are the vertex at which a leg from the place starts, the vertex at which a leg to it
        ends, and the cost from the place on to that second vertex, which a leg must not include.
        They differ only in a `RoadMap`.
        """
        return self.node_of, self.node_of, np.zeros(len(self.nodes))

    def ends(self, step: Step) -> tuple[int, int]:
        """Return the node that a step leaves, and the one that it reaches."""
        link, backward = step
        tail, head = int(self.tail[link]), int(self.head[link])
        return (head, tail) if backward else (tail, head)

    def table(self, places: Ints, dtype: DTypeLike = float) -> Floats:
        """Return the shortest costs between these places."""
        sources, targets, beyond = self.place_vertices
        return self.graph.table(sources[places], targets[places], beyond[places], dtype)

    def leg(self, start: int, end: int) -> float:
        """Return the shortest cost from one place to another."""
        sources, targets, beyond = self.place_vertices
        return max(self.graph.cost(sources.item(start), targets.item(end)) - beyond.item(end), 0.0)

    def path(self, start: int, end: int) -> list[Step]:
        """Return the steps of a shortest path from one place to another."""
        if self.time is not None:
            return self.quickest.path(start, end)
        sources, targets, _ = self.place_vertices
        return self._steps(self.graph.path(sources.item(start), targets.item(end)), end)

    def _steps(self, vertices: list[int], end: int) -> list[Step]:
        """Convert a path through the graph, which leads to the place `end`, to steps."""
        arcs = (self._arcs.item(self.graph.edge(*pair)) for pair in pairwise(vertices))
        return [(arc // 2, bool(arc % 2)) for arc in arcs]

    def cut_off(self, depot: int) -> dict[int, str]:
        """Return the nodes that have no round trip from the depot, each with the reason."""
        reached, returning = self.graph.connected(depot)
        stuck = "cannot be left: no road leads back to the depot"
        apart = "cannot be reached from the depot"
        reasons = dict.fromkeys(np.flatnonzero(~returning).tolist(), stuck)
        return reasons | dict.fromkeys(np.flatnonzero(~reached).tolist(), apart)


@dataclass(frozen=True, eq=False)
class PathTimes:
    """Travel times along a network's shortest paths, which need not be its quickest paths.

    A path's time is recovered from the difference that the tie-break makes to its cost.
    """

    network: Network

    def table(self, places: Ints, dtype: DTypeLike = float) -> Floats:
        traces = self.network.quickest.table(places) - self.network.table(places)
        return np.asarray(traces / TIE_BREAK, dtype=dtype)

    def leg(self, start: int, end: int) -> float:
        return (self.network.quickest.leg(start, end) - self.network.leg(start, end)) / TIE_BREAK


def read_network(links: Table, nodes_source: Any, folder: Path, timed: bool = False) -> Network:
    """Read a network from rows of from, to, cost, oneway, with its nodes' positions if given.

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
