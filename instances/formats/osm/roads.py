"""Turn a map's roads into a network: drop islands, snap places to it, and join up the bends."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np

from wasteopt.instances.arrays import Floats, Ints
from wasteopt.instances.errors import InputError, listing, warn
from wasteopt.instances.files.schema import Id, OneOrMore, Positive, Schema, validate
from wasteopt.instances.formats.osm_ways import Point, Segment, read_building_centres, read_segments
from wasteopt.instances.geometry import EARTH_KM, Positions, require_same_area
from wasteopt.instances.routing.network import Network

SUFFIXES = (".osm", ".pbf", ".osm.gz", ".osm.bz2")
OFF_THE_MAP_KM = 50
GLOBE = Positions(np.zeros((0, 2)), geographic=True)


class MapFile(Schema):
    """An OpenStreetMap extract."""

    file: Id
    """A `.osm` or `.osm.pbf` path."""
    cost: Literal["time", "distance"] = "time"
    """Minutes of driving, or kilometres."""
    far: Positive = 100
    """Warn of a place more than this many metres from a usable road."""
    serve: Annotated[list[str], OneOrMore] = ["residential", "living_street"]
    """For `streets`: the kinds of highway to serve."""
    demand_per_km: Positive = 400
    """For `streets`: the demand of a kilometre of street."""
    service_speed: Positive = 5
    """For `streets`: km/h while collecting."""


@dataclass(frozen=True)
class Roads:
    """A network, the node of each snapped place, and by link what arc routing needs."""

    network: Network
    places: Ints
    unit: str
    demand: Floats
    service_cost: Floats
    service_time: Floats


def is_map(source: Any) -> bool:
    name = source.get("file") if isinstance(source, dict) else source
    return isinstance(name, str | Path) and str(name).lower().endswith(SUFFIXES)


def _options(source: Any, field: str) -> MapFile:
    return validate(MapFile, source if isinstance(source, dict) else {"file": source}, field)


def read_buildings(source: Any, folder: Path) -> Positions:
    """The position of each building on a map."""
    path = folder / _options(source, "households").file
    if not (centres := read_building_centres(path)):
        raise InputError(f"households: {path.name} holds no buildings")
    return Positions(np.array(centres), geographic=True)


def read_roads(
    source: Any, field: str, folder: Path, ids: list[str], places: Positions, minimise: str | None
) -> Roads:
    """A map's roads as a network, with a node for each of these places."""
    options = _options(source, field)
    path = folder / options.file
    segments, points = read_segments(path)
    segments = _mainland(segments, points, path.name)
    require_same_area(places, "the places", Positions(_ends(segments, points)[0], True), path.name)
    segments, snapped, metres = _snap(segments, points, places.xy)
    away = [(name, m) for name, m in zip(ids, metres) if m > options.far]
    if lost := [name for name, m in away if m > 1000 * OFF_THE_MAP_KM]:
        raise InputError(f"{listing(lost)}: over {OFF_THE_MAP_KM} km from any road of {path.name}")
    if away:
        far = listing(f"{name} ({m:,.0f} m)" for name, m in away)
        warn(
            f"far from a usable road of {path.name}, and served from the nearest, "
            f"with no cost for the rest of the way: {far}"
        )

    chains = _chains(segments, set(snapped))
    nodes = tuple(dict.fromkeys(node for _, chain in chains for node in (chain[0], chain[-1])))
    index = {node: place for place, node in enumerate(nodes)}
    shapes = tuple(np.array([points[node] for node in chain]) for _, chain in chains)
    km = np.array([GLOBE.between(shape[:-1], shape[1:]).sum() for shape in shapes])
    roads = [road for road, _ in chains]
    timed = (minimise or options.cost) == "time"
    minutes = km * 60 / np.array([road.speed for road in roads])
    serving = np.maximum(minutes, km * 60 / options.service_speed)
    network = Network(
        nodes,
        np.array([index[chain[0]] for _, chain in chains]),
        np.array([index[chain[-1]] for _, chain in chains]),
        minutes if timed else km,
        np.array([road.oneway for road in roads]),
        Positions(np.array([points[node] for node in nodes]), geographic=True),
        shapes,
        tuple(road.name for road in roads),
        minutes if minimise == "distance" else None,
    )
    return Roads(
        network,
        np.array([index[node] for node in snapped]),
        "min" if timed else "km",
        km * options.demand_per_km * np.array([road.kind in options.serve for road in roads]),
        serving if timed else km,
        serving if timed or minimise else km,
    )


def _ends(segments: list[Segment], points: dict[str, Point]) -> tuple[Floats, Floats]:
    tails, heads = zip(*((points[s.tail], points[s.head]) for s in segments))
    return np.array(tails), np.array(heads)


def _mainland(segments: list[Segment], points: dict[str, Point], name: str) -> list[Segment]:
    """The largest part in which a truck can get from anywhere to anywhere."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    index = {node: place for place, node in enumerate(points)}
    tail, head = np.array([(index[s.tail], index[s.head]) for s in segments]).T
    both = np.array([not s.oneway for s in segments])
    arcs = np.concatenate([tail, head[both]]), np.concatenate([head, tail[both]])
    graph = coo_array((np.ones(len(arcs[0])), arcs), shape=(len(index),) * 2)
    part = connected_components(graph, connection="strong")[1]
    inside = part == np.bincount(part).argmax()
    kept = inside[tail] & inside[head]
    if not kept.any():
        raise InputError(f"{name}: its one-way roads allow no round trip")
    if not kept.all():
        km = GLOBE.between(*_ends(segments, points))
        named = sorted({s.name for s, keep in zip(segments, kept) if s.name and not keep})
        warn(
            f"{name}: {km[~kept].sum():.1f} of {km.sum():.1f} km of road are islands, "
            "which cannot be both reached and left, and are neither driven nor served"
            + f"; among them parts of {listing(named, 30)}"
            * bool(named)
        )
    return [segment for segment, keep in zip(segments, kept) if keep]


def _snap(
    segments: list[Segment], points: dict[str, Point], places: Floats
) -> tuple[list[Segment], list[str], list[float]]:
    """Split the segments at the point nearest to each place; give its node and its distance."""
    tails, heads = _ends(segments, points)
    to_metres = np.radians(1000 * EARTH_KM) * np.array([np.cos(np.radians(tails[:, 1].mean())), 1])
    along = (heads - tails) * to_metres
    squared = np.maximum((along**2).sum(axis=1), 1e-12)
    # A truck cannot stop on a motorway, so look there only if there is nothing else.
    fast = np.array([s.kind.startswith("motorway") for s in segments]) * 1e12
    cuts: dict[int, dict[float, str]] = defaultdict(dict)
    nodes, metres = [], []
    for number, place in enumerate(places, 1):
        offset = (place - tails) * to_metres
        shares = np.clip((offset * along).sum(axis=1) / squared, 0, 1)
        gaps = np.hypot(*(offset - shares[:, None] * along).T)
        at = int((gaps + fast).argmin())
        share = round(float(shares[at]), 6)
        if share in (0, 1):
            nodes.append(segments[at].head if share else segments[at].tail)
        else:
            nodes.append(cuts[at].setdefault(share, f"snap-{number}"))
            points[nodes[-1]] = tuple(tails[at] + share * (heads[at] - tails[at]))
        metres.append(float(gaps[at]))
    pieces = []
    for at, segment in enumerate(segments):
        chain = [
            segment.tail,
            *(node for _, node in sorted(cuts.get(at, {}).items())),
            segment.head,
        ]
        pieces += [segment._replace(tail=tail, head=head) for tail, head in pairwise(chain)]
    return pieces, nodes, metres


def _chains(segments: list[Segment], keep: set[str]) -> list[tuple[Segment, list[str]]]:
    """Runs of like segments from junction to junction, each as its first segment and its nodes."""
    touching = defaultdict(list)
    for at, segment in enumerate(segments):
        touching[segment.tail].append(at)
        touching[segment.head].append(at)

    def is_bend(node: str) -> bool:
        roads = [segments[at] for at in touching[node]]
        return node not in keep and len(roads) == 2 and roads[0][2:] == roads[1][2:]

    chains, used = [], set()
    for start in (node for node in touching if not is_bend(node)):
        for at in touching[start]:
            road, chain = segments[at], [start]
            if at in used or (road.oneway and road.tail != start):
                continue
            while at not in used:
                used.add(at)
                piece = segments[at]
                chain.append(piece.head if piece.tail == chain[-1] else piece.tail)
                if is_bend(chain[-1]):
                    at = sum(touching[chain[-1]]) - at
            chains.append((road, chain))
    return chains
