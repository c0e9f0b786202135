"""The Python side of the SISR search: load a plan, anneal it, and read the incumbent back.

The iterations themselves run in `kernel`. This module prepares the kernel's arrays, scales the
temperatures to the instance, and calls the kernel in short slices. Between slices it lowers the
temperature, adapts the overload penalty and checks the limits.

An annealing is limited either by time or by a count of iterations. A counted one makes no decision
by the clock, except to stop at the budget's deadline, so that a seed always gives the same result.
A timed one measures how fast the kernel runs, and from that expects a number of iterations. So its
strategy is that of a counted run of the same length, whatever the speed of the machine.
"""

import math
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wasteopt.core.arrays import Floats, Ints
from wasteopt.core.contract import Budget
from wasteopt.heuristics.routing.kernel import annealing
from wasteopt.heuristics.routing.kernel.rich.state import (
    OutsideUsage,
    RichState,
    cost_unit,
    new_rich_state,
    set_hours,
)
from wasteopt.heuristics.routing.kernel.state import TIME_SLACK, Start, decode, encode, new_state
from wasteopt.heuristics.routing.penalties import OverloadPenalty
from wasteopt.heuristics.routing.settings import DEFAULTS, SearchSettings
from wasteopt.heuristics.routing.spatial.neighbours import (
    nearest_tasks,
    reordered_for_cache,
    transposed,
)
from wasteopt.instances.routing.streets import ArcRouting
from wasteopt.instances.routing.tasks import Plan, Tasks

FIRST_SLICE = 20
"""The iterations in the first slice of a timed annealing. Later ones are sized by their speed."""


@dataclass(frozen=True, order=True)
class Incumbent:
    """The best plan that a search has found. A lesser one is a better one."""

    unserved: int
    """The weight of the tasks that it leaves out. In a rich problem or a city, their count."""
    cost: float
    plan: Plan


class Search:
    """A SISR search of one instance or subproblem, with a current plan and an incumbent.

    Call `start_from`, then `anneal` any number of times, and read the result from `best`.
    """

    def __init__(
        self,
        tasks: Tasks,
        seed: int,
        settings: SearchSettings = DEFAULTS,
        starts: Sequence[Start] = (),
        outside: OutsideUsage | None = None,
    ) -> None:
        """`tasks` must have a cost table, in single precision.

        `starts` are trucks that are already under way. `outside` is what the rest of a city uses
        up, if the tasks are a subproblem of a rich problem.
        """
        self.tasks, self.settings = tasks, settings
        self.iterations = 0
        """How many iterations have been run in all."""
        self._timed_iterations, self._timed_seconds = 0, 0.0
        laid_out = tasks if starts or tasks.data.rich_rules else reordered_for_cache(tasks)
        cost_into = transposed(laid_out.cost)
        self.neighbours, near_costs = nearest_tasks(laid_out, cost_into, settings.neighbours)
        self.state = new_state(laid_out, cost_into, self.neighbours, seed, starts)
        self.totals = self.state.totals[0]
        self.service = float(tasks.service.sum())

        reach = float(tasks.cost[tasks.depot].mean())
        if len(tasks) > 100:  # a subproblem's table may have prohibitive costs for unknown legs
            near_costs = near_costs[near_costs < 100 * reach]
        self.scale = max(float(near_costs.mean()) if near_costs.size else 0, 1e-3 * reach, 1e-12)
        """The unit of temperature, which is based on the typical cost between near tasks."""
        self.penalty = (
            None if starts else OverloadPenalty(tasks, self.scale, reach, settings.penalty)
        )
        """If this is None, no trip is ever overloaded."""

        self._ruin = settings.rich.ruin if tasks.data.rich_rules else settings.ruin
        _copy_shared_fields(self._ruin, self.totals)
        _copy_shared_fields(settings.insertion, self.totals)
        self.totals["costly_insertion"] *= self.scale
        self.rich: RichState | None = None
        self.cost_unit = 1.0
        if tasks.data.rich_rules:
            self._set_up_rich_problem(outside)
        elif isinstance(tasks.data, ArcRouting):
            self._set_up_streets()
        self.totals["tolerance"] *= self.scale

    def _set_up_streets(self) -> None:
        self.scale *= self.settings.street_temperature_factor
        if len(self.tasks) <= self.settings.insertion.few_streets:
            self.totals["costly_insertion"] = -math.inf

    def _set_up_rich_problem(self, outside: OutsideUsage | None) -> None:
        """Add the rich arrays, and make an unserved task cost more than any day to serve it."""
        settings = self.settings.rich
        count = settings.near_neighbours if len(self.tasks) > settings.few_tasks else 0
        near = self.neighbours[:, 1 : 1 + count].copy()
        self.rich = new_rich_state(self.tasks, self.state, near, outside)
        _copy_shared_fields(settings, self.rich.scalars)
        kinds, self.cost_unit = self.rich.kinds, cost_unit(self.tasks)
        self.scale *= settings.temperature_factor * max(1, kinds["rate"].mean())
        longest = 4 * float(self.tasks.cost.max()) + self.tasks.rules.dump_cost
        day_costs = kinds["fixed"] + kinds["rate"] * (longest + self.tasks.service.max())
        self.totals["unserved_penalty"] = day_costs.max() + self.scale

    @property
    def multi_trip(self) -> bool:
        """Whether the search plans whole days. If not, each day of its plans is a single trip."""
        return bool(self.totals["multi_trip"])

    @property
    def topic(self) -> Hashable:
        """Islands may exchange plans if their tasks and their limit on trucks are the same."""
        return len(self.tasks), self.rich and self.rich.scalars["max_trucks"].item()

    def set_shift(self, shift: float) -> None:
        """Let no day be longer than this, nor than the instance allows."""
        self.totals["shift"] = min(shift, self.tasks.rules.shift) * TIME_SLACK
        if self.rich:
            set_hours(self.tasks, self.rich.kinds, shift)

    def limit_trucks(self, most: float) -> None:
        """In a rich problem, limit the number of trucks of all kinds together."""
        assert self.rich
        self.rich.scalars["max_trucks"] = most

    def limit_changes(self, most: float) -> None:
        """Let no more tasks differ from today's routes than this, nor than the instance allows."""
        assert self.rich and self.tasks.all_rules.planning
        self.rich.scalars["max_changes"] = min(most, self.tasks.all_rules.planning.max_changes)

    def set_assignment_costs(self, costs: Floats) -> None:
        """Add a cost for each task and duty, from the next `start_from` on."""
        assert self.rich
        self.rich.assignment_costs[:] = np.minimum(costs, self.totals["unserved_penalty"] / 4)

    def true_cost(self, incumbent: Incumbent) -> float:
        """Return an incumbent's cost without its assignment costs."""
        assert self.rich
        added = self.rich.assignment_costs[duties_of(incumbent.plan)].sum()
        return incumbent.cost - float(added) * self.cost_unit

    def changes_in(self, plan: Plan) -> int:
        assert self.rich
        return int(self.rich.is_change[duties_of(plan)].sum())

    def _within_changes(self, plan: Plan) -> Plan:
        """Take the last of the changed tasks out of a plan, until it keeps the limit on them."""
        assert self.rich
        tasks, duties = duties_of(plan)
        allowed = int(min(self.rich.scalars["max_changes"].item(), len(tasks)))
        excess = set(tasks[self.rich.is_change[tasks, duties]][allowed:].tolist())
        days = (
            [t._replace(visits=tuple(v for v in t.visits if v // 2 not in excess)) for t in day]
            for day in plan
        )
        return [kept for day in days if (kept := [trip for trip in day if trip.visits])]

    def raise_unserved_weights(self, enabled: bool) -> None:
        """In a rich problem, choose whether a task gains weight for as long as it is unserved.

        That helps to serve every task. Without it, the search minimises the number of unserved
        tasks, and then the cost.
        """
        assert self.rich
        self.rich.scalars["raises_weights"] = enabled

    def start_from(self, plan: Plan) -> None:
        """Make this the current plan and the incumbent, after inserting the tasks that it lacks."""
        if self.rich:
            self.state.nodes["weight"] = 1
            plan = self._within_changes(plan) if self.rich.is_change.size else plan
        annealing.read_plan(self.state, self.rich, encode(plan, len(self.tasks.tips)))

    @property
    def best(self) -> Incumbent:
        """The best plan since `start_from`."""
        plan = decode(self.state.incumbent[: self.totals["best_length"]], len(self.tasks.tips))
        return Incumbent(self.unserved, self.best_cost, plan)

    @property
    def best_cost(self) -> float:
        """The incumbent's cost, in the instance's units."""
        return (float(self.totals["best_cost"]) + self.service) * self.cost_unit

    @property
    def unserved(self) -> int:
        """The incumbent's `unserved`."""
        return int(self.totals["best_unserved"])

    @property
    def complete(self) -> bool:
        """Whether the incumbent serves every task."""
        return not self.unserved

    def current(self) -> Plan:
        """Return the annealing's current plan, which may overload some trips."""
        codes = np.empty_like(self.state.incumbent)
        return decode(codes[: annealing.write_plan(self.state, codes)], len(self.tasks.tips))

    def expected_iterations(
        self, budget: Budget, iterations: int | None, temperature: float
    ) -> float:
        """Return `iterations` if that is given, or else how many the budget's time should allow.

        The estimate is from the speed of this search so far. If it has not run yet, it first runs
        for about one slice at this temperature, which changes the current plan.
        """
        if iterations is not None:
            return iterations
        if not self._timed_seconds:
            trial, step = budget.at_most(self._slice_seconds(budget.remaining)), FIRST_SLICE
            while not trial.expired:
                self._run_slice(step, self.scale * temperature, 1.0)
                step = math.ceil(1.5 * step)
        if not self._timed_seconds:  # there was no time for even one slice
            return 0
        return self._timed_iterations / self._timed_seconds * budget.remaining

    def _slice_seconds(self, seconds: float) -> float:
        """Return how long a slice should take, in an annealing of so many seconds."""
        return min(self.settings.slice_seconds, seconds / self.settings.slices)

    def anneal(
        self,
        hot: float,
        cold: float,
        budget: Budget,
        iterations: int | None,
        after_slice: Callable[[float], bool | None] = lambda progress: None,
    ) -> None:
        """Cool geometrically from `hot` to `cold`, which are in units of `scale`.

        The cooling is spread over the iterations if they are given, and otherwise over the
        budget's time. `after_slice` is told the progress from 0 to 1, and may return True to stop.
        """
        settings, seconds = self.settings, budget.remaining
        per_task = self.expected_iterations(budget, iterations, hot) / max(1, len(self.tasks))
        repeats = per_task / self._ruin.min_seed_draws
        self.totals["seed_repeats"] = np.clip(repeats, 1, self._ruin.max_seed_repeats)
        penalty = self._penalty_for(per_task)
        cooling = 1.0 if iterations is None else (cold / hot) ** (1 / max(iterations, 1))
        done, step, progress = 0, FIRST_SLICE, 0.0
        while progress < 1 and not budget.expired:
            if iterations is not None:
                shortest, longest = settings.slice_iterations
                step = min(max(iterations // settings.slices, shortest), longest, iterations - done)
            self.totals["overload_penalty"] = penalty.value if penalty else 0
            took = self._run_slice(step, self.scale * hot * (cold / hot) ** progress, cooling)
            done, before = done + step, progress
            if iterations is None:
                progress = 1 - budget.remaining / seconds
                step = math.ceil(step * min(4, self._slice_seconds(seconds) / took))
            else:
                progress = done / iterations if iterations else 1
            if penalty:
                overloaded, trips = self.totals["overloaded"], self.totals["trips"]
                penalty.adapt(overloaded, trips, progress, max(0, progress - before))
                if penalty.has_failed(progress):
                    self._repair_overloads()
                    penalty = None
            if after_slice(progress):
                break

    def _run_slice(self, iterations: int, temperature: float, cooling: float) -> float:
        """Run the kernel, and return the seconds that it took."""
        began = time.perf_counter()
        annealing.anneal(self.state, self.rich, iterations, temperature, cooling)
        took = time.perf_counter() - began
        self.iterations += iterations
        self._timed_iterations += iterations
        self._timed_seconds += took
        return took

    def _repair_overloads(self) -> None:
        """Reinsert the tasks that overload the current plan, or go back to a better incumbent."""
        best = self.best
        self.start_from(self.current())
        if (best.unserved, best.cost) < (self.unserved, self.best_cost):
            self.start_from(best.plan)

    def _penalty_for(self, iterations_per_task: float) -> OverloadPenalty | None:
        """Return the penalty if an annealing of this length may overload trips, or else None."""
        if self.totals["overload_penalty"]:  # the last annealing may have left some overloaded
            return self.penalty
        trips = self.totals["trips"]
        if self.penalty and self.complete and self.penalty.suits(trips, iterations_per_task):
            return self.penalty
        return None


def duties_of(plan: Plan) -> tuple[Ints, Ints]:
    """Return the tasks that a plan serves, and the duty of each."""
    pairs = [(visit // 2, trip.duty) for day in plan for trip in day for visit in trip.visits]
    tasks, duties = np.array(pairs, dtype=int).reshape(-1, 2).T
    return tasks, duties


def _copy_shared_fields(settings: Any, record: Any) -> None:
    """Copy each field of a settings object into a kernel's record, if that has one of its name."""
    for name, value in vars(settings).items():
        if name in record.dtype.names:
            record[name] = value
