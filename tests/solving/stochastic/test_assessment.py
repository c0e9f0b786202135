"""`wasteopt.assess`, and the pages that show what it finds."""

import math
import statistics

import pytest
from scipy import stats
from support import cli, rows
from two_stage_models import FARM, RandomProgramme

import wasteopt


@pytest.fixture(scope="module")
def farmer():
    instance = wasteopt.load(FARM)
    return instance, wasteopt.solve(instance, "exact")


def test_the_farmers_values_are_the_published_ones(farmer):
    found = wasteopt.assess(*farmer)
    assert (found["expected"], found["vss"]) == pytest.approx((-108_390, 1150))
    assert found["evpi"] == pytest.approx(7015.56, abs=0.005) and found["proved"]
    assert found["costs"] == pytest.approx({"good": -167_000, "fair": -109_350, "poor": -48_820})


def test_out_of_sample_the_mean_has_students_interval(farmer):
    found = wasteopt.assess(*farmer, {"draw": {"harvest": {"normal": "10%"}}, "count": 12})
    costs = list(found["costs"].values())
    interval = stats.t.interval(0.95, 11, statistics.mean(costs), stats.sem(costs))
    assert len(set(costs)) == 12 and found["interval"] == pytest.approx(interval)


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_perfect_information_agrees_with_enumeration(seed):
    programme = RandomProgramme(seed)
    instance = wasteopt.load(programme.model(), uncertain=programme.uncertain())
    alone = []
    for scenario in programme.scenarios:
        single = RandomProgramme(seed)
        single.scenarios = [scenario]
        alone.append(min(single.outcomes())[0])
    found = wasteopt.assess(instance, wasteopt.solve(instance, "exact"))
    best = min(map(programme.mean, programme.outcomes()))
    assert found["evpi"] == pytest.approx(best - programme.mean(alone), abs=1e-9)


def test_a_deterministic_plan_is_assessed_and_its_failures_are_named():
    draws = {"scenarios": [{"name": "usual"}, {"name": "flood", "supply": "160%"}]}
    plan = wasteopt.solve("tokyo-b", "exact")
    found = wasteopt.assess(wasteopt.load("tokyo-b", uncertain=draws), plan)
    assert found["costs"] == {"usual": pytest.approx(plan.objective), "flood": math.inf}
    assert found["infeasible"] == ["flood"] and "'flood'" in " ".join(found["notes"])


def test_figures_from_unproved_solves_say_so(farmer):
    found = wasteopt.assess(*farmer, time_limit=1e-9)
    assert not found["proved"] and "not proved" in " ".join(found["notes"])
    assert found["expected"] == pytest.approx(-108_390)


def test_an_instance_without_scenarios_is_refused(farmer):
    with pytest.raises(wasteopt.InputError, match="has `uncertain`"):
        wasteopt.assess("tokyo-a", farmer[1])


@pytest.mark.slow
def test_a_report_and_a_plans_page_give_the_assessment(here):
    study = wasteopt.run({"instances": [{"source": FARM}], "solvers": ["exact"]}, out="out", jobs=1)
    page = study.report.read_text()
    assert all(text in page for text in ("Value of the stochastic solution", "1,150", "7,015.6"))
    words = ("--with", "uncertain={scenarios: {draw: {supply: {normal: 5%}}, count: 4}}")
    assert cli("solve", "tokyo-a", *words, "--solver", "exact", "--out", "plan").exit_code == 0
    assert len(rows("plan/scenarios.csv")) == 4
    assert "95% interval" in rows("plan/assessment.csv")[-1]["remark"]
