"""One run: choose a solver, validate its parameters, time it, and check what it returns."""

import contextlib
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.errors import InputError, unknown
from wasteopt.instances.files.code import Code
from wasteopt.instances.files.schema import validate
from wasteopt.instances.problem import Instance
from wasteopt.solving import plugins
from wasteopt.solving.catalogue import PROBLEMS
from wasteopt.solving.entries import Solver
from wasteopt.solving.results import Result, judge, settled_trace

PLUGIN_SECONDS = 300
"""The time limit of a user's solver that is given none, so that one that hangs can be stopped."""


@dataclass(frozen=True)
class Method:
    """A solver with all of its parameters, as plain data. `plugin` is a user's own."""

    problem: str
    name: str
    params: dict[str, Any]
    seeded: bool
    plugin: Code | plugins.EntryPoint | None = None

    @property
    def entry(self) -> Solver[Any]:
        """A built-in solver's entry in the catalogue."""
        return PROBLEMS[self.problem].solvers[self.name]


def choose(problem: str, name: str, params: Mapping[str, Any], folder: Path = Path()) -> Method:
    """The solver of this name, with its parameters validated and its defaults filled in."""
    solvers = PROBLEMS[problem].solvers
    if not isinstance(name, str):
        raise InputError(
            "a solver is given by name; your own goes in a file, as 'file.py:function'"
        )
    if name not in solvers:
        if (plugin := plugins.find(name, folder)) is None:
            raise InputError(unknown(f"{problem} solver", name, [*solvers, *plugins.installed()]))
        return Method(problem, name, plugins.plain(params), plugins.is_seeded(plugin), plugin)
    solver = solvers[name]
    if solver.extra and find_spec(solver.extra) is None:
        how = f'in wasteopt\'s folder, run pip install ".[{solver.extra}]"'
        raise InputError(f"{name} is an optional extra: {how} (or pip install {solver.extra})")
    valid = validate(solver.params, dict(params), name, "parameter")
    return Method(problem, name, valid.model_dump(), solver.seeded or PROBLEMS[problem].random)


def require_fit(method: Method, data: Any) -> None:
    if not method.plugin and (reason := method.entry.refuses(data)):
        raise InputError(f"{method.name} {reason}")


def rehearse(method: Method, data: Any) -> None:
    """Raise now the input faults that a run of this solver would meet."""
    require_fit(method, data)
    if not method.plugin:
        method.entry.rehearsal(data, method.entry.params.model_validate(method.params))


@cache
def _warmed(solver: Solver[Any]) -> Callable[[Any, Any, Budget], Answer]:
    solver.warm_up()
    if solver.extra:
        __import__(solver.extra)
    return solver.function()


def prepare(method: Method) -> Callable[[Any, Budget], Answer]:
    """Import and compile all that the solver needs, which no run's clock should count."""
    PROBLEMS[method.problem].checker()
    if method.plugin:
        return plugins.adapt(method.plugin, method.params)
    solver = method.entry
    function, params = _warmed(solver), solver.params.model_validate(method.params)
    return lambda data, budget: function(data, params, budget)


def limit_of(method: Method, time_limit: float | None) -> float | None:
    return PLUGIN_SECONDS if method.plugin and time_limit is None else time_limit


def perform(
    instance: Instance,
    method: Method,
    seed: int,
    time_limit: float | None,
    on_answer: Callable[[bool], None] = lambda answered: None,
) -> Result:
    """`on_answer` is told when the clock starts (False), and when the solver returns (True)."""
    require_fit(method, instance.data)
    with contextlib.redirect_stdout(sys.stderr):  # standard output is for results alone
        solver = prepare(method)
        on_answer(False)
        budget = Budget.of(seed, limit_of(method, time_limit))
        answer = solver(instance.data, budget)
        seconds = round(budget.elapsed, 5)
        on_answer(True)
        found = judge(instance.problem, instance.data, answer, seed if method.seeded else None)
    if found.get("objective") is not None and "front" not in found:
        last = seconds, answer.evaluations, found["objective"]
        found["trace"] = settled_trace(budget.trace, instance.data.goals[0].sign, last)
    return Result(instance.problem, method.name, seed, seconds=seconds, note=instance.note, **found)


def failure(method: Method, seed: int, message: str, seconds: float = 0) -> Result:
    return Result(method.problem, method.name, seed, "error", seconds=seconds, message=message)
