"""Warn where a file lacks a column, and one that goes unused was probably meant for it."""

import difflib
import re
from collections.abc import Collection
from typing import Any

from wasteopt.core.errors import listing, warn
from wasteopt.instances.files import cells

AMOUNT_WORDS = re.compile(
    "weigh|amount|quantit|volume|tonn|lit(re|er)|waste|refuse|menge|gewicht|poids|量"
    r"|(^|[\W_])(kg|t|tons?|l|m3|qty|load|mass)($|[\W_])"
)
LABEL_WORDS = re.compile(
    r"(^|[\W_])(id|no|nr|num|number|code|ref|ward|zone|type)($|[\W_])|番号|コード"
)
"""The words of a header whose numbers are names, and no amounts."""


def warn_of_numbering(file: str, unused: dict[str, list[Any]]) -> None:
    """If the rows are numbered, but some column looks like an id and would serve, say so."""
    for name, column in unused.items():
        is_distinct = len(set(map(str, column))) == len(column) and not any(
            map(cells.empty, column)
        )
        if is_distinct and LABEL_WORDS.search(cells.heading(name)):
            warn(
                f"{file} has no column 'id', so its rows are numbered from 1; "
                f"if it is {name!r}, write {{file: {file}, columns: {{id: {name}}}}}"
            )
            return


def warn_of_unused(
    file: str, absent: list[str], defaults: Collection[str], unused: dict[str, list[Any]]
) -> None:
    """Warn of each absent column that an unused one resembles, and say how to map it.

    Where an absent amount is filled from `defaults`, an unused column is also suggested if both its
    header and its cells are those of an amount.
    """
    for column in absent:
        similar = [name for name in unused if _resembles(column, cells.heading(name))]
        consequence = ""
        if column in defaults:
            similar += [
                name
                for name in unused
                if column in ("demand", "supply")
                and _names_an_amount(name)
                and _holds_amounts(unused[name])
                and name not in similar
            ]
            consequence = ", so every row takes the default"
        if similar:
            warn(
                f"{file} has no column {column!r}{consequence}; "
                f"if it is {listing(map(repr, similar))}, "
                f"write {{file: {file}, columns: {{{column}: {similar[0]}}}}}"
            )


def _resembles(column: str, heading: str) -> bool:
    """Say whether a heading has the column's name as a word, or is spelt nearly the same."""
    inside = f"_{column}_" in f"_{heading}_" and column not in ("id", "name", "x", "y")
    if column in ("demand", "supply") and LABEL_WORDS.search(heading):
        return False
    return inside or difflib.SequenceMatcher(None, column, heading).ratio() > 0.8


def _names_an_amount(header: str) -> bool:
    heading = cells.heading(header)
    return bool(AMOUNT_WORDS.search(heading)) and not LABEL_WORDS.search(heading)


def _holds_amounts(column: list[Any]) -> bool:
    """Say whether a column holds numbers that vary, as amounts do and a town's code does not."""
    try:
        return len({cells.number(cell, ".") for cell in column if not cells.empty(cell)}) > 1
    except (ValueError, OverflowError):
        return False
