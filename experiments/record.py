"""Describe an experiment for its store: its grid, its report's settings and its provenance."""

import platform
import re
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from wasteopt import __version__
from wasteopt.core.machine import cores
from wasteopt.experiments.grid import UNEQUAL_TUNING, Plan

LIBRARIES = ("pyomo", "highspy", "deap", "numpy", "scipy", "numba", "pandas", "moocore")


def _processor() -> str:
    """Return the processor's model, where the system gives it."""
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return named[1] if named else platform.processor()


def record_of(plan: Plan) -> dict[str, Any]:
    """Return all that a report needs besides the results, so that the store alone rebuilds it."""
    number = {id(case): index for index, case in enumerate(plan.cases)}
    cases = [
        {
            "instance": case.name,
            "problem": case.instance.problem,
            "varied": case.varied,
            "goals": case.instance.data.objectives,
            "reference": case.reference,
            "note": case.instance.note,
            "unit": case.instance.unit,
            "size": case.size,
            "digest": case.digest,
            "is_sample": bool(case.changes),
        }
        for case in plan.cases
    ]
    provenance = {
        "started": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
        "machine": f"{platform.system()} {platform.machine()}, {cores()} cores",
        "processor": _processor(),
        "Python": platform.python_version(),
        "wasteopt": __version__,
    }
    unequal = any(training.budget != plan.trainings[0].budget for training in plan.trainings)
    libraries = [*LIBRARIES, "optuna"] if plan.trainings else list(LIBRARIES)
    if any(design.unit_points is not None for design in plan.studied.designs):
        libraries.append("SALib")
    return {
        "warnings": [f"{UNEQUAL_TUNING.capitalize()}."] if unequal else [],
        "name": plan.name,
        "text": plan.text,
        "quick": plan.quick,
        "command": plan.command,
        "spec": plan.spec.model_dump(mode="json", include={"description", "report", "published"}),
        "provenance": provenance | {name: version(name) for name in libraries},
        "cases": cases,
        "time_limits": [run.time_limit for run in plan.runs],
        "unseeded": [run.key for run in plan.runs if not run.method.seeded],
        "runs": [
            (run.key, number[id(run.case)], run.method.name, run.label, run.varied, run.seed)
            for run in plan.runs
        ],
    }
