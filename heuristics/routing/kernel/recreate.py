"""Insert the tasks that are left out, each where it adds least, under the plain rules."""

from typing import Any

import numpy as np

from wasteopt.heuristics.jit import called, inlined
from wasteopt.heuristics.routing.kernel.links import add, remove, uniform
from wasteopt.heuristics.routing.kernel.state import State

BLINK = 0.01


@inlined
def _slack(s: State, tip: int, v: int) -> float:
    """How much more driving this trip can take along with task v; very negative if it is full."""
    totals, trip, task = s.totals[0], s.nodes[tip], s.nodes[v]
    if trip.load + task.load > totals.capacity:
        return -np.inf
    if not totals.limited:
        return np.inf
    spare = min(totals.trip_limit - trip.length, totals.shift - s.nodes[trip.day].length)
    return float(spare - task.length)


Spot = tuple[Any, Any, Any]
"""What an insertion adds, the node that it comes before, and whether the task is turned round."""


@inlined
def _try_before(s: State, v: int, q: int, slack: float, best: Spot) -> Spot:
    """The better of `best` and putting task v before node q."""
    task, following = s.nodes[v], s.nodes[q]
    last, turn = s.nodes[following.prev].end, 0
    added = np.float64(s.into[task.start, last]) + s.cost[task.end, following.start]
    if task.two_way:
        turned = np.float64(s.into[task.end, last]) + s.cost[task.start, following.start]
        if turned < added or (turned == added and uniform(s.totals[0]) < 0.5):
            added, turn = turned, 1
    added -= following.leg
    if added < best[0] and added <= slack and uniform(s.totals[0]) > BLINK:
        return added, np.int64(q), turn
    return best


@inlined
def _best_spot(s: State, v: int) -> Spot:
    """The cheapest place for task v in a trip that exists. Its node is -1 if none fits."""
    totals, nodes = s.totals[0], s.nodes
    best: Spot = np.inf, np.int64(-1), np.int64(0)
    for at in range(1, totals.near):
        u = s.neighbours[v, at]
        slack = _slack(s, nodes[u].trip, v) if nodes[u].linked else -np.inf
        if slack > -np.inf:
            best = _try_before(s, v, u, slack, best)
            best = _try_before(s, v, nodes[u].next, slack, best)
    # With a spot among the neighbours, only now and then try the legs to and from the tips.
    everywhere = best[1] < 0
    if not everywhere and uniform(totals) * totals.trips > totals.near / 2:
        return best
    for slot in range(totals.tasks, totals.tasks + totals.trips):
        q = s.order[slot]
        slack = _slack(s, q, v)
        if slack > -np.inf:
            for _ in range(nodes[q].size + 1 if everywhere else 1):
                best = _try_before(s, v, q, slack, best)
                q = nodes[q].prev
            if not everywhere and not totals.chained:
                best = _try_before(s, v, nodes[nodes[s.order[slot]].day].next, slack, best)
    return best


@inlined
def _open_trip(s: State, v: int, to_beat: float) -> bool:
    """Give task v a trip of its own, at the start of a day or after a tip, if that is cheaper."""
    totals, nodes, task = s.totals[0], s.nodes, s.nodes[v]
    if totals.tasks + totals.trips == totals.first_day:
        return False
    days = min(totals.days + 1, len(nodes) - totals.first_day)
    found, found_turn, found_tip = -1, 0, 0
    for at in range(0 if totals.chained else totals.trips + totals.days, totals.trips + days):
        p = s.order[
            totals.tasks + at if at < totals.trips else totals.first_day + at - totals.trips
        ]
        following, day = nodes[nodes[p].next], nodes[nodes[p].day]
        for turn in range(1 + task.two_way):
            start, end = (task.end, task.start) if turn else (task.start, task.end)
            for tip in range(len(s.tips)):
                own = totals.dump_cost + s.into[start, nodes[p].end] + s.cost[end, s.tips[tip]]
                added = own + s.cost[s.tips[tip], following.start] - following.leg
                if (
                    added < to_beat
                    and own + task.length <= totals.trip_limit
                    and day.length + added + task.length <= totals.shift
                ):
                    to_beat, found, found_turn, found_tip = added, int(p), turn, tip
    if found >= 0:
        trip = s.order[totals.tasks + totals.trips]
        add(s, trip, found, found_tip, nodes[found].day)
        add(s, v, found, task.way ^ found_turn, trip)
    return found >= 0


@inlined
def enqueue(s: State, at: int, v: int, key: float) -> None:
    """Put task v among the first `at` of the queue, which are in the order of their keys."""
    while at and s.keys[at - 1] > key:
        s.keys[at], s.queue[at] = s.keys[at - 1], s.queue[at - 1]
        at -= 1
    s.keys[at], s.queue[at] = key, v


@inlined
def queue_tasks(s: State, count: int) -> None:
    """Order the last tasks left out: at random, heaviest first, farthest or nearest first."""
    totals = s.totals[0]
    rule = uniform(totals) * 11
    for at in range(count):
        v = s.order[totals.left_out - 1 - at]
        away = np.float64(s.cost[totals.depot, s.nodes[v].start])
        key = (
            uniform(totals)
            if rule < 4
            else -s.nodes[v].load
            if rule < 8
            else -away
            if rule < 10
            else away
        )
        enqueue(s, at, v, key)


@called
def recreate(s: State, count: int, give_up_at: float) -> bool:
    """Insert tasks where each adds least. False once the plan has grown past `give_up_at`."""
    totals = s.totals[0]
    queue_tasks(s, count)
    for at in range(count):
        v = s.queue[at]
        added, before, turn = _best_spot(s, v)
        if not _open_trip(s, v, added) and before >= 0:
            following = s.nodes[before]
            add(s, v, following.prev, s.nodes[v].way ^ turn, following.trip)
        if totals.cost > give_up_at:
            return False
    for at in range(totals.changes if len(s.tips) > 1 else 0):
        _choose_tip(s, s.nodes[s.journal[at].node].trip)
    return True


@inlined
def _choose_tip(s: State, v: int) -> None:
    """Move a tip node to the tip that lies best between its neighbours."""
    node = s.nodes[v]
    if node.linked:
        last, first = s.nodes[node.prev].end, s.nodes[node.next].start
        best, least = int(node.way), np.float64(node.leg) + s.nodes[node.next].leg
        for tip in range(len(s.tips)):
            cost = np.float64(s.cost[last, s.tips[tip]]) + s.cost[s.tips[tip], first]
            if (
                cost < least
                and node.length - node.leg + s.cost[last, s.tips[tip]] <= s.totals[0].trip_limit
            ):
                best, least = tip, cost
        if best != node.way:
            remove(s, v)
            add(s, v, node.prev, best, node.day)


@inlined
def too_long(s: State) -> int:
    """A trip past its limit or its day's, or -1. A removal can lengthen one, as can a new tip."""
    totals = s.totals[0]
    for slot in range(totals.tasks, totals.tasks + totals.trips * totals.limited):
        trip = s.nodes[s.order[slot]]
        if trip.length > totals.trip_limit or s.nodes[trip.day].length > totals.shift:
            return int(s.order[slot])
    return -1
