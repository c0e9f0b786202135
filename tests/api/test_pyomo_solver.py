"""`SolverFactory("wasteopt")`, beside Pyomo's own interface to HiGHS."""

import pyomo.environ as pyo
import pytest
from support import knapsack

import wasteopt.pyomo  # noqa: F401


def test_it_solves_for_the_active_objective_and_loads_the_values():
    model, best = knapsack()
    model.other = pyo.Objective(expr=model.take[0])
    model.other.deactivate()
    with pyo.SolverFactory("wasteopt") as solver:
        results = solver.solve(model, tee=False, symbolic_solver_labels=True)
    pyo.assert_optimal_termination(results)
    assert pyo.value(model.worth) == results.problem.lower_bound == best
    assert not model.other.active


def test_a_search_is_not_called_optimal_and_can_be_loaded_later():
    (model, best), solver = knapsack(), pyo.SolverFactory("wasteopt")
    solver.options["solver"] = "sga"
    results = solver.solve(model, options={"generations": 40}, load_solutions=False)
    assert results.solver.termination_condition == pyo.TerminationCondition.feasible
    assert model.take[0].value is None
    model.solutions.load_from(results)
    assert pyo.value(model.worth) == best


def test_an_infeasible_model_keeps_its_values():
    (model, _), solver = knapsack(), pyo.SolverFactory("wasteopt")
    model.all = pyo.Constraint(expr=sum(model.take.values()) == 8)
    assert solver.solve(model).solver.termination_condition == pyo.TerminationCondition.infeasible
    assert model.take[0].value is None and solver.result.conflict == ["all", "room"]


@pytest.mark.parametrize("at_once", [True, False])
def test_suffixes_are_filled_as_highs_fills_them(at_once):
    prices = []
    for name in ("highs", "wasteopt"):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(range(3), bounds=(0, 3))
        m.a = pyo.Constraint(expr=m.x[0] + 2 * m.x[1] + m.x[2] <= 6)
        m.b = pyo.Constraint(expr=m.x[2] >= 1)
        m.gain = pyo.Objective(expr=3 * m.x[0] + 4 * m.x[1] + m.x[2], sense=pyo.maximize)
        m.dual, m.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in "ab")
        options = {"threads": 1} if name == "highs" else {}
        results = pyo.SolverFactory(name).solve(m, load_solutions=at_once, options=options)
        if not at_once:
            m.solutions.load_from(results)
        prices.append([m.dual[m.a], m.dual[m.b], m.rc[m.x[0]]])
    assert prices == [[2, -1, 1]] * 2
