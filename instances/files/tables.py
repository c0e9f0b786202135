"""A table and the options for reading it. Its methods convert a column by the rules in `cells`.

`table_reader` makes a `Table` from a file or from inline rows.
"""

import datetime as dt
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import PlainValidator

from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.errors import InputError, figure, reject
from wasteopt.core.ids import as_id
from wasteopt.core.schema import Id, OneOrMore, Schema
from wasteopt.instances.files import cells, gis, points
from wasteopt.instances.files.cells import empty
from wasteopt.instances.files.grids import Grid

T = TypeVar("T")
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", *points.SUFFIXES, *gis.SUFFIXES)
DEGREES = ("lat", "lon")
REPEATED_IDS = "; to add such rows up, write {file: ..., sum_repeated: id}"
LARGEST = 1e15  # HiGHS silently drops rows that hold a larger coefficient


class TableFile(Schema):
    """A table in a file, with what it takes to read it."""

    file: Id
    """A CSV, xlsx, JSON, GeoJSON, KML, KMZ, shapefile or GeoPackage path, relative to the file that
    names it."""
    sheet: Id | None = None
    """A sheet's or a layer's name, or a sheet's position from 1. By default, the one with the
    columns needed."""
    encoding: str | None = None
    """Needed only where it cannot be told from the bytes."""
    header: bool = True
    """If false, the first row is data, and `columns` gives positions from 1."""
    columns: dict[str, Id] = {}
    """Our name for a column, and the file's own."""
    defaults: dict[str, Any] = {}
    """The value of a missing column, or of an empty cell."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the numbers do not show it."""
    dates: Literal["dmy", "mdy"] | None = None
    """The order of day and month, where the dates do not show it."""
    where: dict[str, Annotated[list[Any], OneOrMore]] = {}
    """Keep only the rows that have one of these values in each of these columns."""
    skip_bad_rows: bool = False
    """Leave out the rows whose id, amount or position cannot be read, and warn with their count."""
    sum_repeated: Literal["id", "position"] | None = None
    """Make one row of those that have the same id, or the same position, and add their amounts."""
    crs: Id | None = None
    """The coordinate system of its x and y, such as `EPSG:3067`. It needs the extra `gis`."""


TableSource = Annotated[
    Any, PlainValidator(lambda v: v, json_schema_input_type=str | TableFile | list[Any])
]
"""The type of an instance's key that takes a table. `read_table` validates the value."""


@dataclass(frozen=True)
class ColumnChange:
    """A change to every number of a column: it is multiplied by `factor`, or becomes `value`."""

    factor: float = 1
    value: float | None = None

    def applied(self, numbers: Floats) -> Floats:
        """Return the changed numbers. An infinite one, which stands for no limit, is not scaled."""
        if self.value is not None:
            return np.full(len(numbers), float(self.value))
        return numbers * np.where(np.isfinite(numbers), self.factor, 1)


@dataclass(frozen=True)
class ChangedTable:
    """The source of a table, with changes to some of its columns, as a sensitivity design makes."""

    source: Any
    changes: dict[str, ColumnChange]


@dataclass(frozen=True)
class Table:
    """A table's raw cells, by column.

    Each accessor converts one column, and raises one `InputError` that names every bad cell in it.
    An empty cell takes the user's `defaults`, and else the accessor's `default`; with neither, it
    is a fault.
    """

    label: str
    """What messages call the table: its file's name, or for inline rows the instance's key."""
    row_numbers: list[int]
    """Each row's number as the user sees it in the file."""
    columns: dict[str, list[Any]]
    options: TableFile
    grid: Grid | None = None
    unused: dict[str, list[Any]] | None = None
    """The file's other columns, by their headers."""
    changes: dict[str, ColumnChange] | None = None
    shapes: list[Any] | None = None
    """In a file of lines or areas, each row's parts, as arrays of points."""

    def __len__(self) -> int:
        return len(self.row_numbers)

    @property
    def crs(self) -> str:
        """The projected coordinate system of its x and y, if one is given or declared."""
        return self.options.crs or (self.grid.crs if self.grid else "")

    def only(self, rows: Sequence[int]) -> "Table":
        """Return the table with only the rows at these indices."""

        def kept(column: list[Any]) -> list[Any]:
            return [column[row] if row < len(column) else "" for row in rows]

        return replace(
            self,
            row_numbers=kept(self.row_numbers),
            columns={name: kept(column) for name, column in self.columns.items()},
            unused=self.unused and {name: kept(column) for name, column in self.unused.items()},
            shapes=self.shapes and kept(self.shapes),
        )

    def has(self, column: str) -> bool:
        """Say whether the column has a default, or a value in any row."""
        return column in self.options.defaults or any(self.filled(column))

    def filled(self, column: str) -> list[bool]:
        """Say for each row whether its cell has a value, not counting defaults."""
        return [not empty(cell) for cell in self.columns.get(column, [""] * len(self))]

    def place(self, row: int) -> str:
        """Return the table and the row number, to begin a message about the row at this index."""
        return f"{self.label}, row {self.row_numbers[row]}"

    def names(self, column: str, default: str | None = None) -> list[str]:
        """Return a column as names."""
        return self._convert(column, as_id, default)

    def ids(self, column: str = "id") -> tuple[str, ...]:
        """Return a column of names that must all differ."""
        ids = self.names(column)
        self.require_distinct(ids, column)
        return tuple(ids)

    def require_distinct(self, keys: Sequence[Any], what: str) -> None:
        """Refuse each row whose key an earlier row already has."""
        first: dict[Any, int] = {}
        reject(
            f"{self.place(row)}: {what} {key!r} is already in row {self.row_numbers[first[key]]}"
            + (REPEATED_IDS if what == "id" and self.grid and "demand" in self.columns else "")
            for row, key in enumerate(keys)
            if first.setdefault(key, row) != row
        )

    def positions_in(self, column: str, known: Sequence[str], kind: str) -> Ints:
        """Return the index in `known` of each name in the column. Any other name is a fault."""
        index = {name: position for position, name in enumerate(known)}
        names = self.names(column)
        reject(
            f"{self.place(row)}: {name!r} in {column} is not a known {kind}"
            for row, name in enumerate(names)
            if name not in index
        )
        return np.array([index[name] for name in names], dtype=np.int64)

    def numbers(self, column: str, default: float | None = None, signed: bool = False) -> Floats:
        """Return a column as numbers, which may be negative only if `signed`."""
        numbers = self._convert(column, self._number(column, default, signed), default)
        return self._changed(column, numbers, signed)

    def _changed(self, column: str, numbers: list[float], signed: bool) -> Floats:
        """Return a column's numbers with any change that was asked for."""
        changed = (self.changes or {}).get(column, ColumnChange()).applied(np.array(numbers, float))
        if not signed and self.changes and column in self.changes and (changed < 0).any():
            raise InputError(f"{self.label}: {column} must not be negative")
        return changed

    def times(self, column: str, default: float | None = None) -> list[float]:
        """Return a column of numbers and clock times. The latter stay `ClockTime`s."""
        number = self._number(column, default, signed=False)

        def convert(cell: Any) -> float:
            if (time := cells.clock_time(cell)) is not None:
                return time
            try:
                return number(cell)
            except ValueError as error:
                raise ValueError(f"{error}; write a number, or a time such as 7:30") from None

        return self._convert(column, convert, default)

    def lists(self, column: str, marks: str = ";") -> list[list[str]]:
        """Return a column in which each cell holds any number of names, parted by these marks."""
        return self._convert(column, lambda cell: cells.parts_of(cell, marks), [])

    def _number(self, column: str, default: float | None, signed: bool) -> Callable[[Any], float]:
        """Return the function that converts a cell of this column to a number."""
        mark = self._decimal_mark(column)

        def convert(cell: Any) -> float:
            value = cells.number(cell, mark)
            if not abs(value) < LARGEST and not value == default == math.inf:
                raise ValueError(f"must be a number below {figure(LARGEST)}")
            if value < 0 and not signed:
                raise ValueError("must not be negative")
            return value

        return convert

    def flags(self, column: str, default: bool | None = None) -> Flags:
        """Return a column as yes or no."""
        return np.array(self._convert(column, cells.flag, default), dtype=bool)

    def dates(self, column: str, option: str = cells.DATES_OPTION) -> list[dt.date]:
        """Return a column as dates. An error shows `option` as the way to give their order."""
        order = self.options.dates or cells.date_order(self.columns.get(column, []))
        return self._convert(column, lambda cell: cells.date(cell, order, option), None)

    def _convert(self, column: str, convert: Callable[[Any], T], default: T | None) -> list[T]:
        """Convert every cell of a column, and raise all the faults together."""
        values, faults = [], []
        for row, cell in enumerate(self.columns.get(column, [""] * len(self))):
            if empty(cell):
                cell = self.options.defaults.get(column)
            try:
                if cell is not None:
                    values.append(convert(cell))
                elif default is not None:
                    values.append(default)
                else:
                    faults.append(f"{self.place(row)}: {column} is empty")
            except (ValueError, OverflowError) as error:
                faults.append(f"{self.place(row)}: {column} {str(cell).strip()!r:.60} {error}")
        reject(faults)
        return values

    def _decimal_mark(self, column: str) -> str | None:
        """Return a column's decimal mark, or None if it cannot be told.

        It is settled by the user's option, the column, the other columns or the delimiter, in that
        order.
        """
        if self.options.decimal:
            return self.options.decimal
        column_cells = self.columns.get(column, [])
        marks = cells.decimal_marks(column_cells, column in DEGREES)
        if len(marks) > 1:
            row = next(
                r for r, cell in enumerate(column_cells) if "," in cells.decimal_marks([cell], True)
            )
            raise InputError(
                f"{self.place(row)}: {column} {column_cells[row]!r} has a decimal comma, "
                "but other rows have a decimal point"
            )
        if marks or not any(isinstance(cell, str) and not cell.isdigit() for cell in column_cells):
            return marks.pop() if marks else "."
        for other in self.columns.keys() - {"id", "from", "to", "date"}:
            marks |= cells.decimal_marks(self.columns[other], other in DEGREES)
        if len(marks) == 1:
            return marks.pop()
        delimiter = self.grid.delimiter if self.grid else ""
        commas = any("," in str(cell) for cell in column_cells)
        return None if delimiter == ";" or (commas and delimiter != ",") else "."
