"""The section that compares solvers across instances: gaps, ranks, wins and significance tests.

The tests are those that Demšar recommends in "Statistical comparisons of classifiers over multiple
data sets". They are shown only when there are instances enough for a difference to be significant.
"""

import math
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from wasteopt.reports.parts import Figure, Section, Table
from wasteopt.reports.study.automatic import profiles
from wasteopt.reports.study.automatic.shared_runs import SharedRuns
from wasteopt.reports.study.automatic.summary import notes_of, overrun_note
from wasteopt.reports.study.runs import statistics
from wasteopt.reports.study.runs.headings import best_down, headed


def comparison(shared: SharedRuns) -> Section:
    """Return the section: the standings, each pair's wins and losses, any tests, and figures."""
    parts: list[Table | Figure] = [_standings(shared), _head_to_head(shared)]
    instances, solvers = shared.gaps.shape
    needed = statistics.fewest_pairs(math.comb(solvers, 2))
    if instances >= needed:
        parts += [_tests(shared.gaps), profiles.critical_difference(shared)]
        remarks = _too_alike(shared.gaps)
    else:
        remarks = [
            f"Too few instances to test: with {instances}, no difference among these solvers can "
            f"be significant across instances at {statistics.LEVEL}. That takes at least {needed}."
        ]
    return Section("Comparison", [*parts, *profiles.figures(shared)], remarks)


def _standings(shared: SharedRuns) -> Table:
    """Return a table with a row for each solver."""
    runs, timed = shared.runs, shared.timed
    compared = ["mean primal gap %", "mean rank", "primal integral (s)"]
    rows: list[list[Any]] = [["solver", "runs", "unsolved", "failed", "mean gap %", *compared]]
    for solver, solvers_runs in runs.groupby("_solver", sort=False):
        failed = int((solvers_runs["status"] == "error").sum())
        unsolved = int(solvers_runs["objective"].isna().sum()) - failed
        gap = solvers_runs.groupby("_case")["_loss"].mean().mean()
        traces = timed.loc[timed["_solver"] == solver, ["_trace", "_best", "_horizon"]].to_numpy()
        areas = [statistics.primal_integral(trace or [], *rest) for trace, *rest in traces]
        means = shared.gaps[str(solver)].mean(), shared.ranks[str(solver)].mean()
        area = np.mean(areas) if areas else None
        rows.append([solver, len(solvers_runs), unsolved, failed, gap, *means, area])
    settings, merging = runs.groupby("_solver", sort=False)["_setting"].nunique(), ""
    if settings.max() > 1:
        rows = [[*row, count] for row, count in zip(rows, ["settings merged", *settings.tolist()])]
        merging = "A solver's row, and its tests, merge all of its settings, good and bad."
    method = (
        f"Over the {len(shared.gaps)} instances that every solver was given. The primal gap is "
        "100% for a run with no solution; for fronts it is the hypervolume missed. Primal "
        "integrals run to each instance's longest run."
    )
    note = " ".join(
        filter(None, (method, shared.untraced_note, merging, overrun_note(runs), notes_of(runs)))
    )
    table = Table("comparison", "Solvers across instances", rows, note)
    marked = best_down(table, dict.fromkeys(compared, 1))
    return headed(marked, {"mean gap %": "mean gap of solved runs (%)"})


def _head_to_head(shared: SharedRuns) -> Table:
    pairs = combinations(shared.best_first, 2)
    rows = [[first, second, *shared.record(first, second)] for first, second in pairs]
    note = "The instances on which the first has a lower, an equal and a higher mean primal gap."
    header = ["first", "second", "wins", "ties", "losses"]
    return Table("head-to-head", "Wins, ties and losses", [header, *rows], note)


def _too_alike(gaps: pd.DataFrame) -> list[str]:
    """Name each pair of solvers that tie so often that its test could not be significant."""
    differing = {(a, b): int((gaps[a] != gaps[b]).sum()) for a, b in combinations(gaps.columns, 2)}
    return [
        f"{a} and {b} differ on {count} of the instances, which is too few to be significant."
        for (a, b), count in differing.items()
        if count < statistics.fewest_pairs()
    ]


def _tests(gaps: pd.DataFrame) -> Table:
    """Return a test for each pair of solvers, given their gaps by instance."""
    rows: list[list[Any]] = [["first", "second", "p", "p (Holm)", "effect size", "better at 0.05"]]
    for (first, second), test in statistics.pairwise_tests(gaps).items():
        better = first if test.effect < 0 else second
        significant = test.corrected_p < statistics.LEVEL
        rows.append([first, second, *test, better if significant else "neither"])
    note = (
        "On each instance's mean primal gap. The effect size is rank-biserial, and a negative one "
        "favours the first."
    )
    if gaps.shape[1] > 2:
        chi_squared, p, kendall = statistics.friedman(gaps.to_numpy())
        note += (
            f" Friedman's test, of whether all rank alike: chi-squared {chi_squared:.3g}, "
            f"p = {p:.3g}, Kendall's W {kendall:.3g}."
        )
    return Table("tests", "Wilcoxon signed-rank tests", rows, note)
