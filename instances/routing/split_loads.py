"""Split each stop that has more than a truckload into full loads and a rest."""

import numpy as np

from wasteopt.core import limits
from wasteopt.core.arrays import Floats, Ints


def load_id(stop: str, number: int) -> str:
    """Return the id of a stop's load of this number. The first keeps the stop's own."""
    return f"{stop} ({number})" if number > 1 else stop


def split(demand: Floats, capacity: float) -> tuple[Ints, Ints, Floats]:
    """Return for each load the index of its stop, its number there from 1, and its amount."""
    counts = np.maximum(1, np.ceil(demand / capacity - 1e-9))
    limits.within(counts.sum(), limits.PLACES, "loads")
    stops = np.repeat(np.arange(len(demand)), counts.astype(int))
    earlier = np.arange(len(stops)) - np.searchsorted(stops, stops)
    left = demand[stops] - np.where(earlier, capacity, 0) * earlier
    return stops, earlier + 1, np.minimum(left, capacity)
