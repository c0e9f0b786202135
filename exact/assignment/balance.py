"""Even out the trucks' days exactly, adding chords until the model's bound meets the cost."""

import numpy as np

from wasteopt.exact import highs
from wasteopt.exact.compiler import compile_model
from wasteopt.exact.optimum import solve_form
from wasteopt.exact.params import ExactParams
from wasteopt.instances.assignment.balance import Balance
from wasteopt.instances.contract import Answer, Budget
from wasteopt.models.assignment.balance import build, days_of, first_shares


def solve(data: Balance, params: ExactParams, budget: Budget) -> Answer:
    """The best sharing found, which is optimal unless time runs out."""

    def cost(shares: list[list[int]]) -> float:
        return float(np.var(days_of(data, shares))) * data.trucks

    best, bound, seen = first_shares(data), 0.0, list[float]()
    budget.found(cost(best))
    while cost(best) > bound + 1e-6 + 1e-8 * bound and not budget.expired:
        m = build(data, seen)
        form = compile_model(m)
        outcome = solve_form(form, budget.untraced(), params, highs.LEAN)
        bound = max(bound, outcome.bound)
        if outcome.values is None:
            break
        drives = outcome.values[form.columns(m.drive)].reshape(-1, data.trucks) > 0.5
        shares = [np.flatnonzero(column).tolist() for column in drives.T]
        if cost(shares) < cost(best):
            best = shares
            budget.found(cost(best))
        if set(days := days_of(data, shares)) <= set(seen):
            break
        seen += days
    proved = cost(best) <= bound + 1e-5 + 1e-7 * bound
    bound = cost(best) if proved else bound
    return Answer(data.solution(best), status="optimal" if proved else None, bound=bound)
