"""A solution's variables as tidy tables: one for each variable, with a column for each index.

A solution lists its values by Pyomo's names, such as `flow[a,2]` or `plant[b].on[3]`. The tables
are made from those names and from the headings that `index_headings` gives, and need no model.
"""

import ast
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

Headings = dict[str, list[str]]
"""For each variable, a heading for each of its indices."""

QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
BRACKETS = re.compile(rf"\[((?:{QUOTED}|[^\]])*)\]")
INDEX = re.compile(rf"{QUOTED}|[^,]+")
LITERAL = re.compile(rf"{QUOTED}|-?(0|[1-9]\d*)(\.\d+)?(e[-+]\d+)?")


def index_headings(variables: list[Any]) -> Headings:
    """Return the headings of these Pyomo variables' indices, which are the names of their sets.

    A variable inside an indexed block has the block's indices first.
    """
    members = {id(variable.parent_component()): variable for variable in variables}
    return {
        _family(variable.name): _distinct(list(_set_names(variable)))
        for variable in members.values()
    }


def tidy_tables(values: Mapping[str, float], headings: Headings) -> dict[str, list[list[Any]]]:
    """Return a header and rows for each variable. As in a solution, zeros have no row."""
    tables: dict[str, list[list[Any]]] = {
        family: [[*names, "value"]] for family, names in headings.items()
    }
    for name, value in values.items():
        if table := tables.get(_family(name)):
            table.append([*_indices(name, len(table[0]) - 1), value])
    return tables


def _family(name: str) -> str:
    return BRACKETS.sub("", name)


def _indices(name: str, count: int) -> list[Any]:
    """Return `count` indices of a name. Any further ones are joined to the last."""
    words = [word for inside in BRACKETS.findall(name) for word in INDEX.findall(inside)]
    if len(words) > count > 0:
        words[count - 1 :] = [",".join(words[count - 1 :])]
    indices = [ast.literal_eval(word) if LITERAL.fullmatch(word) else word for word in words]
    return [*indices, *[None] * count][:count]


def _set_names(part: Any) -> Iterator[str]:
    """Yield the name of the set of each index of a variable or a block, outermost first."""
    if (block := part.parent_block()) is None:
        return
    yield from _set_names(block)
    if part.parent_component().is_indexed():
        for index_set in part.parent_component().index_set().subsets():
            is_named = getattr(index_set.parent_block(), index_set.local_name, None) is index_set
            width = index_set.dimen if isinstance(index_set.dimen, int) else 1
            yield from [index_set.local_name if is_named else "index"] * width


def _distinct(names: list[str]) -> list[str]:
    """Number the names that occur more than once, or that the column of values has."""
    times = Counter([*names, "value"])
    return [f"{name}_{place}" if times[name] > 1 else name for place, name in enumerate(names, 1)]
