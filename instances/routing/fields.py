"""The YAML keys that the routing problems share, as pydantic schemas.

The docstrings of the keys become the manual's reference. `depots.py` and `rich/reading.py` turn
their values into data.
"""

from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field, WrapValidator, model_validator

from wasteopt.core import limits
from wasteopt.core.problem import InstanceFields
from wasteopt.core.schema import Amount, Count, Id, OneOrMore, Positive, Rate, Schema, Whole
from wasteopt.instances.files.tables import SUFFIXES, TableFile, TableSource
from wasteopt.instances.files.times import Duration, Time
from wasteopt.instances.geometry import Positions


class Place(Schema):
    """A depot or a tip: an id, a position, or both."""

    id: Id | None = None
    lat: float | None = Field(None, ge=-90, le=90)
    lon: float | None = Field(None, ge=-180, le=180)
    x: float | None = None
    y: float | None = None
    name: Id | None = None
    """What sheets and maps call it, beside its id."""
    opens: Time | None = None
    closes: Time | None = None
    """The latest that unloading starts there, or that a truck is back."""
    stop_time: Time | None = None
    """How long unloading takes there, besides `dump_cost`. It is not in the cost."""
    reach: Duration | None = None
    """For one that is off the map: the minutes to it from the map's nearest road."""

    @property
    def xy(self) -> tuple[float, float] | None:
        """The position as (x, y) or (lon, lat), or None if it is incomplete."""
        x, y = (self.x, self.y) if self.lat is None else (self.lon, self.lat)
        return None if x is None or y is None else (x, y)

    def position(self, among: Positions, name: str) -> Positions:
        """Return its position. Among places that were converted to degrees, so are its x and y."""
        own = Positions(np.array([self.xy]), self.lat is not None, crs=among.crs)
        return own.on_the_globe(name) if among.geographic else own


def _place(value: Any) -> Any:
    """Let a bare id stand for a place."""
    return value if isinstance(value, dict) else {"id": value}


PlaceField = Annotated[Place, BeforeValidator(_place, json_schema_input_type=str | int | Place)]


class TipTable(NamedTuple):
    """The source of a table of tips, which is read once the instance's folder is known."""

    source: Any


def _is_file(value: Any) -> bool:
    """Return whether a value names a table file, or is a DataFrame."""
    named = isinstance(value, str | Path) and str(value).lower().endswith(SUFFIXES)
    return named or (isinstance(value, dict) and "file" in value) or hasattr(value, "to_dict")


def _tips(value: Any, as_places: Any) -> Any:
    """Accept a table of tips as well as a list."""
    return TipTable(value) if _is_file(value) else as_places(value)


def _trucks(value: Any, as_count: Any) -> Any:
    """Accept a table of trucks as well as a count."""
    return value if _is_file(value) or isinstance(value, list | tuple) else as_count(value)


def _days(value: Any, as_names: Any) -> Any:
    """Accept a count of days as well as their names."""
    if type(value) is int and value >= 1:
        return value
    if not isinstance(value, list | tuple | None):
        raise ValueError("should be a count from 1, or a list of names")
    return as_names(value)


Tips = Annotated[
    list[PlaceField] | None,
    OneOrMore,
    WrapValidator(_tips, json_schema_input_type=str | int | Place | TableFile | list[PlaceField]),
]
Trucks = Annotated[
    Annotated[Count, Field(le=limits.TRUCKS)] | None,
    WrapValidator(_trucks, json_schema_input_type=int | str | TableFile | list[Any] | None),
]
Days = Annotated[list[Id] | None, WrapValidator(_days, json_schema_input_type=int | list[str])]


class LunchFields(Schema):
    """A break for each truck that is out at `to`. It may be taken part-way along a leg."""

    length: Duration
    """How long it lasts."""
    earliest: Time = Field(alias="from")
    """The earliest that it starts."""
    latest: Time = Field(alias="to")
    """The latest that it starts."""


class UncertainFields(Schema):
    """How the demands vary from day to day. Give one of the first three keys."""

    spread: Amount | None = None
    """Each demand's standard deviation, as a share of it."""
    sd: Id | None = None
    """The column of the stops or streets that has each one's standard deviation."""
    log: TableSource = None
    """Table of weighings: id, amount. A stop or street with two or more has their mean as its
    demand, and their standard deviation. Any other has the typical spread of those."""
    increase: Amount = 0
    """For a heavy day: the share by which the amounts exceed the demands that trips must hold."""
    max_overflow: float | None = Field(None, gt=0, le=1)
    """The greatest chance that a trip overflows."""

    @model_validator(mode="after")
    def _has_one_source(self) -> "UncertainFields":
        if sum(source is not None for source in (self.spread, self.sd, self.log)) != 1:
            raise ValueError("give one of spread, sd and log")
        return self


class SummaryRates(Schema):
    """What a plan costs in money and in CO2. They are only reported, and are not minimised."""

    per_km: Amount = 0
    """Money for each km."""
    per_hour: Amount = 0
    """Money for each hour that a truck is out."""
    overtime: Amount | None = None
    """Money for each hour past `overtime_after`, in place of `per_hour`."""
    overtime_after: Positive = 8
    """The hours of a day after which overtime starts, or the shift if that is shorter."""
    co2_per_km: Amount = 0
    """The kilograms of CO2 for each km."""


class TripFields(InstanceFields):
    """The keys that every routing problem has."""

    capacity: Positive | None = None
    """The most that a truck carries. Required, unless a table of `trucks` gives it."""
    depot: PlaceField | None = None
    """Where trucks start and end: an id, or a position such as `{lat: 60.17, lon: 24.94}`.
    Required, unless a table of `trucks` gives it."""
    nodes: TableSource = None
    """Table: id; lat, lon or x, y. The positions of the road network's nodes, for maps."""
    dump_cost: Time = 0
    """The cost of each visit to a tip, and the time that it takes."""
    unit: str = ""
    """What costs are measured in, to show beside them."""


class FleetFields(TripFields):
    """The keys of both `routing` and `arc-routing`: limits on trips, the fleet, and rich rules."""

    max_trips: Count | None = None
    """The most trips in all."""
    trip_limit: Duration | None = None
    """The longest that one trip may drive and work, up to and including its tipping."""
    stop_time: Time = 0
    """Time at each stop or street that is not in the cost. A column of that name replaces it."""
    trucks: Trucks = None
    """How many trucks there are; free by default. Or a table: id, count, depot, fixed_cost,
    cost_rate, and any of the keys from `capacity` to `day_trips` that differ by truck."""
    volume: Positive | None = None
    """The most that a truck holds, against the tasks' column of that name."""
    starts: Time | None = None
    """When a truck's shift begins. By default it begins whenever the truck leaves."""
    ends: Time | None = None
    """When a truck must be back. On a night shift, a time before `starts` is the next morning."""
    shift: Duration | None = None
    """The longest that a truck's day may be, with its waiting and its lunch."""
    day_load: Positive | None = None
    """The most that a truck collects in a day."""
    day_stops: Count | None = None
    """The most stops or streets that a truck serves in a day."""
    day_trips: Count | None = None
    """The most trips that a truck makes in a day."""
    tips: Tips = None
    """Where trucks may unload: a list, each given like `depot`, or a table with the same keys as
    columns. By default, each truck's own depot."""
    depots: Annotated[list[PlaceField], OneOrMore] = []
    """Further depots for a table of `trucks` to name, where an id alone does not place them."""
    lunch: LunchFields | None = None
    """`{length: 0:45, from: 11:00, to: 12:30}`."""
    days: Days = None
    """A horizon: how many days, or their names. Tasks then have columns `visits` and `days`."""
    minimise: Literal["time", "distance"] | None = None
    """With `distance`, the cost is the length driven, and all times stay minutes. With `time`, the
    cost is minutes."""
    speed: Positive | None = None
    """km/h, which makes minutes of positions, or with `minimise`, of a table's costs in km."""
    fewest_trucks: bool = False
    """Minimise the trucks, and then the cost."""
    partial: bool = False
    """If not everything fits, leave out the fewest visits, and give a plan for the rest."""
    uncertain: UncertainFields | None = None
    """`{spread: 0.3}`, `{sd: COLUMN}` or `{log: FILE}`, and optionally `max_overflow`. The cost
    then includes the expected detours to a tip."""
    current: TableSource = None
    """Today's routes. Table: truck, stop (or street); optional day, order, trip. Or the folder of
    an earlier plan's route sheets."""
    max_changes: Whole | None = None
    """The most stops or streets in `current` that may change truck or day."""
    territories: Literal["trucks", "days"] | None = None
    """Gives each of the `trucks`, or each of the `days`, one compact area."""
    max_overlap: Rate = 0.03
    """With `territories`: the greatest share of the tasks inside another territory's convex
    hull."""
    max_imbalance: Amount | None = None
    """The longest day is at most this share above the mean over all the trucks and days."""
    rates: SummaryRates = SummaryRates()
    """`per_km`, `per_hour`, `overtime` and `co2_per_km`, for the summary."""
    demand_unit: Id = "kg"
    """What the demands are measured in. The summary shows `kg` and `t` as tonnes."""
