"""The data of `balance`: share trips among trucks so that their days are as even as possible.

This is multiway number partitioning, with the sum of squared deviations as its objective.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wasteopt.core import limits
from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError
from wasteopt.core.problem import InstanceFields, Objective, Solution
from wasteopt.core.schema import Count, Whole
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import TableSource


class Fields(InstanceFields):
    """The keys of a `balance` instance."""

    trucks: Count
    """How many trucks share the trips."""
    trips: TableSource
    """A list of durations, whose ids count from 1, or a table: id, duration. 1:30 is 90."""
    sizes: list[Whole] | None = None
    """How many trips each truck takes. Free by default."""


@dataclass(frozen=True, eq=False)
class Balance:
    """A `balance` instance: the number of trucks, and the trips' ids and durations."""

    trucks: int
    trips: tuple[str, ...]
    duration: Floats
    sizes: tuple[int, ...] | None = None
    """How many trips each truck must take, or None if that is free."""

    objectives = (Objective("squared_deviation"),)

    def solution(self, shares: Sequence[Sequence[int]]) -> Solution:
        """Return the solution in which each truck takes the trips with these indices."""
        return {"trucks": [[self.trips[trip] for trip in share] for share in shares]}


def build(fields: Fields, folder: Path) -> Balance:
    """Read the trips, and check the sizes against them."""
    rows = fields.trips
    if isinstance(rows, list) and not any(isinstance(row, dict | list) for row in rows):
        rows = list(enumerate(rows, 1))
    table = read_table(rows, "trips", folder, ("id", "duration"))
    if not len(table):
        raise InputError("trips: there are none")
    limits.within(fields.trucks, limits.PLACES, "trucks")
    sizes = None if fields.sizes is None else tuple(fields.sizes)
    if sizes is not None and (len(sizes) != fields.trucks or sum(sizes) != len(table)):
        raise InputError(f"sizes must be {fields.trucks} numbers that add up to {len(table)} trips")
    return Balance(fields.trucks, table.ids(), np.array(table.times("duration")), sizes)


def share_evenly(durations: Sequence[float], busy: Sequence[float]) -> list[list[int]]:
    """Return each truck's trips by the longest processing time (LPT) rule.

    Each trip, longest first, goes to the truck with the least work. `busy` is the work that each
    truck has beforehand. See Graham, "Bounds on multiprocessing timing anomalies".
    """
    days = list(busy)
    shares: list[list[int]] = [[] for _ in days]
    for trip in sorted(range(len(durations)), key=lambda trip: -durations[trip]):
        truck = days.index(min(days))
        shares[truck].append(trip)
        days[truck] += durations[trip]
    return shares
