"""The data that a rich vehicle routing problem adds to a basic one."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from wasteopt.core.arrays import Flags, Floats
from wasteopt.instances.routing.fleet import Fleet, Truck
from wasteopt.instances.routing.planning.rules import Planning
from wasteopt.instances.routing.rich.clock import time_text
from wasteopt.instances.routing.rich.horizon import Patterns
from wasteopt.instances.routing.rich.overflow import Uncertainty
from wasteopt.instances.routing.travel import Times


class Lunch(NamedTuple):
    """A break that starts between `earliest` and `latest`."""

    length: float
    earliest: float
    latest: float


class TruckType(NamedTuple):
    """A vehicle type: the rows of trucks that differ only in their ids.

    `truck` describes them, with their total count. `allowed` says which tasks they may serve.
    """

    truck: Truck
    rows: tuple[Truck, ...]
    allowed: Flags

    def ids(self, wanted: int) -> list[str]:
        """Return the ids of the first `wanted` trucks of this type."""
        if not self.rows[0].id:
            return list(map(str, islice(count(1), wanted)))
        return [row.id for row in self.rows for _ in range(int(min(row.count, wanted)))][:wanted]


@dataclass(frozen=True, eq=False)
class RichRules:
    """The rules of a rich problem. Its arrays and `patterns` are by stop or street.

    `service` is the cost of serving one, and `work` the time that this takes. Service must begin
    between `opens` and `closes`, on a trip that leaves no sooner than `release`. A leg takes `pace`
    times its cost, unless `times` gives the travel times.
    """

    fleet: Fleet
    """The same fleet as in the basic `Rules`, unless a solver has relaxed one of the two."""
    service: Floats
    work: Floats
    opens: Floats
    closes: Floats
    release: Floats
    volume: Floats
    patterns: tuple[Patterns, ...]
    allowed: Flags | None = None
    """For each task, the rows of `trucks` that may serve it."""
    days: tuple[str, ...] = ("1",)
    lunch: Lunch | None = None
    times: Times | None = None
    pace: float = 1
    time_unit: str = ""
    fewest_trucks: bool = False
    partial: bool = False
    named: tuple[str, ...] = ()
    """The keys and columns in use, for a solver that cannot honour them to name."""
    uncertainty: Uncertainty | None = None
    planning: Planning | None = None

    @classmethod
    def plain(cls, fleet: Fleet, service: Floats, work: Floats) -> "RichRules":
        """Return the rules of an instance that has no rich ones: each is at its neutral value."""
        zeros = np.zeros(len(service))
        return cls(
            fleet,
            service,
            work,
            opens=zeros,
            closes=zeros + math.inf,
            release=zeros,
            volume=zeros,
            patterns=((1,),) * len(service),
        )

    @cached_property
    def visits(self) -> list[int]:
        """How many times each stop or street is served in the horizon."""
        return [patterns[0].bit_count() for patterns in self.patterns]

    @cached_property
    def truck_types(self) -> list[TruckType]:
        """The truck types, so that a solver need not try identical trucks in turn."""
        kinds: dict[tuple[Truck, bytes], TruckType] = {}
        are_apart = self.planning and self.planning.tells_trucks_apart
        everyone = np.ones(len(self.work), dtype=bool)
        for row, truck in enumerate(self.fleet.trucks):
            if truck.count:
                allowed = everyone if self.allowed is None else self.allowed[:, row]
                alike = replace(truck, id="", count=0)
                key = (
                    truck if are_apart else alike,
                    b"" if self.allowed is None else allowed.tobytes(),
                )
                rows = (*kinds[key].rows, truck) if key in kinds else (truck,)
                kinds[key] = TruckType(
                    replace(alike, count=sum(r.count for r in rows)), rows, allowed
                )
        return list(kinds.values())

    @cached_property
    def kept(self) -> dict[str, set[tuple[str, int]]]:
        """The trucks and days in `current` of each stop or street that could keep them."""
        trucks = {truck.id for truck in self.fleet.trucks if truck.count}
        return self.planning.kept(trucks) if self.planning else {}

    def day_name(self, day: int) -> str:
        """Return a day's name for display, such as `Mon` or `day 1`."""
        return f"day {self.days[day]}" if self.days[day].isdecimal() else self.days[day]

    def shown(self, time: float) -> str:
        """Format a time for a message or a sheet."""
        return time_text(time, self.time_unit)
