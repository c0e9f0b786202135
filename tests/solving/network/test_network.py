"""`network`, against enumeration with an LP of its own, and against `facility`."""

import copy
import itertools
import math
import random

import pytest
from scipy.optimize import linprog
from support import ROOT, STARTERS, cli, rows

import wasteopt
from wasteopt.heuristics.network import subproblems

STARTER = STARTERS / "network"
YIELDS = {
    "transfer": {"wet": {"wet": 1}, "dry": {"dry": 1}},
    "sorting": {"dry": {"wet": 0.25, "bales": 0.75}},
    "incineration": {"wet": {"ash": 0.2}, "dry": {"ash": 0.1}},
    "landfill": {"wet": {}, "dry": {}, "ash": {}},
}


def random_network(seed):
    draw = random.Random(seed)

    def place():
        return {"x": draw.randint(0, 20), "y": draw.randint(0, 20)}

    def size(kind, name, capacity):
        costs = {"build_cost": draw.randint(0, 12) * capacity, "fixed_cost": draw.randint(0, 60)}
        return {
            "technology": kind,
            "size": name,
            "capacity": capacity,
            "minimum": draw.choice([0, capacity / 2]),
        } | costs

    sites = [{"id": kind, "technology": kind, **place()} for kind in YIELDS]
    sites[-1] |= {
        "existing": True,
        "may_close": bool(seed % 2),
        "total_capacity": draw.randint(60, 400),
    }
    technologies = {
        kind: {"cost": draw.randint(0, 9), "co2": draw.random(), "radius": 8} for kind in YIELDS
    }
    for kind in ("sorting", "incineration"):
        technologies[kind]["yields"] = YIELDS[kind]
    technologies["transfer"]["accepts"] = ["wet", "dry"]
    return {
        "problem": "network",
        "streams": ["wet", "dry"],
        "sources": [
            {
                "id": n,
                "wet": draw.randint(0, 15),
                "dry": draw.randint(3, 15),
                "population": 10**n,
                **place(),
            }
            for n in range(3)
        ],
        "technologies": technologies,
        "products": {"bales": {"price": draw.randint(0, 12), "co2": -0.5}},
        "sites": sites,
        "sizes": [
            size("transfer", "a", 40),
            size("sorting", "a", 15),
            size("sorting", "b", 40),
            size("incineration", "a", 50),
            size("landfill", "a", 200) | {"minimum": 0},
        ],
        "periods": 2,
        "years": 2,
        "growth": 0.1,
        "discount": 0.05,
        "rates": {"collection": 1, "haul": 0.2, "collection_co2": 0.02, "haul_co2": 0.01},
        "targets": {
            "recycling": [0, draw.choice([0, 0.15, 0.5])],
            "landfill": draw.choice([1, 0.6]),
        },
        "taxes": {"landfill": [2, 9], "co2": 3},
    }


def plans(keys):
    """Yield each way to open the sites: by site, its size in each period, or None."""
    options = []
    for site in keys["sites"]:
        sizes = [size for size in keys["sizes"] if size["technology"] == site["id"]]
        if site.get("existing"):
            (size,) = sizes
            options.append(
                [(size, size), (size, None), (None, None)][: 3 if site["may_close"] else 1]
            )
        else:
            options.append([(None, None), *((s, s) for s in sizes), *((None, s) for s in sizes)])
    return (dict(zip(YIELDS, plan)) for plan in itertools.product(*options))


def paths(plan, period, stream, previous=None):
    """Yield each way to dispose of one tonne, as a list of (from, to, stream, tonnes)."""
    for site, taken in YIELDS.items():
        if (
            plan[site][period]
            and stream in taken
            and site != previous
            and not (previous and site == "transfer")
        ):
            onward = [(out, share) for out, share in taken[stream].items() if out != "bales"]
            if not onward:
                yield [(previous, site, stream, 1)]
            for out, share in onward:
                for rest in paths(plan, period, out, site):
                    yield [
                        (previous, site, stream, 1),
                        *((a, b, s, share * t) for a, b, s, t in rest),
                    ]


def best_value(keys, plan, criterion):
    """Solve an LP over whole paths, which shares nothing with the model's links."""
    at, columns = {site["id"]: (site["x"], site["y"]) for site in keys["sites"]}, []
    present = [sum(1.05 ** -(2 * period + year) for year in (0, 1)) for period in (0, 1)]
    supplies = list(itertools.product(keys["sources"], keys["streams"], (0, 1)))
    amounts = [source[stream] * 1.1 ** (2 * period) for source, stream, period in supplies]
    for number, (source, stream, period) in enumerate(supplies):
        for path in paths(plan, period, stream):
            cost = co2 = recycled = 0
            for start, site, carried, tonnes in path:
                km, leg = (
                    math.dist(at.get(start, (source["x"], source["y"])), at[site]),
                    "haul" if start else "collection",
                )
                bales, technology = (
                    tonnes * YIELDS[site][carried].get("bales", 0),
                    keys["technologies"][site],
                )
                tax = keys["taxes"]["landfill"][period] if site == "landfill" else 0
                cost += (
                    tonnes * (km * keys["rates"][leg] + technology["cost"] + tax)
                    - bales * keys["products"]["bales"]["price"]
                )
                co2 += tonnes * (km * keys["rates"][f"{leg}_co2"] + technology["co2"]) - 0.5 * bales
                recycled += bales
            value = {"cost": present[period] * (cost + 3 * co2), "co2": 2 * co2, "people": 0}[
                criterion
            ]
            columns.append(
                (number, period, value, recycled, {site: tonnes for _, site, _, tonnes in path})
            )
    limits, fixed = [], 0

    def intake(site, periods):
        return [taken.get(site, 0) * (period in periods) for _, period, _, _, taken in columns]

    for period in (0, 1):
        total = sum(amount for amount, supply in zip(amounts, supplies) if supply[2] == period)
        limits.append(
            (
                [-c[3] * (c[1] == period) for c in columns],
                -keys["targets"]["recycling"][period] * total,
            )
        )
        limits.append((intake("landfill", [period]), keys["targets"]["landfill"] * total))
        for site, sizes in plan.items():
            if size := sizes[period]:
                limits.append((intake(site, [period]), size["capacity"]))
                limits.append(([-x for x in intake(site, [period])], -size["minimum"]))
                is_built = site != "landfill" and (period == 0 or not sizes[0])
                fixed += present[period] * size["fixed_cost"] + is_built * size[
                    "build_cost"
                ] * 1.05 ** (-2 * period)
    limits.append((intake("landfill", [0, 1]), keys["sites"][-1]["total_capacity"] / 2))
    if not columns:
        return math.inf
    sent = [[column[0] == number for column in columns] for number in range(len(supplies))]
    found = linprog([column[2] for column in columns], *zip(*limits), sent, amounts)
    people = sum(
        source["population"]
        for source in keys["sources"]
        if any(
            any(sizes) and math.dist(at[site], (source["x"], source["y"])) <= 8
            for site, sizes in plan.items()
        )
    )
    return (
        found.fun + {"cost": fixed, "co2": 0, "people": people}[criterion]
        if found.success
        else math.inf
    )


@pytest.mark.parametrize("criterion", ["cost", "co2", "people"])
@pytest.mark.parametrize("seed", range(8))
def test_the_optimum_agrees_with_enumeration(seed, criterion):
    keys = random_network(seed) | {"objectives": criterion}
    best, result = (
        min(best_value(keys, plan, criterion) for plan in plans(keys)),
        wasteopt.solve(keys, "exact"),
    )
    if best == math.inf:
        assert result.status == "infeasible" and "target" in result.message
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("solver", ["exact", "nsga2"])
def test_the_front_of_cost_against_people_agrees_with_enumeration(solver):
    keys = random_network(2) | {
        "objectives": ["cost", "people"],
        "targets": {"recycling": [0, 0], "landfill": 1},
    }
    points = {
        tuple(round(best_value(keys, plan, c), 3) for c in keys["objectives"])
        for plan in plans(keys)
    }
    front = sorted(
        p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)
    )
    result = wasteopt.solve(keys, solver, {} if solver == "exact" else {"iterations": 10})
    assert sorted(tuple(round(v, 3) for v in p["objectives"]) for p in result.front) == front


@pytest.mark.parametrize("case", ["a", "b", "joint", "a-extended", "b-extended"])
def test_with_one_stream_and_period_it_is_facility(case):
    folder, facility = ROOT / "instances/data/tokyo", wasteopt.load(f"tokyo-{case}")
    fields, sites = facility.origin.fields(), []
    for file, kind in ((fields.sites, "transfer"), (fields.plants, "incineration")):
        sites += [
            row | {"id": f"{kind} {row['id']}", "technology": kind} for row in rows(folder / file)
        ]
    keys = {
        "problem": "network",
        "streams": "supply",
        "sources": str(folder / fields.sources),
        "sites": sites,
        "technologies": {"transfer": None, "incineration": {"direct": False}},
        "rates": dict(fields.rates),
    }
    result = wasteopt.solve(keys, "exact")
    assert result.status == "optimal"
    assert result.objective == pytest.approx(wasteopt.solve(facility, "exact").objective, rel=1e-9)


@pytest.fixture(scope="module")
def solved():
    return wasteopt.solve(STARTER, "exact")


@pytest.mark.parametrize("solver", ["memetic", "auto"])
def test_a_search_in_parts_reaches_the_optimum(solved, solver, monkeypatch):
    monkeypatch.setattr(subproblems, "LARGEST_WHOLE", 0)
    monkeypatch.setattr(subproblems, "EXACT_PER_SECOND", 1)
    monkeypatch.setattr(subproblems, "CLUSTERS", 1)
    result = wasteopt.solve(STARTER, solver, {"iterations": 12})
    assert "fix-and-optimise" in result.genome and result.objective == pytest.approx(
        solved.objective
    )


def test_past_the_size_for_its_mip_auto_has_the_relaxations_bound(solved, monkeypatch):
    monkeypatch.setattr(subproblems, "LARGEST_WHOLE", 0)
    monkeypatch.setattr(subproblems, "EXACT_PER_SECOND", 1)
    result = wasteopt.solve(STARTER, "auto", {"iterations": 1})
    assert result.status == "feasible" and 0.8 * solved.objective < result.bound < solved.objective


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda s: s["sites"].pop(), "is not open"),
        (lambda s: s["sites"].pop(0), "exists, and may not close"),
        (
            lambda s: s["sites"][-1].update(last_period="2035", first_period="2030"),
            "must stay open",
        ),
        (lambda s: s["sites"][-1].update(size="vast"), "has no size 'vast'"),
        (lambda s: s["haul"].pop(), "that it has in period"),
        (lambda s: s["collection"][0].update(amount=1e6), "over its"),
        (lambda s: s["collection"][0].update(to="Mill", stream="food"), "does not accept food"),
    ],
)
def test_the_checker_names_each_broken_rule(solved, change, said):
    change(solution := copy.deepcopy(solved.solution))
    assert said in " ".join(wasteopt.check(STARTER, solution).violations)


@pytest.mark.parametrize("target", ["recycling", "landfill"])
def test_a_target_that_cannot_be_met_is_named(solved, target):
    instance = wasteopt.load(
        STARTER, targets={target: {"recycling": 0.9, "landfill": 0.01}[target]}
    )
    assert f"the {target} target in period" in wasteopt.solve(instance).message
    assert "its target of" in wasteopt.check(instance, solved).violations[0]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"taxes": {"landfil": 3}}, "did you mean 'landfill'"),
        ({"targets.recycling": [0.1, 0.2]}, "2 values, but there are 3 periods"),
        ({"technologies.landfill.accepts": ["mixed"]}, "no technology treats 'ash'"),
        ({"technologies.sorting.yields": {"paper": {"bales": 80}}}, "yields 80 tonnes"),
        ({"technologies.sorting.yields": {"paper": {"paper": 1}}}, "without end"),
        ({"technologies.kiln": {}}, "kiln: give its `kind`"),
        ({"sites": [{"id": 1, "technology": "kiln"}]}, "row 1: 'kiln' in technology"),
    ],
)
def test_bad_input_is_named(keys, said):
    with pytest.raises(wasteopt.InputError, match=said):
        wasteopt.load(STARTER, **keys)


def test_scenarios_agree_with_enumeration():
    keys, shares = random_network(1) | {"targets": {"recycling": [0, 0], "landfill": 1}}, (0.8, 1.3)
    variants = [
        keys | {"sources": [s | {"dry": share * s["dry"]} for s in keys["sources"]]}
        for share in shares
    ]
    best = min(sum(best_value(each, plan, "cost") for each in variants) / 2 for plan in plans(keys))
    instance = wasteopt.load(
        keys, uncertain={"scenarios": [{"supply.dry": f"{s:.0%}"} for s in shares]}
    )
    for solver, params in (("exact", {}), ("memetic", {"iterations": 30})):
        result = wasteopt.solve(instance, solver, params)
        assert result.objective == pytest.approx(best)
    assert wasteopt.assess(instance, result)["expected"] == pytest.approx(best)


def test_a_warm_start_is_kept(solved):
    result = wasteopt.solve(STARTER, "sga", {"start": solved, "generations": 0, "population": 2})
    assert result.objective == pytest.approx(solved.objective)


@pytest.mark.slow
def test_keys_and_columns_can_be_varied(here, solved):
    vary = {"taxes.landfill": [0, 60], "sources.paper": "10%", "sizes.build_cost": "20%"}
    effects = wasteopt.sensitivity(STARTER, vary, solver="exact", out="study", jobs=1).effects
    cost = effects[effects["output"] == "objective"].set_index("parameter")
    taxed = wasteopt.solve(wasteopt.load(STARTER, **{"taxes.landfill": 60}), "exact")
    assert cost.loc["taxes.landfill", "high"] == pytest.approx(taxed.objective)
    assert (
        cost.loc["sizes.build_cost", "low"]
        < solved.objective
        < cost.loc["sizes.build_cost", "high"]
    )


@pytest.mark.slow
def test_the_page_has_the_figures_the_flows_and_what_to_build(here, solved):
    assert cli("solve", STARTER, "--out", "plan").exit_code == 0
    assert "Cost per tonne" in (here / "plan/plan.html").read_text()
    flows = rows("plan/sankey.csv")
    generated = sum(
        float(flow["amount"]) for flow in flows if flow["from"] in ("mixed", "food", "paper")
    )
    ends = ("landfill", "recycled products", "gas and water")
    assert generated == pytest.approx(72_500 * 1.01**10)
    assert sum(float(flow["amount"]) for flow in flows if flow["to"] in ends) == pytest.approx(
        generated
    )
    built = {row["site"] for row in rows("plan/what_to_build_when.csv")}
    assert built == {entry["site"] for entry in solved.solution["sites"]}
