"""How a routing instance's own units turn into kilometres, tonnes and money."""

from typing import NamedTuple

from wasteopt.core.errors import warn
from wasteopt.instances.routing.fields import FleetFields
from wasteopt.instances.routing.rich.clock import PER_MINUTE

KM = {
    **dict.fromkeys(("km", "kilometres", "kilometers"), 1.0),
    **dict.fromkeys(("m", "metres", "meters"), 0.001),
    **dict.fromkeys(("mi", "miles"), 1.609344),
}
TONNES = {"kg": 0.001, **dict.fromkeys(("t", "tonne", "tonnes"), 1.0)}
METRES_AN_HOUR = 1000
"""A speed from this upwards is in metres an hour, for coordinates in metres."""


class Measures(NamedTuple):
    """The factors of a plan's summary. A factor is 0 if it is not known."""

    km_per_cost: float = 0
    hours_per_time: float = 0
    demand_unit: str = "kg"
    per_km: float = 0
    per_hour: float = 0
    overtime: float = 0
    overtime_after: float = 8
    co2_per_km: float = 0

    @property
    def tonnes_per_demand(self) -> float:
        return TONNES.get(self.demand_unit.lower(), 0)


def measures_of(fields: FleetFields, unit: str, time_unit: str, has_lengths: bool) -> Measures:
    """Return the factors for these units. `has_lengths` says if each road's length is known."""
    km, rates = KM.get(unit.lower(), 0), fields.rates
    if fields.speed:
        km = 1 if fields.minimise == "distance" else fields.speed / 60
        km *= 0.001 if fields.speed >= METRES_AN_HOUR else 1
    hours = 1 / (60 * PER_MINUTE[time_unit.lower()]) if time_unit.lower() in PER_MINUTE else 0
    lacks_km, is_given = not (km or has_lengths), rates.model_fields_set
    for key in sorted(is_given & {"per_km", "co2_per_km"}) if lacks_km else ():
        warn(
            f"rates: `{key}` is ignored, since the km are not known; give a `speed`, or `unit: km`"
        )
    for key in sorted(is_given & {"per_hour", "overtime"}) if not hours else ():
        warn(
            f"rates: `{key}` is ignored, since the hours are not known; give a `speed`, or `unit:"
            " min`"
        )
    overtime = rates.per_hour if rates.overtime is None else rates.overtime
    money = rates.per_km, rates.per_hour, overtime, rates.overtime_after
    return Measures(km, hours, fields.demand_unit, *money, rates.co2_per_km)
