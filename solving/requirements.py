"""The checks by which a solver refuses an instance that it cannot honour.

The catalogue gives one to a solver as its `refuses`. Each returns the reason for the refusal, or
an empty string if the solver can take the instance.

A routing solver that handles only some rules lists those that it supports. It refuses every other
rule that an instance uses, so a rule that is added to wasteopt later is never silently ignored.
"""

import math
from collections.abc import Set
from typing import Any

CVRP_RULES = frozenset({"max_trips", "trip_limit"})
"""The optional rules of a capacitated vehicle or arc routing problem (CVRP, CARP)."""
PYVRP_RULES = frozenset(
    {
        "opens",
        "closes",
        "release",
        "volume",
        "starts",
        "ends",
        "shift",
        "day_trips",
        "trucks",
        "a table of trucks",
        "fixed_cost",
        "cost_rate",
        "a tip's stop_time",
        "minimise",
    }
)
"""The rules that `routing/pyvrp_rich.py` passes to PyVRP when a route is a truck's whole day."""


def one_objective(data: Any) -> str:
    """Refuse an instance that has several objectives."""
    if len(data.objectives) <= 1:
        return ""
    advice = "use nsga2 or exact, or choose with `objectives`"
    return f"optimises one objective, but here are {len(data.objectives)}; {advice}"


def given_trucks(data: Any) -> str:
    """Refuse a routing instance whose number of trucks is unlimited."""
    return "needs a number of trucks, as in --with trucks=5" if data.rules.trucks is None else ""


def modelled_only(data: Any) -> str:
    """Refuse the routing rules that the exact model does not state."""
    return _refusal_of(data, ("uncertain", "max_changes", "territories", "max_imbalance"))


def no_territories(data: Any) -> str:
    """Refuse the rules that only the rounds of `ruin-recreate` keep."""
    return _refusal_of(data, ("territories", "max_imbalance"))


def two_routing_objectives(data: Any) -> str:
    """Refuse a routing instance that has no second objective, or has territories."""
    return no_territories(data) or ("" if len(data.objectives) > 1 else given_trucks(data))


def _refusal_of(data: Any, keys: tuple[str, ...]) -> str:
    named = [key for key in keys if key in data.all_rules.named]
    return f"cannot honour {' or '.join(named)}; use auto or ruin-recreate" if named else ""


def no_chance_constraint(data: Any) -> str:
    """Refuse a routing instance that limits the chance of an overflow."""
    uncertainty = data.all_rules.uncertainty
    is_limited = uncertainty and uncertainty.max_overflow < 1
    return "cannot honour max_overflow; use ruin-recreate or memetic" if is_limited else ""


def cvrp_only(data: Any) -> str:
    """Refuse anything but a CVRP or a CARP, whose trips all start and end at the one depot.

    A plain number of trucks is accepted, since the trips are shared among them afterwards.
    """
    return _refusal(data, CVRP_RULES)


def pyvrp_only(data: Any) -> str:
    """Refuse the rules that PyVRP cannot be given."""
    if not data.rich_rules and not data.rules.days_matter:
        return cvrp_only(data)
    rich_rules, supported = data.all_rules, set(PYVRP_RULES)
    if _unloads_at_home(data):
        supported.add("tips")
    if len(rich_rules.days) == 1:
        supported |= {"days", "visits"}
    return _refusal(data, supported)


def rules_in_use(data: Any) -> list[str]:
    """Return the name of each optional rule that a routing instance uses."""
    rules, names = data.rules, []
    if math.isfinite(rules.shift):
        names.append("shift")
    plans_days = data.rich_rules or rules.days_matter
    if not rules.tips_at_depot or (plans_days and not _unloads_at_home(data)):
        names.append("tips")
    if data.rich_rules:
        names += data.rich_rules.named
        names += [key for truck in data.rich_rules.fleet.trucks for key in truck.options_in_use()]
    if math.isfinite(rules.trip_limit):
        names.append("trip_limit")
    if rules.max_trips:
        names.append("max_trips")
    return list(dict.fromkeys(names))


def _unloads_at_home(data: Any) -> bool:
    """Return whether every truck unloads at its own depot and nowhere else."""
    depots = {truck.depot for truck in data.all_rules.fleet.trucks}
    return bool(
        data.all_rules.fleet.own_tips or (len(depots) == 1 and depots == set(data.rules.tips))
    )


def _refusal(data: Any, supported: Set[str]) -> str:
    """Name the rules in use that are not among the supported ones."""
    unsupported = [name for name in rules_in_use(data) if name not in supported]
    if not unsupported:
        return ""
    return f"cannot honour {' or '.join(unsupported)}; use ruin-recreate or memetic"
