"""Choose a solver by name or as a user's function, and validate its parameters.

It is given the one problem's entry, so that a simulation can choose the solver that it uses.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from wasteopt.core.contract import Answer, Budget
from wasteopt.core.errors import InputError, unknown
from wasteopt.core.schema import validate
from wasteopt.solving import plugins
from wasteopt.solving.catalogue.entries import Problem


@dataclass(frozen=True)
class Choice:
    """A solver with all of its parameters."""

    name: str
    params: dict[str, Any]
    seeded: bool
    plugin: plugins.Plugin | None = None
    """The user's own solver, if it is not a built-in one."""

    def bind(self, problem: Problem[Any]) -> Callable[[Any, Budget], Answer]:
        """Import what the solver needs, and return it as a function of the data and a budget."""
        if self.plugin:
            return plugins.adapt(self.plugin, self.params)
        entry = problem.solvers[self.name]
        if entry.extra:
            import_module(entry.extra)
        function, params = entry.function(), entry.params.model_validate(self.params)
        return lambda data, budget: function(data, params, budget)


def choose_among(
    problem: Problem[Any], name: str, solver: Any, params: Mapping[str, Any], folder: Path = Path()
) -> Choice:
    """Find a solver of the problem called `name`, and fill in its parameters' defaults.

    `folder` is where the files that `solver` and `params` name are looked for.
    """
    if not isinstance(solver, str) or solver not in problem.solvers:
        if (plugin := plugins.find(solver, folder)) is None:
            known = [*problem.solvers, *plugins.installed()]
            raise InputError(unknown(f"{name} solver", solver, known))
        try:
            plain = plugins.plain(dict(params))
        except (TypeError, ValueError):
            raise InputError(
                f"{plugin.name}: its parameters must be numbers, text, lists or mappings"
            ) from None
        label = plugin.name if callable(solver) else str(solver)
        return Choice(label, plain, plugins.is_seeded(plugin), plugin)
    entry = problem.solvers[solver]
    if entry.extra and find_spec(entry.extra) is None:
        how = f'in wasteopt\'s folder, run pip install ".[{entry.extra}]"'
        raise InputError(f"{solver} is an optional extra: {how} (or pip install {entry.extra})")
    valid = validate(entry.params, dict(params), solver, "parameter", folder)
    left_open = valid.OVERRIDABLE_DEFAULTS - valid.model_fields_set
    filled = {key: value for key, value in valid if key not in left_open}
    return Choice(solver, filled, entry.seeded or problem.random)
