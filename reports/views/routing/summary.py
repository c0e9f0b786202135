"""A manager's summary of a plan, and its comparison with today's routes."""

from collections import defaultdict

from wasteopt.instances.routing.checks.duties import Duty
from wasteopt.instances.routing.checks.totals import totals_of
from wasteopt.instances.routing.checks.whole_plan import plan_metrics
from wasteopt.instances.routing.streets import ArcRouting
from wasteopt.instances.routing.tasks import Routed
from wasteopt.reports.parts import shown
from wasteopt.reports.shapes import Rows
from wasteopt.reports.views.routing.sheets import in_unit

HEADINGS = {
    "km": "km",
    "hours": "hours worked",
    "tonnes": "tonnes",
    "money": "money",
    "co2": "CO2 (kg)",
}


def figures_of(data: Routed, duties: list[Duty]) -> dict[str, float]:
    """Return the summary's figures for some trucks' days, by their headings."""
    totals = totals_of(duties)
    figures: dict[str, float] = {"trips": sum(len(duty.loads) for duty in duties)}
    figures["served"] = sum(len(duty.served) for duty in duties)
    if "tonnes" not in totals:
        unit = "" if data.measures.tonnes_per_demand else f" ({data.measures.demand_unit})"
        figures[f"collected{unit}"] = sum(call.amount for duty in duties for call in duty.served)
    figures |= {HEADINGS[name]: value for name, value in totals.items()}
    return figures | {in_unit(data, "cost"): sum(duty.cost for duty in duties)}


def _trucks(duties: list[Duty]) -> dict[str, list[Duty]]:
    trucks = defaultdict(list)
    for duty in duties:
        trucks[duty.label].append(duty)
    return trucks


def _rounded(value: float) -> float:
    return round(value, 1 if abs(value) >= 1 else 3)


def by_truck(data: Routed, duties: list[Duty], word: str = "truck") -> Rows:
    """Return a row for each truck, over all its days, and one for all of them together."""
    rows = [
        (name, figures_of(data, own)) for name, own in (*_trucks(duties).items(), ("all", duties))
    ]
    return [[word, *rows[-1][1]], *([name, *map(_rounded, own.values())] for name, own in rows)]


def _whole(data: Routed, duties: list[Duty], has_trucks: bool) -> dict[str, float]:
    return ({"trucks": len(_trucks(duties))} if has_trucks else {}) | figures_of(data, duties)


def headline(
    data: Routed, duties: list[Duty], today: list[Duty] | None, has_trucks: bool
) -> dict[str, str]:
    """Return the figures that open the page, each beside today's if that differs."""
    before, texts = _whole(data, today, has_trucks) if today else {}, {}
    for name, value in _whole(data, duties, has_trucks).items():
        old = _rounded(before.get(name, value))
        if name not in ("served", in_unit(data, "cost")):
            title = name if name == "km" else name[0].upper() + name[1:]
            texts[title] = (
                "" if old == _rounded(value) else f"{shown(old)} → "
            ) + f"{_rounded(value):,.10g}"
    return texts


def before_and_after(data: Routed, today: list[Duty], planned: list[Duty]) -> Rows:
    before, after = (_whole(data, duties, True) for duties in (today, planned))
    for figures, duties in ((before, today), (after, planned)):
        figures["longest day"] = max((duty.length for duty in duties), default=0)
        if (overlap := plan_metrics(data, duties).get("overlap")) is not None:
            figures["overlap (%)"] = 100 * overlap
    rows: Rows = [["figure", "today", "this plan", "change", "change (%)"]]
    for name, new in after.items():
        old = before.get(name, 0)
        share = round(100 * (new / old - 1), 1) if old and "%" not in name else None
        rows.append([name, *(round(value, 1) + 0 for value in (old, new, new - old)), share])
    return rows


def changes(data: Routed, today: list[Duty], planned: list[Duty]) -> Rows:
    """Return the tasks that have moved, and those that are new, with their routes."""
    before, after = defaultdict[int, list[str]](list), defaultdict[int, list[str]](list)
    for routes, duties in ((before, today), (after, planned)):
        for duty in duties:
            for call in duty.served:
                routes[call.task].append(duty.name)
    rows: Rows = [["id", "name", "why", "today", "this plan"]]
    for task, name in enumerate(data.ids):
        if set(after[task]) - set(before[task]):
            why = (
                "moved"
                if name in data.all_rules.kept
                else "its truck is gone"
                if before[task]
                else "new"
            )
            rows.append(
                [name, data.names[task], why, "; ".join(before[task]), "; ".join(after[task])]
            )
    return rows


def route_table(data: Routed, duties: list[Duty]) -> Rows:
    """Return every call with its times, as a table that `current` and `wasteopt check` read."""
    rules, is_streets = data.all_rules, isinstance(data, ArcRouting)
    rows: Rows = [
        [
            "truck",
            "day",
            "order",
            "street" if is_streets else "stop",
            "at",
            "arrive",
            "leave",
            "from",
        ]
    ]
    for duty in duties:
        for order, event in enumerate(duty.events[:-1], 1):
            call, start = event.call, ""
            if isinstance(data, ArcRouting) and call.task >= 0:
                start = data.travel.nodes[data.travel.node_of[call.start]]
            times = map(rules.shown, (event.arrival, event.clock))
            rows.append(
                [duty.label, rules.days[duty.day], order, call.id, call.kind, *times, start]
            )
    return rows if is_streets else [row[:-1] for row in rows]
