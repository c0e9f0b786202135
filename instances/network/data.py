"""The data of `network`: multi-period, multi-commodity facility location with conversion.

Sources generate several streams of waste. Each site has one technology, which turns what it takes
in into other streams and into products. Amounts are tonnes a year, and are the same in each year of
a period.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wasteopt.core.arrays import Flags, Floats
from wasteopt.core.errors import InputError, figure, listing
from wasteopt.core.problem import Objective
from wasteopt.instances.geometry import Positions


class Size(NamedTuple):
    """One of the sizes in which a site may be built."""

    name: str
    capacity: float
    minimum: float
    """The least throughput, while it is open."""
    build_cost: float
    fixed_cost: float


class Site(NamedTuple):
    """A candidate or existing facility."""

    id: str
    name: str
    technology: int
    sizes: tuple[Size, ...]
    cost: float
    """The cost of treating one tonne."""
    total_capacity: float
    """The most that it takes in over all the years."""
    existing: bool
    may_close: bool
    first_period: int
    last_period: int
    """The periods, counted from 0, within which it may be open."""


class Technology(NamedTuple):
    """What a technology does with one tonne. The first axis of each array is the stream."""

    name: str
    kind: str
    accepts: Flags
    yields: Floats
    """The tonnes of each stream that must be sent on."""
    makes: Floats
    """The units of each product."""
    recycles: Floats
    co2: float
    tax: Floats
    """By period."""


class Residents(NamedTuple):
    """People who live near the same sites. They are counted once if any of those is ever open."""

    people: float
    sites: tuple[int, ...]


class Opening(NamedTuple):
    """The size in which a site is open, and its first and last periods, counted from 0."""

    size: int
    first: int
    last: int


@dataclass(frozen=True, eq=False)
class WasteNetwork:
    """A `network` instance."""

    streams: tuple[str, ...]
    products: tuple[str, ...]
    periods: tuple[str, ...]
    years: int
    discount: float
    sources: tuple[str, ...]
    supply: Floats
    """By source and stream, in the first period."""
    growth: Floats
    technologies: tuple[Technology, ...]
    sites: tuple[Site, ...]
    collection: Floats
    """The distance from each source to each site, which is infinite where there is no link."""
    haul: Floats
    """The same between the sites."""
    rates: dict[str, float]
    prices: Floats
    product_co2: Floats
    co2_tax: Floats
    recycling_target: Floats
    landfill_target: Floats
    residents: tuple[Residents, ...]
    criteria: tuple[str, ...]
    source_names: tuple[str, ...] = ()
    source_positions: Positions | None = None
    site_positions: Positions | None = None
    held: tuple[tuple[int, Opening | None], ...] = ()
    """In a subproblem, the sites that are already decided. None is a site that stays closed."""

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return tuple(map(Objective, self.criteria))

    def technology_of(self, site: Site) -> Technology:
        return self.technologies[site.technology]

    @cached_property
    def generated(self) -> Floats:
        """The tonnes a year, by source, stream and period."""
        elapsed = self.years * np.arange(len(self.periods))
        return np.asarray(self.supply[:, :, None] * (1 + self.growth[:, None]) ** elapsed)

    @cached_property
    def discount_factors(self) -> Floats:
        """The present value of one unit that is paid at the start of each period."""
        return np.asarray(
            (1 + self.discount) ** -(self.years * np.arange(len(self.periods), dtype=float))
        )

    @cached_property
    def annuity_factors(self) -> Floats:
        """The present value of one unit that is paid at the start of every year of each period."""
        return self.discount_factors * sum((1 + self.discount) ** -n for n in range(self.years))

    @cached_property
    def accepts(self) -> Flags:
        """By site and stream."""
        return np.array([self.technology_of(site).accepts for site in self.sites])

    def passes(self, technology: int) -> Floats:
        """Return the most tonnes that a technology can take in for one tonne of each stream.

        It can be above 1, since what a site sends on may come back to it as another stream.
        """
        most = np.zeros(len(self.streams))
        for _ in range(10_000):
            options = [
                each.accepts * ((number == technology) + each.yields @ most)
                for number, each in enumerate(self.technologies)
                if each.kind != "transfer"
            ]
            before, most = most, np.max([most, *options], axis=0)
            if np.allclose(before, most, rtol=1e-12, atol=0):
                return np.asarray(np.maximum(most, self.technologies[technology].accepts))
        name = self.technologies[technology].name
        raise InputError(f"technologies: the yields send waste round through {name!r} without end")

    def obstacle(self) -> str:
        """Return a reason why the instance is plainly infeasible, or an empty string."""
        is_served = np.isfinite(self.collection) @ self.accepts
        for stream, name in enumerate(self.streams):
            if (cut_off := (self.supply[:, stream] > 0) & ~is_served[:, stream]).any():
                sources = listing(np.array(self.sources)[cut_off])
                return f"no site that takes {name} is linked to the sources {sources}"
            for period, amount in enumerate(self.generated[:, stream].sum(axis=0).tolist()):
                capacity = sum(
                    max(size.capacity for size in site.sizes)
                    for site in self.sites
                    if site.first_period <= period <= site.last_period
                    and self.technology_of(site).accepts[stream]
                    and self.technology_of(site).kind != "transfer"
                )
                if capacity < amount * (1 - 1e-9):
                    return (
                        f"in period {self.periods[period]} the sites that treat {name} hold "
                        f"{figure(capacity)} a year, but there is {figure(round(amount, 3))}"
                    )
        return ""
