"""Read households: from a table of positions, or from the buildings of a map."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError
from wasteopt.instances import geometry
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.formats.osm.buildings import read_buildings
from wasteopt.instances.formats.osm.options import is_map
from wasteopt.instances.geometry import Positions

PER_HOUSEHOLD = 8.26
"""The kilograms that a household puts out for one collection, in Kawanago's paper."""


class Households(NamedTuple):
    """The homes' positions, and their amounts, with a row for each home."""

    positions: Positions
    amounts: Floats

    def shared_out(self, places: Positions | None, kind: str) -> Floats:
        """Return the amounts that each place gets from the homes that are nearest to it."""
        if places is None:
            raise InputError(f"to share out households, both they and the {kind} need positions")
        geometry.require_same_area(self.positions, "households", places, kind)
        totals = np.zeros((len(places.xy), self.amounts.shape[1]))
        np.add.at(totals, places.nearest_to(self.positions), self.amounts)
        return totals.round(9)


def read_households(source: Any, folder: Path, usual: Mapping[str, float]) -> Households:
    """Read the homes. `usual` names their columns of amounts, each with a home's usual value."""
    if is_map(source):
        buildings = read_buildings(source, folder)
        return Households(buildings, np.tile(list(usual.values()), (len(buildings.xy), 1)))
    table = read_table(source, "households", folder, (), (*usual, *geometry.COLUMNS))
    if (homes := geometry.read_positions(table)) is None:
        raise InputError(f"{table.label}: the households need positions: lat, lon or x, y")
    return Households(homes, np.column_stack([table.numbers(*each) for each in usual.items()]))
