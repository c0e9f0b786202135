"""What the caller of one exact solve asks for, besides the form itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Budget

HIGHS, SCIP, CP_SAT = "highs", "scip", "cp-sat"


@dataclass(frozen=True)
class Observer:
    """Follows a solve while it runs. What it is told has not been checked."""

    found: Callable[[float, Floats | None], None] = lambda cost, values: None
    """Is called with each new incumbent's cost, and its values if the back end gives them."""
    bounded: Callable[[float], None] = lambda bound: None
    """Is called with each new lower bound."""
    offered: Callable[[], Floats | None] | None = None
    """Returns any solution that has since been found elsewhere. Only HiGHS asks for one."""

    def through(
        self,
        cost_of: Callable[[float], float],
        outwards: Callable[[Floats], Floats],
        inwards: Callable[[Floats], Floats],
    ) -> "Observer":
        """Return the observer of a transformed form.

        `cost_of` and `outwards` turn its costs and values into this observer's, and `inwards` turns
        values the other way.
        """

        def found(cost: float, values: Floats | None) -> None:
            self.found(cost_of(cost), None if values is None else outwards(values))

        def offered() -> Floats | None:
            values = self.offered() if self.offered else None
            return None if values is None else inwards(values)

        return Observer(found, lambda bound: self.bounded(cost_of(bound)), self.offered and offered)


@dataclass(frozen=True)
class Request:
    """The time, the back end and the settings of one solve."""

    budget: Budget
    backend: str = HIGHS
    options: Mapping[str, Any] = field(default_factory=dict)
    """Options under the names that HiGHS gives them. Another back end takes those that it has."""
    start: Floats | None = None
    """A warm start, with NaN for each value that is not known."""
    observer: Observer = field(default_factory=Observer)
    own_options: Mapping[str, Any] = field(default_factory=dict)
    """The user's other options, under the back end's own names."""
    log: bool = False

    def with_options(self, options: Mapping[str, Any]) -> "Request":
        return replace(self, options={**self.options, **options})

    def for_parts(self) -> "Request":
        """Return the request for parts of the form, whose bounds do not hold for the whole."""
        return replace(self, observer=Observer(self.observer.found))
