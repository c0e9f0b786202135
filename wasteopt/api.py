"""The Python functions. Bad input raises `InputError`."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wasteopt.instances.files.schema import Count, Positive, Schema, Seed, validate
from wasteopt.instances.problem import Instance, Solution
from wasteopt.instances.verdict import Verdict
from wasteopt.solving import loading, methods, results
from wasteopt.solving.loading import Source
from wasteopt.solving.results import Result

if TYPE_CHECKING:
    from wasteopt.reports.study.build import Study


class _Options(Schema):
    """The functions' own arguments, validated like any other input."""

    seed: Seed = 1
    time_limit: Positive | None = None
    jobs: Count | None = None


def load(source: Source, /, *, format: str | None = None, **overrides: Any) -> Instance:
    """Load an instance from a path, a bundled name or a mapping. Keywords override its fields."""
    return loading.load(source, overrides, format)


def _loaded(instance: Instance | Source) -> Instance:
    return instance if isinstance(instance, Instance) else load(instance)


def solve(
    instance: Instance | Source,
    solver: str = "auto",
    params: Mapping[str, Any] | None = None,
    seed: int = 1,
    time_limit: float | None = None,
) -> Result:
    """Solve an instance in this process, and return the checked result."""
    options = validate(_Options, {"seed": 1 if seed is None else seed, "time_limit": time_limit})
    loaded = _loaded(instance)
    method = methods.choose(loaded.problem, solver, params or {})
    return methods.perform(loaded, method, options.seed, options.time_limit)


def check(instance: Instance | Source, solution: Solution | Result) -> Verdict:
    """Recompute a solution's `violations`, `objectives` and `metrics` from the instance."""
    loaded = _loaded(instance)
    decisions = solution.solution or {} if isinstance(solution, Result) else solution
    return results.check(loaded.problem, loaded.data, decisions)


def run(
    experiment: str | Path,
    out: str | Path | None = None,
    jobs: int | None = None,
    *,
    quick: bool = False,
    scheduler: str | None = None,
) -> "Study":
    """Do the runs that `out` lacks and write the report. The result's `.runs` is a DataFrame."""
    from wasteopt.experiments.grid import make_plan
    from wasteopt.experiments.runner import folder_for, run_plan

    options, plan = validate(_Options, {"jobs": jobs}), make_plan(experiment, quick)
    return run_plan(plan, folder_for(plan, out), options.jobs, scheduler)
