"""Write the output of `solve --out`: the result, its tables and pictures, and a page of them."""

import json
from pathlib import Path
from urllib.parse import quote

from wasteopt.core.problem import Instance
from wasteopt.instances.files.writing import csv_bytes, file_name
from wasteopt.reports.canvas import canvas_data, shown_layers
from wasteopt.reports.drawing import draw
from wasteopt.reports.outfolder import OutFolder
from wasteopt.reports.pages import page
from wasteopt.reports.pictures import view_of
from wasteopt.reports.shapes import Curves, Map, Rows, Series, data_of, pairs_of
from wasteopt.solving.results import Result

ROWS_ON_THE_PAGE = 3000
"""Past this many rows in all, the page links to the sheets instead of holding them."""


def _trade_offs(names: list[str], result: Result) -> list[Curves]:
    """Return a picture of the front and its chosen point, for each pair of objectives."""
    front, pictures = result.front or [], []
    chosen = [point for point in front if point["solution"] == result.solution]
    for x, y in pairs_of(len(names)):
        series = [
            Series(
                name=name,
                points=[(point["objectives"][x], point["objectives"][y]) for point in points],
                joined=name == "front" and len(names) == 2,
            )
            for name, points in (("front", front), ("chosen", chosen))
        ]
        title = (
            f"The trade-off between {names[x]} and {names[y]}"
            if len(names) > 2
            else "The trade-off"
        )
        pictures.append(Curves(title=title, axes=(names[x], names[y]), series=series))
    return pictures


def _marginal_tables(result: Result) -> dict[str, Rows]:
    """Return the duals and the reduced costs as tables, each beside its range if there is one."""

    def table(header: list[str], prices: dict[str, float] | None, kind: str, ranged: str) -> Rows:
        ranges = (result.ranges or {}).get(kind, {})
        ends = [f"least {ranged}", f"greatest {ranged}"] if ranges else []
        rows = ([name, price, *ranges.get(name, ())] for name, price in (prices or {}).items())
        return [header + ends, *rows]

    tables = {
        "duals": table(["constraint", "dual"], result.duals, "right_hand_sides", "right-hand side"),
        "reduced_costs": table(["variable", "reduced cost"], result.reduced_costs, "costs", "cost"),
        "duals_with_the_integers_fixed": table(["constraint", "dual"], result.fixed_duals, "", ""),
    }
    return {name: rows for name, rows in tables.items() if len(rows) > 1}


def write_handout(instance: Instance, result: Result, folder: Path) -> Path:
    """Write the files. Return the page's path, or the result's if there is no solution to show."""
    out = OutFolder(folder)
    text = json.dumps(result.to_dict(), ensure_ascii=False, indent=1)
    path = out.write("result.json", text.encode())
    if result.solution is None:
        return path
    view = view_of(instance, result.solution)
    view.tables.update(_marginal_tables(result))
    if result.front:
        names = [objective.name for objective in instance.data.objectives]
        view.pictures.extend(_trade_offs(names, result))
        view.tables["front"] = [names, *(point["objectives"] for point in result.front)]
    for name, rows in (view.tables | view.data_tables).items():
        out.write(f"{file_name(name)}.csv", csv_bytes(rows))
    for name, content in view.files.items():
        out.write(name, content if isinstance(content, bytes) else content.encode())
    notes = [note for note in (*view.alerts, instance.note, *instance.warnings) if note]
    stems, links = set[str](), {}
    for name, rows in view.sheets.items():
        stem, title = file_name(name.replace(" ", "-")), f"{instance.name}: {name}"
        stem = file_name(name) if stem.casefold() in stems else stem
        stems.add(stem.casefold())
        out.write(f"sheets/{stem}.csv", csv_bytes(rows))
        sheet = page("sheet.html", title=title, rows=rows, notes=notes, view=view)
        out.write(f"sheets/{stem}.html", sheet)
        links[name] = f"sheets/{quote(stem)}.html"
    images, maps = [], []
    for picture in view.pictures:
        svg = draw(picture)["svg"]
        out.write(f"{picture.kind}.svg", svg)
        out.write(f"{picture.kind}.csv", csv_bytes(data_of(picture)))
        if isinstance(picture, Map):
            maps.append((picture, shown_layers(picture), canvas_data(picture)))
        else:
            images.append((picture.title, svg))
    parts = {"result": result, "view": view, "images": images, "maps": maps, "notes": notes}
    parts["links"] = links if sum(map(len, view.sheets.values())) > ROWS_ON_THE_PAGE else {}
    return out.write(
        "plan.html", page("plan.html", title=instance.name, unit=instance.unit, **parts)
    )
