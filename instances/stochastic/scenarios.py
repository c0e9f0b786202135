"""Read scenarios from a list or a table, or draw them, and average them."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from wasteopt.core import limits
from wasteopt.core.errors import InputError, figure, reject, unknown, warn
from wasteopt.core.ids import as_id
from wasteopt.core.nested import is_number, mapped, numbers_in
from wasteopt.core.schema import validate
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.stochastic.fields import Distribution, Draws
from wasteopt.instances.stochastic.parameters import (
    Parameters,
    Settings,
    entries_of,
    located,
    require_entries,
    with_entries,
)

SHARE = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*%\s*")
NAME_KEYS = ("name", "scenario")
ROUNDED_SUM = 0.011
"""Probabilities that miss 1 by less than this, as three times 0.33 do, are scaled to fit."""


class Outcome(NamedTuple):
    """A scenario as it was given: the whole value of each parameter that it changes."""

    name: str
    probability: float
    settings: Settings


def is_drawn(source: Any) -> bool:
    return isinstance(source, Mapping) and "file" not in source


def read_outcomes(
    source: Any, parameters: Parameters, folder: Path, stream: int = 0
) -> list[Outcome]:
    """Return the scenarios of a list, a table or draws. Each `stream` of draws is independent."""
    if is_drawn(source):
        return _drawn(validate(Draws, source, "scenarios"), parameters, stream)
    rows = (
        list(source) if isinstance(source, list | tuple) else _rows_of(source, parameters, folder)
    )
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        raise InputError("scenarios: give at least one, each as a mapping of `parameter: value`")
    limits.within(len(rows), limits.SCENARIOS, "scenarios")
    names = [
        as_id(next((row[key] for key in NAME_KEYS if key in row), number))
        for number, row in enumerate(rows, 1)
    ]
    reject(f"scenarios: two are named {name!r}" for name in set(names) if names.count(name) > 1)
    outcomes = []
    for name, probability, row in zip(
        names, normalised([row.get("probability") for row in rows]), rows
    ):
        given = {key: row[key] for key in row if key not in (*NAME_KEYS, "probability")}
        try:
            outcomes.append(Outcome(name, probability, _settings(given, parameters)))
        except InputError as error:
            raise error.within(f"scenario {name!r}") from None
    return outcomes


def normalised(given: Sequence[Any]) -> list[float]:
    """Return probabilities that add up to 1. With none given, all are equal."""
    if all(probability is None for probability in given):
        return [1 / len(given)] * len(given)
    reject(
        f"scenario {number}: its probability should be a number above 0, but is {probability!r}"
        for number, probability in enumerate(given, 1)
        if not (is_number(probability) and probability > 0)
    )
    total = math.fsum(given)
    if not abs(total - 1) < ROUNDED_SUM:
        raise InputError(f"scenarios: the probabilities add up to {figure(total)}, and not to 1")
    if abs(total - 1) > 1e-4:
        warn(f"scenarios: the probabilities add up to {figure(total)}, and are scaled to 1")
    return [probability / total for probability in given]


def _rows_of(source: Any, parameters: Parameters, folder: Path) -> list[dict[str, Any]]:
    """Read a table with a row for each scenario. An empty cell leaves the base value."""
    spellings = [*NAME_KEYS, "probability", *_spellings(parameters)]
    table = read_table(source, "scenarios", folder, (), None, spellings)
    header = map(as_id, table.grid.header_cells if table.grid else ())
    reject(  # the reader would take the brackets of an unknown entry for a unit, and drop them
        f"{table.label}: {unknown('entry', cell, spellings)}"
        for cell in header
        if re.search(r"\w\[", cell) and cell not in table.columns
    )
    rows: list[dict[str, Any]] = [{} for _ in range(len(table))]
    for column in table.columns:
        key = column.casefold() if column.casefold() in (*NAME_KEYS, "probability") else column
        key = "name" if key == "from" and key not in spellings else key  # its header is blank
        texts = table.names(column, "")
        cells: list[Any] = texts
        if key not in NAME_KEYS and not any(map(SHARE.fullmatch, texts)):
            cells = table.numbers(column, 0, signed=True).tolist()
        elif key not in NAME_KEYS:
            faults = (n for n, text in enumerate(texts) if text and not SHARE.fullmatch(text))
            reject(
                f"{table.place(n)}: {column} has shares, but this is {texts[n]!r}" for n in faults
            )
            cells = [_resolved(text, 1) for text in texts] if key == "probability" else texts
        for row, cell, is_filled in zip(rows, cells, table.filled(column)):
            if is_filled:
                row[key] = cell
    return rows


def _spellings(parameters: Parameters) -> Iterator[str]:
    """Yield the headers by which a table may name each parameter, and each entry of one."""
    for name, value in parameters.values.items():
        yield name
        for path in filter(None, entries_of(value)):
            yield ".".join((name, *path))
            yield from {f"{name}[{comma.join(path)}]" for comma in (",", ", ")}


def _resolved(value: Any, base: Any) -> Any:
    """Return a value, with a share such as `120%` taken of the base value."""
    share = SHARE.fullmatch(value) if isinstance(value, str) else None
    return mapped(base, lambda number: number * float(share[1]) / 100) if share else value


def _settings(given: Mapping[Any, Any], parameters: Parameters) -> Settings:
    """Return the whole value of each parameter that a scenario sets, or sets some entries of."""
    settings: Settings = {}
    for name, value in given.items():
        head, keys = located(parameters, str(name))
        base = parameters.values[head]
        known, entries = entries_of(base), entries_of(value, tuple(keys))
        if isinstance(value, list | tuple) and not keys and () not in known:
            entries = _in_order(head, list(known), value)
        entries = _spread_out(entries, known)
        require_entries(head, entries, base)
        settings[head] = with_entries(settings.get(head, base), entries)
    return _rounded(settings, parameters)


def _in_order(name: str, paths: list[Any], values: Sequence[Any]) -> dict[tuple[str, ...], Any]:
    """Return the entries of an indexed parameter, given as a list in the order of its index."""
    if len(numbers := numbers_in(values)) != len(paths):
        raise InputError(f"{name} has {len(paths)} entries, but is given {len(numbers)}")
    return dict(zip(paths, numbers))


def _spread_out(
    entries: dict[tuple[str, ...], Any], known: dict[tuple[str, ...], Any]
) -> dict[tuple[str, ...], Any]:
    """Give a value that stands for several entries to each of them, and resolve the shares."""
    found: dict[tuple[str, ...], Any] = {}
    for path, value in entries.items():
        inner = [path] if path in known else [full for full in known if full[: len(path)] == path]
        found |= {full: _resolved(value, known.get(full)) for full in inner or [path]}
    return found


def _rounded(settings: Settings, parameters: Parameters) -> Settings:
    whole = parameters.whole_numbers
    return {
        name: mapped(value, round) if name in whole else value for name, value in settings.items()
    }


def _drawn(draws: Draws, parameters: Parameters, stream: int) -> list[Outcome]:
    """Draw the scenarios. Each has a generator of its own, so it does not depend on the count."""
    outcomes = []
    for number in range(1, draws.count + 1):
        rng, given = np.random.default_rng([draws.seed, stream, number]), {}
        for name, distribution in draws.draw.items():
            try:
                given[name] = _draw(name, distribution, parameters, rng)
            except InputError as error:
                raise error.within(f"draw: {name}") from None
        outcomes.append(Outcome(str(number), 1 / draws.count, _settings(given, parameters)))
    return outcomes


def _draw(
    name: str, distribution: Distribution, parameters: Parameters, rng: np.random.Generator
) -> Any:
    """Return one draw of a parameter, or of the entries that its name picks out."""
    head, keys = located(parameters, name)
    entries = entries_of(parameters.values[head]).items()
    base = {path[len(keys) :]: value for path, value in entries if list(path[: len(keys)]) == keys}
    if not numbers_in(base):
        raise InputError("it has no numbers to draw round")
    common = rng.random()
    drawn = mapped(
        base,
        lambda number: _quantile(
            distribution, number, common if distribution.together else rng.random()
        ),
    )
    return drawn.get((), drawn)


def _quantile(distribution: Distribution, base: float, share: float) -> float:
    """Return the value below which this share of the draws round a base value lie."""

    def amount(given: float | str) -> float:
        if isinstance(number := _resolved(given, base), str):
            raise InputError(f"{given!r} should be a number, or a share such as 20%")
        return float(number)

    if not math.isfinite(base):
        return base
    if distribution.choice is not None:
        return amount(distribution.choice[int(share * len(distribution.choice))])
    if isinstance(distribution.uniform, tuple):
        low, high = map(amount, distribution.uniform)
        return low + share * (high - low)
    if distribution.uniform is not None:
        return base + (2 * share - 1) * abs(amount(distribution.uniform))
    if distribution.normal is not None:
        value = base + float(ndtri(share)) * abs(amount(distribution.normal))
        return 0.0 if value * base < 0 else value
    assert distribution.lognormal is not None
    variance = math.log1p((amount(distribution.lognormal) / base) ** 2) if base else 0
    return base * math.exp(float(ndtri(share)) * math.sqrt(variance) - variance / 2)


def mean_settings(outcomes: list[Outcome], parameters: Parameters) -> Settings | None:
    """Return the expected value of each parameter, or None if some differ in more than numbers."""
    means, probabilities = {}, [outcome.probability for outcome in outcomes]
    for name in dict.fromkeys(name for outcome in outcomes for name in outcome.settings):
        values = [outcome.settings.get(name, parameters.values[name]) for outcome in outcomes]
        if len({repr(mapped(value, lambda _: 0)) for value in values}) > 1:
            return None
        numbers = np.array(list(map(numbers_in, values)), dtype=float)
        is_fixed = (numbers == numbers[0]).all(axis=0)
        averages = [
            None if fixed else mean
            for fixed, mean in zip(is_fixed, np.dot(probabilities, numbers).tolist())
        ]
        means[name] = _with_numbers(values[0], averages)
    return _rounded(means, parameters)


def _with_numbers(value: Any, numbers: list[float | None]) -> Any:
    """Return a value with its numbers replaced in turn, except where the new one is None."""
    remaining = iter(numbers)
    return mapped(value, lambda old: old if (new := next(remaining)) is None else new)
