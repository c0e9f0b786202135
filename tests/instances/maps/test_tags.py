"""What tags mean for the default truck: 18 t, 3.5 m high, 2.5 m wide and 9 m long."""

import pytest

from wasteopt.instances.formats.osm.options import MapFile, TruckSize
from wasteopt.instances.formats.osm.tags import is_passable, restriction_of, road_of


def tags(text):
    return dict(pair.split("=") for pair in text.split("|") if pair)


@pytest.mark.parametrize(
    ("text", "speeds"),
    [
        ("", (20, 20)),
        ("access=no|hgv=delivery", (20, 20)),
        ("access=no|motorcar=yes", (0, 0)),
        ("motorcar=no", (0, 0)),
        ("hgv=no|motor_vehicle=yes", (0, 0)),
        ("vehicle:forward=no", (0, 20)),
        ("motor_vehicle:backward=no|hgv=yes", (20, 20)),
        ("hgv=no|hgv:backward=yes", (0, 20)),
        ("oneway=yes|oneway:hgv=no", (20, 20)),
        ("oneway=yes|oneway:bicycle=no", (20, 0)),
        ("maxspeed=50|maxspeed:hgv=15|maxspeed:hgv:backward=5 mph", (15, 8.045)),
        ("maxspeed:forward=walk", (6, 20)),
        ("maxweight=18", (20, 20)),
        ("maxweight=7,5 t", (0, 0)),
        ("maxweight=19000 kg", (20, 20)),
        ("maxweight=26,000 lbs", (0, 0)),
        ("maxweight=19 st", (0, 0)),
        ("maxweight=3.5|maxweight:hgv=none", (20, 20)),
        ("maxweightrating:hgv:forward=12", (0, 20)),
        ("maxheight=11'3\"", (0, 0)),
        ("maxheight=11'9\"", (20, 20)),
        ("maxheight=default", (20, 20)),
        ("maxheight=4|maxheight:physical=3.2 m", (0, 0)),
        ("maxwidth=2.2", (0, 0)),
        ("maxlength=8", (0, 0)),
    ],
)
def test_a_roads_speed_each_way(text, speeds):
    road = road_of(tags(f"highway=residential|{text}"), MapFile(file="m"))
    assert road.speeds == pytest.approx(speeds)


def test_a_light_truck_is_no_hgv():
    van = MapFile(file="m", truck=TruckSize(weight=3.5))
    assert road_of(tags("highway=service|hgv=no|maxweight=3.5"), van).speeds == (12, 12)
    assert road_of(tags("highway=service|goods=no"), van).speeds == (0, 0)


@pytest.mark.parametrize(
    ("text", "passable"),
    [
        ("highway=crossing", True),
        ("barrier=bollard", False),
        ("barrier=bollard|bicycle=yes", False),
        ("barrier=bollard|motor_vehicle=yes", True),
        ("barrier=lift_gate", True),
        ("barrier=gate|access=private", False),
        ("barrier=gate|locked=yes", False),
        ("barrier=height_restrictor|maxheight=2.1", False),
        ("barrier=kerb|kerb=lowered", True),
    ],
)
def test_a_barrier(text, passable):
    assert is_passable(tags(text), TruckSize()) == passable


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("restriction=no_left_turn|except=psv;bicycle", "no_left_turn"),
        ("restriction=no_left_turn|except=psv; hgv", ""),
        ("restriction:hgv=only_right_turn", "only_right_turn"),
        ("restriction:bus=no_left_turn", ""),
        ("type=restriction:hgv|restriction=no_entry", "no_entry"),
        ("type=restriction:bicycle|restriction=no_entry", ""),
        ("restriction:conditional=no_u_turn @ (07:00-09:00)", "no_u_turn"),
        ("restriction=no_right_turn_on_red", ""),
    ],
)
def test_whom_a_restriction_is_for(text, rule):
    assert restriction_of(tags(f"type=restriction|{text}"), TruckSize()) == rule
