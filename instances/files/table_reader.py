"""The table reader that every problem uses: for a file of any kind, or inline rows.

`grids` splits a file into cells. This module matches its headers to the columns that the caller
wants, and returns a `Table`.
"""

import difflib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from wasteopt.core.errors import InputError, listing, reject, unknown, warn
from wasteopt.core.ids import as_id
from wasteopt.core.schema import validate
from wasteopt.instances.files import cells
from wasteopt.instances.files.cells import empty
from wasteopt.instances.files.footers import footer_rows
from wasteopt.instances.files.grids import Grid, Row, read_grid
from wasteopt.instances.files.row_options import with_row_options
from wasteopt.instances.files.tables import ChangedTable, Table, TableFile
from wasteopt.instances.files.unused_columns import warn_of_numbering, warn_of_unused

ALIASES = {
    "latitude": "lat",
    "longitude": "lon",
    "lng": "lon",
    "long": "lon",
    "one_way": "oneway",
}
"""Other common headers for some columns."""


def read_table(
    source: Any,
    field: str,
    folder: Path,
    required: Sequence[str],
    optional: Sequence[str] | None = (),
    hints: Sequence[str] = (),
    *,
    numbered: bool = False,
    shapes: bool = False,
) -> Table:
    """Read the table that was given for an instance's key `field`.

    `source` is a path relative to `folder`, the keys of a `TableFile`, a list of rows, or a
    DataFrame. The table must have the `required` columns, and may have the `optional` ones. With
    `optional=None`, as for a matrix, every column is kept, and `hints` are ids by which to
    recognise the header row. If it may be `numbered`, a file with no column `id` has its rows
    numbered from 1. With `shapes`, it may be a file of lines or areas, which needs no columns.
    """
    if isinstance(source, ChangedTable):
        table = read_table(
            source.source,
            field,
            folder,
            required,
            optional,
            hints,
            numbered=numbered,
            shapes=shapes,
        )
        known = [*required, *(optional or table.columns)]
        reject(f"{field}: {unknown('column', c, known)}" for c in source.changes if c not in known)
        return replace(table, changes=source.changes)
    if hasattr(source, "to_dict"):  # a DataFrame, whose extra columns are ignored as a file's are
        rows = source.astype(object).where(source.notna(), None).to_dict("records")
        return _inline(rows, field, required, hints)
    if isinstance(source, list | tuple):
        table = _inline(source, field, required, hints)
        if optional is not None:
            _warn_of_unknown_keys(source, field, [*required, *optional])
        return table
    if not isinstance(source, str | Path | dict):
        raise InputError(f"{field}: expected a file name, {{file: ...}} or a list of rows")
    options = validate(TableFile, source if isinstance(source, dict) else {"file": source}, field)
    known = [*required, *(optional or ())]
    if optional is None:
        known += ["from", "to", "cost", *map(cells.heading, hints)]
    if optional is not None:
        given, hint = (*options.columns, *options.defaults), "our name comes first, as the key"
        reject(f"{field}: {unknown('column', k, known)}; {hint}" for k in given if k not in known)
    path = folder / options.file

    def header_score(row: Row) -> int:
        if not options.header:  # so the delimiter is the one that fills most of the columns
            return sum(str(index + 1) in options.columns.values() for index in range(len(row)))
        found = column_names(row, options)
        return 3 * len(set(found) & set(required)) + len(set(found) & set(known))

    grid = read_grid(path, header_score, options.sheet, options.encoding, options.crs)
    if grid.shapes and not shapes:
        raise InputError(f"{path.name} holds only lines or areas, and a table is made of points")
    needed = [] if grid.shapes else [c for c in required if not (numbered and c == "id")]
    if not options.header:
        _require_positions(options, field, needed)
        grid = grid.numbered()
    header = grid.header_cells
    names = column_names(header, options)
    if optional is None:
        names = _exact_names(header, names, hints)
    _require_columns(path.name, header, names, options, needed, known)
    kept = Counter(name for name in names if name and (optional is None or name in known))
    reject(f"{path.name}: the column {name!r} stands twice" for name in kept if kept[name] > 1)

    body = _data_rows(path.name, grid)
    unused = {
        as_id(header[index]): [row[index] if index < len(row) else "" for row in body.values()]
        for index, name in enumerate(names)
        if name not in kept and not empty(header[index])
    }
    if optional is not None:
        warn_of_unused(path.name, [c for c in known if c not in kept], options.defaults, unused)
    columns = {
        name: [row[index] if index < len(row) else "" for row in body.values()]
        for index, name in enumerate(names)
        if name in kept
    }
    if numbered and "id" not in columns:
        columns["id"] = list(range(1, len(body) + 1))
        warn_of_numbering(path.name, unused)
    parts = grid.shapes and [grid.shapes[number - 1] for number in body]
    table = Table(path.name, list(body), columns, options, grid, unused, shapes=parts)
    return with_row_options(table, needed)


def _require_columns(
    file: str,
    header: Row,
    names: list[str],
    options: TableFile,
    required: Sequence[str],
    known: list[str],
) -> None:
    """Refuse a file that lacks a required column with no default, or a column that is mapped."""
    needed = [column for column in required if column not in options.defaults]
    advice = ""
    if options.header and not any(name in known for name in names):
        advice = ", and add `header: false` if it has no header"
    reject(
        f"{file}: no column {options.columns.get(column, column)!r} "
        f"(found: {listing(filter(None, map(as_id, header))) or 'none'}); "
        f"map your own with {{file: {file}, columns: {{{column}: ...}}}}{advice}"
        for column in dict.fromkeys([*needed, *options.columns])
        if column not in names
    )


def _data_rows(file: str, grid: Grid) -> dict[int, Row]:
    """Return the rows below the header by number, without blank, repeated header or footer rows."""
    header = grid.header_cells
    body = {
        number: row
        for number, row in enumerate(grid.rows[grid.header + 1 :], grid.header + 2)
        if (not all(map(empty, row)) or (grid.shapes and grid.shapes[number - 1]))
        and (row != header or grid.names is not None)
    }
    reject(
        f"{file}, row {number}: more cells than the header's {len(header)}; "
        f"quote any value that holds {grid.delimiter!r}"
        for number, row in body.items()
        if grid.delimiter and not all(map(empty, row[len(header) :]))
    )
    for number in footer_rows(body):
        warn(f"{file}, row {number}: this is a total, or a note below one, and is left out")
        del body[number]
    return body


def _require_positions(options: TableFile, field: str, required: Sequence[str]) -> None:
    """Refuse a file with no header unless each column that is needed is given by its position."""
    needed = dict.fromkeys(c for c in required if c not in options.defaults) | options.columns
    if unplaced := [name for name, position in needed.items() if not (position or "").isdecimal()]:
        example = ", ".join(f"{name}: {position}" for position, name in enumerate(needed, 1))
        raise InputError(
            f"{field}: with `header: false`, give the position of {listing(unplaced)}, "
            f"as in columns: {{{example}}}"
        )


def column_names(header: Row, options: TableFile) -> list[str]:
    """Return wasteopt's name for each cell of a header, after the user's mapping and the aliases.

    A unit in brackets is dropped, unless it is what tells two headers apart. The name is empty if
    the mapping gives it to another column.
    """
    ours = {cells.heading(theirs): name for name, theirs in options.columns.items()}
    words, names = list(map(cells.heading, header)), []
    without_units = [
        re.sub(r"(?<=\w)_?[(\[].*[)\]]$", "", word).rstrip("_") for word in words
    ]  # no unit
    counts = Counter(without_units)
    for word, stem in zip(words, without_units):
        stem = stem if counts[stem] == 1 and stem != word.rstrip("_") else word
        plain = ALIASES.get(stem, stem)
        names.append(ours.get(word, "" if plain in options.columns else plain))
    return names


def _exact_names(header: Row, names: list[str], ids: Sequence[str]) -> list[str]:
    """Name a matrix's columns: ids keep their spelling, and a blank corner cell is `from`."""
    known = set(ids)
    exact = [as_id(c) if as_id(c) in known else name for c, name in zip(header, names)]
    if exact and not exact[0]:
        exact[0] = "from"
    return exact


def _inline(rows: Sequence[Any], field: str, required: Sequence[str], ids: Sequence[str]) -> Table:
    """Build a table from rows that are mappings, or lists of the required columns."""
    columns: dict[str, list[Any]] = {}
    for number, row in enumerate(rows):
        if isinstance(row, list | tuple) and len(row) == len(required):
            row = dict(zip(required, row))
        if not isinstance(row, dict):
            example = ", ".join(f"{column}: ..." for column in required or ["column"])
            raise InputError(f"{field}, row {number + 1}: expected a row such as {{{example}}}")
        for key, cell in row.items():
            if key not in columns:
                columns[key] = [None] * len(rows)
            columns[key][number] = cell
    options = TableFile(file=field)
    header = list(map(str, columns))
    named = dict(zip(_exact_names(header, column_names(header, options), ids), columns.values()))
    reject(f"{field}: no column {column!r}" for column in required if rows and column not in named)
    return Table(field, list(range(1, len(rows) + 1)), named, options)


def _warn_of_unknown_keys(rows: Sequence[Any], field: str, known: list[str]) -> None:
    """Warn once of each key in inline rows that is not a known column.

    A file often holds columns for other purposes, but a key that was typed into the instance was
    meant to have an effect.
    """
    rows_with: dict[str, list[int]] = {}
    for number, row in enumerate(rows, 1):
        if isinstance(row, dict):
            for key in row:
                rows_with.setdefault(str(key), []).append(number)
    keys = list(rows_with)
    for key, column in zip(keys, column_names(keys, TableFile(file=field))):
        if column in known:
            continue
        numbers = rows_with[key]
        place = f"row {numbers[0]}" if len(numbers) == 1 else f"rows {listing(numbers, 5)}"
        nearest = difflib.get_close_matches(column, known, n=1, cutoff=0)
        hint = f" (the nearest is {nearest[0]!r})" if nearest else ""
        warn(
            f"{field}, {place}: unknown key {key!r} is ignored{hint}; "
            f"known: {listing(dict.fromkeys(known), 30) or 'none'}"
        )
