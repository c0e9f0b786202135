"""The keys of a `network` instance."""

from typing import Annotated, Literal

from pydantic import Field

from wasteopt.core.schema import Amount, Count, Id, OneOrMore, Rate, Schema
from wasteopt.instances.facility.distances import SitingFields
from wasteopt.instances.files.tables import TableSource
from wasteopt.instances.stochastic.fields import Uncertain

Kind = Literal["transfer", "sorting", "composting", "incineration", "landfill"]
Criterion = Literal["cost", "co2", "people"]
Number = Annotated[float, Field(gt=-1e15, lt=1e15)]
Growth = Annotated[float, Field(gt=-1, le=1)]
MOST_PERIODS = 100


class TechnologyFields(Schema):
    """What one kind of facility takes in, and what it makes of it."""

    kind: Kind | None = None
    """Needed only if the technology's own name is not `transfer`, `sorting`, `composting`,
    `incineration` or `landfill`."""
    accepts: Annotated[list[Id] | None, OneOrMore] = None
    """The streams that it takes. By default those in `yields`, or else all."""
    yields: dict[Id, dict[Id, Amount]] = {}
    """For each stream, how much of each other stream and each product one tonne of it gives. A
    transfer station passes everything on as it is."""
    cost: Number = 0
    """The cost of treating one tonne."""
    co2: Number = 0
    """The CO2 from treating one tonne."""
    radius: Amount = 0
    """People who live within this straight distance count as near it."""
    direct: bool = True
    """Whether sources may deliver to it. If not, it is reached only from other sites."""


class ProductFields(Schema):
    """Something that leaves the network, such as compost or electricity."""

    price: Number = 0
    """The revenue from one unit."""
    co2: Number = 0
    """The CO2 from one unit, which is negative if it displaces some."""
    recycled: bool | None = None
    """Whether it counts, in tonnes, as recycled. By default it does if it comes from sorting or
    composting."""


class NetworkRates(Schema):
    """The cost and the CO2 of carrying one tonne for one kilometre."""

    collection: Amount = 1
    """The cost from a source to a site."""
    haul: Amount = 1
    """The cost from one site to another."""
    collection_co2: Amount = 0
    """The CO2 from a source to a site."""
    haul_co2: Amount = 0
    """The CO2 from one site to another."""


class Targets(Schema):
    """Shares of the waste that is generated. Each is one number, or a list by period."""

    recycling: Rate | list[Rate] = 0
    """At least this share is recycled."""
    landfill: Rate | list[Rate] = 1
    """At most this share is landfilled, residues included."""


class Fields(SitingFields):
    """The keys of a `network` instance."""

    streams: Annotated[list[Id], OneOrMore, Field(min_length=1)]
    """The kinds of waste that the sources generate. Others, such as ash, arise from `yields`."""
    sources: TableSource = None
    """Table: id, and the tonnes a year of each stream in a column of its name; optional population,
    name, group; lat, lon or x, y."""
    per_household: dict[Id, Amount] = {}
    """A household's tonnes a year of each stream, and its `population`, if it has none of its own.
    """
    technologies: Annotated[dict[Id, TechnologyFields | None], Field(min_length=1)]
    """Each technology, by name."""
    products: dict[Id, ProductFields | None] = {}
    """Each product, by name."""
    sites: TableSource
    """Table: id, technology; optional name, group, a position, existing, may_close, first_period,
    last_period, total_capacity, cost (in place of the technology's), people (who live near it), and
    a size of its own in the columns of `sizes`."""
    sizes: TableSource = None
    """Table: size, and technology or site; optional capacity and minimum (tonnes a year),
    build_cost, fixed_cost (a year). A site is built in at most one size."""
    periods: Annotated[Count, Field(le=MOST_PERIODS)] | Annotated[list[Id], Field(min_length=1)] = 1
    """The number of periods, or their names."""
    years: Annotated[Count, Field(le=100)] = 1
    """The years in each period."""
    growth: Growth | dict[Id, Growth] = 0
    """The yearly growth of the waste, as 0.01 for 1%: one number, or one for each stream."""
    discount: Rate = 0
    """The yearly discount rate, as 0.04 for 4%."""
    rates: NetworkRates = NetworkRates()
    """The cost and the CO2 of transport."""
    targets: Targets = Targets()
    """`recycling` and `landfill`."""
    taxes: dict[Id, Number | list[Number]] = {}
    """The tax on a tonne that a technology or a kind takes in, or on a unit of `co2`: one number,
    or a list by period."""
    objectives: Annotated[list[Criterion], OneOrMore, Field(min_length=1)] = ["cost"]
    """One of `cost`, `co2` and `people`, or several for a front."""
    uncertain: Uncertain | None = None
    """`scenarios` and `risk`. What is built is decided first, and a scenario may set `supply`,
    `growth`, `taxes`, `prices` and `rates`."""
