"""The checkers of `facility` and `transport`, which recompute feasibility and cost."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from wasteopt.core.algebra.tolerance import ABSOLUTE, RELATIVE
from wasteopt.core.arrays import Floats
from wasteopt.core.errors import figure
from wasteopt.core.problem import Solution
from wasteopt.core.schema import Id, validate
from wasteopt.core.verdict import Decisions, Flow, Verdict
from wasteopt.instances.facility.location import Facility, Tier
from wasteopt.instances.facility.transport import Transport


class FacilityPlan(Decisions):
    """A `facility` solution: the open sites and plants, and the flows to each."""

    open: list[Id]
    open_plants: list[Id] = []
    collection: list[Flow]
    haul: list[Flow] = []


class TransportPlan(Decisions):
    """A `transport` solution: the flows from sources to sinks."""

    flows: list[Flow]


class FlowTotals:
    """The totals of the flows between two tiers: what each origin sends, each end receives, and the
    cost.

    A flow that is negative, or has no link, is noted in `violations` and left out of the totals.
    """

    def __init__(
        self, flows: list[Flow], origins: Sequence[str], ends: Sequence[str], costs: Floats
    ) -> None:
        self.sent, self.received = np.zeros(len(origins)), np.zeros(len(ends))
        self.cost, self.violations = 0.0, []
        rows, columns = ({name: index for index, name in enumerate(ids)} for ids in (origins, ends))
        for flow in flows:
            row, column = rows.get(flow.start), columns.get(flow.end)
            if row is None or column is None or math.isinf(costs[row, column]):
                self.violations.append(f"there is no link from {flow.start!r} to {flow.end!r}")
            elif flow.amount < 0:
                self.violations.append(f"the flow from {flow.start!r} to {flow.end!r} is negative")
            else:
                self.sent[row] += flow.amount
                self.received[column] += flow.amount
                self.cost += flow.amount * float(costs[row, column])


def amount_tolerance(supplies: Floats) -> float:
    """Return the absolute tolerance on amounts.

    It is a millionth, scaled down if every supply is below 1, and up if the largest is past a
    million.
    """
    largest = float(supplies.max(initial=0)) or 1
    return ABSOLUTE * min(largest, max(1, ABSOLUTE * largest))


def _supply_violations(
    kind: str, ids: Sequence[str], sent: Floats, held: Floats, tolerance: float
) -> Iterator[str]:
    """Name each origin that does not send exactly what it holds."""
    for name, out, due in zip(ids, sent, held):
        if abs(out - due) > tolerance + RELATIVE * due:
            yield f"{kind} {name!r} sends {figure(out)} of the {figure(due)} that it has"


def _capacity_violations(
    kind: str, ids: Sequence[str], received: Floats, capacity: Floats, tolerance: float
) -> Iterator[str]:
    """Name each facility that receives more than its capacity."""
    for name, amount, limit in zip(ids, received, capacity):
        if amount > limit + tolerance + RELATIVE * limit:
            yield f"{kind} {name!r} takes {figure(amount)}, over its capacity of {figure(limit)}"


def _check_tier(
    kind: str, tier: Tier, opened: list[str], received: Floats, tolerance: float
) -> tuple[float, list[str]]:
    """Return the opening cost of the sites or the plants, and the violations among them."""
    violations = [f"{kind} {n!r} is not in the instance" for n in opened if n not in tier.ids]
    if len(set(opened)) < len(opened):
        violations.append(f"a {kind} is opened twice")
    violations += [
        f"{kind} {name!r} takes {figure(amount)}, but is not open"
        for name, amount in zip(tier.ids, received)
        if amount > tolerance and name not in opened
    ]
    violations += _capacity_violations(kind, tier.ids, received, tier.amount, tolerance)
    return float(sum(c for n, c in zip(tier.ids, tier.fixed_cost) if n in opened)), violations


def check_facility(data: Facility, solution: Solution) -> Verdict:
    """Check that all supply passes through open sites to open plants, within their capacities."""
    plan, tolerance = (
        validate(FacilityPlan, solution, "solution"),
        amount_tolerance(data.sources.amount),
    )
    collection = FlowTotals(plan.collection, data.sources.ids, data.sites.ids, data.collection)
    haul = FlowTotals(plan.haul, data.sites.ids, data.plants.ids, data.haul)
    site_cost, site_faults = _check_tier(
        "site", data.sites, plan.open, collection.received, tolerance
    )
    plant_cost, plant_faults = _check_tier(
        "plant", data.plants, plan.open_plants, haul.received, tolerance
    )
    violations = collection.violations + haul.violations + site_faults + plant_faults
    violations += _supply_violations(
        "source", data.sources.ids, collection.sent, data.sources.amount, tolerance
    )
    if data.plants.ids:
        violations += _supply_violations(
            "site", data.sites.ids, haul.sent, collection.received, tolerance
        )
    if data.open_count not in (None, len(plan.open)):
        violations.append(f"{len(plan.open)} sites are open, but open_count is {data.open_count}")
    transport, opening = collection.cost + haul.cost, site_cost + plant_cost
    metrics = {"sites_open": len(plan.open), "transport_cost": transport, "opening_cost": opening}
    if len(data.sites.ids) <= 50:
        metrics["combinations"] = combinations(data)
    objectives = (transport, opening) if data.split else (transport + opening,)
    return Verdict(violations, objectives, metrics)


def combinations(data: Facility) -> int:
    """Count the sets of open sites that have at least one in each group (Arai et al.'s Table 2)."""
    counts = np.array([1])  # by the number of open sites
    for group in set(data.sites.groups):
        size = data.sites.groups.count(group)
        counts = np.convolve(counts, [0, *(math.comb(size, k) for k in range(1, size + 1))])
    return int(counts.sum() if data.open_count is None else counts[data.open_count])


def check_transport(data: Transport, solution: Solution) -> Verdict:
    """Check that all supply is sent, over links that exist, within the sinks' capacities."""
    flows = validate(TransportPlan, solution, "solution").flows
    totals, tolerance = (
        FlowTotals(flows, data.sources, data.sinks, data.cost),
        amount_tolerance(data.supply),
    )
    violations = [
        *totals.violations,
        *_supply_violations("source", data.sources, totals.sent, data.supply, tolerance),
        *_capacity_violations("sink", data.sinks, totals.received, data.capacity, tolerance),
    ]
    return Verdict(violations, (totals.cost,), {"links_used": len(flows)})
