"""Gather an instance's depots and tips by id, before they are placed on the roads.

They may come from the keys `depot`, `depots` and `tips`, from a table of tips, or from the table of
trucks.
"""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wasteopt.core.errors import InputError, reject
from wasteopt.instances import geometry
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table
from wasteopt.instances.routing.fields import FleetFields, Place, TipTable
from wasteopt.instances.routing.rich.trucks import truck_table

TIMES = ("opens", "closes", "stop_time", "reach")


@dataclass(frozen=True)
class DepotsAndTips:
    """The depots and tips as the user gave them.

    The first of `depots` is that of any truck that names none. With no `tips`, trucks unload at
    their depots.
    """

    places: dict[str, Place]
    depots: tuple[str, ...]
    tips: tuple[str, ...]
    trucks: Table | None
    """The table of trucks, which may name further depots."""

    @property
    def reaches(self) -> dict[str, float | None]:
        """The minutes to each depot or tip from the edge of a map, where they are given."""
        return {name: place.reach for name, place in self.places.items()}

    def require_no_reach(self) -> None:
        """Refuse `reach`, for an instance that has no map."""
        reject(
            f"{name!r}: `reach` is only for a map" for name, reach in self.reaches.items() if reach
        )

    def names(self, listed: dict[str, str]) -> dict[str, str]:
        """Return the display name of each depot or tip: its `name`, or that of its row among the
        stops.
        """
        names = {base: place.name or listed.get(base) for base, place in self.places.items()}
        return {base: name for base, name in names.items() if name}


def read_depots_and_tips(fields: FleetFields, folder: Path) -> DepotsAndTips:
    """Read the depots and tips. A place that is given as both has the keys of both."""
    places: dict[str, Place] = {}

    def add(place: Place, unnamed: str) -> str:
        if place.id is None and place.xy is None:
            raise InputError("the depot and each tip need an id, or lat and lon, or x and y")
        name = place.id or ("depot" if place == fields.depot else unnamed)
        earlier = {key: value for key, value in places.get(name, ()) if value is not None}
        places[name] = place.model_copy(update=earlier)
        return name

    declared = [place for place in (fields.depot, *fields.depots) if place]
    depots = [add(place, f"depot {number}") for number, place in enumerate(declared, 1)]
    if (trucks := truck_table(fields, folder)) is not None:
        named = trucks.names("depot", "")
        reject(
            f"{trucks.place(row)}: depot is empty, and the instance has no `depot` for all trucks"
            for row, name in enumerate(named)
            if not name and fields.depot is None and trucks.has("depot")
        )
        depots += [add(Place.model_construct(id=name), "") for name in named if name]
    if not depots:
        raise InputError("the key 'depot' is missing")
    listed = _tip_rows(fields.tips, folder) if isinstance(fields.tips, TipTable) else fields.tips
    tips = [add(place, f"tip {listed.index(place) + 1}") for place in listed] if listed else []
    return DepotsAndTips(places, tuple(dict.fromkeys(depots)), tuple(dict.fromkeys(tips)), trucks)


def _tip_rows(tips: TipTable, folder: Path) -> list[Place]:
    """Read a table of tips."""
    table = read_table(tips.source, "tips", folder, ("id",), ("name", *TIMES, *geometry.COLUMNS))
    if not len(table):
        raise InputError(f"{table.label}: there are no tips")
    columns: dict[str, Any] = {"id": table.ids(), "name": table.names("name", "")}
    columns |= {key: table.times(key, math.inf) for key in TIMES}
    if positions := geometry.read_positions(table):
        axes = ("lon", "lat") if positions.geographic else ("x", "y")
        columns |= dict(zip(axes, positions.xy.T.tolist()))
    rows = (dict(zip(columns, row)) for row in zip(*columns.values()))
    given = ({key: cell for key, cell in row.items() if cell not in ("", math.inf)} for row in rows)
    return [Place.model_construct(**keys) for keys in given]
