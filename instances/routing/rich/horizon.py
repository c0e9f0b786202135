"""The planning horizon of a periodic problem, and each task's visit patterns.

A pattern is a set of days on which a task may be served, and a solver chooses one pattern for each
task. It is held as the bits of a number, with the first day lowest.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import combinations

from wasteopt.core import limits
from wasteopt.core.errors import InputError, listing, reject, unknown
from wasteopt.instances.files import cells
from wasteopt.instances.files.tables import Table

MOST_PATTERNS = 1000
Patterns = tuple[int, ...]


def day_names(days: int | list[str] | None) -> tuple[str, ...]:
    """Return the days' names. For a count of days, they are the numbers from 1."""
    limits.within(len(days) if isinstance(days, list) else days or 1, limits.DAYS, "days")
    if not isinstance(days, list):
        return tuple(str(day) for day in range(1, (days or 1) + 1))
    if not days or len(set(map(cells.heading, days))) < len(days):
        raise InputError("days: give a count, or names that all differ")
    return tuple(days)


def days_in(pattern: int) -> list[int]:
    """Return a pattern's days, counted from 0."""
    return [day for day in range(pattern.bit_length()) if pattern >> day & 1]


@cache
def evenly_spaced(visits: int, days: int) -> Patterns:
    """Return each pattern that spaces the visits as evenly as can be, in a horizon that repeats."""
    steps = [visit * days // visits for visit in range(visits)]
    patterns = {sum(1 << (first + step) % days for step in steps) for first in range(days)}
    return tuple(sorted(patterns))


def read_patterns(table: Table, rows: Sequence[int], days: tuple[str, ...]) -> tuple[Patterns, ...]:
    """Read the patterns of these rows, from their columns `visits` and `days`."""
    visits, listed = table.numbers("visits", math.inf), table.lists("days", ";,/、・")
    patterns, faults = [], []
    for row in rows:
        try:
            patterns.append(_patterns(float(visits[row]), listed[row], days))
        except ValueError as error:
            faults.append(f"{table.place(row)}: {error}")
    reject(faults)
    return tuple(patterns)


def _patterns(visits: float, listed: list[str], days: tuple[str, ...]) -> Patterns:
    """Return one task's patterns. With no `visits`, it is served on all its days, or else once."""
    words = [word for text in listed for word in ([text] if text in days else text.split())]
    allowed = sorted({day_named(word, days) for word in words})
    if visits == math.inf:
        visits = len(allowed) or 1
    most = len(allowed) or len(days)
    if visits not in range(1, most + 1):
        among = f"it lists {listing(listed)}" if allowed else f"there are {most} days"
        raise ValueError(
            f"visits is {visits:g}, but must be a whole number from 1 to {most}: {among}"
        )
    if not allowed:
        return evenly_spaced(int(visits), len(days))
    if math.comb(len(allowed), int(visits)) > MOST_PATTERNS:
        raise ValueError(f"its visits fit its days in over {MOST_PATTERNS:,} ways; list fewer days")
    return tuple(sum(1 << day for day in chosen) for chosen in combinations(allowed, int(visits)))


def day_named(word: str, days: tuple[str, ...]) -> int:
    """Return the day that a word means: by name, by number, or by an unambiguous prefix."""
    wanted, names = cells.heading(word).rstrip("."), list(map(cells.heading, days))
    if wanted in names:
        return names.index(wanted)
    if wanted.isdecimal():
        like = [day for day in range(len(days)) if day + 1 == int(wanted)]
    else:
        like = [
            day
            for day, name in enumerate(names)
            if name.startswith(wanted)
            or (wanted.startswith(name) and wanted.isalpha() and _one(wanted, names))
        ]
    if len(like) != 1:
        raise ValueError(f"{unknown('day', word, days)}; part several with ;")
    return like[0]


def _one(word: str, names: list[str]) -> bool:
    """Return whether a word is one day's longer name, and not several days run together."""
    return not any(word.startswith(first + second) for first in names for second in names)
