"""Declarative optimisation for waste collection. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wasteopt.api import (
        assess,
        break_even,
        check,
        load,
        model,
        run,
        sensitivity,
        solve,
        toolbox,
    )
    from wasteopt.core.errors import InputError, InputWarning
    from wasteopt.core.problem import Instance
    from wasteopt.core.verdict import Verdict
    from wasteopt.experiments.study import Study
    from wasteopt.solving.results import Result

__version__ = "0.4.0"
__all__ = [
    "InputError",
    "InputWarning",
    "Instance",
    "Result",
    "Study",
    "Verdict",
    "assess",
    "break_even",
    "check",
    "load",
    "model",
    "run",
    "sensitivity",
    "solve",
    "toolbox",
]

_MODULE_OF_CLASS = {
    "InputError": "wasteopt.core.errors",
    "InputWarning": "wasteopt.core.errors",
    "Instance": "wasteopt.core.problem",
    "Result": "wasteopt.solving.results",
    "Study": "wasteopt.experiments.study",
    "Verdict": "wasteopt.core.verdict",
}


def __getattr__(name: str) -> Any:
    """Import a public name on first use, so that `wasteopt --help` does not wait for solvers."""
    if name not in __all__:
        raise AttributeError(f"module 'wasteopt' has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF_CLASS.get(name, "wasteopt.api")), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
