"""Travel costs between places: by straight lines, from a matrix, or on a road network.

Each of the three gives `table(places)` for all pairs, and `leg(start, end)` for one. `Driving` adds
the travel times, and converts costs to minutes where the instance asks for that.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import DTypeLike

from wasteopt.core.arrays import Floats, Ints
from wasteopt.core.errors import InputError, listing, reject
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import LARGEST, Table
from wasteopt.instances.geometry import Positions
from wasteopt.instances.pairs import pair_matrix, square_matrix
from wasteopt.instances.routing.roads.network import Network, PathTimes

Rounding = bool | Literal["dimacs", "exact"]
"""True is TSPLIB's rule: to the nearest whole number, halves up. `dimacs` goes down to a tenth,
and `exact` to the nearest thousandth."""


@dataclass(frozen=True, eq=False)
class Straight:
    """Travel in straight lines: Euclidean on a plane, and along great circles on the globe.

    A cost is the distance times `per_distance`, and is then rounded as `rounded` says.
    """

    positions: Positions
    rounded: Rounding = False
    per_distance: float = 1

    def _costs(self, start: Floats, end: Floats) -> Floats:
        distances = self.positions.between(start, end) * self.per_distance
        if self.rounded == "dimacs":
            return np.floor(distances * 10 + 1e-9) / 10
        if self.rounded == "exact":
            return np.floor(distances * 1000 + 0.5) / 1000
        return np.floor(distances + 0.5) if self.rounded else distances

    def table(self, places: Ints, dtype: DTypeLike = float) -> Floats:
        """Return the costs between these places, computed a few rows at a time to spare memory."""
        xy = self.positions.xy[places]
        table = np.empty((len(xy), len(xy)), dtype=dtype)
        for row in range(0, len(xy), 64):
            table[row : row + 64] = self._costs(xy[row : row + 64, None], xy[None, :])
        return table

    def leg(self, start: int, end: int) -> float:
        return float(self._costs(self.positions.xy[start], self.positions.xy[end]))


@dataclass(frozen=True, eq=False)
class Matrix:
    """Travel costs that were given for every pair of places. `positions` are only for drawing."""

    costs: Floats
    positions: Positions | None = None

    def table(self, places: Ints, dtype: DTypeLike = float) -> Floats:
        return np.asarray(self.costs[np.ix_(places, places)], dtype=dtype)

    def leg(self, start: int, end: int) -> float:
        return float(self.costs[start, end])


Travel = Straight | Matrix | Network
Times = Matrix | PathTimes


@dataclass(frozen=True)
class Driving:
    """An instance's travel costs, in `unit` if that is known, and its travel times.

    A leg takes `pace` times its cost, unless `times` gives the times.
    """

    travel: Travel
    unit: str = ""
    times: Times | None = None
    pace: float = 1
    separate_times: bool = False
    """Whether times are minutes while costs are not."""

    @classmethod
    def of(
        cls, travel: Travel, unit: str, minimise: str | None, speed: float | None, times: Any = None
    ) -> "Driving":
        """Combine the costs as they were read with the source of times, if there is one.

        Times come from a speed, a matrix or the links' column `time`. With `minimise: distance`
        they stand beside the costs. Otherwise they replace them.
        """
        if isinstance(travel, Network) and travel.time is not None:
            times = PathTimes(travel)
        if speed and times:
            raise InputError("speed is of no use here, since the roads have times of their own")
        if speed and not minimise and not isinstance(travel, Straight):
            raise InputError("speed takes the table's costs as km; say which to `minimise`")
        if not speed and not times:
            if minimise == "time" and unit == "km":
                raise InputError("to minimise time, give a `speed` or a map")
            return cls(travel, unit)
        if minimise == "distance":
            return cls(travel, unit, times, 60 / speed if speed else 1, separate_times=True)
        if isinstance(travel, Straight):
            return cls(replace(travel, per_distance=60 / (speed or 60)), "min")
        if isinstance(travel, Matrix):
            minutes = travel.costs * 60 / speed if speed else times.costs
            return cls(replace(travel, costs=minutes), "min")
        minutes = travel.cost * 60 / speed if speed else travel.time
        assert minutes is not None
        return cls(replace(travel, cost=minutes, time=None), "min")


def read_matrix(source: Any, folder: Path, ids: Sequence[str], key: str = "matrix") -> Floats:
    """Read the costs between these ids, from a square table or from rows of from, to, cost."""
    if isinstance(source, np.ndarray):
        if source.shape != (len(ids),) * 2 or not ((source >= 0) & (source < LARGEST)).all():
            raise InputError(f"{key}: expected {len(ids)} × {len(ids)} costs of zero or more")
        costs = source.astype(float)
    else:
        if isinstance(source, list) and source and isinstance(source[0], list):
            source = _with_headers(source, ids)
        table = read_table(source, key, folder, (), None, hints=ids)
        long = {"from", "to", "cost"} <= table.columns.keys()
        costs = _from_rows(table, ids) if long else square_matrix(table, ids, ids)
    np.fill_diagonal(costs, 0)
    reject(
        f"{key}: no cost from {ids[start]!r} to {ids[end]!r}"
        for start, end in np.argwhere(np.isinf(costs))[:100]
    )
    return costs


def _with_headers(rows: list[Any], ids: Sequence[str]) -> list[dict[str, Any]]:
    """Label a bare list of lists with the ids."""
    if len(rows) != len(ids) or any(not isinstance(r, list) or len(r) != len(ids) for r in rows):
        raise InputError(f"matrix: bare rows must be square, in the order {listing(ids)}")
    return [{"from": start, **dict(zip(ids, row))} for start, row in zip(ids, rows)]


def _from_rows(table: Table, ids: Sequence[str]) -> Floats:
    """Read a table of from, to, cost. A missing pair is infinite."""
    every = list(dict.fromkeys([*ids, *table.names("from"), *table.names("to")]))
    axes = ("from", every, "stop"), ("to", every, "stop")
    return pair_matrix(table, *axes, table.numbers("cost"), np.inf)[: len(ids), : len(ids)]
