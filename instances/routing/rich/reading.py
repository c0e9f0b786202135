"""Read an instance's fleet and rules, from its keys and from the columns of its tasks' table.

The readers of stops and of streets both use `FleetReader`, once they have placed the depots and
tips. It also decides whether the instance is rich.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.errors import reject, unknown, warn
from wasteopt.instances.files.tables import Table
from wasteopt.instances.routing.depots import DepotsAndTips
from wasteopt.instances.routing.fields import FleetFields, TripFields
from wasteopt.instances.routing.fleet import DepotOrTip, Fleet, Truck
from wasteopt.instances.routing.measures import Measures, measures_of
from wasteopt.instances.routing.rich.clock import PER_MINUTE, Clock
from wasteopt.instances.routing.rich.horizon import day_names, read_patterns
from wasteopt.instances.routing.rich.rules import RichRules
from wasteopt.instances.routing.rich.trucks import read_trucks
from wasteopt.instances.routing.rich.windows import WrittenHours
from wasteopt.instances.routing.rules import Rules
from wasteopt.instances.routing.travel import Driving

COLUMNS = ("opens", "closes", "stop_time", "release", "volume", "visits", "days", "trucks")
"""The optional columns that a table of stops and one of streets share."""
NOT_RICH = {
    *TripFields.model_fields,
    *("stops", "streets", "households", "per_household", "district", "service_per_unit"),
    *("districts", "split_loads", "rates", "demand_unit"),
    *("roads", "matrix", "times", "round", "speed", "minimise"),
    *("max_trips", "trip_limit", "stop_time", "trucks", "shift", "tips", "depots"),
}
"""The keys whose presence alone does not make an instance rich. Any other key does, so a new key
counts as a rule, and is refused by the solvers that do not list it.
"""


@dataclass(frozen=True)
class TaskRows:
    """The tasks' table, their rows in it, and the cost and the time of serving each."""

    table: Table
    rows: Ints
    service: Floats
    time: Floats


class FleetReader:
    """Reads the rules of one instance, with one clock for all its times.

    `places` holds the place of each depot and tip. `listed` is the table of stops, if there is one,
    in which a depot or a tip may have a row with its hours.
    """

    def __init__(
        self,
        fields: FleetFields,
        bases: DepotsAndTips,
        places: dict[str, int],
        driving: Driving,
        listed: Table | None = None,
    ) -> None:
        self.fields, self.bases, self.places, self.driving = fields, bases, places, driving
        self.unit = fields.unit or driving.unit
        self.clock = Clock("min" if driving.separate_times else self.unit)
        self.trucks = read_trucks(fields, bases.trucks, bases.depots[0], self.clock)
        self.dump_time = self.clock.read(fields.dump_cost, "dump_cost")
        self.listed = listed
        ids = [] if listed is None else listed.names("id")
        self.base_rows = {name: row for row, name in enumerate(ids) if name in bases.places}

    def stop_times(self, table: Table, rows: Ints) -> Floats | float:
        """Return the time at each task that is not in its cost: one number, or a column."""
        usual = self.clock.read(self.fields.stop_time, "stop_time")
        return (
            self.clock.column(table, "stop_time", usual)[rows] if table.has("stop_time") else usual
        )

    def read(self, work: TaskRows) -> tuple[Rules, RichRules | None]:
        """Return the basic rules, and the rich ones if any of those is in use."""
        fields = self.fields
        trip_limit = self.clock.read(fields.trip_limit or math.inf, "trip_limit")
        rich_rules = self._rich_rules(work)
        fleet = rich_rules.fleet
        if not rich_rules.named:  # all trucks use the main depot, and may unload at any tip
            main = self.bases.depots[0]
            fleet = replace(fleet, depots={main: fleet.depots[main]}, own_tips=False)
        elif self._may_leave_at_midnight(rich_rules):
            warn(
                "trucks may leave from 0:00; give `starts`, or the hour at which the depot `opens`"
            )
        rules = Rules(
            fleet,
            dump_cost=0 if fields.minimise == "distance" else self.dump_time,
            max_trips=fields.max_trips,
            trip_limit=trip_limit,
            assigns_trucks=bool(
                set(rich_rules.named) - {"uncertain"}
                or fields.trucks
                or fields.shift
                or fields.tips
            ),
            unit=self.unit,
        )
        return rules, rich_rules if rich_rules.named else None

    def measures(self) -> Measures:
        """Return the factors of a plan's summary. The rules must have been read."""
        has_lengths = getattr(self.driving.travel, "shapes", None) is not None
        return measures_of(self.fields, self.unit, self.clock.unit, has_lengths)

    def _rich_rules(self, work: TaskRows) -> RichRules:
        """Return the rich rules, with `named` empty if none is in use."""
        fields, table, rows = self.fields, work.table, work.rows
        written = WrittenHours.read(table, self.bases, self.base_rows, fields.lunch, self.clock)
        days = day_names(fields.days)
        has_volume = any(math.isfinite(truck.volume) for truck in self.trucks)
        used = {column: table.has(column) for column in ("opens", "closes", "release")}
        used["volume"] = self._in_use(table, "volume", has_volume, "no truck has a `volume`")
        used["trucks"] = self._in_use(table, "trucks", fields.trucks, "there is no key `trucks`")
        for column in ("visits", "days"):
            used[column] = self._in_use(table, column, fields.days, "there is no key `days`")
        if has_volume and not used["volume"]:
            warn(f"the trucks have a volume, but {table.label} has no column `volume`")
        trucks = self._with_ids() if used["trucks"] else self.trucks
        allowed = _allowed(table, rows, trucks) if used["trucks"] else None
        hours = written.settle(trucks, rows, allowed)
        bases = {
            name: DepotOrTip(self.places[name], *window, self._unloading_time(name))
            for name, window in hours.bases.items()
        }
        tips = {tip: bases[tip] for tip in self.bases.tips or self.bases.depots}
        fleet = Fleet(
            hours.trucks,
            {depot: bases[depot] for depot in self.bases.depots},
            {tip: base._replace(work=base.work + self.dump_time) for tip, base in tips.items()},
            own_tips=not self.bases.tips,
        )
        return RichRules(
            fleet,
            work.service,
            work.time,
            hours.opens,
            hours.closes,
            hours.release,
            volume=table.numbers("volume", 0)[rows] if used["volume"] else np.zeros(len(rows)),
            patterns=read_patterns(table, rows.tolist(), days)
            if fields.days
            else ((1,),) * len(rows),
            allowed=allowed,
            days=days,
            lunch=hours.lunch,
            times=self.driving.times,
            pace=self.driving.pace,
            time_unit=self.clock.unit,
            fewest_trucks=fields.fewest_trucks,
            partial=fields.partial,
            named=tuple(dict.fromkeys(self._named(used, bases))),
        )

    def _named(self, columns: dict[str, bool], bases: dict[str, DepotOrTip]) -> list[str]:
        """Return the names of the rich rules in use."""
        fields = self.fields
        named = [column for column, used in columns.items() if used]
        for key, declared in type(fields).model_fields.items():
            if key not in NOT_RICH and not _is_default(getattr(fields, key), declared.default):
                named.append(key)
        for base in bases.values():
            if base.opens > 0:
                named.append("opens")
            if math.isfinite(base.closes):
                named.append("closes")
        tips = self.bases.tips or self.bases.depots
        if any(bases[tip].work for tip in tips):
            named.append("a tip's stop_time")
        if self.bases.trucks is not None:
            named.append("a table of trucks")
        if fields.minimise == "distance" or self.driving.separate_times:
            named.append("minimise")
        return named

    @staticmethod
    def _in_use(table: Table, column: str, needed: Any, lack: str) -> bool:
        """Return whether a column is in use, and warn if it lacks the key that gives it meaning."""
        if table.has(column) and not needed:
            warn(f"{table.label}: the column `{column}` is not used, since {lack}")
        return table.has(column) and bool(needed)

    def _unloading_time(self, name: str) -> float:
        """Return the `stop_time` of a depot or a tip: its key, or else its cell among the stops."""
        if (given := self.bases.places[name].stop_time) is not None:
            return self.clock.read(given, name)
        row = self.base_rows.get(name)
        if self.listed is None or row is None or not self.listed.filled("stop_time")[row]:
            return 0
        return self.clock.column(self.listed, "stop_time", 0).item(row)

    def _with_ids(self) -> tuple[Truck, ...]:
        """Return the trucks with ids, so that a task can name some. A count is numbered from 1."""
        first = self.trucks[0]
        numbers = range(1, int(first.count) + 1)
        return (
            self.trucks if first.id else tuple(replace(first, id=str(n), count=1) for n in numbers)
        )

    def _may_leave_at_midnight(self, rich_rules: RichRules) -> bool:
        """Return whether times are by the clock, yet nothing says when some truck's day begins."""
        timed = {"opens", "closes", "lunch"} & set(rich_rules.named)
        free = (
            t.starts is None and not rich_rules.fleet.depots[t.depot].opens
            for t in rich_rules.fleet.trucks
        )
        return bool(timed) and rich_rules.time_unit.lower() in PER_MINUTE and any(free)


def _is_default(value: Any, default: Any) -> bool:
    """Compare a key's value with its default. A DataFrame would compare cell by cell."""
    return value is None if default is None else bool(value == default)


def _allowed(table: Table, rows: Ints, trucks: tuple[Truck, ...]) -> Flags:
    """Return which trucks may serve each task: those that its row names, or else all."""
    column_of = {truck.id: column for column, truck in enumerate(trucks)}
    named = table.lists("trucks")
    reject(
        f"{table.place(row)}: {unknown('truck', name, column_of)}; part several with ;"
        for row in rows.tolist()
        for name in named[row]
        if name not in column_of
    )
    allowed = np.zeros((len(rows), len(trucks)), dtype=bool)
    for task, row in enumerate(rows.tolist()):
        allowed[task, [column_of[name] for name in named[row]] or slice(None)] = True
    return allowed
