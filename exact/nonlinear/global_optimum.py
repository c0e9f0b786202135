"""Solve a nonlinear form with SCIP, and claim only what the verdict proves.

1. The form is stated for SCIP in whichever units give it the more moderate coefficients.
2. SCIP solves it. If that is quick, or proves nothing, SCIP solves it again without presolve.
   Where the model has margins beside poles, the relaxation is solved for the bound.
3. Every solution is rounded, and checked against the form itself. Random points join them.
4. A bound counts only if no known solution contradicts it, and if the statement was exact: it has
   no caveat, and interval arithmetic shows that no better point was too large for SCIP to hold.
"""

import contextlib
import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from wasteopt.core.algebra import intervals
from wasteopt.core.algebra.formulas import Polynomial, columns_in
from wasteopt.core.algebra.intervals import Interval
from wasteopt.core.arrays import Flags, Floats
from wasteopt.core.contract import DEFAULT_SECONDS, Budget
from wasteopt.exact.backends.catalogue import SCIP_NAMES
from wasteopt.exact.backends.scip import client
from wasteopt.exact.backends.scip.messages import (
    GAP,
    LARGEST_VALUE,
    OBJECTIVE,
    Overflow,
    Settings,
    UntranslatedError,
    Verdict,
)
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.forms.propagation import propagated
from wasteopt.exact.nonlinear import sampling
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.request import SCIP, Observer, Request

PROOF_GAP = 1e-6
"""The gap that counts as closed, as a share of the objective's value and of its unit."""
SCIP_ZERO = 1e-9
"""SCIP cannot tell apart two objective values that are this near, in its own units."""
QUICK_SECONDS = 2
"""A first solve that takes less than this is always repeated with other settings."""
USUAL, SECOND_OPINION, PRECISE = Settings(), Settings(presolve=False), Settings(False, 1e-9)
PASSED_ON = ("mip_max_nodes", "mip_max_improving_sols", "mip_feasibility_tolerance")
FINISHED = ("optimal", "gaplimit", "infeasible")
NO_PROOF = "so SCIP's verdict is not a proof"


def solve(form: LinearForm, request: Request) -> Outcome:
    """Minimise the first objective."""
    if (form.lower > form.upper).any() or (form.row_lower > form.row_upper).any():
        return Outcome("infeasible")
    search = _Search(form, request)
    try:
        search.run()
    except UntranslatedError as error:
        return replace(search.best, message=str(error))
    return search.outcome()


def unproved_solution(
    form: LinearForm, start: Floats | None, budget: Budget
) -> tuple[Floats | None, bool]:
    """Return SCIP's best values, unchecked, and whether it finished. This is for a search."""
    try:
        client.translate(form, False, budget)
    except UntranslatedError:
        return None, False
    verdict = client.solve(Settings(relative_gap=PROOF_GAP, start=start), budget, Observer())
    return next(iter(verdict.solutions), None), verdict.status in FINISHED


class _Search:
    """Gathers the solutions and the bounds of SCIP's runs on one form."""

    def __init__(self, form: LinearForm, request: Request) -> None:
        self.form, self.request = form.sized(), request
        self.boxed = propagated(self.form)
        """The form with the bounds that its linear rows imply."""
        self.best = sampling.best_point(self.form, sampling.random_points(self.boxed), strict=True)
        """The best solution that is known to hold."""
        if request.start is not None and not np.isnan(request.start).any():
            self._offer(request.start, strict=True)
        self.verdicts: list[Verdict] = []
        self.bounds: list[float] = []
        """The bounds of those runs whose model left no margin out."""

    def run(self) -> None:
        """Solve the restriction, then any relaxation, and then once more with other settings."""
        budget, began = self.request.budget, self.request.budget.elapsed
        self.translation = client.translate(self.boxed, False, budget)
        has_margins, caveats = self.translation.has_margins, self.translation.caveats
        if caveats and budget.unlimited:  # no proof is to be had, however long it runs
            budget = budget.at_most(DEFAULT_SECONDS)
        first = self._solve(USUAL, False, budget.share(0.8) if has_margins else budget)
        seconds = budget.elapsed - began
        repeat = budget.at_most(max(DEFAULT_SECONDS, 5 * seconds))
        if has_margins and not caveats:
            self._solve_again(USUAL, True, repeat)
        if first.status == "timelimit":
            return
        if self.outcome().status not in ("optimal", "infeasible"):
            self._solve_again(PRECISE, False, budget.at_most(max(QUICK_SECONDS, 5 * seconds)))
        elif seconds < QUICK_SECONDS:
            self._solve_again(SECOND_OPINION, has_margins, budget.at_most(QUICK_SECONDS))
        if first.status in ("unbounded", "inforunbd") and not budget.expired:
            self._seek_any_solution(repeat)

    def _solve_again(self, settings: Settings, relaxed: bool, budget: Budget) -> None:
        with contextlib.suppress(UntranslatedError):  # the time has run out
            client.translate(self.boxed, relaxed, budget)
            self._solve(settings, relaxed, budget)

    def _solve(self, settings: Settings, relaxed: bool, budget: Budget) -> Verdict:
        """Solve the model that was last translated, and keep its best solution and its bound."""
        options = self.request.options
        settings = settings._replace(
            relative_gap=options.get("mip_rel_gap", GAP),
            absolute_gap=options.get("mip_abs_gap", 0),
            start=self.request.start,
            log=self.request.log or bool(options.get("output_flag")),
            options=self._own_options(),
        )
        observer = (
            self.request.for_parts() if self.translation.has_margins else self.request
        ).observer
        verdict = client.solve(settings, budget, Observer() if relaxed else observer)
        for values in verdict.solutions:
            if self._offer(values):
                break
        self.verdicts.append(verdict)
        if relaxed or not self.translation.has_margins:
            self.bounds.append(verdict.bound)
        return verdict

    def _own_options(self) -> dict[str, Any]:
        """Return the user's options besides the gaps, under SCIP's names, if SCIP was chosen."""
        if self.request.backend != SCIP:
            return {}
        given, names = self.request.options, SCIP_NAMES.names
        return {names[k]: given[k] for k in PASSED_ON if k in given} | {**self.request.own_options}

    def _seek_any_solution(self, budget: Budget) -> None:
        """Tell an unbounded model from an infeasible one, by solving it with no objective."""
        if self.best.values is None:
            feasibility = self.form.minimising(np.zeros(len(self.form.lower)))
            found = solve(feasibility, Request(budget.untraced()))
            if found.values is not None:
                self._offer(found.values)
            elif found.status == "infeasible":
                self.bounds.append(math.inf)

    def _offer(self, values: Floats, strict: bool = False) -> bool:
        """Keep a solution if it holds and is the best. Say whether it, or a point beside it, holds.

        SCIP's tolerance can leave a point just outside a row, or outside the domain of a root.
        """
        form = self.form
        values = np.clip(np.where(form.integer, values.round(), values), form.lower, form.upper)
        found = sampling.best_point(form, values[:, None], strict)
        if found.values is None and not strict:
            found = sampling.best_point(form, sampling.points_near(form, values))
        self.best = min(found, self.best, key=lambda outcome: outcome.objective)
        return found.values is not None

    def outcome(self) -> Outcome:
        """Return the best solution, with the status that the bounds and the caveats allow."""
        best, ending = self.best, self.verdicts[0].status
        by_intervals = self._range(OBJECTIVE).lower + self.form.offsets[0]
        caveat = self._caveat()
        slack = self._closing_gap()
        believed = [bound for bound in self.bounds if bound <= best.objective + slack]
        bound = -math.inf if caveat else max(believed, default=-math.inf)
        if best.values is None and bound == math.inf:
            return Outcome("infeasible")
        unit = self.translation.objective_unit
        if best.objective - max(bound - SCIP_ZERO * unit, by_intervals) <= slack:
            return replace(best, status="optimal", bound=best.objective)
        said_unbounded = all(v.status in ("unbounded", "inforunbd") for v in self.verdicts)
        if said_unbounded and best.values is not None and not caveat and by_intervals == -math.inf:
            return Outcome("unbounded")
        if caveat:
            message = f"{caveat}, {NO_PROOF}"
        elif len(believed) < len(self.bounds) and bound == -math.inf:
            message = "a known solution contradicts SCIP's verdict, which is therefore not a proof"
        elif ending == "timelimit" or self.request.options.keys() & {"mip_rel_gap", "mip_abs_gap"}:
            message = ""
        elif self.translation.has_margins:
            message = f"a logarithm or a quotient can come arbitrarily near its pole, {NO_PROOF}"
        elif ending in FINISHED:
            message = "SCIP's tolerances are too coarse to prove this model's optimum"
        else:
            message = f"SCIP ended with: {ending}"
        bound -= SCIP_ZERO * unit
        return replace(best, bound=bound if bound < best.objective else -math.inf, message=message)

    def _closing_gap(self) -> float:
        """Return the gap that counts as none. It is small beside the objective's own variation."""
        if self.best.values is None:
            return 0.0
        if not (self.form.nonlinear_costs or self.form.costs[0].any()):
            return math.inf
        units = [
            self.translation.plain_objective_unit,
            self.translation.objective_unit,
            10 * self._variation,
        ]
        value = abs(self.best.objective - self.form.offsets[0])
        return float(PROOF_GAP * (min(unit for unit in units if unit) + 0.2 * value))

    @cached_property
    def _variation(self) -> float:
        return sampling.variations(self.boxed)[0]

    def _caveat(self) -> str:
        """Return the reason why SCIP may have missed a better solution, if there is one."""
        if self.translation.caveats:
            return self.translation.caveats[0]
        for overflow in self.translation.overflows:
            if self.request.budget.overtime().expired or not self._is_harmless(overflow):
                place = "the objective" if overflow.row < 0 else self.form.row_name(overflow.row)
                return f"{place} can take values that are too large for SCIP"
        if self.best.values is not None:
            far = abs(self.best.values / self.translation.units) > 1e-3 * LARGEST_VALUE
            for column in np.flatnonzero(far & self._is_nonlinear).tolist():
                return f"{self.form.column_name(column)} grows too large for SCIP"
        return ""

    @cached_property
    def _is_nonlinear(self) -> Flags:
        """For each column, whether it stands in a nonlinear term."""
        flags = np.zeros(len(self.form.lower), dtype=bool)
        for term in (*self.form.nonlinear_rows.values(), *self.form.nonlinear_costs.values()):
            flags[list(columns_in(term))] = True
        return flags

    def _is_harmless(self, overflow: Overflow) -> bool:
        """Say whether the points that SCIP may lose break their row, or cost more than the best."""
        lower, upper = self._range(overflow.row, {overflow.position: overflow.range})
        if overflow.row == OBJECTIVE:
            return bool(lower + self.form.offsets[0] >= self.best.objective)
        row_lower, row_upper = self.form.row_lower, self.form.row_upper
        return bool(lower > row_upper[overflow.row] or upper < row_lower[overflow.row])

    def _range(self, row: int, assumed: dict[int, Interval] | None = None) -> Interval:
        """Return the range of a row's body, or of the objective less its constant."""
        form = self.boxed
        if row == OBJECTIVE:
            linear = Polynomial.linear(np.arange(len(form.lower)), form.costs[0])
            term = form.nonlinear_costs.get(0)
        else:
            linear, term = Polynomial.linear(*form.row(row)), form.nonlinear_rows.get(row)
        parts = [intervals.of_polynomial(linear, form.lower, form.upper)]
        if term is not None:
            parts.append(intervals.range_of(term, form.lower, form.upper, assumed))
        return intervals.add(*parts)
