"""Routing with uncertain demands, against simulation and enumeration."""

import itertools
import math
import random
import statistics

import numpy as np
import pytest
from support import cli, random_streets, rows, write

import wasteopt
from wasteopt.instances.files.yamlfile import yaml_text

SEARCH = {"iterations": 6000}
TIPS = [{"id": "north", "x": 10, "y": 45}, {"id": "east", "x": 45, "y": 5}]


def town(seed=1, size=6, **fields):
    draw = random.Random(seed)
    stops = [
        {"id": f"s{n}", "x": draw.randint(0, 50), "y": draw.randint(0, 50)}
        | {"demand": draw.randint(2, 6)}
        for n in range(size)
    ]
    base = {"problem": "routing", "depot": {"x": 0, "y": 0}, "capacity": 13, "stops": stops}
    return base | {"uncertain": {"spread": 0.25}} | fields


def simulated(trip, given, days=200_000):
    """Drive a trip on many days. Return how often it overflows, and its detours' mean cost."""
    stops, rng = {stop["id"]: stop for stop in given["stops"]}, np.random.default_rng(1)
    load, cost, overflowed = np.zeros(days), np.zeros(days), np.zeros(days, dtype=bool)
    for stop in map(stops.get, trip):
        tips = given.get("tips") or [given["depot"]]
        away = min(math.dist((stop["x"], stop["y"]), (tip["x"], tip["y"])) for tip in tips)
        load += rng.normal(stop["demand"], 0.25 * stop["demand"], days)
        while (is_full := load > given["capacity"]).any():
            cost += is_full * (2 * away + given.get("dump_cost", 0))
            load, overflowed = load - is_full * given["capacity"], overflowed | is_full
    return overflowed.mean(), cost.mean()


@pytest.mark.parametrize("fields", [{}, {"tips": TIPS, "dump_cost": 7, "trucks": 2}])
def test_the_formula_agrees_with_simulation(fields):
    given = town(2, 14, **fields)
    result = wasteopt.solve(given, "deterministic", {"plan": "ruin-recreate"} | SEARCH)
    chances, detours = zip(*(simulated(trip, given) for trip in result.solution["trips"]))
    recourse = result.objective - result.metrics["planned_cost"]
    assert recourse == pytest.approx(sum(detours), rel=0.01) and recourse > 20
    assert result.metrics["max_overflow"] == pytest.approx(max(chances), abs=0.004)
    some = 1 - math.prod(1 - chance for chance in chances)
    assert result.metrics["any_overflow"] == pytest.approx(some, abs=0.004)


def all_plans(names):
    for order in itertools.permutations(names):
        for cuts in itertools.product((False, True), repeat=len(order) - 1):
            ends = [0, *(n for n, cut in enumerate(cuts, 1) if cut), len(order)]
            trips = [list(order[a:b]) for a, b in itertools.pairwise(ends)]
            if trips == sorted(trips):
                yield {"trips": trips}


@pytest.mark.parametrize("solver", ["ruin-recreate", "memetic", "auto"])
@pytest.mark.parametrize("limit", [None, 0.05])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_search_agrees_with_enumeration(seed, limit, solver):
    instance = wasteopt.load(town(seed, 5, uncertain={"spread": 0.25, "max_overflow": limit}))
    verdicts = (wasteopt.check(instance, plan) for plan in all_plans([f"s{n}" for n in range(5)]))
    best = min(verdict.objectives[0] for verdict in verdicts if not verdict.violations)
    result = wasteopt.solve(instance, solver, SEARCH)
    assert result.objective == pytest.approx(best) and result.metrics["max_overflow"] <= (
        limit or 1
    )


FLEET = [
    {"id": "big", "capacity": 20, "fixed_cost": 30},
    {"id": "small", "count": 3, "cost_rate": 0.7},
]


@pytest.mark.parametrize(
    "given",
    [
        town(4, 30),
        town(5, 30, tips=TIPS, trucks=3, shift=900),
        town(6, 30, trucks=FLEET),
        random_streets(3, 14, 20, uncertain={"spread": 0.3}),
    ],
    ids=["stops", "tips", "fleet", "streets"],
)
def test_the_search_beats_the_plan_for_mean_demands_and_keeps_max_overflow(given):
    result = wasteopt.solve(given, "ruin-recreate", SEARCH)
    assert (
        result.objective
        < wasteopt.solve(given, "deterministic", {"plan": "ruin-recreate"} | SEARCH).objective
    )
    assert result.trace[-1][-1] == pytest.approx(result.objective, rel=1e-4)
    careful = wasteopt.load(given, uncertain=given["uncertain"] | {"max_overflow": 0.02})
    assert wasteopt.solve(careful, "ruin-recreate", SEARCH).metrics["max_overflow"] <= 0.02
    assert any("max_overflow" in str(v) for v in wasteopt.check(careful, result).violations)


def test_a_spread_a_column_and_a_log_say_the_same(here):
    given, plan = town(), {"trips": [["s0", "s1", "s2"], ["s3", "s4"], ["s5"]]}
    given["capacity"] = sum(stop["demand"] for stop in given["stops"][:3]) + 1
    expected = wasteopt.check(given, plan).objectives
    stops = [stop | {"varies": stop["demand"] / 4} for stop in given["stops"]]
    assert (
        wasteopt.check(given | {"stops": stops, "uncertain": {"sd": "varies"}}, plan).objectives
        == expected
    )
    assert statistics.stdev([0.75, 1, 1.25]) == 0.25
    lines = [f"{s['id']},{share * s['demand']}" for s in stops[1:] for share in (0.75, 1, 1.25)]
    logged = given | {"uncertain": {"log": write("log.csv", "\n".join(["id,amount", *lines]))}}
    with pytest.warns(wasteopt.InputWarning, match="two weighings of s0.*spread of 0.25"):
        assert wasteopt.check(logged, plan).objectives == pytest.approx(expected)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"uncertain": {"spread": 30}}, "write 30% as 0.3"),
        ({"uncertain": {"max_overflow": 0.1}}, "give one of spread, sd and log"),
        ({"uncertain": {"sd": "noise"}}, "no values in a column 'noise'"),
        ({"day_load": 30}, "cannot be combined with `day_load`"),
    ],
)
def test_a_fault_is_named(fields, cause):
    with pytest.raises(wasteopt.InputError, match=cause):
        wasteopt.load(town(**fields))


@pytest.mark.parametrize("solver", ["exact", "savings", "sga", "pyvrp"])
def test_a_solver_that_cannot_honour_it_refuses_it_by_name(solver):
    with pytest.raises(wasteopt.InputError, match="uncertain"):
        wasteopt.solve(town(), solver)


@pytest.mark.parametrize(
    ("uncertain", "table"),
    [({"spread": 0.25}, "risk"), (None, "risk_if_amounts_vary_by_30_per_cent")],
)
def test_every_plans_page_has_the_risk_by_trip(here, uncertain, table):
    write("town.yaml", yaml_text(town(uncertain=uncertain)))
    words = "solve town.yaml --solver ruin-recreate --param iterations=500 --out plan"
    assert cli(*words.split()).exit_code == 0
    assert max(float(row["chance of overflow (%)"]) for row in rows(f"plan/{table}.csv")) > 1
