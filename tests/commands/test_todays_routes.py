"""Tables of routes through `check` and `current`, and the pages that a manager reads."""

import json
from pathlib import Path

import pandas as pd
import pytest
import yaml
from support import cli, random_streets, rows, write

import wasteopt

pytestmark = pytest.mark.usefixtures("here")
LINE = {
    "problem": "routing",
    "stops": [{"id": name, "x": x, "y": 0, "demand": 500} for x, name in enumerate("abcd", 1)],
    "depot": {"x": 0, "y": 0},
    "capacity": 1000,
    "trucks": 2,
    "speed": 1,
    "rates": {"per_km": 2, "per_hour": 30, "overtime": 50, "co2_per_km": 0.5},
}
"""Four stops a km apart, and trucks that take an hour for each km."""


def instance(source=LINE, **fields):
    return write("town.yaml", yaml.safe_dump(source | fields))


def routes(*lines, header="truck,stop"):
    return write("today.csv", "\n".join([header, *lines]))


def test_tips_are_put_in_where_the_truck_is_full_and_the_figures_add_up():
    verdict = wasteopt.check(LINE, routes("1,a", "1,c", "1,d", "2,b"))
    # Truck 1 drives 6 + 8 km, of which 6 hours are overtime, and truck 2 drives 4.
    expected = {"trips": 3, "km": 18, "hours": 18, "tonnes": 2, "co2": 9, "money": 36 + 360 + 300}
    assert not verdict.violations
    assert {name: verdict.metrics[name] for name in expected} == pytest.approx(expected)


def test_the_column_order_and_listed_tips_are_followed():
    lines = "1,3,b", "1,1,a", "1,2,depot", "1,10,c", "2,1,d"
    assert (
        wasteopt.check(LINE, routes(*lines, header="truck,order,stop")).metrics["km"] == 2 + 6 + 8
    )


def test_two_spellings_of_a_truck_and_an_empty_column_are_named():
    with pytest.warns(wasteopt.InputWarning, match="NORTH and North are read as different"):
        wasteopt.check(LINE, routes("North,a", "NORTH,b"))
    with pytest.raises(wasteopt.InputError, match="the column 'stop' is empty"):
        wasteopt.check(LINE, routes("North,"))


def test_a_data_frame_is_a_table_of_routes():
    table = pd.DataFrame({"truck": [1, 1, 2, 2], "stop": list("abcd")})
    assert wasteopt.check(LINE, table).metrics["km"] == 12
    assert (
        wasteopt.solve(LINE | {"current": table}, params={"iterations": 200}).metrics["changes"]
        == 0
    )


def test_broken_rules_are_listed_and_the_rest_is_still_scored_and_drawn():
    done = cli(
        "check", instance(shift=500), routes("1,a", "1,c", "1,d", "2,a", "2,z"), "--out", "out"
    )
    assert done.exit_code == 1
    broken = " ".join(row["rule"] for row in rows("out/broken_rules.csv"))
    assert all(
        word in broken for word in ("shift", "'z'", "'b' is missing", "'a' is visited twice")
    ), broken
    assert [float(row["km"]) for row in rows("out/summary.csv")] == [14, 2, 16]
    assert "<canvas" in Path("out/plan.html").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    "source",
    [
        LINE,
        LINE | {"trucks": None},
        LINE
        | {
            "days": ["Mon", "Tue"],
            "trucks": [{"id": "big"}, {"id": "small", "count": 2}],
            "shift": 500,
        },
        LINE | {"capacity": 400, "split_loads": True, "tips": [{"id": "tip", "x": 2, "y": 2}]},
        random_streets(1, trucks=2),
    ],
)
def test_a_plans_own_sheets_and_table_score_as_the_plan_did(source):
    assert (
        cli(
            "solve",
            instance(source),
            "--param",
            "iterations=500",
            "--solver",
            "ruin-recreate",
            "--out",
            "out",
        ).exit_code
        == 0
    )
    cost = json.loads(Path("out/result.json").read_text())["objective"]
    for table in ("out", "out/routes.csv"):
        verdict = wasteopt.check(source, table)
        assert (verdict.violations, verdict.objectives[0]) == ([], pytest.approx(cost))
    again = wasteopt.solve(
        source | {"current": "out", "max_changes": 0}, params={"iterations": 500}
    )
    assert again.objective <= cost + 1e-9


def test_the_page_opens_with_before_and_after_and_lists_what_moved():
    today = routes("North,a", "North,c", "South,b", "South,d")
    assert (
        cli(
            "solve",
            instance(current=today, max_changes=2),
            "--param",
            "iterations=500",
            "--out",
            "out",
        ).exit_code
        == 0
    )
    km = next(row for row in rows("out/before_and_after.csv") if row["figure"] == "km")
    assert (float(km["today"]), float(km["this plan"])) == (14, 12)
    assert [row["why"] for row in rows("out/what_changes.csv")] in (["moved"], ["moved"] * 2)
    page = Path("out/plan.html").read_text()
    assert page.index("Before and after") < page.index("Objective")
    assert {row["truck"] for row in rows("out/routes.csv")} <= {"North", "South"}


def test_the_table_of_routes_has_each_arrival():
    stops = [{"id": "a", "x": 2, "y": 0, "demand": 1, "opens": "9:30", "stop_time": 5}]
    town = instance(stops=stops, starts="7:00")
    assert (
        cli(
            "solve", town, "--param", "iterations=50", "--solver", "ruin-recreate", "--out", "out"
        ).exit_code
        == 0
    )
    first = rows("out/routes.csv")[0]
    assert (first["stop"], first["arrive"], first["leave"]) == ("a", "9:00", "9:35")


def test_territories_are_exported_as_polygons():
    corners = [
        (x, y) for side in (1, -1) for x, y in ((5 * side, 0), (6 * side, 1), (6 * side, -1))
    ]
    stops = [{"id": n, "x": x, "y": y, "demand": 1} for n, (x, y) in enumerate(corners)]
    town = instance(stops=stops, territories="trucks", max_imbalance=0.1)
    assert cli("solve", town, "--param", "iterations=2000", "--out", "out").exit_code == 0
    areas = json.loads(Path("out/territories.geojson").read_text())["features"]
    rings = [set(map(tuple, area["geometry"]["coordinates"][0])) for area in areas]
    assert sorted(rings, key=min) == [set(corners[3:]), set(corners[:3])]


def test_a_rate_that_cannot_be_applied_is_warned_of():
    with pytest.warns(wasteopt.InputWarning, match="`per_hour` is ignored"):
        wasteopt.load(LINE | {"speed": None, "unit": "km", "rates": {"per_hour": 1}})


@pytest.mark.slow
def test_an_experiment_over_fleets_opens_with_their_figures(warm_worker, undrawn):
    experiment = {
        "instances": [{"source": instance(shift=500), "grid": {"trucks": [1, 2]}}],
        "solvers": [{"name": "ruin-recreate", "params": {"iterations": 300}}],
    }
    study = wasteopt.run(experiment, out="study")
    assert "12 km" in study.findings[0] and "No plan" in study.findings[1]
    assert [row["money"] for row in rows("study/tables/fleets.csv")] == ["", "384.0"]
