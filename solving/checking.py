"""Check a solution that the user brings, as a mapping or as a file."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wasteopt.core.errors import InputError, figure
from wasteopt.core.problem import Instance, Solution, kind_of
from wasteopt.core.process_state import LOCK
from wasteopt.core.verdict import Verdict
from wasteopt.instances.files.text import read_text
from wasteopt.solving.catalogue import KINDS

if TYPE_CHECKING:
    from wasteopt.instances.routing.checks.plan import DrivenPlan

ROUTE_TABLES = (".csv", ".tsv", ".xlsx")


def check(instance: Instance, solution: Solution) -> Verdict:
    """Return what the checker of the instance's problem finds."""
    with LOCK:
        return KINDS[kind_of(instance)].checker()(instance.data, solution)


def routes_in(instance: Instance, source: Any) -> "DrivenPlan | None":
    """Simulate the routes in a table or a folder of sheets. Return None for any other source."""
    is_file = isinstance(source, str | Path)
    is_table = is_file and (Path(source).is_dir() or Path(source).suffix.lower() in ROUTE_TABLES)
    if instance.problem not in ("routing", "arc-routing") or not (
        is_table or hasattr(source, "columns")
    ):
        return None
    from wasteopt.instances.routing.checks.routes import drive_routes
    from wasteopt.instances.routing.planning.routes import read_routes

    data = instance.data
    with LOCK:
        return drive_routes(data, read_routes(source, "routes", Path(), data.ids, data.all_rules))


def check_routes(instance: Instance, routes: "DrivenPlan") -> Verdict:
    from wasteopt.instances.routing.checks.plan import verdict_on

    with LOCK:
        return verdict_on(instance.data, routes)


def solution_in(path: Path, instance: Instance) -> Solution:
    """Return the solution in a file that `check_file` has accepted."""
    text = read_text(path)
    if text.lstrip().startswith("{"):
        content = json.loads(text)
        return dict(content.get("solution", content))
    from wasteopt.instances.formats.sol import read_sol

    return read_sol(text, instance.data)[0]


def check_file(instance: Instance, path: Path) -> Verdict:
    """Check a result's JSON, a bare solution or a .sol file, and any objective that it states."""
    text, front = read_text(path), list[Any]()
    scales: Sequence[float] = (1,)
    try:
        if text.lstrip().startswith("{") or instance.problem != "routing":
            content = json.loads(text)
            if (
                not isinstance(content, dict)
                or (solution := content.get("solution", content)) is None
            ):
                raise InputError("it holds no solution")
            if content.get("problem", instance.problem) != instance.problem:
                raise InputError(
                    f"it solves {content['problem']}, but the instance is {instance.problem}"
                )
            stated, front = content.get("objective"), content.get("front") or []
        else:
            from wasteopt.instances.formats.sol import SCALES, read_sol

            solution, stated = read_sol(text, instance.data)
            scales = SCALES if instance.data.rich_rules else scales
        verdict = _against(instance, solution, [stated], scales)
        for number, point in enumerate(front, 1):
            faults = _against(instance, point["solution"], point["objectives"]).violations
            verdict.violations.extend(f"point {number} of the front: {fault}" for fault in faults)
    except InputError as error:
        raise error.within(path.name) from None
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{path.name}: not a result's JSON: {error}") from None
    return verdict


def _against(
    instance: Instance, solution: Any, stated: list[Any], scales: Sequence[float] = (1,)
) -> Verdict:
    """Return the checker's verdict, with a violation for each stated objective that is untrue.

    A stated objective may be the true one times any of `scales`.
    """
    verdict = check(instance, solution)
    for given, true in zip(stated, verdict.objectives) if not verdict.violations else ():
        found = min(
            (true * scale for scale in scales), key=lambda scaled: abs(scaled - (given or 0))
        )
        # A stated value may be rounded to the digits that it shows.
        digits = len(re.sub(r"^[^.]*\.?|0*$", "", f"{given or 0:.9f}"))
        slack = max(
            1e-6 * abs(found), 1e-9, 0.5 * 10.0**-digits if digits or abs(found) >= 100 else 0
        )
        if given is not None and abs(given - found) > slack:
            verdict.violations.append(
                f"the stated cost is {figure(given)}, but it comes to {figure(found)}"
            )
    return verdict
