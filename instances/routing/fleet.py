"""The rules that both routing problems share: capacity, limits, trucks, shifts and tips."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from wasteopt.instances import limits
from wasteopt.instances.errors import InputError, figure, reject
from wasteopt.instances.files.schema import Amount, Count, Id, OneOrMore, Positive, Schema
from wasteopt.instances.files.tables import TableSource
from wasteopt.instances.problem import Goal, InstanceFields


class Place(Schema):
    """The depot or a tip: an id, a position, or both."""

    id: Id | None = None
    lat: float | None = Field(None, ge=-90, le=90)
    lon: float | None = Field(None, ge=-180, le=180)
    x: float | None = None
    y: float | None = None

    @property
    def xy(self) -> tuple[float, float] | None:
        x, y = (self.x, self.y) if self.lat is None else (self.lon, self.lat)
        return None if x is None or y is None else (x, y)


def _place(value: Any) -> Any:
    return value if isinstance(value, dict) else {"id": value}


PlaceField = Annotated[Place, BeforeValidator(_place, json_schema_input_type=str | int | Place)]


class TripFields(InstanceFields):
    """The keys that every routing problem has."""

    capacity: Positive
    """The most that a truck carries."""
    depot: PlaceField
    """Where trucks start and end: an id, or a position such as `{lat: 60.17, lon: 24.94}`."""
    nodes: TableSource = None
    """Table: id; lat, lon or x, y. The positions of the road network's nodes, for maps."""
    dump_cost: Amount = 0
    """The cost of each visit to a tip."""
    unit: str = ""
    """What costs are measured in, to show beside them."""


class FleetFields(TripFields):
    """With the limits on trips, and the fleet."""

    max_trips: Count | None = None
    """The most trips in all."""
    trip_limit: Positive | None = None
    """The longest that one trip may be, up to and including its tipping."""
    trucks: Annotated[Count, Field(le=limits.PLACES)] | None = None
    """How many trucks there are. Free by default."""
    shift: Positive | None = None
    """The longest that a truck's day may be, in units of cost."""
    tips: Annotated[list[PlaceField] | None, OneOrMore] = None
    """Where trucks may unload, each given like `depot`. By default, the depot."""

    def bases(self) -> dict[str, Place]:
        """The depot and then the tips, by id."""
        bases: dict[str, Place] = {}
        for place in (self.depot, *(self.tips or [])):
            if place.id is None and place.xy is None:
                raise InputError("the depot and each tip need an id, or lat and lon, or x and y")
            bases.setdefault(self.name_of(place), place)
        return bases

    def name_of(self, place: Place) -> str:
        """A place's id, or a name for one that has only a position."""
        if place.id or place == self.depot:
            return place.id or "depot"
        return f"tip {(self.tips or []).index(place) + 1}"


@dataclass(frozen=True)
class Rules:
    """`depot` and `tips` are places of the instance's travel; `fleet` says if days are planned."""

    capacity: float
    depot_id: str
    depot: int
    tips: dict[str, int]
    dump_cost: float = 0
    max_trips: int | None = None
    trip_limit: float = math.inf
    trucks: int | None = None
    shift: float = math.inf
    fleet: bool = False
    unit: str = ""

    @classmethod
    def of(cls, fields: FleetFields, places: dict[str, int], unit: str = "") -> "Rules":
        """From the keys, and the place of each base. `unit` is used if the keys give none."""
        depot = fields.name_of(fields.depot)
        tips = [fields.name_of(tip) for tip in fields.tips or [fields.depot]]
        return cls(
            fields.capacity,
            depot,
            places[depot],
            {tip: places[tip] for tip in tips},
            fields.dump_cost,
            fields.max_trips,
            fields.trip_limit or math.inf,
            fields.trucks,
            fields.shift or math.inf,
            bool(fields.trucks or fields.shift or fields.tips),
            fields.unit or unit,
        )

    def shown(self, length: float) -> str:
        return f"{figure(length)} {self.unit}".strip()

    @property
    def tips_at_depot(self) -> bool:
        return set(self.tips.values()) == {self.depot}

    @property
    def goals(self) -> tuple[Goal, ...]:
        return (Goal("cost"), Goal("longest_day")) if self.trucks else (Goal("cost"),)


def require_light(demands: dict[str, float], capacity: float) -> None:
    """`demands` is keyed by the place to name in the message."""
    reject(
        f"{place}: demand {figure(demand)} is more than a truck's capacity ({figure(capacity)})"
        for place, demand in demands.items()
        if demand > capacity * (1 + 1e-10)
    )
