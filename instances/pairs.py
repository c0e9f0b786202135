"""Read a table that has a row for each pair, such as from, to, cost, into a matrix."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from wasteopt.core import limits
from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table

Axis = tuple[str, Sequence[str], str]
"""One axis of the matrix: the table's column, the ids it may hold, and their name in messages."""


def pair_matrix(table: Table, rows: Axis, columns: Axis, values: Floats, missing: float) -> Floats:
    """Return the rows' `values` as a matrix, with `missing` where a pair is not listed."""
    shape = len(rows[1]), len(columns[1])
    limits.within(shape[0] * shape[1], limits.LINKS, f"pairs of {rows[2]} and {columns[2]}")
    table.require_distinct(list(zip(table.names(rows[0]), table.names(columns[0]))), "the pair")
    matrix = np.full(shape, missing)
    matrix[table.positions_in(*rows), table.positions_in(*columns)] = values
    return matrix


def read_costs(
    source: Any,
    field: str,
    folder: Path,
    origins: tuple[Sequence[str], str],
    destinations: tuple[Sequence[str], str],
) -> Floats:
    """Read a matrix of unit costs from rows of from, to, cost. A missing pair costs infinity.

    `origins` and `destinations` each give the ids, and what messages call them. A source that is
    already a matrix is returned as it is.
    """
    if isinstance(source, np.ndarray):
        if source.shape != (len(origins[0]), len(destinations[0])):
            raise InputError(f"{field}: its size does not fit the tables that it links")
        return source
    table = read_table(source, field, folder, ("from", "to", "cost"))
    costs = table.numbers("cost", signed=True)
    return pair_matrix(table, ("from", *origins), ("to", *destinations), costs, np.inf)
