"""Every solver of two-stage programmes, against published optima and enumeration."""

import copy
import itertools

import pyomo.environ as pyo
import pytest
from support import random_facility
from two_stage_models import FARM, RandomProgramme

import wasteopt

EFFORT = {
    "exact": {},
    "auto": {"iterations": 10},
    "memetic": {"iterations": 40},
    "sga": {"population": 16, "generations": 25, "mutation_rate": 0.2},
}


@pytest.mark.parametrize("solver", ["exact", "auto", "memetic"])
def test_the_farmer_has_the_published_optimum(solver):
    result = wasteopt.solve(FARM, solver, EFFORT[solver])
    assert result.objective == pytest.approx(-108_390, abs=0.02)
    assert result.bound == pytest.approx(-108_390, abs=0.1)
    acres = {"acres[wheat]": 170, "acres[corn]": 80, "acres[beets]": 250}
    assert result.solution["variables"] == pytest.approx(acres, abs=1e-3)
    assert result.solution["scenarios"]["poor"]["variables"]["bought[corn]"] == pytest.approx(48)


def test_the_simple_ga_comes_near_the_farmers_optimum():
    assert wasteopt.solve(FARM, "sga", {"generations": 60}).objective < -0.98 * 108_390


@pytest.mark.parametrize("solver", EFFORT)
@pytest.mark.parametrize(("level", "weight"), [(0, 0), (0.7, 0.5), (0.6, 1), (1, 1)])
@pytest.mark.parametrize("seed", range(6))
def test_a_random_programme_agrees_with_enumeration(seed, level, weight, solver):
    programme = RandomProgramme(seed, sign=-1 if seed % 2 else 1)
    risk = {0: None, 1: "worst-case"}.get(level, {"cvar": level, "weight": weight})
    instance = wasteopt.load(programme.model(), uncertain=programme.uncertain(risk=risk))
    result = wasteopt.solve(instance, solver, EFFORT[solver])
    values = [
        (1 - weight) * programme.mean(costs) + weight * programme.cvar(costs, level)
        for costs in programme.outcomes()
    ]
    if not values:
        assert result.solution is None and "scenario '" in result.message
        return
    assert result.objective == pytest.approx(programme.sign * min(values))
    assert result.bound is None or programme.sign * result.bound <= min(values) + 1e-6
    assert result.status == "optimal" or solver in ("sga", "memetic")


@pytest.mark.parametrize("solver", ["exact", "auto", "nsga2"])
def test_the_front_of_mean_against_risk_agrees_with_enumeration(solver):
    sizes = []
    for programme in map(RandomProgramme, range(14)):
        points = {
            (round(programme.mean(costs), 6), round(programme.cvar(costs, 0.8), 6))
            for costs in programme.outcomes()
        }
        front = [
            p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)
        ]
        if front:
            uncertain = programme.uncertain(risk={"cvar": 0.8, "front": True})
            instance = wasteopt.load(programme.model(), uncertain=uncertain)
            result = wasteopt.solve(
                instance, solver, {} if solver == "exact" else {"iterations": 5}
            )
            found = sorted(tuple(point["objectives"]) for point in result.front)
            assert found == [pytest.approx(point, abs=1e-5) for point in sorted(front)]
            sizes.append(len(front))
    assert max(sizes) > 1


def shop():
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(initialize=5, mutable=True)
    m.early, m.late = pyo.Var(domain=pyo.Integers, bounds=(0, 9)), pyo.Var(bounds=(0, 2))
    m.enough = pyo.Constraint(expr=m.early + m.late >= m.demand)
    m.cost = pyo.Objective(expr=2 * m.early + 3 * m.late)
    return m


def shop_with(*demands, model=None):
    scenarios = [{"name": f"need {demand}", "demand": demand} for demand in demands]
    return wasteopt.load(
        model or shop(), uncertain={"first_stage": "early", "scenarios": scenarios}
    )


@pytest.mark.parametrize("solver", EFFORT)
def test_the_scenario_without_recourse_is_named(solver):
    result = wasteopt.solve(shop_with(3, 12, 4), solver, EFFORT[solver])
    assert result.solution is None and "scenario 'need 12'" in result.message
    assert result.status == ("unknown" if solver in ("sga", "memetic") else "infeasible")


def test_the_checker_verifies_each_scenario():
    instance = shop_with(3, 8)
    solution = copy.deepcopy(wasteopt.solve(instance, "exact").solution)
    assert wasteopt.check(instance, solution).objectives == pytest.approx((15,))
    solution["variables"]["early"] = 5
    (violation,) = wasteopt.check(instance, solution).violations
    assert violation.startswith("scenario 'need 8': ") and "enough" in violation
    solution["scenarios"]["need 8"]["variables"]["early"] = 6
    assert any(
        "early is in the first stage" in v for v in wasteopt.check(instance, solution).violations
    )
    del solution["scenarios"]["need 8"]
    assert "scenario 'need 8': it has no recourse" in wasteopt.check(instance, solution).violations


@pytest.mark.parametrize("solver", ["exact", "memetic"])
def test_a_nonlinear_recourse_is_solved(solver):
    pytest.importorskip("pyscipopt")
    model = shop()
    model.cost.set_value(2 * model.early + 3 * model.late**2)
    result = wasteopt.solve(shop_with(3, 8, model=model), solver, EFFORT[solver])
    assert result.objective == pytest.approx(15.5, abs=1e-4)


SUPPLIES = [{"supply": share} for share in ("60%", "100%", "150%")]


@pytest.mark.parametrize("solver", EFFORT)
@pytest.mark.parametrize("seed", [1, 2])
def test_facility_agrees_with_trying_every_set_of_sites(seed, solver):
    given = random_facility(seed)
    given["plants"] = [plant | {"fixed_cost": 0} for plant in given["plants"]]

    def cost(sites, share):
        sources = [each | {"supply": share * each["supply"]} for each in given["sources"]]
        free = [site | {"fixed_cost": 0} for site in sites]
        found = wasteopt.solve(given | {"sources": sources, "sites": free}, "exact").objective
        return float("inf") if found is None else found + sum(s["fixed_cost"] for s in sites)

    subsets = (s for n in range(1, 5) for s in itertools.combinations(given["sites"], n))
    best = min(sum(cost(sites, share) for share in (0.6, 1, 1.5)) / 3 for sites in subsets)
    result = wasteopt.solve(given | {"uncertain": {"scenarios": SUPPLIES}}, solver, EFFORT[solver])
    assert result.objective == pytest.approx(best)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["sga", "memetic"])
def test_threads_share_the_scenarios_and_give_the_serial_optimum(solver):
    draws = {"draw": {"supply": {"normal": "10%"}}, "count": 30}
    instance = wasteopt.load(random_facility(1, uncertain={"scenarios": draws}))
    serial, shared = (wasteopt.solve(instance, solver, EFFORT[solver], threads=n) for n in (1, 2))
    assert shared.objective == pytest.approx(serial.objective) and "failed" not in shared.message
    assert serial.objective == pytest.approx(wasteopt.solve(instance, "exact").objective)


def test_screening_and_the_cache_leave_most_scenarios_unsolved():
    draws = {"draw": {"supply": {"normal": "10%"}}, "count": 60}
    instance = wasteopt.load(random_facility(1, uncertain={"scenarios": draws}))
    result = wasteopt.solve(instance, "sga", EFFORT["sga"])
    assert result.metrics["distinct_evaluations"] < result.evaluations
    assert result.metrics["recourse_solves"] < 60 * result.metrics["distinct_evaluations"] / 2
