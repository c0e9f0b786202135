"""Where places and roads are drawn."""

from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from wasteopt.instances.arrays import Floats
from wasteopt.instances.routing.network import Network, Step
from wasteopt.instances.routing.travel import Matrix, Travel
from wasteopt.reports.shapes import Layer, Point

SCHEMATIC_PLACES = 1000


class Drawing:
    """Without positions, a small instance is laid out from its costs; a large one is not."""

    def __init__(self, travel: Travel) -> None:
        self.travel, self.schematic = travel, travel.positions is None
        self.geographic = bool(travel.positions and travel.positions.geographic)
        xy = travel.positions.xy if travel.positions else _laid_out(travel)
        self.xy: list[Any] = xy.round(7).tolist()

    def link(self, step: Step) -> list[Point]:
        """The points of a link, in the direction of the step."""
        assert isinstance(self.travel, Network)
        if self.travel.shapes is None:
            return [self.xy[node] for node in self.travel.ends(step)]
        return list(self.travel.shapes[step[0]][:: -1 if step[1] else 1].round(7).tolist())

    def way(self, start: int, end: int) -> list[Point]:
        """The points after `start`, along the roads."""
        if not isinstance(self.travel, Network):
            return [self.xy[end]]
        return [point for step in self.travel.path(start, end) for point in self.link(step)[1:]]

    @cached_property
    def named(self) -> bool:
        """Whether the roads come from a map, and so have names in place of the nodes' ids."""
        return isinstance(self.travel, Network) and bool(self.travel.names)

    def via(self, start: int, end: int) -> str:
        """The names of the streets on the way."""
        assert isinstance(self.travel, Network)
        names = (self.travel.names[link] for link, _ in self.travel.path(start, end))
        return " → ".join(name for name, _ in groupby(filter(None, names)))

    def corner(self, node: int, street: str) -> str:
        """The other streets that meet this one at a node."""
        assert isinstance(self.travel, Network)
        if not self.named:
            return self.travel.nodes[node]
        links = np.flatnonzero((self.travel.tail == node) | (self.travel.head == node))
        return " / ".join(sorted({self.travel.names[link] for link in links} - {street, ""}))

    def background(self) -> list[Layer]:
        """Every road, drawn faintly."""
        if not isinstance(self.travel, Network):
            return []
        lines = [self.link((link, False)) for link in range(len(self.travel.cost))]
        return [Layer(name="roads", style="faint", lines=lines)]

    def title(self, text: str) -> str:
        return text + " (schematic: laid out from the costs)" * self.schematic


def _laid_out(travel: Travel) -> Floats:
    """Classical multidimensional scaling."""
    count = len(travel.costs if isinstance(travel, Matrix) else getattr(travel, "nodes", ()))
    if not 1 < count <= SCHEMATIC_PLACES:
        return np.zeros((0, 2))
    costs = travel.table(np.arange(count))
    costs = np.minimum(costs, costs.T)
    squares = np.nan_to_num(costs, posinf=costs[np.isfinite(costs)].max()) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    return np.asarray(vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(0)))
