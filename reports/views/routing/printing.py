"""Lay a route sheet out for one printed page: a small map, and the calls in narrow columns."""

import math
from typing import Any

import numpy as np

from wasteopt.reports.shapes import Layer, Printed, Rows

ROWS_IN_A_COLUMN, MOST_COLUMNS = 48, 3
LEFT_OUT = ("trip", "at", "name", "driven", "leave", "via", "from", "to")
"""The columns that only the CSV file has, or that are joined to another."""
HEADINGS = {"id": "place", "elapsed (min)": "minute"}
WIDTH, HEIGHT, MARGIN = 700, 260, 14
NUMBER_GAP = 16
"""A stop's step is written beside it on the map, unless another number is nearer than this."""


def printed(sheet: Rows, route: Layer | None, is_geographic: bool) -> Printed:
    """Return a sheet with whole minutes and few columns, cut into blocks that stand side by
    side."""
    header, *body = sheet
    is_wide = bool({"via", "to", "hours"} & set(header))
    left_out = list(LEFT_OUT)
    if len(body) > ROWS_IN_A_COLUMN:  # there is no room for these in blocks side by side
        left_out += ["lat", "lon", "amount"] if is_wide else ["lat", "lon"]
    kept = [name for name in header if name.partition(" (")[0] not in left_out]
    records = [dict(zip(header, row)) for row in body]
    rows = [[_cell(record, name) for name in kept] for record in records]
    count = min(math.ceil(len(rows) / ROWS_IN_A_COLUMN), 2 if is_wide else MOST_COLUMNS)
    length = math.ceil(len(rows) / count)
    headings = [HEADINGS.get(name, name) for name in kept]
    blocks = [[headings, *rows[first : first + length]] for first in range(0, len(rows), length)]
    steps = [record["step"] for record in records if record["at"] == "stop"]
    return Printed(blocks, _small_map(route, steps, is_geographic) if route else b"")


def _cell(record: dict[str, Any], column: str) -> Any:
    value = record[column]
    if column == "id":
        kind = "" if record["at"] in ("stop", "street", value) else record["at"].upper()
        place = " ".join(filter(None, (kind, value, record["name"])))
        place += f", to {record['to']}" if record.get("to") else ""
        return f"(via {record['via']}) {place}" if record.get("via") else place
    if column == "arrive":
        return value or record["leave"]
    if column in ("lat", "lon") or not isinstance(value, float):
        return value
    return round(value) if column == "elapsed (min)" or value >= 100 else float(f"{value:.3g}")


def _small_map(route: Layer, steps: list[int], is_geographic: bool) -> bytes:
    """Draw the area that a route serves as SVG, with the drives to and from it running off the
    edge.

    The SVG is written directly, since a city has thousands of sheets.
    """
    line = np.array(route.lines[0])
    stretch = np.array([math.cos(math.radians(line[:, 1].mean())) if is_geographic else 1, -1])
    served = np.array([*route.points, *(point for part in route.serving for point in part)])
    frame = (served if len(np.unique(served, axis=0)) > 2 else line) * stretch
    low, span = frame.min(axis=0), np.ptp(frame, axis=0)
    factor = min((np.array([WIDTH, HEIGHT]) - 2 * MARGIN) / np.maximum(span, 1e-12))
    corner = (np.array([WIDTH, HEIGHT]) - factor * span) / 2

    def placed(points: Any) -> list[list[float]]:
        return list(
            ((np.reshape(points, (-1, 2)) * stretch - low) * factor + corner).round(1).tolist()
        )

    def polyline(points: Any, colour: str, width: float) -> str:
        path = " ".join(f"{x},{y}" for x, y in placed(points))
        return f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>'

    marks = placed(route.points)
    parts = [
        polyline(line, "#b9bec4", 0.7),
        *(polyline(part, "#0072b2", 1.5) for part in route.serving),
    ]
    parts += [f'<circle cx="{x}" cy="{y}" r="1.8" fill="#0072b2"/>' for x, y in marks]
    numbered: list[list[float]] = []
    for (x, y), step in zip(marks, steps):
        if all(math.dist((x, y), other) >= NUMBER_GAP for other in numbered):
            numbered.append([x, y])
            parts.append(f'<text x="{x + 3}" y="{y - 3}">{step}</text>')
    ((x, y),) = placed(line[0])
    parts.append(
        f'<rect x="{x - 4}" y="{y - 4}" width="8" height="8"/><text x="{x + 6}"'
        f' y="{y + 10}">depot</text>'
    )
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}"'
    return f'{opening} font-family="sans-serif" font-size="9">{"".join(parts)}</svg>'.encode()
