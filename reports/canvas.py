"""Convert a `Map` to the compact data that `templates/map.js` draws on the plan's page.

Positions become integer steps on a fine grid, with y downwards.
"""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from wasteopt.instances.geometry import EARTH_KM
from wasteopt.reports.looks import colour_of, extent, line_widths
from wasteopt.reports.shapes import Layer, Map, Point

STEPS = 100_000
"""The number of grid steps along the map's longer side."""


def canvas_data(picture: Map) -> dict[str, Any]:
    """Return the map's size and layers. `perStep` is the true length of a step, in `unit`."""
    low, high, stretch = extent(picture)
    span = (high - low) * [1, stretch]
    factor = np.array([1, -stretch]) * STEPS / span.max()

    def packed(points: list[Point]) -> list[int]:
        """Return each point as its difference from the last, which keeps a city's page small."""
        steps = ((np.array(points).reshape(-1, 2) - [low[0], high[1]]) * factor).round().astype(int)
        steps[1:] -= steps[:-1].copy()
        return list(steps.ravel().tolist())

    layers = [
        {
            "name": layer.name,
            "style": layer.style,
            "colour": "#b9bec4" if _is_pale(layer) else colour_of(layer.colour),
            "prominent": layer.is_prominent,
            "strokes": [
                pen | {"lines": list(map(packed, lines))} for pen, lines in _strokes(layer)
            ],
            "points": packed(layer.points),
            "labels": layer.labels,
        }
        for layer in shown_layers(picture)
    ]
    metres = math.radians(1000 * EARTH_KM) if picture.geographic else 1
    return {
        "size": (span * STEPS / span.max()).tolist(),
        "perStep": float(metres / -factor[1]),
        "unit": "m" if picture.geographic else "",
        "layers": layers,
    }


def _is_pale(layer: Layer) -> bool:
    return layer.style == "faint" or (layer.style == "hub" and not layer.is_prominent)


def shown_layers(picture: Map) -> list[Layer]:
    """Return the layers that have anything to draw."""
    return [layer for layer in picture.layers if layer.lines or layer.points]


def _strokes(layer: Layer) -> list[tuple[dict[str, Any], list[list[Point]]]]:
    """Group a layer's lines by their stroke style: width, opacity and arrows."""

    def pen(width: float, opacity: float = 0.85, serving: bool = False) -> dict[str, Any]:
        directed = layer.style in ("route", "flow")
        return {"width": width, "opacity": opacity, "serving": serving, "directed": directed}

    if layer.serving:
        return [(pen(1.2, 0.55), layer.lines), (pen(3, serving=True), layer.serving)]
    by_width = defaultdict(list)
    for line, width in zip(layer.lines, line_widths(layer)):
        by_width[round(1.8 * width, 1)].append(line)
    return [(pen(width), lines) for width, lines in by_width.items()]
