"""Compare solvers across instances: gaps, ranks, tests, profiles and gap against time."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from wasteopt.reports.parts import Figure, Section, Table
from wasteopt.reports.shapes import Curves, Series
from wasteopt.reports.study import statistics
from wasteopt.reports.study.headings import best_down, headed
from wasteopt.reports.study.summary import notes_of, overrun_note

MOST_SOLVERS = 10


def comparison(frame: pd.DataFrame) -> Section | None:
    """The section, if a few solvers were given the same instances."""
    by = "_setting" if frame["_setting"].nunique() <= MOST_SOLVERS else "label"
    solvers = list(frame[by].unique())
    shared = frame[frame.groupby("_case")[by].transform("nunique") == len(solvers)]
    if not 1 < len(solvers) <= MOST_SOLVERS or shared.empty or shared["_loss"].isna().all():
        return None
    # A run with no solution counts as worse than any that has one.
    worst = shared["_loss"].fillna(2 * shared["_loss"].abs().max() + 100)
    scores = worst.groupby([shared["_case"], shared[by]]).mean().unstack()[solvers].round(10)
    timed = _with_best(shared[shared["_front"].isna()])
    parts: list[Table | Figure] = [_standings(shared, timed, scores, by)]
    if len(scores) >= statistics.fewest_pairs():
        parts.append(_tests(scores))
    if len(scores) > 1:
        profile = _profile(scores, shared["_loss"].max())
        parts.append(Figure("performance-profile", profile, notes_of(shared)))
    if len(timed):
        parts.append(Figure("gap-against-time", _gap_against_time(timed, by), notes_of(shared)))
    return Section("Comparison", parts, _too_few(scores))


def _standings(runs: pd.DataFrame, timed: pd.DataFrame, scores: pd.DataFrame, by: str) -> Table:
    """A row for each solver. `timed` are the runs that have a trace."""
    ranks = scores.rank(axis=1).mean()
    rows: list[list[Any]] = [
        ["solver", "runs", "unsolved", "failed", "mean gap %", "mean rank", "primal integral (s)"]
    ]
    settings = runs.groupby(by, sort=False)["_setting"].nunique()
    for solver, own in runs.groupby(by, sort=False):
        failed = int((own["status"] == "error").sum())
        unsolved = int(own["objective"].isna().sum()) - failed
        gap = own.groupby("_case")["_loss"].mean().mean()
        traces = timed.loc[timed[by] == solver, ["_trace", "_best", "_horizon"]].to_numpy()
        areas = [statistics.primal_integral(trace or [], *rest) for trace, *rest in traces]
        area = np.mean(areas) if areas else None
        rows.append([solver, len(own), unsolved, failed, gap, ranks[str(solver)], area])
    merging = ""
    if settings.max() > 1:
        rows = [[*row, count] for row, count in zip(rows, ["settings merged", *settings.tolist()])]
        merging = "A solver's row, and its tests, merge all of its settings, good and bad."
    method = (
        f"Over the {len(scores)} instances that every solver was given. The mean gap is of solved "
        "runs (for fronts, the hypervolume missed); in ranks, tests and profiles an unsolved run "
        "is last. Primal integrals run to each instance's longest run."
    )
    note = " ".join(filter(None, (method, merging, overrun_note(runs), notes_of(runs))))
    table = Table("comparison", "Solvers across instances", rows, note)
    return headed(best_down(table, dict.fromkeys(rows[0][4:7], 1)))


def _too_few(scores: pd.DataFrame) -> list[str]:
    """Says so, where no outcome of the runs could have been significant."""
    pairs = list(combinations(scores.columns, 2))
    needed = statistics.fewest_pairs(len(pairs))
    if len(scores) < needed:
        return [
            f"Too few instances to test: with {len(scores)}, no difference among these solvers can "
            f"be significant at {statistics.LEVEL}. That takes at least {needed}."
        ]
    differing = {(a, b): int((scores[a] != scores[b]).sum()) for a, b in pairs}
    return [
        f"{a} and {b} differ on {count} of the instances, which is too few to be significant."
        for (a, b), count in differing.items()
        if count < statistics.fewest_pairs()
    ]


def _with_best(runs: pd.DataFrame) -> pd.DataFrame:
    """With the best value known for each run's instance, and that instance's longest run."""
    costs = pd.concat([runs["_cost"], runs["reference"] * runs["_sign"]], axis=1).min(axis=1)
    best = costs.groupby(runs["_case"]).transform("min") * runs["_sign"]
    horizon = runs.groupby("_case")["seconds"].transform("max")
    return runs.assign(_best=best, _horizon=horizon).dropna(subset="_best")


def _tests(scores: pd.DataFrame) -> Table:
    """A test for each pair of solvers, from a score by instance and solver."""
    pairs = list(combinations(scores.columns, 2))
    tests = [statistics.wilcoxon(scores[a].to_numpy(), scores[b].to_numpy()) for a, b in pairs]
    rows: list[list[Any]] = [["first", "second", "p", "p (Holm)", "effect size", "better at 0.05"]]
    for (a, b), (p, effect), adjusted in zip(pairs, tests, statistics.holm([p for p, _ in tests])):
        rows.append(
            [
                a,
                b,
                p,
                adjusted,
                effect,
                "neither" if adjusted >= statistics.LEVEL else a if effect < 0 else b,
            ]
        )
    note = (
        "On each instance's mean gap. The effect size is rank-biserial; negative favours the first."
    )
    if scores.shape[1] > 2:
        friedman = statistics.friedman(scores.to_numpy())
        note += " Friedman's test: chi-squared {:.3g}, p = {:.3g}, Kendall's W {:.3g}.".format(
            *friedman
        )
    return Table("tests", "Wilcoxon signed-rank tests", rows, note)


def _profile(scores: pd.DataFrame, worst_solved: float) -> Curves:
    """The share of instances on which each solver is within so much of the best."""
    behind = scores.sub(scores.min(axis=1), axis=0).where(scores <= worst_solved + 1e-9)
    margins = np.unique(np.append(behind.to_numpy()[behind.notna().to_numpy()], 0))
    margins = np.append(margins, margins[-1] * 1.05 or 1)
    series = [
        Series(name=str(s), points=[(m, (behind[s] <= m).mean()) for m in margins]) for s in behind
    ]
    axes = "points of gap behind the best solver", "share of instances"
    return Curves(title="Performance profile", axes=axes, series=series, steps=True)


def _gap_against_time(runs: pd.DataFrame, by: str) -> Curves:
    """Each solver's mean primal gap as its runs go on."""
    end = max(runs["_horizon"].max(), 1e-3)
    times, series = np.geomspace(end / 1000, end * 1.001, 80), []
    for solver, own in runs.groupby(by, sort=False):
        gaps = [
            statistics.gaps_at(trace or [], best, times)
            for trace, best in zip(own["_trace"], own["_best"])
        ]
        series.append(
            Series(name=str(solver), points=list(zip(times, 100 * np.mean(gaps, axis=0))))
        )
    axes = "seconds", "mean primal gap % (100 until a solution)"
    return Curves(
        title="Gap against time", axes=axes, series=series, steps=True, log_x=True, log_y=True
    )
