"""Name a Pyomo model's components in the same way in every build, and get or set values by name.

A solution lists its variables by these names, so it can be checked in another process or written
into another copy of the model.
"""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import pyomo.environ as pyo
from pyomo.gdp import Disjunct

from wasteopt.core.algebra.writing import NAMED_BY_INDEX

BLOCKS = (pyo.Block, Disjunct)


def named(parts: Iterable[Any]) -> dict[str, Any]:
    """Return the components by their Pyomo names, in natural sort order.

    A name that occurs more than once is numbered from its second use: `x[a]#2`.
    """
    found, times = {}, Counter[str]()
    for part in {id(part): part for part in parts}.values():
        name = _stable_name(part)
        times[name] += 1
        found[name if times[name] == 1 else f"{name}#{times[name]}"] = part
    return {name: found[name] for name in sorted(found, key=natural)}


@lru_cache(maxsize=4096)  # the samples of a design have the same few names
def natural(name: str) -> tuple[str, str]:
    """Return a sort key that puts x[2] before x[10]."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name), name


def _stable_name(part: Any) -> str:
    """Return a component's name, without what may vary between builds.

    An object used as an index prints its memory address, which is removed. A frozenset prints its
    members in any order, so they are sorted.
    """
    if part.parent_component().doc == NAMED_BY_INDEX:
        return str(part.index())
    name: str = part.name
    if " at 0x" in name or "{" in name:
        name = re.sub(r"<(?:[\w.<>]+\.)?(\w+) object at 0x\w+>", r"<\1>", name)
        name = re.sub(r"(?<=\{)[^{}]*(?=\})", lambda m: ", ".join(sorted(m[0].split(", "))), name)
    return name


def variables_of(model: Any) -> dict[str, Any]:
    """Return every numeric variable by name.

    Those of deactivated blocks are included, since an active constraint may use them.
    """
    return named(model.component_data_objects(pyo.Var, descend_into=BLOCKS))


def booleans_of(model: Any) -> dict[str, Any]:
    """Return by name the Boolean variables that have no associated binary variable."""
    every = model.component_data_objects(pyo.BooleanVar, descend_into=BLOCKS)
    return named(boolean for boolean in every if boolean.get_associated_binary() is None)


def objectives_of(model: Any) -> dict[str, Any]:
    """Return the objectives by name, active or not, except those of deactivated blocks."""
    return {
        objective.name: objective
        for block in model.block_data_objects(active=True)
        for objective in block.component_data_objects(pyo.Objective, descend_into=False)
    }


def values_of(model: Any) -> dict[str, float]:
    """Return the nonzero values of a solved model's variables by name, as a solution has them."""
    parts = variables_of(model) | booleans_of(model)
    return {name: float(part.value) for name, part in parts.items() if part.value}


def set_values(model: Any, values: dict[str, float]) -> None:
    """Write a solution into a model. Omitted variables become zero, and fixed ones are kept."""
    for name, variable in variables_of(model).items():
        if not variable.fixed:
            variable.set_value(values.get(name, 0), skip_validation=True)
    set_booleans(model, booleans_of(model), values)


def set_booleans(model: Any, standalone: dict[str, Any], values: dict[str, float]) -> None:
    """Set each Boolean variable that is not fixed.

    Those in `standalone` are looked up in `values`. The others copy their associated binaries.
    """
    name_of = {id(boolean): name for name, boolean in standalone.items()}
    for boolean in model.component_data_objects(pyo.BooleanVar, descend_into=BLOCKS):
        if not boolean.fixed:
            binary = boolean.get_associated_binary()
            level = values.get(name_of[id(boolean)], 0) if binary is None else binary.value
            boolean.set_value(bool(level and level > 0.5))
