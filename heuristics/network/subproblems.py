"""How a waste network is cut into subproblems, for `fix_and_optimise`.

The first solution comes from demand point aggregation: the sites are chosen for a few clusters of
sources, and the flows are then found for the sources themselves. See Francis, Lowe, Rayco and
Tamir, "Aggregation error for location models: survey and analysis".
"""

import warnings
from dataclasses import replace

import numpy as np
from scipy.cluster.vq import kmeans2

from wasteopt.core.arrays import Flags, Ints
from wasteopt.core.problem import Solution
from wasteopt.core.schema import validate
from wasteopt.heuristics.fix_and_optimise import FixAndOptimise, Neighbourhood, Solved
from wasteopt.instances.network.checks import NetworkPlan, openings_of
from wasteopt.instances.network.data import Opening, WasteNetwork
from wasteopt.models.facility.location import cheapest_links

LARGEST_WHOLE = 2000
EXACT_PER_SECOND = 1000
HAS_TIGHT_LP = False
STEP_SHARE, STEP_GAP = 0.03, 5e-4
CLUSTERS = 25
AGGREGATED_SHARE = 0.7
"""The share of the remaining time for the search on the clusters."""
NEAR_SITES = 2
"""In a subproblem, a source keeps its links to so many sites of each technology."""


def construct(search: FixAndOptimise) -> Solved:
    """Choose the sites for clusters of sources, and then solve for the flows of every source."""
    data, cluster = search.data, _clusters(search.data, search.rng)
    aggregated = _aggregated(data, cluster)
    coarse = _from_last_period(search, aggregated)
    if not coarse.costs and not (coarse := search.solve(aggregated, 0.7, explain=True)).costs:
        return coarse
    coarse = search.improved(aggregated, coarse, AGGREGATED_SHARE)
    used = _links_in_use(aggregated, coarse.solution)[cluster]
    return search.solve(_restricted(data, _openings(data, coarse.solution), [], used), 1)


def _from_last_period(search: FixAndOptimise, data: WasteNetwork) -> Solved:
    """Choose the sites as if every period were the last, and then their sizes and their timing."""
    last = len(data.periods) - 1
    static = replace(
        data,
        periods=data.periods[last:],
        years=data.years * len(data.periods),
        supply=data.generated[:, :, last],
        technologies=tuple(each._replace(tax=each.tax[last:]) for each in data.technologies),
        co2_tax=data.co2_tax[last:],
        recycling_target=data.recycling_target[last:],
        landfill_target=data.landfill_target[last:],
        sites=tuple(site._replace(first_period=0, last_period=0) for site in data.sites),
        held=tuple((n, None) for n, site in enumerate(data.sites) if site.last_period < last),
    )
    if not (chosen := search.solve(static, 0.12)).costs or not last:
        return chosen
    is_chosen, start = {entry["site"]: entry for entry in chosen.solution["sites"]}, []
    freed = [
        n
        for n, site in enumerate(data.sites)
        if site.id in is_chosen or site.existing or site.last_period < last
    ]
    for site in (data.sites[number] for number in freed):
        periods = {
            "first_period": data.periods[site.first_period],
            "last_period": data.periods[site.last_period],
        }
        start.append(
            is_chosen.get(site.id, {"site": site.id, "size": site.sizes[0].name or None}) | periods
        )
    used = _links_in_use(static, chosen.solution)
    return search.solve(_restricted(data, {}, freed, used), 0.06, {"sites": start})


def _clusters(data: WasteNetwork, rng: np.random.Generator) -> Ints:
    """Group the sources by their distances to the sites. All in a group have the same links."""
    is_link = np.isfinite(data.collection)
    distances = np.where(is_link, data.collection, 0)
    count = min(CLUSTERS, len(np.unique(distances, axis=0)))
    with warnings.catch_warnings(action="ignore"):  # a cluster may be empty
        labels = kmeans2(distances, count, minit="++", seed=rng)[1]
    return np.unique(np.column_stack([labels, is_link]), axis=0, return_inverse=True)[1]


def _aggregated(data: WasteNetwork, cluster: Ints) -> WasteNetwork:
    """Return the instance with a source for each cluster. It is feasible just if this one is."""
    members = [np.flatnonzero(cluster == number) for number in range(cluster.max() + 1)]
    tonnes = data.supply.sum(axis=1) + 1e-9
    return replace(
        data,
        sources=tuple(
            data.sources[rows[0]] + (" and others" if len(rows) > 1 else "") for rows in members
        ),
        supply=np.array([data.supply[rows].sum(axis=0) for rows in members]),
        collection=np.array(
            [np.average(data.collection[rows], 0, tonnes[rows]) for rows in members]
        ),
    )


def _openings(data: WasteNetwork, solution: Solution) -> dict[int, Opening]:
    return openings_of(data, validate(NetworkPlan, {"sites": solution.get("sites")}, "solution"))[0]


def _links_in_use(data: WasteNetwork, solution: Solution) -> Flags:
    pairs = {(flow["from"], flow["to"]) for flow in solution.get("collection", ())}
    return np.array(
        [[(source, site.id) in pairs for site in data.sites] for source in data.sources]
    )


def _restricted(
    data: WasteNetwork, openings: dict[int, Opening], freed: list[int], used: Flags
) -> WasteNetwork:
    """Hold all the sites but some. A source keeps the links that it uses, and its shortest ones."""
    kept, usable = used.copy(), sorted({*openings, *freed})
    for technology in range(len(data.technologies)):
        sites = [site for site in usable if data.sites[site].technology == technology]
        kept[:, sites] |= cheapest_links(data.collection[:, sites], NEAR_SITES)
    held = tuple((site, openings.get(site)) for site in range(len(data.sites)) if site not in freed)
    return replace(data, collection=np.where(kept, data.collection, np.inf), held=held)


def _freeing_near(
    data: WasteNetwork, solution: Solution, count: int, rng: np.random.Generator, is_alike: bool
) -> WasteNetwork:
    """Free an open site and its neighbours, which are those with like distances to the sources."""
    openings = _openings(data, solution)
    centre = rng.choice(list(openings) or len(data.sites))
    distances = np.minimum(data.collection, 2 * data.collection[np.isfinite(data.collection)].max())
    apart = abs(distances - distances[:, [centre]]).mean(axis=0) * rng.uniform(
        0.5, 1, len(data.sites)
    )
    is_other = [
        is_alike and site.technology != data.sites[centre].technology for site in data.sites
    ]
    freed = np.lexsort((apart, is_other))[:count].tolist()
    return _restricted(data, openings, freed, _links_in_use(data, solution))


def one_technology(
    data: WasteNetwork, solution: Solution, count: int, rng: np.random.Generator
) -> WasteNetwork:
    """Free some neighbouring sites, those of one technology first."""
    return _freeing_near(data, solution, count, rng, is_alike=True)


def one_area(
    data: WasteNetwork, solution: Solution, count: int, rng: np.random.Generator
) -> WasteNetwork:
    """Free some neighbouring sites, of any technology."""
    return _freeing_near(data, solution, count, rng, is_alike=False)


NEIGHBOURHOODS = {
    "one technology": Neighbourhood(one_technology, 3, 40),
    "one area": Neighbourhood(one_area, 3, 40),
}
