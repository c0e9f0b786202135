"""Turn a GIS file of road centre lines into a table of links and a network.

Lines join where they share a point, be it an end or not. So a bridge, which shares none with the
road below it, makes no junction.
"""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from wasteopt.core.arrays import Floats, Ints
from wasteopt.core.errors import InputError, listing, warn
from wasteopt.instances.files.tables import Table
from wasteopt.instances.geometry import GLOBE, Positions, require_same_area, shapes_in_degrees
from wasteopt.instances.routing.roads.network import Network, read_network

DIGITS = 6
"""Points are the same if they agree to so many decimals of a degree, which is about 10 cm."""
SPACING_KM, FAR_KM = 0.01, 0.1
"""A place joins a line at one of its points that are so far apart. Past the second it is warned of.
"""
SHARED_COLUMNS = ("cost", "service_cost", "demand", "time", "volume")
"""When a line is cut, its pieces share these in proportion to their lengths."""


def _lengths(line: Floats) -> Floats:
    return GLOBE.between(line[:-1], line[1:])


def _with_close_points(line: Floats) -> Floats:
    steps = zip(line[:-1], line[1:], (1 + _lengths(line) // SPACING_KM).astype(int))
    return np.vstack([*(np.linspace(a, b, n, endpoint=False) for a, b, n in steps), line[-1:]])


def _keys(points: Floats) -> list[tuple[float, ...]]:
    return list(map(tuple, points.round(DIGITS).tolist()))


def read_centre_lines(
    table: Table, timed: bool, places: dict[str, Floats] | None = None
) -> tuple[Table, Network, Ints]:
    """Return the links, their network, and the node at which each of the `places` joins it.

    A link's cost is its length in km, unless the file has a column `cost`.
    """
    lines = [
        (row, part)
        for row, parts in enumerate(shapes_in_degrees(table))
        for part in parts
        if len(part) > 1
    ]
    if not lines:
        raise InputError(f"{table.label} holds no lines")
    uses = Counter(key for _, line in lines for key in _keys(line))
    cuts, joined = {key for key, count in uses.items() if count > 1}, []
    if places:
        lines = [(row, _with_close_points(line)) for row, line in lines]
        joined = _keys(_nearest(np.vstack([line for _, line in lines]), places, table.label))
        cuts.update(joined)
    rows, pieces = [], []
    for row, line in lines:
        inner = (index for index, key in enumerate(_keys(line[1:-1]), 1) if key in cuts)
        for first, last in pairwise([0, *inner, len(line) - 1]):
            rows.append(row)
            pieces.append(line[first : last + 1])
    ends = _keys(np.array([end for piece in pieces for end in (piece[0], piece[-1])]))
    node_of = {key: str(number) for number, key in enumerate(dict.fromkeys(ends), 1)}
    links = _as_links(table, rows, pieces, [node_of[key] for key in ends])
    positions = Positions(np.array(list(node_of)), geographic=True, crs=table.crs)
    network = replace(
        read_network(links, None, Path(), timed), positions=positions, shapes=tuple(pieces)
    )
    return links, network, np.array([network.index[node_of[key]] for key in joined], dtype=int)


def _nearest(points: Floats, places: dict[str, Floats], label: str) -> Floats:
    given, on_lines = Positions(np.array(list(places.values())), True), Positions(points, True)
    require_same_area(given, "the places", on_lines, label)
    nearest = points[on_lines.nearest_to(given)]
    gaps = zip(places, GLOBE.between(given.xy, nearest).tolist())
    if far := [f"{name} ({1000 * km:,.0f} m)" for name, km in gaps if km > FAR_KM]:
        warn(f"far from a line of {label}, and served from the nearest: {listing(far)}")
    return np.asarray(nearest)


def _as_links(table: Table, rows: list[int], pieces: list[Floats], ends: list[str]) -> Table:
    """Return a row for each piece. The pieces of a line that was cut are its id, `-1` and so on."""
    km, counts, seen = (
        np.array([_lengths(piece).sum() for piece in pieces]),
        Counter(rows),
        Counter[int](),
    )
    shares = km / np.maximum(np.bincount(rows, km)[rows], 1e-300)
    columns: dict[str, list[Any]] = {
        "from": ends[::2],
        "to": ends[1::2],
        "cost": km.tolist(),
        "id": [],
    }
    for column in filter(table.has, SHARED_COLUMNS):
        amounts = table.numbers(column, np.inf)[rows] * shares
        usual = columns.get(column, [""] * len(rows))
        columns[column] = [
            own if own < np.inf else other for own, other in zip(amounts.tolist(), usual)
        ]
    ids = table.ids() if table.has("id") else list(map(str, table.row_numbers))
    for row in rows:
        seen[row] += 1
        columns["id"].append(f"{ids[row]}-{seen[row]}" if counts[row] > 1 else ids[row])
    links = table.only(rows)
    return replace(links, columns=links.columns | columns, changes=None)
