"""The colours, line styles and extents that the static, interactive and canvas drawings share."""

import math
from typing import Any

import numpy as np

from wasteopt.reports.shapes import Activity, Layer, Map

PALETTE = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#332288",
    "#999933",
    "#882255",
    "#000000",
)
"""Okabe and Ito's colours, and three of Tol's, which were made for colour-blind readers."""
ACTIVITIES: dict[Activity, str] = {
    "driving": "#a9d6f2",
    "serving": "#0072b2",
    "tipping": "#009e73",
    "waiting": "#d5d9dd",
    "lunch": "#e69f00",
}
DASHES = ("solid", "dashed", "dotted")


def pale_colour_of(number: int) -> str:
    """Return a colour of the palette mixed with white, so that black text can be read on it."""
    channels = bytes.fromhex(colour_of(number)[1:])
    return "#" + bytes(round(0.45 * channel + 0.55 * 255) for channel in channels).hex()


def colour_of(number: int) -> str:
    """Return the palette's colour with this number, or grey for a negative number."""
    return "#444444" if number < 0 else PALETTE[number % len(PALETTE)]


def dash_of(number: int) -> int:
    """Return a series' index in `DASHES`. It changes every six, as colour alone then fails."""
    return number // 6 % len(DASHES)


def line_widths(layer: Layer) -> list[float]:
    """Return the width of each of a layer's lines, which grows with its weight if it has one."""
    plain = [0.5 if layer.style in ("faint", "area") or layer.serving else 1.3] * len(layer.lines)
    return [0.5 + 4 * weight**0.7 for weight in layer.weights] or plain


def extent(picture: Map) -> tuple[Any, Any, float]:
    """Return a map's lower and upper corners, and the factor by which y is stretched.

    The background roads do not count towards the corners. The stretch makes degrees of latitude and
    longitude true to scale.
    """
    shown = [layer for layer in picture.layers if layer.style != "faint" or layer.points]
    points = np.array(
        [p for layer in shown for line in (layer.points, *layer.lines) for p in line] or [(0, 0)]
    )
    low, high = points.min(axis=0), points.max(axis=0)
    margin = 0.06 * ((high - low).max() or 1e-3)
    stretch = (
        1 / max(0.05, math.cos(math.radians(points[:, 1].mean()))) if picture.geographic else 1
    )
    return low - margin, high + margin, stretch
