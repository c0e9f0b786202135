"""Prices, beliefs and the memetic search for generalised assignment, against enumeration."""

import random
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wasteopt
from wasteopt.heuristics.assignment.belief_kernel import DAMPING, Graph, sweep


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from([1, 0.37, 1000]), st.sampled_from(["min", "max"]))
def test_memetic_finds_the_optimum_and_its_bound_is_true(seed, unit, sense):
    draw, sign = random.Random(seed), 1 if sense == "min" else -1
    capacity = [unit * draw.randint(4, 16), unit * draw.randint(0, 16), unit * draw.randint(0, 30)]
    offers = [
        [
            {"job": job, "agent": a, "cost": unit * draw.randint(0, 9)}
            | {"use": unit * draw.randint(0, 9)}
            for a in draw.sample(range(3), draw.randint(1, 3))
        ]
        for job in range(6)
    ]
    costs = [
        sign * sum(option["cost"] for option in choice)
        for choice in product(*offers)
        if all(
            sum(o["use"] for o in choice if o["agent"] == a) <= room + 1e-9
            for a, room in enumerate(capacity)
        )
    ]
    agents = [{"id": a, "capacity": room} for a, room in enumerate(capacity)]
    options = [option for own in offers for option in own]
    fields = {"problem": "gap", "agents": agents, "options": options, "sense": sense}
    result = wasteopt.solve(fields, "memetic", {"iterations": 25})
    if costs:
        assert sign * result.objective == pytest.approx(min(costs))
        assert sign * result.bound <= min(costs) + 1e-6
    else:
        assert result.status in ("infeasible", "unknown")


def test_an_agents_replies_are_sums_over_all_its_fillings():
    rng, use = np.random.default_rng(1), np.array([3, 5, 2, 7, 4])
    weight, fill = rng.uniform(0.5, 2, (5, 2)), rng.uniform(0.1, 1, (2, 40))
    graph = Graph(
        first=np.arange(0, 11, 2),
        job=np.repeat(np.arange(5), 2),
        use=np.repeat(use, 2),
        own=np.array([0, 5, 10]),
        by_agent=np.r_[0:10:2, 1:10:2],
        reach=np.array([21, 21]),
        fill=fill,
    )
    reply = np.ones(10)
    sweep(graph, weight.ravel(), reply, 0.0, np.zeros(5, dtype=np.int64))
    for job in range(5):
        sums = [0, 0]
        for held in map(np.array, product([0, 1], repeat=5)):
            others = np.delete(np.where(held, *weight.T), job).prod()
            sums[held[job]] += others * fill[0, held @ use]
        assert reply[2 * job] == pytest.approx((sums[1] / sums[0]) ** DAMPING)
