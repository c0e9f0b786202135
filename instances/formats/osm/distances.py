"""The shortest distances between places along a map's roads, for the siting problems."""

from pathlib import Path
from typing import Any

import numpy as np

from wasteopt.core.arrays import Floats, Ints
from wasteopt.core.errors import InputError, listing, warn
from wasteopt.instances.formats.osm.options import options_of
from wasteopt.instances.formats.osm.roads import STOP_OFF_THE_MAP
from wasteopt.instances.formats.osm.segments import drop_islands, read_segments
from wasteopt.instances.formats.osm.snapping import cut, nearest_roads
from wasteopt.instances.geometry import GLOBE, Positions, require_same_area
from wasteopt.instances.routing.roads.paths import Graph

USED_OPTIONS = {"file", "truck", "far", "cost"}


class MapDistances:
    """The kilometres between some places, by the roads that a truck may drive.

    One-way streets count, but turns do not. Each place is joined to its nearest road by a straight
    line, which is part of the distance.
    """

    def __init__(self, source: Any, folder: Path, names: list[str], places: Floats) -> None:
        options = options_of(source, "roads")
        if "cost" in options.model_fields_set and options.cost == "time":
            raise InputError("roads: cost: siting goes by kilometres, and cannot go by time")
        for key in sorted(options.model_fields_set - USED_OPTIONS):
            warn(f"roads: `{key}` is ignored, since siting needs only distances")
        path = folder / options.file
        roads = read_segments(path, options)
        usable = drop_islands(roads, path.name)
        on_the_map = Positions(roads.ends()[0], geographic=True)
        require_same_area(Positions(places, geographic=True), "the places", on_the_map, path.name)
        nearest = nearest_roads(roads, usable, places)
        _report_distant(dict(zip(names, nearest.metres.tolist())), options.far, path.name)
        snapped = cut(roads, nearest, np.zeros(len(places), dtype=bool))

        index: dict[str, int] = {}
        ends = np.array([[index.setdefault(n, len(index)) for n in s[:2]] for s in roads.segments])
        km, two_way = GLOBE.between(*roads.ends()), [not s.oneway for s in roads.segments]
        tails, heads = np.vstack([ends, ends[two_way, ::-1]]).T
        self._graph = Graph(tails, heads, np.append(km, km[two_way]), len(index))
        self._nodes = np.array([index[node] for (node,) in snapped])
        self._places, self._approach = places, nearest.metres / 1000

    def table(self, starts: Ints, ends: Ints) -> Floats:
        """Return the distance from each of some places to each of some others, by their numbers."""
        km = np.empty((len(starts), len(ends)))
        for column, end in enumerate(self._nodes[ends].tolist()):
            km[:, column] = self._graph.costs_from(end, inward=True)[self._nodes[starts]]
        km += self._approach[starts, None] + self._approach[ends]
        km[(self._places[starts, None] == self._places[ends]).all(axis=2)] = 0
        return km


def _report_distant(metres: dict[str, float], far: float, file: str) -> None:
    if lost := [name for name, gap in metres.items() if gap > STOP_OFF_THE_MAP]:
        raise InputError(f"{listing(lost)}: over 50 km from any road of {file}")
    if away := [f"{name} ({gap:,.0f} m)" for name, gap in metres.items() if gap > far]:
        warn(f"far from a usable road of {file}, and joined to it by a line: {listing(away)}")
