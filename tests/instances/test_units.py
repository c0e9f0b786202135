"""A speed takes x and y as km, and warns where they are plainly degrees or metres."""

import json
import warnings

import pytest
from support import ROOT, write

import wasteopt

TABLES = ROOT / "tests" / "cases" / "tables"
KM = [(0, 0), (3, 4), (6.5, 1)]
DEGREES = [(24.90, 60.22), (24.90, 60.17), (25.00, 60.17)]
METRES = [(385_000, 6_673_000), (385_000, 6_672_000), (386_000, 6_672_000)]


def places(points):
    return [{"x": x, "y": y} for x, y in points]


def rows(points, **more):
    return [{"id": f"n{n}", **place, **more} for n, place in enumerate(places(points))]


def town(points, **fields):
    """The first point is the depot."""
    (x, y), *stops = points
    base = {"problem": "routing", "capacity": 99, "speed": 20, "depot": {"x": x, "y": y}}
    return base | {"stops": rows(stops, demand=1)} | fields


def streets(points, cost):
    links = [{"from": "n0", "to": end, "cost": cost, "demand": 1} for end in ("n1", "n2")]
    base = {"problem": "arc-routing", "capacity": 9, "speed": 20, "minimise": "time"}
    return base | {"depot": "n0", "streets": links, "nodes": rows(points)}


def geojson(points, code):
    features = [
        {"id": n, "properties": {"demand": 1}, "geometry": {"type": "Point", "coordinates": point}}
        for n, point in enumerate(points)
    ]
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    content = {"type": "FeatureCollection", "crs": crs, "features": features}
    return write("stops.geojson", json.dumps(content))


@pytest.mark.parametrize(
    ("source", "unit"),
    [
        (TABLES / "degrees-as-xy.yaml", "degrees"),
        (TABLES / "metres.yaml", "metres"),
        (TABLES / "projected.yaml", "metres"),
        (town([(y, x) for x, y in DEGREES]), "degrees"),
        (town([(-122.42, 37.77), (-122.40, 37.79)], minimise="distance"), "degrees"),
        (town([(0, 0), (1200, 300), (2500, 900)]), "metres"),
        (town([METRES[0], *KM]), "metres"),
        (town(KM, tips=[{"x": 385_000, "y": 6_673_000}]), "metres"),
        (town(KM, households=places(METRES)), "households: .* metres"),
        (town(KM, households=places(DEGREES)), "households: .* degrees"),
        (streets(METRES, 1300), "metres"),
        (streets(DEGREES, 0.1), "degrees"),
    ],
)
def test_the_unit_is_named(without_gis, source, unit):
    with pytest.warns(wasteopt.InputWarning, match=unit):
        wasteopt.load(source)


def test_a_declared_projection_is_warned_of_however_small_its_numbers(here, without_gis):
    with pytest.warns(wasteopt.InputWarning, match="projected .* metres"):
        wasteopt.load(town([(0, 0)], stops=geojson([(400, 20), (300, 50)], 6677)))
    with pytest.warns(wasteopt.InputWarning, match="system in metres"):
        wasteopt.load(town([(0, 0)], stops=geojson([(1, 1)], 3857), depot={"lat": 0, "lon": 0}))


@pytest.mark.parametrize(
    "fields",
    [
        town(KM, households=places([(3.2, 4.1), (3.3, 4.2)])),
        town([(0, 0), (0.2, 0.4), (0.7, 0.1)]),
        town([(0, 0), (24.9, 60.2), (25.0, 60.1)]),
        town([(40, 50), (40, 51), (41, 50)]),
        town([(0, 0), (1000, 1000)]),
        town([(x / 1000, y / 1000) for x, y in METRES]),
        town(METRES, speed=None),
        town(DEGREES, speed=None),
        streets(METRES, 1.3),
        streets(DEGREES, 7),
    ],
)
def test_km_and_coordinates_with_no_speed_pass_in_silence(fields):
    with warnings.catch_warnings(action="error", category=wasteopt.InputWarning):
        wasteopt.load(fields)


def test_each_remedy_gives_the_true_minutes():
    in_degrees = {"stops": {"file": "degrees-as-xy.csv", "columns": {"lon": "x", "lat": "y"}}}
    in_degrees["depot"] = {"lon": 24.90, "lat": 60.22}
    for file, remedy, minutes in (
        ("degrees-as-xy", in_degrees, 66.52),
        ("metres", {"speed": 20_000}, 12),
        ("projected", {"speed": 30_000}, 4),
    ):
        with warnings.catch_warnings(action="error", category=wasteopt.InputWarning):
            instance = wasteopt.load(TABLES / f"{file}.yaml", **remedy)
        assert wasteopt.solve(instance, "exact").objective == pytest.approx(minutes, abs=0.005)
