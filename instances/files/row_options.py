"""Apply the options of a table that choose among its rows, leave some out, or add some up."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wasteopt.core.errors import InputError, listing, unknown, warn
from wasteopt.core.ids import as_id
from wasteopt.instances.files import cells
from wasteopt.instances.files.tables import Table

AMOUNTS = ("demand", "supply", "volume", "population")
"""The columns that are added up when rows are merged."""
NUMBERS = (*AMOUNTS, "cost", "service_cost", "capacity", "fixed_cost", "visits")
AXES = (("lat", "lon"), ("x", "y"))


def with_row_options(table: Table, required: Sequence[str]) -> Table:
    """Return the table after its options `where`, `skip_bad_rows` and `sum_repeated`, in turn."""
    for column, values in table.options.where.items():
        table = _where(table, column, values)
    if table.options.skip_bad_rows:
        table = _without_bad_rows(table, required)
    return _summed(table, required) if table.options.sum_repeated else table


def _where(table: Table, column: str, values: list[Any]) -> Table:
    """Keep the rows that have one of the values. `yes` matches any mark, and `no` an empty cell."""
    renamed = {theirs: table.columns[ours] for ours, theirs in table.options.columns.items()}
    known = table.columns | (table.unused or {}) | renamed
    found = [own for name, own in known.items() if cells.heading(name) == cells.heading(column)]
    if not found:
        raise InputError(f"{table.label}: where: {unknown('column', column, known)}")
    texts = ["" if cells.empty(cell) else as_id(cell) for cell in found[-1]]
    wanted = {cells.heading(value) for value in values}
    marks = {word in ("yes", "true") for word in wanted & {"yes", "true", "no", "false"}}
    rows = [
        row
        for row, text in enumerate(texts)
        if cells.heading(text) in wanted or cells.flag_or_name(text) in marks
    ]
    if not rows:
        has = listing(sorted(set(texts) - {""}))
        raise InputError(f"{table.label}: no row has {listing(values)} in {column!r}; it has {has}")
    return table.only(rows)


def _without_bad_rows(table: Table, required: Sequence[str]) -> Table:
    """Leave out the rows that lack a required cell, or whose numbers or position are unusable."""
    faults: dict[str, str] = {}

    def note_faults(read: Callable[..., object], *arguments: Any) -> None:
        try:
            read(*arguments)
        except InputError as error:
            for fault in error.args:
                faults.setdefault(fault.partition(": ")[0], fault)

    for column in required:
        note_faults(table.names, column)
    for column in filter(table.has, NUMBERS):
        note_faults(table.numbers, column, float("inf"))
    axes = next((pair for pair in AXES if any(map(table.has, pair))), ())
    for column in axes:
        note_faults(table.numbers, column, None, True)
    kept = table.only([row for row in range(len(table)) if table.place(row) not in faults])
    if axes == AXES[0]:
        lat, lon = (kept.numbers(column, signed=True) for column in axes)
        is_nowhere = (abs(lat) > 90) | (abs(lon) > 180) | ((lat == 0) & (lon == 0))
        for row in np.flatnonzero(is_nowhere).tolist():
            faults[kept.place(row)] = (
                f"{kept.place(row)}: lat {lat[row]:g}, lon {lon[row]:g} is no place"
            )
        kept = kept.only(np.flatnonzero(~is_nowhere).tolist())
    if len(table) and not len(kept):
        raise InputError(f"{table.label}: every row is bad", *faults.values())
    if skipped := len(table) - len(kept):
        reasons = (fault.removeprefix(f"{table.label}, ") for fault in faults.values())
        warn(
            f"{table.label}: {skipped:,} of {len(table):,} rows are skipped:"
            f" {listing(reasons, 5, '; ')}"
        )
    return kept


def _summed(table: Table, required: Sequence[str]) -> Table:
    """Merge the rows with one id or one position into the first of them, adding their amounts."""
    kind = table.options.sum_repeated
    axes = next((pair for pair in AXES if all(map(table.has, pair))), ())
    if not (table.has("id") if kind == "id" else axes):
        raise InputError(f"{table.label}: sum_repeated: it has no {kind}")
    positions = list(zip(*(table.numbers(axis, signed=True).tolist() for axis in axes)))
    keys: Sequence[Any] = table.names("id") if kind == "id" else positions
    first: dict[Any, int] = {}
    target = [first.setdefault(key, row) for row, key in enumerate(keys)]
    if apart := [
        keys[row] for row, own in enumerate(target) if axes and positions[row] != positions[own]
    ]:
        warn(
            f"{table.label}: the ids {listing(dict.fromkeys(apart))} stand at several positions,"
            " and the first is used"
        )
    sums = {
        column: (
            np.bincount(
                target, table.numbers(column, None if column in required else 0), len(table)
            ).tolist()
        )
        for column in filter(table.has, AMOUNTS)
    }
    return replace(table, columns=table.columns | sums).only(list(first.values()))
