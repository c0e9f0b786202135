"""Lists of stops as towns publish them: with no ids, repeats, other rows and bad rows."""

import json
import warnings

import pytest
from support import ROOT, write

import wasteopt

pytestmark = pytest.mark.usefixtures("here")


def load(stops, **fields):
    town = {"problem": "routing", "depot": {"lat": 60.19, "lon": 24.9}, "capacity": 100}
    return wasteopt.load(town | {"stops": stops} | fields)


def demands(stops, **fields):
    data = load(stops, **fields).data
    return dict(zip(data.ids, data.demand.tolist()))


def listed(*rows, header="id,lat,lon,demand", **options):
    return {"file": write("stops.csv", "\n".join([header, *rows])), **options}


def test_rows_with_no_id_are_numbered():
    result = wasteopt.solve(ROOT / "tests/cases/tables/no-ids.yaml", "exact")
    assert result.objective == pytest.approx(4.707597)
    assert sorted(stop for trip in result.solution["trips"] for stop in trip) == ["1", "2", "3"]


def test_a_column_that_could_be_the_id_is_named():
    with pytest.warns(wasteopt.InputWarning, match="numbered from 1; if it is 'Bin No'"):
        load(listed("7,60.2,24.9,5", "9,60.21,24.9,5", header="Bin No,lat,lon,demand"))


def test_repeated_ids_are_refused_or_summed():
    rows = "a,60.2,24.9,5", "b,60.21,24.9,7", "a,60.2,24.9,11"
    with pytest.raises(wasteopt.InputError, match=r"row 4.*sum_repeated: id"):
        load(listed(*rows))
    assert demands(listed(*rows, sum_repeated="id")) == {"a": 16, "b": 7}


def test_repeated_positions_are_summed_with_their_defaults():
    rows = "a,60.2,24.9,5", "b,60.21,24.9,7", "c,60.20,24.90,"
    assert demands(listed(*rows, sum_repeated="position", defaults={"demand": 2})) == {
        "a": 7,
        "b": 7,
    }


def test_one_id_at_two_positions_is_warned_of():
    with pytest.warns(wasteopt.InputWarning, match="ids a stand at several positions"):
        load(listed("a,60.2,24.9,5", "a,60.21,24.9,7", sum_repeated="id"))


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ({"Kind": "glass"}, "ac"),
        ({"kind": ["paper", "Glass"], "ward": 2}, "bc"),
        ({"Monday": "yes"}, "ac"),
        ({"Monday": False}, "b"),
    ],
)
def test_where_keeps_the_rows_that_match(where, kept):
    rows = "a,60.2,24.9,5,Glass,1,○", "b,60.21,24.9,7,paper,2,", "c,60.22,24.9,1,glass,2,x"
    stops = listed(*rows, header="id,lat,lon,demand,Kind,ward,Monday", where=where)
    assert "".join(demands(stops)) == kept


@pytest.mark.parametrize(
    ("where", "words"), [({"kid": "glass"}, "kind"), ({"kind": "tin"}, "no row has tin .* glass")]
)
def test_a_filter_that_matches_nothing_says_what_there_is(where, words):
    with pytest.raises(wasteopt.InputError, match=words):
        load(listed("a,60.2,24.9,5,glass", header="id,lat,lon,demand,kind", where=where))


def test_bad_rows_are_skipped_only_on_request_and_counted():
    rows = (
        "a,60.2,24.9,5",
        "b,,24.9,7",
        "c,60.2,24.9,lots",
        "d,0,0,1",
        "e,60.21,24.9,2",
        "f,60.2,24.9,-1",
    )
    with pytest.raises(wasteopt.InputError, match="row 3: lat is empty"):
        load(listed(*rows))
    with pytest.warns(wasteopt.InputWarning, match="4 of 6 rows are skipped"):
        assert demands(listed(*rows, skip_bad_rows=True)) == {"a": 5, "e": 2}


def test_a_plain_json_array_is_a_table():
    records = [
        {"id": n, "demand": n, "location": {"latitude": 60.2, "longitude": 24.9}} for n in (1, 2)
    ]
    assert demands(write("stops.json", json.dumps(records))) == {"1": 1, "2": 2}
    with pytest.raises(wasteopt.InputError, match="should be an object"):
        load(write("stops.json", "[1, 2]"))


@pytest.mark.parametrize(
    ("column", "is_suggested"),
    [("Ward", False), ("ward_no", False), ("floor", False), ("Weight (kg)", True)],
)
def test_only_an_amount_is_suggested_as_the_demand(column, is_suggested):
    stops = listed(
        "a,60.2,24.9,5", "b,60.21,24.9,7", header=f"id,lat,lon,{column}", defaults={"demand": 1}
    )
    with warnings.catch_warnings(record=True, action="always") as caught:
        load(stops)
    assert any(column in str(each.message) for each in caught) == is_suggested


def test_a_stop_with_several_truckloads_is_visited_as_often_as_it_takes():
    stops = [
        {"id": "far", "x": 10, "y": 0, "demand": 250},
        {"id": "near", "x": 5, "y": 0, "demand": 50},
    ]
    with pytest.raises(wasteopt.InputError, match="split_loads"):
        load(stops, depot={"x": 0, "y": 0})
    result = wasteopt.solve(load(stops, depot={"x": 0, "y": 0}, split_loads=True), "exact")
    assert (result.status, result.objective) == ("optimal", 60)
    assert sorted(map(sorted, result.solution["trips"])) == [
        ["far"],
        ["far (2)"],
        ["far (3)", "near"],
    ]
