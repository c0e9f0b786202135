"""Decide in which direction a truck passes each stop on a map.

A solution may give these headings. If it does not, the checker takes the cheapest.
"""

from wasteopt.instances.routing.checks.duties import Call, DrivenTrip
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.streets import ArcRouting


def turned(call: Call) -> Call:
    """Return the same call in the opposite direction."""
    return call._replace(start=call.end, end=call.start)


def as_given(
    data: Routing, calls: list[Call], bearings: list[float], violations: list[str]
) -> list[Call]:
    """Direct each call along its road in the direction that is nearer to its given bearing."""
    assert data.service_arcs
    faced = []
    for call, bearing in zip(calls, bearings):
        against = 90 < (bearing - data.service_arcs.bearings[call.task]) % 360 < 270
        if against and not data.service_arcs.two_way[call.task]:
            violations.append(
                f"stop {call.id!r} is served heading {bearing:g}°, "
                "which one-way rules, turn restrictions or the side of the kerb do not allow"
            )
        faced.append(turned(call) if against else call)
    return faced


def cheapest(data: Routing | ArcRouting, place: int, loads: list[DrivenTrip]) -> list[DrivenTrip]:
    """Return a day's trips from the depot at `place`, each with its cheapest headings."""
    faced = []
    for load in loads:
        tip = data.rules.tips[load.tip]
        faced.append(load._replace(calls=_cheapest_trip(data, place, load.calls, tip)))
        place = tip
    return faced


def _cheapest_trip(
    data: Routing | ArcRouting, start: int, calls: list[Call], end: int
) -> list[Call]:
    """Choose a trip's headings by dynamic programming.

    A backward pass finds the cost to the end from each direction of each call. A forward pass then
    follows the cheapest.
    """
    leg, two_way = data.travel.leg, data.ends[2]
    onward, layers = {end: 0.0}, []
    for call in reversed(calls):
        options = (call, turned(call)) if two_way[call.task] else (call,)
        layers.append(
            {
                choice: min(leg(choice.end, place) + cost for place, cost in onward.items())
                for choice in options
            }
        )
        onward = {option.start: cost for option, cost in layers[-1].items()}
    chosen = []
    for layer in reversed(layers):
        chosen.append(
            min((leg(start, option.start) + cost, option) for option, cost in layer.items())[1]
        )
        start = chosen[-1].end
    return chosen
