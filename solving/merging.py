"""Merge the answers that several methods, or several processes, gave on one instance."""

from dataclasses import replace
from typing import Any

from wasteopt.core.contract import Answer
from wasteopt.core.verdict import Checker

PROVED = ("optimal", "infeasible", "unbounded")
COUNTS = ("distinct_evaluations",)
"""The metrics that are summed over the answers, as their `evaluations` are."""


def merged(checker: Checker, data: Any, answers: list[Answer]) -> Answer:
    """Return a proved answer; or the points of all the fronts; or the best solution and bound.

    Of equally good solutions the first is taken, and of answers that have none the first.
    """
    has_any = any(answer.solution or answer.front for answer in answers)
    for answer in answers:
        if answer.status in PROVED and not (answer.status == "infeasible" and has_any):
            return answer
    fronts = [answer.front for answer in answers if answer.front]
    if len(fronts) > 1:
        points = [solution for front in fronts for solution in front]
        best = replace(answers[0], front=points, message="the front is not proved complete")
    elif fronts:
        best = next(answer for answer in answers if answer.front)
    else:
        best = _with_best_solution(checker, data, answers)
    return _with_totals(best, answers)


def _with_best_solution(checker: Checker, data: Any, answers: list[Answer]) -> Answer:
    """Return the answer whose solution the checker rates best, with the best of all the bounds."""
    sign = data.objectives[0].sign

    def rating(answer: Answer) -> tuple[float, ...]:
        assert answer.solution
        verdict = checker(data, answer.solution)
        if verdict.violations:  # a fault in a solver must be seen, and so is put first
            return (-float("inf"),)
        return *verdict.priorities, sign * verdict.objectives[0]

    solved = [answer for answer in answers if answer.solution]
    best = min(solved, key=rating) if len(solved) > 1 else (solved or answers)[0]
    bounds = [answer.bound for answer in answers if answer.bound is not None]
    return replace(best, bound=max(bounds, key=lambda bound: sign * bound, default=None))


def _with_totals(best: Answer, answers: list[Answer]) -> Answer:
    """Add to the best answer the work of all, and the encoding of whichever was a search."""
    counts = [answer.evaluations for answer in answers if answer.evaluations is not None]
    metrics = {name: value for answer in answers for name, value in answer.metrics.items()}
    totals = {
        name: sum(answer.metrics.get(name, 0) for answer in answers)
        for name in COUNTS
        if name in metrics
    }
    searched = next((answer for answer in (best, *answers) if answer.genome), best)
    return replace(
        best,
        evaluations=sum(counts) if counts else None,
        metrics=metrics | best.metrics | totals,
        structure=searched.structure,
        genome=searched.genome,
    )
