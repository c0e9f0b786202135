"""Find where a task adds least to a trip that exists, under the plain rules.

A spot is the node that the task would come before. Spots are first listed in `s.spots` and then
costed, in loops whose only branch is their end: the processor cannot guess which trips have room.
"""

from typing import Any

import numpy as np

from wasteopt.heuristics.jit import as_int, inlined
from wasteopt.heuristics.routing.kernel.links import Node, uniform
from wasteopt.heuristics.routing.kernel.state import State

BLINK = 0.01
"""The chance that the cheapest spot is passed over."""
FAR_ENDS = 0.1
"""The chance of also trying the legs to and from every tip, which pass many tasks by."""

Choice = tuple[Any, Any, Any]
"""What an insertion adds, its spot or -1, and whether the task is turned round."""


@inlined
def _has_room(s: State, q: Node, most: float) -> Any:
    """1 if node q is on a trip that holds no more than `most`, and else 0."""
    return np.uint64(s.nodes[q].linked & (s.nodes[s.nodes[q].trip].load <= most))


@inlined
def _list(s: State, count: Node, q: Node, most: float) -> Node:
    """Add a spot to the list if its trip has room, and give the list's length."""
    s.spots[count] = q
    return count + _has_room(s, q, most)


@inlined
def _list_near(s: State, v: Node, most: float) -> Node:
    """List the spots beside the neighbours of task v, and at both sides of the ruin's gaps."""
    totals, count = s.totals[0], np.uint64(0)
    for u in s.neighbours[v, 1 : 1 + totals.near]:
        s.spots[count], s.spots[count + np.uint64(1)] = u, s.nodes[u].next
        count += np.uint64(2) * _has_room(s, u, most)
    for gap in s.gaps[: totals.gaps]:
        count = _list(s, count, s.nodes[gap.before].next, most)
        count = _list(s, count, gap.after, most)
    return count


@inlined
def _list_ends(s: State, count: Node, most: float) -> Node:
    """Add the last leg of every trip to the list, and the first leg of its day."""
    totals = s.totals[0]
    for tip in s.order[totals.tasks : totals.tasks + totals.trips]:
        count = _list(s, count, tip, most)
        count = _list(s, count, s.nodes[s.nodes[tip].day].next, most)
    return count


@inlined
def _list_trip(s: State, tip: Node) -> Node:
    """List every spot of one trip."""
    count, q = np.uint64(s.nodes[tip].size + 1), tip
    for at in range(count):
        s.spots[at], q = q, s.nodes[q].prev
    return count


@inlined
def _cheapest(s: State, v: Node, count: Node) -> Choice:
    """The listed spot where task v adds least. A tie between its directions falls evenly."""
    task, least, spot, best_turn = s.nodes[v], np.float32(np.inf), as_int(-1), False
    turn = task.two_way and uniform(s.totals[0]) < 0.5
    for _ in range(1 + task.two_way):
        start, end = (task.end, task.start) if turn else (task.start, task.end)
        into, out, before = s.into[start], s.cost[end], least
        for q in s.spots[:count]:
            node = s.nodes[q]
            added = into[s.nodes[node.prev].end] + out[node.start] - node.leg
            spot, least = as_int(q) if added < least else spot, min(least, added)
        best_turn, turn = turn if least < before else best_turn, not turn
    return np.float64(least), spot, as_int(best_turn)


@inlined
def _slack(s: State, v: Node, tip: Node) -> float:
    """How much more driving a trip can take along with task v."""
    totals, trip = s.totals[0], s.nodes[tip]
    spare = min(totals.trip_limit - trip.length, totals.shift - s.nodes[trip.day].length)
    return float(spare - s.nodes[v].length)


@inlined
def _chosen(s: State, v: Node, count: Node) -> Choice:
    """The cheapest listed spot that keeps the limits of time, less those that it blinks at."""
    totals = s.totals[0]
    while True:
        added, spot, turn = _cheapest(s, v, count)
        if spot < 0:
            return added, spot, turn
        tip = s.nodes[spot].trip
        too_long = totals.limited and added > _slack(s, v, tip)
        if not too_long and uniform(totals) > BLINK:
            return added, spot, turn
        listed, count = s.spots[:count], np.uint64(0)
        for q in listed:
            s.spots[count] = q
            count += np.uint64(s.nodes[q].trip != tip if too_long else q != spot)


@inlined
def best_spot(s: State, v: Node, thorough: bool) -> Choice:
    """The best spot near task v; or, if there is none and the search is `thorough`, anywhere."""
    totals = s.totals[0]
    most = totals.capacity - s.nodes[v].load
    count = _list_near(s, v, most)
    if not count or uniform(totals) < FAR_ENDS:
        count = _list_ends(s, count, most)
    best = _chosen(s, v, count)
    if thorough and best[1] < 0:
        for tip in s.order[totals.tasks : totals.tasks + totals.trips]:
            if _has_room(s, tip, most):
                own = _chosen(s, v, _list_trip(s, tip))
                best = own if own[0] < best[0] else best
    return best
