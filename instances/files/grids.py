"""Split a CSV, xlsx, JSON or GIS file into rows of cells, and find its header row.

The delimiter, the sheet and the header row are all chosen by a score that `table_reader` supplies,
which says how well a row matches the columns that are wanted.
"""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

from wasteopt.core import limits
from wasteopt.core.errors import InputError, listing, unknown, warn
from wasteopt.instances.files import gis, points
from wasteopt.instances.files.text import decode, read_bytes

HEADER_SEARCH_ROWS = 30
"""The header is looked for in this many first rows, since a title may come before it."""
UNCALCULATED = re.compile(rb'<c r="(\w+)"(?: s="\d+")?><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
"""In a sheet's XML, this matches a cell that has a formula but no stored value."""
Row = list[Any]
HeaderScore = Callable[[Row], int]


@dataclass(frozen=True)
class Grid:
    """Every row of a file, and how the file was saved."""

    rows: list[Row]
    header: int
    """The index of the row after which the data begin, or -1 if they begin at once."""
    delimiter: str = ""
    """The delimiter of a CSV file. It is empty for any other kind."""
    encoding: str = ""
    names: Row | None = None
    """The columns' names, if the file has no header row."""
    shapes: list[Any] | None = None
    """In a file of lines or areas, each row's parts."""
    crs: str = ""
    """The coordinate system that the file declares."""

    @property
    def header_cells(self) -> Row:
        """Return the header row, or the names that stand for it."""
        if self.names is not None:
            return self.names
        return self.rows[self.header] if self.rows else []

    def numbered(self) -> "Grid":
        """Return the grid as one with no header, whose columns are named by position from 1."""
        width = max(map(len, self.rows), default=0)
        declared = bool(self.rows) and "".join(map(str, self.rows[0])).lower().startswith("sep=")
        return replace(self, header=declared - 1, names=[str(index + 1) for index in range(width)])


def read_grid(
    path: Path, score: HeaderScore, sheet: str | None, encoding: str | None, crs: str | None = None
) -> Grid:
    """Read the file, taking for its header the early row that scores highest."""
    raw, suffix = read_bytes(path), path.suffix.lower()
    if suffix in gis.SUFFIXES:
        raw, declared_crs = gis.as_geojson(path, sheet, encoding)
        crs, encoding = crs or declared_crs, "utf-8"
    if suffix in (*points.SUFFIXES, *gis.SUFFIXES):
        layer = points.read_layer(raw, path.name, encoding, crs or "")
        return Grid(layer.rows, -1, names=list(layer.header), shapes=layer.shapes, crs=layer.crs)
    if raw.startswith(b"PK\x03\x04"):
        rows = _workbook_rows(raw, path.name, score, sheet)
        return Grid(rows, _best_header(rows, score)[1])
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path.name} is an old or protected workbook; save it as xlsx or CSV")
    text, encoding = decode(raw, path.name, encoding, of_table=True)
    declared = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    delimiter = max(
        declared.group(1) if declared else ",;\t|",
        key=lambda mark: _best_header(list(islice(_split(text, mark), HEADER_SEARCH_ROWS)), score)[
            0
        ],
    )
    limits.within(text.count(delimiter) + text.count("\n"), limits.TABLE_CELLS, "cells")
    rows = []
    for row in _split(text, delimiter):
        if any(cell.count("\n") > 1 and cell.count(delimiter) > 2 * len(row) for cell in row) or (
            row and row[-1].endswith("\n\0")
        ):
            raise InputError(f"{path.name}, row {len(rows) + 1}: a quote is never closed")
        rows.append(row)
    return Grid(rows, _best_header(rows, score)[1], delimiter, encoding)


def _split(text: str, delimiter: str) -> Iterator[Row]:
    """Yield the rows of a CSV text."""
    # The closing NUL ends up inside a cell only if that cell's quote was never closed.
    lines = io.StringIO(text.removesuffix("\n") + "\n\0")
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
        yield from (row for row in reader if row != ["\0"])
    except (csv.Error, ValueError, TypeError):
        yield ["\n\0"]


def _best_header(rows: list[Row], score: HeaderScore) -> tuple[int, int]:
    """Return the best score among the first rows, and the index of the first row that has it."""
    scores = [score(row) if any(row) else -1 for row in rows[:HEADER_SEARCH_ROWS]] or [-1]
    return max(scores), scores.index(max(scores))


def _workbook_rows(raw: bytes, name: str, score: HeaderScore, sheet: str | None) -> list[Row]:
    """Return the stored values of the chosen sheet, or else of the one that matches best."""
    import openpyxl

    try:
        parts = zipfile.ZipFile(io.BytesIO(raw))
        unpacked = sum(part.file_size for part in parts.infolist())
        limits.within(unpacked, 2 * limits.FILE_BYTES, f"bytes in {name}, unpacked,")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            pages = {page.title: page for page in book.worksheets}
            if sheet is None:
                sheet = _best_sheet(pages, name, score)
            elif sheet not in pages:
                if not (sheet.isdecimal() and 1 <= int(sheet) <= len(pages)):
                    raise InputError(f"{name}: {unknown('sheet', sheet, pages)}")
                sheet = list(pages)[int(sheet) - 1]
            rows = list(_sheet_rows(pages[sheet]))
            cell = _uncalculated(raw, sheet, rows)
        if cell:
            warn(
                f"{name}: the formula in {cell} has no stored value, so it is read as "
                "empty, as are any like it; open the workbook and save it again"
            )
        return rows
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML layers raise
        raise InputError(f"{name} is not a readable xlsx workbook: {error}") from None


def _uncalculated(raw: bytes, sheet: str, rows: list[Row]) -> str | None:
    """Return the address of a sheet's first cell that has a formula with no stored value, if any.

    A quick look at the XML spares a second reading of the many workbooks that have none.
    """
    import openpyxl

    parts = zipfile.ZipFile(io.BytesIO(raw))
    sheets = [name for name in parts.namelist() if "worksheets/" in name]
    suspects = {cell.decode() for name in sheets for cell in UNCALCULATED.findall(parts.read(name))}
    if not suspects:
        return None
    page = openpyxl.load_workbook(io.BytesIO(raw), read_only=True)[sheet]
    page.reset_dimensions()
    for written, stored in zip(page.iter_rows(), rows):
        for cell, value in zip(written, stored):
            if cell.data_type == "f" and value == "" and cell.coordinate in suspects:
                return str(cell.coordinate)
    return None


def _best_sheet(pages: dict[str, Any], name: str, score: HeaderScore) -> str:
    """Return the title of the sheet whose header scores highest. A tie is an error."""
    scores = {
        title: _best_header(list(islice(_sheet_rows(page), HEADER_SEARCH_ROWS)), score)[0]
        for title, page in pages.items()
    }
    best = [title for title in pages if scores[title] == max(scores.values())]
    if len(best) > 1 and scores[best[0]] > 0:
        raise InputError(
            f"{name}: the sheets {listing(best)} all fit; choose with {{file: {name}, sheet: ...}}"
        )
    return best[0]


def _sheet_rows(page: Any) -> Iterator[Row]:
    """Yield a sheet's rows, with empty cells as empty text."""
    page.reset_dimensions()  # some writers declare a wrong size
    cells = 0
    for row in page.iter_rows(values_only=True):
        cells += len(row) + 1
        limits.within(cells, limits.TABLE_CELLS, "cells")
        yield ["" if cell is None else cell for cell in row]
