"""Remove strings of tasks from several trips that pass near each other."""

import math

from wasteopt.heuristics.jit import inlined
from wasteopt.heuristics.routing.kernel.links import Node, remove, uniform
from wasteopt.heuristics.routing.kernel.state import State


@inlined
def _remove_run(s: State, v: Node, length: int) -> Node:
    """Take out so many tasks from v on, note the gap, and give the node after it."""
    totals = s.totals[0]
    gap = s.gaps[totals.gaps]
    gap.before, gap.trip = s.nodes[v].prev, s.nodes[v].trip
    for _ in range(length):
        remove(s, v)
        v = s.nodes[v].next
    gap.after = v
    totals.gaps += 1
    return v


@inlined
def _first_of_span(s: State, seed: Node, span: int) -> Node:
    """The first of so many tasks in a row, which are on the seed's trip and hold the seed."""
    totals, nodes = s.totals[0], s.nodes
    first = last = seed
    spanned, wanted = 1, span - int(uniform(totals) * span)
    while spanned < wanted and nodes[last].next < totals.tasks:
        spanned, last = spanned + 1, nodes[last].next
    while spanned < span and nodes[first].prev < totals.tasks:
        spanned, first = spanned + 1, nodes[first].prev
    return first


@inlined
def _remove_string(s: State, seed: Node, longest: float) -> None:
    """Take out a run of tasks that holds the seed, sometimes sparing a stretch within it."""
    totals, nodes = s.totals[0], s.nodes
    tip = nodes[seed].trip
    size = nodes[tip].size
    length = min(int(uniform(totals) * min(size, longest)) + 1, size)
    spared = 0
    if 1 < length < size and uniform(totals) < totals.split:
        spared = min(size - length, 1 + int(math.log(1 - uniform(totals)) / math.log(0.99)))
    v = _first_of_span(s, seed, length + spared)
    if spared:
        leading = 1 + int(uniform(totals) * (length - 1))
        v, length = _remove_run(s, v, leading), length - leading
        for _ in range(spared):
            v = nodes[v].next
    _remove_run(s, v, length)
    if nodes[tip].size == 0 and not nodes[tip].under_way:
        remove(s, tip)


@inlined
def ruin(s: State, seed: int) -> None:
    """Remove strings from several trips near a task."""
    totals, nodes = s.totals[0], s.nodes
    longest = max(1.0, min(totals.removed, totals.tasks / max(1, totals.trips)))
    strings = int(uniform(totals) * (4 * totals.removed / (1 + longest) - 1)) + 1
    strings = max(strings, totals.fewest_strings)
    totals.gaps = 0
    for v in s.neighbours[seed]:
        trip = nodes[nodes[v].trip]
        if nodes[v].linked & (not trip.ruined):
            trip.ruined = True
            _remove_string(s, v, longest)
            strings -= 1
            if strings <= 0:
                break
    for gap in s.gaps[: totals.gaps]:
        nodes[gap.trip].ruined = False
