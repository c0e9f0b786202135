"""Read from an OpenStreetMap file the roads that a truck may use, and the buildings."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from wasteopt.instances import limits
from wasteopt.instances.errors import InputError, warn

SPEEDS = {
    "motorway": 80,
    "trunk": 60,
    "primary": 45,
    "secondary": 40,
    "tertiary": 35,
    "unclassified": 25,
    "residential": 20,
    "road": 20,
    "service": 12,
    "living_street": 10,
}
"""A refuse truck's speed in km/h, where no lower limit is posted. A link road has its class's."""
CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "psv", "bus", "military"}
NOT_FOR_TRUCKS = {"parking_aisle", "drive-through", "emergency_access"}
NOT_HOMES = {"no", "garage", "garages", "shed", "roof", "carport", "hut", "greenhouse", "ruins"}
Point = tuple[float, float]


class Segment(NamedTuple):
    """A straight piece of road between two nodes. A one-way segment runs from tail to head."""

    tail: str
    head: str
    oneway: bool
    speed: float
    kind: str
    name: str


def _ways(path: Path, key: str) -> Iterator[tuple[dict[str, str], list[tuple[str, Point] | None]]]:
    """The tags and nodes of each way that has this key; None for a node that is not in the file."""
    try:
        import osmium
    except ImportError:
        raise InputError('reading a map needs the osm extra: pip install ".[osm]"') from None
    try:
        limits.within(path.stat().st_size, limits.MAP_BYTES, f"bytes in {path.name}")
        kind = "pbf" if path.suffix.lower() == ".pbf" else ""
        source = osmium.io.File(str(path), kind) if kind else str(path)
        reader = osmium.FileProcessor(source, osmium.osm.NODE | osmium.osm.WAY)
        # Editors give unsaved objects negative ids, which osmium's own location cache drops.
        unsaved: dict[int, Point] = {}
        for item in reader.with_locations():
            if item.is_node():
                if item.id < 0 and item.location.valid():
                    unsaved[item.id] = item.lon, item.lat
            elif key in item.tags:
                yield dict(item.tags), [_node(node, unsaved) for node in item.nodes]
    except (OSError, RuntimeError, UnicodeError, osmium.InvalidLocationError) as error:
        raise InputError(f"cannot read the map {path.name}: {error}") from None


def _node(node: Any, unsaved: dict[int, Point]) -> tuple[str, Point] | None:
    point = (node.lon, node.lat) if node.location.valid() else unsaved.get(node.ref)
    return point and (str(node.ref), point)


def read_segments(path: Path) -> tuple[list[Segment], dict[str, Point]]:
    """The usable roads of a map in straight pieces, and the position of each node."""
    segments, points, clipped = [], dict[str, Point](), 0
    for tags, nodes in _ways(path, "highway"):
        direction = _direction(tags)
        if direction is None or not _usable(tags):
            continue
        clipped += None in nodes
        if direction < 0:
            nodes.reverse()
        road = direction != 0, _speed(tags), tags["highway"], tags.get("name", "")
        for a, b in itertools.pairwise(nodes):
            if a and b and a[0] != b[0]:
                points.update([a, b])
                segments.append(Segment(a[0], b[0], *road))
    if clipped:
        warn(f"{path.name}: {clipped} roads run off the extract; their parts within it are kept")
    if not segments:
        raise InputError(f"{path.name} holds no road that a truck may use")
    return segments, points


def read_building_centres(path: Path) -> list[Point]:
    """A point for each building."""
    centres = []
    for tags, nodes in _ways(path, "building"):
        corners = list(dict(filter(None, nodes)).values())
        if corners and tags["building"] not in NOT_HOMES:
            lon, lat = (sum(axis) / len(corners) for axis in zip(*corners))
            centres.append((lon, lat))
    return centres


def _usable(tags: dict[str, str]) -> bool:
    """Whether a truck may drive on a way with these tags."""
    keys = ("hgv", "motor_vehicle", "vehicle", "access")  # the most specific one decides
    access = next((tags[key] for key in keys if key in tags), "yes")
    return (
        tags["highway"].removesuffix("_link") in SPEEDS
        and not set(access.split(";")) <= CLOSED
        and tags.get("service") not in NOT_FOR_TRUCKS
        and tags.get("area") != "yes"
    )


def _direction(tags: dict[str, str]) -> int | None:
    """1 along the way, -1 against it, 0 both ways, and None if it changes during the day."""
    keys = ("oneway:hgv", "oneway:motor_vehicle", "oneway")
    oneway = next((tags[key] for key in keys if key in tags), "")
    if oneway in ("reversible", "alternating"):
        return None if oneway == "reversible" else 0
    stated = {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1, "no": 0, "false": 0, "0": 0}
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    return stated.get(oneway, int(implied))


def _speed(tags: dict[str, str]) -> float:
    usual = SPEEDS[tags["highway"].removesuffix("_link")]
    posted = re.match(r"([1-9][0-9]*)\s*(mph)?", tags.get("maxspeed", ""))
    return min(usual, int(posted[1]) * (1.609 if posted[2] else 1)) if posted else usual
