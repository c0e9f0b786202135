"""Solve generated instances of `network` and `roster-month`, which are stand-in data.

    python benchmarks/planning.py network 200 30 auto exact
    python benchmarks/planning.py month 60 30 auto greedy daily

The arguments are the problem, its sources or people, the seconds, and the solvers. Each solver runs
on the instances of three seeds (or of those in SEEDS=1,2), in a new process, two at a time. The
whole time includes reading, building the model and checking. There are two baselines for a month.
`greedy` fills one post after another. `daily` optimises one day after another by `memetic`, in the
same time in all. WORKLOAD=0 in the environment sets that weight.
"""

import datetime as dt
import multiprocessing
import os
import random
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

import wasteopt

STREAMS = {"mixed": 0.45, "food": 0.25, "paper": 0.2, "plastic": 0.1}
BURNT = {"mixed": (0.2, 0.6), "food": (0.05, 0.2), "paper": (0.08, 0.8), "plastic": (0.05, 1.6)}
TECHNOLOGIES = {
    "transfer": {"cost": 6},
    "sorting": {
        "cost": 50,
        "yields": {
            "paper": {"bales": 0.85, "mixed": 0.15},
            "plastic": {"bales": 0.6, "mixed": 0.4},
        },
    },
    "composting": {"cost": 35, "yields": {"food": {"compost": 0.5, "mixed": 0.1}}},
    "incineration": {
        "cost": 40,
        "yields": {s: {"ash": a, "power": e} for s, (a, e) in BURNT.items()},
    },
    "landfill": {"cost": 30},
}
SITES = {"transfer": 12, "sorting": 8, "composting": 8, "incineration": 7, "landfill": 5}
SMALL_SIZES = {
    "transfer": (60_000, 40),
    "sorting": (40_000, 200),
    "composting": (30_000, 170),
    "incineration": (120_000, 650),
    "landfill": (150_000, 60),
}
"""A small site's capacity, and its building cost for each tonne of that. A large one holds twice
as much, for 2 ** 0.7 times the cost."""
TONNES = 1_000_000
START = dt.date(2026, 6, 1)


def network(sources: int, seed: int) -> dict[str, Any]:
    """Return a region of 100 km square with 40 sites, four streams and five periods."""
    draw = random.Random(seed)
    weights = [draw.lognormvariate(0, 0.7) for _ in range(sources)]

    def place() -> dict[str, float]:
        return {"x": draw.uniform(0, 100), "y": draw.uniform(0, 100)}

    def source(number: int, tonnes: float) -> dict[str, Any]:
        amounts = {s: tonnes * share * draw.uniform(0.8, 1.2) for s, share in STREAMS.items()}
        return {"id": f"S{number}", **amounts, **place()}

    sites = [
        {"id": f"{kind} {n}", "technology": kind, **place()}
        | ({"total_capacity": 2 * TONNES} if kind == "landfill" else {})
        for kind, count in SITES.items()
        for n in range(count)
    ]
    sizes = [
        {"technology": kind, "size": name, "capacity": scale * capacity, "build_cost": cost}
        | {"fixed_cost": 0.04 * cost, "minimum": 0.5 * scale * capacity * (kind == "incineration")}
        for kind, (capacity, per_tonne) in SMALL_SIZES.items()
        for name, scale in (("small", 1), ("large", 2))
        for cost in [capacity * per_tonne * scale**0.7]
    ]
    return {
        "problem": "network",
        "streams": list(STREAMS),
        "sources": [source(n, TONNES * weight / sum(weights)) for n, weight in enumerate(weights)],
        "sites": sites,
        "sizes": sizes,
        "technologies": TECHNOLOGIES,
        "products": {"bales": {"price": 70}, "compost": {"price": 8}, "power": {"price": 70}},
        "periods": 5,
        "years": 4,
        "growth": 0.01,
        "discount": 0.04,
        "rates": {"collection": 0.8, "haul": 0.2},
        "targets": {
            "recycling": [0.15, 0.2, 0.24, 0.27, 0.3],
            "landfill": [0.6, 0.5, 0.4, 0.3, 0.25],
        },
        "taxes": {"landfill": 25},
    }


def month(people: int, seed: int) -> dict[str, Any]:
    """Return June for teams of a driver, a leader and a loader, after a May of random crews."""
    draw, names = random.Random(seed), [f"P{n}" for n in range(people)]
    teams, roles = [f"T{n}" for n in range(round(people * 16 / 60))], ("driver", "leader", "loader")
    staff = [
        {"name": name, "driver": n % 5 < 2, "leader": n % 5 in (2, 3) or n % 10 == 0}
        for n, name in enumerate(names)
    ]
    history: list[dict[str, Any]] = []
    for date in (START - dt.timedelta(days) for days in range(1, 32)):
        seats = [(team, role) for team in teams for role in roles if date.weekday() < 5]
        history += [
            {"date": date, "team": team, "role": role, "name": name}
            for (team, role), name in zip(seats, draw.sample(names, people))
        ]
    away = [
        (name, START + dt.timedelta(draw.randrange(26))) for name in draw.sample(names, people // 4)
    ]
    return {
        "problem": "roster-month",
        "start": START,
        "roles": dict.fromkeys(roles, 1),
        "teams": [
            {"id": team, "workload": draw.uniform(6, 12), "days": "Mon-Fri" if n % 4 else "Mon-Sat"}
            for n, team in enumerate(teams)
        ],
        "staff": staff,
        "leave": [{"name": n, "from": first, "to": first + dt.timedelta(3)} for n, first in away],
        "forbidden": [draw.sample(names, 2) for _ in range(people // 10)],
        "max_days_in_a_row": 6,
        "history": history,
        "weights": {"workload": float(os.environ["WORKLOAD"])} if "WORKLOAD" in os.environ else {},
    }


def greedy(keys: dict[str, Any], seconds: float) -> dict[str, Any]:
    """Give each post in turn to whoever adds least to `pair` and `team`. Scarce roles go first."""
    data, posts = wasteopt.load(keys).data, []
    pair_days, team_days, runs = data.pair_days.copy(), data.team_days.copy(), data.days_before
    for day, date in enumerate(data.dates):
        may_work = data.available[:, day] & (runs < data.most_in_a_row)
        team_of = np.full(len(data.people), -1)
        for role in np.argsort(data.qualified.sum(axis=0)):
            for team in np.flatnonzero(data.posts[day, :, role]):
                crew = team_of == team
                days = np.column_stack([pair_days[:, crew], team_days[:, team]])
                may = may_work & (team_of < 0) & data.qualified[:, role]
                may &= ~data.forbidden[:, crew].any(axis=1)
                person = np.argmin(np.where(may, (days / (1 + days)).sum(axis=1), np.inf))
                pair_days[person, crew] += 1
                pair_days[crew, person] += 1
                team_days[person, team] += 1
                team_of[person] = team
                post = {
                    "team": data.teams[team],
                    "role": data.roles[role],
                    "name": data.people[person],
                }
                posts.append({"date": date, **post})
        runs = (runs + 1) * (team_of >= 0)
    return {"posts": posts}


def daily(keys: dict[str, Any], seconds: float) -> dict[str, Any]:
    """Roster each day in turn, for the same objective over the month so far."""
    posts: list[dict[str, Any]] = []
    days = [date for n in range(30) if (date := START + dt.timedelta(n)).weekday() < 6]
    for date in days:
        past = {"current": posts, "replan_from": date} if posts else {}
        weights = keys["weights"] | {"changes": 0}
        today = keys | past | {"end": date, "weights": weights}
        result = wasteopt.solve(today, "memetic", time_limit=seconds / len(days))
        posts = result.solution["posts"] if result.solution else posts
    return {"posts": posts}


def measure(problem: str, size: int, seconds: float, solver: str, seed: int) -> dict[str, Any]:
    began, keys = time.perf_counter(), {"network": network, "month": month}[problem](size, seed)
    row: dict[str, Any] = {"solver": solver, "seed": seed}
    if baseline := {"greedy": greedy, "daily": daily}.get(solver):
        verdict = wasteopt.check(keys, baseline(keys, seconds))
        metrics, row["status"] = verdict.metrics, "broken" if verdict.violations else "feasible"
    else:
        result = wasteopt.solve(keys, solver, time_limit=seconds)
        metrics = result.metrics
        row |= {"status": result.status, "solving, s": result.seconds, "steps": result.evaluations}
        if result.bound and result.objective:
            row |= {"bound": result.bound, "gap, %": 100 * (1 - result.bound / result.objective)}
    row |= {
        key: metrics[key] for key in ("cost", "pair", "team", "workload", "total") if key in metrics
    }
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return row | {"whole, s": time.perf_counter() - began, "peak MB": megabytes}


def main(problem: str, size: str, seconds: str, *solvers: str) -> None:
    seeds, spawn = os.environ.get("SEEDS", "1,2,3").split(","), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(2, spawn, max_tasks_per_child=1) as pool:
        runs = [
            pool.submit(measure, problem, int(size), float(seconds), solver, int(seed))
            for seed in seeds
            for solver in solvers
        ]
        print(pd.DataFrame([run.result() for run in runs]).round(2).to_string(index=False))


if __name__ == "__main__":
    main(*sys.argv[1:])
