"""Remove strings of tasks from several trips that pass near each other."""

import math

import numpy as np

from wasteopt.heuristics.jit import inlined
from wasteopt.heuristics.routing.kernel.links import remove, uniform
from wasteopt.heuristics.routing.kernel.state import State

SPLIT = 0.5


@inlined
def _remove_string(s: State, seed: int, longest: float) -> None:
    """Take out a run of tasks that holds the seed, sometimes sparing a stretch within it."""
    totals, nodes = s.totals[0], s.nodes
    tip = nodes[seed].trip
    size = nodes[tip].size
    length = min(int(uniform(totals) * min(size, longest)) + 1, size)
    spared = 0
    if 1 < length < size and uniform(totals) < SPLIT:
        spared = min(size - length, 1 + int(math.log(1 - uniform(totals)) / math.log(0.99)))
    span = length + spared
    behind, v = 0, nodes[seed].prev
    while behind < span - 1 and v < totals.tasks:
        behind, v = behind + 1, nodes[v].prev
    ahead, v = 0, nodes[seed].next
    while ahead < span - 1 and v < totals.tasks:
        ahead, v = ahead + 1, nodes[v].next
    least = span - 1 - ahead
    v = np.uint32(seed)
    for _ in range(least + int(uniform(totals) * (behind - least + 1))):
        v = nodes[v].prev
    gap = 1 + int(uniform(totals) * (length - 1))
    for at in range(span):
        following = nodes[v].next
        if not gap <= at < gap + spared:
            remove(s, v)
        v = following
    if nodes[tip].size == 0 and not nodes[tip].under_way:
        remove(s, tip)


@inlined
def ruin(s: State, seed: int) -> None:
    """Remove strings from several trips near a task, or near a random one if `seed` is -1."""
    totals = s.totals[0]
    longest = max(1.0, min(totals.longest_string, totals.tasks / max(1, totals.trips)))
    strings = int(uniform(totals) * (4 * totals.removed / (1 + longest) - 1)) + 1
    if seed < 0:
        seed = int(uniform(totals) * totals.tasks)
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
