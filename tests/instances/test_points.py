"""Tables from GeoJSON and KML, and from files with no header."""

import json
import zipfile
from pathlib import Path

import pytest
from support import write

from wasteopt import InputError, InputWarning
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.geometry import COLUMNS, read_positions

KML = """<?xml version="1.0" encoding="Shift_JIS"?>
<kml xmlns="http://earth.google.com/kml/2.1"><Folder><name>北</name>
<Placemark><name>森岡</name><ExtendedData><Data name="kg"><value>12</value></Data></ExtendedData>
<MultiGeometry><Point><coordinates> 136.967, 34.993,0 </coordinates></Point></MultiGeometry>
</Placemark>
<Placemark><name>edge</name><LineString><coordinates>1,2 3,4</coordinates></LineString></Placemark>
</Folder></kml>"""


def read(file, **options):
    table = read_table({"file": file} | options, "stops", Path(), ("id", "demand"), COLUMNS)
    xy = read_positions(table).xy.tolist()
    return list(zip(table.ids(), table.numbers("demand").tolist(), xy))


def collection(*geometries, **more):
    features = [
        {
            "type": "Feature",
            "id": n,
            "geometry": geometry,
            "properties": {"demand": 2, "Lat": "old"},
        }
        for n, geometry in enumerate(geometries, 1)
    ]
    write("t.geojson", json.dumps({"type": "FeatureCollection", "features": features} | more))
    return "t.geojson"


@pytest.mark.parametrize("file", ["t.kml", "t.kmz"])
def test_kml_gives_its_points_and_says_what_it_leaves_out(here, file):
    Path("t.kml").write_bytes(KML.encode("cp932"))
    with zipfile.ZipFile("t.kmz", "w") as archive:
        archive.write("t.kml", "doc.kml")
    with pytest.warns(InputWarning, match="rows 2 are lines or areas"):
        found = read(file, columns={"id": "name", "demand": "kg"})
    assert found == [("森岡", 12, [136.967, 34.993])]


def test_geojson_takes_its_positions_from_the_geometry(here):
    point = {"type": "Point", "coordinates": [10.001, 1.001, 30]}
    lone = {"type": "MultiPoint", "coordinates": [[10, 1]]}
    assert read(collection(point, lone)) == [("1", 2, [10.001, 1.001]), ("2", 2, [10, 1])]
    metres = {"type": "Point", "coordinates": [385_000, 6_672_000]}
    assert read(collection(metres, crs={"type": "name"})) == [("1", 2, [385_000, 6_672_000])]


@pytest.mark.parametrize(
    ("geometry", "fault"),
    [
        (None, "row 2: lat is empty"),
        ({"type": "Point", "coordinates": ["a", 1]}, "row 2: .* is not a position"),
        ({"type": "MultiPoint", "coordinates": [[1, 1], [2, 2]]}, "row 2: it has 2 points"),
        ({"kind": "Point"}, "not a GeoJSON FeatureCollection"),
    ],
)
def test_a_faulty_feature_is_placed(here, geometry, fault):
    with pytest.raises(InputError, match=fault):
        read(collection({"type": "Point", "coordinates": [1, 1]}, geometry))


@pytest.mark.parametrize("text", ["a,1.5,2,3\n", "a;1,5;2;3\n", "sep=;\na;1.5;2;3\n"])
def test_a_file_with_no_header_loses_no_row(here, text):
    columns = {"id": 1, "demand": 2, "x": 3, "y": 4}
    write("t.csv", text)
    assert read("t.csv", header=False, columns=columns) == [("a", 1.5, [2, 3])]
    with pytest.raises(InputError, match="add `header: false`"):
        read("t.csv")
    with pytest.raises(InputError, match="give the position of demand"):
        read("t.csv", header=False, columns={"id": 1})
