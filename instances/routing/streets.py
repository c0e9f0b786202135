"""The `arc-routing` problem: serve each street that has a demand once, in a legal direction.

With only a capacity and a depot this is the capacitated arc routing problem (CARP), on a mixed
graph. It takes the same further rules as `routing`. Streets come from a table or an OpenStreetMap
file.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wasteopt.core import limits
from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.errors import InputError, reject
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table, TableSource
from wasteopt.instances.formats.osm.options import is_map
from wasteopt.instances.formats.osm.roads import read_roads
from wasteopt.instances.formats.osm.streets import streets_to_serve
from wasteopt.instances.geometry import require_same_area
from wasteopt.instances.routing import units
from wasteopt.instances.routing.common import RoutingData
from wasteopt.instances.routing.depots import DepotsAndTips, read_depots_and_tips
from wasteopt.instances.routing.fields import FleetFields
from wasteopt.instances.routing.planning.reading import with_planning
from wasteopt.instances.routing.rich.reading import COLUMNS, FleetReader, TaskRows
from wasteopt.instances.routing.rich.rules import RichRules
from wasteopt.instances.routing.rich.uncertain import deviation_column, with_uncertainty
from wasteopt.instances.routing.roads.centre_lines import read_centre_lines
from wasteopt.instances.routing.roads.network import Network, read_network
from wasteopt.instances.routing.roads.roadmap import RoadMap, ServiceArcs
from wasteopt.instances.routing.rules import require_within_capacity
from wasteopt.instances.routing.travel import Driving


class Fields(FleetFields):
    """The keys of an `arc-routing` instance."""

    streets: TableSource
    """Table: from, to, cost, demand; optional service_cost, oneway, id, name, required, time for
    `minimise`, and the columns of rich problems, as for stops. Or an OpenStreetMap file, or a GIS
    file of centre lines, which needs only demand.
    """


@dataclass(frozen=True, eq=False)
class ArcRouting(RoutingData):
    """An `arc-routing` instance: the ids of its required streets, and the link that each is."""

    streets: tuple[str, ...]
    links: Ints
    service_cost: Floats
    travel: Network

    @property
    def ids(self) -> tuple[str, ...]:
        return self.streets

    @cached_property
    def ends(self) -> tuple[Ints, Ints, Flags]:
        """By street: the places where its service begins and ends, and whether it is reversible."""
        network = self.travel
        if self.service_arcs and isinstance(network, RoadMap):
            return *network.endpoints(self.service_arcs.arcs), self.service_arcs.two_way
        first, last = network.tail[self.links], network.head[self.links]
        return first, last, ~network.oneway[self.links] & (first != last)

    @cached_property
    def all_rules(self) -> RichRules:
        """The rules in the form that rich problems take, even if this one is not rich."""
        work = self.service_cost + self.stop_time
        return self.rich_rules or RichRules.plain(self.rules.fleet, self.service_cost, work)


class RequiredStreets(NamedTuple):
    """The streets to serve, as read from a table or a map.

    `places` holds the place of each depot and tip, and `where` the text that places each street in
    a message.
    """

    driving: Driving
    places: dict[str, int]
    links: Ints
    ids: tuple[str, ...]
    names: tuple[str, ...]
    demand: Floats
    work: TaskRows
    where: list[str]
    service_arcs: ServiceArcs | None = None


def build(fields: Fields, folder: Path) -> ArcRouting:
    """Read the streets, and check that each can be served."""
    bases = read_depots_and_tips(fields, folder)
    listed = (_from_map if is_map(fields.streets) else _from_table)(fields, bases, folder)
    if not listed.ids:
        raise InputError("streets: none has a demand, so there is nothing to serve")
    fleet, work = FleetReader(fields, bases, listed.places, listed.driving), listed.work
    stop_time = fleet.stop_times(work.table, work.rows)
    rules, rich_rules = fleet.read(
        TaskRows(work.table, work.rows, work.service, work.time + stop_time)
    )
    network = listed.driving.travel
    assert isinstance(network, Network)
    data = ArcRouting(
        streets=listed.ids,
        links=listed.links,
        service_cost=work.service,
        travel=network,
        names=listed.names,
        demand=listed.demand,
        rules=rules,
        stop_time=stop_time,
        rich_rules=rich_rules,
        base_names=bases.names({}),
        measures=fleet.measures(),
        service_arcs=listed.service_arcs,
    )
    data = with_uncertainty(data, data.ids, fields, work.table, work.rows, folder)
    data = with_planning(data, data.ids, fields, folder, bool(network.positions))
    _require_servable(data, listed.where)
    return data


def _require_servable(data: ArcRouting, where: list[str]) -> None:
    """Refuse streets that are too heavy or unreachable."""
    network = data.travel
    ends = np.column_stack([network.tail[data.links], network.head[data.links]])
    limits.within(len(np.unique(ends)), limits.PLACES, "ends of streets to serve")
    if not data.all_rules.partial:
        require_within_capacity(dict(zip(where, data.demand)), data.rules.capacity)
    reasons = network.cut_off(data.rules.depot)
    used = dict(zip(where, ends.tolist()))
    used |= {name: [node, node] for name, node in data.all_rules.fleet.base_places.items()}
    reject(
        f"{place} {reasons.get(tail) or reasons[head]}"
        for place, (tail, head) in used.items()
        if tail in reasons or head in reasons
    )


def _from_table(fields: Fields, bases: DepotsAndTips, folder: Path) -> RequiredStreets:
    """Read the streets from a table. Those with a demand, or marked `required`, must be served."""
    bases.require_no_reach()
    optional = (
        "service_cost",
        "oneway",
        "id",
        "name",
        "required",
        "time",
        *COLUMNS,
        *deviation_column(fields),
    )
    table = read_table(
        fields.streets, "streets", folder, ("from", "to", "cost", "demand"), optional, shapes=True
    )
    unit = "km" if table.shapes and not table.has("cost") else ""
    if table.shapes:
        table, network, _ = read_centre_lines(table, bool(fields.minimise))
    else:
        network = read_network(table, fields.nodes, folder, timed=bool(fields.minimise))
    driving = Driving.of(network, unit, fields.minimise, fields.speed)
    if fields.speed:
        units.warn_unless_links_in_km(network, table.label, fields.speed)
    demand = table.numbers("demand", 0)
    links = np.flatnonzero((demand > 0) | table.flags("required", False))
    service = table.numbers("service_cost", -1)
    service = np.where(service < 0, network.cost, service)
    minutes = _minutes_serving(network, service, fields.speed)
    service = service if driving.separate_times else minutes
    ids = table.ids() if table.has("id") else [str(row + 1) for row in range(len(table))]
    names, nodes = table.names("name", ""), network.nodes
    where = [
        f"{table.place(k)}: street {ids[k]} ({nodes[network.tail[k]]} to {nodes[network.head[k]]})"
        for k in links.tolist()
    ]
    labels = tuple(ids[k] for k in links), tuple(names[k] for k in links)
    work = TaskRows(table, links, service[links], minutes[links])
    return RequiredStreets(
        driving, _nodes(bases, network, table), links, *labels, demand[links], work, where
    )


def _minutes_serving(network: Network, service: Floats, speed: float | None) -> Floats:
    """Return each link's service time: its `time`, or else its service cost at any speed."""
    if network.time is not None:
        return network.time
    return service * 60 / speed if speed else service


def _nodes(bases: DepotsAndTips, network: Network, table: Table) -> dict[str, int]:
    """Return the node of each depot and tip: the nearest one, or else the one with its id."""
    nodes = {}
    for name, place in bases.places.items():
        if place.xy and network.positions:
            position = place.position(network.positions, name)
            require_same_area(position, name, network.positions, "nodes")
            nodes[name] = int(network.positions.nearest_to(position)[0])
        elif name in network.index:
            nodes[name] = network.index[name]
        else:
            raise InputError(f"the depot or tip {name!r} is on no street of {table.label}")
    return nodes


def _from_map(fields: Fields, bases: DepotsAndTips, folder: Path) -> RequiredStreets:
    """Read the streets from an OpenStreetMap file."""
    if any(place.xy is None or place.lat is None for place in bases.places.values()):
        raise InputError("on a map, write the depot and each tip as {lat: ..., lon: ...}")
    if fields.speed:
        raise InputError("speed is not for a map, whose roads have speeds of their own")
    positions = {name: np.array(place.xy) for name, place in bases.places.items()}
    roads = read_roads(fields.streets, "streets", folder, positions, bases.reaches, fields.minimise)
    service_arcs, demand, km, minutes = streets_to_serve(roads)
    links, timed = service_arcs.arcs // 2, roads.unit == "min"
    ids = tuple(str(k + 1) for k in range(len(links)))
    names = tuple(roads.network.names[k] for k in links)
    no_columns = read_table([{}] * len(links), "streets", folder, ())
    amounts = minutes if timed else km, minutes if timed or fields.minimise else km
    work = TaskRows(no_columns, np.arange(len(links)), *amounts)
    where = [f"street {street} ({name or 'unnamed'})" for street, name in zip(ids, names)]
    driving = Driving.of(roads.network, roads.unit, fields.minimise, None)
    places = dict(zip(bases.places, roads.places.tolist()))
    return RequiredStreets(driving, places, links, ids, names, demand, work, where, service_arcs)
