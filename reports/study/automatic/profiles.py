"""The figures by which solvers are compared across instances."""

import numpy as np
import pandas as pd

from wasteopt.core.arrays import Floats
from wasteopt.reports.parts import Figure
from wasteopt.reports.shapes import Curves, Ranks, Series
from wasteopt.reports.study.automatic.shared_runs import SharedRuns
from wasteopt.reports.study.automatic.summary import notes_of
from wasteopt.reports.study.runs import statistics

TARGET = 0.01
"""A run is on target once its primal gap is no more than this."""


def figures(shared: SharedRuns) -> list[Figure]:
    """Return each figure for which there are runs enough."""
    found, notes = [], notes_of(shared.runs)
    if len(shared.gaps) > 1:
        found.append(Figure("performance-profile", _profile(shared), notes))
    if len(shared.timed):
        timed_notes = f"{shared.untraced_note} {notes}".lstrip()
        found.append(
            Figure(
                "gap-against-time",
                _gap_against_time(shared.timed),
                f"A run's gap is 100% until it has a solution. {timed_notes}",
            )
        )
        found.append(Figure("time-to-target", _time_to_target(shared.timed), timed_notes))
        if len((bounds := _bound_against_time(shared.timed)).series) > 1:
            method = "The gap from a run's bound to the best objective is 100% until it has one."
            found.append(Figure("bound-against-time", bounds, f"{method} {timed_notes}"))
    for name, runs in shared.families.items():
        found.append(Figure(size_figure(name), _gap_against_size(runs, name), notes_of(runs)))
    return found


def size_figure(family: str) -> str:
    """Return the name of a family's figure of gap against size."""
    return f"gap-against-size-{family}" if family else "gap-against-size"


def critical_difference(shared: SharedRuns) -> Figure:
    """Return Demšar's diagram of the mean ranks, which joins those that do not differ."""
    ranks = {str(solver): rank for solver, rank in shared.ranks.mean().items()}
    critical = statistics.critical_difference(len(ranks), len(shared.ranks))
    method = "By Nemenyi's test at 0.05, on each instance's mean primal gap."
    picture = Ranks(title="Critical difference", ranks=ranks, critical=critical)
    return Figure("critical-difference", picture, f"{method} {notes_of(shared.runs)}")


def _profile(shared: SharedRuns) -> Curves:
    """Return a performance profile (Dolan and Moré), by difference in gap and not by ratio.

    It shows the share of instances on which each solver is within so much of the best one.
    """
    behind = shared.gaps.sub(shared.gaps.min(axis=1), axis=0).where(shared.solved > 0)
    margins = np.unique(np.append(behind.to_numpy()[behind.notna().to_numpy()], 0))
    margins = np.append(margins, margins[-1] * 1.05 or 1)
    series = []
    for solver in behind:
        within = np.searchsorted(np.sort(behind[solver]), margins, side="right") / len(behind)
        series.append(Series(name=str(solver), points=list(zip(margins, within))))
    axes = "points of primal gap behind the best solver", "share of instances"
    return Curves(title="Performance profile", axes=axes, series=series, steps=True)


def mean_gaps(timed: pd.DataFrame) -> tuple[Floats, dict[str, Floats]]:
    """Return a geometric series of times, and each solver's mean primal gap (%) at them."""
    end = max(timed["_horizon"].max(), 1e-3)
    times, means = np.geomspace(end / 1000, end * 1.001, 80), {}
    for solver, part in timed.groupby("_solver", sort=False):
        traces = zip(part["_trace"], part["_best"])
        gaps = [statistics.gaps_at(trace or [], best, times) for trace, best in traces]
        means[str(solver)] = 100 * np.mean(gaps, axis=0)
    return times, means


def _gap_against_time(timed: pd.DataFrame) -> Curves:
    times, means = mean_gaps(timed)
    series = [Series(name=name, points=list(zip(times, gaps))) for name, gaps in means.items()]
    axes = "time (s)", "mean primal gap (%)"
    return Curves(
        title="Gap against time", axes=axes, series=series, steps=True, log_x=True, log_y=True
    )


def _bound_against_time(timed: pd.DataFrame) -> Curves:
    """Return the mean gap of the bound, for each solver whose bound was seen to move."""
    traces = [
        [(seconds, None, bound) for seconds, bound in marks or ()] for marks in timed["_bounds"]
    ]
    runs = timed.assign(_trace=pd.Series(traces, timed.index, dtype=object))
    moving = runs.loc[[len(trace) > 1 for trace in traces], "_solver"]
    series = [line for line in _gap_against_time(runs).series if line.name in set(moving)]
    axes = "time (s)", "mean gap of the bound (%)"
    return Curves(
        title="Bound against time", axes=axes, series=series, steps=True, log_x=True, log_y=True
    )


def _time_to_target(timed: pd.DataFrame) -> Curves:
    """Return the share of each solver's runs that have reached the target by each time."""
    reached = {}
    for solver, part in timed.groupby("_solver", sort=False):
        firsts = [
            next((t for t, _, v in trace or () if statistics.primal_gap(v, best) <= TARGET), np.inf)
            for trace, best in zip(part["_trace"], part["_best"])
        ]
        reached[str(solver)] = np.sort(firsts)
    end = max(timed["_horizon"].max(), 1e-3)
    first = min(end, *(part[0] for part in reached.values()))
    times = np.geomspace(max(first / 2, 1e-5), end * 1.001, 120)
    series = [
        Series(
            name=name, points=list(zip(times, np.searchsorted(part, times, "right") / len(part)))
        )
        for name, part in reached.items()
    ]
    axes = "time (s)", f"share of runs within {TARGET:.0%} of the best"
    return Curves(title="Time to target", axes=axes, series=series, steps=True, log_x=True)


def _gap_against_size(runs: pd.DataFrame, family: str) -> Curves:
    """Return the gap at each size. Only the sizes of one growing instance are joined by a line."""
    series = []
    for solver, part in runs.groupby("_solver", sort=False):
        gaps = part.groupby("_size")["_primal_gap"].mean()
        series.append(
            Series(name=str(solver), points=list(zip(gaps.index, gaps)), joined=bool(family))
        )
    title, axes = (
        f"Gap against size: {family}" if family else "Gap against size",
        (runs["_counting"].iloc[0], "mean primal gap (%)"),
    )
    wide = bool(runs["_size"].max() >= 10 * runs["_size"].min() > 0)
    return Curves(title=title, axes=axes, series=series, log_x=wide)
