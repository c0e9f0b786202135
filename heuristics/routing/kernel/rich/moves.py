"""Moves that change the tip visits, the trucks and the directions of a rich problem's days.

Removing and inserting tasks would seldom change either. `iteration` applies these moves between the
ruin and the recreate step, and after the latter.
"""

import math

from wasteopt.heuristics.jit import as_int, called, inlined
from wasteopt.heuristics.routing.kernel.links import (
    add,
    direction_of,
    duty_of,
    remove,
    undo,
    uniform,
)
from wasteopt.heuristics.routing.kernel.rich import days
from wasteopt.heuristics.routing.kernel.rich.days import date_of, kind_of
from wasteopt.heuristics.routing.kernel.rich.state import MASKED_KINDS, RichState
from wasteopt.heuristics.routing.kernel.state import State


@inlined
def _cheapest_tip(
    state: State, rich: RichState, day: int, last: int, first: int
) -> tuple[int, float]:
    """Return the day's cheapest tip to visit between two places, and the cost of both legs."""
    only = kind_of(rich, duty_of(state.nodes[day])).tip
    best, least = 0, math.inf
    for tip in range(max(only, 0), len(state.tips) if only < 0 else only + 1):
        cost = state.cost[last, state.tips[tip]] * 1.0 + state.cost_into[first, state.tips[tip]]
        if cost < least:
            best, least = tip, cost
    return best, least


@called
def _relocate_tip(state: State, rich: RichState, v: int, after: int, tip: int) -> None:
    """Move tip node v, or only remove it if `tip` is -1, unless the day becomes infeasible."""
    day, mark = state.nodes[v].day, state.totals[0].changes
    remove(state, v)
    if tip >= 0:
        add(state, v, after, tip, day)
    days.keep_if_feasible(state, rich, day, mark)


@called
def move_tip(state: State, rich: RichState, v: int) -> None:
    """Merge the two trips on either side of tip node v, or split them at another cheap position.

    The last tip node of a day has to stay last, so it is given a random tip instead.
    """
    totals, nodes, day = state.totals[0], state.nodes, state.nodes[v].day
    kind, later = kind_of(rich, duty_of(nodes[day])), nodes[nodes[v].next].trip
    if later == day:
        if kind.tip < 0 and len(state.tips) > 1:
            _relocate_tip(
                state, rich, v, as_int(nodes[v].prev), int(uniform(totals) * len(state.tips))
            )
        return
    load, volume = (
        rich.trips[v].load + rich.trips[later].load,
        rich.trips[v].volume + rich.trips[later].volume,
    )
    if load <= kind.capacity and volume <= kind.volume and uniform(totals) < 0.5:
        _relocate_tip(state, rich, v, as_int(0), as_int(-1))
        return
    best, best_tip, least = as_int(-1), as_int(0), math.inf
    load_after = volume_after = 0.0
    q = nodes[later].prev
    for _ in range(nodes[v].size + nodes[later].size - 1):
        p = nodes[q].prev if nodes[q].prev != v else nodes[v].prev
        load_after, volume_after = load_after + nodes[q].load, volume_after + rich.calls[q].volume
        if load_after > kind.capacity or volume_after > kind.volume:
            break
        if load - load_after <= kind.capacity and volume - volume_after <= kind.volume:
            last, first = nodes[p].end, nodes[q].start
            direct = state.cost[last, first] * 1.0
            if (
                rich.to_tip[last] + rich.from_tip[first] - direct < least
                and uniform(totals) > rich.scalars[0].tip_blink_rate
            ):
                tip, cost = _cheapest_tip(state, rich, day, last, first)
                if cost - direct < least:
                    best, best_tip, least = as_int(p), tip, cost - direct
        q = p
    if best >= 0 and best != nodes[v].prev:
        _relocate_tip(state, rich, v, best, best_tip)


@called
def choose_tips(state: State, rich: RichState, day: int) -> None:
    """Let each of a day's tip nodes use the tip with the least detour between its neighbours."""
    nodes = state.nodes
    v = nodes[nodes[day].next].trip
    while v != day:
        node, following = nodes[v], nodes[nodes[v].next]
        tip, cost = _cheapest_tip(state, rich, day, nodes[node.prev].end, following.start)
        if cost < node.leg * 1.0 + following.leg:
            _relocate_tip(state, rich, as_int(v), as_int(node.prev), tip)
        v = following.trip


@called
def choose_cheapest_truck(state: State, rich: RichState, day: int) -> None:
    """Give a day the cheapest available truck of its family that can drive it."""
    duty, summary = as_int(duty_of(state.nodes[day])), rich.days[day]
    now, best = kind_of(rich, duty), duty
    least = now.fixed + now.rate * summary.cost
    for kind_index in range(min(len(rich.kinds), MASKED_KINDS) if summary.stops else 0):
        kind, other = rich.kinds[kind_index], date_of(rich, duty) * len(rich.kinds) + kind_index
        if (
            kind.fixed + kind.rate * summary.cost < least
            and kind.family == now.family
            and summary.kinds >> kind_index & 1
            and days.can_carry(state, rich, day, kind)
            and days.is_available(rich, other, duty)
        ):
            best, least = other, kind.fixed + kind.rate * summary.cost
    if best != duty:
        mark, before = state.totals[0].changes, state.totals[0].cost
        days.change_duty(state, rich, day, best)
        days.refresh(state, rich, day)
        # A smaller truck may overflow too often, and any other may be the wrong one for its tasks.
        if state.totals[0].cost > before or days.has_too_many_changes(rich):
            undo(state, mark)
            days.refresh(state, rich, day)


@called
def reverse_trip(state: State, rich: RichState, tip: int) -> None:
    """Serve a trip's tasks in the opposite order, unless the day then becomes infeasible.

    With uncertain demands the direction matters even if costs are symmetric, since it is cheaper to
    overflow near a tip.
    """
    nodes, mark = state.nodes, state.totals[0].changes
    end = as_int(nodes[tip].prev)
    for _ in range(nodes[tip].size - 1):
        v = as_int(nodes[end].prev)
        remove(state, v)
        add(state, v, nodes[tip].prev, direction_of(nodes[v]) ^ nodes[v].two_way, tip)
    if nodes[end].two_way:
        remove(state, end)
        add(state, end, nodes[end].prev, direction_of(nodes[end]) ^ 1, tip)
    days.keep_if_feasible(state, rich, nodes[tip].day, mark)


@called
def _assign_truck(state: State, rich: RichState, day: int, duty: int) -> None:
    """Give a day another duty, and remove the tasks that its new truck may not or cannot serve."""
    days.change_duty(state, rich, day, duty)
    v = state.nodes[day].next
    while v != day:
        if v < state.totals[0].tasks and not rich.allowed[v, duty % len(rich.kinds)]:
            days.remove_task(state, rich, v)
            v = state.nodes[v].prev
        v = state.nodes[v].next
    days.remove_until_feasible(state, rich, day)


@called
def change_truck(state: State, rich: RichState, day: int) -> None:
    """Give a day a random kind of truck from its depot: a free one, or by swapping two days'."""
    totals, duty = state.totals[0], as_int(duty_of(state.nodes[day]))
    wanted = date_of(rich, duty) * len(rich.kinds) + int(uniform(totals) * len(rich.kinds))
    if wanted == duty or kind_of(rich, wanted).depot != kind_of(rich, duty).depot:
        return
    if kind_of(rich, wanted).tip != kind_of(rich, duty).tip or not state.nodes[day].size:
        return
    if not days.is_available(rich, wanted, duty):
        other, seen = as_int(-1), 0
        for slot in range(totals.first_day, totals.first_day + totals.days):
            if duty_of(state.nodes[state.order[slot]]) == wanted:
                seen += 1
                other = as_int(state.order[slot]) if uniform(totals) * seen < 1 else other
        if other < 0:
            return
        _assign_truck(state, rich, other, duty)
    _assign_truck(state, rich, day, wanted)
