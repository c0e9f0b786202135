"""Plain words for the columns of the runs, and the marking of each table's best values."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from wasteopt.reports.parts import Table, is_number
from wasteopt.reports.study.runs.frame import tie_margin

WORDS = {
    "label": "solver",
    "gap": "gap (%)",
    "gap %": "mean gap (%)",
    "mean gap %": "mean gap (%)",
    "mean primal gap %": "mean primal gap (%)",
    "bound": "best bound",
    "proved gap %": "mean proved gap (%)",
    "gap to": "gap is to",
    "hits": "runs at zero gap",
    "sd": "standard deviation",
    "seconds": "time (s)",
    "longest, seconds": "longest time (s)",
    "hypervolume %": "hypervolume (%)",
    "hypervolume_percent": "hypervolume (%)",
    "igd_plus": "IGD+",
    "from": "interval from",
}


def plain(column: str) -> str:
    """Return a column's name in words."""
    bare = column.removeprefix("param.").removeprefix("with.").removeprefix("output.")
    return WORDS.get(column, bare.replace("_", " "))


def unit_of(runs: pd.DataFrame) -> str:
    """Return the objective's unit, to follow a heading, if all these runs have the same one."""
    units = runs["_unit"].unique()
    return f" ({units[0]})" if len(units) == 1 and units[0] else ""


def headed(table: Table, special: dict[str, str] | None = None) -> Table:
    """Return the table with plain headings, or with the `special` ones where they are given."""
    return replace(table, headings={name: plain(name) for name in table.rows[0]} | (special or {}))


def least_of(costs: dict[Any, Any]) -> list[Any]:
    """Return the keys of the least numbers, or none if no number is worse."""
    known = {key: cost for key, cost in costs.items() if is_number(cost) and cost == cost}
    least = min(known.values(), default=0)
    best = [key for key, cost in known.items() if cost - least <= tie_margin(least)]
    return best if len(best) < len(known) else []


def best_down(
    table: Table,
    signs: dict[str, Sequence[float] | float],
    within: Sequence[str] = (),
    barred: Collection[tuple[int, str]] = (),
) -> Table:
    """Mark the best in each of these columns, among the rows that agree in the columns `within`.

    A sign is −1 where more is better, and may be given for each row. `barred` holds the cells, by
    row and column, that cannot be best, such as a mean that leaves out unsolved runs.
    """
    header, *body = table.rows
    rivals = defaultdict(list)
    for number, row in enumerate(body):
        rivals[tuple(str(row[header.index(name)]) for name in within)].append(number)
    best = set(table.best)
    for name, sign in signs.items():
        by_row = sign if isinstance(sign, Sequence) else [sign] * len(body)
        values = [row[header.index(name)] for row in body]
        for numbers in rivals.values():
            costs = {n: values[n] * by_row[n] for n in numbers if is_number(values[n])}
            costs |= {n: math.inf for n in costs if (n, name) in barred}
            best |= {(number, name) for number in least_of(costs)}
    return replace(table, best=frozenset(best))
