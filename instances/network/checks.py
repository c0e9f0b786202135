"""The checker of `network`, which follows every tonne and recomputes the objectives."""

import math
from collections.abc import Iterator

import numpy as np

from wasteopt.core.algebra.tolerance import RELATIVE
from wasteopt.core.arrays import Floats
from wasteopt.core.errors import figure
from wasteopt.core.problem import Solution
from wasteopt.core.schema import Id, validate
from wasteopt.core.verdict import Decisions, Flow, Verdict
from wasteopt.instances.facility.checks import amount_tolerance
from wasteopt.instances.network.data import Opening, Site, WasteNetwork


class OpenSite(Decisions):
    """A site that is open, in one size, from one period to another."""

    site: Id
    size: Id | None = None
    first_period: Id
    last_period: Id


class StreamFlow(Flow):
    """The tonnes a year of one stream on one link, in one period."""

    stream: Id
    period: Id


class NetworkPlan(Decisions):
    """A `network` solution: the open sites, the flows from the sources, and those between sites."""

    sites: list[OpenSite]
    collection: list[StreamFlow] = []
    haul: list[StreamFlow] = []


def openings_of(data: WasteNetwork, plan: NetworkPlan) -> tuple[dict[int, Opening], list[str]]:
    """Return each open site's opening by its number, and the entries that cannot be understood."""
    numbers, openings, faults = (
        {s.id: n for n, s in enumerate(data.sites)},
        dict[int, Opening](),
        [],
    )
    for entry in plan.sites:
        number, ends = numbers.get(entry.site), (entry.first_period, entry.last_period)
        if number is None:
            faults.append(f"site {entry.site!r} is not in the instance")
        elif number in openings:
            faults.append(f"site {entry.site!r} is opened twice")
        elif (entry.size or "") not in (sizes := [size.name for size in data.sites[number].sizes]):
            faults.append(f"site {entry.site!r} has no size {entry.size!r}")
        elif not set(ends) <= set(data.periods):
            faults.append(f"site {entry.site!r} is open in a period that is not in the instance")
        else:
            openings[number] = Opening(
                sizes.index(entry.size or ""), *map(data.periods.index, ends)
            )
    return openings, faults


class Accounts:
    """All that follows from a solution. The last axis of each array is the period."""

    def __init__(self, data: WasteNetwork, solution: Solution) -> None:
        self.data, self.plan = data, validate(NetworkPlan, solution, "solution")
        self.openings, self.faults = openings_of(data, self.plan)
        site_ids = [site.id for site in data.sites]
        self.intake = np.zeros((len(site_ids), len(data.streams), len(data.periods)))
        """The tonnes a year that each site takes in, by stream."""
        self.collected, collection = self._follow(
            self.plan.collection, data.sources, data.collection
        )
        self.hauled, haul = self._follow(self.plan.haul, site_ids, data.haul)
        self.tonne_km = {"collection": collection, "haul": haul}
        self.throughput = self.intake.sum(axis=1)
        self.technologies = [data.technology_of(site) for site in data.sites]
        by_site = list(zip(self.technologies, self.intake))
        self.made: Floats = np.sum([each.makes.T @ intake for each, intake in by_site], axis=0)
        self.recycled: Floats = np.sum([each.recycles @ intake for each, intake in by_site], axis=0)
        self.generated: Floats = data.generated.sum(axis=(0, 1))

    def _follow(
        self, flows: list[StreamFlow], origins: tuple[str, ...] | list[str], lengths: Floats
    ) -> tuple[Floats, Floats]:
        """Add flows to the intake. Return what each origin sends, and the tonne-kilometres."""
        data = self.data
        sent, carried = (
            np.zeros((len(origins), *self.intake.shape[1:])),
            np.zeros(len(data.periods)),
        )
        axes = origins, [site.id for site in data.sites], data.streams, data.periods
        indices = [{name: number for number, name in enumerate(axis)} for axis in axes]
        for flow in flows:
            names = flow.start, flow.end, flow.stream, flow.period
            origin, site, stream, period = (
                index.get(name, -1) for index, name in zip(indices, names)
            )
            link = f"from {flow.start!r} to {flow.end!r}"
            if min(origin, site) < 0 or math.isinf(lengths[origin, site]):
                self.faults.append(f"there is no link {link}")
            elif min(stream, period) < 0:
                self.faults.append(f"the flow {link} is of an unknown stream or period")
            elif flow.amount < 0:
                self.faults.append(f"the flow {link} is negative")
            elif not data.accepts[site, stream]:
                self.faults.append(f"site {flow.end!r} does not accept {flow.stream}")
            else:
                sent[origin, stream, period] += flow.amount
                self.intake[site, stream, period] += flow.amount
                carried[period] += flow.amount * lengths[origin, site]
        return sent, carried

    def taken_by(self, kind: str) -> Floats:
        """Return the tonnes a year that go to the technologies of one kind."""
        return np.asarray(
            self.throughput[[each.kind == kind for each in self.technologies]].sum(axis=0)
        )

    def co2(self) -> Floats:
        """Return the CO2 of one year of each period."""
        rates = self.data.rates
        transport = sum(rates[f"{leg}_co2"] * carried for leg, carried in self.tonne_km.items())
        treatment = np.array([each.co2 for each in self.technologies]) @ self.throughput
        return np.asarray(transport + treatment + self.data.product_co2 @ self.made)

    def costs(self) -> dict[str, Floats]:
        """Return each kind of cost in each period, as a present value."""
        data = self.data
        building, fixed = np.zeros((2, len(data.periods)))
        for number, (size, first, last) in self.openings.items():
            site = data.sites[number]
            building[first] += 0 if site.existing else site.sizes[size].build_cost
            fixed[first : last + 1] += site.sizes[size].fixed_cost
        taxes = (np.array([each.tax for each in self.technologies]) * self.throughput).sum(axis=0)
        yearly = {
            "fixed": fixed,
            "transport": sum(data.rates[leg] * carried for leg, carried in self.tonne_km.items()),
            "treatment": np.array([site.cost for site in data.sites]) @ self.throughput,
            "tax": taxes + data.co2_tax * self.co2(),
            "product": 0 - data.prices @ self.made,
        }
        discounted = {name: data.annuity_factors * cost for name, cost in yearly.items()}
        return {"build": data.discount_factors * building, **discounted}

    def criteria(self) -> dict[str, float]:
        """Return the value of each possible objective."""
        is_open = self.openings.keys()
        return {
            "cost": float(np.sum(list(self.costs().values()))),
            "co2": float(self.data.years * self.co2().sum()),
            "people": float(
                sum(each.people for each in self.data.residents if is_open & each.sites)
            ),
        }


def check(data: WasteNetwork, solution: Solution) -> Verdict:
    """Check the openings, the balance of every stream, the capacities and the targets."""
    accounts, slack = Accounts(data, solution), amount_tolerance(data.generated)
    due = np.array(
        [t.yields.T @ intake for t, intake in zip(accounts.technologies, accounts.intake)]
    )
    site_ids = [site.id for site in data.sites]
    violations = [
        *accounts.faults,
        *_imbalances(data, "source", data.sources, accounts.collected, data.generated, slack),
        *_imbalances(data, "site", site_ids, accounts.hauled, due, slack),
        *_missed_targets(accounts, slack),
    ]
    for number, site in enumerate(data.sites):
        opening, throughput = accounts.openings.get(number), accounts.throughput[number]
        faults = (
            *_opening_faults(data, site, opening),
            *_throughput_faults(data, site, opening, throughput, slack),
        )
        violations += [f"site {site.id!r} {fault}" for fault in faults]
    criteria, total = accounts.criteria(), accounts.generated.sum() or 1
    metrics = criteria | {
        "sites_open": len(accounts.openings),
        "recycling_rate": float(accounts.recycled.sum() / total),
        "landfill_rate": float(accounts.taken_by("landfill").sum() / total),
    }
    metrics |= {f"{name}_cost": float(cost.sum()) for name, cost in accounts.costs().items()}
    return Verdict(violations, tuple(criteria[name] for name in data.criteria), metrics)


def _imbalances(
    data: WasteNetwork,
    kind: str,
    ids: tuple[str, ...] | list[str],
    sent: Floats,
    due: Floats,
    slack: float,
) -> Iterator[str]:
    for origin, stream, period in np.argwhere(abs(sent - due) > slack + RELATIVE * due).tolist():
        out, held = (figure(amounts[origin, stream, period]) for amounts in (sent, due))
        yield (
            f"{kind} {ids[origin]!r} sends {out} of the {held} of {data.streams[stream]} "
            f"that it has in period {data.periods[period]}"
        )


def _opening_faults(data: WasteNetwork, site: Site, opening: Opening | None) -> Iterator[str]:
    """Name what is wrong with the periods in which a site is open."""
    if opening is None:
        if site.existing and not site.may_close:
            yield "exists, and may not close"
    elif not site.first_period <= opening.first <= opening.last <= site.last_period:
        ends = data.periods[site.first_period], data.periods[site.last_period]
        yield "may be open only from period {} to {}".format(*ends)
    elif site.existing and opening.first:
        yield "exists, and cannot close and open again"
    elif opening.last < site.last_period and not site.may_close:
        yield f"must stay open until period {data.periods[site.last_period]}"


def _throughput_faults(
    data: WasteNetwork, site: Site, opening: Opening | None, throughput: Floats, slack: float
) -> Iterator[str]:
    for period, amount in enumerate(throughput.tolist()):
        takes = f"takes {figure(amount)} in period {data.periods[period]}"
        if opening is None or not opening.first <= period <= opening.last:
            if amount > slack:
                yield f"{takes}, but is not open"
        elif amount > (size := site.sizes[opening.size]).capacity * (1 + RELATIVE) + slack:
            yield f"{takes}, over its capacity of {figure(size.capacity)}"
        elif amount < size.minimum * (1 - RELATIVE) - slack:
            yield f"{takes}, under its minimum of {figure(size.minimum)}"
    total = data.years * float(throughput.sum())
    if total > site.total_capacity * (1 + RELATIVE) + slack * data.years:
        limit = figure(site.total_capacity)
        yield f"takes {figure(total)} in all, over its total capacity of {limit}"


def _missed_targets(accounts: Accounts, slack: float) -> Iterator[str]:
    data, landfilled = accounts.data, accounts.taken_by("landfill")
    for period, name in enumerate(data.periods):
        generated, recycled = accounts.generated[period], accounts.recycled[period]
        least, most = data.recycling_target[period], data.landfill_target[period]
        if recycled < (least - RELATIVE) * generated - slack:
            share = recycled / generated
            yield f"period {name} recycles {share:.2%}, under its target of {least:.2%}"
        if most < 1 and landfilled[period] > (most + RELATIVE) * generated + slack:
            share = landfilled[period] / generated
            yield f"period {name} landfills {share:.2%}, over its target of {most:.2%}"
