"""The search's entries: read a plan, anneal it, and write it out."""

import math

import numpy as np

from wasteopt.heuristics.jit import inlined, kernel
from wasteopt.heuristics.routing.kernel.links import add, move_to, remove, undo, uniform
from wasteopt.heuristics.routing.kernel.recreate import recreate, too_long
from wasteopt.heuristics.routing.kernel.ruin import ruin
from wasteopt.heuristics.routing.kernel.state import END_OF_DAY, State
from wasteopt.instances.arrays import Ints

RETRIED = 8
"""How many of the tasks that fitted nowhere an iteration tries again."""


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
            add(s, tip, nodes[day].prev, -2 - codes[at], day)
            for visit in codes[begin:at]:
                if nodes[tip].load + nodes[visit // 2].load <= totals.capacity:
                    add(s, visit // 2, nodes[tip].prev, visit % 2, tip)
            if nodes[tip].size == 0 and not nodes[tip].under_way:
                remove(s, tip)
        if codes[at] < 0:
            begin = at + 1
    while too_long(s) >= 0:
        long = too_long(s)
        remove(s, nodes[long].prev)
        if nodes[long].size == 0:
            remove(s, long)
    totals.changes = 0
    recreate(s, totals.left_out, np.inf)
    totals.best_missing, totals.best_cost, totals.best_length = 2**60, np.inf, 0
    if too_long(s) >= 0:
        undo(s)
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
            move_to(s, s.order[int(uniform(totals) * (was_out - at))], was_out - 1 - at)
        threshold = totals.cost + totals.penalty * totals.missing
        threshold -= temperature * math.log(1 - uniform(totals))
        ruin(s)
        count = totals.left_out - max(0, was_out - RETRIED)
        if (
            recreate(s, count, threshold + totals.tolerance)
            and totals.cost + totals.penalty * totals.missing <= threshold
            and too_long(s) < 0
        ):
            if rested >= rest and _keep_if_best(s):
                rested = 0
        else:
            undo(s)
        temperature *= cooling
        rested += 1
    _keep_if_best(s)
