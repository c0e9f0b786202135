"""Find the cheapest feasible insertion position for a task in a rich problem, and insert it.

The task may join a trip, perhaps with a change to another kind of truck. It may split a trip in
two, with a new tip visit just before or after it. Or it may start a new day. As in SISR, a position
is skipped with the chance `blink_rate`.
"""

import math
from typing import Any

import numpy as np

from wasteopt.heuristics.jit import as_int, called, inlined
from wasteopt.heuristics.routing.kernel.links import (
    add,
    direction_of,
    duty_of,
    undo,
    uniform,
)
from wasteopt.heuristics.routing.kernel.rich import days, risks
from wasteopt.heuristics.routing.kernel.rich.days import date_of, kind_of, trip_so_far
from wasteopt.heuristics.routing.kernel.rich.segments import (
    SLACK,
    is_time_feasible,
    join,
    minutes,
    read_timing,
    timing_of,
    waiting_for,
    with_release,
)
from wasteopt.heuristics.routing.kernel.rich.state import MASKED_KINDS, RichState
from wasteopt.heuristics.routing.kernel.state import State

Position = tuple[Any, Any, Any, Any, Any, Any]
"""An insertion position, as six values.

1. The cost that it adds.
2. The node that the task would precede, or -1 if there is no position.
3. Whether the task's direction is flipped.
4. The day's duty afterwards.
5. The tip of a new tip visit, or -1 for none.
6. Whether that visit comes before the task.
"""


@inlined
def _ends(state: State, v: int, flip: int) -> tuple[Any, Any]:
    """Return the places at which task v starts and ends, swapped if `flip`."""
    task = state.nodes[v]
    return (task.end, task.start) if flip else (task.start, task.end)


@inlined
def _can_add_task(state: State, rich: RichState, v: int, day: int, duty: int) -> bool:
    """Return whether a duty's truck may serve task v, within its daily limits and `max_changes`."""
    scalars = rich.scalars[0]
    if scalars.changes >= scalars.max_changes and rich.is_change[v, duty]:
        return False
    kind, summary, load = kind_of(rich, duty), rich.days[day], state.nodes[v].load
    return bool(
        rich.allowed[v, np.uint32(duty) % np.uint32(len(rich.kinds))]
        and summary.load + load <= kind.day_load
        and summary.stops < kind.day_stops
    )


@inlined
def _assignment_cost(rich: RichState, v: int, duty: int) -> float:
    return float(rich.assignment_costs[v, duty]) if rich.scalars[0].weighs_duties else 0.0


@inlined
def _truck_for(state: State, rich: RichState, v: int, tip: int) -> tuple[Any, float]:
    """Return the duty under which a trip has room for task v, and the cost of changing to it.

    That is the day's present duty if possible, else the cheapest available one of its family, else
    -1.
    """
    day = state.nodes[tip].day
    duty, summary = as_int(duty_of(state.nodes[day])), rich.days[day]
    load, volume = (
        rich.trips[tip].load + state.nodes[v].load,
        rich.trips[tip].volume + rich.calls[v].volume,
    )
    if rich.scalars[0].is_uncertain:
        load = max(load, risks.capacity_with(rich, tip, v))
    now = kind_of(rich, duty)
    if load <= now.capacity and volume <= now.volume and _can_add_task(state, rich, v, day, duty):
        return duty, 0.0
    best, least = as_int(-1), math.inf
    for kind_index in range(
        min(len(rich.kinds), MASKED_KINDS) if rich.scalars[0].heterogeneous else 0
    ):
        kind, other = rich.kinds[kind_index], date_of(rich, duty) * len(rich.kinds) + kind_index
        if load <= kind.capacity and volume <= kind.volume and kind.family == now.family:
            added = kind.fixed - now.fixed + (kind.rate - now.rate) * summary.cost
            if (
                added < least
                and summary.kinds >> kind_index & 1
                and days.can_carry(state, rich, day, kind)
                and _can_add_task(state, rich, v, day, other)
                and days.is_available(rich, other, duty)
            ):
                best, least = other, added
    return best, least


@inlined
def _insertion_is_in_time(
    state: State, rich: RichState, v: int, q: int, legs: tuple[float, float]
) -> bool:
    """Return whether the trip and the day keep their time limits with task v before node q.

    `legs` are the driving times into and out of the task.
    """
    call, following = rich.calls[v], state.nodes[q]
    p, trip = following.prev, rich.trips[following.trip]
    begins = max(rich.prefix[p].early + legs[0], call.opens)
    if begins * SLACK > min(call.closes, rich.suffix[q].late - call.work - legs[1] + 1e-6 * begins):
        return False
    longer = legs[0] + call.work + legs[1] - days.leg_into(state, rich, q)
    if trip.work + longer > state.totals[0].trip_limit:
        return False
    prefix = read_timing(rich.prefix[p])
    if rich.scalars[0].has_releases:
        release = max(call.release, rich.trips[q].release if q < state.totals[0].tasks else 0.0)
        prefix = with_release(rich, prefix, release, trip_so_far(state, rich, p))
    whole = join(
        rich, join(rich, prefix, legs[0], timing_of(call)), legs[1], read_timing(rich.suffix[q])
    )
    return is_time_feasible(rich, whole, kind_of(rich, duty_of(state.nodes[following.day])))


@inlined
def _insertion_with_tip_is_in_time(
    state: State,
    rich: RichState,
    v: int,
    q: int,
    tip: int,
    tip_first: bool,
    legs: tuple[float, float, float],
) -> bool:
    """Return whether the time limits hold with task v and a new tip visit before node q.

    `legs` are the driving times before, between and after the two.
    """
    call, tip_visit, p = rich.calls[v], rich.tips[tip], state.nodes[q].prev
    before, tasks = trip_so_far(state, rich, p), state.totals[0].tasks
    first, second = (tip_visit, call) if tip_first else (call, tip_visit)
    earlier = before.work + legs[0] + tip_visit.work + (0.0 if tip_first else call.work + legs[1])
    later = legs[2] + (call.work + legs[1] if tip_first else 0.0)
    if q != state.nodes[q].day:
        later += rich.trips[state.nodes[q].trip].work - before.work - days.leg_into(state, rich, q)
        earlier = max(earlier, later)
    if earlier > state.totals[0].trip_limit:
        return False
    prefix, release = read_timing(rich.prefix[p]), rich.trips[q].release if q < tasks else 0.0
    if call.release and not tip_first:
        prefix = with_release(rich, prefix, call.release, before)
    prefix = join(rich, prefix, legs[0], timing_of(first))
    if tip_first and rich.scalars[0].has_releases:
        prefix = join(rich, prefix, 0.0, waiting_for(max(release, call.release)))
    prefix = join(rich, prefix, legs[1], timing_of(second))
    if release and not tip_first:
        prefix = join(rich, prefix, 0.0, waiting_for(release))
    whole = join(rich, prefix, legs[2], read_timing(rich.suffix[q]))
    return is_time_feasible(rich, whole, kind_of(rich, duty_of(state.nodes[state.nodes[q].day])))


@called
def _try_with_new_tip(
    state: State, rich: RichState, v: int, q: int, flip: int, fixed: float, best: Position
) -> Position:
    """Return the better of `best` and inserting task v and a tip visit before q, in either order.

    `fixed` is a cost to add, which is the truck's fixed cost if the day is new.
    """
    totals, following, call = state.totals[0], state.nodes[q], rich.calls[v]
    p, duty = following.prev, as_int(duty_of(state.nodes[following.day]))
    kind, before, whole = (
        kind_of(rich, duty),
        trip_so_far(state, rich, p),
        rich.trips[following.trip],
    )
    last, (start, end) = state.nodes[p].end, _ends(state, v, flip)
    fixed += (kind.rate - 1) * call.service + kind.rate * (totals.dump_cost - following.leg)
    fixed += _assignment_cost(rich, v, duty)
    for tip_first in (False, True):
        load, volume = before.load, before.volume
        if tip_first:
            load, volume = whole.load - load, whole.volume - volume
        leaves_a_trip_empty = p >= totals.tasks if tip_first else q >= totals.tasks and p != q
        if (
            leaves_a_trip_empty
            or load + state.nodes[v].load > kind.capacity
            or volume + call.volume > kind.volume
        ):
            continue
        for tip in range(max(kind.tip, 0), len(state.tips) if kind.tip < 0 else kind.tip + 1):
            place = state.tips[tip]
            a, b, c, d = (place, place, start, end) if tip_first else (start, end, place, place)
            costs = (
                state.cost_into[a, last] * 1.0,
                state.cost[b, c] * 1.0,
                state.cost[d, following.start] * 1.0,
            )
            added = fixed + kind.rate * (costs[0] + costs[1] + costs[2])
            if added < best[0] and uniform(totals) > totals.blink_rate:
                legs = (
                    minutes(rich, last, a, costs[0]),
                    minutes(rich, b, c, costs[1]),
                    minutes(rich, d, following.start, costs[2]),
                )
                if _insertion_with_tip_is_in_time(state, rich, v, q, tip, tip_first, legs):
                    best = added, q, flip, duty, tip, as_int(tip_first)
    return best


@inlined
def _try_positions(
    state: State, rich: RichState, v: int, q: int, count: int, best: Position
) -> Position:
    """Return the better of `best` and `count` positions of one trip, from before q backwards."""
    totals, nodes, call = state.totals[0], state.nodes, rich.calls[v]
    day = nodes[q].day
    if _assignment_cost(rich, v, duty_of(nodes[day])) > max(best[0], 0.0):
        return best
    duty, change = _truck_for(state, rich, v, nodes[q].trip)
    now = kind_of(rich, duty_of(nodes[day]))
    may_split = nodes[day].size < now.day_trips and totals.tasks + totals.trips < totals.first_day
    may_split = may_split and _can_add_task(state, rich, v, day, duty_of(nodes[day]))
    if duty < 0 and not may_split:
        return best
    rate = kind_of(rich, max(duty, 0)).rate
    change += (rate - 1) * call.service + _assignment_cost(rich, v, max(duty, 0))
    recourse_within = recourse_if_last = 0.0
    if rich.scalars[0].is_uncertain and duty >= 0:
        recourse_within, recourse_if_last = risks.added_recourse(
            state, rich, as_int(nodes[q].trip), as_int(v), kind_of(rich, duty)
        )
    for _ in range(count):
        following = nodes[q]
        if rich.suffix[q].late < call.opens * SLACK:  # and so is each position before it
            break
        last = nodes[following.prev].end
        in_time = rich.prefix[following.prev].early * SLACK <= call.closes
        for flip in range(1 + nodes[v].two_way if in_time else 0):
            start, end = _ends(state, v, flip)
            into, out = state.cost_into[start, last] * 1.0, state.cost[end, following.start] * 1.0
            recourse = recourse_within if q < totals.tasks else recourse_if_last
            added = change + rate * (into + out - following.leg + recourse)
            if added < best[0] and uniform(totals) > totals.blink_rate:
                legs = minutes(rich, last, start, into), minutes(rich, end, following.start, out)
                if _insertion_is_in_time(state, rich, v, q, legs):
                    best = added, as_int(q), flip, duty, as_int(-1), as_int(0)
            if may_split:
                tip_after = into + rich.to_tip[end] + rich.from_tip[following.start]
                tip_before = out + rich.to_tip[last] + rich.from_tip[start]
                least = min(tip_after, tip_before) + totals.dump_cost - following.leg
                if now.rate * least < best[0]:
                    best = _try_with_new_tip(state, rich, as_int(v), as_int(q), flip, 0.0, best)
        q = following.prev
    return best


@inlined
def _try_new_days(state: State, rich: RichState, v: int, dates: int, best: Position) -> Position:
    """Return the better of `best` and a new day for task v, on any of these dates."""
    totals, call = state.totals[0], rich.calls[v]
    slot = totals.first_day + totals.days
    if slot == len(state.nodes) or totals.tasks + totals.trips == totals.first_day:
        return best
    day = as_int(state.order[slot])
    was, first = as_int(duty_of(state.nodes[day])), int(uniform(totals) * len(rich.used))
    for step in range(len(rich.used)):
        duty = (first + step) % len(rich.used)  # from anywhere, to break ties at random
        kind = kind_of(rich, duty)
        date_allowed = dates >> date_of(rich, duty) & 1
        for flip in range(1 + state.nodes[v].two_way if date_allowed else 0):
            start, end = _ends(state, v, flip)
            least = (
                state.cost_into[start, kind.depot] + rich.to_tip[end] + rich.from_tip[kind.depot]
            )
            if (
                kind.fixed + kind.rate * least + (kind.rate - 1) * call.service < best[0]
                and _can_add_task(state, rich, v, day, duty)
                and days.is_available(rich, duty, as_int(-1))
            ):
                days.set_duty(state, rich, day, duty)
                best = _try_with_new_tip(state, rich, as_int(v), day, flip, kind.fixed, best)
    days.set_duty(state, rich, day, was)
    return best


@called
def best_position(state: State, rich: RichState, v: int, dates: int, alone: bool) -> Position:
    """Return the cheapest position that is found for task v on one of these dates.

    1. Try both sides of each of its neighbours.
    2. If none of those is feasible, try every position of every trip. Otherwise try both ends of
       every trip: always if trips are few, and only sometimes if they are many.
    3. Try a new day.

    With `alone`, a new day is tried first, and is taken if it is feasible.
    """
    totals, nodes, none = state.totals[0], state.nodes, as_int(-1)
    best: Position = math.inf, none, none, none, none, none
    if alone:
        best = _try_new_days(state, rich, v, dates, best)
        if best[1] >= 0:
            return best
    near, everywhere = rich.near.shape[1], False
    for step in range(near + 2 * totals.trips):
        if step == near:
            everywhere = best[1] < 0
            if not everywhere and uniform(totals) * totals.trips > near / 2:
                break
        if step < near:
            if not nodes[rich.near[v, step]].linked:
                continue
            q, count = nodes[rich.near[v, step]].next, 2
        elif step < near + totals.trips:
            q = state.order[totals.tasks + step - near]
            count = nodes[q].size + 1 if everywhere else 1
        elif everywhere:
            break
        else:  # after a tip or, for the last tip of a day, after the depot
            q, count = nodes[state.order[totals.tasks + step - near - totals.trips]].next, 1
            q = nodes[q].next if q >= totals.first_day else q
        if not rich.scalars[0].periodic or dates >> date_of(rich, duty_of(nodes[nodes[q].day])) & 1:
            best = _try_positions(state, rich, v, q, count, best)
    return _try_new_days(state, rich, v, dates, best)


@inlined
def insert(state: State, rich: RichState, v: int, position: Position) -> bool:
    """Insert task v at a position. Return False, with nothing changed, if the day is infeasible."""
    totals, nodes = state.totals[0], state.nodes
    _, q, flip, duty, tip, tip_first = position
    day, p, mark = as_int(nodes[q].day), as_int(nodes[q].prev), totals.changes
    after, trip = p, as_int(nodes[q].trip)
    days.touch(rich, day)
    if duty != duty_of(nodes[day]) or p == q:
        days.change_duty(state, rich, day, duty)
        p = q = day
    if tip >= 0:
        tip_visit = as_int(state.order[totals.tasks + totals.trips])
        add(state, tip_visit, after, tip, day)
        after, trip = (tip_visit, trip) if tip_first else (after, tip_visit)
    add(state, v, after, direction_of(nodes[v]) ^ flip, trip)
    if days.refresh_between(state, rich, day, p, q) and not days.has_too_many_changes(rich):
        return True
    undo(state, mark)
    days.refresh(state, rich, day)
    return False
