"""The compiled route search: remove strings of tasks, reinsert them, and accept by annealing.

After Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing
problems". Every change goes through `_link` and `_unlink`, which keep each leg, load, length and
total true, so undoing an iteration is playing its journal backwards. It is all one file because
numba's cache would not notice an edit to a helper elsewhere.
"""

import math
from typing import Any

import numpy as np

from wasteopt.heuristics.jit import inlined, kernel
from wasteopt.heuristics.routing.route_state import END_OF_DAY, State
from wasteopt.instances.arrays import Ints

Node = Any
"""An unsigned index, which spares numba its check for negative ones."""
BLINK = 0.01
SPLIT = 0.5
RETRIED = 8
"""How many of the tasks that fitted nowhere an iteration tries again."""


@inlined
def _random(totals: Any) -> float:
    """Uniform in [0, 1), by xorshift64*."""
    x = totals.random
    x ^= x >> np.uint64(12)
    x ^= x << np.uint64(25)
    x ^= x >> np.uint64(27)
    totals.random = x
    return float((x * np.uint64(2685821657736338717)) >> np.uint64(11)) * 2.0**-53


@inlined
def _move_to(s: State, v: int, slot: int) -> None:
    other, old = s.order[slot], s.nodes[v].slot
    s.order[slot], s.order[old] = v, other
    s.nodes[other].slot, s.nodes[v].slot = old, slot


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
        trip.load += sign * node.load
        trip.size += sign
        _move_to(s, v, totals.left_out - (sign > 0))
        totals.left_out -= sign
    else:
        own = into_v + sign * totals.dump_cost
        totals.cost += own + into_next
        _move_to(s, v, totals.tasks + totals.trips - (sign < 0))
        totals.trips += sign
        if day.size == (sign < 0):
            _move_to(s, trip.day, totals.first_day + totals.days - (sign < 0))
            totals.days += sign
        day.size += sign
    trip.length += own
    day.length += own + into_next
    if node.next < totals.first_day:
        s.nodes[s.nodes[node.next].trip].length += into_next
    node.linked = sign > 0


@kernel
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


@kernel
def _unlink(s: State, v: Node) -> None:
    """Take v out of its day."""
    node = s.nodes[v]
    before, following = s.nodes[node.prev], s.nodes[node.next]
    before.next, following.prev = node.next, node.prev
    old = np.float64(following.leg)
    following.leg = s.cost[before.end, following.start]
    _account(s, v, -1, -np.float64(node.leg), following.leg - old)


@inlined
def _note(s: State, v: int, added: bool) -> None:
    """Write a change in the journal."""
    totals, node = s.totals[0], s.nodes[v]
    change = s.journal[totals.changes]
    change.node, change.after, change.way, change.added = v, node.prev, node.way, added
    change.owner = node.trip if v < totals.tasks else node.day
    totals.changes += 1


@inlined
def _add(s: State, v: int, after: int, way: int, owner: int) -> None:
    _link(s, np.uint32(v), np.uint32(after), np.uint32(way), np.uint32(owner))
    _note(s, v, True)


@inlined
def _remove(s: State, v: int) -> None:
    _note(s, v, False)
    _unlink(s, np.uint32(v))


@inlined
def _undo(s: State) -> None:
    """Take back every change in the journal."""
    for at in range(s.totals[0].changes - 1, -1, -1):
        change = s.journal[at]
        if change.added:
            _unlink(s, change.node)
        else:
            _link(s, change.node, change.after, change.way, change.owner)


@inlined
def _remove_string(s: State, seed: int, longest: float) -> None:
    """Take out a run of tasks that holds the seed, sometimes sparing a stretch within it."""
    totals, nodes = s.totals[0], s.nodes
    tip = nodes[seed].trip
    size = nodes[tip].size
    length = min(int(_random(totals) * min(size, longest)) + 1, size)
    spared = 0
    if 1 < length < size and _random(totals) < SPLIT:
        spared = min(size - length, 1 + int(math.log(1 - _random(totals)) / math.log(0.99)))
    span = length + spared
    behind, v = 0, nodes[seed].prev
    while behind < span - 1 and v < totals.tasks:
        behind, v = behind + 1, nodes[v].prev
    ahead, v = 0, nodes[seed].next
    while ahead < span - 1 and v < totals.tasks:
        ahead, v = ahead + 1, nodes[v].next
    least = span - 1 - ahead
    v = np.uint32(seed)
    for _ in range(least + int(_random(totals) * (behind - least + 1))):
        v = nodes[v].prev
    gap = 1 + int(_random(totals) * (length - 1))
    for at in range(span):
        following = nodes[v].next
        if not gap <= at < gap + spared:
            _remove(s, v)
        v = following
    if nodes[tip].size == 0 and not nodes[tip].under_way:
        _remove(s, tip)


@inlined
def _ruin(s: State) -> None:
    """Remove strings from several trips near a random task."""
    totals = s.totals[0]
    longest = max(1.0, min(totals.longest_string, totals.tasks / max(1, totals.trips)))
    strings = int(_random(totals) * (4 * totals.removed / (1 + longest) - 1)) + 1
    seed = int(_random(totals) * totals.tasks)
    for v in s.neighbours[seed]:
        fresh = s.nodes[v].linked
        for at in range(totals.changes if fresh else 0):
            if s.journal[at].owner == s.nodes[v].trip:
                fresh = False
                break
        if fresh:
            _remove_string(s, v, longest)
            strings -= 1
            if strings <= 0:
                break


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
        if turned < added or (turned == added and _random(s.totals[0]) < 0.5):
            added, turn = turned, 1
    added -= following.leg
    if added < best[0] and added <= slack and _random(s.totals[0]) > BLINK:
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
    if not everywhere and _random(totals) * totals.trips > totals.near / 2:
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
        _add(s, trip, found, found_tip, nodes[found].day)
        _add(s, v, found, task.way ^ found_turn, trip)
    return found >= 0


@inlined
def _queue_tasks(s: State, count: int) -> None:
    """Order the last tasks left out: at random, heaviest first, farthest or nearest first."""
    totals = s.totals[0]
    rule = _random(totals) * 11
    for at in range(count):
        v = s.order[totals.left_out - 1 - at]
        away = np.float64(s.cost[totals.depot, s.nodes[v].start])
        key = (
            _random(totals)
            if rule < 4
            else -s.nodes[v].load
            if rule < 8
            else -away
            if rule < 10
            else away
        )
        while at and s.keys[at - 1] > key:
            s.keys[at], s.queue[at] = s.keys[at - 1], s.queue[at - 1]
            at -= 1
        s.keys[at], s.queue[at] = key, v


@kernel
def _recreate(s: State, count: int, give_up_at: float) -> bool:
    """Insert tasks where each adds least. False once the plan has grown past `give_up_at`."""
    totals = s.totals[0]
    _queue_tasks(s, count)
    for at in range(count):
        v = s.queue[at]
        added, before, turn = _best_spot(s, v)
        if not _open_trip(s, v, added) and before >= 0:
            following = s.nodes[before]
            _add(s, v, following.prev, s.nodes[v].way ^ turn, following.trip)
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
            _remove(s, v)
            _add(s, v, node.prev, best, node.day)


@inlined
def _too_long(s: State) -> int:
    """A trip past its limit or its day's, or -1. A removal can lengthen one, as can a new tip."""
    totals = s.totals[0]
    for slot in range(totals.tasks, totals.tasks + totals.trips * totals.limited):
        trip = s.nodes[s.order[slot]]
        if trip.length > totals.trip_limit or s.nodes[trip.day].length > totals.shift:
            return int(s.order[slot])
    return -1


@kernel
def write_plan(s: State, codes: Ints) -> int:
    """Write the plan as numbers, and give how many."""
    totals, at = s.totals[0], 0
    for slot in range(totals.first_day, totals.first_day + totals.days):
        v = s.nodes[s.order[slot]].next
        while v < totals.first_day:
            way = np.int64(s.nodes[v].way)
            codes[at] = 2 * v + way if v < totals.tasks else -2 - way
            at, v = at + 1, s.nodes[v].next
        codes[at] = END_OF_DAY
        at += 1
    return at


@inlined
def _keep_if_best(s: State) -> bool:
    """Save the plan if it beats the best, and say whether it did."""
    t = s.totals[0]
    if (t.missing, t.cost + 1e-11 * t.cost) >= (t.best_missing, t.best_cost):
        return False
    t.best_cost, t.best_missing, t.best_length = t.cost, t.missing, write_plan(s, s.best)
    return True


@inlined
def _clear(s: State) -> None:
    """Leave every task out, with no trips and no days."""
    totals = s.totals[0]
    totals.cost, totals.missing, totals.trips, totals.days, totals.changes = 0, 0, 0, 0, 0
    totals.left_out = totals.tasks
    for v in range(len(s.nodes)):
        node = s.nodes[v]
        s.order[v] = node.slot = node.next = node.prev = node.trip = node.day = v
        node.linked, node.size, node.leg = False, 0, 0
        if v < totals.tasks:
            totals.missing += node.weight
        else:
            node.length, node.load = 0, node.load * node.under_way


@kernel
def read_plan(s: State, codes: Ints) -> None:
    """Start from this plan. Tasks that it lacks, or that break a limit, are inserted anew."""
    totals, nodes = s.totals[0], s.nodes
    _clear(s)
    begin, day = 0, totals.first_day
    for at in range(len(codes)):
        if codes[at] == END_OF_DAY:
            day = totals.first_day + totals.days
        elif codes[at] < 0 and totals.tasks + totals.trips < totals.first_day and day < len(nodes):
            tip = s.order[totals.tasks + totals.trips]
            _add(s, tip, nodes[day].prev, -2 - codes[at], day)
            for visit in codes[begin:at]:
                if nodes[tip].load + nodes[visit // 2].load <= totals.capacity:
                    _add(s, visit // 2, nodes[tip].prev, visit % 2, tip)
            if nodes[tip].size == 0 and not nodes[tip].under_way:
                _remove(s, tip)
        if codes[at] < 0:
            begin = at + 1
    while _too_long(s) >= 0:
        long = _too_long(s)
        _remove(s, nodes[long].prev)
        if nodes[long].size == 0:
            _remove(s, long)
    totals.changes = 0
    _recreate(s, totals.left_out, np.inf)
    totals.best_missing, totals.best_cost, totals.best_length = 2**60, np.inf, 0
    if _too_long(s) >= 0:
        _undo(s)
    _keep_if_best(s)


@kernel
def anneal(s: State, iterations: int, temperature: float, cooling: float) -> None:
    """Ruin and recreate, and undo each result that the temperature does not allow."""
    totals = s.totals[0]
    # Writing a plan out takes as long as several iterations of a large instance.
    rest, rested = totals.tasks // 200, 0
    for _ in range(iterations):
        totals.changes, was_out = 0, totals.left_out
        for at in range(min(was_out, RETRIED)):
            _move_to(s, s.order[int(_random(totals) * (was_out - at))], was_out - 1 - at)
        threshold = totals.cost + totals.penalty * totals.missing
        threshold -= temperature * math.log(1 - _random(totals))
        _ruin(s)
        count = totals.left_out - max(0, was_out - RETRIED)
        if (
            _recreate(s, count, threshold + totals.tolerance)
            and totals.cost + totals.penalty * totals.missing <= threshold
            and _too_long(s) < 0
        ):
            if rested >= rest and _keep_if_best(s):
                rested = 0
        else:
            _undo(s)
        temperature *= cooling
        rested += 1
    _keep_if_best(s)
