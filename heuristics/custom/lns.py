"""Adaptive large neighbourhood search (LNS) for a mixed-integer program.

First solutions come from Feasibility Jump and from LP diving. Each later step makes one move, which
a bandit chooses by what each move has lately gained:

- `jump` runs Feasibility Jump on from the solution.
- `flip` changes one or two integer variables at a time, and solves the LP again.
- The others fix most variables, and solve the sub-MIP that remains. `neighbourhoods` says which
  variables each leaves free. `jump_guided` frees those that a short Feasibility Jump changes.

While a solution violates rows, the sub-MIPs minimise the violation instead of the cost. On a
nonlinear model, `nonlinear.points` puts local solves in the place of the LPs.
"""

import math
from collections.abc import Callable
from contextlib import nullcontext
from functools import cache, cached_property, partial

import numpy as np
from scipy.sparse import csr_array

from wasteopt.core.arrays import Flags, Floats
from wasteopt.core.contract import Budget
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.request import Request
from wasteopt.exact.subproblems.relaxation import LpSolution, Relaxation, Resolvable
from wasteopt.exact.subproblems.sub_mip import steering_solve
from wasteopt.heuristics.custom.bandit import Bandit
from wasteopt.heuristics.custom.diving import Diver, DiveRule
from wasteopt.heuristics.custom.feasibility_jump import FeasibilityJump
from wasteopt.heuristics.custom.flip_search import FlipSearch
from wasteopt.heuristics.custom.matrix import Matrix
from wasteopt.heuristics.custom.move_budget import MoveBudget
from wasteopt.heuristics.custom.neighbourhood_sizes import NeighbourhoodSizes
from wasteopt.heuristics.custom.neighbourhoods import Neighbourhoods
from wasteopt.heuristics.custom.params import DEFAULTS, BudgetParams, LnsParams
from wasteopt.heuristics.custom.points import Point, Points, best_of

NEED_THE_LP = ("rins", "reduced_cost")
ONLY_WITHOUT_THE_LP = ("gins",)
NEED_A_FEASIBLE_POINT = ("flip", "jump_guided")
NEED_DISJUNCTIONS = ("time_window",)
NEED_CONTINUOUS_COLUMNS = ("flip", "gins_all")


class Lns:
    """The moves on one form, with what has been learnt about them."""

    def __init__(
        self, points: Points, move_budget: MoveBudget, params: LnsParams = DEFAULTS
    ) -> None:
        self.points, self.move_budget, self.params = points, move_budget, params
        form = self.form = points.form
        self.rng, self.matrix = points.rng, Matrix.of(form)
        relaxation = points.root_relaxation()
        self.can_dive = params.dives
        self.lp_solution = self._root_solution(relaxation) if params.use_lp else None
        self.exhausted = False
        """Whether a neighbourhood that was the whole model has been solved."""
        self._diver = Diver(self.matrix, relaxation, self.rng)
        self._jump = FeasibilityJump(self.form, self.rng, params.jump)
        self._jump_score = math.inf, math.inf
        """The score of the point that Feasibility Jump last started from, or reached."""
        self._neighbourhoods = Neighbourhoods(self.form, self.matrix, self.lp_solution, self.rng)
        unfit: tuple[str, ...] = NEED_THE_LP if self.lp_solution is None else ONLY_WITHOUT_THE_LP
        if form.continuous.mean() < params.continuous_share and not points.is_nonlinear:
            unfit += NEED_CONTINUOUS_COLUMNS
        if self._neighbourhoods.disjunctive_rows.sum() < form.integer.sum() / 2:
            unfit += NEED_DISJUNCTIONS
        self.can_dive &= self.lp_solution is not None
        self.moves = [name for name in params.moves if name not in unfit] + [*points.own_moves]
        self._bandits = {True: Bandit(params.bandit), False: Bandit(params.bandit)}
        self._sizes = NeighbourhoodSizes(form, params)

    def _root_solution(self, relaxation: Resolvable) -> LpSolution | None:
        """Solve the LP relaxation by the simplex method, or failing that by interior points.

        The second is several times faster on degenerate models, such as set partitioning. A dive
        is then out of reach, as each of its steps needs the simplex method.
        """
        form, allowed = self.form, self.move_budget.share(self.params.simplex_share)
        solution = relaxation.solve(form.lower, form.upper, allowed)
        if solution is None and allowed.expired and isinstance(relaxation, Relaxation):
            self.can_dive = False
            allowed = self.move_budget.share(self.params.interior_point_share)
            return relaxation.solve_by_interior_points(allowed)
        return solution

    @property
    def incumbent(self) -> Point:
        """The best point that any move has made. It may still violate rows."""
        assert self.points.incumbent is not None
        return self.points.incumbent

    @cached_property
    def _flip_search(self) -> FlipSearch:
        seed = self.move_budget.budget.seed
        return FlipSearch(self.form, self.matrix, self.points.fixed_relaxation(), seed)

    @property
    def _jump_work(self) -> int:
        return self.move_budget.jump_work(self._jump.rate)

    def construct(self) -> Point:
        """Run Feasibility Jump from zero, dive twice, and return the incumbent."""
        if not self.params.constructs and self.points.incumbent and not self.incumbent.violation:
            return self.incumbent
        self.jump_from(np.clip(0, self.form.lower, self.form.upper))
        for threshold in (0, 0.5) if self.can_dive else ():
            self.dive(8, noise=0, threshold=threshold)
        return self.incumbent

    def jump_from(self, values: Floats, moves: int = 10) -> Point:
        """Run Feasibility Jump while it makes progress, for the time of so many moves at most."""
        if "jump" not in self.moves:
            return self._completed(values)
        if self.points.is_nonlinear:  # it would go on gaining in what is only an approximation
            moves = 1
        self._jump.start(values)
        work = self._jump_work
        self._jump.run(moves * work, self.move_budget.for_moves(moves), patience=work // 2)
        found = self._completed(self._jump.best)
        self._jump_score = found.score
        return found

    def dive(self, moves: int, noise: float, threshold: float | None = None) -> Point:
        """Dive from the LP's optimum in the time of so many moves, and repair what is violated."""
        assert self.lp_solution is not None
        threshold = self.rng.choice((0, 0.5)) if threshold is None else threshold
        rule = DiveRule(threshold, noise, timed=not self.move_budget.counted)
        allowed = self.move_budget.for_moves(moves)
        root = self.points.pool_start(self.lp_solution, allowed) if noise else self.lp_solution
        found = self._completed(self._diver.dive(root, rule, allowed))
        return best_of(found, self.jump_from(found.values, moves)) if found.violation else found

    def ask_backend(self, share: float) -> None:
        """Have the back end seek a first solution of the whole form, by its own heuristics."""
        options = {"mip_max_improving_sols": 1} | self.move_budget.highs_options
        request = Request(self.move_budget.share(share), self.points.backend, options)
        outcome = steering_solve(self.points.whole_mip(), request)
        self.exhausted |= outcome.status == "infeasible" and self.points.is_exact
        if outcome.values is not None:
            self._completed(outcome.values[: len(self.form.lower)])

    def cross(self, crossover: str, point: Point, others: Floats) -> Point:
        """Cross a point with other parents, one in each row, by solving a sub-MIP.

        The variables on which the parents agree are fixed, as far as the sub-MIP's size requires.
        """
        neighbourhood = partial(getattr(self._neighbourhoods, crossover), point.values, others)
        return self._solve_neighbourhood(crossover, point, neighbourhood)

    def combine(self, base: Point, first: Point, second: Point) -> Point:
        """Make both of the changes that led from the base to these two points.

        Two islands that improve one incumbent at the same time often change different parts of it.
        """
        point = self.points.rate(first.values + second.values - base.values)
        if point.violation and point.cost < self.incumbent.cost:
            return self.points.with_best_continuous(point, self.move_budget.for_moves(1))
        return point

    def bandit(self, point: Point) -> Bandit:
        """Return the bandit that selects moves from this point.

        Infeasible and feasible points have separate ones, as different moves pay in each phase.
        """
        return self._bandits[bool(point.violation)]

    def moves_for(self, point: Point) -> list[str]:
        """Return the moves that can start from this point."""
        barred = NEED_A_FEASIBLE_POINT if point.violation else ()
        return [name for name in self.moves if name not in barred]

    def step(self, point: Point) -> Point:
        """Make one move. The point that it returns is no worse, unless this one violates rows."""
        bandit, began = self.bandit(point), self.move_budget.budget.elapsed
        name = bandit.choose(self.moves_for(point))
        with self.move_budget.at_shortest() if name in self.points.brief_moves else nullcontext():
            found = self._move_without_sub_mip(name, point)
            guide = self._end_of_short_jump(point) if name == "jump_guided" else None
        if guide is not None:
            neighbourhood = partial(self._neighbourhoods.crossover, point.values, guide)
            found = self._solve_neighbourhood(name, point, neighbourhood)
        elif found is None:
            neighbourhood = partial(getattr(self._neighbourhoods, name), point.values)
            found = self._solve_neighbourhood(name, point, neighbourhood)
        bandit.record(name, found.gain_over(point), self.move_budget.effort_since(began))
        return found

    def _move_without_sub_mip(self, name: str, point: Point) -> Point | None:
        """Make the move of this name, unless it is a neighbourhood for a sub-MIP."""
        if name == "jump":
            return best_of(self._continue_jump(point), point)
        if name == "flip":
            values = self._flip_search.descend(point.values, self.move_budget)
            return best_of(self.points.rate(values), point)
        if name in self.points.own_moves:
            return best_of(self.points.own_moves[name](point), point)
        return None

    def _end_of_short_jump(self, point: Point) -> Floats:
        """Return where a short Feasibility Jump ends: cheaper than the point, but not feasible."""
        if point.score != self._jump_score:
            self._jump.start(point.values)
            self._jump_score = point.score
        work = self._jump_work // self.params.guiding_jump_fraction
        self._jump.run(work, self.move_budget.for_moves(1))
        return self._jump.current

    def _continue_jump(self, point: Point) -> Point:
        """Go on with the learnt weights, unless another move has since changed the point."""
        if point.score != self._jump_score:
            return self.jump_from(point.values)
        self._jump.run(self._jump_work, self.move_budget.for_sub_mip())
        found = self.points.rate(self._jump.best)
        if found.gain_over(point):
            found = self.points.with_best_continuous(found, self.move_budget.share(0.1))
        self._jump_score = min(found.score, point.score)
        return found

    def _completed(self, values: Floats) -> Point:
        """Rate these values, with the continuous columns solved for."""
        point = self.points.rate(values)
        return self.points.with_best_continuous(point, self.move_budget.share(0.1))

    def _solve_neighbourhood(
        self, name: str, point: Point, neighbourhood: Callable[[float], Flags]
    ) -> Point:
        """Solve a sub-MIP, and size the next one of its kind to take the time of one move.

        `neighbourhood` takes a share of the columns, and says which are free.
        """
        name = self.points.choose_view() or name
        free = neighbourhood(self._sizes.of(name))
        move_budget, began = self.move_budget, self.move_budget.budget.elapsed
        found, finished = self.points.solve_sub_mip(
            point, free, move_budget.for_sub_mip(), move_budget.highs_options
        )
        self._sizes.adapt(name, move_budget.seconds / move_budget.effort_since(began, finished))
        # Rows that cannot be repaired with every column free show the model to be infeasible.
        is_settled = finished and free.all() and self.points.is_exact
        self.exhausted |= bool(is_settled and (found.violation or not point.violation))
        if not point.violation:
            return best_of(found, point)
        if found.violation:
            return found
        return self.points.with_best_continuous(found, move_budget.share(0.1))


@cache
def warm_up() -> None:
    """Compile the kernels, on a knapsack of three items."""
    knapsack = LinearForm(
        variables=(),
        lower=np.zeros(3),
        upper=np.ones(3),
        integer=np.ones(3, dtype=bool),
        constraints=(),
        matrix=csr_array([[2.0, 3.0, 4.0]]),
        row_lower=np.array([-np.inf]),
        row_upper=np.array([6.0]),
        bound_error=np.zeros(1),
        costs=np.array([[-3.0, -4.0, -5.0]]),
        offsets=np.zeros(1),
        signs=np.ones(1),
    )
    search = Lns(Points(knapsack, 1), MoveBudget(Budget(), True, BudgetParams(shortest=1e-5)))
    search.dive(1, noise=0)
    search.jump_from(np.zeros(3))
