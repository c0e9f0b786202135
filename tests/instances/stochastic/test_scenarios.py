"""Scenarios from a list, a table or draws."""

import statistics

import pandas as pd
import pytest
from support import write
from two_stage_models import FARM, HARVESTS

import wasteopt
from wasteopt.core.problem import fingerprint


def farm(scenarios, **keys):
    return wasteopt.load(FARM, uncertain={"first_stage": "acres", "scenarios": scenarios} | keys)


def harvests(instance, crop):
    return [s.data.variable_source.data.settings["harvest"][crop] for s in instance.data.scenarios]


@pytest.mark.parametrize(
    "text",
    [
        "name,harvest\ngood,120%\nfair,\npoor,80%\n",
        "Scenario;Probability;harvest.wheat;harvest.corn;harvest.beets\n"
        "good;0,3333333;3;3,6;24\nfair;0,3333333;2,5;3;20\npoor;0,3333333;2;2,4;16\n",
        ",harvest[wheat],harvest[corn],harvest[beets]\ngood,3,3.6,24\nfair,,,\npoor,2,2.4,16\n",
    ],
)
def test_a_table_gives_what_the_list_does(here, text):
    result = wasteopt.solve(farm(write("weather.csv", text)), "exact")
    assert result.objective == pytest.approx(-108_390)
    assert list(result.solution["scenarios"]) == ["good", "fair", "poor"]


def test_a_data_frame_is_a_table():
    assert wasteopt.solve(farm(pd.DataFrame(HARVESTS)), "exact").objective == pytest.approx(
        -108_390
    )


def test_one_entry_in_brackets_is_not_taken_for_a_unit(here):
    instance = farm(write("weather.csv", "name,harvest[corn]\na,1\nb,2\n"))
    assert (harvests(instance, "corn"), harvests(instance, "wheat")) == ([1, 2], [2.5, 2.5])
    with pytest.raises(wasteopt.InputError, match=r"weather.csv: .*harvest\[korn\]"):
        farm(write("weather.csv", "name,harvest[korn]\na,1\nb,2\n"))


@pytest.mark.parametrize(
    ("distribution", "deviation"),
    [
        ({"normal": "20%"}, 4),
        ({"lognormal": 5}, 5),
        ({"uniform": ["70%", "130%"]}, 12 / 12**0.5),
        ({"choice": [17, 23]}, 3),
    ],
)
def test_draws_have_their_mean_and_deviation(distribution, deviation):
    drawn = harvests(farm({"draw": {"harvest.beets": distribution}, "count": 300}), "beets")
    assert statistics.mean(drawn) == pytest.approx(20, abs=3.5 * deviation / 300**0.5)
    assert statistics.stdev(drawn) == pytest.approx(deviation, rel=0.15)


def test_draws_follow_their_seed_and_more_only_add_to_them():
    def drawn(**keys):
        return farm({"draw": {"harvest": {"normal": "20%"}}, "count": 4} | keys)

    assert harvests(drawn(count=6), "corn")[:4] == harvests(drawn(), "corn")
    assert fingerprint(drawn().data) == fingerprint(drawn().data) != fingerprint(drawn(seed=2).data)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"first_stage": "acre"}, "first_stage: .*'acre'.*acres"),
        ({"first_stage": None}, "first_stage: name the variables"),
        ({"scenarios": [{"name": "wet", "harvst": 1}]}, "scenario 'wet': .*'harvst'.*harvest"),
        ({"scenarios": [{"harvest": {"rye": 1}}]}, "harvest: .*'rye'"),
        ({"scenarios": [{"harvest": "much"}]}, "should be a number or a share"),
        ({"scenarios": [{"probability": 0.5}, {"probability": 0.7}]}, "add up to 1.2"),
        ({"scenarios": [{"probability": 1}, {}]}, "scenario 2: its probability"),
        ({"scenarios": [{"name": "a"}, {"name": "a"}]}, "two are named 'a'"),
        ({"scenarios": []}, "give at least one"),
        ({"scenarios": {"draw": {"harvest": {}}}}, "give one of normal"),
        ({"risk": "brave"}, "worst-case"),
        ({"risk": {"cvar": 95}}, "cvar"),
    ],
)
def test_a_fault_is_named(keys, cause):
    with pytest.raises(wasteopt.InputError, match=cause):
        farm(**{"scenarios": HARVESTS} | keys)


def test_scenarios_that_change_nothing_are_warned_of():
    with pytest.warns(wasteopt.InputWarning, match="every scenario gives the same model"):
        farm([{"harvest": "100%"}, {}])


def test_a_models_own_parameter_named_uncertain_is_still_set(here):
    source = """
        import pyomo.environ as pyo
        def build(uncertain=1):
            m = pyo.ConcreteModel()
            m.x = pyo.Var(bounds=(uncertain, 9))
            m.cost = pyo.Objective(expr=m.x)
            return m
    """
    with pytest.warns(wasteopt.InputWarning, match="sets the model's own parameter"):
        instance = wasteopt.load(write("m.py", source), uncertain=4)
    assert wasteopt.solve(instance, "exact").objective == 4
