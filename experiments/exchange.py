"""Files to and from other tools: solutions to check, models, starters and schemas."""

import json
import re
import shutil
from pathlib import Path
from typing import Any

from wasteopt.experiments.catalogue import PROBLEMS, problem_named, resolve
from wasteopt.experiments.results import check
from wasteopt.experiments.spec import Experiment
from wasteopt.instances.checks.verdict import Verdict
from wasteopt.instances.errors import InputError, figure, listing
from wasteopt.instances.files.text import read_text
from wasteopt.instances.problem import Instance


def check_file(instance: Instance, path: Path) -> Verdict:
    """Check a result's JSON, a bare solution or a .sol file, and any objective that it states."""
    text, front = read_text(path), list[Any]()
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
            from wasteopt.instances.formats.vrplib import read_sol

            solution, stated = read_sol(text, instance.data)
        verdict = _against(instance, solution, [stated])
        for number, point in enumerate(front, 1):
            faults = _against(instance, point["solution"], point["objectives"]).violations
            verdict.violations.extend(f"point {number} of the front: {fault}" for fault in faults)
    except InputError as error:
        raise error.within(path.name) from None
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{path.name}: not a result's JSON: {error}") from None
    return verdict


def _against(instance: Instance, solution: Any, stated: list[Any]) -> Verdict:
    verdict = check(instance.problem, instance.data, solution)
    for given, found in zip(stated, verdict.objectives) if not verdict.violations else ():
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


def export_model(instance: Instance, path: Path) -> None:
    """With two objectives, the file has the first."""
    import pyomo.environ as pyo
    from pyomo.common.log import LoggingIntercept

    from wasteopt.experiments.requirements import depot_only

    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path.name}: the name must end in .lp or .mps")
    if (target := PROBLEMS[instance.problem].model) is None:
        raise InputError(f"{instance.problem} is a simulation, and has no single model")
    if hasattr(instance.data, "rules") and (reason := depot_only(instance.data)):
        raise InputError(f"the model {reason}")
    model = resolve(target)(instance.data)
    for objective in list(model.component_data_objects(pyo.Objective, active=True))[1:]:
        objective.deactivate()
    with LoggingIntercept():
        model.write(str(path), path.suffix.lower()[1:], io_options={"symbolic_solver_labels": True})


def json_schema(kind: str) -> dict[str, Any]:
    """For an experiment, for one problem's instances, or with `instance` for any of them."""
    if kind == "experiment":
        return Experiment.model_json_schema()
    shared, choices = dict[str, Any](), []
    for name in PROBLEMS if kind == "instance" else [kind]:
        schema = resolve(problem_named(name).data).Fields.model_json_schema()
        schema["properties"]["problem"] = {"const": name}
        shared |= schema.pop("$defs", {})
        choices.append(schema)
    return {"$defs": shared, "anyOf": choices}


def write_starter(problem: str, folder: Path) -> list[Path]:
    problem_named(problem)
    sources = sorted(
        p for p in (Path(__file__).parent / "starters" / problem).iterdir() if p.is_file()
    )
    names = [path.name for path in sources] + ["instance.schema.json", "experiment.schema.json"]
    require_unused(folder, names)
    for source in sources:
        shutil.copyfile(source, folder / source.name)
    for name, kind in zip(names[-2:], (problem, "experiment")):
        (folder / name).write_text(json.dumps(json_schema(kind), indent=1), encoding="utf-8")
    return [folder / name for name in names]


def require_unused(folder: Path, names: list[str]) -> None:
    if taken := [name for name in names if (folder / name).exists()]:
        raise InputError(f"{folder} already holds {listing(taken)}; choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
