"""The table and pictures of a solution to a user's model, which follow the model's structure."""

import numpy as np

from wasteopt.core.contract import Budget
from wasteopt.core.problem import Solution
from wasteopt.exact.custom.reformulation import Reformulation
from wasteopt.heuristics.structure.detection.structure import DETECTION_SECONDS, detect
from wasteopt.instances.custom.model import Custom
from wasteopt.instances.custom.tidy_tables import tidy_tables
from wasteopt.reports.shapes import Bars, Lanes, Picture, View
from wasteopt.reports.views.custom.decisions import choice_lanes, route_lanes
from wasteopt.reports.views.custom.schedules import order_lanes, start_time_lanes

MOST_BARS = 40


def variables(data: Custom, solution: Solution) -> View:
    """Show every variable that is not zero, and the decisions; or else bars for the largest."""
    return values_view(
        data, solution["variables"], "The largest variables", _decisions(data, solution)
    )


def values_view(
    data: Custom, values: dict[str, float], title: str, picture: Picture | None = None
) -> View:
    """Show some variables' values in tables, with the picture, or else as bars under the title."""
    if picture is None:
        largest = sorted(values, key=lambda name: -abs(values[name]))[:MOST_BARS]
        parts = {name: [values[name]] for name in values if name in largest}
        picture = Bars(title=title, axis="value", parts=parts)
    tidy = tidy_tables(values, data.statement().indices)
    return View(
        {"variables": [["variable", "value"], *map(list, values.items())]},
        [picture],
        data_tables={f"variable-{name}": rows for name, rows in tidy.items() if len(rows[0]) > 1},
    )


def _decisions(data: Custom, solution: Solution) -> Lanes | None:
    """Return the picture of the model's main structure, if it has one that can be drawn."""
    reformulation = Reformulation.of(data)
    structure = detect(reformulation.form, Budget().at_most(DETECTION_SECONDS))
    given = reformulation.encode(solution)
    if structure is None or given is None:
        return None
    size, stated = len(structure.model.lower), list(map(str, reformulation.form.variables))
    values, names = (
        np.nan_to_num(np.pad(given, (0, size - len(given)))),
        stated + [""] * (size - len(stated)),
    )
    if structure.routes:
        return route_lanes(structure.routes, values, names)
    if structure.order:
        return order_lanes(structure, values, names)
    if structure.start_times:
        return start_time_lanes(structure.start_times, values, names)
    return choice_lanes(structure, values, names)
