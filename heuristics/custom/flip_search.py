"""A 1-flip and swap local search over the integer columns, which solves the LP for each move.

It suits fixed-charge models, where opening or closing a link pays only once the flows have been
rerouted. Reduced costs rule out most moves without a solve.
"""

import random

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.subproblems.relaxation import LpSolution, Resolvable
from wasteopt.heuristics.custom.matrix import Matrix
from wasteopt.heuristics.custom.move_budget import MoveBudget

Change = frozenset[tuple[int, int]]
"""One column or two, each with its step of +1 or −1."""
MOST_HOPS = 20
"""The longest random walk in the constraint graph that looks for a column to swap with."""


class FlipSearch:
    """The search on one form. It remembers the changes that have failed, for a while."""

    def __init__(self, form: LinearForm, matrix: Matrix, lp: Resolvable, seed: int) -> None:
        self.form, self.matrix, self.random = form, matrix, random.Random(seed)
        self.integers = np.flatnonzero(form.integer)
        self._lp = lp
        self._tabu: set[Change] = set()

    def descend(self, values: Floats, move_budget: MoveBudget) -> Floats:
        """Starting from feasible values, keep each random change that costs no more."""
        form, budget = self.form, move_budget.for_sub_mip()
        lower, upper = (np.where(form.integer, values, side) for side in (form.lower, form.upper))
        lp_solution = self._lp.solve(lower, upper, move_budget.share(0.1), start=values)
        if lp_solution is None:
            return values
        for _ in range(move_budget.flips):
            if budget.expired:
                break
            change = self._random_change(lower)
            if not self._may_improve(change, lower, lp_solution):
                continue
            columns, steps = map(list, zip(*change))
            lower[columns] = upper[columns] = lower[columns] + steps
            cutoff = lp_solution.cost + 1e-9 * abs(lp_solution.cost)
            if found := self._lp.solve(lower, upper, budget, cutoff, lp_solution.values):
                lp_solution = found
            else:
                lower[columns] = upper[columns] = lower[columns] - steps
                if len(self._tabu) > 3 * len(self.integers):  # by now the solution has moved on
                    self._tabu.clear()
                self._tabu.add(change)
        return lp_solution.values

    def _may_improve(self, change: Change, values: Floats, lp_solution: LpSolution) -> bool:
        """Say whether a change is possible, is not tabu, and is not ruled out by reduced costs."""
        least = sum(lp_solution.reduced_costs[column] * step for column, step in change)
        possible = all(self._can_step(column, step, values) for column, step in change)
        return possible and least <= 1e-9 and change not in self._tabu

    def _can_step(self, column: int, step: int, values: Floats) -> bool:
        return bool(self.form.lower[column] <= values[column] + step <= self.form.upper[column])

    def _random_change(self, values: Floats) -> Change:
        """Draw a change. Most often it lowers a column that is above its lower bound."""
        draw, integers = self.random, self.integers
        used = integers[values[integers] > self.form.lower[integers]]
        lowering = len(used) > 0 and draw.random() < 0.7
        column = int(draw.choice(used if lowering else integers))
        step = -1 if lowering or not self._can_step(column, 1, values) else 1
        other = self._neighbour(column, -step, values) if draw.random() < 0.5 else None
        return frozenset([(column, step)] if other is None else [(column, step), (other, -step)])

    def _neighbour(self, column: int, step: int, values: Floats) -> int | None:
        """Return an integer column that is declared beside this one, or is near it in the rows."""
        matrix, draw, reached = self.matrix, self.random, column
        if draw.random() < 0.3 and len(self.integers) > 1:
            place = np.searchsorted(self.integers, column) + draw.choice((-1, 1))
            return int(self.integers[place % len(self.integers)])
        for _ in range(
            MOST_HOPS if matrix.column_starts[reached] < matrix.column_starts[reached + 1] else 0
        ):
            row = matrix.rows[
                draw.randrange(matrix.column_starts[reached], matrix.column_starts[reached + 1])
            ]
            reached = int(
                matrix.columns[draw.randrange(matrix.row_starts[row], matrix.row_starts[row + 1])]
            )
            if (
                reached != column
                and self.form.integer[reached]
                and self._can_step(reached, step, values)
            ):
                return reached
        return None
