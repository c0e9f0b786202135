"""The `routing` problem: collect each stop's demand, in trips that fit a truck.

With only a capacity and a depot this is the capacitated vehicle routing problem (CVRP). Further
keys add tips, shifts, time windows (VRPTW) and the other rules in `rich/`. Travel is by straight
lines, a matrix, a table of roads or an OpenStreetMap file.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from wasteopt.core import limits
from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.errors import InputError, reject, warn
from wasteopt.core.schema import Amount, Id
from wasteopt.instances import geometry
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table, TableSource
from wasteopt.instances.formats.osm.options import is_map
from wasteopt.instances.formats.osm.roads import read_roads
from wasteopt.instances.geometry import Positions
from wasteopt.instances.households import PER_HOUSEHOLD, read_households
from wasteopt.instances.routing import units
from wasteopt.instances.routing.common import RoutingData
from wasteopt.instances.routing.depots import DepotsAndTips, read_depots_and_tips
from wasteopt.instances.routing.districts import in_district
from wasteopt.instances.routing.fields import FleetFields, Place
from wasteopt.instances.routing.planning.reading import with_planning
from wasteopt.instances.routing.rich.reading import COLUMNS, FleetReader, TaskRows
from wasteopt.instances.routing.rich.rules import RichRules
from wasteopt.instances.routing.rich.uncertain import deviation_column, with_uncertainty
from wasteopt.instances.routing.roads.centre_lines import read_centre_lines
from wasteopt.instances.routing.roads.network import Network, read_network
from wasteopt.instances.routing.roads.roadmap import RoadMap, ServiceArcs
from wasteopt.instances.routing.rules import require_within_capacity
from wasteopt.instances.routing.split_loads import load_id, split
from wasteopt.instances.routing.travel import (
    Driving,
    Matrix,
    Rounding,
    Straight,
    Travel,
    read_matrix,
)

LINKS = ("from", "to", "cost")


class Fields(FleetFields):
    """The keys of a `routing` instance."""

    stops: TableSource
    """Table: id, demand; optional lat, lon or x, y, name, district, and the columns of rich
    problems: opens, closes, stop_time, release, volume, visits, days, trucks.
    """
    roads: TableSource = None
    """Table: from, to, cost, with stops as nodes; optional oneway, and time for `minimise`.
    Or an OpenStreetMap file, or a GIS file of centre lines."""
    matrix: TableSource = None
    """A square table with ids for headers and in its first column, or rows of from, to, cost."""
    times: TableSource = None
    """Like `matrix`, and beside it: the minutes of each leg, for `minimise`."""
    round: Rounding = False
    """Round straight distances: `true` to whole numbers, `dimacs` down to 0.1, `exact` to 0.001."""
    service_per_unit: Amount = 0
    """The cost of loading one unit of demand."""
    households: TableSource = None
    """Table: a position, optional demand. Or an OpenStreetMap file, for its buildings."""
    per_household: Amount = PER_HOUSEHOLD
    """The demand of a household that has none of its own. Each uses its nearest stop."""
    district: Id | None = None
    """Serve only the stops with this value in their district column; `yes` takes marks like ○."""
    districts: TableSource = None
    """A GIS file of areas, each with a name. A stop's district is then the one that it lies in."""
    split_loads: bool = False
    """Visit a stop that has more than a truckload as often as it takes."""


@dataclass(frozen=True, eq=False)
class Routing(RoutingData):
    """A `routing` instance: the ids of its stops, and the place of each in `travel`."""

    stops: tuple[str, ...]
    places: Ints
    travel: Travel
    service_per_unit: float = 0

    @property
    def ids(self) -> tuple[str, ...]:
        return self.stops

    @cached_property
    def ends(self) -> tuple[Ints, Ints, Flags]:
        """By stop: the places where its service begins and ends, and whether it is reversible."""
        if self.service_arcs and isinstance(self.travel, RoadMap):
            return *self.travel.endpoints(self.service_arcs.arcs), self.service_arcs.two_way
        return self.places, self.places, np.zeros(len(self.places), dtype=bool)

    @cached_property
    def all_rules(self) -> RichRules:
        """The rules in the form that rich problems take, even if this one is not rich."""
        service = self.demand * self.service_per_unit
        return self.rich_rules or RichRules.plain(
            self.rules.fleet, service, service + self.stop_time
        )


def build(fields: Fields, folder: Path) -> Routing:
    """Read the stops and the travel costs, and check that each stop can be served."""
    if fields.roads is not None and fields.matrix is not None:
        raise InputError("give roads or matrix, not both")
    bases = read_depots_and_tips(fields, folder)
    required = ("id", "demand") if fields.households is None else ("id",)
    optional = (
        "demand",
        "name",
        "district",
        *geometry.COLUMNS,
        *COLUMNS,
        *deviation_column(fields),
    )
    table = read_table(fields.stops, "stops", folder, required, optional, numbered=True)
    limits.within(len(table), limits.PLACES, "stops")
    listed = table.ids()
    ids = list(dict.fromkeys([*listed, *bases.places]))
    positions = _positions(fields, table, ids, bases.places)
    if is_map(fields.roads):
        driving, places, service_arcs = _on_a_map(fields, folder, table, ids, positions, bases)
    else:
        bases.require_no_reach()
        (driving, places), service_arcs = _driving(fields, folder, table, ids, positions), None
    fleet = FleetReader(fields, bases, dict(zip(ids, places.tolist())), driving, table)

    rows = np.array([row for row, name in enumerate(listed) if name not in bases.places], dtype=int)
    demand = _demands(fields, table, bases.places)
    if fields.households is not None and len(rows):
        located = positions or (driving.travel.positions and driving.travel.positions[places])
        demand[rows] += _household_demands(fields, folder, located and located[rows])
    if fields.district is not None or fields.districts is not None:
        rows = rows[in_district(table, fields.district, fields.districts, folder)[rows]]
    if not len(rows):
        raise InputError(f"{table.label}: there are no stops besides the depot and the tips")

    demand, numbers = demand[rows], np.ones(len(rows), dtype=int)
    if fields.split_loads:
        if table.has("volume") or (fields.uncertain and fields.uncertain.spread is None):
            raise InputError(
                "split_loads cannot share out a `volume`, or the deviations of `uncertain`"
            )
        split_rows, numbers, demand = split(
            demand, max(t.capacity for t in fleet.trucks if t.count)
        )
        rows = rows[split_rows]

    loading, stop_time = demand * fields.service_per_unit, fleet.stop_times(table, rows)
    service = np.zeros(len(rows)) if fields.minimise == "distance" else loading
    rules, rich_rules = fleet.read(TaskRows(table, rows, service, loading + stop_time))
    names = table.names("name", "")
    data = Routing(
        stops=tuple(load_id(listed[row], number) for row, number in zip(rows, numbers)),
        places=places[rows],
        travel=driving.travel,
        service_per_unit=fields.service_per_unit,
        names=tuple(names[row] for row in rows),
        demand=demand,
        rules=rules,
        stop_time=stop_time,
        rich_rules=rich_rules,
        base_names=bases.names(dict(zip(listed, names))),
        measures=fleet.measures(),
        service_arcs=service_arcs and service_arcs.only(rows),
    )
    data = with_uncertainty(data, data.ids, fields, table, rows, folder)
    data = with_planning(data, data.ids, fields, folder, bool(data.travel.positions))
    where = [f"{table.place(row)}: stop {listed[row]!r}" for row in rows.tolist()]
    _require_servable(fields, data, where, positions and positions[rows])
    return data


def _require_servable(
    fields: Fields, data: Routing, where: list[str], positions: Positions | None
) -> None:
    """Refuse stops that are too heavy or unreachable, and warn of outliers.

    `where` holds the text that places each stop in a message.
    """
    if not fields.partial:
        shared = "" if fields.households is None else ", with its households"
        advice = "; with `split_loads: true` it is visited as often as it takes"
        require_within_capacity(
            {p + shared: d for p, d in zip(where, data.demand)}, data.rules.capacity, advice
        )
    if positions and positions.geographic:
        for outlier, km in geometry.outliers(positions):
            warn(f"{where[outlier]} is {km:,.0f} km from most others; is its position right?")
    if isinstance(data.travel, Network):
        reasons = data.travel.cut_off(data.rules.depot)
        used = dict(zip(where, data.places.tolist())) | data.all_rules.fleet.base_places
        reject(f"{place} {reasons[node]}" for place, node in used.items() if node in reasons)


def _positions(
    fields: Fields, table: Table, ids: list[str], bases: dict[str, Place]
) -> Positions | None:
    """Return the position of each id, or None unless all have one."""
    listed = geometry.read_positions(table)
    extra = [bases[name] for name in ids[len(table) :]]
    if listed is None or any(place.xy is None for place in extra):
        return None
    takes_km = fields.speed is not None and fields.speed < units.MAX_SPEED_KMH
    if takes_km or fields.roads is not None or any(place.lat is not None for place in extra):
        listed = listed.on_the_globe(table.label)
    others = [place.position(listed, name) for name, place in zip(ids[len(table) :], extra)]
    for name, position in zip(ids[len(table) :], others):
        geometry.require_same_area(position, name, listed, table.label)
    return replace(listed, xy=np.vstack([listed.xy, *(position.xy for position in others)]))


def _driving(
    fields: Fields, folder: Path, table: Table, ids: list[str], positions: Positions | None
) -> tuple[Driving, Ints]:
    """Return the cost and time of driving where there is no map, and the place of each id."""
    travel, places, unit = _travel(fields, folder, table, ids, positions)
    if fields.speed and isinstance(travel, Straight):
        label = f"{table.label}, with the depot and any tips"
        units.warn_unless_km(travel.positions, label, fields.speed)
    elif fields.speed and isinstance(travel, Network):
        units.warn_unless_links_in_km(travel, "roads", fields.speed)
    times = None
    if fields.times is not None:
        if fields.matrix is None or fields.minimise is None:
            raise InputError("times goes with a `matrix` of distances, and `minimise`")
        times = Matrix(read_matrix(fields.times, folder, ids, "times"))
    return Driving.of(travel, unit, fields.minimise, fields.speed, times), places


def _travel(
    fields: Fields, folder: Path, table: Table, ids: list[str], positions: Positions | None
) -> tuple[Travel, Ints, str]:
    """Return the travel costs, the place of each id, and the unit of cost if it is known."""
    in_order = np.arange(len(ids))
    if fields.matrix is not None:
        return Matrix(read_matrix(fields.matrix, folder, ids), positions), in_order, ""
    if fields.roads is not None:
        links = read_table(fields.roads, "roads", folder, LINKS, ("oneway", "time"), shapes=True)
        if links.shapes:
            places = dict(zip(ids, _in_degrees(positions, table, ids).xy))
            _, network, nodes = read_centre_lines(links, bool(fields.minimise), places)
            return network, nodes, "" if links.has("cost") else "km"
        network = read_network(links, fields.nodes, folder, timed=bool(fields.minimise))
        reject(
            f"{table.place(row) if row < len(table) else 'depot or tips'}: {name!r} "
            f"cannot be reached: it is on no road of {links.label}"
            for row, name in enumerate(ids)
            if name not in network.index
        )
        if positions and not network.positions and set(network.nodes) <= set(ids):
            row_of = {name: row for row, name in enumerate(ids)}
            rows = np.array([row_of[node] for node in network.nodes])
            network = replace(network, positions=positions[rows])
        return network, np.array([network.index[name] for name in ids]), ""
    positions = _required(positions, table, ids)
    return Straight(positions, fields.round), in_order, "km" if positions.geographic else ""


def _on_a_map(
    fields: Fields,
    folder: Path,
    table: Table,
    ids: list[str],
    positions: Positions | None,
    bases: DepotsAndTips,
) -> tuple[Driving, Ints, ServiceArcs]:
    """Return the cost and time of driving on a map, each id's place, and its service arcs."""
    if fields.speed or fields.times is not None:
        raise InputError("speed and times are not for a map, whose roads have speeds of their own")
    places = dict(zip(ids, _in_degrees(positions, table, ids).xy))
    roads = read_roads(fields.roads, "roads", folder, places, bases.reaches, fields.minimise)
    return (
        Driving.of(roads.network, roads.unit, fields.minimise, None),
        roads.places,
        roads.service_arcs,
    )


def _in_degrees(positions: Positions | None, table: Table, ids: list[str]) -> Positions:
    if not (positions := _required(positions, table, ids)).geographic:
        raise InputError(f"{table.label}: on a map, the places need lat and lon, not x and y")
    return positions


def _required(positions: Positions | None, table: Table, ids: list[str]) -> Positions:
    """Return the positions, or raise an error that says which are lacking."""
    if positions is not None:
        return positions
    if geometry.read_positions(table) is None:
        raise InputError(f"{table.label}: stops need lat, lon or x, y, or else roads or matrix")
    raise InputError(
        f"the depot and tips need positions: give each a row in {table.label}, "
        "or write it as {lat: ..., lon: ...}; no row has the id " + repr(ids[len(table)])
    )


def _demands(fields: Fields, table: Table, bases: dict[str, Place]) -> Floats:
    """Return the demand in each row. The rows of depots and tips must have none."""
    demand, ids, filled = table.numbers("demand", 0), table.names("id"), table.filled("demand")
    faults, optional = [], "demand" in table.options.defaults or fields.households is not None
    for row, name in enumerate(ids):
        if name in bases and demand[row] and filled[row]:
            faults.append(f"{table.place(row)}: {name!r} is the depot or a tip, but has a demand")
        elif name in bases and demand[row]:
            warn(f"{table.place(row)}: {name!r} is the depot or a tip, and so is not collected")
        elif name not in bases and not filled[row] and not optional:
            faults.append(f"{table.place(row)}: demand is empty; write 0 if there is none")
    reject(faults)
    return demand


def _household_demands(fields: Fields, folder: Path, stops: Positions | None) -> Floats:
    """Return the demand that each stop gets from the households that are nearest to it."""
    homes = read_households(fields.households, folder, {"demand": fields.per_household})
    demand = homes.shared_out(stops, "stops")[:, 0]
    if fields.speed and stops:
        units.warn_unless_households_in_km(homes.positions, stops, fields.speed)
    return demand
