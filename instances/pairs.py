"""Read a matrix: from a row for each pair, such as from, to, cost, or from a square table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from wasteopt.core import limits
from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError, listing
from wasteopt.instances.files import cells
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
    """Read unit costs from rows of from, to, cost, or a square table. A missing one is infinite.

    `origins` and `destinations` each give the ids, and what messages call them. A source that is
    already a matrix is returned as it is.
    """
    if isinstance(source, np.ndarray):
        if source.shape != (len(origins[0]), len(destinations[0])):
            raise InputError(f"{field}: its size does not fit the tables that it links")
        return source
    if _is_square(source, field, folder, destinations[0]):
        table = read_table(source, field, folder, (), None, hints=destinations[0])
        return square_matrix(table, origins[0], destinations[0], signed=True)
    table = read_table(source, field, folder, ("from", "to", "cost"))
    costs = table.numbers("cost", signed=True)
    return pair_matrix(table, ("from", *origins), ("to", *destinations), costs, np.inf)


def _is_square(source: Any, field: str, folder: Path, ids: Sequence[str]) -> bool:
    """Say whether a table has some of these ids for headers, and no column of costs."""
    try:
        table = read_table(source, field, folder, (), None, hints=ids)
    except InputError:  # it may be rows of pairs, whose reader then says what is wrong
        return False
    return "cost" not in table.columns and any(name in table.columns for name in ids)


def square_matrix(
    table: Table, rows: Sequence[str], columns: Sequence[str], signed: bool = False
) -> Floats:
    """Read a table with ids for headers and in its first column. An empty cell is infinite."""
    if not table.columns:
        raise InputError(f"{table.label}: the table is empty")
    row_of = {name: row for row, name in enumerate(table.ids(next(iter(table.columns))))}
    headers = [name if name in table.columns else cells.heading(name) for name in columns]
    lacking = [name for name in rows if name not in row_of]
    lacking += [name for name, header in zip(columns, headers) if header not in table.columns]
    if lacking:
        needed = "a row and a column" if rows is columns else "a row or a column"
        raise InputError(f"{table.label}: needs {needed} for {listing(dict.fromkeys(lacking))}")
    order = [row_of[name] for name in rows]
    return np.column_stack([table.numbers(header, np.inf, signed)[order] for header in headers])
