"""LP diving: from the optimum of the relaxation to whole values.

A dive rounds the least fractional columns, propagates the new bounds, and solves the LP again,
until no column is fractional (fractional diving; Berthold, "Primal heuristics for mixed integer
programs"). It backtracks by one step at most, and need not end in a feasible point.
"""

from dataclasses import dataclass

import numpy as np

from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.contract import Budget
from wasteopt.exact.subproblems.relaxation import LpSolution, Resolvable
from wasteopt.heuristics.custom.matrix import Matrix
from wasteopt.heuristics.custom.propagation import Domains, fix_in_turn, narrow

WHOLE = 1e-6
MOST_DEAD_ENDS = 10
"""A dive gives up after so many infeasible LPs, for each column of its batch."""
MOST_STEPS, COUNTED_STEPS = 100, 30


@dataclass(frozen=True)
class DiveRule:
    """How a dive rounds."""

    threshold: float
    """A fraction above this is rounded up. At 0 all are, which decides choice rows soonest."""
    noise: float
    """How much randomness there is in the order of the columns."""
    timed: bool = True
    """Whether to round as many columns at a time as it takes to end within the budget."""


class Diver:
    """Dives in one form."""

    def __init__(self, matrix: Matrix, relaxation: Resolvable, rng: np.random.Generator) -> None:
        self.matrix, self.relaxation, self.rng = matrix, relaxation, rng
        self.integers = np.flatnonzero(matrix.variables["integer"])
        self._root = Domains.of(matrix)

    def dive(self, lp_solution: LpSolution, rule: DiveRule, budget: Budget) -> Floats:
        """Return whole values. Once the time or the LP fails, the rest is rounded without an LP."""
        domains, values, dead_ends, batch = self._root, lp_solution.values, 0, 1
        while len(fractional := self._fractional(values)) and not budget.expired:
            began = budget.elapsed
            chosen, upwards = self._least_fractional_first(fractional, values, rule)
            chosen, upwards = chosen[:batch], upwards[:batch]
            narrowed = self._bounded(domains, chosen, upwards, values)
            solved = self._solved(narrowed, values, budget)
            if solved is None and not budget.expired:  # try the first alone, or the other way
                dead_ends += 1
                narrowed = self._bounded(domains, chosen[:1], upwards ^ (len(chosen) == 1), values)
                solved = self._solved(narrowed, values, budget)
            if solved is None or dead_ends > MOST_DEAD_ENDS * batch:
                break
            domains, values = narrowed, solved.values
            affordable = min(budget.remaining / (budget.elapsed - began), MOST_STEPS)
            batch = 1 + int(
                len(fractional) / (1 + 0.7 * (affordable if rule.timed else COUNTED_STEPS))
            )
        return self._rounded(values, domains.copy())

    def _rounded(self, targets: Floats, domains: Domains) -> Floats:
        """Fix and propagate the integer columns, those nearest below a whole value first."""
        part = targets[self.integers]
        fractionality = (
            np.ceil(part - WHOLE) - part + (abs(part) < WHOLE) + 0.1 * self.rng.random(len(part))
        )
        fix_in_turn(self.matrix, domains, self.integers[np.argsort(fractionality)], targets)
        return np.asarray(np.clip(targets, domains.lower, domains.upper))

    def _fractional(self, values: Floats) -> Ints:
        part = values[self.integers]
        return np.asarray(self.integers[abs(part - part.round()) > WHOLE])

    def _least_fractional_first(
        self, columns: Ints, values: Floats, rule: DiveRule
    ) -> tuple[Ints, Flags]:
        """Return these columns in the order in which to round them, and whether each goes up."""
        fractions = values[columns] % 1
        upwards = fractions > rule.threshold
        fractionality = np.where(upwards, 1 - fractions, fractions)
        order = np.argsort(fractionality + rule.noise * self.rng.random(len(columns)))
        return columns[order], upwards[order]

    def _bounded(self, domains: Domains, columns: Ints, upwards: Flags, values: Floats) -> Domains:
        """Return new domains with each column rounded, the other way if propagation fails."""
        domains = domains.copy()
        for column, up in zip(columns.tolist(), upwards.tolist()):
            lower, upper, value = domains.lower[column], domains.upper[column], values[column]
            if lower < value < upper:
                branches = (lower, np.floor(value)), (np.ceil(value), upper)
                if not narrow(self.matrix, domains, column, *branches[up], False):
                    narrow(self.matrix, domains, column, *branches[not up], True)
        return domains

    def _solved(self, domains: Domains, last: Floats, budget: Budget) -> LpSolution | None:
        """Solve the LP within the integer columns' domains."""
        variables = self.matrix.variables
        lower = np.where(
            variables["integer"] & (domains.lower > self._root.lower),
            domains.lower,
            variables["lower"],
        )
        upper = np.where(
            variables["integer"] & (domains.upper < self._root.upper),
            domains.upper,
            variables["upper"],
        )
        return self.relaxation.solve(lower, upper, budget, start=last)
