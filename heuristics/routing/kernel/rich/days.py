"""Evaluate the days of a rich problem: their timings, loads, cost and feasibility.

Every change to a day must be followed by `refresh`, which recomputes the prefix and suffix data
that let `insertion` test a position in constant time. The journal does not cover those data. So the
days that an iteration changes are listed by `touch`, and refreshed again if it is undone.
"""

import math
from typing import Any

import numpy as np

from wasteopt.heuristics.jit import as_int, called, inlined
from wasteopt.heuristics.routing.kernel.links import (
    duty_of,
    log_duty,
    remove,
    tip_of,
    undo,
    uniform,
)
from wasteopt.heuristics.routing.kernel.rich.risks import update_risks
from wasteopt.heuristics.routing.kernel.rich.segments import (
    INFEASIBLE,
    Timing,
    fits_shift,
    is_time_feasible,
    join,
    minutes,
    needs_no_lunch,
    read_timing,
    timing_of,
    waiting_for,
    with_release,
    write_timing,
)
from wasteopt.heuristics.routing.kernel.rich.state import RichState
from wasteopt.heuristics.routing.kernel.state import State


@inlined
def kind_of(rich: RichState, duty: int) -> Any:
    """Return the `KIND` record of a duty's truck."""
    return rich.kinds[np.uint32(duty) % np.uint32(len(rich.kinds))]


@inlined
def date_of(rich: RichState, duty: int) -> int:
    """Return a duty's date, counted from 0."""
    return as_int(np.uint32(duty) // np.uint32(len(rich.kinds)))


@inlined
def trip_so_far(state: State, rich: RichState, v: int) -> Any:
    """Return the totals of the trip that is under way when the truck leaves node v.

    After a tip or the depot that is an empty trip, which a depot node's record always holds.
    """
    return rich.trips[v if v < state.totals[0].tasks else state.nodes[v].day]


@inlined
def leg_into(state: State, rich: RichState, v: int) -> float:
    """Return the driving time into node v from the previous node."""
    node = state.nodes[v]
    return minutes(rich, state.nodes[node.prev].end, node.start, np.float64(node.leg))


@inlined
def touch(rich: RichState, day: int) -> None:
    """List a day among those that this iteration has changed."""
    if not rich.days[day].touched:
        rich.days[day].touched = True
        rich.touched[rich.scalars[0].touched] = day
        rich.scalars[0].touched += 1


@inlined
def is_available(rich: RichState, duty: int, given_up: int) -> bool:
    """Return whether a truck is free for a duty, once the duty `given_up` (or -1) is released."""
    if rich.used[duty] >= kind_of(rich, duty).count:
        return False
    if rich.scalars[0].max_trucks == math.inf:
        return True
    trucks = 0
    for kind in range(len(rich.kinds)):
        most = 0
        for other in range(kind, len(rich.used), len(rich.kinds)):
            most = max(most, rich.used[other] + (other == duty) - (other == given_up))
        trucks += most
    return bool(trucks <= rich.scalars[0].max_trucks)


@inlined
def set_duty(state: State, rich: RichState, day: int, duty: int) -> None:
    """Set a day's duty without a journal entry. Only an empty day may change its depot."""
    depot_node, kind = state.nodes[day], kind_of(rich, duty)
    depot_node.mode = duty
    depot_node.start = depot_node.end = kind.depot
    write_timing(rich.prefix[day], ((0.0, kind.opens, kind.latest), INFEASIBLE))
    write_timing(rich.suffix[day], ((0.0, 0.0, kind.closes), INFEASIBLE))


@inlined
def change_duty(state: State, rich: RichState, day: int, duty: int) -> None:
    """Set a day's duty, so that the change can be undone."""
    touch(rich, day)
    log_duty(state, day)
    set_duty(state, rich, day, duty)


@inlined
def remove_task(state: State, rich: RichState, v: int) -> None:
    """Remove a task, and also its tip node if the trip is then empty."""
    node, tasks = state.nodes[v], state.totals[0].tasks
    touch(rich, node.day)
    remove(state, v)
    if node.prev >= tasks and node.next >= tasks:
        remove(state, node.next)


@inlined
def _update_suffixes(state: State, rich: RichState, day: int, q: int) -> Timing:
    """Recompute the suffix of each node before q, and return the timing of the whole day.

    Each of those tasks is also given its trip and its day.
    """
    nodes, tasks = state.nodes, state.totals[0].tasks
    suffix = read_timing(rich.suffix[q])
    while True:
        v, leg = as_int(nodes[q].prev), leg_into(state, rich, q)
        release = rich.trips[q].release if q < tasks else 0.0
        if v >= tasks and release:
            suffix, leg = join(rich, waiting_for(release), leg, suffix), 0.0
        if v == day:
            return join(rich, read_timing(rich.prefix[day]), leg, suffix)
        call = rich.calls[v] if v < tasks else rich.tips[tip_of(nodes[v])]
        suffix = join(rich, timing_of(call), leg, suffix)
        write_timing(rich.suffix[v], suffix)
        if v < tasks:
            nodes[v].trip, nodes[v].day = nodes[q].trip, day
            rich.trips[v].release = max(release, call.release)
        q = v


@inlined
def _update_prefixes(state: State, rich: RichState, day: int, p: int) -> None:
    """Recompute the prefix and the trip's running totals at each node after p."""
    nodes, totals = state.nodes, state.totals[0]
    prefix, before, v = read_timing(rich.prefix[p]), trip_so_far(state, rich, p), nodes[p].next
    while v != day:
        node, trip, leg, is_task = (
            nodes[v],
            rich.trips[v],
            leg_into(state, rich, v),
            v < totals.tasks,
        )
        call = rich.calls[v] if is_task else rich.tips[tip_of(node)]
        if call.release:
            prefix = with_release(rich, prefix, call.release, before)
        prefix = join(rich, prefix, leg, timing_of(call))
        write_timing(rich.prefix[v], prefix)
        trip.leave_by = min(before.leave_by, call.closes - before.work - leg)
        trip.work, trip.volume = before.work + leg + call.work, before.volume + call.volume
        trip.cost, trip.kinds = before.cost + node.leg + call.service, before.kinds & call.kinds
        if is_task:
            trip.load, trip.size = before.load + node.load, before.size + 1
        else:
            trip.load, trip.size, node.size = before.load, before.size, before.size
        before, v = trip if is_task else rich.trips[day], node.next


@inlined
def _summarise(state: State, rich: RichState, day: int, p: int) -> bool:
    """Total the trips of a day that has changed after node p.

    Return whether they keep `trip_limit` and the truck's capacities.
    """
    nodes, totals, summary = state.nodes, state.totals[0], rich.days[day]
    summary.load = summary.max_load = summary.max_volume = longest = 0.0
    summary.cost, summary.stops, summary.kinds = nodes[day].leg, 0, -1
    tip = nodes[nodes[day].next].trip
    while tip != day:
        trip = rich.trips[tip]
        summary.load, summary.stops = summary.load + trip.load, summary.stops + trip.size
        summary.cost, summary.kinds = (
            summary.cost + trip.cost + totals.dump_cost,
            summary.kinds & trip.kinds,
        )
        summary.max_load, summary.max_volume = (
            max(summary.max_load, trip.load),
            max(summary.max_volume, trip.volume),
        )
        longest = max(longest, trip.work)
        tip = nodes[nodes[tip].next].trip
    kind = kind_of(rich, duty_of(nodes[day]))
    if rich.scalars[0].is_uncertain:
        update_risks(state, rich, day, p, kind)
    return bool(longest <= totals.trip_limit and can_carry(state, rich, day, kind))


@inlined
def can_carry(state: State, rich: RichState, day: int, kind: Any) -> bool:
    """Return whether a kind of truck can take a day's loads, volumes, stops and trips."""
    summary = rich.days[day]
    return bool(
        summary.max_load <= kind.capacity
        and summary.max_volume <= kind.volume
        and summary.load <= kind.day_load
        and summary.stops <= kind.day_stops
        and state.nodes[day].size <= kind.day_trips
    )


@inlined
def _some_lunch_fits(state: State, rich: RichState, day: int, kind: Any) -> bool:
    """Return whether any single placement of lunch keeps the day within its shift.

    Lunch is tried on each leg in turn, and before each wait for a release time.
    """
    tasks, p = state.totals[0].tasks, as_int(day)
    while True:
        q = as_int(state.nodes[p].next)
        prefix, suffix = (
            (read_timing(rich.prefix[p])[0], INFEASIBLE),
            (read_timing(rich.suffix[q])[0], INFEASIBLE),
        )
        leg, release = leg_into(state, rich, q), rich.trips[q].release if q < tasks else 0.0
        if release:
            prefix = with_release(rich, prefix, release, trip_so_far(state, rich, p))
            if fits_shift(join(rich, (INFEASIBLE, prefix[1]), leg, suffix)[1], kind):
                return True
        if fits_shift(join(rich, (prefix[0], INFEASIBLE), leg, suffix)[1], kind):
            return True
        if q == day:
            return False
        p = q


@called
def _weigh_duty(state: State, rich: RichState, day: int) -> float:
    """Count a day's changes anew, and return the assignment costs of its tasks."""
    nodes, cost, changes = state.nodes, 0.0, 0
    duty, v = duty_of(nodes[day]), nodes[day].next
    while v != day:
        if v < state.totals[0].tasks:
            cost += rich.assignment_costs[v, duty]
            changes += rich.is_change[v, duty]
        v = nodes[v].next
    rich.scalars[0].changes += changes - rich.days[day].changes
    rich.days[day].changes = changes
    return cost


@inlined
def has_too_many_changes(rich: RichState) -> bool:
    return bool(rich.scalars[0].changes > rich.scalars[0].max_changes)


@inlined
def _update_cost_and_fleet(state: State, rich: RichState, day: int) -> None:
    """Bring the plan's cost and the count of trucks in use up to date with this day."""
    summary, depot_node = rich.days[day], state.nodes[day]
    kind, duty = (
        kind_of(rich, duty_of(depot_node)),
        as_int(duty_of(depot_node)) if depot_node.size else -1,
    )
    extra = kind.fixed + (kind.rate - 1) * summary.cost + kind.rate * summary.recourse
    extra = extra if depot_node.size else 0.0
    if rich.scalars[0].weighs_duties:
        extra += _weigh_duty(state, rich, day)
    state.totals[0].cost += extra - summary.extra_cost
    if summary.counted_duty >= 0:
        rich.used[summary.counted_duty] -= 1
    if duty >= 0:
        rich.used[duty] += 1
    summary.extra_cost, summary.counted_duty = extra, duty


@called
def _refresh(state: State, rich: RichState, day: int, p: int, q: int) -> bool:
    if p == day:
        set_duty(state, rich, day, as_int(duty_of(state.nodes[day])))
    whole, kind = _update_suffixes(state, rich, day, q), kind_of(rich, duty_of(state.nodes[day]))
    _update_prefixes(state, rich, day, p)
    feasible = _summarise(state, rich, day, p) and is_time_feasible(rich, whole, kind)
    optimistic = kind.latest > kind.opens and kind.shift < math.inf
    if (
        feasible
        and optimistic
        and not (needs_no_lunch(rich, whole[0]) and fits_shift(whole[0], kind))
    ):
        feasible = _some_lunch_fits(state, rich, day, kind)
    _update_cost_and_fleet(state, rich, day)
    rich.days[day].feasible = feasible or not state.nodes[day].size
    return bool(rich.days[day].feasible)


@inlined
def refresh_between(state: State, rich: RichState, day: int, p: int, q: int) -> bool:
    """Re-evaluate a day after a change between nodes p and q, and return whether it is feasible."""
    return _refresh(state, rich, as_int(day), as_int(p), as_int(q))


@inlined
def refresh(state: State, rich: RichState, day: int) -> bool:
    """Re-evaluate a day after any change, and return whether it is feasible."""
    return refresh_between(state, rich, day, day, day)


@inlined
def keep_if_feasible(state: State, rich: RichState, day: int, mark: int) -> bool:
    """Refresh a day and return whether it is feasible. If not, undo the changes since `mark`."""
    if refresh(state, rich, day):
        return True
    undo(state, mark)
    refresh(state, rich, day)
    return False


@called
def remove_until_feasible(state: State, rich: RichState, day: int) -> None:
    """Remove consecutive tasks, starting at a random one, until the day is feasible."""
    nodes, tasks, v = state.nodes, state.totals[0].tasks, state.nodes[day].next
    refresh(state, rich, day)
    for _ in range(int(uniform(state.totals[0]) * rich.days[day].stops)):
        v = nodes[v].next
    while not rich.days[day].feasible:
        while v >= tasks:
            v = nodes[v].next
        remove_task(state, rich, v)
        v = nodes[v].prev
        v = nodes[v].next
        refresh(state, rich, day)
