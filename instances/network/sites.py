"""Read the sites of a `network` instance, and the sizes in which each may be built."""

import math
from collections import defaultdict
from pathlib import Path

import numpy as np

from wasteopt.core.arrays import Ints
from wasteopt.core.errors import InputError, figure, reject, warn
from wasteopt.instances.facility.sources import DESCRIPTIVE_COLUMNS
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table
from wasteopt.instances.network.data import Site, Size
from wasteopt.instances.network.fields import Fields
from wasteopt.instances.network.technologies import technologies_of

SIZE_COLUMNS = ("capacity", "minimum", "build_cost", "fixed_cost")
SITE_COLUMNS = (
    *("existing", "may_close", "first_period", "last_period", "total_capacity", "cost", "people"),
    *SIZE_COLUMNS,
    *DESCRIPTIVE_COLUMNS,
)


def read_sites(
    fields: Fields, folder: Path, periods: tuple[str, ...]
) -> tuple[Table, tuple[Site, ...]]:
    """Return the table of sites, and the sites themselves."""
    table = read_table(fields.sites, "sites", folder, ("id", "technology"), SITE_COLUMNS)
    if not len(table):
        raise InputError("sites: it needs at least one row")
    technologies, ids = technologies_of(fields), table.ids()
    technology = table.positions_in("technology", list(technologies), "technology")
    usual_costs = np.array([given.cost for given in technologies.values()])[technology]
    has_cost = np.array(table.filled("cost")) | ("cost" in table.options.defaults)
    existing = table.flags("existing", False)
    columns = (
        table.names("name", ""),
        technology.tolist(),
        _sizes_by_site(fields, folder, table),
        np.where(has_cost, table.numbers("cost", 0, signed=True), usual_costs).tolist(),
        table.numbers("total_capacity", math.inf).tolist(),
        existing.tolist(),
        table.flags("may_close", False).tolist(),
        _periods(table, "first_period", periods, periods[0]).tolist(),
        _periods(table, "last_period", periods, periods[-1]).tolist(),
    )
    sites = tuple(map(Site._make, zip(ids, *columns)))
    reject(f"{table.place(row)}: {fault}" for row, s in enumerate(sites) if (fault := _fault(s)))
    for row, (site, cost) in enumerate(zip(sites, table.numbers("build_cost", 0))):
        if site.existing and cost:
            warn(f"{table.place(row)}: build_cost is ignored, since the site exists")
    return table, sites


def _periods(table: Table, column: str, periods: tuple[str, ...], default: str) -> Ints:
    names = table.names(column, default)
    reject(
        f"{table.place(row)}: {column} {name!r} is not one of the periods, {', '.join(periods)}"
        for row, name in enumerate(names)
        if name not in periods
    )
    return np.array([periods.index(name) for name in names])


def _fault(site: Site) -> str:
    if site.first_period > site.last_period:
        return "its first_period is after its last_period"
    if site.existing and site.first_period:
        return "an existing site is open from the start, and so has no first_period"
    if site.existing and len(site.sizes) > 1:
        return "an existing site has one size, so give it a capacity of its own"
    if site.may_close and not site.existing:
        return "may_close is for an existing site; a new one stays open until its last_period"
    return ""


def _sizes(table: Table, names: list[str]) -> list[Size]:
    numbers = (table.numbers(c, math.inf if c == "capacity" else 0).tolist() for c in SIZE_COLUMNS)
    sizes = list(map(Size._make, zip(names, *numbers)))
    reject(
        f"{table.place(row)}: minimum {figure(size.minimum)} is above the capacity"
        for row, size in enumerate(sizes)
        if size.minimum > size.capacity
    )
    return sizes


def _sizes_by_site(fields: Fields, folder: Path, sites: Table) -> list[tuple[Size, ...]]:
    """Return each site's sizes: its own, or those listed for it, or those of its technology."""
    listed: dict[tuple[str, str], list[Size]] = defaultdict(list)
    if fields.sizes is not None:
        table = read_table(
            fields.sizes, "sizes", folder, ("size",), ("technology", "site", *SIZE_COLUMNS)
        )
        known = {"site": sites.ids(), "technology": tuple(fields.technologies)}
        owners = [
            ("site", site) if site else ("technology", technology)
            for site, technology in zip(table.names("site", ""), table.names("technology", ""))
        ]
        reject(
            f"{table.place(row)}: "
            + (f"{name!r} is not a known {kind}" if name else "name its technology or its site")
            for row, (kind, name) in enumerate(owners)
            if name not in known[kind]
        )
        sizes = _sizes(table, table.names("size"))
        table.require_distinct([(*owner, s.name) for owner, s in zip(owners, sizes)], "the size")
        for owner, size in zip(owners, sizes):
            listed[owner].append(size)
    has_own = np.any([sites.filled(column) for column in SIZE_COLUMNS], axis=0)
    reject(
        f"{sites.place(row)}: it has a size of its own here, and others in `sizes`"
        for row, site in enumerate(sites.ids())
        if has_own[row] and listed["site", site]
    )
    rows = zip(sites.ids(), sites.names("technology"), _sizes(sites, [""] * len(sites)), has_own)
    return [
        (own,)
        if is_given
        else tuple(listed["site", site] or listed["technology", technology] or [own])
        for site, technology, own, is_given in rows
    ]
