"""Choose which incinerators and landfills a region opens, for the study `demo`.

Each district sends its waste to open sites, within their capacities. A site has a yearly cost of
being open and a cost for each tonne. An incinerator sells power, and a landfill pays a tax. The
positions and the amounts are drawn at random, and the prices are stand-ins.
"""

import math
import random
from string import ascii_uppercase
from typing import Any, NamedTuple

import pyomo.environ as pyo

MWH_PER_TONNE, CO2_PER_TONNE_KM = 0.6, 1e-4


class Site(NamedTuple):
    """A candidate site. Its amounts are tonnes, and money, a year."""

    position: tuple[float, float]
    capacity: float
    fixed_cost: float
    is_landfill: bool


def siting(
    districts: int = 24,
    landfill_tax: float = 40,
    power_price: float = 60,
    haul_rate: float = 0.4,
    waste_per_person: float = 0.4,
    draw: int = 1,
) -> Any:
    """Build the model, with one candidate site for every three districts."""
    rng = random.Random(draw)
    side = 20 * math.sqrt(districts)
    centres = [(rng.uniform(0, side), rng.uniform(0, side)) for _ in range(districts)]
    waste = [waste_per_person * rng.randint(20_000, 80_000) for _ in centres]
    sites = dict(_site(number, side, rng) for number in range(districts // 3))

    m = pyo.ConcreteModel()
    m.districts = pyo.Set(initialize=range(districts))
    m.sites = pyo.Set(initialize=list(sites))
    m.open = pyo.Var(m.sites, domain=pyo.Binary)
    m.share = pyo.Var(m.districts, m.sites, bounds=(0, 1))

    def received(site: str) -> Any:
        return sum(waste[district] * m.share[district, site] for district in m.districts)

    m.all_sent = pyo.Constraint(m.districts, rule=lambda m, d: sum(m.share[d, :]) == 1)
    m.capacity = pyo.Constraint(
        m.sites, rule=lambda m, site: received(site) <= sites[site].capacity * m.open[site]
    )

    m.landfilled = pyo.Expression(expr=sum(received(s) for s in sites if sites[s].is_landfill))
    burnt = sum(waste) - m.landfilled
    tonne_km = sum(
        waste[district] * math.dist(centres[district], sites[site].position) * share
        for (district, site), share in m.share.items()
    )
    m.emissions = pyo.Expression(
        expr=0.8 * m.landfilled + 0.3 * burnt + CO2_PER_TONNE_KM * tonne_km
    )
    m.cost = pyo.Objective(
        expr=sum(sites[site].fixed_cost * m.open[site] for site in sites)
        + haul_rate * tonne_km
        + (20 + landfill_tax) * m.landfilled
        + (55 - MWH_PER_TONNE * power_price) * burnt
    )
    return m


def _site(number: int, side: float, rng: random.Random) -> tuple[str, Site]:
    """Draw a site and name it. Every other one is a landfill, which is far cheaper to open."""
    is_landfill, capacity = number % 2 == 1, 1000 * rng.randint(90, 170)
    fixed_cost = round(capacity * (rng.uniform(4, 8) if is_landfill else rng.uniform(35, 65)), -3)
    position = rng.uniform(0, side), rng.uniform(0, side)
    letter = ascii_uppercase[number % 26] * (1 + number // 26)
    name = f"{'landfill' if is_landfill else 'plant'} {letter}"
    return name, Site(position, capacity, fixed_cost, is_landfill)
