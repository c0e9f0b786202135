"""Write the output of `solve --out` or `check --out`: any result, its tables and pictures, and a
page of them."""

import json
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

from wasteopt.core.problem import Instance
from wasteopt.core.verdict import Verdict
from wasteopt.instances.files.writing import csv_bytes, file_name
from wasteopt.reports.canvas import canvas_data, shown_layers
from wasteopt.reports.drawing import draw
from wasteopt.reports.outfolder import OutFolder
from wasteopt.reports.pages import page
from wasteopt.reports.pictures import view_of
from wasteopt.reports.shapes import (
    Curves,
    Map,
    Printed,
    Rows,
    Series,
    View,
    data_of,
    pairs_of,
    stems_of,
)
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
    return _write_view(instance, view, result, out)


def write_checked(instance: Instance, view: View, verdict: Verdict, folder: Path) -> Path:
    """Write the files of a solution that no solver made, with any rules that it breaks."""
    if verdict.violations:
        broken = {"broken_rules": [["rule"], *([fault] for fault in verdict.violations)]}
        alert = "These routes break some of the instance's rules."
        view = replace(
            view, tables=view.tables | broken, opening=(*view.opening, *broken), alerts=[alert]
        )
    return _write_view(instance, view, None, OutFolder(folder))


def _write_view(instance: Instance, view: View, result: Result | None, out: OutFolder) -> Path:
    for name, rows in (view.tables | view.data_tables).items():
        out.write(f"{file_name(name)}.csv", csv_bytes(rows))
    for name, content in view.files.items():
        out.write(name, content if isinstance(content, bytes) else content.encode())
    notes = [note for note in (*view.alerts, instance.note, *instance.warnings) if note]
    links = _write_sheets(instance, view, notes, out)
    links = links if sum(map(len, view.sheets.values())) > ROWS_ON_THE_PAGE else {}
    images, maps = [], []
    for picture, stem in zip(view.pictures, stems_of(view.pictures)):
        svg = draw(picture)["svg"]
        out.write(f"{stem}.svg", svg)
        out.write(f"{stem}.csv", csv_bytes(data_of(picture)))
        if isinstance(picture, Map):
            maps.append((picture, shown_layers(picture), canvas_data(picture)))
        else:
            images.append((picture.title, svg))
    parts = {"result": result, "view": view, "images": images, "maps": maps, "notes": notes}
    html = page("plan.html", title=instance.name, unit=instance.unit, links=links, **parts)
    return out.write("plan.html", html)


def _write_sheets(
    instance: Instance, view: View, notes: list[str], out: OutFolder
) -> dict[str, str]:
    """Write each sheet as a table and as a page to print, and return the pages' links by name."""
    stems, links = set[str](), {}
    for name, rows in view.sheets.items():
        stem, title = file_name(name.replace(" ", "-")), f"{instance.name}: {name}"
        stem = file_name(name) if stem.casefold() in stems else stem
        stems.add(stem.casefold())
        out.write(f"sheets/{stem}.csv", csv_bytes(rows))
        sheet = view.printed.get(name, Printed([rows]))
        html = page("sheet.html", title=title, name=name, sheet=sheet, notes=notes, view=view)
        out.write(f"sheets/{stem}.html", html)
        links[name] = f"sheets/{quote(stem)}.html"
    return links
