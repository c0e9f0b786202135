"""Read a table of routes, or the route sheets of an earlier plan."""

import re
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from wasteopt.core.errors import InputError, listing, reject, warn
from wasteopt.instances.files.cells import heading
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table
from wasteopt.instances.routing.planning.rules import Listed, Route
from wasteopt.instances.routing.rich.horizon import day_named
from wasteopt.instances.routing.rich.rules import RichRules
from wasteopt.instances.routing.split_loads import load_id

TASK_COLUMNS, ORDER_COLUMNS = ("stop", "street", "id"), ("order", "sequence", "step")
COLUMNS = ("truck", "day", "trip", "from", "at", *TASK_COLUMNS, *ORDER_COLUMNS)
SHEET_NAME = re.compile(r"(?:(?P<day>.+?)-)?(?:truck|trip)-(?P<truck>.+)")
"""The name of a route sheet's file, which stands for its missing columns."""


class _Row(NamedTuple):
    order: tuple[float, float]
    call: Listed


def read_routes(
    source: Any, key: str, folder: Path, ids: tuple[str, ...], rules: RichRules
) -> tuple[Route, ...]:
    """Read one table, a list of them, or a folder of route sheets."""
    if isinstance(source, str | Path) and (folder / source).is_dir():
        sheets = (
            folder / source / "sheets" if (folder / source / "sheets").is_dir() else folder / source
        )
        source = sorted(str(path.absolute()) for path in sheets.glob("*.csv"))
    is_several = isinstance(source, list) and all(isinstance(part, str | Path) for part in source)
    rows: dict[tuple[str, int], list[_Row]] = defaultdict(list)
    for part in source if is_several else [source]:
        table = read_table(part, key, folder, (), COLUMNS)
        for duty, row in zip(
            zip(_trucks(table), _days(table, rules.days)), _rows(table, set(ids), rules)
        ):
            if row:
                rows[duty].append(row)
    if not rows:
        raise InputError(f"{key}: it lists no stop or street")
    _warn_of_spellings(key, {truck for truck, _ in rows})
    routes, loads, known = [], Counter[tuple[str, int]](), set(ids)
    for (truck, day), own in rows.items():
        calls, trip = list[Listed](), 0.0
        for (number, _), call in sorted(own, key=lambda row: row.order):
            if calls and number != trip and not (calls[-1].is_tip or call.is_tip):
                calls.append(Listed("", is_tip=True))
            loads[call.id, day] += not call.is_tip
            split = load_id(call.id, loads[call.id, day])
            calls.append(call._replace(id=split) if split in known and not call.is_tip else call)
            trip = number
        routes.append(Route(truck, day, tuple(calls)))
    return tuple(routes)


def _warn_of_spellings(key: str, trucks: set[str]) -> None:
    spellings = defaultdict(list)
    for truck in sorted(trucks):
        spellings[heading(truck.rstrip("."))].append(truck)
    for alike in (own for own in spellings.values() if len(own) > 1):
        warn(f"{key}: {listing(alike, 5, ' and ')} are read as different trucks")


def _sheet_name(table: Table) -> re.Match[str] | None:
    return None if table.has("truck") else SHEET_NAME.fullmatch(Path(table.label).stem)


def _require(table: Table, columns: tuple[str, ...]) -> str:
    """Return the first of these columns that the table has."""
    if (column := next(filter(table.has, columns), None)) is None:
        if blank := [name for name in columns if name in table.columns]:
            raise InputError(f"{table.label}: the column {blank[0]!r} is empty")
        found = listing([*table.columns, *(table.unused or ())]) or "none"
        raise InputError(
            f"{table.label}: no column {columns[0]!r} (found: {found}); "
            f"map your own with {{file: {table.label}, columns: {{{columns[0]}: ...}}}}"
        )
    return column


def _trucks(table: Table) -> list[str]:
    if named := _sheet_name(table):
        return [re.sub(r"-(\d+)$", r" \1", named["truck"])] * len(table)
    return [name.removeprefix("truck ") for name in table.names(_require(table, ("truck",)))]


def _days(table: Table, days: tuple[str, ...]) -> list[int]:
    named = _sheet_name(table)
    words = table.names(
        "day", named["day"] if named and named["day"] else None if len(days) > 1 else ""
    )
    if len(days) == 1:
        if len(listed := list(dict.fromkeys(filter(None, words)))) > 1:
            raise InputError(
                f"{table.label} has the days {listing(listed)}, but the instance has one; give it "
                f"`days`, or choose with {{file: {table.label}, where: {{day: {listed[0]}}}}}"
            )
        return [0] * len(table)
    numbers, faults = [], []
    for row, word in enumerate(words):
        try:
            numbers.append(day_named(word if word in days else re.sub("^day[ -]", "", word), days))
        except ValueError as error:
            faults.append(f"{table.place(row)}: {str(error).partition('; part several')[0]}")
    reject(faults)
    return numbers


def _rows(table: Table, ids: set[str], rules: RichRules) -> list[_Row | None]:
    """Return each row's call, or None for one that only says where the truck is, or lunches."""
    column, kinds = _require(table, TASK_COLUMNS), table.names("at", "")
    names = table.names(column, "" if table.has("at") else None)
    order = next(filter(table.has, ORDER_COLUMNS), None)
    default = 0 if table.has("at") else None
    steps = table.numbers(order, default, signed=True) if order else range(len(table))
    trips = table.numbers("trip", default) if table.has("trip") else [0] * len(table)
    rows: list[_Row | None] = []
    for row, (name, kind, start) in enumerate(zip(names, kinds, table.names("from", ""))):
        is_base = kind in ("tip", "depot") or (not kind and name not in ids)
        is_tip = is_base and kind != "depot" and name in rules.fleet.tips
        is_skipped = kind == "lunch" or (is_base and not is_tip and name in rules.fleet.depots)
        call = Listed(name, start, is_tip)
        rows.append(None if is_skipped else _Row((trips[row], steps[row]), call))
    return rows
