"""Let a pair of items be ordered only while they share a resource.

A model of parallel machines or of berths has rows such as `y[a,b] + y[b,a] >= x[a,k] + x[b,k] - 1`.
If the list of items set one y of every pair, no two items could run at once. So the list sets new
binaries o instead, and the row becomes `y[a,b] >= o[a,b] + x[a,k] + x[b,k] - 2` for each direction,
from which y is derived.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from wasteopt.core.arrays import Flags, Ints
from wasteopt.heuristics.structure.detection.inequalities import TOLERANCE, Inequalities
from wasteopt.heuristics.structure.detection.orders import Order


def with_optional_pairs(order: Order, model: Inequalities) -> tuple[Order, Inequalities]:
    """Return the order and the model, with new binaries for the pairs that need not be ordered."""
    rows, places = _rows_that_order_a_pair(order, model)
    is_optional = np.isin(places[:, 0], places[model.positives[rows] > 0])
    rows, places = rows[is_optional], places[is_optional]
    if not len(rows) or (order.item_of < 0).all():
        return order, model
    size, replaced, columns = len(model.lower), np.unique(places), order.columns.copy()
    columns[replaced] = size + np.arange(len(replaced))
    shape, numbers = (len(rows), size + len(replaced)), np.arange(len(rows))
    old = model.matrix[rows]
    old.resize(shape)
    restated = model.only(~np.isin(np.arange(len(model.limit)), rows))
    for own, other in (places.T, places.T[::-1]):
        entries = np.tile(numbers, 2), np.append(columns[own], order.columns[other])
        matrix = old + csr_array((np.ones(2 * len(rows)), entries), shape)
        restated = restated.with_rows(matrix, model.limit[rows] + 1)
    restated.upper[size:], restated.integer[size:] = 1, True
    item_of = np.pad(order.item_of, (0, len(replaced)), constant_values=-1)
    return replace(order, columns=columns, item_of=item_of), restated


def _rows_that_order_a_pair(order: Order, model: Inequalities) -> tuple[Ints, Ints]:
    """Return the rows that ask for either direction of one pair, and for no more than that.

    With each come the places of its two binaries in the order's `columns`.
    """
    place_of = np.full(len(model.lower), -1)
    place_of[order.columns] = np.arange(len(order.columns))
    entry_places = place_of[model.matrix.indices]
    is_pushed: Flags = (entry_places >= 0) & (model.matrix.data < 0)
    asks = model.is_unit & ~model.is_equality & (model.count(is_pushed) == 2)
    asks &= (model.count(entry_places >= 0) == 2) & (model.positives < model.limit + 1 + TOLERANCE)
    places = entry_places[is_pushed & asks[model.entry_rows]].reshape(-1, 2)
    is_pair = (order.firsts[places] == order.seconds[places[:, ::-1]]).all(axis=1)
    return np.flatnonzero(asks)[is_pair], places[is_pair]
