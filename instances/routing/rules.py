"""The rules that every routing instance has: its fleet, and the costs and limits of its trips."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from wasteopt.core.errors import figure, reject
from wasteopt.core.problem import Objective
from wasteopt.instances.routing.fleet import Fleet, Truck


@dataclass(frozen=True)
class Rules:
    """The basic rules of a routing instance.

    The properties summarise the fleet for solvers that take all trucks as alike.
    """

    fleet: Fleet
    dump_cost: float = 0
    max_trips: int | None = None
    trip_limit: float = math.inf
    """The greatest length of one trip, whereas `max_trips` limits the number of trips."""
    assigns_trucks: bool = False
    """Whether a solution says which truck drives each trip, and where it unloads."""
    unit: str = ""

    def with_trucks(self, **changes: Any) -> "Rules":
        """Return these rules with some fields of the trucks replaced, such as `shift`."""
        return replace(self, fleet=self.fleet.with_trucks(**changes))

    @cached_property
    def capacity(self) -> float:
        """The largest capacity of any truck."""
        return max(truck.capacity for truck in self._available)

    @cached_property
    def shift(self) -> float:
        """The longest shift of any truck."""
        return max(truck.shift for truck in self._available)

    @cached_property
    def trucks(self) -> int | None:
        """The number of trucks, or None if it is unlimited."""
        count = sum(truck.count for truck in self.fleet.trucks)
        return int(count) if math.isfinite(count) else None

    @cached_property
    def depot_id(self) -> str:
        """The id of the main depot."""
        return next(iter(self.fleet.depots))

    @cached_property
    def depot(self) -> int:
        """The place of the main depot."""
        return self.fleet.depots[self.depot_id].place

    @cached_property
    def tips(self) -> dict[str, int]:
        """The place of each tip, by id."""
        return {name: tip.place for name, tip in self.fleet.tips.items()}

    @property
    def tips_at_depot(self) -> bool:
        """Whether every trip unloads at the main depot."""
        return set(self.tips.values()) == {self.depot}

    @property
    def days_matter(self) -> bool:
        """Whether a trip depends on the others of its truck, so that whole days must be planned."""
        return math.isfinite(self.shift) or not self.tips_at_depot

    @property
    def objectives(self) -> tuple[Objective, ...]:
        """The cost, and the longest day too if the number of trucks is fixed."""
        if self.trucks:
            return Objective("cost"), Objective("longest_day")
        return (Objective("cost"),)

    def shown(self, length: float) -> str:
        """Format a cost or a length with the instance's unit."""
        return f"{figure(length)} {self.unit}".strip()

    @property
    def _available(self) -> tuple[Truck, ...]:
        """The truck types with a non-zero count, or all types if a subproblem has none left."""
        return tuple(truck for truck in self.fleet.trucks if truck.count) or self.fleet.trucks


def require_within_capacity(demands: dict[str, float], capacity: float, advice: str = "") -> None:
    """Refuse any demand above the capacity. Each key labels its demand in the error message."""
    reject(
        f"{place}: demand {figure(demand)} is more than a truck's capacity ({figure(capacity)})"
        + advice
        for place, demand in demands.items()
        if demand > capacity * (1 + 1e-10)
    )
