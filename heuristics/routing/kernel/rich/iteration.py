"""The steps of a SISR iteration in a rich problem, and the loading of a plan.

After the string removal, which is shared with plain problems, `annealing` calls `extend_ruin`,
`recreate` and `end_iteration` in turn.
"""

import math

from wasteopt.core.arrays import Ints
from wasteopt.heuristics.jit import as_flag, as_int, called, copy_into, inlined, spliced
from wasteopt.heuristics.routing.kernel.links import (
    add,
    duty_of,
    remove,
    uniform,
)
from wasteopt.heuristics.routing.kernel.recreate import enqueue, queue_tasks
from wasteopt.heuristics.routing.kernel.rich import days, moves
from wasteopt.heuristics.routing.kernel.rich.days import date_of
from wasteopt.heuristics.routing.kernel.rich.insertion import best_position, insert
from wasteopt.heuristics.routing.kernel.rich.state import RichState
from wasteopt.heuristics.routing.kernel.state import END_OF_DAY, State
from wasteopt.heuristics.routing.kernel.two_opt_star import rich_two_opt_star


@spliced
def extend_ruin(state: State, rich: RichState) -> None:
    """Refresh the days that the string removal changed, and apply further moves at random.

    1. In a periodic problem, remove the other visits to each stop that lost one, so that the stop
       can change its visit pattern.
    2. If that removed nothing more, apply 2-opt*.
    3. Move a tip visit at either end of each ruined trip.
    4. With a heterogeneous fleet, change the truck of one ruined day.
    5. With uncertain demands, reverse one ruined trip.
    """
    totals, nodes, scalars = state.totals[0], state.nodes, rich.scalars[0]
    ruin_changes = totals.changes
    all_visits = scalars.periodic and uniform(totals) < scalars.all_visits_rate
    for entry in range(ruin_changes):
        v = state.journal[entry].node
        days.touch(rich, nodes[v].day)
        if (
            all_visits
            and v < totals.tasks
            and rich.calls[v].last_pattern - rich.calls[v].first_pattern > 1
        ):
            for other in range(rich.calls[v].first, rich.calls[v].last):
                if nodes[other].linked:
                    days.remove_task(state, rich, other)
    for index in range(scalars.touched):
        days.refresh(state, rich, rich.touched[index])
    if totals.changes == ruin_changes and uniform(totals) < totals.two_opt_star_rate:
        rich_two_opt_star(state, rich)
    for entry in range(ruin_changes):
        tip = state.journal[entry].owner
        first_of_trip = entry == 0 or tip != state.journal[entry - 1].owner
        if (
            first_of_trip
            and tip < totals.first_day
            and nodes[tip].linked
            and uniform(totals) < scalars.move_tip_rate
        ):
            if uniform(totals) < 0.5:  # the tip that the trip starts from
                for _ in range(nodes[tip].size + 1):
                    tip = nodes[tip].prev
            if tip < totals.first_day:
                moves.move_tip(state, rich, as_int(tip))
    if scalars.heterogeneous and scalars.touched and uniform(totals) < scalars.change_truck_rate:
        moves.change_truck(state, rich, as_int(rich.touched[0]))
    if scalars.is_uncertain and ruin_changes and uniform(totals) < scalars.reverse_rate:
        tip = state.journal[int(uniform(totals) * ruin_changes)].owner
        if tip < totals.first_day and nodes[tip].linked and rich.days[nodes[tip].day].touched:
            moves.reverse_trip(state, rich, as_int(tip))


@inlined
def _allowed_dates(state: State, rich: RichState, v: int) -> int:
    """Return the dates on which task v fits a pattern, given the planned visits to its stop."""
    call, taken, dates = rich.calls[v], 0, 0
    for other in range(call.first, call.last):
        if state.nodes[other].linked:
            taken |= 1 << date_of(rich, duty_of(state.nodes[state.nodes[other].day]))
    for pattern in rich.patterns[call.first_pattern : call.last_pattern]:
        if pattern & taken == taken:
            dates |= pattern
    return dates & ~taken


@spliced
def _cheapest_pattern(state: State, rich: RichState, v: int) -> int:
    """Return the visit pattern that adds least in all, for a stop with no visit in the plan."""
    call, dates, totals = rich.calls[v], _allowed_dates(state, rich, v), state.totals[0]
    for date in range(len(rich.date_costs)):
        if dates >> date & 1:
            rich.date_costs[date] = min(
                best_position(state, rich, v, 1 << date, as_flag(0))[0], totals.unserved_penalty
            )
    best, least = 0, math.inf
    for pattern in rich.patterns[call.first_pattern : call.last_pattern]:
        cost = 1e-9 * totals.unserved_penalty * uniform(totals)  # to break ties at random
        for date in range(len(rich.date_costs)):
            cost += rich.date_costs[date] if pattern >> date & 1 else 0.0
        if cost < least:
            best, least = pattern, cost
    return best


@inlined
def _order_tasks(state: State, rich: RichState, count: int) -> None:
    """Queue the last `count` unserved tasks in one of SISR's orders, or by their time windows.

    The latter are narrowest first, earliest opening first, and latest closing first.
    """
    totals = state.totals[0]
    queue_tasks(state, count)
    rule = uniform(totals) / rich.scalars[0].window_order_rate * 3
    for position in range(count if rule < 3 else 0):
        call = rich.calls[state.queue[position]]
        key = call.closes - call.opens if rule < 1 else call.opens if rule < 2 else -call.closes
        enqueue(state, position, state.queue[position], key)


@called
def recreate(state: State, rich: RichState, count: int, cutoff: float) -> bool:
    """Insert the last `count` unserved tasks greedily, and then improve the tips and the trucks.

    A stop that has lost all its visits gets them back together, in its cheapest pattern. Returns
    False if a changed day is infeasible, or as soon as the result must cost more than `cutoff`.
    """
    totals, nodes, scalars = state.totals[0], state.nodes, rich.scalars[0]
    _order_tasks(state, rich, count)
    alone, waiting = uniform(totals) < scalars.new_day_rate, 0
    for index in range(count):
        waiting += nodes[state.queue[index]].weight
    for index in range(count):
        v = as_int(state.queue[index])
        call, pattern, visits = rich.calls[v], -1, 0  # as a set of dates, -1 has them all
        for other in range(call.first, call.last):
            visits += nodes[other].linked
        if call.last - call.first > 1 and call.last_pattern - call.first_pattern > 1 and not visits:
            pattern = _cheapest_pattern(state, rich, v)
        for other in range(call.first, call.last):
            if not nodes[other].linked and (other == v or pattern > 0):
                dates = pattern & _allowed_dates(state, rich, other)
                position = best_position(state, rich, other, dates, alone and index == 0)
                if position[1] >= 0:
                    insert(state, rich, other, position)
        waiting -= nodes[v].weight
        lost = totals.unserved_penalty * (totals.unserved_weight - waiting)
        if lost + (0.0 if scalars.heterogeneous else totals.cost) > cutoff:
            return False
    for index in range(scalars.touched):
        day = as_int(rich.touched[index])
        if not rich.days[day].feasible:
            return False
        if len(state.tips) > 1:
            moves.choose_tips(state, rich, day)
        if scalars.heterogeneous:
            moves.choose_cheapest_truck(state, rich, day)
    return not days.has_too_many_changes(rich)


@called
def end_iteration(state: State, rich: RichState, undone: bool) -> None:
    """Clear the list of changed days, and refresh them if the iteration was `undone`.

    Tasks that are still unserved may gain weight, so that in time they displace easier ones. These
    weights act like the absence counters of SISR's fleet minimisation.
    """
    scalars, totals = rich.scalars[0], state.totals[0]
    for day in rich.touched[: scalars.touched]:
        if undone:
            days.refresh(state, rich, day)
        rich.days[day].touched = False
    scalars.touched = 0
    for v in state.order[: totals.unserved if scalars.raises_weights else 0]:
        state.nodes[v].weight += 1
        totals.unserved_weight += 1


@inlined
def _clear(state: State, rich: RichState) -> None:
    """Reset every day to an empty one."""
    rich.scalars[0].touched = 0
    copy_into(rich.used, rich.used_outside)
    for day in range(state.totals[0].first_day, len(state.nodes)):
        summary, trip = rich.days[day], rich.trips[day]
        summary.extra_cost, summary.counted_duty, summary.touched = 0, -1, False
        trip.leave_by, trip.kinds = math.inf, -1
        days.set_duty(state, rich, day, as_int(0))
        days.refresh(state, rich, day)


@inlined
def _read_trip(state: State, rich: RichState, day: int, visits: Ints, tip: int) -> None:
    """Append a trip to a day, without the tasks that the day's truck or date rules out."""
    totals, nodes, duty = state.totals[0], state.nodes, duty_of(state.nodes[day])
    tip_visit = state.order[totals.tasks + totals.trips]
    add(state, tip_visit, nodes[day].prev, tip, day)
    for visit in visits:
        v = visit // 2
        if (
            rich.allowed[v, duty % len(rich.kinds)]
            and _allowed_dates(state, rich, v) >> date_of(rich, duty) & 1
        ):
            add(state, v, nodes[tip_visit].prev, visit % 2, tip_visit)
            nodes[v].day = day
    if nodes[tip_visit].prev >= totals.tasks:
        remove(state, tip_visit)


@called
def read_days(state: State, rich: RichState, codes: Ints) -> None:
    """Load an encoded plan into an empty state, leaving unserved what breaks a rule."""
    totals = state.totals[0]
    _clear(state, rich)
    begin, day, refused = 0, as_int(-1), False
    for index in range(len(codes)):
        if codes[index] == END_OF_DAY:
            if day >= 0:
                days.remove_until_feasible(state, rich, day)
            day, refused, totals.changes = as_int(-1), False, 0
        elif codes[index] < 0 and not refused and totals.tasks + totals.trips < totals.first_day:
            duty, tip = divmod(-2 - codes[index], len(state.tips))
            if day < 0:
                slot = totals.first_day + totals.days
                refused = slot == len(state.nodes) or not days.is_available(rich, duty, as_int(-1))
            if day < 0 and not refused:
                day = as_int(state.order[totals.first_day + totals.days])
                days.change_duty(state, rich, day, duty)
            if not refused:
                _read_trip(state, rich, day, codes[begin:index], tip)
        if codes[index] < 0:
            begin = index + 1
