"""Change a plan, one node at a time, and take changes back.

Every change goes through `_link` and `_unlink`, which keep each leg, load, length and total true,
so undoing an iteration is playing its journal backwards.
"""

from typing import Any

import numpy as np

from wasteopt.heuristics.jit import called, inlined
from wasteopt.heuristics.routing.kernel.state import State

Node = Any
"""An unsigned index, which spares numba its check for negative ones."""


@inlined
def uniform(totals: Any) -> float:
    """Uniform in [0, 1), by xorshift64*."""
    x = totals.random
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    totals.random = x
    return float((x * np.uint64(2685821657736338717)) >> np.uint64(11)) * 2.0**-53


@inlined
def move_to(s: State, v: int, slot: int) -> None:
    other, old = s.order[slot], s.nodes[v].slot
    s.order[slot], s.order[old] = v, other
    s.nodes[other].slot, s.nodes[v].slot = old, slot


@inlined
def _reload(totals: Any, trip: Any, load: float) -> None:
    """Give a trip another load."""
    was, full = trip.load, totals.capacity
    totals.overloaded += np.int64(load > full) - np.int64(was > full)
    totals.overload += max(load - full, 0.0) - max(was - full, 0.0)
    totals.squares += min(load, full) ** 2 - min(was, full) ** 2
    trip.load = load


@inlined
def fined_cost(totals: Any) -> float:
    """The plan's cost, and the fines for its overloads."""
    return float(totals.cost + totals.fine * totals.overload)


@inlined
def _account(s: State, v: int, sign: int, into_v: float, into_next: float) -> None:
    """Add node v to the totals, or take it out. `into_next` is the change in the leg after it."""
    totals, node = s.totals[0], s.nodes[v]
    trip = s.nodes[node.trip]
    day = s.nodes[trip.day]
    if v < totals.tasks:
        own = into_v + sign * node.length
        totals.cost += into_v + into_next
        totals.missing -= sign * node.weight
        _reload(totals, trip, trip.load + sign * node.load)
        trip.size += sign
        move_to(s, v, totals.left_out - (sign > 0))
        totals.left_out -= sign
    else:
        own = into_v + sign * totals.dump_cost
        totals.cost += own + into_next
        move_to(s, v, totals.tasks + totals.trips - (sign < 0))
        totals.trips += sign
        if day.size == (sign < 0):
            move_to(s, trip.day, totals.first_day + totals.days - (sign < 0))
            totals.days += sign
        day.size += sign
    if totals.limited:
        trip.length += own
        day.length += own + into_next
        if node.next < totals.first_day:
            s.nodes[s.nodes[node.next].trip].length += into_next
    node.linked = sign > 0


@called
def _link(s: State, v: Node, after: Node, way: Node, owner: Node) -> None:
    """Put v after a node. `owner` is a task's trip, or a tip node's day."""
    node, before = s.nodes[v], s.nodes[after]
    following = s.nodes[before.next]
    if v >= s.totals[0].tasks:
        node.start = node.end = s.tips[way]
        node.day = owner
    else:
        node.trip = owner
        if way != node.way:
            node.start, node.end = node.end, node.start
    node.way, node.prev, node.next = way, after, before.next
    before.next = following.prev = v
    old = np.float64(following.leg)
    node.leg, following.leg = s.into[node.start, before.end], s.cost[node.end, following.start]
    _account(s, v, 1, np.float64(node.leg), following.leg - old)


@called
def _unlink(s: State, v: Node) -> None:
    """Take v out of its day."""
    node = s.nodes[v]
    before, following = s.nodes[node.prev], s.nodes[node.next]
    before.next, following.prev = node.next, node.prev
    old = np.float64(following.leg)
    following.leg = s.cost[before.end, following.start]
    _account(s, v, -1, -np.float64(node.leg), following.leg - old)


@inlined
def note(s: State, v: int, added: bool) -> None:
    """Write a change in the journal."""
    totals, node = s.totals[0], s.nodes[v]
    change = s.journal[totals.changes]
    change.node, change.after, change.way, change.added = v, node.prev, node.way, added
    change.owner = node.trip if v < totals.tasks else node.day
    totals.changes += 1


@inlined
def add(s: State, v: int, after: int, way: int, owner: int) -> None:
    _link(s, np.uint32(v), np.uint32(after), np.uint32(way), np.uint32(owner))
    note(s, v, True)


@inlined
def remove(s: State, v: int) -> None:
    note(s, v, False)
    _unlink(s, np.uint32(v))


@inlined
def note_duty(s: State, day: int) -> None:
    """Write a garage's duty and depot in the journal, before they change."""
    change = s.journal[s.totals[0].changes]
    change.node, change.way, change.after, change.owner = (
        day,
        s.nodes[day].way,
        s.nodes[day].end,
        day,
    )
    s.totals[0].changes += 1


@inlined
def undo(s: State, mark: int) -> None:
    """Take back the changes in the journal from `mark` on."""
    totals = s.totals[0]
    for at in range(totals.changes - 1, mark - 1, -1):
        change = s.journal[at]
        if change.node >= totals.first_day:
            garage = s.nodes[change.node]
            garage.way, garage.start, garage.end = change.way, change.after, change.after
        elif change.added:
            _unlink(s, change.node)
        else:
            _link(s, change.node, change.after, change.way, change.owner)
    totals.changes = mark
