"""Turn disjunctions into rows, by the big-M reformulation of generalised disjunctive programming.

Each disjunct has a binary indicator y. Its row g(x) <= b becomes g(x) <= b + M (1 - y), where M is
the most by which the row can be missed within the variables' bounds (Raman and Grossmann,
"Modelling and computational techniques for logic based integer programming").

Pyomo's own transformation leaves a function such as a root in the row when its disjunct is off,
which still restricts x to the function's domain. Here its argument is switched to a harmless
constant instead.
"""

import math
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from wasteopt.core.algebra import intervals
from wasteopt.core.algebra.formulas import Formula, Polynomial, applied, fold
from wasteopt.core.algebra.intervals import Interval
from wasteopt.core.contract import Budget
from wasteopt.core.errors import InputError, reject
from wasteopt.exact.custom.additions import Additions
from wasteopt.exact.custom.logic import LOGIC
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.implied_bounds import with_implied_bounds
from wasteopt.instances.custom.statement import Statement, guard_of

LOWER, UPPER = 0, 1
LARGEST_NONLINEAR_M = 1e6
"""A nonlinear term that can grow beyond this is multiplied by the indicator, and needs no M."""
SAFE_AT_ZERO = ("tan", "asin", "acos", "atanh")
"""These functions are certainly defined at zero. The others are at one."""


class BigM:
    """Reformulates the disjunctions of one statement, and gives the result as `form`.

    `names` are the user's own disjunctions. `cutoff` is the cost of a known solution: no better one
    is lost by the bounds that it implies, and they may give an M where there was none.
    """

    def __init__(
        self, statement: Statement, names: Collection[str], budget: Budget, cutoff: float = math.inf
    ) -> None:
        self._statement, self._names = statement, names
        self._stated = LinearForm.of(statement.program)
        self._column_of = {id(variable): c for c, variable in enumerate(statement.variables)}
        self.caveat = ""
        """Why the form may lack solutions of the model: it rests on an M that the user gave."""
        self._require_whole()
        self._additions = Additions(self._unconditional(budget, cutoff))
        for name, disjunction in statement.disjunctions.items():
            self._add_choice(name, disjunction)
        for row, disjunct in statement.guards.items():
            self._add_conditional(row, disjunct)
        self.form = self._additions.applied()

    def _require_whole(self) -> None:
        statement = self._statement
        loose = [d for d in statement.guards.values() if id(d) not in statement.disjunction_of]
        reject(
            f"{name} is in no active disjunction, so it cannot be made into rows"
            for name in dict.fromkeys(map(str, loose))
        )
        reject(
            f"{disjunct} is deactivated, but its indicator_var is not fixed to False"
            for disjunction in statement.disjunctions.values()
            for disjunct in disjunction.disjuncts
            if not disjunct.active and self._stated.upper[self._indicator(disjunct)]
        )

    def _unconditional(self, budget: Budget, cutoff: float) -> LinearForm:
        """Return the rows outside all disjuncts, with the bounds that they imply for the others."""
        form, guarded = self._stated, np.array(list(self._statement.guards), dtype=int)
        others = form.only_rows(np.setdiff1d(np.arange(len(form.row_lower)), guarded))
        implying = others
        if math.isfinite(cutoff):
            implying = others.capped(form.costs[0], cutoff - form.offsets[0] + 1e-6 * abs(cutoff))
        bounded = with_implied_bounds(implying, form.only_rows(guarded).used, budget)
        return others.bounded(slice(None), bounded.lower, bounded.upper)

    def _indicator(self, disjunct: Any) -> int:
        if (column := self._column_of.get(id(disjunct.binary_indicator_var))) is None:
            raise InputError(f"the disjunct {disjunct} is not in the model")
        return column

    def _shown(self, name: str) -> str:
        return name if name in self._names else LOGIC

    def _conditions(self, disjunct: Any) -> list[int]:
        """Return the indicators that must all be 1 for a disjunct to count. None has none."""
        indicators = []
        while disjunct is not None:
            indicators.append(self._indicator(disjunct))
            disjunct = self._statement.parent_of(disjunct)
        return indicators

    def _add_relaxed(
        self,
        name: str,
        terms: dict[int, float],
        side: int,
        bound: float,
        big_m: float,
        conditions: list[int],
        nonlinear: Formula | None = None,
    ) -> None:
        """Add one side of a row, whose bound moves by M for each of the conditions that is 0."""
        relaxed = terms | {column: terms.get(column, 0.0) + big_m for column in conditions}
        limit = bound + big_m * len(conditions)
        limits = (-math.inf, limit) if side == UPPER else (limit, math.inf)
        self._additions.row(self._shown(name), relaxed, *limits, nonlinear, bound)

    def _add_choice(self, name: str, disjunction: Any) -> None:
        """One disjunct is chosen, or at least one. In a disjunct that is off, any number may be."""
        terms = dict.fromkeys(map(self._indicator, disjunction.disjuncts), 1.0)
        if not (conditions := self._conditions(guard_of(disjunction))):
            self._additions.row(self._shown(name), terms, 1, 1 if disjunction.xor else math.inf)
            return
        self._add_relaxed(name, terms, LOWER, 1, -1, conditions)
        if disjunction.xor:
            self._add_relaxed(name, terms, UPPER, 1, len(terms) - 1, conditions)

    def _add_conditional(self, row: int, disjunct: Any) -> None:
        """Add a relaxed row for each finite bound of a disjunct's row."""
        stated, boxed = self._stated, self._additions.form
        name, conditions = self._statement.disjunction_of[id(disjunct)], self._conditions(disjunct)
        terms = dict(zip(*(part.tolist() for part in stated.row(row))))
        linear = Polynomial.linear(*stated.row(row))
        body, nonlinear = intervals.of_polynomial(linear, boxed.lower, boxed.upper), None
        if row in stated.nonlinear_rows:
            nonlinear, extent = _conditional_term(stated.nonlinear_rows[row], conditions, boxed)
            body = intervals.add(body, extent)
        for side, bound in enumerate((stated.row_lower.item(row), stated.row_upper.item(row))):
            if math.isinf(bound):
                continue
            big_m = max(0.0, body.upper - bound) if side == UPPER else min(0.0, body.lower - bound)
            if math.isinf(big_m):
                big_m = self._users_m(row, side, name)
            self._add_relaxed(name, terms, side, bound, big_m, conditions, nonlinear)

    def _users_m(self, row: int, side: int, name: str) -> float:
        """Return the M that a `BigM` suffix gives one side of a row."""
        row_name = self._stated.row_name(row)
        for given in _suffix_values(self._statement.rows[row]):
            big_m = given[side] if isinstance(given, list | tuple) else (-given, given)[side]
            if big_m is not None:
                self.caveat = self.caveat or (
                    f"the variables of {row_name} have no bounds, so its BigM of {abs(big_m):g} "
                    "may be too small and nothing is proved; give them bounds"
                )
                return float(big_m)
        raise InputError(
            f"the disjunction {name} cannot be made into rows: the variables of {row_name} are "
            "unbounded; give them bounds, or the model a BigM suffix"
        )


def _suffix_values(constraint: Any) -> Iterator[Any]:
    """Yield the entries of `BigM` suffixes that apply to a constraint, in Pyomo's order."""
    blocks = [constraint.parent_block()]
    while (parent := blocks[-1].parent_block()) is not None:
        blocks.append(parent)
    suffixes = [block.component("BigM") for block in blocks]
    suffixes = [s for s in suffixes if s is not None and s.ctype.__name__ == "Suffix"]
    for keys in ((constraint, constraint.parent_component()), (None,)):
        for suffix in suffixes:
            yield from (suffix[key] for key in keys if key in suffix)


def _conditional_term(
    term: Formula, conditions: list[int], form: LinearForm
) -> tuple[Formula, Interval]:
    """Return a term that is always defined, and equals this one where all conditions are 1.

    Also return a range that holds its values where they are not.
    """
    is_on = (Polynomial.of({tuple(sorted(conditions)): 1.0}),)

    def switched(formula: Formula, if_off: float) -> Formula:
        return applied("switch", is_on, formula, (Polynomial.number(if_off),))

    def leaf(polynomial: Polynomial) -> tuple[Formula, Interval]:
        return (polynomial,), intervals.of_polynomial(polynomial, form.lower, form.upper)

    def apply(name: str, *operands: tuple[Formula, Interval]) -> tuple[Formula, Interval]:
        formulas, ranges = map(list, zip(*operands))
        if not intervals.is_defined(name, *ranges):
            risky, safe = int(name == "over"), float(name not in SAFE_AT_ZERO)
            formulas[risky] = switched(formulas[risky], safe)
            ranges[risky] = intervals.hull(ranges[risky], Interval(safe, safe))
        return applied(name, *formulas), intervals.apply(name, *ranges)

    total, extent = fold(term, leaf, apply)
    if extent.magnitude <= LARGEST_NONLINEAR_M:
        return total, extent
    return switched(total, 0), Interval(0, 0)
