"""Routing along streets: serve each street that has a demand once, in a legal direction."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wasteopt.instances import limits
from wasteopt.instances.arrays import Floats, Ints
from wasteopt.instances.errors import InputError, reject
from wasteopt.instances.files.tables import TableSource, read_table
from wasteopt.instances.formats import osm
from wasteopt.instances.geometry import Positions, require_same_area
from wasteopt.instances.problem import Goal
from wasteopt.instances.routing.fleet import FleetFields, Rules, require_light
from wasteopt.instances.routing.network import Network, read_network


class Fields(FleetFields):
    """The keys of an `arc-routing` instance."""

    streets: TableSource
    """Table: from, to, cost, demand; optional service_cost, oneway, id, name, required.
    Or an OpenStreetMap file."""


@dataclass(frozen=True, eq=False)
class ArcRouting:
    """`streets` are the ones to serve, and `links` says which of the network's links each is."""

    streets: tuple[str, ...]
    names: tuple[str, ...]
    links: Ints
    demand: Floats
    service_cost: Floats
    travel: Network
    rules: Rules

    @property
    def goals(self) -> tuple[Goal, ...]:
        return self.rules.goals


def build(fields: Fields, folder: Path) -> ArcRouting:
    """Read the streets, and check that each can be served."""
    data, where = (_from_map if osm.is_map(fields.streets) else _from_table)(fields, folder)
    if not data.streets:
        raise InputError("streets: none has a demand, so there is nothing to serve")
    network = data.travel
    ends = np.column_stack([network.tail[data.links], network.head[data.links]])
    limits.within(len(np.unique(ends)), limits.PLACES, "ends of streets to serve")
    require_light(dict(zip(where, data.demand)), data.rules.capacity)
    reasons = network.cut_off(data.rules.depot)
    used = dict(zip(where, ends.tolist()))
    used |= {f"tip {name!r}": [node, node] for name, node in data.rules.tips.items()}
    reject(
        f"{place} {reasons.get(tail) or reasons[head]}"
        for place, (tail, head) in used.items()
        if tail in reasons or head in reasons
    )
    return data


def _from_table(fields: Fields, folder: Path) -> tuple[ArcRouting, list[str]]:
    """The data, and for each street the words that place it in an error."""
    optional = ("service_cost", "oneway", "id", "name", "required")
    table = read_table(
        fields.streets, "streets", folder, ("from", "to", "cost", "demand"), optional
    )
    network = read_network(table, fields.nodes, folder)
    demand = table.numbers("demand", 0)
    links = np.flatnonzero((demand > 0) | table.flags("required", False))
    service = table.numbers("service_cost", -1)
    service = np.where(service < 0, network.cost, service)
    ids = table.ids() if table.has("id") else [str(row + 1) for row in range(len(table))]
    places = {}
    for name, place in fields.bases().items():
        if place.xy and network.positions:
            own = Positions(np.array([place.xy]), place.lat is not None)
            require_same_area(own, name, network.positions, "nodes")
            places[name] = int(network.positions.nearest_to(own)[0])
        elif name in network.index:
            places[name] = network.index[name]
        else:
            raise InputError(f"the depot or tip {name!r} is on no street of {table.label}")
    names, nodes = table.names("name", ""), network.nodes
    where = [
        f"{table.place(k)}: street {ids[k]} ({nodes[network.tail[k]]} to {nodes[network.head[k]]})"
        for k in links.tolist()
    ]
    labels = tuple(ids[k] for k in links), tuple(names[k] for k in links)
    rules = Rules.of(fields, places)
    return ArcRouting(*labels, links, demand[links], service[links], network, rules), where


def _from_map(fields: Fields, folder: Path) -> tuple[ArcRouting, list[str]]:
    """The same, from an OpenStreetMap file."""
    bases = fields.bases()
    if any(place.xy is None or place.lat is None for place in bases.values()):
        raise InputError("on a map, write the depot and each tip as {lat: ..., lon: ...}")
    positions = Positions(np.array([place.xy for place in bases.values()]), geographic=True)
    roads = osm.read_roads(fields.streets, "streets", folder, list(bases), positions)
    links = np.flatnonzero(roads.demand > 0)
    ids, names = (
        tuple(str(k + 1) for k in range(len(links))),
        tuple(roads.network.names[k] for k in links),
    )
    rules = Rules.of(fields, dict(zip(bases, roads.places.tolist())), roads.unit)
    amounts = roads.demand[links], roads.service_cost[links]
    where = [f"street {street} ({name or 'unnamed'})" for street, name in zip(ids, names)]
    return ArcRouting(ids, names, links, *amounts, roads.network, rules), where
