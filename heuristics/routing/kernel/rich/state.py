"""The arrays that the compiled search adds to its `State` for a rich vehicle routing problem.

A day has a duty, which says when and by what it is driven: its date times the number of kinds of
truck, plus its kind. Sets of dates and of kinds are bit masks. Costs are in units of the lowest
`cost_rate`, so that no truck's rate is below 1.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.heuristics.routing.kernel.state import TIME_SLACK, State
from wasteopt.instances.routing.planning.current_plan import changes_by_duty
from wasteopt.instances.routing.rich.rules import Lunch
from wasteopt.instances.routing.tasks import LOAD_SLACK, Tasks


def _record(floats: str, integers: str = "", flags: str = "") -> np.dtype[Any]:
    """Return an aligned record type, given the names of its fields of each type."""
    names_by_type = {"f8": floats, "i8": integers, "?": flags}
    fields = [(name, code) for code, names in names_by_type.items() for name in names.split()]
    return np.dtype(fields, align=True)


CALL = _record(
    "work opens closes release volume service", "kinds first last first_pattern last_pattern"
)
"""The data of a place at which a truck calls: a task or a tip.

`work` is its time and `service` its cost. `kinds` is the set of kinds of truck that may serve it.
The visits to the same stop are the tasks in `range(first, last)`, and the stop's visit patterns are
those of `RichState.patterns` in `range(first_pattern, last_pattern)`.
"""
KIND = _record(
    "capacity volume opens latest closes shift fixed rate count day_load day_stops day_trips",
    "depot tip family",
)
"""The data of a kind of truck (a vehicle type).

It leaves between `opens` and `latest`, and is back by `closes`. `tip` is the only tip that it may
use, or -1 for any. Kinds of one `family` have the same depot and hours.
"""
TIMING = _record("length early late lunch_length lunch_early lunch_late")
"""The stored form of a `segments.Timing`: a time-window segment without lunch, and one with."""
TRIP = _record("load volume work cost leave_by release", "size kinds")
"""The totals of a trip, from its start up to and including a node.

`leave_by` is the latest departure that meets the windows so far. `release` alone looks ahead: it is
the latest release time among the tasks from that node to the tip.
"""
AMOUNT = _record("mean variance")
"""The distribution of a task's amount, if the demands are uncertain."""
RISK = _record("mean variance overflows recourse")
"""The totals of a trip with uncertain demands, from its start up to and including a node.

`overflows` is the expected number of detours to a tip so far, and `recourse` their expected cost.
"""
DAY = _record(
    "load max_load max_volume cost extra_cost recourse",
    "stops kinds counted_duty changes",
    "feasible touched",
)
"""The summary of a day.

`max_load` and `max_volume` are the capacities that its fullest trips need. `extra_cost` is what its
truck's fixed cost and rate, the expected `recourse` and its tasks' assignment costs add to the
plain cost. `counted_duty` is the duty under which the day is counted in `RichState.used`, or -1.
`changes` counts its tasks that have another duty today.
"""
SCALARS = _record(
    "minutes_per_cost lunch lunch_from lunch_to max_trucks safety_factor reverse_rate "
    "all_visits_rate move_tip_rate change_truck_rate new_day_rate window_order_rate tip_blink_rate "
    "max_changes",
    "dates touched changes",
    "has_releases heterogeneous periodic raises_weights is_uncertain weighs_duties",
)
"""The scalars of a rich problem. The rates are copies of those in `RichSettings`.

- `minutes_per_cost` turns a leg's cost into its time. If it is 0, times have a separate table.
- `lunch` is the length of the break, which must start between `lunch_from` and `lunch_to`.
- Under `max_overflow`, a trip's mean amount plus `safety_factor` standard deviations must fit.
- `touched` counts the entries of `RichState.touched`.
- `heterogeneous` says that some depot has kinds of truck that differ in more than their names.
- With `weighs_duties`, it matters which duty serves a task. `changes` is the sum over the days.
- While `raises_weights` is set, a task gains weight in each iteration that leaves it unserved.
"""
MASKED_KINDS = 63
"""How many kinds of truck fit in a bit mask. A day is moved to a better kind only among these."""


class OutsideUsage(NamedTuple):
    """What the days outside a subproblem use up, and so is not available within it."""

    duties: Ints
    """For each duty, how many outside days have it."""
    dates: Ints
    """For each task, the set of dates on which outside days visit its stop."""


class RichState(NamedTuple):
    """The data and the solution state that a rich problem needs besides `State`."""

    scalars: Any
    """One `SCALARS` record."""
    calls: Any
    """A `CALL` record for each task."""
    tips: Any
    """A `CALL` record for each tip."""
    kinds: Any
    """A `KIND` record for each kind of truck."""
    prefix: Any
    """For each node, the timing from the start of its day to the departure from the node."""
    suffix: Any
    """For each node, the timing from the arrival at the node to the end of its day."""
    trips: Any
    """A `TRIP` record for each node."""
    days: Any
    """A `DAY` record for each node, of which only the depot nodes' are used."""
    minutes: Floats
    """The time of each leg, if it does not follow from the cost."""
    to_tip: Floats
    """For each place, the least cost of driving to a tip."""
    from_tip: Floats
    """For each place, the least cost of driving to it from a tip."""
    allowed: Flags
    """For each task and kind of truck, whether the kind may serve the task."""
    patterns: Ints
    """The visit patterns: sets of dates on which all the visits to a stop may be made."""
    near: Ints
    """For each task, the neighbours beside which its insertion is tried first."""
    used: Ints
    """For each duty, how many days have it, including those outside a subproblem."""
    used_outside: Ints
    """For each duty, how many days outside the subproblem have it."""
    touched: Ints
    """The days that the current iteration has changed."""
    date_costs: Floats
    """Scratch space for the cost of inserting a task on each date."""
    amounts: Any
    """An `AMOUNT` record for each task. This and the next two are empty if demands are certain."""
    risks: Any
    """A `RISK` record for each node."""
    detours: Floats
    """For each tip and place, the cost of a detour to unload. A last row is for the nearest tip."""
    assignment_costs: Floats
    """For each task and duty, what it adds to the cost. This and the next need `weighs_duties`."""
    is_change: Flags
    """For each task and duty, whether it counts towards `max_changes`."""


def cost_unit(tasks: Tasks) -> float:
    """Return the instance's cost that one unit of the search's cost stands for."""
    return min(
        (k.truck.cost_rate for k in tasks.all_rules.truck_types if k.truck.cost_rate), default=1
    )


def new_rich_state(
    tasks: Tasks, state: State, near: Ints, outside: OutsideUsage | None
) -> RichState:
    """Return the rich arrays for a state with no plan yet. The caller must still set the rates."""
    rich_rules, nodes = tasks.all_rules, len(state.nodes)
    allowed = np.column_stack([kind.allowed[tasks.origin] for kind in rich_rules.truck_types])
    duties = np.zeros(len(rich_rules.days) * len(rich_rules.truck_types), np.int64)
    outside = outside or OutsideUsage(duties.copy(), np.zeros(len(tasks), np.int64))
    calls, patterns = _calls(tasks, allowed, outside.dates)
    tips = np.zeros(len(rich_rules.fleet.tips), CALL)
    _, tips["opens"], tips["closes"], tips["work"] = zip(*rich_rules.fleet.tips.values())
    tips["kinds"] = -1
    kinds = _kinds(tasks)
    scalars = np.zeros(1, SCALARS)
    lunch = rich_rules.lunch or Lunch(0, 0, 0)
    scalars["lunch"], scalars["lunch_from"], scalars["lunch_to"] = lunch
    scalars["minutes_per_cost"] = 0 if rich_rules.times else rich_rules.pace
    scalars["dates"], scalars["max_trucks"] = len(rich_rules.days), math.inf
    scalars["has_releases"], scalars["periodic"] = (
        rich_rules.release.any(),
        len(rich_rules.days) > 1,
    )
    scalars["heterogeneous"] = len(set(kinds["depot"])) < len(
        {(k.truck, k.allowed.tobytes()) for k in rich_rules.truck_types}
    )
    planning = rich_rules.planning
    scalars["weighs_duties"] = bool(planning and (planning.current or planning.territories))
    scalars["max_changes"] = planning.max_changes if planning else math.inf
    is_change = changes_by_duty(tasks) if planning else np.zeros((0, 0), dtype=bool)
    scalars["raises_weights"] = True
    if rich_rules.uncertainty:
        scalars["is_uncertain"] = True
        scalars["safety_factor"] = max(rich_rules.uncertainty.safety_factor, -1e30)
    return RichState(
        scalars,
        calls,
        tips,
        kinds,
        np.zeros(nodes, TIMING),
        np.zeros(nodes, TIMING),
        np.zeros(nodes, TRIP),
        np.zeros(nodes, DAY),
        tasks.minutes if rich_rules.times else tasks.cost,
        tasks.cost[:, tasks.tips].min(axis=1),
        tasks.cost[tasks.tips].min(axis=0),
        allowed,
        patterns,
        near,
        duties,
        outside.duties,
        np.zeros(nodes, np.uint32),
        np.zeros(len(rich_rules.days)),
        *_risk_arrays(tasks, nodes),
        np.zeros(is_change.shape),
        is_change,
    )


def _risk_arrays(tasks: Tasks, nodes: int) -> tuple[Any, Any, Floats]:
    """Return the `amounts`, `risks` and `detours` of a `RichState`."""
    if (uncertainty := tasks.all_rules.uncertainty) is None:
        return np.zeros(0, AMOUNT), np.zeros(0, RISK), np.zeros((0, 0))
    amounts, detours = np.zeros(len(tasks), AMOUNT), tasks.detours()
    amounts["mean"], amounts["variance"] = (
        uncertainty.mean[tasks.origin],
        uncertainty.variance[tasks.origin],
    )
    return (
        amounts,
        np.zeros(nodes, RISK),
        np.ascontiguousarray(np.vstack([detours, detours.min(axis=0)])),
    )


def _calls(tasks: Tasks, allowed: Flags, taken: Ints) -> tuple[Any, Ints]:
    """Return each task's `CALL` record, and the visit patterns that the records point into.

    `taken` holds the dates on which each task's stop is already visited outside the subproblem.
    Only the patterns that include those dates are kept, and the dates are removed from them.
    """
    rich_rules, origin = tasks.all_rules, tasks.origin
    calls = np.zeros(len(tasks), CALL)
    for name in ("work", "opens", "closes", "release", "volume", "service"):
        calls[name] = getattr(rich_rules, name)[origin]
    masked = allowed[:, :MASKED_KINDS]
    calls["kinds"] = masked @ (1 << np.arange(masked.shape[1]))
    calls["first"] = np.searchsorted(origin, origin)
    calls["last"] = np.searchsorted(origin, origin, side="right")
    patterns: list[int] = []
    spans: dict[tuple[int, ...], tuple[int, int]] = {}
    remaining = [
        tuple(pattern ^ dates for pattern in rich_rules.patterns[stop] if pattern & dates == dates)
        for stop, dates in zip(origin.tolist(), taken.tolist())
    ]
    for choices in dict.fromkeys(remaining):
        spans[choices] = len(patterns), len(patterns) + len(choices)
        patterns += choices
    calls["first_pattern"], calls["last_pattern"] = zip(*(spans[choices] for choices in remaining))
    return calls, np.array(patterns, dtype=np.int64)


def _kinds(tasks: Tasks) -> Any:
    """Return the `KIND` record of each kind of truck."""
    rich_rules, unit = tasks.all_rules, cost_unit(tasks)
    kinds, families = np.zeros(len(rich_rules.truck_types), KIND), dict[Any, int]()
    for record, (truck, *_) in zip(kinds, rich_rules.truck_types):
        for name in ("capacity", "volume", "day_load"):
            record[name] = getattr(truck, name) * LOAD_SLACK
        for name in ("count", "day_stops", "day_trips"):
            record[name] = getattr(truck, name)
        if not tasks.rules.assigns_trucks:  # the trips are then independent of one another
            record["day_trips"] = 1
        record["fixed"], record["rate"] = truck.fixed_cost / unit, truck.cost_rate / unit
        record["depot"] = tasks.depot_of(truck)
        record["tip"] = rich_rules.fleet.tips_of(truck)[0] if rich_rules.fleet.own_tips else -1
        hours = truck.depot, rich_rules.fleet.hours(truck), truck.shift
        record["family"] = families.setdefault(hours, len(families))
    set_hours(tasks, kinds, math.inf)
    return kinds


def set_hours(tasks: Tasks, kinds: Any, longest: float) -> None:
    """Write each kind's working hours into its record, with no shift longer than `longest`."""
    for record, (truck, *_) in zip(kinds, tasks.all_rules.truck_types):
        shift = min(truck.shift, longest)
        record["opens"], record["latest"], record["closes"] = tasks.all_rules.fleet.hours(
            replace(truck, shift=shift)
        )
        record["shift"] = shift * TIME_SLACK
