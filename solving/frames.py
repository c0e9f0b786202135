"""Convert one part of a solution, such as its routes or its variables, to a pandas DataFrame."""

from typing import Any

import pandas as pd

from wasteopt.instances.custom.tidy_tables import tidy_tables


def frame_of(part: dict[str, Any] | list[Any]) -> pd.DataFrame:
    """Return a table with a row for each key of a mapping, or for each item of a list.

    A mapping of mappings, or a list of lists, has a row for each inner item, under a MultiIndex.
    """
    if isinstance(part, dict):
        if part and all(isinstance(value, dict) for value in part.values()):
            return pd.concat({name: frame_of(inner) for name, inner in part.items()})
        return pd.DataFrame({"value": list(part.values())}, index=pd.Index(list(part), name="name"))
    if part and all(isinstance(item, list) for item in part):
        return pd.concat(dict(enumerate(map(frame_of, part))), names=["number", "position"])
    return pd.DataFrame([item if isinstance(item, dict) else {"id": item} for item in part])


def variable_frame(values: dict[str, float], name: str, headings: list[str]) -> pd.DataFrame:
    """Return one variable of a user's model, with a column for each index and one of values."""
    header, *rows = tidy_tables(values, {name: headings})[name]
    return pd.DataFrame(rows, columns=header)
