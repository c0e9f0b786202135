"""The tables and pictures of a `network` solution."""

from math import inf

import numpy as np

from wasteopt.core.problem import Solution
from wasteopt.instances.network.checks import Accounts, StreamFlow
from wasteopt.instances.network.data import WasteNetwork
from wasteopt.reports.parts import shown
from wasteopt.reports.shapes import Box, Lanes, Layer, Map, Picture, Rows, Sankey, View, rows_of

FLOW = ("period", "from", "to", "stream", "amount")
KINDS_IN_ORDER = ("transfer", "sorting", "composting", "incineration", "landfill")


def network(data: WasteNetwork, solution: Solution) -> View:
    """Show the headline figures, a map and the flows of the last period, and what to build when."""
    accounts = Accounts(data, solution)
    pictures: list[Picture] = [_sankey(accounts), _open_periods(accounts)]
    if data.source_positions and data.site_positions:
        pictures.insert(0, _map(accounts))
    tables = {
        "what_to_build_when": _building(accounts),
        "periods": _periods(accounts),
        "costs": _costs(accounts),
    }
    if data.products:
        tables["products_a_year"] = [
            ["product", *data.periods],
            *([name, *amounts] for name, amounts in zip(data.products, accounts.made.tolist())),
        ]
    flows = {leg: rows_of(solution.get(leg, []), *FLOW) for leg in ("collection", "haul")}
    return View(tables, pictures, data_tables=flows, headline=_headline(accounts))


def _headline(accounts: Accounts) -> dict[str, str]:
    data, criteria = accounts.data, accounts.criteria()
    generated = accounts.generated.sum() or 1
    new = [site for site in accounts.openings if not data.sites[site].existing]
    figures = {
        "Cost, as a present value" if data.discount else "Cost": shown(criteria["cost"]),
        "Cost per tonne": shown(
            criteria["cost"] / (data.annuity_factors @ accounts.generated or 1)
        ),
        "CO2": shown(criteria["co2"]),
        "Recycled": f"{accounts.recycled.sum() / generated:.1%}",
        "Landfilled": f"{accounts.taken_by('landfill').sum() / generated:.1%}",
        "New sites": str(len(new)),
    }
    return figures | (
        {"People near a site": shown(round(criteria["people"]))} if data.residents else {}
    )


def _building(accounts: Accounts) -> Rows:
    """Return what is to be done at each site, in order of time."""
    data, rows = accounts.data, []
    for number, site in enumerate(data.sites):
        described = [f"{site.id} {site.name}".strip(), data.technology_of(site).name]
        opening = accounts.openings.get(number)
        if opening:
            size, peak = site.sizes[opening.size], float(accounts.throughput[number].max())
            capacity, cost = (
                size.capacity if size.capacity < inf else None,
                None if site.existing else size.build_cost,
            )
            action = "keep" if site.existing else "build"
            rows.append(
                (opening.first, [action, *described, size.name, capacity, round(peak, 1), cost])
            )
        closes = opening.last + 1 if opening else 0 if site.existing else inf
        if closes < len(data.periods):
            rows.append((int(closes), ["close", *described, "", None, None, None]))
    header = [
        "period",
        "action",
        "site",
        "technology",
        "size",
        "capacity",
        "most used",
        "build cost",
    ]
    return [
        header,
        *([data.periods[period], *row] for period, row in sorted(rows, key=lambda r: r[0])),
    ]


def _periods(accounts: Accounts) -> Rows:
    data, generated = accounts.data, np.maximum(accounts.generated, 1e-300)
    columns = {
        "tonnes a year": accounts.generated,
        "recycled, %": 100 * accounts.recycled / generated,
        "recycling target, %": 100 * data.recycling_target,
        "landfilled, %": 100 * accounts.taken_by("landfill") / generated,
        "landfill target, %": 100 * data.landfill_target,
        "CO2 a year": accounts.co2(),
    }
    rows = np.column_stack(list(columns.values())).round(1).tolist()
    return [["period", *columns], *([period, *row] for period, row in zip(data.periods, rows))]


def _costs(accounts: Accounts) -> Rows:
    costs = accounts.costs()
    costs["total"] = np.sum(list(costs.values()), axis=0)
    rows = (
        [name, *by_period.tolist(), float(by_period.sum())] for name, by_period in costs.items()
    )
    return [["present value", *accounts.data.periods, "all periods"], *rows]


def _open_periods(accounts: Accounts) -> Lanes:
    data, lanes = accounts.data, {}
    for number, (size, first, last) in sorted(
        accounts.openings.items(), key=lambda item: item[1].first
    ):
        site = data.sites[number]
        label = f"{site.sizes[size].name} {data.technology_of(site).name}".strip()
        box = Box(
            label + (" (existing)" if site.existing else ""),
            first * data.years,
            (last + 1) * data.years,
            site.technology,
        )
        lanes[f"{site.id} {site.name}".strip()] = [box]
    return Lanes(
        title="When each site is open",
        axis=f"years from the start of period {data.periods[0]}",
        lanes=lanes,
    )


def _of_last_period(accounts: Accounts, flows: list[StreamFlow]) -> list[StreamFlow]:
    return [flow for flow in flows if flow.period == accounts.data.periods[-1]]


def _title(data: WasteNetwork, subject: str) -> str:
    return f"{subject} in period {data.periods[-1]}" if len(data.periods) > 1 else subject


def _sankey(accounts: Accounts) -> Sankey:
    """Return the tonnes from each stream, through the technologies, to recycling or to loss."""
    data = accounts.data
    technology_at = {site.id: data.technology_of(site).name for site in data.sites}
    streams = {
        stream: f"{stream} waste" if stream in technology_at.values() else stream
        for stream in data.streams
    }
    flows: dict[tuple[str, str], float] = {}

    def add(start: str, end: str, amount: float) -> None:
        if start != end and amount > 1e-9 * accounts.generated[-1]:
            flows[start, end] = flows.get((start, end), 0) + float(amount)

    for flow in _of_last_period(accounts, accounts.plan.collection):
        add(streams[flow.stream], technology_at[flow.end], flow.amount)
    for flow in _of_last_period(accounts, accounts.plan.haul):
        add(technology_at[flow.start], technology_at[flow.end], flow.amount)
    for technology, intake in zip(accounts.technologies, accounts.intake[:, :, -1]):
        add(technology.name, "recycled products", technology.recycles @ intake)
        if technology.kind != "landfill":
            lost = 1 - technology.yields.sum(axis=1) - technology.recycles
            add(technology.name, "gas and water", lost @ intake)
    by_kind = {
        kind: [each.name for each in data.technologies if each.kind == kind]
        for kind in KINDS_IN_ORDER
    }
    columns = [
        list(streams.values()),
        by_kind["transfer"],
        by_kind["sorting"] + by_kind["composting"],
        by_kind["incineration"],
        ["recycled products", "gas and water", *by_kind["landfill"]],
    ]
    used = {node for ends in flows for node in ends}
    columns = [kept for column in columns if (kept := [node for node in column if node in used])]
    links = [(start, end, amount) for (start, end), amount in flows.items()]
    return Sankey(title=_title(data, "Tonnes a year"), columns=columns or [[]], flows=links)


def _map(accounts: Accounts) -> Map:
    data = accounts.data
    assert data.source_positions and data.site_positions
    source_at = dict(zip(data.sources, data.source_positions.xy.tolist()))
    site_at = dict(zip((site.id for site in data.sites), data.site_positions.xy.tolist()))
    technology_at = {site.id: site.technology for site in data.sites}
    links: dict[tuple[bool, str, str], float] = {}
    for is_haul, flows in enumerate((accounts.plan.collection, accounts.plan.haul)):
        for flow in _of_last_period(accounts, flows):
            link = bool(is_haul), flow.start, flow.end
            links[link] = links.get(link, 0) + flow.amount
    most = max(links.values(), default=1)

    def lines(name: str, colour: int, chosen: list[tuple[bool, str, str]]) -> Layer:
        ends = [
            [(site_at if is_haul else source_at)[start], site_at[end]]
            for is_haul, start, end in chosen
        ]
        return Layer(
            name=name,
            style="flow",
            colour=colour,
            lines=ends,
            weights=[links[link] / most for link in chosen],
        )

    def marks(name: str, colour: int, numbers: list[int]) -> Layer:
        sites = [data.sites[number] for number in numbers]
        labels = [site.name or site.id for site in sites]
        return Layer(
            name=name,
            style="hub",
            colour=colour,
            points=[site_at[site.id] for site in sites],
            labels=labels,
        )

    is_open = [
        n for n, opening in accounts.openings.items() if opening.last == len(data.periods) - 1
    ]
    technologies = list(enumerate(each.name for each in data.technologies))
    layers = [
        *(
            lines(
                f"collection for {name}",
                n,
                [k for k in links if not k[0] and technology_at[k[2]] == n],
            )
            for n, name in technologies
        ),
        lines("haul between sites", -1, [link for link in links if link[0]]),
        Layer(
            name="sources",
            style="faint",
            points=list(source_at.values()),
            labels=list(data.source_names or data.sources),
        ),
        marks("closed sites", -1, [n for n in range(len(data.sites)) if n not in is_open]),
        *(
            marks(name, n, [s for s in is_open if data.sites[s].technology == n])
            for n, name in technologies
        ),
    ]
    return Map(
        title=_title(data, "Sites and flows"),
        geographic=data.site_positions.geographic,
        layers=layers,
    )
