"""Routing as set partitioning, for stops and streets alike.

minimise   Σ trip_cost[r] make[r]
such that  every task is in exactly one trip that is made,
           and the number of trips is between what the load needs and max_trips.

A task may be missed at a price above any real plan's cost, so that a model over only some of the
trips is always feasible and has prices to choose further trips by.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from wasteopt.exact import highs
from wasteopt.exact.highs import Outcome
from wasteopt.exact.linear import by_index, compile_model, instantiate
from wasteopt.exact.optimum import HIGHS, solve_form
from wasteopt.instances.arrays import Floats, Ints
from wasteopt.instances.contract import Budget
from wasteopt.instances.routing.tasks import Tasks

model = pyo.AbstractModel("partition")
model.tasks = pyo.Set()
model.trips = pyo.Set()
model.trips_with = pyo.Set(model.tasks)

model.trip_cost = pyo.Param(model.trips)
model.penalty = pyo.Param()
model.fewest = pyo.Param()
model.most = pyo.Param()

model.make = pyo.Var(model.trips, domain=pyo.NonNegativeIntegers)
model.miss = pyo.Var(model.tasks, domain=pyo.NonNegativeIntegers)


def cost(m: Any) -> Any:
    return pyo.sum_product(m.trip_cost, m.make) + m.penalty * pyo.sum_product(m.miss)


def served_once(m: Any, task: int) -> Any:
    return pyo.quicksum(m.make[r] for r in m.trips_with[task]) + m.miss[task] == 1


def enough_trips(m: Any) -> Any:
    return pyo.sum_product(m.make) + pyo.sum_product(m.miss) >= m.fewest


model.cost = pyo.Objective(rule=cost)
model.served_once = pyo.Constraint(model.tasks, rule=served_once)
model.enough_trips = pyo.Constraint(rule=enough_trips)
model.trip_count = pyo.Constraint(rule=lambda m: pyo.sum_product(m.make) <= m.most)

PRICED_AT_ONCE = 300
FIRST_TRIPS = 1000
MOST_TRIPS = 200_000


class Partition:
    """Chooses among trips. `cover` has a row of tasks for each, and some `cost` must be finite."""

    def __init__(self, tasks: Tasks, cover: Any, cost: Floats, backend: str = HIGHS) -> None:
        self.tasks, self.cover, self.cost, self.backend = tasks, cover, cost, backend
        self.penalty = float(cost[np.isfinite(cost)].max()) * len(tasks) + 1

    def build(self, chosen: Ints) -> Any:
        by_task = self.cover[chosen].T.tocsr()
        return instantiate(
            model,
            tasks=range(len(self.tasks)),
            trips=range(len(chosen)),
            trips_with=dict(
                enumerate(p.tolist() for p in np.split(by_task.indices, by_task.indptr[1:-1]))
            ),
            trip_cost=by_index(self.cost[chosen]),
            penalty=self.penalty,
            fewest=self.tasks.fewest_trips,
            most=self.tasks.rules.max_trips or len(self.tasks),
        )

    def price(self, budget: Budget, chosen: Ints) -> tuple[float, Floats] | None:
        """The LP's bound over all the trips, and their reduced costs, by column generation."""
        while not budget.expired:
            relaxed = solve_form(compile_model(self.build(chosen)).relaxed(), budget)
            if relaxed.duals is None:
                break
            reduced = self.cost - self.cover @ relaxed.duals[:-2] - relaxed.duals[-2:].sum()
            best = np.argsort(reduced)[: max(PRICED_AT_ONCE, len(chosen) // 2)]
            fresh = np.setdiff1d(
                best[reduced[best] < -1e-9 * self.penalty / len(self.tasks)], chosen
            )
            if not len(fresh):
                return relaxed.objective + len(self.tasks) * min(0, reduced.min()), reduced
            chosen = np.concatenate([chosen, fresh])
        return None

    def solve_among(
        self, chosen: Ints, best: Ints, budget: Budget, options: dict[str, Any] | None = None
    ) -> tuple[Outcome, Ints]:
        """The best of these trips, starting from those in `best`; none if tasks are missed."""
        if options is None:
            options = {}
        chosen = np.union1d(chosen, best)
        made = np.append(np.isin(chosen, best), np.zeros(len(self.tasks))).astype(float)
        start = made if len(best) else None
        form = compile_model(self.build(chosen))
        outcome = solve_form(form, budget.untraced(), self.backend, highs.LEAN | options, start)
        if outcome.values is None or outcome.values[len(chosen) :].any():
            return outcome, best
        return outcome, chosen[outcome.values[: len(chosen)] > 0.5]

    def solve(self, budget: Budget) -> tuple[Ints, float]:
        """The best trips, and a bound. No trip whose reduced cost passes the gap is in them."""
        best: Ints = np.zeros(0, dtype=int)
        usable = np.flatnonzero(np.isfinite(self.cost))
        if not (priced := self.price(budget, usable[: len(self.tasks)])):
            return best, -np.inf
        floor, reduced = priced
        order = usable[np.argsort(reduced[usable], kind="stable")]
        count, bound = FIRST_TRIPS, floor
        while not budget.expired:
            outcome, best = self.solve_among(order[:count], best, budget)
            excluded = floor + reduced[order[count]] if count < len(order) else np.inf
            bound = max(bound, min(outcome.bound, excluded))
            value = self.cost[best].sum() if len(best) else np.inf
            if len(best):
                budget.found(value)
            if (
                outcome.status != "optimal"
                or min(value, self.penalty) <= excluded
                or count >= MOST_TRIPS
            ):
                break
            needed = int(np.searchsorted(reduced[order], value - floor, side="right"))
            count = min(max(needed, count + 1), 6 * count, MOST_TRIPS)
        return best, bound
