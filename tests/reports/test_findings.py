"""Each opening sentence says one thing, its opposite, or that it is too close to call."""

import html
import re

import numpy as np
import pytest
from scipy import stats
from support import made_up_report, rows

from wasteopt.reports.shapes import Ranks
from wasteopt.reports.study.plots import surface
from wasteopt.reports.study.runs import statistics

GOOD, BAD, MIXED = [100, 101, 102], [110, 111, 113], [90, 125, 100]


def found(objectives, **more):
    page = made_up_report(objectives, {"automatic": []}, **more)
    return html.unescape(re.search(r"(?s)<ul>(.*?)</ul>", page)[1])


@pytest.mark.parametrize(
    ("a", "b", "told"),
    [
        (
            [GOOD] * 7,
            [BAD] * 7,
            "a is best: the mean primal gap of a is 0.984%, against 10.2% for b; "
            "by instance it wins 7, ties 0 and loses 0 (Wilcoxon's p is 0.016",
        ),
        ([BAD] * 7, [GOOD] * 7, "b is best: "),
        ([GOOD, BAD] * 4, [BAD, GOOD] * 4, "a and b are too close to call"),
        ([GOOD], [BAD], "a is best on this instance"),
        ([BAD] * 2, [GOOD] * 2, "b is best on these 2 instances"),
        ([GOOD], [MIXED], "a and b are too close to call"),
        ([[1]], [[9]], "too close to call"),
        ([[5, 5]], [[5, 5]], "too close to call: both reach the best result in every run."),
        (
            [[100, None, None]] * 7,
            [BAD] * 7,
            "b is best: the mean primal gap of b is 10.2%, against 66.7% with 14 unsolved",
        ),
    ],
)
def test_which_solver_is_best(here, a, b, told):
    assert told in found({"a": a, "b": b})


def test_the_best_must_beat_every_rival(here):
    assert "a and c are too close" in found({"a": [GOOD], "b": [BAD], "c": [[90, 150, 100]]})


@pytest.mark.parametrize(
    ("search", "told"),
    [
        ([BAD, GOOD, GOOD], "sga overtakes exact from 20 jobs on"),
        ([GOOD, BAD, GOOD], "sga overtakes exact at 30 jobs, the largest size"),
        ([GOOD, BAD, BAD], "sga is behind exact from 20 jobs on"),
        ([GOOD, GOOD, MIXED], "sga and exact are too close to call at 30 jobs"),
    ],
)
def test_at_what_size_a_search_overtakes(here, search, told):
    assert told in found({"exact": [[105]] * 3, "sga": search}, sizes=[10, 20, 30])


@pytest.mark.parametrize(
    ("exact", "sga", "told"),
    [
        ([(0.1, 110)], [(0.1, 150), (0.5, 100)], r"sga overtakes exact after 0\.5\d? s"),
        ([(0.1, 150), (0.5, 100)], [(0.1, 110)], r"exact overtakes sga after 0\.5\d? s"),
        ([(0.1, 100)], [(0.5, 100)], "their runs sga and exact are too close to call"),
    ],
)
def test_at_what_time_a_search_overtakes(here, exact, sga, told):
    traces = {n: [(t, None, v) for t, v in own] for n, own in (("exact", exact), ("sga", sga))}
    assert re.search(
        told, found({"exact": [[exact[-1][1]]], "sga": [[sga[-1][1]] * 2]}, traces=traces)
    )


@pytest.mark.parametrize(
    ("weights", "told"),
    [
        ((10, 1), "For sga, x matters most.* and 0 does best"),
        ((1, -10), "For sga, y matters most.* and 1 does best"),
        ((0, 0), "The effect of x, y is too close to call"),
    ],
)
def test_which_parameter_matters(here, weights, told):
    grid = {
        ("sga", ("x", x), ("y", y)): [[cost + weights[0] * x + weights[1] * y for cost in GOOD]]
        for x in (0, 1)
        for y in (0, 1)
    }
    assert re.search(told, found(grid))


def test_what_failed(here):
    assert "Of 6 runs, none failed." in found({"a": [GOOD], "b": [BAD]})
    assert "Of 6 runs, 2 failed (b)." in found({"a": [GOOD], "b": [[1, None, None]]})


def test_the_statistics_agree_with_tables_and_scipy():
    # Demšar's Table 5 gives q = 2.569 for four solvers, and his example of 14 data sets 1.25.
    assert statistics.critical_difference(4, 14) == pytest.approx(1.25, abs=0.005)
    groups = [np.array(own, dtype=float) for own in (GOOD, BAD, MIXED)]
    assert statistics.explained(groups)[1] == pytest.approx(stats.f_oneway(*groups).pvalue)
    ranks = Ranks(title="", ranks={"a": 1, "b": 1.5, "c": 1.9, "d": 2.7, "e": 5}, critical=1)
    assert ranks.groups() == [(1, 1.9), (1.9, 2.7)]


@pytest.mark.parametrize(("percent", "needed"), [(50, 3), (100, 5)])
def test_an_attainment_surface_agrees_with_counting(percent, needed):
    fronts = np.random.default_rng(1).integers(0, 12, (5, 4, 2))
    corners = surface(fronts, np.ones(2), percent)
    for point in np.ndindex(13, 13):
        reaching = (fronts <= point).all(axis=2).any(axis=1).sum()
        assert (corners <= point).all(axis=1).any() == (reaching >= needed)


def test_a_run_that_never_reaches_the_target_is_never_counted(here):
    traces = {"a": [(0.1, None, 150), (0.4, None, 100)], "b": [(0.1, None, 110)]}
    made_up_report({"a": [[100]], "b": [[110]]}, traces=traces)
    points = [list(row.values())[:3] for row in rows("out/figures/time-to-target.csv")]
    assert len(points) > 100
    for name, seconds, share in points:
        assert float(share) == (name == "a" and float(seconds) >= 0.4)


def test_an_unsolved_run_counts_as_a_gap_of_100_in_the_interval_too(here):
    told = found({"a": [[100, 100, 100]], "b": [[None, None, None]]})
    assert "0%, against 100% with 3 unsolved" in told and "lies from -100 to -100" in told


def test_unrelated_models_are_no_trend_in_size(here):
    runs = {"exact": [[105]] * 3, "sga": [BAD, GOOD, GOOD]}
    assert "jobs" not in found(runs, sizes=[10, 20, 30], problem="custom")


@pytest.mark.parametrize(("seconds", "is_said"), [(0.4, True), (9.9, False)])
def test_a_solver_that_stops_long_before_its_limit_is_named(here, seconds, is_said):
    told = found({"a": [GOOD], "b": [BAD]}, seconds={"a": 10, "b": seconds})
    assert ("3 stopped with no proof before half of the time limit (b after" in told) == is_said
