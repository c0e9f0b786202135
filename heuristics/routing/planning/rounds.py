"""Anneal a plan in rounds, so that it comes to keep the rules on the whole plan.

The compiled search knows only a cost for each task and duty, a limit on the changes, and a shift.
Between rounds these are set from the plan so far:

- For `territories`, the borders are fitted to the plan, and a task pays for its distance outside
  its own. The price rises while the overlap is too large, and falls while it is not. A task also
  pays a little for its distance from its territory's centre, which keeps the areas compact.
- For `max_changes`, each change has a price that rises while the limit is reached. It is a
  Lagrangian multiplier, which keeps the changes for the tasks that gain most.
- For `max_imbalance`, the shift is set a little below the longest day that the mean allows.

The answer is the cheapest plan that kept every rule at the end of some round.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from wasteopt.core.arrays import Floats, Ints
from wasteopt.core.contract import Answer, Budget
from wasteopt.core.errors import listing
from wasteopt.heuristics.routing.planning.borders import Borders
from wasteopt.heuristics.routing.search import Incumbent, Search, duties_of
from wasteopt.instances.routing.planning.current_plan import current_plan
from wasteopt.instances.routing.planning.territories import intruders
from wasteopt.instances.routing.tasks import Plan


@dataclass(frozen=True)
class _Course:
    """One annealing between two rounds: its plan, and what has been adapted to it."""

    plan: Plan
    border_weight: float
    change_price: float
    mean_day: float = math.inf
    penalised: tuple[int, float] = (0, math.inf)
    """The unserved tasks and the cost, with the assignment costs, of the last round's best plan."""
    labels: Ints | None = None
    """Each task's territory, if the plan does not yet say."""
    favoured: int | None = None
    """The duty to which the first round draws the tasks that today's routes lack."""


def _part(share: float, budget: Budget, iterations: int | None) -> tuple[Budget, int | None]:
    """Return a share of the iterations if they are counted, and otherwise of the time left."""
    return (budget, math.ceil(share * iterations)) if iterations else (budget.share(share), None)


class PlanningSearch:
    """One run of these rounds, on a search of a rich problem."""

    def __init__(self, search: Search, temperatures: tuple[float, float]) -> None:
        rules = search.tasks.all_rules
        assert rules.planning
        self.search, self.tasks, self.rules = search, search.tasks, rules.planning
        self.temperatures, self.settings = temperatures, search.settings.planning
        dates, kinds = np.divmod(
            np.arange(len(rules.days) * len(rules.truck_types)), len(rules.truck_types)
        )
        self.territory_of = dates if self.rules.territories == "days" else kinds
        """By duty."""
        self.borders = (
            Borders(self.tasks, self.territory_of.max() + 1) if self.rules.territories else None
        )
        self.allowed_unserved, self.best = search.unserved, Incumbent(search.unserved, math.inf, [])
        self.least = {"max_overlap": math.inf, "max_imbalance": math.inf}
        """The least value of each measure that any plan has had, for a message."""

    def run(self, plan: Plan, budget: Budget, iterations: int | None) -> Plan | Answer:
        """Return the best plan that keeps the rules, or else an answer that names those missed."""
        settings = self.settings
        self._consider(self.search.best, budget)
        course = _Course(
            plan, settings.border_weight, settings.change_price, self._mean_and_longest(plan)[0]
        )
        starts = self._starts(course, np.random.default_rng(budget.seed))
        share = settings.trial_share if starts else 0.0
        if starts:
            course = self._best_trial(starts, *_part(share, budget, iterations))
        rest = iterations and math.ceil((1 - share) * iterations)
        self._anneal(course, self.temperatures, settings.rounds, budget, rest)
        if self.best.cost < math.inf:
            return self.best.plan
        limits = {key: getattr(self.rules, key) for key in self.least}
        missed = [
            f"`{key}` (the least was {self.least[key]:.3g})"
            for key in limits
            if self.least[key] > limits[key]
        ]
        return Answer(
            message=f"no plan was found that keeps {listing(missed or list(limits), 2, ' and ')}"
        )

    def _starts(self, course: _Course, rng: np.random.Generator) -> list[_Course]:
        """Return the different starts that are worth a trial, if there are any.

        New territories start from random divisions of the town. Tasks that today's routes lack
        start on each duty in turn, since one more trip can cost less than several, and the
        annealing seldom gathers them by itself.
        """
        assert self.search.rich
        if self.borders and not self.rules.current:
            divisions = (self.borders.divided(rng) for _ in range(self.settings.trials))
            return [replace(course, plan=[], mean_day=math.inf, labels=own) for own in divisions]
        if not self.rules.current or self.search.rich.is_change.any(axis=1).all():
            return []
        today = current_plan(self.tasks)
        work = np.bincount(duties_of(today)[1], minlength=len(self.territory_of))
        quietest = np.argsort(work, kind="stable")[: self.settings.trials - 1].tolist()
        return [course, *(replace(course, plan=today, favoured=duty) for duty in quietest)]

    def _best_trial(self, starts: list[_Course], budget: Budget, iterations: int | None) -> _Course:
        """Anneal briefly from each start, and return the course that ends best."""
        temperatures, courses = (self.search.settings.warm, self.temperatures[1]), []
        for number, start in enumerate(starts):
            share = 1 / (len(starts) if iterations else len(starts) - number)
            effort = _part(share, budget, iterations)
            courses.append(self._anneal(start, temperatures, self.settings.trial_rounds, *effort))
        return min(courses, key=lambda course: course.penalised)

    def _anneal(
        self,
        course: _Course,
        temperatures: tuple[float, float],
        rounds: int,
        budget: Budget,
        iterations: int | None,
    ) -> _Course:
        search, levels = self.search, np.geomspace(*temperatures, rounds + 1).tolist()
        for number in range(rounds):
            if budget.expired:
                break
            search.set_assignment_costs(self._assignment_costs(course))
            slack = self.settings.imbalance_margin * self.rules.max_imbalance
            search.set_shift(course.mean_day * (1 + slack) if slack < math.inf else math.inf)
            search.start_from(course.plan)
            effort = _part(1 / (rounds if iterations else rounds - number), budget, iterations)
            search.anneal(levels[number], levels[number + 1], *effort)
            course = self._adapted(course, search.best, budget)
        return course

    def _assignment_costs(self, course: _Course) -> Floats:
        assert self.search.rich
        costs = course.change_price * self.search.rich.is_change
        if course.favoured is not None:
            is_other = np.arange(costs.shape[1]) != course.favoured
            costs += self.settings.gathering_cost * np.outer(~costs.any(axis=1), is_other)
        if self.borders:
            tasks, duties = duties_of(course.plan)
            labels = self.territory_of[duties]
            if course.labels is not None:
                tasks, labels = np.arange(len(self.tasks)), course.labels
            by_territory = course.border_weight * self.borders.distances_outside(tasks, labels)
            by_territory += self.settings.compactness * self.borders.inertia(tasks, labels)
            costs = costs + by_territory[:, self.territory_of]
        return np.asarray(self.search.scale * costs)

    def _adapted(self, course: _Course, found: Incumbent, budget: Budget) -> _Course:
        """Take note of a round's best plan, and return the course for the next round."""
        settings, search, plan = self.settings, self.search, self.search.current()
        self._consider(found, budget)
        is_complete = len(self.tasks) - len(duties_of(plan)[0]) <= self.allowed_unserved
        plan = plan if is_complete else found.plan
        mean_day = self._mean_and_longest(plan)[0]
        if found.unserved > self.allowed_unserved:  # the shift may be too short to serve all
            mean_day = max(mean_day, course.mean_day) * 1.01

        def adapted(price: float, is_too_low: bool, least: float) -> float:
            return max(price * settings.adaptation ** (1 if is_too_low else -1), least)

        return _Course(
            plan,
            adapted(
                course.border_weight,
                self._overlap(plan) > self.rules.max_overlap,
                settings.border_weight / 10,
            ),
            adapted(
                course.change_price,
                search.changes_in(plan) >= self.rules.max_changes > 0,
                settings.change_price,
            ),
            mean_day,
            (found.unserved, found.cost),
        )

    def _consider(self, found: Incumbent, budget: Budget) -> None:
        """Keep a plan if it keeps every rule, and is the best so far."""
        if found.unserved > self.allowed_unserved:
            return
        mean, longest = self._mean_and_longest(found.plan)
        measures = {
            "max_overlap": self._overlap(found.plan),
            "max_imbalance": longest / mean - 1 + 1e-6 if mean else 0,
        }
        self.least = {key: min(value, self.least[key]) for key, value in measures.items()}
        cost = self.search.true_cost(found)
        price = self.settings.change_price * self.search.scale * self.search.cost_unit
        with_changes = cost + price * self.search.changes_in(found.plan)
        is_kept = all(value <= getattr(self.rules, key) for key, value in measures.items())
        if is_kept and (found.unserved, with_changes) < (self.best.unserved, self.best.cost):
            self.best = Incumbent(found.unserved, with_changes, found.plan)
            budget.improved(cost, self.search.iterations)

    def _overlap(self, plan: Plan) -> float:
        if self.borders is None:
            return 0.0
        tasks, duties = duties_of(plan)
        labels = self.territory_of[duties]
        inside = intruders(
            self.borders.points, [tasks[labels == label] for label in np.unique(labels)]
        )
        return len(set(self.tasks.origin[list(inside)].tolist())) / len(self.tasks.data.ids)

    def _mean_and_longest(self, plan: Plan) -> tuple[float, float]:
        """Return the mean day, over all the trucks and days if their number is given."""
        if self.rules.max_imbalance == math.inf or not plan:
            return 0.0, 0.0
        lengths = [times.end - times.start for times in map(self.tasks.timetable, plan)]
        trucks = self.tasks.rules.trucks
        return sum(lengths) / (
            trucks * len(self.tasks.all_rules.days) if trucks else len(plan)
        ), max(lengths)
