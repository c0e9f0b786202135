"""A routing plan: each truck's sheet, its way along the roads, and its workload."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from wasteopt.instances.errors import listing
from wasteopt.instances.formats.vrplib import sol_text
from wasteopt.instances.problem import Solution
from wasteopt.instances.routing.checks import Event, drive
from wasteopt.instances.routing.network import Network
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.streets import ArcRouting
from wasteopt.instances.routing.tasks import Routed
from wasteopt.reports.shapes import Bars, Layer, Map, Picture, Rows, View
from wasteopt.reports.views.routing import geofiles, town
from wasteopt.reports.views.routing.roads import Drawing


def plan(data: Routed, solution: Solution) -> View:
    """A summary, a sheet for each truck, the map, the workloads, and files for other tools."""
    rules, drawing = data.rules, Drawing(data.travel)
    word, unit = "truck" if rules.fleet else "trip", f" ({rules.unit})" * bool(rules.unit)
    days = {f"{word} {n}": day for n, day in enumerate(drive(data, solution).days, 1)}
    length = ("time" if rules.unit == "min" else "length") + unit
    summary: Rows = [[word, "trips", "served", "collected", length, "order"]]
    parts, details = {}, []
    for name, day in days.items():
        tips = [event for event in day if event.call.kind == "tip"]
        served, load = len(day) - len(tips) - 1, sum(tip.load for tip in tips)
        summary.append([name, len(tips), served, round(load, 3), round(day[-1].clock, 3)])
        order = [event.call.id for event in day[:-1] if rules.fleet or event.call.task >= 0]
        summary[-1].append(listing(order, 8))
        ends = [0, *(tip.clock for tip in tips[:-1]), day[-1].clock]
        parts[name] = [end - begin for begin, end in pairwise(ends)]
        loads = " + ".join(f"{tip.load:,.6g}" for tip in tips)
        details.append(f"{served} served; load {loads}; {day[-1].clock:,.5g} {rules.unit}".strip())
    shift = rules.shift if rules.shift < float("inf") else None
    pictures: list[Picture] = [
        Bars(title=f"Each {word}'s workload", axis=length, parts=parts, limit=shift)
    ]
    files = {}
    if drawing.xy:
        layers = [
            _layer(data, drawing, day).model_copy(
                update={"name": name, "colour": n, "detail": details[n]}
            )
            for n, (name, day) in enumerate(days.items())
        ]
        bases = {rules.depot_id: rules.depot} | rules.tips
        points = [drawing.xy[place] for place in bases.values()]
        layers.append(
            Layer(name="depot and tips", style="base", colour=-1, points=points, labels=list(bases))
        )
        if drawing.geographic:
            files = {"routes.geojson": geofiles.geojson(layers), "routes.gpx": geofiles.gpx(layers)}
        every = drawing.background() + layers
        pictures.insert(
            0, Map(title=drawing.title("Routes"), geographic=drawing.geographic, layers=every)
        )
    if isinstance(data, Routing) and not rules.fleet:
        cost = sum(event.driven + event.call.cost for day in days.values() for event in day)
        files["solution.sol"] = sol_text(data, solution, cost)
    sheets = {name: _sheet(data, drawing, day, unit) for name, day in days.items()}
    tables = {f"{word}s": summary}
    if isinstance(data, Routing) and isinstance(data.travel, Network) and len(data.stops) <= 40:
        ids = [*data.stops, rules.depot_id]
        costs = data.travel.table(np.append(data.places, rules.depot)).round(3).tolist()
        tables["costs"] = [["from", *ids], *([start, *row] for start, row in zip(ids, costs))]
    credit = "Roads © OpenStreetMap contributors" * drawing.named
    return View(tables, pictures, sheets, files, credit, _extras(data, drawing))


def _extras(data: Routed, drawing: Drawing) -> dict[str, Callable[[], Picture]]:
    extras: dict[str, Callable[[], Picture]] = {"roads": partial(town.roads, data, drawing)}
    if isinstance(data, Routing):
        extras["catchments"] = partial(town.catchments, data, drawing)
    return extras if drawing.xy else {}


def _layer(data: Routed, drawing: Drawing, day: list[Event]) -> Layer:
    """One truck's way along the roads, and its stops."""
    place, points, labels = data.rules.depot, [], []
    line = [drawing.xy[place]]
    for call, *_ in day:
        line += drawing.way(place, call.start)
        if isinstance(data, ArcRouting) and call.task >= 0:
            link = int(data.links[call.task])
            line += drawing.link((link, call.start != data.travel.tail[link]))[1:]
        elif call.task >= 0:
            points.append(line[-1])
            labels.append(f"{call.id} {data.names[call.task]}".strip())
        place = call.end
    return Layer(name="", style="route", lines=[line], points=points, labels=labels)


def _sheet(data: Routed, drawing: Drawing, day: list[Event], unit: str) -> Rows:
    """One truck's steps, for its driver."""
    streets, place = isinstance(data, ArcRouting), data.rules.depot
    header = [
        "step",
        "trip",
        *["via"] * drawing.named,
        "at",
        "id",
        "name",
        *["from", "to"] * streets,
    ]
    header += ["amount", "load", f"driven{unit}", f"elapsed{unit}"]
    rows: Rows = [header + ["lat", "lon"] * drawing.geographic]
    for step, (call, trip, driven, load, clock) in enumerate(day, 1):
        name = data.names[call.task] if call.task >= 0 else ""
        row: list[Any] = [step, trip - day[0].trip + 1]
        row += [drawing.via(place, call.start)] if drawing.named else []
        row += [call.kind, call.id, name]
        row += [drawing.corner(end, name) for end in (call.start, call.end) if streets]
        row += [round(value, 3) for value in (call.amount, load, driven, clock)]
        if drawing.geographic:  # as text, so that no page rounds it
            row += [f"{degrees:.6f}" for degrees in reversed(drawing.xy[call.start])]
        rows.append(row)
        place = call.end
    return rows
