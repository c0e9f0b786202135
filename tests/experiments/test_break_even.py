"""Break-even values, against the enumeration of every plan."""

import itertools
import random
from fractions import Fraction

import pandas as pd
import pyomo.environ as pyo
import pytest

import wasteopt
from wasteopt import InputError, InputWarning


def knapsack(seed, sense=pyo.maximize):
    """Return a model function of `price` and `room`, and each subset's weight and line."""
    draw = random.Random(seed)
    weights, fixed, slopes = (
        [draw.randint(low, high) for _ in range(7)]
        for low, high in ((100, 999), (-9999, 9999), (-999, 999))
    )

    half = sum(weights) // 2

    def model(price=1.0, room=half, power=1):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(range(7), domain=pyo.Binary)
        m.room = pyo.Constraint(expr=sum(w * m.x[j] for j, w in enumerate(weights)) <= room)
        worth = sum((fixed[j] + price**power * slopes[j]) * m.x[j] for j in m.x)
        m.worth = pyo.Objective(expr=worth, sense=sense)
        return m

    subsets = {
        chosen: [sum(itertools.compress(numbers, chosen)) for numbers in (weights, fixed, slopes)]
        for chosen in itertools.product((0, 1), repeat=7)
    }
    return model, subsets, half


def changes_by_enumeration(candidates, best_at, low, high):
    """Return each candidate value across which the best subset differs, with both subsets."""
    edges = [low, *sorted({value for value in candidates if low < value < high}), high]
    best = [best_at(Fraction(left + right) / 2) for left, right in itertools.pairwise(edges)]
    return [(at, a, b) for at, (a, b) in zip(edges[1:], itertools.pairwise(best)) if a != b]


def price_changes(subsets, room, sense, low, high):
    lines = {chosen: (a, b) for chosen, (weight, a, b) in subsets.items() if weight <= room}
    pairs = itertools.combinations(lines.values(), 2)
    crossings = [Fraction(a - c, d - b) for (a, b), (c, d) in pairs if b != d]

    def best_at(price):
        return min(lines, key=lambda s: int(sense) * (lines[s][0] + float(price) * lines[s][1]))

    return changes_by_enumeration(crossings, best_at, low, high)


def assert_same_changes(found, expected, tolerance):
    assert found["value"].tolist() == pytest.approx(
        [float(at) for at, _, _ in expected], abs=tolerance
    )
    for row, (_, before, after) in zip(found.itertuples(), expected):
        changed = [j for j in range(7) if before[j] != after[j]]
        assert row.before == {f"x[{j}]": before[j] for j in changed}
        assert row.after == {f"x[{j}]": after[j] for j in changed}


@pytest.mark.parametrize("seed", range(10))
def test_a_price_gives_exactly_the_crossings_of_the_best_plans_lines(seed):
    sense = (pyo.maximize, pyo.minimize)[seed % 2]
    model, subsets, room = knapsack(seed, sense)
    found = wasteopt.break_even(model, "price", -30, 30)
    expected = price_changes(subsets, room, sense, -30, 30)
    assert len(expected) >= 2 and not found.attrs["doubts"] and not found["tolerance"].any()
    assert_same_changes(found, expected, 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_a_price_that_is_not_linear_is_bisected_and_says_so(seed):
    model, subsets, room = knapsack(seed)
    found = wasteopt.break_even(wasteopt.load(model, power=2), "price", 0, 6)
    expected = price_changes(subsets, room, pyo.maximize, 0, 36)
    assert expected and "may miss a change undone within 0.375" in found.attrs["doubts"][0]
    assert_same_changes(found, [(float(at) ** 0.5, a, b) for at, a, b in expected], 1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_a_capacity_is_bisected_to_the_weights_at_which_a_better_plan_fits(seed):
    model, subsets, _ = knapsack(seed)

    def best_at(room):
        return max((s for s in subsets if subsets[s][0] <= room), key=lambda s: sum(subsets[s][1:]))

    expected = changes_by_enumeration([w for w, _, _ in subsets.values()], best_at, 1, 3000)
    assert_same_changes(wasteopt.break_even(model, "room", 1, 3000), expected, 0.03)


def supplying(price=1.0, demand=5.0):
    m = pyo.ConcreteModel()
    m.own, m.bought = pyo.Var(bounds=(0, 8)), pyo.Var(bounds=(0, 4))
    m.demand = pyo.Constraint(expr=m.own + m.bought >= demand)
    m.cost = pyo.Objective(expr=3 * m.own + price * m.bought)
    return m


def test_an_lps_plan_changes_with_its_basis_and_where_it_becomes_infeasible():
    (row,) = wasteopt.break_even(supplying, "price", 1, 9).to_dict("records")
    assert (row["value"], row["change"]) == (3, "bought goes out of use")
    assert (row["before"], row["after"]) == ({"bought": 4, "own": 1}, {"bought": 0, "own": 5})
    found = wasteopt.break_even(supplying, "demand", 1, 20)
    assert found["value"].tolist() == pytest.approx([4, 12], abs=1e-3)
    assert found["change"].tolist() == ["own comes into use", "the model becomes infeasible"]


def test_a_tie_at_the_end_of_the_range_or_all_along_it_is_no_change():
    assert wasteopt.break_even(supplying, "price", 3, 9).empty

    def twins(size=1.0):
        m = pyo.ConcreteModel()
        m.pick = pyo.Var(range(4), domain=pyo.Binary)
        weights = random.Random(size).sample(range(2, 6), 4)  # so the solver's choice varies
        m.one = pyo.Constraint(expr=sum(w * m.pick[j] for j, w in enumerate(weights)) >= size)
        m.cost = pyo.Objective(expr=sum(m.pick.values()))
        return m

    assert wasteopt.break_even(twins, "size", 0.5, 1.5).empty


SITING = {
    "problem": "facility",
    "sources": [{"id": "a", "supply": 10, "x": 0, "y": 0}],
    "sites": [
        {"id": "B", "fixed_cost": 90, "x": 1, "y": 0},
        {"id": "C", "fixed_cost": 30, "x": 5, "y": 0},
    ],
}


def test_a_built_in_problem_breaks_even_on_a_field_a_column_and_a_count():
    (row,) = wasteopt.break_even(SITING, "rates.collection", 0, 5).to_dict("records")
    assert (row["value"], row["change"], row["tolerance"]) == (
        1.5,
        "site B opens; site C closes",
        0,
    )
    found = wasteopt.break_even(SITING, "sites.fixed_cost", "10%", "200%")
    assert found["value"].tolist() == pytest.approx([2 / 3])
    found = wasteopt.break_even(SITING | {"open_count": 1}, "open_count", 1, 2)
    assert found[["value", "change"]].to_numpy().tolist() == [[2, "site B opens"]]


def test_an_unproved_search_warns_that_a_change_may_be_the_solvers():
    with pytest.warns(InputWarning, match="sga proved nothing"):
        wasteopt.break_even(
            SITING, "rates.collection", 0, 5, solver="sga", params={"generations": 2}
        )


@pytest.mark.parametrize(
    ("source", "message"),
    [(SITING | {"objectives": "split"}, "need one objective"), ("roster-7", "not roster")],
)
def test_what_has_no_single_plan_to_compare_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        wasteopt.break_even(source, "rates.collection", 0, 5)


@pytest.mark.parametrize(
    ("high", "sentence"),
    [
        (5, "to 5, the decisions change once. Above 1.5, site B opens; site C closes."),
        (1, "to 1, the plan does not change."),
    ],
)
def test_an_experiment_stores_the_search_and_opens_with_what_it_found(
    high, sentence, here, undrawn, warm_worker
):
    entry = {"source": SITING, "break_even": {"rates.collection": {"from": 0, "to": high}}}
    experiment = {"instances": [entry], "solvers": ["sga", "exact"]}
    study = wasteopt.run(experiment, out="study")
    assert study.findings[0] == f"As rates.collection goes from 0 {sentence}"
    table = pd.read_csv(*(here / "study/tables").glob("break-even-*.csv"))
    assert table["rates.collection"].tolist() == study.break_evens["value"].tolist()
    assert len(study.runs) == 2 and wasteopt.run(experiment, out="study").performed == 0


@pytest.mark.parametrize("power", [1, 3])
def test_a_price_that_is_linear_but_for_a_band_is_not_taken_as_linear(power):
    def tier(price=5.0):
        m = pyo.ConcreteModel()
        m.y = pyo.Var(domain=pyo.Binary)
        m.cost = pyo.Objective(expr=(price + 10 - 100 * (55 <= price <= 70)) * m.y**power)
        return m

    found = wasteopt.break_even(tier, "price", 0, 100)
    assert found["value"].tolist() == pytest.approx([55, 70], abs=1e-3)


def test_an_unbounded_model_is_said_to_become_bounded():
    def model(price=1.0):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(bounds=(1, None))
        m.cost = pyo.Objective(expr=price * m.x)
        return m

    assert wasteopt.break_even(model, "price", -1, 2)["change"].tolist() == [
        "the model becomes bounded"
    ]


def test_a_weight_on_a_nonlinear_term_is_exact_too():
    def model(aversion=1.0):
        m = pyo.ConcreteModel()
        m.n = pyo.Var(domain=pyo.Integers, bounds=(0, 2))
        m.cost = pyo.Objective(expr=aversion * m.n**2 - 6 * m.n)
        return m

    found = wasteopt.break_even(model, "aversion", 1, 9)
    assert found["value"].tolist() == pytest.approx([2, 6]) and not found["tolerance"].any()
