"""The distances between the places of a siting problem, and the links that they allow.

`facility` and `network` share these keys. A distance is a straight line, or a shortest path on a
map or on a table of roads. A table of costs may stand for the distances of either leg.
"""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wasteopt.core import limits
from wasteopt.core.arrays import Floats, Ints
from wasteopt.core.errors import InputError, reject, warn
from wasteopt.core.problem import InstanceFields
from wasteopt.core.schema import Positive
from wasteopt.instances import geometry
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import TableSource
from wasteopt.instances.formats.osm.options import is_map
from wasteopt.instances.geometry import Positions
from wasteopt.instances.pairs import read_costs


class SitingFields(InstanceFields):
    """The keys that say how far apart the places are."""

    collection_costs: TableSource = None
    """Table: from, to, cost; or a square table. Stands for the distances from sources to sites."""
    haul_costs: TableSource = None
    """The same for the distances onwards from the sites."""
    roads: TableSource = None
    """An OpenStreetMap file, a GIS file of centre lines, or a table of from, to, cost whose nodes
    include the places' ids. Distances are then along the roads."""
    households: TableSource = None
    """Table: a position, and optional amounts. Or an OpenStreetMap file, for its buildings. Each
    home adds to its nearest source; or with no `sources`, each home is one."""
    max_distance: Positive | None = None
    """The farthest that a source may be from its site: in km, or in the units of x and y."""


class Places(NamedTuple):
    """The sources, the sites or the plants. `kind` is what messages call one of them."""

    kind: str
    ids: tuple[str, ...]
    positions: Positions | None
    groups: tuple[str, ...]


class Distances:
    """Measures the legs between some tiers of places, of which the first is the sources."""

    def __init__(self, fields: SitingFields, folder: Path, tiers: Sequence[Places]) -> None:
        self.fields, self.folder, self.tiers = fields, folder, [t for t in tiers if t.ids]
        has_tables = fields.collection_costs is not None and (
            fields.haul_costs is not None or not tiers[-1].ids
        )
        if fields.roads is not None and has_tables and not fields.max_distance:
            warn("`roads` is ignored, since the tables of costs stand for all the distances")

    def leg(self, name: str, start: Places, end: Places) -> Floats:
        """Return the lengths of the `collection` or `haul` links: infinite where there is none."""
        pairs = len(start.ids) * len(end.ids)
        limits.within(pairs, limits.LINKS, f"links from {start.kind}s to {end.kind}s")
        table, key = getattr(self.fields, f"{name}_costs"), f"{name}_costs"
        if table is not None:
            axes = (start.ids, start.kind), (end.ids, end.kind)
            lengths = read_costs(table, key, self.folder, *axes).copy()
        elif not pairs:
            return np.zeros((len(start.ids), len(end.ids)))
        else:
            lengths = self._measured(start, end, f"or else give {key}")
        if name == "collection" and (most := self.fields.max_distance):
            km = lengths if table is None else self._measured(start, end, "for max_distance")
            lengths[km > most * (1 + 1e-12)] = np.inf
        rows, columns = np.array(start.groups)[:, None], np.array(end.groups)[None, :]
        lengths[(rows != columns) & (rows != "") & (columns != "")] = np.inf
        return lengths

    def _measured(self, start: Places, end: Places, purpose: str) -> Floats:
        if self.fields.roads is not None and not is_map(self.fields.roads):
            network, nodes = self._roads
            ends = nodes[start.kind], nodes[end.kind]
            return np.asarray(network.graph.table(*ends, np.zeros(len(end.ids)), float))
        if not (start.positions and end.positions):
            unplaced = end.kind if start.positions else start.kind
            raise InputError(f"{unplaced}s need lat, lon or x, y columns, {purpose}")
        kinds = f"{start.kind}s", f"{end.kind}s"
        geometry.require_same_area(start.positions, kinds[0], end.positions, kinds[1])
        if self.fields.roads is None:
            return start.positions.distances_to(end.positions)
        if not start.positions.geographic:
            raise InputError("on a map, the places need lat and lon, not x and y")
        on_the_map, numbers = self._map
        return np.asarray(on_the_map.table(numbers[start.kind], numbers[end.kind]))

    @cached_property
    def _map(self) -> tuple[Any, dict[str, Ints]]:
        """The map with every place on it, and the numbers that it has for each tier's places."""
        from wasteopt.instances.formats.osm.distances import MapDistances

        names, points, numbers = list[str](), [], dict[str, Ints]()
        for tier in self.tiers:
            if tier.positions:
                numbers[tier.kind] = len(names) + np.arange(len(tier.ids))
                names += [f"{tier.kind} {name}" for name in tier.ids]
                points.append(tier.positions.xy)
        return MapDistances(self.fields.roads, self.folder, names, np.vstack(points)), numbers

    @cached_property
    def _roads(self) -> tuple[Any, dict[str, Ints]]:
        """The network of a table or of centre lines, and the nodes of each tier's places."""
        from wasteopt.instances.routing.roads.centre_lines import read_centre_lines
        from wasteopt.instances.routing.roads.network import read_network

        links = ("from", "to", "cost")
        table = read_table(self.fields.roads, "roads", self.folder, links, ("oneway",), shapes=True)
        names = [(tier.kind, name) for tier in self.tiers for name in tier.ids]
        if table.shapes:
            positions = [
                tier.positions
                for tier in self.tiers
                if tier.positions and tier.positions.geographic
            ]
            if len(positions) < len(self.tiers):
                raise InputError("on centre lines, every place needs lat and lon")
            places = dict(zip(map(" ".join, names), np.vstack([each.xy for each in positions])))
            _, network, nodes = read_centre_lines(table, False, places)
        else:
            network = read_network(table, None, self.folder)
            reject(
                f"roads: {kind} {n!r} is on no road" for kind, n in names if n not in network.index
            )
            nodes = np.array([network.index[name] for _, name in names])
        kinds = np.array([kind for kind, _ in names])
        return network, {tier.kind: nodes[kinds == tier.kind] for tier in self.tiers}
