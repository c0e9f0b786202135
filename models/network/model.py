"""Waste network design: multi-period, multi-commodity facility location with conversion.

Source i sends stream s to site j in period t by collect[i,j,s,t], and site j sends it on to site k
by haul[j,k,s,t]. open[j,z,t] says that j is open in size z.

minimise   the present value of building, running, transport, treatment and taxes, less revenues;
           or the CO2; or the people who live near a site that is ever open
such that  every source sends its supply;
           every site sends on what its yields make of its intake;
           an open site takes between its size's minimum and its capacity, and a closed one nothing;
           a site has one size, stays open once it is built, and stays closed once it has closed;
           a site keeps to its total capacity; and each period meets its targets.

With one stream, one period, and only transfer stations and plants, this is `facility`.
"""

from typing import Any

import pyomo.environ as pyo

from wasteopt.models.building import charged, holds

model = pyo.AbstractModel("network")
model.periods = pyo.Set()
model.sites = pyo.Set()
model.sizes = pyo.Set(model.sites)
model.options = pyo.Set(dimen=3, doc="site, size, period")
model.site_periods = pyo.Set(dimen=2)
model.supplies = pyo.Set(dimen=3, doc="source, stream, period")
model.inputs = pyo.Set(dimen=3, doc="site, stream, period")
model.outputs = pyo.Set(dimen=3, doc="site, stream, period")
model.collection_links = pyo.Set(dimen=4, doc="source, site, stream, period")
model.haul_links = pyo.Set(dimen=4, doc="site, site, stream, period")
model.tight_links = pyo.Set(dimen=3, doc="the first of a group of sources, site, period")
model.streams = pyo.Set()
model.existing = pyo.Set()
model.landfills = pyo.Set()
model.residents = pyo.Set()
model.neighbours = pyo.Set(dimen=2, doc="residents, site")
model.criteria = pyo.Set()

model.sites_for = pyo.Param(model.supplies, domain=pyo.Any, doc="the sites that a supply may use")
model.sources_of = pyo.Param(model.inputs, domain=pyo.Any)
model.group = pyo.Param(model.tight_links, domain=pyo.Any, doc="the sources of a tight link")
model.supply = pyo.Param(model.supplies)
model.yields = pyo.Param(model.sites, model.streams, model.streams, default=0)
model.recycles = pyo.Param(model.inputs)
model.open_bounds = pyo.Param(model.options, domain=pyo.Any)
model.capacity = pyo.Param(model.options)
model.minimum = pyo.Param(model.options)
model.total_capacity = pyo.Param(model.sites, domain=pyo.Any, default=None)
model.years = pyo.Param()
model.least_recycled = pyo.Param(model.periods, default=0)
model.most_landfilled = pyo.Param(model.periods, domain=pyo.Any, default=None)
model.charges = pyo.Param(model.criteria, domain=pyo.Any, doc="as for `charged`")

model.open = pyo.Var(model.options, domain=pyo.Binary, bounds=lambda m, *at: m.open_bounds[at])
model.collect = pyo.Var(model.collection_links, domain=pyo.NonNegativeReals)
model.haul = pyo.Var(model.haul_links, domain=pyo.NonNegativeReals)
model.intake = pyo.Var(model.inputs, domain=pyo.NonNegativeReals)
model.exposed = pyo.Var(model.residents, bounds=(0, 1))


def _is_open(m: Any, j: str, t: str) -> Any:
    return pyo.quicksum(m.open[j, z, t] for z in m.sizes[j])


def _ever_open(m: Any, j: str) -> Any:
    """An existing site can only close, and a new one only open, so one period tells."""
    periods = [t for t in m.periods if (j, t) in m.site_periods]
    return _is_open(m, j, periods[0 if j in m.existing else -1])


def _throughput(m: Any, j: str, t: str) -> Any:
    return pyo.quicksum(m.intake[j, s, t] for s in m.streams if (j, s, t) in m.inputs)


def objective(m: Any, criterion: str) -> Any:
    return charged(m, m.charges[criterion])


def send_supply(m: Any, i: str, s: str, t: str) -> Any:
    return holds(
        pyo.quicksum(m.collect[i, j, s, t] for j in m.sites_for[i, s, t]) == m.supply[i, s, t]
    )


def take_in(m: Any, k: str, s: str, t: str) -> Any:
    collected = pyo.quicksum(m.collect[i, k, s, t] for i in m.sources_of[k, s, t])
    hauled = pyo.quicksum(m.haul[j, k, s, t] for j in m.sites if (j, k, s, t) in m.haul)
    return m.intake[k, s, t] == collected + hauled


def send_on(m: Any, j: str, s: str, t: str) -> Any:
    made = pyo.quicksum(
        m.yields[j, r, s] * m.intake[j, r, t] for r in m.streams if m.yields[j, r, s]
    )
    return made == pyo.quicksum(m.haul[j, k, s, t] for k in m.sites if (j, k, s, t) in m.haul)


def site_capacity(m: Any, j: str, t: str) -> Any:
    return _throughput(m, j, t) <= sum(m.capacity[j, z, t] * m.open[j, z, t] for z in m.sizes[j])


def least_throughput(m: Any, j: str, t: str) -> Any:
    if not any(m.minimum[j, z, t] for z in m.sizes[j]):
        return pyo.Constraint.Skip
    return _throughput(m, j, t) >= sum(m.minimum[j, z, t] * m.open[j, z, t] for z in m.sizes[j])


def one_size(m: Any, j: str) -> Any:
    return _ever_open(m, j) <= 1 if len(m.sizes[j]) > 1 else pyo.Constraint.Skip


def no_going_back(m: Any, j: str, z: str, t: str) -> Any:
    """A new site stays open, and an existing one that has closed stays closed."""
    if t == m.periods.first() or (j, z, m.periods.prev(t)) not in m.options:
        return pyo.Constraint.Skip
    now, before = m.open[j, z, t], m.open[j, z, m.periods.prev(t)]
    return now <= before if j in m.existing else now >= before


def filled_up(m: Any, j: str) -> Any:
    if m.total_capacity[j] is None:
        return pyo.Constraint.Skip
    total = m.years * sum(_throughput(m, j, t) for t in m.periods)
    return holds(total <= m.total_capacity[j] * _ever_open(m, j))


def recycling_target(m: Any, t: str) -> Any:
    if not m.least_recycled[t]:
        return pyo.Constraint.Skip
    recycled = pyo.quicksum(
        m.recycles[at] * m.intake[at] for at in m.inputs if at[2] == t and m.recycles[at]
    )
    return holds(recycled >= m.least_recycled[t])


def landfill_target(m: Any, t: str) -> Any:
    if m.most_landfilled[t] is None:
        return pyo.Constraint.Skip
    return holds(sum(_throughput(m, j, t) for j in m.landfills) <= m.most_landfilled[t])


def exposure(m: Any, residents: int, j: str) -> Any:
    return m.exposed[residents] >= _ever_open(m, j)


def link_needs_site(m: Any, first: str, j: str, t: str) -> Any:
    """The variable upper bound of the strong formulation, summed over a group of sources.

    site_capacity implies it when `open` is whole, but it is far tighter when `open` is not.
    """
    links = [(i, s) for i in m.group[first, j, t] for s in m.streams if (i, j, s, t) in m.collect]
    supply = sum(m.supply[i, s, t] for i, s in links)
    return pyo.quicksum(m.collect[i, j, s, t] for i, s in links) <= supply * _is_open(m, j, t)


model.objective = pyo.Objective(model.criteria, rule=objective)
model.send_supply = pyo.Constraint(model.supplies, rule=send_supply)
model.take_in = pyo.Constraint(model.inputs, rule=take_in)
model.send_on = pyo.Constraint(model.outputs, rule=send_on)
model.site_capacity = pyo.Constraint(model.site_periods, rule=site_capacity)
model.least_throughput = pyo.Constraint(model.site_periods, rule=least_throughput)
model.one_size = pyo.Constraint(model.sites, rule=one_size)
model.no_going_back = pyo.Constraint(model.options, rule=no_going_back)
model.filled_up = pyo.Constraint(model.sites, rule=filled_up)
model.recycling_target = pyo.Constraint(model.periods, rule=recycling_target)
model.landfill_target = pyo.Constraint(model.periods, rule=landfill_target)
model.exposure = pyo.Constraint(model.neighbours, rule=exposure)
model.link_needs_site = pyo.Constraint(model.tight_links, rule=link_needs_site)
