"""The phases of a search of a rich vehicle routing problem, which all the route searches share.

With time windows or a limited fleet, it can be hard to serve every task at all. So:

1. Find the unserviceable tasks, which no truck can serve even alone.
2. Search for a plan that serves all the others.
3. If none is found, relax each rule in turn, to tell the user which ones are in the way.
4. With `fewest_trucks`, remove one truck at a time for as long as a plan is found.
5. Let the calling solver minimise the cost.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wasteopt.core.contract import Answer, Budget
from wasteopt.heuristics.routing.decomposition.city import search_for
from wasteopt.heuristics.routing.fleet_size import pack_into_days
from wasteopt.heuristics.routing.search import Incumbent, Search
from wasteopt.heuristics.routing.settings import SearchSettings
from wasteopt.instances.routing.infeasibility import relaxations, unserviceable
from wasteopt.instances.routing.planning.current_plan import current_plan
from wasteopt.instances.routing.tasks import Plan, Tasks


class RichDriver:
    """One run of these phases on one instance.

    If a partial plan is allowed, `tasks` does not include the unserviceable ones.
    """

    def __init__(
        self, tasks: Tasks, budget: Budget, iterations: int | None, settings: SearchSettings
    ) -> None:
        self.settings = settings
        self.tasks, self.budget, self.iterations = tasks, budget, iterations
        self.search = search_for(tasks, budget, iterations, settings)
        self.search.start_from(current_plan(tasks))
        self.plan = self.search.best.plan
        self.unserviceable: dict[str, str] = {}
        """The ids of the stops or streets that no plan can serve, each with the reason."""
        self.blocking_rules: list[str] = []
        """The rules that, if any one of them were relaxed, would let every task be served."""
        if not self.search.complete:
            self._find_unserviceable()

    def solve(self, optimise: Callable[[Any, Plan, Budget], Answer | Plan]) -> Answer:
        """Run phases 2 to 5, and return the answer.

        `optimise` is phase 5. It is given the search, the plan so far and the budget, and returns
        either a plan or a finished answer.
        """
        rich_rules, search = self.tasks.all_rules, self.search
        if self.unserviceable and not rich_rules.partial:
            return unserviceable.no_plan(self.tasks, self.unserviceable, proved=True)
        if not len(self.tasks):
            return unserviceable.partial_plan(self.tasks, [], self.unserviceable)
        incumbent = self._serve_tasks(
            self.plan, 0, self.budget, self.settings.rich.feasibility_share
        )
        if incumbent.unserved:
            self.blocking_rules = self._find_blocking_rules(incumbent.plan)
            if not rich_rules.partial:
                incumbent = self._serve_tasks(incumbent.plan, 0, self.budget, 1)
        if incumbent.unserved and not rich_rules.partial:
            return self.answer(incumbent.plan)
        if rich_rules.fewest_trucks:
            incumbent = self._minimise_fleet(incumbent)
        search.raise_unserved_weights(not incumbent.unserved)
        best = optimise(search, incumbent.plan, self.budget)
        if isinstance(best, Answer):
            return best
        return replace(self.answer(best), evaluations=search.iterations)

    def answer(self, plan: Plan) -> Answer:
        """Return the answer for a plan, with the reason for each task that it leaves unserved."""
        reasons = self.unserviceable | unserviceable.crowded_out(
            self.tasks, plan, self.blocking_rules
        )
        if reasons and not self.tasks.all_rules.partial:
            return unserviceable.no_plan(self.tasks, reasons, proved=False)
        rules = self.tasks.rules
        if (
            self.tasks.all_rules.named == ("uncertain",)
            and rules.assigns_trucks
            and rules.tips_at_depot
        ):
            plan = pack_into_days(self.tasks, plan) or plan  # as for certain demands
        return unserviceable.partial_plan(self.tasks, plan, reasons)

    def _find_unserviceable(self) -> None:
        """Find the unserviceable tasks, and drop them if a partial plan is allowed.

        Only the tasks that stay unserved even with unlimited trucks need to be tested.
        """
        plan = self.plan
        if self.tasks.tabled:
            plan = self._search_of(relaxations.without_limits(self.tasks, "count"), plan).best.plan
        suspects = unserviceable.left_out(self.tasks, plan)
        if not self.tasks.tabled:
            suspects = suspects[: self.settings.rich.max_suspects]
        self.unserviceable = unserviceable.find(self.tasks, suspects)
        if self.unserviceable and self.tasks.all_rules.partial:
            self.tasks, self.plan = unserviceable.without(self.tasks, self.unserviceable), []
            if len(self.tasks):
                self.search = search_for(self.tasks, self.budget, self.iterations, self.settings)

    def _search_of(self, relaxed: Tasks, plan: Plan) -> Search:
        """Return a search of the tasks with a rule relaxed, which starts from this plan."""
        search = Search(relaxed, self.budget.seed, self.settings)
        search.start_from(relaxations.carried_over(plan, self.tasks, relaxed))
        return search

    def _serve_tasks(self, plan: Plan, target: int, budget: Budget, share: float) -> Incumbent:
        """Search until at most `target` tasks are unserved, or this share of effort is spent."""
        search, iterations = self.search, self.iterations and math.ceil(share * self.iterations)
        search.start_from(plan)
        if search.unserved > target:
            budget = budget if iterations else budget.share(share)
            hot, warm = self.settings.hot, self.settings.warm
            search.anneal(hot, warm, budget, iterations, lambda _: search.unserved <= target)
        return search.best

    def _minimise_fleet(self, incumbent: Incumbent) -> Incumbent:
        """Remove the truck with the fewest tasks, for as long as the others can take its work."""
        share = self.settings.rich.fleet_minimisation_share
        budget = self.budget if self.iterations else self.budget.share(share)
        while (trucks := self.tasks.trucks_in(incumbent.plan)) > 1 and not budget.expired:
            self.search.limit_trucks(trucks - 1)
            busiest_first = sorted(
                incumbent.plan, key=lambda day: -sum(len(trip.visits) for trip in day)
            )
            fewer = self._serve_tasks(
                busiest_first, incumbent.unserved, budget, share if self.iterations else 1
            )
            if fewer.unserved > incumbent.unserved:
                break
            incumbent = fewer
        self.search.limit_trucks(self.tasks.trucks_in(incumbent.plan))
        return incumbent

    def _find_blocking_rules(self, plan: Plan) -> list[str]:
        """Relax each rule in turn, and return those without which every task is served."""
        if not self.tasks.tabled:
            return []
        share = self.settings.rich.diagnosis_share
        budget = self.budget if self.iterations else self.budget.share(share)
        trials, blocking_rules = list(relaxations.each_relaxation(self.tasks)), []
        for number, (rule, relaxed) in enumerate(trials):
            trial_budget = budget if self.iterations else budget.share(1 / (len(trials) - number))
            if trial_budget.expired:
                continue
            if _serves_all(self._search_of(relaxed, plan), trial_budget):
                blocking_rules.append(rule)
        return blocking_rules


def _serves_all(search: Search, budget: Budget) -> bool:
    """Return whether a short search finds a plan that serves every task."""
    if not search.complete:
        warm, iterations = search.settings.warm, search.settings.rich.diagnosis_iterations
        search.anneal(warm, warm, budget, iterations, lambda _: search.complete)
    return search.complete
