"""Perform one run: prepare a solver, time it, and check what it returns."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from wasteopt.core.contract import Answer, Budget
from wasteopt.core.errors import InputError, warn
from wasteopt.core.problem import Instance
from wasteopt.core.process_state import LOCK, STDOUT_TO_STDERR
from wasteopt.instances.files.code import Code
from wasteopt.solving import plugins
from wasteopt.solving.backends import backend_of, ignored_by_backend
from wasteopt.solving.catalogue import KINDS
from wasteopt.solving.catalogue.entries import Solver
from wasteopt.solving.choosing import Choice, choose_among
from wasteopt.solving.judging import final_bounds, final_trace, judge, tidy
from wasteopt.solving.merging import PROVED, merged
from wasteopt.solving.results import Result

OnClock = Callable[[bool], None]
PLUGIN_SECONDS = 300
"""The time limit of a user's solver that is given none, so that one that hangs can be stopped."""
GRACE, PLUGIN_GRACE = 60, 3
"""A run is stopped at twice its time limit plus these seconds (built-in, user's solver)."""


@dataclass(frozen=True, kw_only=True)
class Method(Choice):
    """A chosen solver together with its instance's `kind_of`. It can be sent to a worker."""

    problem: str
    threads: int = 1
    """The cores that the run is offered."""

    @property
    def parallel(self) -> str | None:
        """How the solver uses its threads, as in `Solver.parallel`, if it has several."""
        if self.threads == 1:
            return None
        if self.plugin:
            return "backend" if plugins.takes_threads(self.plugin) else None
        return self.entry.parallel

    @property
    def cores(self) -> int:
        """The cores that the run uses."""
        return self.threads if self.parallel else 1

    @property
    def entry(self) -> Solver[Any]:
        """A built-in solver's entry in the catalogue."""
        return KINDS[self.problem].solvers[self.name]

    @property
    def validated_params(self) -> Any:
        """A built-in solver's parameters, as its schema."""
        return self.entry.params.model_validate(self.params)

    @property
    def users_code(self) -> list[plugins.Plugin]:
        """The user's own solver, and any operators of theirs among the parameters."""
        parts = (self.plugin, *self.params.values())
        return [part for part in parts if isinstance(part, plugins.Plugin)]

    @property
    def folder(self) -> Path:
        """The folder that holds the user's code, or else the current folder."""
        return next((code.folder for code in self.users_code if isinstance(code, Code)), Path.cwd())


def choose(
    problem: str, solver: Any, params: Mapping[str, Any], folder: Path = Path(), threads: int = 1
) -> Method:
    """Return the solver, given by name or as a function, with its parameters validated."""
    choice = choose_among(KINDS[problem], problem, solver, params, folder)
    return Method(**vars(choice), problem=problem, threads=threads)


def require_fit(method: Method, data: Any) -> None:
    """Raise `InputError` if the solver cannot honour the instance."""
    if not method.plugin and (reason := method.entry.refuses(data)):
        raise InputError(f"{method.name} {reason}")


def validate_run(method: Method, data: Any) -> None:
    """Raise now the input faults that a run of this solver would meet."""
    require_fit(method, data)
    if not method.plugin:
        method.entry.validation(data, method.validated_params)


def warn_of_ignored(method: Method, data: Any) -> None:
    """Warn of each setting that will have no effect on this instance."""
    if method.cores < method.threads:
        warn(f"{method.name}: `threads` is ignored, since this solver uses one core")
    if not method.plugin:
        params = method.validated_params
        by_backend = ignored_by_backend(method.entry, data, params, method.threads)
        for message in (*params.ignored(), *by_backend, *method.entry.ignores(data, params)):
            warn(f"{method.name}: {message}")


def prepare(method: Method) -> Callable[[Any, Budget], Answer]:
    """Import the solver and the checker, which no run's clock should count. Return the solver."""
    problem = KINDS[method.problem]
    problem.checker()
    return method.bind(problem)


def warmed_up(method: Method, data: Any) -> Callable[[Any, Budget], Answer]:
    """Do all that comes before a run's clock starts, such as compiling. Return the solver."""
    solver = prepare(method)
    KINDS[method.problem].preparation(data)
    if not method.plugin:
        params = method.validated_params
        method.entry.warm_up(data, params)
        if backend := backend_of(method.entry, data, params):
            backend.warm_up()
    return solver


def limit_of(method: Method, time_limit: float | None) -> float | None:
    """Return the run's time limit. A user's solver always has one."""
    return PLUGIN_SECONDS if method.plugin and time_limit is None else time_limit


def hang_timeout(method: Method, time_limit: float | None) -> float | None:
    """Return the seconds after which a run is taken to hang, and is stopped."""
    limit = limit_of(method, time_limit)
    return None if limit is None else 2 * limit + (PLUGIN_GRACE if method.plugin else GRACE)


def perform(
    instance: Instance,
    method: Method,
    seed: int,
    time_limit: float | None,
    on_clock: OnClock = lambda is_running: None,
) -> Result:
    """Perform one run in this process, and return the checked result.

    `on_clock` is called with True when the run's clock starts, and with False when it stops.
    """
    problem = KINDS[method.problem]
    require_fit(method, instance.data)
    # A user's own solver runs without the lock, since it may call wasteopt from other threads.
    lock = nullcontext() if method.plugin else LOCK
    with lock, STDOUT_TO_STDERR if method.users_code else nullcontext():
        run = _in_parallel if method.parallel == "processes" else _in_this_process
        answer, budget, seconds = run(instance, method, seed, time_limit, on_clock)
        on_clock(False)
        drawn_by = seed if method.seeded else None
        found = judge(problem.checker(), instance.data, answer, drawn_by, problem.random)
    if found.get("objective") is not None and "front" not in found:
        last = seconds, answer.evaluations, found["objective"]
        found["trace"] = final_trace(budget.trace, instance.data.objectives[0].sign, last)
        found["generations"] = [(n, tidy(best)) for n, best in budget.generations.items()]
    if found.get("bound") is not None and "front" not in found:
        sign = instance.data.objectives[0].sign
        found["bound_trace"] = final_bounds(budget.bounds, sign, (seconds, found["bound"]))
    found |= _provenance(method, instance.data)
    if found.get("solution"):
        found["indices"] = problem.indices(instance.data)
    return Result(instance.problem, method.name, seed, seconds=seconds, note=instance.note, **found)


def _provenance(method: Method, data: Any) -> dict[str, Any]:
    """Return the result's fields that say what the run was made with."""
    backend = None if method.plugin else backend_of(method.entry, data, method.validated_params)
    if backend is None:
        return {"threads": method.cores}
    return {
        "threads": method.cores,
        "backend": backend.name,
        "backend_version": backend.version(),
        "is_untraced": method.entry.parallel == "backend" and not backend.capabilities.trace,
    }


def _in_this_process(
    instance: Instance, method: Method, seed: int, time_limit: float | None, on_clock: OnClock
) -> tuple[Answer, Budget, float]:
    """Return the solver's answer, the budget with its trace, and the seconds that it took."""
    solver = warmed_up(method, instance.data)
    on_clock(True)
    budget = replace(Budget.of(seed, limit_of(method, time_limit)), threads=method.cores)
    return solver(instance.data, budget), budget, round(budget.elapsed, 5)


def _in_parallel(
    instance: Instance, method: Method, seed: int, time_limit: float | None, on_clock: OnClock
) -> tuple[Answer, Budget, float]:
    """Do the same with a helper process for each further thread, and merge their answers."""
    from wasteopt.solving.parallel.master import helpers_for

    # A kept helper would not notice an edit to a module that the user's operators import.
    with helpers_for(method.threads, keep=not method.users_code) as helpers:
        solver = warmed_up(method, instance.data)
        helpers.assign(instance, method, seed, time_limit)
        on_clock(True)
        budget = helpers.start(Budget.of(seed, time_limit))
        answer = solver(instance.data, budget)
        if answer.status in PROVED:
            seconds = round(budget.elapsed, 5)
            helpers.stop()
            return answer, budget, seconds
        reports = helpers.reports(Budget() if budget.unlimited else _just_after(budget))
        seconds = round(budget.elapsed, 5)
    answers = [answer, *(report.answer for report in reports if report.answer)]
    answer = merged(KINDS[method.problem].checker(), instance.data, answers)
    if marks := [mark for report in reports for mark in report.trace]:
        # Each process has counted only its own evaluations, so the trace is left with none.
        budget.trace[:] = sorted((at, None, best) for at, _, best in (*budget.trace, *marks))
    for failure in (report.failure for report in reports if report.failure):
        lost = f"one of the run's processes failed, and the others went on: {failure}"
        answer = replace(answer, message="; ".join(filter(None, [answer.message, lost])))
    return answer, budget, seconds


def _just_after(budget: Budget) -> Budget:
    """Return the time within which the helpers must report: a little past the run's limit."""
    return max(budget.overtime(3), Budget().at_most(0.2), key=lambda each: each.deadline)


def failure(method: Method, seed: int, message: str, seconds: float = 0) -> Result:
    """Return the result of a run that ended in an error."""
    return Result(method.problem, method.name, seed, "error", seconds=seconds, message=message)
