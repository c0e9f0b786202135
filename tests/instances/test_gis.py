"""Shapefiles, GeoPackages, projected positions, centre lines and districts."""

import json
import math
import struct
from pathlib import Path

import numpy as np
import pytest
from pyogrio import raw
from support import ROOT, write

import wasteopt

pytestmark = pytest.mark.usefixtures("here")
TABLES = ROOT / "tests/cases/tables"
KM_IN_A_DEGREE = 6371.0088 * math.pi / 180


def mercator(lon, lat):
    """EPSG:3857 by its formula, so that the truth does not come from pyproj."""
    return 6378137 * math.radians(lon), 6378137 * math.log(math.tan(math.radians(45 + lat / 2)))


def layer(name, kind, shapes, /, crs="EPSG:3857", title=None, **columns):
    """Write points, lines or polygons, which are given in degrees, in Mercator's metres."""

    def wkb(shape):
        points = b"".join(struct.pack("<dd", *mercator(*point)) for point in shape)
        counts = {"Point": [1], "LineString": [2, len(shape)], "Polygon": [3, 1, len(shape)]}[kind]
        return struct.pack(f"<B{len(counts)}I", 1, *counts) + points

    fields = [
        np.array(own, dtype=object if isinstance(own[0], str) else float)
        for own in columns.values()
    ]
    geometry = np.array(list(map(wkb, shapes)), dtype=object)
    raw.write(name, geometry, fields, list(columns), layer=title, geometry_type=kind, crs=crs)
    return name


def town(stops, **fields):
    return {
        "problem": "routing",
        "stops": stops,
        "depot": {"lat": 0, "lon": 10},
        "capacity": 9,
    } | fields


def bins(name, **options):
    return layer(
        name, "Point", [[(10.01, 0)], [(10.02, 0)]], id=["é", "日"], demand=[1, 2], **options
    )


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "fgb", "geojson"])
def test_points_are_converted_from_their_own_system(suffix):
    result = wasteopt.solve(town(bins(f"bins.{suffix}")), "exact")
    assert result.objective == pytest.approx(0.04 * KM_IN_A_DEGREE)
    assert sorted(result.solution["trips"][0]) == ["é", "日"]


def test_crs_names_the_system_of_a_table_and_of_its_depot():
    write("bins.csv", f"id,x,y,demand\na,{mercator(10.01, 0)[0]},0,1")
    stops = {"file": "bins.csv", "crs": "EPSG:3857"}
    result = wasteopt.solve(town(stops, depot={"x": mercator(10, 0)[0], "y": 0}), "exact")
    assert result.objective == pytest.approx(0.02 * KM_IN_A_DEGREE)
    with pytest.raises(wasteopt.InputError, match="not a known coordinate system"):
        wasteopt.load(town(stops | {"crs": "EPSG:1"}))


@pytest.mark.parametrize(("case", "cost"), [("projected", 4), ("finnish-grid", 2.0645)])
def test_projected_geojson(case, cost):
    assert wasteopt.solve(TABLES / f"{case}.yaml", "exact").objective == pytest.approx(
        cost, rel=5e-3
    )


def test_one_of_several_layers_is_chosen_by_name():
    bins("town.gpkg", title="glass")
    layer("town.gpkg", "Point", [[(10.03, 0)]], title="paper", id=["p"], demand=[1])
    with pytest.raises(wasteopt.InputError, match=r"layers glass.* paper"):
        wasteopt.load(town("town.gpkg"))
    assert wasteopt.load(town({"file": "town.gpkg", "sheet": "paper"})).data.ids == ("p",)


def test_a_damaged_file_is_named():
    with pytest.raises(wasteopt.InputError, match=r"bins.shp is not a readable GIS file"):
        wasteopt.load(town(write("bins.shp", "id,demand")))


def test_without_the_extra_a_gis_file_names_it_and_geojson_is_still_read(without_gis):
    with pytest.raises(
        wasteopt.InputError, match=r"bins.shp is a GIS file, and needs the extra `gis`"
    ):
        wasteopt.load(town(bins("bins.shp")))
    with pytest.warns(wasteopt.InputWarning) as caught:
        assert wasteopt.solve(TABLES / "projected.yaml", "exact").objective == pytest.approx(4000)
    assert any("the extra `gis`" in str(each.message) for each in caught)


def tee(**columns):
    """A road east of two hundredths of a degree, and one of one hundredth north from its middle."""
    lines = [[(10, 0), (10.01, 0), (10.02, 0)], [(10.01, 0), (10.01, 0.01)]]
    return layer("lines.gpkg", "LineString", lines, **columns)


def test_centre_lines_are_streets_that_join_where_they_share_a_point():
    streets = {"problem": "arc-routing", "streets": tee(id=["main", "side"], demand=[4, 1])}
    instance = wasteopt.load(streets | {"depot": {"lat": 0, "lon": 10}, "capacity": 9})
    assert dict(zip(instance.data.ids, instance.data.demand)) == pytest.approx(
        {"main-1": 2, "main-2": 2, "side": 1}
    )
    assert wasteopt.solve(instance, "exact").objective == pytest.approx(0.06 * KM_IN_A_DEGREE)


def test_centre_lines_are_roads_that_a_stop_joins_at_its_nearest_point():
    stops = [{"id": "a", "lat": 0.005, "lon": 10.0101, "demand": 1}]
    result = wasteopt.solve(town(stops, roads=tee(name=["main", "side"])), "exact")
    assert result.objective == pytest.approx(0.03 * KM_IN_A_DEGREE, abs=0.011)


def test_polygons_are_districts():
    squares = [[(x, -1), (x + 0.01, -1), (x + 0.01, 1), (x, 1), (x, -1)] for x in (10.005, 10.015)]
    wards = layer("wards.shp", "Polygon", squares, name=["West", "East"])
    assert wasteopt.load(town(bins("bins.shp"), districts=wards, district="East")).data.ids == (
        "日",
    )
    with pytest.raises(wasteopt.InputError, match="West"):
        wasteopt.load(town("bins.shp", districts=wards, district="Wets"))


def test_a_hole_is_no_part_of_its_district():
    rings = [
        [[10 + d, d], [10 + d, -d], [10 - d, -d], [10 - d, d], [10 + d, d]] for d in (1, 0.015)
    ]
    area = {"properties": {"name": "Ring"}, "geometry": {"type": "Polygon", "coordinates": rings}}
    Path("ring.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [area]}))
    with pytest.warns(wasteopt.InputWarning, match="1 stops lie in no area"):
        assert wasteopt.load(town(bins("bins.shp"), districts="ring.geojson")).data.ids == ("日",)
