"""The view of a `routing` or `arc-routing` solution: tables, route sheets, a map and workloads.

All of it is drawn from the checker's simulation of the solution.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from wasteopt.core.errors import listing
from wasteopt.core.problem import Solution
from wasteopt.instances.formats.sol import sol_text
from wasteopt.instances.routing.checks.duties import Duty
from wasteopt.instances.routing.checks.plan import DrivenPlan, drive
from wasteopt.instances.routing.checks.routes import drive_routes
from wasteopt.instances.routing.checks.whole_plan import changed_tasks, territories_of
from wasteopt.instances.routing.planning.rules import KEYS as PLANNING_KEYS
from wasteopt.instances.routing.planning.territories import hull_of, task_positions
from wasteopt.instances.routing.roads.network import Network
from wasteopt.instances.routing.roads.roadmap import RoadMap
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.streets import ArcRouting
from wasteopt.instances.routing.tasks import Routed
from wasteopt.reports.shapes import Bars, Layer, Picture, Rows, View
from wasteopt.reports.views.routing import geofiles, summary, town
from wasteopt.reports.views.routing.printing import printed
from wasteopt.reports.views.routing.risk import risk_table
from wasteopt.reports.views.routing.roads import Drawing
from wasteopt.reports.views.routing.sheets import in_unit, name_of, sheet
from wasteopt.reports.views.routing.timeline import timeline


def plan(data: Routed, solution: Solution) -> View:
    """Return a summary, each truck's sheet, the map, the workloads, and files for other tools."""
    view = routes_view(data, driven := drive(data, solution), solution)
    planning = data.all_rules.planning
    if not (planning and planning.current):
        return view
    today = drive_routes(data, planning.current)
    tables = {
        "before_and_after": summary.before_and_after(data, today.duties, driven.duties),
        "what_changes": summary.changes(data, today.duties, driven.duties),
        **view.tables,
        "todays_trucks": summary.by_truck(data, today.duties),
        "rules_that_todays_routes_break": [["rule"], *([fault] for fault in today.violations)],
    }
    drawing, pictures = Drawing(data.travel), list(view.pictures)
    if drawing.xy:
        layers = _route_layers(
            drawing, _named(data, today.duties, True), _colours(data, driven.duties + today.duties)
        )
        pictures.insert(
            1,
            drawing.map("Today's routes", [*drawing.background(), *layers, _bases(data, drawing)]),
        )
    headline = summary.headline(data, driven.duties, today.duties, True)
    headline["Moved"] = (
        f"{len(changed_tasks(data, driven.duties)):,} of {len(data.all_rules.kept):,}"
    )
    return replace(
        view,
        tables=tables,
        pictures=pictures,
        headline=headline,
        opening=("before_and_after", *view.opening),
    )


def routes_view(data: Routed, driven: DrivenPlan, solution: Solution) -> View:
    """Return the view of simulated routes. With no `solution`, they come from a table."""
    has_trucks = data.rules.assigns_trucks or not solution
    has_names = not solution or bool(
        data.rich_rules and (_has_timetables(data) or data.rich_rules.planning)
    )
    drawing, duties = Drawing(data.travel), _named(data, driven.duties, has_names)
    tables = {"summary": summary.by_truck(data, driven.duties)} if has_trucks else {}
    tables[f"{_word(data)}s"] = _summary(data, duties)
    tables.update([risk_table(data, duties)])
    pictures: list[Picture] = [
        timeline(data.all_rules, duties) if _has_timetables(data) else _workloads(data, duties)
    ]
    files, alerts = dict[str, str | bytes](), []
    routes = _route_layers(drawing, duties, _colours(data, driven.duties)) if drawing.xy else []
    if drawing.xy:
        layers, areas = [*routes, _bases(data, drawing)], _territories(data, driven.duties)
        if drawing.geographic:
            files = {"routes.geojson": geofiles.geojson(layers), "routes.gpx": geofiles.gpx(layers)}
        if areas:
            files["territories.geojson"] = geofiles.geojson(areas)
        pictures.insert(0, drawing.map("Routes", drawing.background() + areas + layers))
    if isinstance(data, Routing) and not has_trucks:
        files["solution.sol"] = sol_text(data, solution, sum(d.cost for d in duties.values()))
    if len(data.all_rules.days) > 1:
        tables["calendar"] = _calendar(data, duties)
    if left_out := solution.get("left_out"):
        columns = ["id", "visits", "why"]
        tables["left_out"] = [columns, *([row.get(key) for key in columns] for row in left_out)]
        alerts = [f"PARTIAL PLAN: it leaves out {listing(str(row['id']) for row in left_out)}."]
    if isinstance(data, Routing) and isinstance(data.travel, Network) and len(data.stops) <= 40:
        ids = [*data.stops, data.rules.depot_id]
        network = data.travel.without_turns if isinstance(data.travel, RoadMap) else data.travel
        costs = network.table(np.append(data.places, data.rules.depot)).round(3).tolist()
        tables["costs"] = [["from", *ids], *([start, *row] for start, row in zip(ids, costs))]
    sheets = {name: sheet(duty, drawing) for name, duty in duties.items()}
    credit = "Roads © OpenStreetMap contributors" if drawing.named else ""
    mapped = {layer.name: layer for layer in routes if not drawing.schematic}
    return View(
        tables,
        pictures,
        sheets,
        files,
        credit,
        _extras(data, drawing),
        alerts,
        data_tables={"routes": summary.route_table(data, driven.duties)},
        headline=summary.headline(data, driven.duties, None, has_trucks),
        opening=("summary",) if has_trucks else (),
        printed={
            name: printed(rows, mapped.get(name), drawing.geographic)
            for name, rows in sheets.items()
        },
    )


def _colours(data: Routed, duties: list[Duty]) -> dict[str, int]:
    """Give each route a colour, by its name. Those of one territory have the same."""
    planning, numbers = data.all_rules.planning, dict[object, int]()
    by = planning.territories if planning else ""
    keys = ({"days": duty.day, "trucks": duty.label}.get(by, duty.name) for duty in duties)
    return {duty.name: numbers.setdefault(key, len(numbers)) for duty, key in zip(duties, keys)}


def _route_layers(
    drawing: Drawing, duties: dict[str, Duty], colours: dict[str, int]
) -> list[Layer]:
    return [_layer(drawing, name, colours[duty.name], duty) for name, duty in duties.items()]


def _territories(data: Routed, duties: list[Duty]) -> list[Layer]:
    """Return the convex hull of each territory, if the instance asks for territories."""
    planning, points = data.all_rules.planning, task_positions(data)
    if not (planning and planning.territories and duties) or points is None:
        return []
    hulls = {
        name: hull_of(points[tasks]).round(7).tolist()
        for name, tasks in territories_of(data, duties)[0].items()
    }
    return [
        Layer(
            name=f"territory of {name}", style="area", colour=number, lines=[[*corners, corners[0]]]
        )
        for number, (name, corners) in enumerate(hulls.items())
        if corners
    ]


def _has_timetables(data: Routed) -> bool:
    """Say whether a plan is shown by the clock, as it is under most of the rich rules."""
    return bool(set(data.all_rules.named) - {"uncertain", *PLANNING_KEYS})


def _word(data: Routed) -> str:
    """Return what one route is called: a truck's day if there is a fleet, and else a trip."""
    return "truck" if data.rules.assigns_trucks else "trip"


def _named(data: Routed, duties: list[Duty], has_names: bool) -> dict[str, Duty]:
    """Return each duty under the name of its sheet, which in a horizon starts with its day."""
    if not has_names:
        return {f"{_word(data)} {number}": duty for number, duty in enumerate(duties, 1)}
    named: dict[str, Duty] = {}
    for duty in sorted(duties, key=lambda duty: duty.day):
        name, day = duty.name, data.all_rules.day_name(duty.day)
        if len(data.all_rules.days) > 1:
            name = f"{day} {name.removesuffix(f' on {day}')}"
        named[f"{name} ({len(named) + 1})" if name in named else name] = duty
    return named


def _length(data: Routed) -> str:
    """Return the heading for a route's length or duration."""
    return in_unit(data, "time" if data.rules.unit == "min" else "length")


def _summary(data: Routed, duties: dict[str, Duty]) -> Rows:
    """Return a table with a row for each truck's day, or for each trip."""
    rich_rules = data.rich_rules if _has_timetables(data) else None
    effort = ["leaves", "back", in_unit(data, "cost")] if rich_rules else [_length(data)]
    rows: Rows = [[_word(data), "trips", "served", "collected", *effort, "order"]]
    for name, duty in duties.items():
        calls = [event.call for event in duty.events[:-1]]
        served = [call for call in calls if call.task >= 0]
        rows.append([name, len(duty.loads), len(served), round(sum(c.amount for c in served), 3)])
        if rich_rules:
            rows[-1] += [rich_rules.shown(duty.times.start), rich_rules.shown(duty.times.end)]
        rows[-1].append(round(duty.cost if rich_rules else duty.length, 3))
        rows[-1].append(
            listing((call.id for call in (calls if data.rules.assigns_trucks else served)), 8)
        )
    return rows


def _calendar(data: Routed, duties: dict[str, Duty]) -> Rows:
    """Return a table of when each stop or street is served on each day."""
    rich_rules = data.all_rules
    rows: Rows = [[*label, *[""] * len(rich_rules.days)] for label in zip(data.ids, data.names)]
    for duty in duties.values():
        for event in (event for event in duty.events if event.call.task >= 0):
            rows[event.call.task][2 + duty.day] = rich_rules.shown(event.begins)
    return [["id", "name", *map(rich_rules.day_name, range(len(rich_rules.days)))], *rows]


def _workloads(data: Routed, duties: dict[str, Duty]) -> Bars:
    """Return a bar chart of each day's length, trip by trip."""
    parts = {}
    for name, duty in duties.items():
        tipped = [event.clock for event in duty.events if event.call.kind == "tip"]
        parts[name] = [end - begin for begin, end in pairwise([0, *tipped[:-1], duty.length])]
    shift = data.rules.shift if data.rules.shift < float("inf") else None
    return Bars(
        title=f"Each {_word(data)}'s workload", axis=_length(data), parts=parts, limit=shift
    )


def _extras(data: Routed, drawing: Drawing) -> dict[str, Callable[[], Picture]]:
    """Return the pictures that are drawn only if a report asks for them by name."""
    extras: dict[str, Callable[[], Picture]] = {"roads": partial(town.roads, data, drawing)}
    if isinstance(data, Routing):
        extras["catchments"] = partial(town.catchments, data, drawing)
    return extras if drawing.xy else {}


def _bases(data: Routed, drawing: Drawing) -> Layer:
    """Return the map layer of the depots and tips."""
    bases = data.all_rules.fleet.depots | data.all_rules.fleet.tips
    points = [drawing.xy[base.place] for base in bases.values()]
    labels = [f"{base} {data.base_names.get(base, '')}".strip() for base in bases]
    return Layer(name="depot and tips", style="base", colour=-1, points=points, labels=labels)


def _layer(drawing: Drawing, name: str, colour: int, duty: Duty) -> Layer:
    """Return the map layer of one truck's path along the roads, and its stops.

    Between stops, the path is drawn as serving from each trip's first stop to its last.
    """
    data, points, labels = duty.data, [], []
    place = data.all_rules.fleet.depots[duty.truck.depot].place
    line, serving, began = [drawing.xy[place]], [], None
    for call, *_ in duty.events:
        if began is not None and call.task < 0:
            serving.append(line[began:])
            began = None
        line += drawing.path(place, call.start)
        if isinstance(data, ArcRouting) and call.task >= 0:
            turned = call.start != data.ends[0][call.task]
            backward = bool(data.service_arcs and data.service_arcs.arcs[call.task] % 2) != turned
            serving.append(drawing.link((int(data.links[call.task]), backward)))
            line += serving[-1][1:]
        elif call.task >= 0:
            began = len(line) - 1 if began is None else began
            points.append(line[-1])
            labels.append(f"{call.id} {name_of(data, call)}".strip())
        place = call.end
    marks = {"lines": [line], "serving": serving, "points": points, "labels": labels}
    return Layer(name=name, style="route", colour=colour, detail=_detail(duty), **marks)


def _detail(duty: Duty) -> str:
    """Summarise a day in one line, for the map's legend."""
    data, served = duty.data, sum(len(load.calls) for load in duty.loads)
    loads = " + ".join(f"{event.load:,.6g}" for event in duty.events if event.call.kind == "tip")
    effort = f"{duty.length:,.5g} {data.rules.unit}".strip()
    if data.rich_rules and _has_timetables(data):
        effort = (
            f"{data.rich_rules.shown(duty.times.start)} to {data.rich_rules.shown(duty.times.end)}"
        )
    return f"{served} served; load {loads}; {effort}"
