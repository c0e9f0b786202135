"""CVRPLIB and TSPLIB instance files, and CVRPLIB's .sol files."""

import itertools
import math
import re
from typing import Any

import numpy as np

from wasteopt.instances import limits
from wasteopt.instances.arrays import Floats
from wasteopt.instances.errors import InputError, listing, unknown
from wasteopt.instances.formats.orlib import Tokens
from wasteopt.instances.problem import Solution
from wasteopt.instances.routing.stops import Routing

FIELDS = {
    "CAPACITY": "capacity",
    "VEHICLES": "max_trips",
    "DISTANCE": "trip_limit",
    "SERVICE_TIME": "stop_time",
}
SECTIONS = ("NODE_COORD", "DEMAND", "DEPOT", "EDGE_WEIGHT", "DISPLAY_DATA")
# Each triangle as (is it filled like the lower one by rows, distance from the diagonal).
TRIANGLES = {
    "LOWER_ROW": (True, 1),
    "UPPER_COL": (True, 1),
    "LOWER_DIAG_ROW": (True, 0),
    "UPPER_DIAG_COL": (True, 0),
    "UPPER_ROW": (False, 1),
    "LOWER_COL": (False, 1),
    "UPPER_DIAG_ROW": (False, 0),
    "LOWER_DIAG_COL": (False, 0),
}
METRICS = (
    "EUC_2D",
    "EXACT_2D",
    "EXPLICIT",
    "CEIL_2D",
    "FLOOR_2D",
    "MAN_2D",
    "MAX_2D",
    "ATT",
    "GEO",
)


def read(text: str, overrides: dict[str, Any]) -> dict[str, Any]:
    """The fields of a `routing` instance."""
    header, sections = _parts(text)
    for key in ("DIMENSION", "CAPACITY"):
        if key not in header and FIELDS.get(key) not in overrides:
            raise InputError(f"{key} is missing")
    size = Tokens(header.get("DIMENSION", "")).sizes(1)[0]
    limits.within(size, limits.PLACES, "nodes")
    ids, demand = _by_node(sections, "DEMAND", size, 1)
    depot = _depot(sections, ids, closed=bool(re.search(r"(?m)^\s*EOF\s*$", text)))
    stops: list[dict[str, Any]] = [{"id": i, "demand": d} for i, (d,) in zip(ids, demand.tolist())]
    fields = {"problem": "routing", "depot": depot, "stops": stops}
    fields |= {ours: header[key] for key, ours in FIELDS.items() if key in header}

    metric = header.get("EDGE_WEIGHT_TYPE", "EUC_2D").upper()
    if metric not in METRICS:
        raise InputError(unknown("EDGE_WEIGHT_TYPE", metric, METRICS))
    explicit = metric == "EXPLICIT" or "EDGE_WEIGHT" in sections
    drawn = "DISPLAY_DATA" if explicit and "DISPLAY_DATA" in sections else "NODE_COORD"
    if not explicit or drawn in sections:
        placed, xy = _by_node(sections, drawn, size, 2)
        if placed != ids:
            raise InputError(f"{drawn}_SECTION and DEMAND_SECTION list different nodes")
        for stop, (x, y) in zip(stops, xy.tolist()):
            stop |= {"x": x, "y": y}
    if explicit:
        layout = header.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX").upper()
        fields["matrix"] = _matrix(sections.get("EDGE_WEIGHT", ""), layout, size)
    elif metric in ("EUC_2D", "EXACT_2D"):
        fields["round"] = metric == "EUC_2D"
    else:
        limits.within(size * size, 5 * limits.LINKS, f"{metric} distances")
        fields["matrix"] = _distances(xy, metric)
    return fields


def _parts(text: str) -> tuple[dict[str, str], dict[str, str]]:
    """The header's values and the sections' texts, each by name."""
    header: dict[str, str] = {}
    sections: dict[str, list[str]] = {}
    lines = None
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line == "EOF":
            break
        if opening := re.match(r"(\w+)_SECTION\s*:?(.*)", line, re.IGNORECASE):
            name = opening[1].upper()
            if name not in SECTIONS or name in sections:
                cause = "stands twice" if name in sections else "is not supported"
                raise InputError(f"line {number}: {name}_SECTION {cause}")
            lines = sections[name] = [opening[2]]
        elif pair := re.match(r"([A-Za-z_]\w*)\s*:(.*)", line):
            header[pair[1].upper()], lines = pair[2].strip(), None
        elif lines is not None:
            lines.append(line)
        elif line and not line.startswith("#"):
            raise InputError(f"line {number}: expected KEY : VALUE, found {line[:40]!r}")
    return header, {name: " ".join(lines) for name, lines in sections.items()}


def _numbers(text: str, name: str, *shape: int) -> Floats:
    """A section's numbers, which must fill this shape exactly."""
    tokens = Tokens(text)
    values = tokens.take(f"{name}_SECTION", *shape)
    if tokens.at < len(tokens.words):
        raise InputError(f"{name}_SECTION holds more than DIMENSION declares")
    return values


def _by_node(
    sections: dict[str, str], name: str, size: int, width: int
) -> tuple[list[int], Floats]:
    """The node ids of a section, in order, and each one's numbers."""
    if name not in sections:
        raise InputError(f"{name}_SECTION is missing; is the file cut short?")
    rows = _numbers(sections[name], name, size, width + 1)
    rows = rows[np.argsort(rows[:, 0])]
    ids = [int(node) for node in rows[:, 0]]
    if len(set(ids)) < size:
        twice = sorted({a for a, b in itertools.pairwise(ids) if a == b})
        raise InputError(f"{name}_SECTION lists the nodes {listing(twice)} twice")
    return ids, rows[:, 1:]


def _depot(sections: dict[str, str], ids: list[int], closed: bool) -> int:
    """The one depot. `closed` says that the file ends with EOF."""
    words = sections.get("DEPOT", "").split()
    if not closed and "-1" not in words:
        raise InputError("it ends before DEPOT_SECTION's -1 or EOF; is the file cut short?")
    depots = [word for word in words if word != "-1"] or [str(ids[0])]
    if len(depots) > 1 or depots[0] not in map(str, ids):
        raise InputError(f"DEPOT_SECTION must name one of the nodes, not {listing(depots)}")
    return int(depots[0])


def _matrix(text: str, layout: str, size: int) -> Floats:
    """The full matrix, from any of TSPLIB's layouts."""
    if layout == "FULL_MATRIX":
        return _numbers(text, "EDGE_WEIGHT", size, size)
    if layout not in TRIANGLES:
        raise InputError(unknown("EDGE_WEIGHT_FORMAT", layout, ["FULL_MATRIX", *TRIANGLES]))
    lower, offset = TRIANGLES[layout]
    values = _numbers(text, "EDGE_WEIGHT", (size - offset) * (size - offset + 1) // 2)
    rows, columns = np.tril_indices(size, -offset) if lower else np.triu_indices(size, offset)
    matrix = np.zeros((size, size))
    matrix[rows, columns] = matrix[columns, rows] = values
    return matrix


def _distances(xy: Floats, metric: str) -> Floats:
    """TSPLIB's other distance functions, with its own constants and rounding."""
    if metric == "GEO":
        lat, lon = (3.141592 * (np.trunc(xy) + 5 * (xy - np.trunc(xy)) / 3) / 180).T
        across = np.cos(lon[:, None] - lon)
        apart, together = np.cos(lat[:, None] - lat), np.cos(lat[:, None] + lat)
        cosine = (1 + across) * apart - (1 - across) * together
        return np.asarray(np.floor(6378.388 * np.arccos(np.clip(cosine / 2, -1, 1)) + 1))
    dx, dy = (abs(axis[:, None] - axis) for axis in xy.T)
    if metric in ("MAN_2D", "MAX_2D"):
        return np.asarray(np.floor((dx + dy if metric == "MAN_2D" else np.maximum(dx, dy)) + 0.5))
    straight = np.sqrt((dx**2 + dy**2) / (10 if metric == "ATT" else 1))
    return np.asarray(np.floor(straight) if metric == "FLOOR_2D" else np.ceil(straight))


def read_sol(text: str, data: Routing) -> tuple[Solution, float | None]:
    """The trips in a .sol file, whose customers count from 1 without the depot, and its cost."""
    trips, cost = [], None
    for number, line in enumerate(text.splitlines(), 1):
        if route := re.match(r"\s*Route\s*#?\s*\d+\s*:(.*)", line, re.IGNORECASE):
            words = route[1].split()
            count = len(data.stops)
            known = [w for w in words if re.fullmatch("[0-9]{1,9}", w) and 0 < int(w) <= count]
            if bad := [word for word in words if word not in known]:
                raise InputError(
                    f"line {number}: {listing(bad)} is not a customer from 1 to {count}"
                )
            trips.append([data.stops[int(word) - 1] for word in words])
        elif stated := re.match(r"\s*Cost\s*:?\s*(\d+\.?\d*)\s*$", line, re.IGNORECASE):
            cost = float(stated[1])
    if not trips:
        raise InputError("no line such as `Route #1: 3 7 2`")
    return {"trips": [trip for trip in trips if trip]}, cost


def sol_text(data: Routing, solution: Solution, cost: float) -> str:
    """A solution as a .sol file."""
    number = {stop: str(position) for position, stop in enumerate(data.stops, 1)}
    routes = (" ".join(number[str(stop)] for stop in trip) for trip in solution["trips"])
    lines = [f"Route #{count}: {route}\n" for count, route in enumerate(routes, 1)]
    return "".join(lines) + f"Cost {cost:.{0 if math.isclose(cost, round(cost)) else 6}f}\n"
