"""What `solve --out` writes: the result, its tables and pictures, and a page that holds them."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from wasteopt.instances.arrays import Floats
from wasteopt.instances.files.writing import csv_bytes, file_name
from wasteopt.instances.problem import Instance
from wasteopt.reports.drawing import colour_of, draw, extent, line_widths
from wasteopt.reports.outfolder import OutFolder
from wasteopt.reports.pages import page
from wasteopt.reports.pictures import view_of
from wasteopt.reports.shapes import Curves, Map, Series, data_of, pairs_of
from wasteopt.solving.results import Result

SIZE = 1000
ARROW_GAP = 90


def _trade_offs(names: list[str], result: Result) -> list[Curves]:
    """The front and its chosen point, for each pair of objectives."""
    front, pictures = result.front or [], []
    chosen = [point for point in front if point["solution"] == result.solution]
    for x, y in pairs_of(len(names)):
        series = [
            Series(
                name=name,
                points=[(own["objectives"][x], own["objectives"][y]) for own in points],
                joined=name == "front" and len(names) == 2,
            )
            for name, points in (("front", front), ("chosen", chosen))
        ]
        title = "The trade-off" + f" between {names[x]} and {names[y]}" * (len(names) > 2)
        pictures.append(Curves(title=title, axes=(names[x], names[y]), series=series))
    return pictures


def write_handout(instance: Instance, result: Result, folder: Path) -> Path:
    """Returns the page's path, or the result's if there is no solution to show."""
    out = OutFolder(folder)
    text = json.dumps(result.to_dict(), ensure_ascii=False, indent=1)
    path = out.write("result.json", text.encode())
    if result.solution is None:
        return path
    view = view_of(instance, result.solution)
    if result.front:
        names = [goal.name for goal in instance.data.goals]
        view.pictures.extend(_trade_offs(names, result))
        view.tables["front"] = [names, *(point["objectives"] for point in result.front)]
    for name, rows in view.tables.items():
        out.write(f"{file_name(name)}.csv", csv_bytes(rows))
    for name, content in view.files.items():
        out.write(name, content.encode())
    notes = [note for note in (*view.alerts, instance.note, *instance.warnings) if note]
    stems: set[str] = set()
    for name, rows in view.sheets.items():
        stem, title = file_name(name.replace(" ", "-")), f"{instance.name}: {name}"
        stem = file_name(name) if stem.casefold() in stems else stem
        stems.add(stem.casefold())
        out.write(f"sheets/{stem}.csv", csv_bytes(rows))
        sheet = page("sheet.html", title=title, rows=rows, notes=notes, credit=view.credit)
        out.write(f"sheets/{stem}.html", sheet)
    images, maps = [], []
    for picture in view.pictures:
        svg = draw(picture)["svg"]
        out.write(f"{picture.kind}.svg", svg)
        out.write(f"{picture.kind}.csv", csv_bytes(data_of(picture)))
        if isinstance(picture, Map):
            maps.append(_projected(picture))
        else:
            images.append((picture.title, svg))
    parts = {"result": result, "view": view, "images": images, "maps": maps, "notes": notes}
    return out.write(
        "plan.html", page("plan.html", title=instance.name, unit=instance.unit, **parts)
    )


def _arrows(line: Floats) -> list[str]:
    """Transforms that set a few arrows along a line, each at the middle of one of its legs."""
    legs = np.diff(line, axis=0)
    along = np.hypot(*legs.T).cumsum()
    if not len(legs) or not along[-1]:
        return []
    chosen = np.unique(
        np.searchsorted(along, np.arange(along[-1] / 50, along[-1], max(ARROW_GAP, along[-1] / 60)))
    )
    middles, angles = (line[:-1] + legs / 2)[chosen], np.arctan2(legs[:, 1], legs[:, 0])[chosen]
    return [
        f"translate({x:.2f}px,{y:.2f}px) rotate({a:.2f}rad)" for (x, y), a in zip(middles, angles)
    ]


def _projected(picture: Map) -> dict[str, Any]:
    """The map in the page's own coordinates, with y downwards."""
    low, high, stretch = extent(picture)
    span = (high - low) * [1, stretch]
    factor = np.array([1, -stretch]) * SIZE / span.max()

    def moved(points: Any) -> Floats:
        return np.asarray((np.array(points).reshape(-1, 2) - [low[0], high[1]]) * factor)

    def placed(points: Any) -> list[str]:
        return [f"{x:.2f},{y:.2f}" for x, y in moved(points).tolist()]

    layers = []
    for layer in picture.layers:
        paths: dict[float, str] = {}
        for line, width in zip(layer.lines, line_widths(layer)):
            width = round(1.8 * width, 1)
            paths[width] = paths.get(width, "") + "M" + "L".join(placed(line))
        colour = "#b9bec4" if layer.style == "faint" else colour_of(layer.colour)
        marks = list(zip(placed(layer.points), layer.labels))
        arrows = [a for line in layer.lines if layer.style == "route" for a in _arrows(moved(line))]
        layers.append(
            {"layer": layer, "colour": colour, "paths": paths, "marks": marks, "arrows": arrows}
        )
    box = "0 0 {:.2f} {:.2f}".format(*span * SIZE / span.max())
    return {
        "title": picture.title,
        "box": box,
        "layers": [x for x in layers if x["paths"] or x["marks"]],
    }
