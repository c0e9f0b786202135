"""What `solve --out` writes: the result, its tables and pictures, and a page that holds them."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from wasteopt.experiments.catalogue import PROBLEMS, resolve
from wasteopt.experiments.report.drawing import colour_of, draw, extent, line_widths
from wasteopt.experiments.report.pages import write_page
from wasteopt.experiments.results import Result
from wasteopt.experiments.views.shapes import Curves, Map, Series, View, data_of
from wasteopt.instances.files.writing import file_name, write_atomically, write_csv
from wasteopt.instances.problem import Instance

SIZE = 1000


def write_handout(instance: Instance, result: Result, folder: Path) -> Path:
    """Returns the page's path, or the result's if there is no solution to show."""
    folder.mkdir(parents=True, exist_ok=True)
    text = json.dumps(result.to_dict(), ensure_ascii=False, indent=1)
    write_atomically(folder / "result.json", text.encode())
    # A sheet from an earlier plan with more trucks must not reach a driver.
    for old in (*folder.glob("sheets/truck-[0-9]*.*"), *folder.glob("sheets/trip-[0-9]*.*")):
        old.unlink()
    for name in ("plan.html", "routes.gpx", "routes.geojson", "solution.sol"):
        (folder / name).unlink(missing_ok=True)
    if result.solution is None:
        return folder / "result.json"
    view: View = resolve(PROBLEMS[instance.problem].view)(instance.data, result.solution)
    if result.front:
        first, second = (goal.name for goal in instance.data.goals)
        points = [point["objectives"] for point in result.front]
        chosen = [
            point["objectives"] for point in result.front if point["solution"] == result.solution
        ]
        series = [
            Series(name="front", points=points),
            Series(name="chosen", points=chosen, joined=False),
        ]
        view.pictures.append(Curves(title="The trade-off", axes=(first, second), series=series))
        view.tables["front"] = [[first, second], *points]
    for name, rows in view.tables.items():
        write_csv(folder / f"{file_name(name)}.csv", rows)
    for name, content in view.files.items():
        write_atomically(folder / name, content.encode())
    for name, rows in view.sheets.items():
        (folder / "sheets").mkdir(exist_ok=True)
        stem = folder / "sheets" / name.replace(" ", "-")
        write_csv(stem.with_suffix(".csv"), rows)
        title = f"{instance.name}: {name}"
        write_page(
            stem.with_suffix(".html"), "sheet.html", title=title, rows=rows, note=instance.note
        )
    images, maps = [], []
    for picture in view.pictures:
        svg = draw(picture)["svg"]
        write_atomically(folder / f"{picture.kind}.svg", svg)
        write_csv(folder / f"{picture.kind}.csv", data_of(picture))
        if isinstance(picture, Map):
            maps.append(_projected(picture))
        else:
            images.append((picture.title, svg))
    unit = getattr(getattr(instance.data, "rules", None), "unit", "")
    page = {"result": result, "view": view, "images": images, "maps": maps, "unit": unit}
    write_page(folder / "plan.html", "plan.html", title=instance.name, **page)
    return folder / "plan.html"


def _projected(picture: Map) -> dict[str, Any]:
    """The map in the page's own coordinates, with y downwards."""
    low, high, stretch = extent(picture)
    span = (high - low) * [1, stretch]
    factor = np.array([1, -stretch]) * SIZE / span.max()

    def placed(points: Any) -> list[str]:
        xy = (np.array(points).reshape(-1, 2) - [low[0], high[1]]) * factor
        return [f"{x:.2f},{y:.2f}" for x, y in xy.tolist()]

    layers = []
    for layer in picture.layers:
        paths: dict[float, str] = {}
        for line, width in zip(layer.lines, line_widths(layer)):
            width = round(1.8 * width, 1)
            paths[width] = paths.get(width, "") + "M" + "L".join(placed(line))
        colour = "#b9bec4" if layer.style == "faint" else colour_of(layer.colour)
        marks = list(zip(placed(layer.points), layer.labels))
        layers.append({"layer": layer, "colour": colour, "paths": paths, "marks": marks})
    box = "0 0 {:.2f} {:.2f}".format(*span * SIZE / span.max())
    return {
        "title": picture.title,
        "box": box,
        "layers": [x for x in layers if x["paths"] or x["marks"]],
    }
