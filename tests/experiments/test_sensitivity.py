"""Designs over the data, against analytic effects and against solving each sample by hand."""

import math

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from support import cli

import wasteopt
from wasteopt import InputError, InputWarning
from wasteopt.experiments.grid import make_plan
from wasteopt.experiments.sensitivity import salib

pytestmark = pytest.mark.usefixtures("undrawn", "here")


def disposal(tax=10.0, supply={"north": 6, "south": 4}, room=100):  # noqa: B006
    """A landfill takes up to `room` tonnes at the tax. A plant costs 200, and burns 12."""
    m = pyo.ConcreteModel()
    m.build = pyo.Var(domain=pyo.Binary)
    m.burnt, m.buried = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, room))
    m.all_sent = pyo.Constraint(expr=m.burnt + m.buried == sum(supply.values()))
    m.capacity = pyo.Constraint(expr=m.burnt <= 12 * m.build)
    m.landfilled = pyo.Expression(expr=m.buried)
    m.cost = pyo.Objective(expr=200 * m.build + tax * m.landfilled)
    return m


def effects_on(study, output="objective"):
    return study.effects[study.effects["output"] == output].set_index("parameter")


def test_one_at_a_time_gives_each_output_at_each_end_and_in_the_base_case():
    vary = {"tax": {"from": 4, "to": 40}, "supply": "20%"}
    study = wasteopt.sensitivity(disposal, vary, steps=3, out="study")
    ends = effects_on(study)[["low", "base", "high", "noise"]]
    assert ends.to_numpy().tolist() == [[40, 100, 200, 0], [80, 100, 120, 0]]
    assert effects_on(study, "landfilled").loc["tax", ["low", "high"]].tolist() == [10, 0]
    runs = pd.read_csv("study/runs.csv")[["tax", "supply", "objective", "landfilled"]]
    assert runs.to_numpy().tolist() == [
        [10, 1, 100, 10],
        [4, 1, 40, 10],
        [22, 1, 200, 0],
        [40, 1, 200, 0],
        [10, 0.8, 80, 8],
        [10, 1.2, 120, 12],
    ]
    curve = pd.read_csv("study/figures/response-objective-tax.csv")
    assert curve[curve["series"] == "cost"]["tax"].tolist() == [4, 10, 22, 40]
    assert study.best().objective == 100


def test_samples_are_stored_and_resumed_until_the_model_is_edited(here):
    text = (
        "import pyomo.environ as pyo\n"
        "def model(price=0):\n"
        "    m = pyo.ConcreteModel()\n"
        "    m.x = pyo.Var(bounds=(1, 2))\n"
        "    m.cost = pyo.Objective(expr=m.x + 3 * price * m.x)\n"
        "    return m\n"
    )
    (here / "model.py").write_text(text)

    def study(steps):
        return wasteopt.sensitivity("model.py", {"price": {"from": 0, "to": 4}}, steps=steps)

    assert [study(steps).performed for steps in (3, 3, 5)] == [3, 0, 2]
    (here / "model.py").write_text(text.replace("3 *", "5 *"))  # the base case stays the same
    edited = study(3)
    assert (edited.performed, effects_on(edited).loc["price", "high"]) == (2, 21)


def abstract():
    m = pyo.AbstractModel()
    m.towns = pyo.Set(initialize=["1", "a,b"])
    m.supply = pyo.Param(m.towns, initialize={"1": 6, "a,b": 4})
    m.trucks = pyo.Param(domain=pyo.PositiveIntegers, default=3)
    m.x = pyo.Var(m.towns, bounds=lambda m, town: (m.supply[town], None))
    m.cost = pyo.Objective(rule=lambda m: sum(m.x.values()) + 100 * m.trucks)
    return m


def concrete():
    m = pyo.ConcreteModel()
    m.supply = pyo.Param(["1", "a,b"], initialize={"1": 6, "a,b": 4}, mutable=True)
    m.trucks = pyo.Param(domain=pyo.PositiveIntegers, initialize=3, mutable=True)
    m.x = pyo.Var(["1", "a,b"], bounds=lambda m, town: (m.supply[town], None))
    m.cost = pyo.Objective(expr=sum(m.x.values()) + 100 * m.trucks)
    return m


@pytest.mark.parametrize("source", [abstract, abstract(), concrete(), wasteopt.load(concrete)])
def test_a_share_scales_an_indexed_parameter_and_a_whole_one_stays_whole(source):
    study = wasteopt.sensitivity(source, {"supply": "50%", "trucks": "50%"})
    ends = effects_on(study)[["low", "high"]].to_numpy().tolist()
    assert ends == [[305, 315], [210, 410]]
    assert set(study.runs["trucks"]) == {2, 3, 4}
    assert "The same variables are in use in all 7 cases" in " ".join(study.findings)


SITING = {
    "problem": "facility",
    "sources": [{"id": "a", "supply": 5, "x": 0, "y": 0}],
    "sites": [
        {"id": "near", "capacity": 6, "fixed_cost": 1, "x": 1, "y": 0},
        {"id": "far", "capacity": 4, "fixed_cost": 1, "x": 4, "y": 0},
    ],
}


def test_a_built_in_problems_fields_and_columns_are_varied(warm_worker):
    vary = {"sources.supply": "40%", "rates.collection": [2], "sites.fixed_cost": [0, 10]}
    study = wasteopt.sensitivity(SITING, vary, steps=2)
    ends = effects_on(study)[["low", "high"]].to_numpy().tolist()
    assert ends == [[4, 6 + 4 + 2], [11, 11], [5, 15]]
    assert "Chosen in all 6 cases: site near. Chosen only in some: site far." in study.findings


@pytest.mark.parametrize(
    ("source", "vary", "message"),
    [
        (disposal, {"tax": "much"}, "tax: should be a range such as"),
        (disposal, {"tax": {"from": 5, "to": 5}}, "holds nothing to vary"),
        (disposal, {"tax": {"from": 5, "to": "90%"}}, "two numbers, or two shares"),
        (disposal, {"taxx": [1, 2]}, "did you mean 'tax'"),
        (disposal, {"taxx": "5%"}, "taxx: it has no known value"),
        (lambda tax=0: disposal(tax), {"tax": "5%"}, "its value is 0"),
        (
            lambda n=2: disposal(len(range(n))),
            {"n": {"from": 1, "to": 5}},
            "give a list or a `step`",
        ),
        (SITING, {"sources.suply": "5%"}, "did you mean 'supply'"),
        (SITING, {"sources.supply": "150%"}, "supply must not be negative"),
    ],
)
def test_a_faulty_design_is_refused_by_name_before_any_run(source, vary, message, here):
    with pytest.raises(InputError, match=message):
        wasteopt.sensitivity(source, vary)
    assert not (here / "results").exists()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"vary": {"unused": [1, 2]}}, "varying unused changes nothing"),
        ({"vary": {"tax": "5%"}, "samples": 8}, "`samples` is ignored"),
        ({"vary": {"tax": "5%"}, "method": "morris", "steps": 8}, "`steps` is ignored"),
    ],
)
def test_a_setting_with_no_effect_is_warned_of(keys, message):
    entry = {"source": lambda tax=10, unused=1: disposal(tax), "sensitivity": keys}
    with pytest.warns(InputWarning, match=message):
        make_plan({"instances": [entry], "solvers": ["exact"]})


def test_a_deactivated_objective_is_left_out_of_an_analysis():
    def two_objectives(tax=10):
        m = disposal(tax)
        m.other = pyo.Objective(expr=m.buried)
        m.other.deactivate()
        return m

    study = wasteopt.sensitivity(two_objectives, {"tax": [4]})
    assert study.best().front is None and effects_on(study).loc["tax", "low"] == 40
    both = wasteopt.load(two_objectives, objectives=["cost", "other"])
    fronts = wasteopt.sensitivity(both, {"tax": [4]}, params={"points": 2})
    assert effects_on(fronts, "other").loc["tax", "low"] == 0


def ishigami(x1=0.0, x2=0.0, x3=0.0):
    m = pyo.ConcreteModel()
    m.y = pyo.Var()
    m.function = pyo.Constraint(
        expr=m.y == pyo.sin(x1) + 7 * pyo.sin(x2) ** 2 + 0.1 * x3**4 * pyo.sin(x1)
    )
    m.value = pyo.Objective(expr=m.y)
    return m


ISHIGAMI = {"first_order": [0.3139, 0.4424, 0], "total_order": [0.5576, 0.4424, 0.2437]}
"""The analytic indices, as in Sobol and Levitan, "On the use of variance reducing multipliers"."""


@pytest.mark.slow
def test_the_ishigami_function_as_a_model_gives_its_analytic_sobol_indices():
    vary = {name: {"from": -math.pi, "to": math.pi} for name in ("x1", "x2", "x3")}
    study = wasteopt.sensitivity(ishigami, vary, "sobol", samples=2048)
    found = effects_on(study)
    for column, exact in ISHIGAMI.items():
        assert found[column].tolist() == pytest.approx(exact, abs=0.03)
        assert (found[f"{column}_low"] <= exact).all() and (found[f"{column}_high"] >= exact).all()
    assert study.findings[0].startswith("On ishigami, x1 matters most to value: 5")


def test_morris_gives_a_linear_inputs_slope_over_its_range_and_shows_a_curved_one():
    def model(line=0.0, curve=0.0):
        return with_cost(5 - 3 * line + curve**2)

    vary = {"line": {"from": 0, "to": 10}, "curve": {"from": 0, "to": 1}}
    found = effects_on(wasteopt.sensitivity(model, vary, "morris", samples=10))
    assert found.loc["line", ["mu_star", "mu", "sigma"]].tolist() == pytest.approx(
        [30, -30, 0], abs=1e-8
    )
    assert 2 / 3 <= found.loc["curve", "mu_star"] <= 4 / 3 and found.loc["curve", "sigma"] > 0.1


def with_cost(cost):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(1, 1))
    m.cost = pyo.Objective(expr=cost * m.x)
    return m


def test_a_constant_output_has_indices_of_zero_and_one_with_a_gap_has_none():
    points = salib.sample("sobol", 2, 4, seed=1)
    outputs = np.full(len(points), 7.0)
    assert salib.indices("sobol", points, outputs)["total_order"].tolist() == [0, 0]
    outputs[3] = np.nan
    assert np.isnan(salib.indices("sobol", points, outputs)["total_order"]).all()


def test_infeasible_samples_are_counted_and_shown_and_given_no_value():
    base = wasteopt.load(disposal, room=1)
    study = wasteopt.sensitivity(base, {"supply": "50%", "tax": "50%"}, "sobol", samples=16)
    infeasible = study.runs["status"] == "infeasible"
    assert (infeasible == (10 * study.runs["supply"] > 13)).all() and infeasible.any()
    assert effects_on(study)["total_order"].isna().all()
    assert effects_on(study, "feasible")["total_order"].round().tolist() == [1, 0]
    assert len(pd.read_csv("results/sensitivity/tables/unsolved-cases.csv")) == infeasible.sum()
    told = f"{infeasible.sum()} are infeasible. That depends most on supply"
    assert told in " ".join(study.findings)
    assert "there are too few samples to show an effect of" in " ".join(study.findings)


def test_a_sample_that_is_no_valid_instance_is_a_failed_run(warm_worker):
    stops = [{"id": "a", "demand": 8, "x": 1, "y": 0}]
    town = {"problem": "routing", "stops": stops, "depot": {"x": 0, "y": 0}, "capacity": 10}
    vary = {"stops.demand": "20%", "capacity": {"from": 8, "to": 12}}
    runs = wasteopt.sensitivity(town, vary, "morris", samples=8, solver="savings").runs
    is_too_much = 8 * runs["stops.demand"] > runs["capacity"]
    assert is_too_much.any() and ((runs["status"] == "error") == is_too_much).all()


def findings_of(model, vary, **settings):
    return " ".join(wasteopt.sensitivity(model, vary, steps=2, **settings).findings)


@pytest.mark.parametrize(("big", "small"), [("a", "b"), ("b", "a")])
def test_the_findings_follow_the_data_on_which_input_matters(big, small):
    def model(a=1.0, b=1.0, c=1.0):
        m = with_cost({"a": a, "b": b}[big] * 1000 + {"a": a, "b": b}[small])
        m.other = pyo.Expression(expr=c * m.x)
        return m

    told = findings_of(model, dict.fromkeys("abc", "10%"))
    assert told.startswith(
        f"On model, {big} matters most to cost: from 901 at 0.9 to 1,100 at 1.1."
    )
    assert f"cost barely depends on {small}; cost does not change with c." in told
    assert "other depends most on c (from 0.9 at 0.9 to 1.1 at 1.1)" in told
    assert "infeasible" not in told and "noise" not in told


@pytest.mark.parametrize(
    ("taxes", "sentence"),
    [
        ([30, 40], "The decisions are the same in all 3 cases: build."),
        ([10, 40], "No choice holds in all 3 cases. Chosen only in some: build."),
    ],
)
def test_the_findings_follow_the_data_on_which_decisions_hold(taxes, sentence):
    assert sentence in findings_of(wasteopt.load(disposal, tax=35), {"tax": taxes})


def guessing(data, seed):
    """A solver that buries all of the waste with odd seeds, and burns it with even ones."""
    return {"variables": {"buried": 10} if seed % 2 else {"build": 1, "burnt": 10}}


@pytest.mark.parametrize(("shift", "is_hidden"), [(10, True), (1000, False)])
def test_a_seeded_solvers_noise_stands_beside_the_effect(shift, is_hidden):
    study = wasteopt.sensitivity(shifted, {"shift": [shift]}, solver=guessing, seeds=2)
    assert effects_on(study)["noise"].iloc[0] == pytest.approx(np.std([100, 200], ddof=1))
    told = " ".join(study.findings)
    assert ("the solver's noise hides any effect of" in told) == is_hidden
    assert "In 2 of the 2 cases, guessing gave no proof. Its noise in cost is about" in told


def shifted(shift=0):
    m = disposal()
    m.cost.expr += shift
    return m


def test_an_ordinary_grid_over_the_data_opens_with_the_datas_findings():
    entry = {"source": disposal, "grid": {"tax": [5, 15, 25]}}
    study = wasteopt.run({"instances": [entry], "solvers": ["exact"]}, out="grid")
    assert study.findings[0] == "On disposal, tax moves cost: from 50 at 5 to 200 at 25."
    decisions = pd.read_csv("grid/tables/decisions.csv")["change in the decisions"]
    assert decisions.tolist()[1:] == ["none", "build turns on"]


def test_the_report_is_rebuilt_from_the_store_alone(here):
    wasteopt.sensitivity(disposal, {"tax": "50%", "supply": "10%"}, steps=2, out="study")
    before = (here / "study/report.html").read_text()
    (here / "study/report.html").unlink()
    assert cli("report", "study").exit_code == 0
    assert (here / "study/report.html").read_text() == before
    assert (
        before.index("matters most")
        < before.index(">The data</h2>")
        < before.index(">Summary</h2>")
    )


def lazy(data):
    return {"variables": {"build": 1, "burnt": 10}}


@pytest.mark.parametrize(
    ("solvers", "tax", "sentence"),
    [
        (["exact", lazy], 30, "exact reaches it in 1 of 1 runs; lazy reaches it in 1 of 1 runs."),
        (["exact", lazy], 10, "lazy reaches it in 0 of 1 runs, with a mean gap of 50%."),
        ([guessing, lazy], 10, None),
    ],
)
def test_gaps_to_the_optimum_are_given_only_where_it_is_proved(solvers, tax, sentence):
    instances = [{"source": disposal, "with": {"tax": tax}}]
    findings = wasteopt.run({"instances": instances, "solvers": solvers}).findings
    told = [line for line in findings if line.startswith("The optimum of each instance is proved")]
    assert [line.endswith(sentence) for line in told] == ([True] if sentence else [])


@pytest.mark.slow
def test_the_demo_finds_the_same_on_every_run():
    first, second = (wasteopt.run("demo", out, quick=True).findings for out in "ab")
    told = " ".join(first)
    assert first == second and "The optimum of each instance is proved" in told
    assert told.index("is proved") < told.index("matters most") < told.index("the decisions change")


def with_matrix():
    m = pyo.ConcreteModel()
    m.price = pyo.Param(["a", "b"], [1, 2], default=4, mutable=True)
    m.least = pyo.Param(initialize=1, mutable=True, domain=pyo.Any)
    m.x = pyo.Var(bounds=(0, 9))
    m.enough = pyo.Constraint(expr=m.x >= m.least + m.price["a", 1] - 4)
    m.cost = pyo.Objective(expr=m.price["b", 2] * m.x)
    return m


def test_one_entry_of_a_parameter_with_two_indices_has_a_share():
    study = wasteopt.sensitivity(with_matrix, {"price.b.2": "50%"}, steps=2)
    assert effects_on(study)[["low", "high"]].to_numpy().tolist() == [[2, 6]]


@pytest.mark.parametrize(
    ("vary", "message"),
    [({"least": ["1,000"]}, "least: at 1,000: .* not a number"), (["a"], "vary")],
)
def test_text_for_a_number_and_a_list_for_a_mapping_are_refused(vary, message):
    with pytest.raises(InputError, match=message):
        wasteopt.sensitivity(with_matrix, vary)
