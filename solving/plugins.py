"""Find a user's own solver (a plugin), and adapt it to the interface of the built-in solvers.

A plugin is a Python function, a reference `file.py:function`, or an entry point in the group
`wasteopt.solvers`.
"""

import inspect
import json
import traceback
from collections.abc import Callable
from contextlib import nullcontext
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, cast

from wasteopt.core.contract import Answer, Budget
from wasteopt.core.errors import InputError, listing
from wasteopt.instances.files.code import Code, read_code
from wasteopt.instances.files.live import Function

GROUP = "wasteopt.solvers"


@dataclass(frozen=True)
class EntryPoint:
    """A solver that an installed package offers."""

    name: str
    version: str


Plugin = Code | EntryPoint | Function


@cache
def installed() -> dict[str, metadata.EntryPoint]:
    return {point.name: point for point in metadata.entry_points(group=GROUP)}


def find(given: Any, folder: Path) -> Plugin | None:
    """Return the plugin that a function, a path or a name refers to, or None if there is none."""
    if callable(given):
        return Function.of(given)
    name = str(given)
    if ".py:" in name or name.endswith(".py"):
        code = read_code(name, folder)
        return code if code.member else replace(code, member="solve")
    if point := installed().get(name):
        return EntryPoint(name, point.dist.version if point.dist else "")
    return None


def _function(plugin: Plugin) -> Callable[..., Any]:
    """Load a plugin's function, and check that it can take the data as its first argument."""
    function: Any
    if isinstance(plugin, Code | Function):
        function = plugin.function()
    else:
        try:
            function = installed()[plugin.name].load()
        except Exception as error:
            raise InputError(f"the solver {plugin.name!r} cannot be loaded: {error!r}") from error
    try:
        inspect.signature(function).bind_partial(None)
    except (TypeError, ValueError):
        raise InputError(f"{plugin.name}: a solver is a function that takes the data") from None
    return cast("Callable[..., Any]", function)


def _accepted(function: Callable[..., Any], names: list[str]) -> list[str]:
    """Return those of the names that the function accepts as keyword arguments."""
    parameters = inspect.signature(function).parameters
    takes_any_keyword = any(
        parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()
    )
    return [name for name in names if takes_any_keyword or name in parameters]


def is_seeded(plugin: Plugin) -> bool:
    return bool(_accepted(_function(plugin), ["seed"]))


def takes_threads(plugin: Plugin) -> bool:
    return "threads" in inspect.signature(_function(plugin)).parameters


def plain(value: Any) -> Any:
    """Convert a value to plain JSON data.

    NumPy values, tuples, sets and paths are converted. A solved Pyomo model or a wasteopt result
    becomes its solution, or the list of solutions on its front.
    """

    def convert(item: Any) -> Any:
        if hasattr(item, "component_data_objects"):
            from wasteopt.instances.custom.names import values_of

            return {"variables": values_of(item)}
        if hasattr(item, "solution"):  # a wasteopt `Result`
            return [point["solution"] for point in item.front] if item.front else item.solution
        if isinstance(item, Path):
            return str(item)
        return item.tolist() if hasattr(item, "tolist") else sorted(item)

    return json.loads(json.dumps(value, default=convert, allow_nan=False))


def described(error: BaseException) -> str:
    """Describe an exception in one line, with the file and line that raised it."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"


def adapt(plugin: Plugin, params: dict[str, Any]) -> Callable[[Any, Budget], Answer]:
    """Wrap a plugin as a solver that takes the data and a budget, and returns an `Answer`.

    The user's function gets a copy of the data, and `seed` and `time_limit` if it accepts them, and
    `threads` if it names that and the run has several. It gets `params` as one mapping if it has an
    argument of that name, and otherwise as keywords. It returns a solution, a list of solutions for
    a Pareto front, or None. If it raises, the answer has the status `error`.
    """
    function = _function(plugin)
    parameters = inspect.signature(function).parameters
    keyword_params = {} if "params" in parameters else params
    if unused := set(keyword_params) - set(_accepted(function, list(keyword_params))):
        raise InputError(f"{plugin.name}: the solver takes no parameter {listing(sorted(unused))}")

    def solver(data: Any, budget: Budget) -> Answer:
        offered = {"seed": budget.seed, "time_limit": budget.remaining}
        arguments: dict[str, Any] = {
            key: offered[key] for key in _accepted(function, list(offered))
        }
        if budget.threads > 1 and "threads" not in keyword_params:
            arguments["threads"] = budget.threads
        if "params" in parameters:
            arguments["params"] = plain(params)
        try:
            with plugin.importing() if isinstance(plugin, Code) else nullcontext():
                found = plain(function(deepcopy(data), **arguments, **plain(keyword_params)))
        except (Exception, SystemExit) as error:
            return Answer(status="error", message=described(error))
        return Answer(front=found) if isinstance(found, list) else Answer(found)

    return solver
