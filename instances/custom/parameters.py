"""Look up the present value of a parameter of a user's model, so that it can be varied round it."""

from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from wasteopt.instances.custom.model import Custom


def present_value(data: Custom, name: str) -> tuple[Any, bool]:
    """Return a parameter's value, or None if it has none; and whether it must be a whole number.

    The name is that of an argument of the model's function, or of a `Param`. After dots may come
    the keys of one entry, as in `supply.north`.
    """
    head, *keys = name.split(".")
    arguments = data.variable_source.data.arguments_of(data.variable_source.unbound())
    if head in arguments:
        return _inside(arguments[head], keys), False
    parameters = param_values(data)
    if name in parameters:
        head, keys = name, []
    value, is_whole = parameters.get(head, (None, False))
    return _inside(value, [",".join(keys)] if keys else []), is_whole


def param_values(data: Custom) -> dict[str, tuple[Any, bool]]:
    """Return each `Param`'s value by its name, and whether it must be a whole number."""
    return {
        part.name: (_entries(part), part.domain.isdiscrete() and part.domain.get_interval()[2] == 1)
        for part in data.statement().model.component_objects(pyo.Param)
    }


def _entries(parameter: Any) -> Any:
    """Return a `Param`'s value, or its values by index. An index is a tuple, so it stays whole."""
    values = {
        index if isinstance(index, tuple) else (index,): pyo.value(entry, exception=False)
        for index, entry in parameter.items()
    }
    return values if parameter.is_indexed() else values.get((None,))


def _inside(value: Any, keys: list[str]) -> Any:
    """Return what these keys lead to in nested mappings, or None."""
    for key in keys:
        entries = value.items() if isinstance(value, Mapping) else ()
        value = next((inner for index, inner in entries if spelled(index) == key), None)
    return value


def spelled(index: Any) -> str:
    """Return an index as text, with commas between its parts."""
    return ",".join(map(str, index)) if isinstance(index, tuple) else str(index)
