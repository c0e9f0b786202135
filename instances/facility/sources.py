"""Read the sources of a siting problem, from their table, from households, or from both."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError
from wasteopt.instances import geometry
from wasteopt.instances.facility.distances import Places
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table
from wasteopt.instances.households import read_households

DESCRIPTIVE_COLUMNS = ("name", "group", *geometry.COLUMNS)


class Sources(NamedTuple):
    """The sources, with their names if they have any, and a row of amounts for each."""

    places: Places
    names: tuple[str, ...]
    amounts: Floats


def places_of(table: Table, kind: str) -> tuple[Places, tuple[str, ...]]:
    """Return the places in a table, and their names if it has any."""
    groups, positions = tuple(table.names("group", "")), geometry.read_positions(table)
    names = tuple(table.names("name", "")) if table.has("name") else ()
    return Places(kind, table.ids(), positions, groups), names


def read_sources(
    source: Any,
    households: Any,
    folder: Path,
    per_household: Mapping[str, float],
    required: Sequence[str],
) -> Sources:
    """Read the sources. `per_household` names the columns of amounts, with a home's usual values.

    The `required` ones among them must be filled, unless there are households.
    """
    if source is None and households is None:
        raise InputError("the key 'sources' is missing; give it, or `households`")
    homes = None if households is None else read_households(households, folder, per_household)
    if source is None and homes:
        ids = tuple(f"home-{number}" for number in range(1, len(homes.amounts) + 1))
        return Sources(Places("source", ids, homes.positions, ("",) * len(ids)), (), homes.amounts)
    required = () if homes else required
    optional = [column for column in per_household if column not in required]
    table = read_table(
        source,
        "sources",
        folder,
        ("id", *required),
        (*optional, *DESCRIPTIVE_COLUMNS),
        numbered=True,
    )
    amounts = np.column_stack(
        [table.numbers(c, None if c in required else 0) for c in per_household]
    )
    places, names = places_of(table, "source")
    if homes and places.ids:
        amounts += homes.shared_out(places.positions, "sources")
    return Sources(places, names, amounts)
