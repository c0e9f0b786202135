"""The parameters that scenarios may set, of a user's model and of `facility`.

A scenario's settings give a value for each parameter that it changes, whole and by its name.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from wasteopt.core.errors import InputError, reject, unknown
from wasteopt.core.nested import is_number, numbers_in
from wasteopt.instances.custom.model import Custom
from wasteopt.instances.custom.parameters import param_values, spelled
from wasteopt.instances.facility.location import Facility, Rates

Settings = dict[str, Any]


class Parameters(Protocol):
    """The parameters of one deterministic instance."""

    @property
    def values(self) -> Settings:
        """Each one's value in the base case. An indexed `Param`'s is a mapping by tuples."""

    @property
    def whole_numbers(self) -> frozenset[str]:
        """Those that take only whole numbers."""

    def variant(self, settings: Settings) -> Any:
        """Return the problem's data with these values. A model is not built until it is needed."""


@dataclass(frozen=True)
class ModelParameters:
    """The arguments of a model's function, and its `Param`s."""

    base: Custom

    def __getstate__(self) -> dict[str, Any]:
        return {"base": self.base}  # the values may be anything, and a worker needs none

    @cached_property
    def _params(self) -> dict[str, tuple[Any, bool]]:
        return param_values(self.base)

    @cached_property
    def values(self) -> Settings:
        source = self.base.variable_source
        params = {name: value for name, (value, _) in self._params.items()}
        return params | source.data.arguments_of(source.unbound())

    @cached_property
    def whole_numbers(self) -> frozenset[str]:
        return frozenset(name for name, (_, is_whole) in self._params.items() if is_whole)

    def variant(self, settings: Settings) -> Custom:
        return self.base.with_settings(self.base.variable_source.data.settings | settings)


@dataclass(frozen=True)
class FacilityParameters:
    """The supplies, the capacities and the rates of a `facility` instance."""

    base: Facility
    rates: Rates
    whole_numbers: frozenset[str] = frozenset()

    @cached_property
    def values(self) -> Settings:
        sources, sites, plants = (
            dict(zip(tier.ids, tier.amount.tolist()))
            for tier in (self.base.sources, self.base.sites, self.base.plants)
        )
        amounts = {"supply": sources, "sources.supply": sources}
        amounts |= {"sites.capacity": sites, "plants.capacity": plants}
        return amounts | {f"rates.{leg}": rate for leg, rate in self.rates}

    def variant(self, settings: Settings) -> Facility:
        changes: dict[str, Any] = {}
        for name, value in settings.items():
            if (
                len(numbers := numbers_in(value)) != len(numbers_in(self.values[name]))
                or min(numbers, default=0) < 0
            ):
                raise InputError(f"{name}: each value should be a number that is not negative")
            table, _, column = name.rpartition(".")
            if table != "rates":
                tier = table or "sources"
                changes[tier] = replace(getattr(self.base, tier), amount=np.array(numbers, float))
            elif not self.values[name]:
                raise InputError(f"{name} is zero in the instance, so no scenario can change it")
            else:
                costs = getattr(self.base, column).copy()
                costs[np.isfinite(costs)] *= value / self.values[name]
                changes[column] = costs
        return replace(self.base, **changes)


def located(parameters: Parameters, name: str) -> tuple[str, list[str]]:
    """Split a name such as `supply.north` or `cost[a,b]` into a parameter and an entry's keys."""
    heads = [
        known
        for known in parameters.values
        if name == known or name.startswith((f"{known}.", f"{known}["))
    ]
    if not heads:
        raise InputError(unknown("parameter", name, parameters.values))
    rest = name.removeprefix(head := max(heads, key=len))
    keys = rest[1:].removesuffix("]").split(",") if rest[:1] == "[" else rest.split(".")[1:]
    return head, [key.strip() for key in keys]


def entries_of(value: Any, path: tuple[str, ...] = ()) -> dict[tuple[str, ...], Any]:
    """Return the innermost values of nested mappings, each by its keys as text.

    The keys of a tuple, or of a text such as `a, b`, count as several.
    """
    if hasattr(value, "to_dict"):  # pandas
        value = value.to_dict()
    if not isinstance(value, Mapping):
        return {path: value}
    found: dict[tuple[str, ...], Any] = {}
    for key, inner in value.items():
        found |= entries_of(inner, (*path, *_parts(key)))
    return found


def _parts(key: Any) -> list[str]:
    return [part.strip() for part in spelled(key).strip("()[]").split(",")]


def with_entries(
    base: Any, entries: Mapping[tuple[str, ...], Any], path: tuple[str, ...] = ()
) -> Any:
    """Return a value with those of its entries replaced whose paths `entries_of` would give."""
    if path in entries:
        return entries[path]
    if isinstance(base, Mapping):
        return {
            key: with_entries(inner, entries, (*path, *_parts(key))) for key, inner in base.items()
        }
    if hasattr(base, "to_dict") and base.ndim == 1:
        return type(base)(with_entries(base.to_dict(), entries, path))
    return base


def require_entries(name: str, given: Mapping[tuple[str, ...], Any], base: Any) -> None:
    """Refuse an entry that a parameter lacks, and anything but a number in place of one."""
    known = entries_of(base)
    names = [",".join(path) for path in known]
    reject(
        f"{name}: {unknown('entry', ','.join(path), names)}" for path in given if path not in known
    )
    reject(
        f"{'.'.join((name, *path))} should be a number or a share such as 120%, but is {value!r}"
        for path, value in given.items()
        if is_number(known[path]) and not is_number(value)
    )
