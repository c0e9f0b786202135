"""Build a `network` instance from its keys."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError, reject, unknown, warn
from wasteopt.instances.facility.distances import Distances, Places
from wasteopt.instances.facility.sources import (
    DESCRIPTIVE_COLUMNS,
    Sources,
    places_of,
    read_sources,
)
from wasteopt.instances.files import cells
from wasteopt.instances.geometry import require_same_area
from wasteopt.instances.network import fields as keys
from wasteopt.instances.network.data import Residents, WasteNetwork
from wasteopt.instances.network.sites import read_sites
from wasteopt.instances.network.technologies import (
    by_period,
    products_of,
    read_technologies,
    streams_of,
    technologies_of,
)

if TYPE_CHECKING:
    from wasteopt.instances.stochastic.two_stage import TwoStage

Fields = keys.Fields
POPULATION = "population"


def build(fields: Fields, folder: Path) -> "WasteNetwork | TwoStage":
    """Return the instance, or the two-stage programme that its `uncertain` makes of it."""
    base = _network(fields, folder)
    for technology in range(len(base.technologies)):
        base.passes(technology)  # it refuses yields that go round without end
    if fields.uncertain is None:
        return base
    from wasteopt.instances.stochastic.reading import of_network

    try:
        return of_network(base, fields.uncertain, folder)
    except InputError as error:
        raise error.within("uncertain") from None


def _network(fields: Fields, folder: Path) -> WasteNetwork:
    given = fields.periods
    periods = tuple(given if isinstance(given, list) else map(str, range(1, given + 1)))
    reject(f"periods: {p!r} stands twice" for p, times in Counter(periods).items() if times > 1)
    streams, products = streams_of(fields), products_of(fields)
    technologies, sources = read_technologies(fields, len(periods)), _sources(fields, folder)
    table, sites = read_sites(fields, folder, periods)
    places, _ = places_of(table, "site")
    settings = [list(technologies_of(fields).values())[site.technology] for site in sites]

    distances = Distances(fields, folder, [sources.places, places])
    collection = distances.leg("collection", sources.places, places)
    collection[:, [not each.direct for each in settings]] = np.inf
    haul = np.full((len(sites), len(sites)), np.inf)
    if any(each.yields.any() for each in technologies):
        haul = distances.leg("haul", places, places)
    haul[:, [technologies[site.technology].kind == "transfer" for site in sites]] = np.inf
    np.fill_diagonal(haul, np.inf)

    radii = np.array([each.radius for each in settings])
    residents = _residents(sources, places, radii, table.numbers("people", 0))
    if "people" in fields.objectives and not residents:
        warn(
            "nobody lives near any site: give a technology a `radius` and the sources a population"
        )
    return WasteNetwork(
        streams=streams,
        products=tuple(products),
        periods=periods,
        years=fields.years,
        discount=fields.discount,
        sources=sources.places.ids,
        supply=np.pad(sources.amounts[:, :-1], ((0, 0), (0, len(streams) - len(fields.streams)))),
        growth=_growth(fields, streams),
        technologies=technologies,
        sites=sites,
        collection=collection,
        haul=haul,
        rates=dict(fields.rates),
        prices=np.array([product.price for product in products.values()], dtype=float),
        product_co2=np.array([product.co2 for product in products.values()], dtype=float),
        co2_tax=by_period(fields.taxes.get("co2", 0), len(periods), "taxes: co2"),
        recycling_target=by_period(fields.targets.recycling, len(periods), "targets: recycling"),
        landfill_target=by_period(fields.targets.landfill, len(periods), "targets: landfill"),
        residents=residents,
        criteria=tuple(dict.fromkeys(fields.objectives)),
        source_names=sources.names,
        source_positions=sources.places.positions,
        site_positions=places.positions,
    )


def _sources(fields: Fields, folder: Path) -> Sources:
    """Read the sources. Their amounts are those of the streams, and last their population."""
    names = [*fields.streams, POPULATION]
    columns = list(map(cells.heading, names))
    reject(
        f"streams: {name!r} cannot be told from another column of the sources; rename it"
        for name, column in zip(fields.streams, columns)
        if column in ("id", *DESCRIPTIVE_COLUMNS) or columns.count(column) > 1
    )
    reject(
        f"per_household: {unknown('stream', k, names)}"
        for k in fields.per_household
        if k not in names
    )
    if fields.per_household and fields.households is None:
        warn("`per_household` is ignored, since there are no `households`")
    usual = {column: fields.per_household.get(name, 0) for name, column in zip(names, columns)}
    sources = read_sources(fields.sources, fields.households, folder, usual, columns[:-1])
    if not sources.amounts[:, :-1].any():
        advice = "" if fields.households is None else "; give a home's amounts as `per_household`"
        raise InputError(f"the sources generate no waste{advice}")
    return sources


def _growth(fields: Fields, streams: tuple[str, ...]) -> Floats:
    given = fields.growth
    if not isinstance(given, dict):
        return np.full(len(streams), given, dtype=float)
    reject(
        f"growth: {unknown('stream', s, fields.streams)}" for s in given if s not in fields.streams
    )
    return np.array([given.get(stream, 0) for stream in streams], dtype=float)


def _residents(
    sources: Sources, sites: Places, radii: Floats, own: Floats
) -> tuple[Residents, ...]:
    """Group the people by the sites that they live near. `own` are those given with each site."""
    people: dict[tuple[int, ...], float] = {(site,): n for site, n in enumerate(own.tolist()) if n}
    population, homes = sources.amounts[:, -1], sources.places.positions
    if radii.any() and population.any():
        if not (homes and sites.positions):
            raise InputError(
                "for a technology's `radius`, the sources and the sites need positions"
            )
        require_same_area(homes, "sources", sites.positions, "sites")
        is_near = (homes.distances_to(sites.positions) <= radii) & (radii > 0)
        for row, count in zip(is_near, population.tolist()):
            if count and (near := tuple(np.flatnonzero(row).tolist())):
                people[near] = people.get(near, 0) + count
    return tuple(Residents(count, near) for near, count in people.items())
