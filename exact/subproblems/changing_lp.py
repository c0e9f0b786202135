"""An LP in HiGHS whose rows, coefficients and costs change from one solve to the next."""

from typing import Any

import numpy as np
from highspy import HighsModelStatus as Ended

from wasteopt.core.arrays import Floats, Ints
from wasteopt.core.contract import Budget
from wasteopt.exact.subproblems.relaxation import LpSolution, Relaxation

USUAL_ENDINGS = (
    *(Ended.kOptimal, Ended.kInfeasible, Ended.kUnbounded),
    *(Ended.kTimeLimit, Ended.kObjectiveBound),
)


class ChangingLp(Relaxation):
    """Each solve starts from the last basis, which the changes leave nearly optimal."""

    def solve(
        self,
        lower: Floats,
        upper: Floats,
        budget: Budget,
        cutoff: float = np.inf,
        start: Floats | None = None,
    ) -> LpSolution | None:
        """Solve, and do so again from scratch if the changes have made the basis unusable."""
        solution = super().solve(lower, upper, budget, cutoff)
        if solution is None and not budget.expired and self._ending not in USUAL_ENDINGS:
            self._change("clearSolver")
            return super().solve(lower, upper, budget, cutoff)
        return solution

    @property
    def is_infeasible(self) -> bool:
        """Whether the last solve found that no values fit the rows and the bounds."""
        return bool(self._ending == Ended.kInfeasible)

    @property
    def is_unbounded(self) -> bool:
        """Whether the last solve found that the cost can fall without end."""
        return bool(self._ending == Ended.kUnbounded)

    def add_rows(self, matrix: Any, upper: Floats) -> None:
        """Add the rows `matrix @ x <= upper`."""
        starts, columns = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        lower = np.full(len(upper), -np.inf)
        self._change("addRows", len(upper), lower, upper, matrix.nnz, starts, columns, matrix.data)

    def delete_slack_rows(self, first: int, upper: Floats) -> Floats:
        """Delete the slack rows from `first` on, and return the `upper` bounds of the others."""
        if self._ending != Ended.kOptimal:
            return upper
        is_slack = np.array(self._session.highs.getSolution().row_value[first:]) < upper - 1e-9
        rows = (first + np.flatnonzero(is_slack)).astype(np.int32)
        self._change("deleteRows", len(rows), rows)
        return upper[~is_slack]

    def change_coefficients(self, rows: Ints, columns: Ints, values: Floats) -> None:
        for entry in zip(rows.tolist(), columns.tolist(), values.tolist()):
            self._change("changeCoeff", *entry)

    def change_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self._change("changeRowsBounds", len(rows), rows.astype(np.int32), lower, upper)

    def change_costs(self, costs: Floats) -> None:
        self._change("changeColsCost", len(costs), np.arange(len(costs), dtype=np.int32), costs)

    @property
    def _ending(self) -> Any:
        return Ended.kTimeLimit if self._session.is_lost else self._session.highs.getModelStatus()

    def _change(self, method: str, *arguments: Any) -> None:
        """Call a method of HiGHS, unless HiGHS was left running at the time limit."""
        if not self._session.is_lost:
            getattr(self._session.highs, method)(*arguments)
