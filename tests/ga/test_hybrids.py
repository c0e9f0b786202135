"""The GAs against the models that they wrap."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyomo.contrib.solver.solvers.highs import Highs
from support import random_facility, random_roster, random_routing

import wasteopt
from wasteopt.exact.compiler import compile_model
from wasteopt.exact.optimum import solve_form
from wasteopt.ga.facility.solvers import wrapped
from wasteopt.ga.roster.nsga2 import Pairings
from wasteopt.ga.routing.fujino import Cutter
from wasteopt.instances.contract import Budget
from wasteopt.instances.routing.tasks import Tasks
from wasteopt.models.facility import location as facility
from wasteopt.models.roster import day as roster
from wasteopt.models.routing import stops as routing

seeds = st.integers(0, 10**6)


@settings(max_examples=10)
@given(seeds, st.lists(st.lists(st.integers(0, 1), min_size=6, max_size=6), min_size=1, max_size=6))
def test_the_compiled_lp_equals_a_persistent_pyomo_solver(seed, genomes):
    data = wasteopt.load(random_facility(seed)).data
    hybrid, model = wrapped(data, Budget())[1], facility.build_plain(data)
    solver = Highs(treat_fixed_vars_as_params=False)
    for genes in genomes:
        for variable, bit in zip([*model.open.values(), *model.open_plant.values()], genes):
            variable.fix(bit)
        theirs = solver.solve(
            model, threads=1, load_solutions=False, raise_exception_on_nonoptimal_result=False
        )
        violation, (cost,) = hybrid.solve(genes)
        assert (None if violation else cost) == pytest.approx(theirs.incumbent_objective)


@given(seeds)
def test_direct_evaluations_equal_the_models_objectives(seed):
    data, order = (
        wasteopt.load(random_roster(seed, 5, 0)).data,
        random.Random(seed).sample(range(5), 5),
    )
    model, pairings = roster.build(data), Pairings(data)
    crews = set(zip(range(5), order, pairings.teams(np.array(order)).tolist()))
    values = np.array([index in crews for index in model.crew], dtype=float)
    assert compile_model(model).objectives(values) == pytest.approx(
        pairings.evaluate(order).objectives
    )

    data = wasteopt.load(random_routing(seed, dump_cost=3, service_per_unit=0.5)).data
    (_, cost), begins = Cutter(Tasks.of(data)).cut(order)
    walk = [stop for at, own in enumerate(order) for stop in ([-1, own] if at in begins else [own])]
    legs, model = set(zip(walk, [*walk[1:], -1])), routing.build(data)
    form = compile_model(model)
    fixed = form.fixed(form.columns(model.drive), np.array([leg in legs for leg in model.legs]))
    assert solve_form(fixed, Budget()).objective == pytest.approx(cost)


def test_the_papers_ga_reaches_the_optimum_in_most_seeds():
    instance = wasteopt.load("tokyo-b-extended")
    found = [
        wasteopt.solve(instance, "sga", {"fitness_ceiling": 6e8}, seed) for seed in range(1, 11)
    ]
    assert sum(round(result.objective) == 253879098 for result in found) >= 7


def test_nsga2_finds_exact_fronts_of_small_instances():
    for instance in (wasteopt.load("roster-7"), wasteopt.load("tokyo-b", objectives="split")):
        exact, found = (
            wasteopt.solve(instance, *how).front
            for how in [["exact"], ["nsga2", {"generations": 20}]]
        )
        assert np.array([p["objectives"] for p in found]) == pytest.approx(
            np.array([p["objectives"] for p in exact])
        )


def test_fair_routes_trade_cost_for_a_shorter_longest_day():
    front = wasteopt.solve(wasteopt.load("fujino", trucks=5), "nsga2", {"generations": 5}).front
    assert front[0]["objectives"][0] == 2071
    assert 2071 / 5 <= front[-1]["objectives"][1] <= 440


def test_in_two_stage_a_larger_elite_keeps_more_chromosomes_distinct():
    def distinct(share):
        params = {"stage": "team", "team_elite": share, "team_generations": 60}
        return wasteopt.solve("roster-14", "two-stage", params).metrics["distinct_team_orders"]

    assert distinct(0.1) < distinct(0.7) < distinct(1) == 150
