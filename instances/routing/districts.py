"""Choose the stops of one district: by a column of their table, or by a GIS file of areas."""

from pathlib import Path
from typing import Any

import numpy as np

from wasteopt.core.arrays import Flags
from wasteopt.core.errors import InputError, listing, unknown, warn
from wasteopt.instances import geometry
from wasteopt.instances.files import cells
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table


def in_district(table: Table, district: str | None, areas: Any, folder: Path) -> Flags:
    """Return which rows are in the district. With areas but no district, those in any of them."""
    if areas is None:
        assert district is not None
        return _by_column(table, district)
    polygons = read_table(areas, "districts", folder, (), ("name", "id"), shapes=True)
    if not polygons.shapes:
        raise InputError(f"districts: {polygons.label} holds no areas")
    positions = geometry.read_positions(table)
    if not (positions and (positions := positions.on_the_globe(table.label)).geographic):
        raise InputError(f"districts: the stops of {table.label} need lat and lon, or a `crs`")
    labels = list(zip(polygons.names("name", ""), polygons.names("id", "")))
    if district is not None and not any(district in own for own in labels):
        known = sorted({label for own in labels for label in own} - {""})
        advice = "" if known else "; map the column of their names with `columns: {name: ...}`"
        raise InputError(f"{polygons.label}: {unknown('district', district, known)}{advice}")
    is_in = np.array(
        [geometry.inside(rings, positions.xy) for rings in geometry.shapes_in_degrees(polygons)]
    )
    if outside := np.array(table.names("id"))[~is_in.any(axis=0)].tolist():
        warn(
            f"{len(outside):,} stops lie in no area of {polygons.label}, and are not served:"
            f" {listing(outside)}"
        )
    return np.asarray(is_in[[district is None or district in own for own in labels]].any(axis=0))


def _by_column(table: Table, district: str) -> Flags:
    """Return which rows are in the district. In a column of marks, `yes` matches any mark."""
    if not table.has("district"):
        raise InputError(f"{table.label} has no district column; map one with `columns`")
    districts = table.names("district", "")
    wanted, marks = cells.flag_or_name(district), list(map(cells.flag_or_name, districts))
    by_mark = district.casefold() in ("yes", "no", "true", "false") or district not in districts
    if by_mark and isinstance(wanted, bool) and wanted in marks and not district.isdecimal():
        if odd := sorted({mark for mark in marks if isinstance(mark, str)}):
            warn(f"{table.label}: {listing(odd)} is neither yes nor no, so its rows are not served")
        return np.array([mark is wanted for mark in marks])
    if district not in districts:
        raise InputError(unknown("district", district, sorted(set(districts) - {""})))
    return np.array([name == district for name in districts])
