"""A model's own quantities become metrics and columns, and its variables become tidy tables."""

import pandas as pd
import pyomo.environ as pyo
import pytest

import wasteopt
from wasteopt import InputError, InputWarning


def haulage(tax=2.0):
    """Ten tonnes go to a plant of six at 1 a tonne, and to a landfill at 1 plus the tax."""
    m = pyo.ConcreteModel()
    m.ways = pyo.Set(initialize=["plant", "landfill"])
    m.tonnes = pyo.Var(m.ways, bounds=(0, None))
    m.all_sent = pyo.Constraint(expr=sum(m.tonnes.values()) == 10)
    m.room = pyo.Constraint(m.ways, rule=lambda m, w: m.tonnes[w] + 1 <= 7 + 9 * (w != "plant"))
    m.landfilled = pyo.Expression(expr=m.tonnes["landfill"])
    m.share = pyo.Expression(m.ways, rule=lambda m, w: m.tonnes[w] / 10)
    m.undefined = pyo.Expression(expr=pyo.log(m.tonnes["landfill"] - 5))
    m.cost = pyo.Objective(expr=sum(m.tonnes.values()) + tax * m.landfilled)
    return m


def test_each_scalar_expression_is_a_metric_and_an_undefined_one_is_empty():
    assert wasteopt.solve(haulage, "exact").metrics == {"landfilled": 4, "undefined": None}


def test_outputs_add_indexed_expressions_variables_and_slacks():
    instance = wasteopt.load(haulage, outputs=["share", "tonnes[plant]", "ro*"])
    metrics = wasteopt.solve(instance, "exact").metrics
    assert (metrics["share[plant]"], metrics["share[landfill]"]) == (0.6, 0.4)
    assert (metrics["room[plant]"], metrics["room[landfill]"]) == (0, 11)
    assert metrics["tonnes[plant]"] == 6 and "tonnes[landfill]" not in metrics


def test_the_checker_computes_the_outputs_of_any_solution():
    solution = {"variables": {"tonnes[landfill]": 10}}
    metrics = wasteopt.check(haulage, solution).metrics
    assert metrics == {"landfilled": 10, "undefined": pytest.approx(1.6094379)}


def test_a_matrix_file_has_outputs_too(tmp_path):
    path = tmp_path / "tiny.lp"
    path.write_text("min\n c: x + 2 y\nst\n need: x + y >= 3\n most: x <= 7\nend\n")
    result = wasteopt.solve(wasteopt.load(path, outputs=["x", "most"]), "exact")
    assert result.metrics == {"x": 3, "most": 4}


def test_an_unknown_output_is_refused_by_name():
    with pytest.raises(InputError, match=r"outputs: unknown .* 'shares' .did you mean 'share'"):
        wasteopt.load(haulage, outputs="shares")


def with_argument(outputs=1):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(outputs, 9))
    m.cost = pyo.Objective(expr=m.x)
    return m


def with_parameter():
    m = pyo.AbstractModel()
    m.outputs = pyo.Param(default=1)
    m.x = pyo.Var(bounds=lambda m: (m.outputs, 9))
    m.cost = pyo.Objective(rule=lambda m: m.x)
    return m


@pytest.mark.parametrize("model", [with_argument, with_parameter, lambda **kw: with_argument(**kw)])
def test_a_parameter_called_outputs_wins_over_the_key(model):
    with pytest.warns(InputWarning, match="`outputs` sets the model's own parameter"):
        instance = wasteopt.load(model, outputs=4)
    assert wasteopt.solve(instance, "exact").objective == 4


def test_an_edit_to_an_expression_changes_the_digest_so_that_its_runs_are_redone():
    edited = haulage()
    edited.undefined.set_value(edited.tonnes["plant"])
    digests = [wasteopt.load(m).data.digest for m in (haulage(), haulage(), edited)]
    assert digests[0] == digests[1] != digests[2]


def test_an_output_never_displaces_a_released_metric_or_column(tmp_path, undrawn):
    m = haulage()
    m.gap = pyo.Expression(expr=100 * m.landfilled)
    m.distinct = pyo.Expression(expr=m.landfilled + 1)
    table = {"name": "t", "rows": ["instance"], "values": {"tipped": "landfilled"}}
    experiment = {"instances": [m], "solvers": ["exact"], "report": {"tables": [table]}}
    study = wasteopt.run(experiment, out=tmp_path)
    (run,) = pd.read_csv(tmp_path / "runs.csv").to_dict("records")
    assert (run["gap"], run["output.gap"], run["output.distinct"]) == (0, 400, 5)
    assert pd.isna(run["undefined"]) and study.best().metrics["gap"] == 400
    assert pd.read_csv(tmp_path / "tables/t.csv")["tipped"].tolist() == [4]


def with_awkward_indices():
    m = pyo.ConcreteModel()
    m.towns = pyo.Set(initialize=["a, b", "7", "it's [so]"])
    m.years = pyo.RangeSet(2)
    m.flow = pyo.Var(m.towns, m.years, bounds=(1.5, 2))
    m.pair = pyo.Var([(1, "x")], bounds=(3, 4))
    m.unused = pyo.Var(m.years, bounds=(0, 1))
    m.plant = pyo.Block(m.years)
    for year in m.years:
        m.plant[year].on = pyo.Var(["night"], bounds=(year, 9))
    m.cost = pyo.Objective(expr=sum(m.component_data_objects(pyo.Var)))
    return m


def test_each_variable_is_a_table_with_a_column_for_each_index():
    result = wasteopt.solve(with_awkward_indices, "exact")
    result = wasteopt.Result.from_dict(result.to_dict())
    flow = result.to_frame("flow")
    assert list(flow) == ["towns", "years", "value"]
    assert set(map(tuple, flow.to_numpy())) == {
        (town, year, 1.5) for town in ("a, b", "7", "it's [so]") for year in (1, 2)
    }
    assert result.to_frame("pair").to_dict("records") == [
        {"index_1": 1, "index_2": "x", "value": 3}
    ]
    assert result.to_frame("plant.on").to_numpy().tolist() == [[1, "night", 1], [2, "night", 2]]
    assert result.to_frame("unused").empty
    assert list(result.to_frame()) == ["value"]


def test_the_tables_are_written_to_the_folders_of_a_solve_and_of_a_study(tmp_path, undrawn):
    from wasteopt.reports.handout import write_handout

    instance = wasteopt.load(haulage)
    write_handout(instance, wasteopt.solve(instance, "exact"), tmp_path / "plan")
    wasteopt.run({"instances": [haulage], "solvers": ["exact"]}, out=tmp_path / "study")
    for path in ("plan/variable-tonnes.csv", "study/tables/variable-tonnes-haulage-exact.csv"):
        table = pd.read_csv(tmp_path / path)
        assert table.to_dict("list") == {"ways": ["landfill", "plant"], "value": [4, 6]}


def test_a_deactivated_objective_that_is_an_output_is_not_optimised():
    m = haulage()
    m.other = pyo.Objective(expr=m.tonnes["plant"])
    m.other.deactivate()
    result = wasteopt.solve(wasteopt.load(m, outputs="other"), "exact")
    assert (result.front, result.objective, result.metrics["other"]) == (None, 18, 6)
