"""The factors of a design: the parameters that it varies, each with the values that it may take."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wasteopt.core.errors import InputError, figure
from wasteopt.core.nested import is_number
from wasteopt.core.problem import Instance, fingerprint
from wasteopt.experiments.points import recordable, values_of
from wasteopt.solving.variants import Parameter, varied

PERCENT = re.compile(r"\s*(?:±|\+-)?\s*(\d+(?:\.\d*)?|\.\d+)\s*%\s*")
FORMS = "a range such as {from: 20, to: 60}, a list, or a share such as 20%"


@dataclass(frozen=True)
class Factor:
    """A parameter, with a range of numbers or a list of values."""

    parameter: Parameter
    low: float = math.nan
    high: float = math.nan
    listed: tuple[Any, ...] = ()
    is_multiplier: bool = False
    """Whether its values multiply all the numbers of an indexed parameter or a column."""
    digest: str = ""
    """A hash of the instance at its extreme values, which stands for what the parameter does."""
    is_idle: bool = False
    """Whether it changes nothing in the instance while the other parameters are at their base."""

    @classmethod
    def of(cls, instance: Instance, name: str, given: Any) -> "Factor":
        """Read an entry of `vary`, and build the instance at its extremes to find any fault."""
        try:
            factor = _parsed(Parameter.of(instance, name), given)
            digests = [factor._digest_at(instance, value) for value in factor._trial_values()]
        except InputError as error:
            raise InputError(*(f"{name}: {fault}" for fault in error.args)) from None
        is_idle = set(digests) == {fingerprint(instance.data)}
        return replace(factor, digest=fingerprint(digests), is_idle=is_idle)

    @property
    def name(self) -> str:
        return self.parameter.name

    @property
    def base(self) -> Any:
        """Its value in the base case, or None if that is not one value."""
        if self.is_multiplier:
            return 1
        return None if self.parameter.is_collection else recordable(self.parameter.base)

    @property
    def is_whole(self) -> bool:
        return self.parameter.is_whole and not self.is_multiplier

    def quantile(self, share: float) -> Any:
        """Return the value at a share, from 0 to 1, of a uniform distribution over its values."""
        if self.listed:
            return self.listed[min(int(share * len(self.listed)), len(self.listed) - 1)]
        if self.is_whole:
            return int(min(self.low + math.floor(share * (self.high - self.low + 1)), self.high))
        return plain_number(self.low + share * (self.high - self.low))

    def levels(self, steps: int) -> list[Any]:
        """Return its listed values, or so many evenly spaced ones."""
        if self.listed:
            return list(self.listed)
        spaced = np.linspace(self.low, self.high, steps)
        numbers = (spaced.round() if self.is_whole else spaced).tolist()
        return list(dict.fromkeys(map(plain_number, numbers)))

    def override(self, value: Any) -> Any:
        """Return the override that gives the parameter one of the factor's values."""
        return self.parameter.scaled(value) if self.is_multiplier else self.parameter.set_to(value)

    def _trial_values(self) -> list[Any]:
        """Return the extremes, with a value between that is unlikely to be whole; or the list."""
        if self.listed and not all(map(is_number, self.listed)):
            return list(self.listed)
        if self.listed:
            return [min(self.listed), self.quantile(0.5), max(self.listed)]
        return [self.quantile(share) for share in (0, 1 / math.e, 1)]

    def _digest_at(self, instance: Instance, value: Any) -> str:
        try:
            return fingerprint(varied(instance, {self.name: self.override(value)}).data)
        except InputError as error:
            shown = figure(value) if is_number(value) else recordable(value)
            place = f"at {shown} times its base" if self.is_multiplier else f"at {shown}"
            is_between = not self.listed and self.low < value < self.high
            advice = "; if it must be whole, give a list or a `step`" if is_between else ""
            raise InputError(*(f"{place}: {fault}{advice}" for fault in error.args)) from None


def plain_number(value: float) -> float:
    """Return a number without rounding noise, and as an integer if it is whole."""
    rounded = float(f"{value:.12g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 2**53 else rounded


def _parsed(parameter: Parameter, given: Any) -> Factor:
    """Return the factor that a share, a range or a list describes."""
    if (share := _share(given)) is not None:
        return _relative(Factor(parameter, 1 - share, 1 + share))
    if isinstance(given, list | tuple | range | np.ndarray):
        values = values_of("the list", given)
        shares = [_share(value) for value in values]
        if None in shares:
            return Factor(parameter, listed=tuple(values))
        return _relative(Factor(parameter, listed=tuple(shares)))
    if not isinstance(given, dict) or not {"from", "to"} <= given.keys() <= {"from", "to", "step"}:
        raise InputError(f"should be {FORMS}")
    as_shares = {key: _share(value) for key, value in given.items()}
    is_relative = None not in as_shares.values()
    ends: dict[str, Any] = as_shares if is_relative else given
    if not all(is_number(value) and math.isfinite(value) for value in ends.values()):
        raise InputError("the ends of a range should be two numbers, or two shares such as 80%")
    factor = Factor(parameter, float(ends["from"]), float(ends["to"]))
    if "step" in ends:
        factor = replace(factor, listed=tuple(values_of("the range", ends)))
    return _relative(factor) if is_relative else _checked(factor)


def _share(given: Any) -> float | None:
    """Return the fraction that a text such as "20%" stands for, or None for anything else."""
    written = PERCENT.fullmatch(given) if isinstance(given, str) else None
    return plain_number(float(written[1]) / 100) if written else None


def _relative(factor: Factor) -> Factor:
    """Return a factor that is given in multiples of the base. A scalar gets its own values."""
    base = factor.parameter.base
    if factor.parameter.is_collection:
        return _checked(replace(factor, is_multiplier=True))
    if not is_number(base) or not math.isfinite(base) or base == 0:
        value = "it has no known value" if base is None else f"its value is {recordable(base)}"
        raise InputError(f"{value}, so it has no share; check the name, or give a range")
    low, high = sorted([factor.low * base, factor.high * base])
    listed = tuple(plain_number(factor.parameter.scaled(share)) for share in factor.listed)
    return _checked(replace(factor, low=low, high=high, listed=listed))


def _checked(factor: Factor) -> Factor:
    """Return a factor whose range, if it has one, holds more than one value."""
    if factor.listed:
        return factor
    low, high = plain_number(factor.low), plain_number(factor.high)
    if factor.is_whole:
        low, high = math.ceil(low), math.floor(high)
    if low >= high:
        raise InputError(f"the range from {figure(low)} to {figure(high)} holds nothing to vary")
    return replace(factor, low=low, high=high)
