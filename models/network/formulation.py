"""Give the model of `network` its data, and turn its values into a solution and back."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.errors import listing
from wasteopt.core.problem import Solution
from wasteopt.core.schema import validate
from wasteopt.instances.network.checks import NetworkPlan
from wasteopt.instances.network.data import Site, WasteNetwork
from wasteopt.models.building import instantiate, named
from wasteopt.models.formulation import Values
from wasteopt.models.network.model import model

TIGHT_LINKS = 2
"""Each source's links to so many of the nearest sites of each technology get `link_needs_site`."""
ONLY_SIZE = "only"
"""The model's index for a size that has no name."""


def _may_be_open(data: WasteNetwork) -> Flags:
    """Return, by site and period, whether it can be open."""
    ends = {number: (site.first_period, site.last_period) for number, site in enumerate(data.sites)}
    ends |= {number: (held.first, held.last) if held else (1, 0) for number, held in data.held}
    first, last = np.array(list(ends.values())).T[:, :, None]
    periods = np.arange(len(data.periods))
    return np.asarray((first <= periods) & (periods <= last))


def _inputs(data: WasteNetwork) -> Flags:
    """Return, by site, stream and period, whether it can take that in."""
    return data.accepts[:, :, None] & _may_be_open(data)[:, None, :]


def obstacle(data: WasteNetwork) -> str:
    return data.obstacle()


def size(data: WasteNetwork) -> int:
    """Return the number of collection links, which are nearly all of the variables."""
    return int(
        ((np.isfinite(data.collection) @ _inputs(data).sum(axis=2)) * (data.supply > 0)).sum()
    )


def build(data: WasteNetwork) -> Any:
    """Return the concrete model, whose indices are the instance's own names."""
    ids, streams, periods = [site.id for site in data.sites], data.streams, data.periods
    technologies = [data.technology_of(site) for site in data.sites]
    yields, is_input = np.array([each.yields for each in technologies]), _inputs(data)
    is_output = (yields.transpose(0, 2, 1) @ is_input) > 0
    is_supply, is_open = data.generated > 0, _may_be_open(data)
    is_link = np.isfinite(data.collection)[:, :, None, None] & is_input & is_supply[:, None]
    arcs = np.argwhere(is_link)
    hauls = np.argwhere(np.isfinite(data.haul)[:, :, None, None] & is_input & is_output[:, None])
    inputs = np.argwhere(is_input)
    options = [
        (j, z, t) for j, t in np.argwhere(is_open).tolist() for z in range(len(data.sites[j].sizes))
    ]

    collection_links = named(arcs, data.sources, ids, streams, periods)
    supplies = named(np.argwhere(is_supply), data.sources, streams, periods)
    sites_for = {supply: list[str]() for supply in supplies}
    sources_of = defaultdict[tuple[str, ...], list[str]](list)
    for i, j, s, t in collection_links:
        sites_for[i, s, t].append(j)
        sources_of[j, s, t].append(i)
    named_inputs = named(inputs, ids, streams, periods)
    used = [site for site, row in zip(data.sites, is_open) if row.any()]
    residents = dict(enumerate(data.residents)) if "people" in data.criteria else {}
    total = data.generated.sum(axis=(0, 1))
    is_used = np.asarray(is_open.any(axis=1))
    return instantiate(
        model,
        periods=periods,
        streams=streams,
        criteria=data.criteria,
        years=data.years,
        sites=[site.id for site in used],
        sizes={site.id: [each.name or ONLY_SIZE for each in site.sizes] for site in used},
        existing=[site.id for site in used if site.existing],
        landfills=[site.id for site in used if data.technology_of(site).kind == "landfill"],
        total_capacity={s.id: s.total_capacity for s in used if s.total_capacity < math.inf},
        site_periods=named(np.argwhere(is_open), ids, periods),
        supplies=supplies,
        supply=dict(zip(supplies, data.generated[is_supply].tolist())),
        inputs=named_inputs,
        outputs=named(np.argwhere(is_output), ids, streams, periods),
        collection_links=collection_links,
        haul_links=named(hauls, ids, ids, streams, periods),
        sites_for=sites_for,
        sources_of={at: sources_of[at] for at in named_inputs},
        yields={
            (ids[j], streams[r], streams[s]): yields.item(j, r, s)
            for j, r, s in np.argwhere(yields * is_used[:, None, None]).tolist()
        },
        recycles={
            at: technologies[j].recycles.item(s) for at, (j, s, _) in zip(named_inputs, inputs)
        },
        least_recycled=dict(zip(periods, (data.recycling_target * total).tolist())),
        most_landfilled={
            period: share * amount
            for period, share, amount in zip(periods, data.landfill_target.tolist(), total.tolist())
            if share < 1
        },
        residents=list(residents),
        neighbours=[(n, ids[j]) for n, each in residents.items() for j in each.sites if is_used[j]],
        charges={
            name: _charges(data, name, arcs, hauls, inputs, options) for name in data.criteria
        },
        **_tight_links(data, is_link),
        **_options(data, options),
    )


def _tight_links(data: WasteNetwork, is_link: Flags) -> dict[str, Any]:
    """Return the links that are tied to their sites, each for a group of sources.

    Sources that have the same nearest sites of a technology are one group. A row for each source
    would hardly be tighter, and would make the LP several times slower.
    """
    groups, held, has_flow = defaultdict(list), dict(data.held), np.asarray(is_link.any(axis=2))
    for technology in range(len(data.technologies)):
        sites = [
            number
            for number, site in enumerate(data.sites)
            if site.technology == technology
            and number not in held
            and (site.may_close or not site.existing)
        ]
        nearest = np.array(sites)[np.argsort(data.collection[:, sites], axis=1)[:, :TIGHT_LINKS]]
        for source, near in enumerate(nearest.tolist()):
            for site in near:
                for period in np.flatnonzero(has_flow[source, site]).tolist():
                    groups[tuple(near), site, period].append(data.sources[source])
    by_link = {
        (own[0], data.sites[j].id, data.periods[t]): own for (_, j, t), own in groups.items()
    }
    return {"tight_links": list(by_link), "group": by_link}


def _options(data: WasteNetwork, options: list[tuple[int, int, int]]) -> dict[str, Any]:
    """Return the set of sites, sizes and periods, and the parameters on it.

    A capacity is cut to the most that can reach the site, which keeps each big-M small.
    """
    total, held = data.generated.sum(axis=0), dict(data.held)
    reach = [data.passes(number) @ total for number in range(len(data.technologies))]
    found: dict[str, Any] = {"open_bounds": {}, "capacity": {}, "minimum": {}}
    for j, z, t in options:
        site, opening = data.sites[j], held.get(j)
        most = min(reach[site.technology][t], site.total_capacity / data.years)
        if data.technology_of(site).kind == "transfer":
            most = min(
                most, np.isfinite(data.collection[:, j]) @ data.generated[:, :, t] @ data.accepts[j]
            )
        at = site.id, site.sizes[z].name or ONLY_SIZE, data.periods[t]
        found["capacity"][at] = float(min(site.sizes[z].capacity, most))
        found["minimum"][at] = site.sizes[z].minimum
        least = int(site.existing and not site.may_close)
        found["open_bounds"][at] = (int(opening.size == z),) * 2 if opening else (least, 1)
    return found | {"options": list(found["capacity"])}


def _charges(
    data: WasteNetwork,
    criterion: str,
    arcs: Ints,
    hauls: Ints,
    inputs: Ints,
    options: list[tuple[int, int, int]],
) -> dict[str, list[float]]:
    """Return what one unit of each variable adds to a criterion."""
    if criterion == "people":
        return {"exposed": [each.people for each in data.residents]}
    is_cost, technologies = criterion == "cost", [data.technology_of(site) for site in data.sites]
    per_money = data.annuity_factors if is_cost else np.zeros(len(data.periods))
    per_co2 = per_money * data.co2_tax if is_cost else np.full(len(data.periods), data.years)

    def transport(leg: str, lengths: Floats, links: Ints) -> list[float]:
        per_km = per_money * data.rates[leg] + per_co2 * data.rates[f"{leg}_co2"]
        return list((lengths[links[:, 0], links[:, 1]] * per_km[links[:, 3]]).tolist())

    def treatment(j: int, s: int, t: int) -> float:
        technology = technologies[j]
        money = data.sites[j].cost + technology.tax[t] - technology.makes[s] @ data.prices
        return float(
            per_money[t] * money
            + per_co2[t] * (technology.co2 + technology.makes[s] @ data.product_co2)
        )

    is_open = _may_be_open(data)
    return {
        "collect": transport("collection", data.collection, arcs),
        "haul": transport("haul", data.haul, hauls),
        "intake": [treatment(*at) for at in inputs.tolist()],
        "open": [
            _cost_of_opening(data, data.sites[j], z, t, is_open[j])
            for j, z, t in options
            if is_cost
        ],
    }


def _cost_of_opening(
    data: WasteNetwork, site: Site, size: int, period: int, is_open: Flags
) -> float:
    """Return a period's fixed cost, and what it costs to have built by then and not by the next."""
    factors = np.append(data.discount_factors * is_open, 0)
    building = (
        0
        if site.existing
        else site.sizes[size].build_cost * (factors[period] - factors[period + 1])
    )
    return float(building + site.sizes[size].fixed_cost * data.annuity_factors[period])


def decode(data: WasteNetwork, values: Values) -> Solution:
    """Return the open sites in the instance's order, and the flows that are more than rounding."""
    open_in: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for (site, size, period), value in values["open"].items():
        if value > 0.5:
            open_in[site].append((data.periods.index(period), size))
    sites = [
        {
            "site": site.id,
            "size": periods[0][1] if site.sizes[0].name else None,
            "first_period": data.periods[min(periods)[0]],
            "last_period": data.periods[max(periods)[0]],
        }
        for site in data.sites
        if (periods := open_in[site.id])
    ]
    noise = 1e-13 * data.generated.sum()

    def flows(amounts: dict[Any, float]) -> list[dict[str, Any]]:
        return [
            {
                "period": period,
                "from": start,
                "to": end,
                "stream": stream,
                "amount": float(f"{amount:.13g}"),
            }
            for (start, end, stream, period), amount in amounts.items()
            if amount > noise
        ]

    return {"sites": sites, "collection": flows(values["collect"]), "haul": flows(values["haul"])}


def encode(data: WasteNetwork, solution: Solution) -> Values:
    """Return the values of `open` in a solution."""
    place = {period: number for number, period in enumerate(data.periods)}
    return {
        "open": {
            (entry.site, entry.size or ONLY_SIZE, period): 1.0
            for entry in validate(NetworkPlan, {"sites": solution.get("sites")}, "solution").sites
            for period in data.periods
            if place.get(entry.first_period, 0)
            <= place[period]
            <= place.get(entry.last_period, len(place))
        }
    }


RULES = {
    "recycling_target": "the recycling target in period",
    "landfill_target": "the landfill target in period",
    "filled_up": "the total capacity of",
    "least_throughput": "the minimum throughput of",
    "site_capacity": "the capacity of",
}
"""The constraints that a planner can change, as a message names them."""


def explain(data: WasteNetwork, conflict: list[tuple[str, Any]]) -> str:
    """Name the targets and the limits that are in a conflict."""
    named: dict[str, list[str]] = defaultdict(list)
    for constraint, index in conflict:
        named[constraint].append(index[0] if isinstance(index, tuple) else index)
    rules = [
        f"{words} {listing(dict.fromkeys(named[c]), 6)}" for c, words in RULES.items() if named[c]
    ]
    if not rules:
        return f"what {listing(dict.fromkeys(named['send_on']))} would send on has nowhere to go"
    return f"the waste cannot all be treated under {', and '.join(rules)}"
