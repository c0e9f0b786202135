"""The figures of a manager's summary: kilometres, hours, tonnes, money and CO2."""

from functools import lru_cache

import numpy as np

from wasteopt.core.arrays import Floats, Ints
from wasteopt.instances.geometry import GLOBE
from wasteopt.instances.routing.checks.duties import Duty
from wasteopt.instances.routing.roads.network import Network
from wasteopt.instances.routing.streets import ArcRouting


def totals_of(duties: list[Duty]) -> dict[str, float]:
    """Return the sums over some trucks' days of those figures that the instance's units allow."""
    totals: dict[str, float] = {}
    for duty in duties:
        for name, value in _figures(duty).items():
            totals[name] = totals.get(name, 0) + value
    return totals


def _figures(duty: Duty) -> dict[str, float]:
    measures, km = duty.data.measures, _km(duty)
    figures = {} if km is None else {"km": km}
    hours = duty.length * measures.hours_per_time
    if measures.hours_per_time:
        figures["hours"] = hours
    if measures.tonnes_per_demand and figures:
        figures["tonnes"] = measures.tonnes_per_demand * sum(call.amount for call in duty.served)
    if measures.per_km or measures.per_hour or measures.overtime:
        usual = min(
            hours, measures.overtime_after, duty.truck.shift * (measures.hours_per_time or 1)
        )
        pay = measures.per_hour * usual + measures.overtime * (hours - usual)
        figures["money"] = measures.per_km * (km or 0) + pay
    if measures.co2_per_km and km is not None:
        figures["co2"] = measures.co2_per_km * km
    return figures


def _km(duty: Duty) -> float | None:
    """Return the length that a truck drives, along the streets that it serves too."""
    data, travel = duty.data, duty.data.travel
    served: Ints | list[int] = (
        data.links[[call.task for call in duty.served]] if isinstance(data, ArcRouting) else []
    )
    if factor := data.measures.km_per_cost:
        along = travel.cost[served].sum() if isinstance(travel, Network) else 0
        return factor * float(along + sum(event.driven for event in duty.events))
    if not isinstance(travel, Network) or travel.shapes is None:
        return None
    place, links = data.all_rules.fleet.depots[duty.truck.depot].place, list(served)
    for event in duty.events:
        links += [link for link, _ in travel.path(place, event.call.start)]
        place = event.call.end
    return float(_link_km(travel)[links].sum())


@lru_cache(maxsize=1)
def _link_km(network: Network) -> Floats:
    shapes = network.shapes or ()
    points, links = np.vstack(shapes), np.repeat(np.arange(len(shapes)), list(map(len, shapes)))
    steps = GLOBE.between(points[:-1], points[1:]) * (links[:-1] == links[1:])
    return np.asarray(np.bincount(links[1:], steps, len(shapes)), dtype=float)
