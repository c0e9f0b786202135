"""The keys of the siting problems that say how far apart the places are."""

import itertools
import math
import random

import pytest
from support import write

import wasteopt

STEP = 0.1112  # the km in a thousandth of a degree, on the equator
RIVER = """\
<osm version="0.6">
<node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="0.01"/>
<node id="3" lat="0.002" lon="0.01"/><node id="4" lat="0.002" lon="0"/>
<node id="5" lat="-0.0002" lon="0.001"/><node id="6" lat="-0.0002" lon="0.003"/>
<node id="7" lat="0.0022" lon="0.001"/><node id="8" lat="0.0022" lon="0.003"/>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="4"/>
<tag k="highway" v="residential"/></way>
<way id="2"><nd ref="5"/><nd ref="6"/><nd ref="5"/><tag k="building" v="house"/></way>
<way id="3"><nd ref="7"/><nd ref="8"/><nd ref="7"/><tag k="building" v="house"/></way>
</osm>
"""
BANKS = [
    {"id": "south", "lat": 0, "lon": 0, "fixed_cost": 100},
    {"id": "north", "lat": 0.002, "lon": 0, "fixed_cost": 101},
]


def test_homes_are_a_maps_buildings_and_go_round_by_the_bridge(here):
    keys = {
        "problem": "facility",
        "households": write("town.osm", RIVER),
        "sites": BANKS,
        "per_household": 1,
    }
    assert wasteopt.solve(keys | {"max_distance": 0.4}).solution["open"] == ["south"]
    by_road = keys | {"roads": "town.osm"}
    assert wasteopt.solve(by_road).objective == pytest.approx(100 + STEP * (2.2 + 20.2), rel=1e-5)
    assert wasteopt.solve(by_road | {"max_distance": 0.4}).solution["open"] == ["south", "north"]
    assert "home-1, home-2" in wasteopt.solve(by_road | {"max_distance": 0.2}).message


def test_a_network_takes_the_same_keys(here):
    keys = {"problem": "network", "streams": "refuse", "technologies": {"landfill": None}}
    keys |= {
        "households": write("town.osm", RIVER),
        "roads": "town.osm",
        "per_household": {"refuse": 1},
    }
    keys["sites"] = [site | {"technology": "landfill"} for site in BANKS]
    assert wasteopt.solve(keys).objective == pytest.approx(100 + STEP * 22.4, rel=1e-5)
    assert wasteopt.solve(keys | {"max_distance": 0.4}).metrics["sites_open"] == 2


def test_households_add_to_their_nearest_source():
    sources = [{"id": "a", "x": 0, "y": 0, "supply": 1}, {"id": "b", "x": 9, "y": 0}]
    homes = [{"x": 1, "y": 0}, {"x": 8, "y": 0, "supply": 5}, {"x": 7, "y": 1}]
    keys = {
        "sources": sources,
        "households": homes,
        "per_household": 2,
        "sites": [{"id": "s", "x": 0, "y": 0}],
    }
    assert wasteopt.load({"problem": "facility", **keys}).data.sources.amount.tolist() == [3, 7]


@pytest.mark.parametrize(
    ("key", "table"),
    [
        ("collection_costs", "id,A,B\nA,0,4\nB,4,0\n"),
        ("collection_costs", ",B,A,C\nB,0,4,1\nA,5,0,1\n"),
        ("roads", "from,to,cost\nA,via,1\nvia,B,3\n"),
    ],
)
def test_a_square_table_of_costs_and_a_table_of_roads(here, key, table):
    sources, sites = (
        [{"id": "A", "supply": 3}, {"id": "B", "supply": 1}],
        [{"id": "A"}, {"id": "B"}],
    )
    keys = {"problem": "facility", "sources": sources, "sites": sites, "open_count": 1}
    result = wasteopt.solve(keys | {key: write("table.csv", table)}, "exact")
    assert (result.status, result.objective) == ("optimal", 4)


@pytest.mark.parametrize("solver", ["exact", "memetic"])
@pytest.mark.parametrize("seed", range(3))
def test_the_fewest_bins_within_reach_agree_with_enumeration(seed, solver):
    draw, bins = random.Random(seed), list(itertools.product(range(4), range(3)))
    homes = [(draw.uniform(0, 3), draw.uniform(0, 2)) for _ in range(25)]
    fewest = min(
        count
        for count in range(1, 8)
        for chosen in itertools.combinations(bins, count)
        if all(any(math.dist(home, site) <= 1.1 for site in chosen) for home in homes)
    )
    keys = {
        "problem": "facility",
        "households": [dict(zip("xy", home)) for home in homes],
        "max_distance": 1.1,
    }
    keys["sites"] = [{"id": n, "x": x, "y": y, "fixed_cost": 1000} for n, (x, y) in enumerate(bins)]
    result = wasteopt.solve(keys, solver, {} if solver == "exact" else {"iterations": 30})
    assert len(result.solution["open"]) == fewest
