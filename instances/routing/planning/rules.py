"""The data of the keys `current`, `max_changes`, `territories` and `max_imbalance`."""

import math
from dataclasses import dataclass
from typing import NamedTuple

KEYS = ("current", "max_changes", "territories", "max_overlap", "max_imbalance")


class Listed(NamedTuple):
    """A stop, a street or a tip on a route. A street may have the node that it is served from."""

    id: str
    start: str = ""
    is_tip: bool = False


class Route(NamedTuple):
    """What one truck does on one day, which is counted from 0."""

    truck: str
    day: int
    calls: tuple[Listed, ...]


@dataclass(frozen=True)
class Planning:
    """The rules that concern a whole plan, and not one truck's day."""

    current: tuple[Route, ...] = ()
    max_changes: float = math.inf
    territories: str = ""
    """`trucks`, `days` or nothing."""
    max_overlap: float = 1
    max_imbalance: float = math.inf

    @property
    def tells_trucks_apart(self) -> bool:
        """Whether it matters which of two identical trucks serves a task."""
        return bool(self.current) or self.territories == "trucks"

    def kept(self, trucks: set[str]) -> dict[str, set[tuple[str, int]]]:
        """Return the trucks and days of each task in `current`, by its id.

        A task whose truck is not among these has to move, and so is left out.
        """
        duties: dict[str, set[tuple[str, int]]] = {}
        for route in self.current:
            for call in (call for call in route.calls if not call.is_tip):
                duties.setdefault(call.id, set()).add((route.truck, route.day))
        return {task: own for task, own in duties.items() if {truck for truck, _ in own} <= trucks}
