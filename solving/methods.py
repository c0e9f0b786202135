"""Perform one run: prepare a solver, time it, and check what it returns."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wasteopt.core.contract import Answer, Budget
from wasteopt.core.errors import InputError, warn
from wasteopt.core.problem import Instance
from wasteopt.core.process_state import LOCK, STDOUT_TO_STDERR
from wasteopt.instances.files.code import Code
from wasteopt.solving import plugins
from wasteopt.solving.catalogue import PROBLEMS
from wasteopt.solving.catalogue.entries import Solver
from wasteopt.solving.choosing import Choice, choose_among
from wasteopt.solving.judging import final_trace, judge, tidy
from wasteopt.solving.results import Result

PLUGIN_SECONDS = 300
"""The time limit of a user's solver that is given none, so that one that hangs can be stopped."""
GRACE, PLUGIN_GRACE = 60, 3
"""A run is stopped at twice its time limit plus these seconds (built-in, user's solver)."""


@dataclass(frozen=True, kw_only=True)
class Method(Choice):
    """A chosen solver together with its problem's name. It can be sent to a worker."""

    problem: str

    @property
    def entry(self) -> Solver[Any]:
        """A built-in solver's entry in the catalogue."""
        return PROBLEMS[self.problem].solvers[self.name]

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


def choose(problem: str, solver: Any, params: Mapping[str, Any], folder: Path = Path()) -> Method:
    """Return the solver, given by name or as a function, with its parameters validated."""
    choice = choose_among(PROBLEMS[problem], problem, solver, params, folder)
    return Method(**vars(choice), problem=problem)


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
    if not method.plugin:
        params = method.validated_params
        for message in (*params.ignored(), *method.entry.ignores(data, params)):
            warn(f"{method.name}: {message}")


def prepare(method: Method) -> Callable[[Any, Budget], Answer]:
    """Import the solver and the checker, which no run's clock should count. Return the solver."""
    problem = PROBLEMS[method.problem]
    problem.checker()
    return method.bind(problem)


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
    on_clock: Callable[[bool], None] = lambda is_running: None,
) -> Result:
    """Perform one run in this process, and return the checked result.

    `on_clock` is called with True when the run's clock starts, and with False when it stops.
    """
    problem = PROBLEMS[method.problem]
    require_fit(method, instance.data)
    # A user's own solver runs without the lock, since it may call wasteopt from other threads.
    lock = nullcontext() if method.plugin else LOCK
    with lock, STDOUT_TO_STDERR if method.users_code else nullcontext():
        solver = prepare(method)
        problem.preparation(instance.data)
        if not method.plugin:
            method.entry.warm_up(instance.data, method.validated_params)
        on_clock(True)
        budget = Budget.of(seed, limit_of(method, time_limit))
        answer = solver(instance.data, budget)
        seconds = round(budget.elapsed, 5)
        on_clock(False)
        drawn_by = seed if method.seeded else None
        found = judge(problem.checker(), instance.data, answer, drawn_by, problem.random)
    if found.get("objective") is not None and "front" not in found:
        last = seconds, answer.evaluations, found["objective"]
        found["trace"] = final_trace(budget.trace, instance.data.objectives[0].sign, last)
        found["generations"] = [(n, tidy(best)) for n, best in budget.generations.items()]
    if found.get("solution"):
        found["indices"] = problem.indices(instance.data)
    return Result(instance.problem, method.name, seed, seconds=seconds, note=instance.note, **found)


def failure(method: Method, seed: int, message: str, seconds: float = 0) -> Result:
    """Return the result of a run that ended in an error."""
    return Result(method.problem, method.name, seed, "error", seconds=seconds, message=message)
