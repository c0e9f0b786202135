"""Routing between stops: collect each stop's demand in trips that fit a truck."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from wasteopt.instances import geometry, limits
from wasteopt.instances.arrays import Floats, Ints
from wasteopt.instances.errors import InputError, reject, unknown, warn
from wasteopt.instances.files.schema import Amount, Id, Positive
from wasteopt.instances.files.tables import Table, TableSource, read_table
from wasteopt.instances.formats import osm
from wasteopt.instances.geometry import Positions
from wasteopt.instances.problem import Goal
from wasteopt.instances.routing.fleet import FleetFields, Place, Rules, require_light
from wasteopt.instances.routing.network import Network, read_network
from wasteopt.instances.routing.travel import Matrix, Straight, Travel, read_matrix


class Fields(FleetFields):
    """The keys of a `routing` instance."""

    stops: TableSource
    """Table: id, demand; optional lat, lon or x, y, name and district."""
    roads: TableSource = None
    """Table: from, to, cost, optional oneway, with stops as nodes. Or an OpenStreetMap file."""
    matrix: TableSource = None
    """A square table with ids for headers and in its first column, or rows of from, to, cost."""
    round: bool = False
    """Round straight distances to whole numbers."""
    speed: Positive | None = None
    """With lat, lon and no roads: km/h as the crow flies, so that costs are minutes and not km."""
    service_per_unit: Amount = 0
    """The cost of loading one unit of demand."""
    stop_time: Amount = 0
    """Time at each stop that counts against `trip_limit` and `shift`, but not in the cost."""
    households: TableSource = None
    """Table: a position, optional demand. Or an OpenStreetMap file, for its buildings."""
    per_household: Amount = 8.26
    """The demand of a household that has none of its own. Each uses its nearest stop."""
    district: Id | None = None
    """Serve only the stops with this value in their district column."""


@dataclass(frozen=True, eq=False)
class Routing:
    """`places` says where in `travel` each stop is."""

    stops: tuple[str, ...]
    names: tuple[str, ...]
    demand: Floats
    places: Ints
    travel: Travel
    rules: Rules
    service_per_unit: float = 0
    stop_time: float = 0

    @property
    def goals(self) -> tuple[Goal, ...]:
        return self.rules.goals


def build(fields: Fields, folder: Path) -> Routing:
    """Read the stops and the way to travel, and check that each stop can be served."""
    if fields.roads is not None and fields.matrix is not None:
        raise InputError("give roads or matrix, not both")
    required = ("id", "demand") if fields.households is None else ("id",)
    optional = ("demand", "name", "district", *geometry.COLUMNS)
    table = read_table(fields.stops, "stops", folder, required, optional)
    limits.within(len(table), limits.PLACES, "stops")
    listed, bases = table.ids(), fields.bases()
    ids = [*listed, *(name for name in bases if name not in listed)]
    positions = _positions(table, ids, bases)
    travel, places, unit = _travel(fields, folder, table, ids, positions)
    if fields.speed and not (
        fields.roads is fields.matrix is None and positions and positions.geographic
    ):
        raise InputError("speed is for lat and lon with no roads or matrix")
    rules = Rules.of(fields, dict(zip(ids, places.tolist())), unit)

    rows = np.array([row for row, name in enumerate(listed) if name not in bases], dtype=int)
    demand = _demands(fields, table, bases)
    if fields.households is not None and len(rows):
        at = positions or (travel.positions and travel.positions[places])
        demand[rows] += _household_demands(fields, folder, at and at[rows])
    if fields.district is not None:
        if not table.has("district"):
            raise InputError(f"{table.label} has no district column; map one with `columns`")
        districts = table.names("district", "")
        if fields.district not in districts:
            raise InputError(unknown("district", fields.district, sorted(set(districts) - {""})))
        rows = rows[[districts[row] == fields.district for row in rows]]
    if not len(rows):
        raise InputError(f"{table.label}: there are no stops besides the depot and the tips")

    where = {row: f"{table.place(row)}: stop {listed[row]!r}" for row in rows.tolist()}
    shared = ", with its households" * (fields.households is not None)
    require_light({place + shared: demand[row] for row, place in where.items()}, rules.capacity)
    if positions and positions.geographic:
        for stray, km in geometry.strays(positions[rows]):
            warn(f"{where[rows[stray]]} is {km:,.0f} km from most others; is its position right?")
    if isinstance(travel, Network):
        reasons = travel.cut_off(rules.depot)
        used = {place: places[row] for row, place in where.items()}
        used |= {f"tip {name!r}": node for name, node in rules.tips.items()}
        reject(f"{place} {reasons[node]}" for place, node in used.items() if node in reasons)
    names = table.names("name", "")
    return Routing(
        tuple(listed[row] for row in rows),
        tuple(names[row] for row in rows),
        demand[rows],
        places[rows],
        travel,
        rules,
        fields.service_per_unit,
        fields.stop_time,
    )


def _positions(table: Table, ids: list[str], bases: dict[str, Place]) -> Positions | None:
    """The position of each id, if all have one."""
    listed = geometry.read_positions(table)
    extra = [bases[name] for name in ids[len(table) :]]
    if listed is None or any(place.xy is None for place in extra):
        return None
    for name, place in zip(ids[len(table) :], extra):
        own = Positions(np.array([place.xy]), place.lat is not None)
        geometry.require_same_area(own, name, listed, table.label)
    return replace(listed, xy=np.vstack([listed.xy, *(place.xy or () for place in extra)]))


def _travel(
    fields: Fields, folder: Path, table: Table, ids: list[str], positions: Positions | None
) -> tuple[Travel, Ints, str]:
    """How to travel, the place of each id, and the unit of cost where it is known."""
    in_order = np.arange(len(ids))
    if fields.matrix is not None:
        return Matrix(read_matrix(fields.matrix, folder, ids), positions), in_order, ""
    if fields.roads is not None and not osm.is_map(fields.roads):
        links = read_table(fields.roads, "roads", folder, ("from", "to", "cost"), ("oneway",))
        network = read_network(links, fields.nodes, folder)
        reject(
            f"{table.place(row) if row < len(table) else 'depot or tips'}: {name!r} "
            f"cannot be reached: it is on no road of {links.label}"
            for row, name in enumerate(ids)
            if name not in network.index
        )
        if positions and not network.positions and set(network.nodes) <= set(ids):
            rows = np.array([ids.index(node) for node in network.nodes])
            network = replace(network, positions=positions[rows])
        return network, np.array([network.index[name] for name in ids]), ""
    if positions is None:
        if geometry.read_positions(table) is None:
            raise InputError(f"{table.label}: stops need lat, lon or x, y, or else roads or matrix")
        raise InputError(
            f"the depot and tips need positions: give each a row in {table.label}, "
            "or write it as {lat: ..., lon: ...}; no row has the id " + repr(ids[len(table)])
        )
    if fields.speed:
        return Straight(positions, fields.round, 60 / fields.speed), in_order, "min"
    if fields.roads is None:
        return Straight(positions, fields.round), in_order, "km" if positions.geographic else ""
    roads = osm.read_roads(fields.roads, "roads", folder, ids, positions)
    return roads.network, roads.places, roads.unit


def _demands(fields: Fields, table: Table, bases: dict[str, Place]) -> Floats:
    """The demand in each row. The depot's and the tips' rows must have none of their own."""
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
    """What each stop gets from the households that are nearest to it."""
    if osm.is_map(fields.households):
        homes: Positions | None = osm.read_buildings(fields.households, folder)
        amounts: Floats | float = fields.per_household
    else:
        table = read_table(
            fields.households, "households", folder, (), ("demand", *geometry.COLUMNS)
        )
        homes = geometry.read_positions(table)
        amounts = table.numbers("demand", fields.per_household)
    if homes is None or stops is None:
        raise InputError("to share out households, both they and the stops need positions")
    geometry.require_same_area(homes, "households", stops, "stops")
    demand = np.zeros(len(stops.xy))
    np.add.at(demand, stops.nearest_to(homes), amounts)
    return demand.round(9)
