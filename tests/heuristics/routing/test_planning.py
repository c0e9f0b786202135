"""Today's routes, few changes, territories and even days, against enumeration and plain
geometry."""

import math
import random
from collections import Counter
from itertools import pairwise, permutations, product

import pytest
from matplotlib.path import Path as Polygon
from scipy.spatial import ConvexHull
from support import ROOT

import wasteopt

COUNTED = {"iterations": 6000}


def town(size, seed=1, **fields):
    draw = random.Random(seed)
    stops = [
        {"id": f"s{n}", "x": draw.uniform(-9, 9), "y": draw.uniform(-9, 9), "demand": 1}
        for n in range(size)
    ]
    return {
        "problem": "routing",
        "stops": stops,
        "depot": {"x": 0, "y": 0},
        "capacity": 10,
    } | fields


def stops_by_duty(solution):
    return {
        (duty["truck"], duty["day"]): [
            stop for load in loads for stop in solution["trips"][load["trip"]]
        ]
        for duty, loads in zip(solution["duties"], solution["trucks"])
    }


def trucks_of(solution):
    return {stop: truck for (truck, _), own in stops_by_duty(solution).items() for stop in own}


def small(seed):
    """Six stops, of which the last is new, and two trucks that each make one trip of four."""
    today = {f"s{n}": "AB"[n % 2] for n in range(5)}
    rows = [{"truck": truck, "stop": stop} for stop, truck in today.items()]
    trucks = [{"id": name, "day_trips": 1} for name in "AB"]
    return town(6, seed, capacity=4, trucks=trucks, current=rows), today


def least_cost_by_changes(source, today):
    points = {stop["id"]: (stop["x"], stop["y"]) for stop in source["stops"]}

    def tour(stops):
        walks = ([(0, 0), *map(points.get, order), (0, 0)] for order in permutations(stops))
        return min(sum(math.dist(*leg) for leg in pairwise(walk)) for walk in walks)

    least = [math.inf] * (len(today) + 1)
    for trucks in product("AB", repeat=len(points)):
        if max(Counter(trucks).values()) <= 4:
            cost = sum(tour([s for s, t in zip(points, trucks) if t == own]) for own in "AB")
            changes = sum(today.get(stop, truck) != truck for stop, truck in zip(points, trucks))
            least[changes:] = [min(cost, other) for other in least[changes:]]
    return least


@pytest.mark.parametrize(("solver", "count"), [("ruin-recreate", 6000), ("memetic", 3)])
@pytest.mark.parametrize(("seed", "most"), list(product(range(4), range(3))))
def test_the_best_plan_within_the_changes_is_found(solver, count, seed, most):
    source, today = small(seed)
    result = wasteopt.solve(source | {"max_changes": most}, solver, {"iterations": count})
    assert result.objective == pytest.approx(least_cost_by_changes(source, today)[most])
    moved = sum(truck != trucks_of(result.solution)[stop] for stop, truck in today.items())
    assert result.metrics["changes"] == moved <= most


@pytest.mark.parametrize("seed", range(3))
def test_nsga2_sets_cost_against_changes(seed):
    source, today = small(seed)
    least = least_cost_by_changes(source, today)
    front = {n: cost for n, cost in enumerate(least) if not n or cost < least[n - 1] - 1e-9}
    result = wasteopt.solve(source, "nsga2", {"iterations": 5})
    assert {p["objectives"][1]: p["objectives"][0] for p in result.front} == pytest.approx(front)


def test_exact_honours_todays_names_and_gives_a_plan():
    source, today = small(0)
    result = wasteopt.solve(source, "exact")
    assert result.objective == pytest.approx(least_cost_by_changes(source, today)[-1])
    assert result.status == "optimal"


@pytest.mark.parametrize(
    ("solver", "keys"),
    [
        ("exact", {"max_changes": 1}),
        *product(
            ("exact", "memetic", "nsga2", "savings", "pyvrp"),
            ({"territories": "trucks"}, {"max_imbalance": 0.1}),
        ),
    ],
)
def test_a_solver_refuses_by_name_what_it_cannot_keep(solver, keys):
    with pytest.raises(wasteopt.InputError, match=next(iter(keys))):
        wasteopt.solve(small(0)[0] | keys, solver)


def test_a_lost_trucks_stops_move_without_counting():
    source = town(30, trucks=[{"id": "A"}, {"id": "B"}], max_changes=0)
    today = {stop["id"]: "ABC"[n % 3] for n, stop in enumerate(source["stops"])}
    source["current"] = [{"truck": truck, "stop": stop} for stop, truck in today.items()]
    with pytest.warns(wasteopt.InputWarning, match="truck C is not in the fleet"):
        planned = trucks_of(wasteopt.solve(source, "auto", COUNTED).solution)
    assert {stop for stop in today if planned[stop] != today[stop]} == {
        s for s in today if today[s] == "C"
    }


def test_too_few_changes_are_named_as_the_cause():
    source, _ = small(0)
    source |= {"current": [{"truck": "A", "stop": f"s{n}"} for n in range(6)], "max_changes": 1}
    result = wasteopt.solve(source, "auto", COUNTED)
    assert result.solution is None and "max_changes" in result.message


def overlap(source, groups):
    points = {stop["id"]: (stop["x"], stop["y"]) for stop in source["stops"]}
    hulls = [ConvexHull([points[stop] for stop in group]) for group in groups]
    areas = [Polygon(hull.points[hull.vertices]) for hull in hulls]
    return sum(
        any(area.contains_point(points[stop]) for area in areas if area is not own)
        for group, own in zip(groups, areas)
        for stop in group
    ) / len(points)


@pytest.mark.parametrize(
    "keys",
    [{"territories": "trucks", "trucks": 3}, {"territories": "days", "trucks": 1, "days": 3}],
)
def test_territories_are_apart_and_their_days_even(keys):
    source = town(90, max_imbalance=0.1, stop_time=2, **keys)
    result = wasteopt.solve(source, "auto", {"iterations": 30000})
    groups = list(stops_by_duty(result.solution).values())
    assert len(groups) == 3
    assert result.metrics["overlap"] == pytest.approx(overlap(source, groups))
    assert result.metrics["overlap"] <= 0.03
    assert result.metrics["longest_day"] <= 1.1 * (result.objective + 2 * 90) / 3


def test_the_checker_rejects_a_plan_that_breaks_each_rule():
    source = town(30, trucks=[{"id": "A"}, {"id": "B"}])
    names = [stop["id"] for stop in source["stops"]]
    loads = [[{"trip": trip, "tip": "depot"} for trip in own] for own in ([0, 1], [2])]
    plan = {"trips": [names[:10], names[10:20], names[20:]], "trucks": loads}
    plan["duties"] = [{"truck": truck, "day": 1, "start": 0} for truck in "AB"]
    verdict = wasteopt.check(source, plan)
    assert not verdict.violations
    assert verdict.metrics["overlap"] == pytest.approx(overlap(source, [names[:20], names[20:]]))
    today = [{"truck": "A", "stop": name} for name in names]
    for keys, words in (
        ({"current": today, "max_changes": 9}, "10 tasks change"),
        ({"territories": "trucks"}, "inside another territory"),
        ({"max_imbalance": 0.1}, "above the mean"),
    ):
        (violation,) = wasteopt.check(source | keys, plan).violations
        assert words in violation


def test_an_impossible_balance_is_named():
    result = wasteopt.solve(town(2, trucks=3, max_imbalance=0.1), "auto", COUNTED)
    assert result.solution is None and "max_imbalance" in result.message


def test_work_is_spread_over_the_days_where_that_is_free():
    result = wasteopt.solve(
        ROOT / "tests/cases/tables/empty-weekday.yaml", "ruin-recreate", COUNTED
    )
    assert sorted(duty["day"] for duty in result.solution["duties"]) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"max_changes": 1}, "needs `current`"),
        ({"max_overlap": 0.1}, "needs `territories`"),
        ({"territories": "trucks"}, "needs `trucks`"),
        ({"territories": "days"}, "several `days`"),
        ({"current": [{"truck": 1, "stop": "elsewhere"}]}, "none of its ids"),
        ({"current": [{"stop": "s1"}]}, "no column 'truck'"),
    ],
)
def test_keys_that_do_not_fit_are_refused(keys, words):
    with pytest.raises(wasteopt.InputError, match=words):
        wasteopt.load(town(3, **keys))
