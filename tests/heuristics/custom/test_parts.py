"""The parts of the matrix search, each against a plain calculation."""

from itertools import product

import numpy as np
import pytest
from scipy.sparse import csr_array

from wasteopt.core.contract import Budget
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.subproblems.relaxation import Relaxation
from wasteopt.heuristics.custom.bandit import Bandit
from wasteopt.heuristics.custom.feasibility_jump import FeasibilityJump
from wasteopt.heuristics.custom.lns import Lns
from wasteopt.heuristics.custom.matrix import Matrix
from wasteopt.heuristics.custom.move_budget import MoveBudget
from wasteopt.heuristics.custom.neighbourhood_sizes import NeighbourhoodSizes
from wasteopt.heuristics.custom.neighbourhoods import Neighbourhoods
from wasteopt.heuristics.custom.pareto_local_search import ParetoLocalSearch
from wasteopt.heuristics.custom.points import Points
from wasteopt.heuristics.custom.propagation import Domains, narrow
from wasteopt.heuristics.custom.substitution import Substituted


def form_of(rows, least, most, costs, integers, upper=1):
    count, costs = rows.shape[1], np.atleast_2d(costs).astype(float)
    return LinearForm(
        variables=(),
        lower=np.zeros(count),
        upper=np.full(count, float(upper)),
        integer=np.arange(count) < integers,
        constraints=(),
        matrix=csr_array(rows.astype(float)),
        row_lower=np.array(least, dtype=float),
        row_upper=np.array(most, dtype=float),
        bound_error=np.zeros(len(rows)),
        costs=costs,
        offsets=np.zeros(len(costs)),
        signs=np.ones(len(costs)),
    )


def binary_program(seed, objectives=1):
    """With all of its solutions."""
    rng = np.random.default_rng(seed)
    rows = rng.integers(-4, 9, (4, 9)) * (rng.random((4, 9)) < 0.6)
    levels = rows @ rng.integers(0, 2, 9)
    form = form_of(rows, levels - [0, 3, 9, 9], levels + 2, rng.integers(-9, 9, (objectives, 9)), 9)
    every = np.array(list(product([0.0, 1.0], repeat=9)))
    return form, every[(form.excess(every.T) == 0).all(axis=0)]


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.slow
def test_feasibility_jump_finds_the_optimum_of_a_small_program(seed):
    form, solutions = binary_program(seed)
    jump = FeasibilityJump(form, np.random.default_rng(1))
    jump.start(np.zeros(9))
    jump.run(2_000_000, Budget())
    assert jump.feasible and form.holds(jump.best)
    assert form.costs[0] @ jump.best == (solutions @ form.costs[0]).min()


@pytest.mark.parametrize("seed", range(10))
def test_propagation_cuts_off_no_solution(seed):
    form, solutions = binary_program(seed)
    matrix = Matrix.of(form)
    for column, value in product(range(9), (0.0, 1.0)):
        domains, left = Domains.of(matrix), solutions[solutions[:, column] == value]
        if narrow(matrix, domains, column, value, value, False):
            assert domains.lower[column] == domains.upper[column] == value
            assert ((domains.lower <= left) & (left <= domains.upper)).all()
        else:
            assert not len(left) and not domains.lower.any() and domains.upper.all()


@pytest.mark.parametrize("seed", range(5))
def test_substitution_keeps_what_is_feasible_and_its_cost(seed):
    rng = np.random.default_rng(seed)
    chain = np.eye(4) * [2, -1, 3, 1] - np.eye(4, k=-1)
    rows = np.hstack([rng.integers(-2, 3, (4, 3)), chain])
    levels = rows @ np.full(7, 2)
    form = form_of(rows, levels, levels, rng.integers(-5, 6, 7), integers=3, upper=4)
    written, differences = Substituted(form), set()
    assert not written.form.continuous.any()
    for whole in product(range(5), repeat=3):
        short = np.append(whole, np.zeros(4))
        full = written.completed(short)
        assert form.excess(full) == pytest.approx(0)
        assert (written.form.excess(short).max() < 1e-9) == (abs(full - 2).max() < 2 + 1e-9)
        differences.add(round(form.costs[0] @ full - written.form.costs[0] @ short, 6))
    assert len(differences) == 1


@pytest.mark.parametrize("seed", range(10))
def test_exchanges_are_all_the_efficient_neighbours(seed):
    form, solutions = binary_program(seed, objectives=2)
    start = solutions[len(solutions) // 2]
    steps = solutions - start
    near = solutions[((steps > 0).sum(axis=1) <= 1) & ((steps < 0).sum(axis=1) <= 1)]
    points = {tuple(form.costs @ each) for each in near}
    efficient = {p for p in points if not any(q != p and np.less_equal(q, p).all() for q in points)}
    found = ParetoLocalSearch(form, np.random.default_rng(1)).neighbours_of(
        start, (form.costs @ start)[None]
    )
    assert {tuple(form.costs @ each) for each in found} == efficient - {tuple(form.costs @ start)}


def test_the_bandit_follows_the_move_that_pays_and_gives_none_up():
    bandit, chosen = Bandit(), []
    for turn in range(600):
        chosen.append(bandit.choose("abc"))
        bandit.record(chosen[-1], gain=chosen[-1] == ("b" if turn < 300 else "c"), effort=1)
    assert chosen[:300].count("b") > 200 and chosen[400:].count("c") > 150
    assert "a" in chosen[300:]


def test_the_bandit_forgets_how_large_the_first_gains_were():
    bandit, chosen = Bandit(), []
    bandit.record("a", gain=1e12, effort=1)
    for _ in range(100):
        chosen.append(bandit.choose("ab"))
        bandit.record(chosen[-1], gain=chosen[-1] == "b", effort=1)
    assert chosen[50:].count("b") > 40


def test_a_new_rule_starts_from_what_the_others_have_learnt():
    shares = NeighbourhoodSizes(binary_program(0)[0])
    shares.adapt("slow", time_ratio=0.5)
    shares.adapt("quick", time_ratio=2)
    assert shares.of("new") == shares.of("slow") < shares.of("quick")


def pairs(count):
    """One of each pair of columns is chosen, and the second is the cheaper."""
    rows = np.kron(np.eye(count), [1, 1])
    return form_of(rows, np.ones(count), np.ones(count), np.tile([2, 1], count), 2 * count)


def choosing_cheaply(count, which):
    values = np.tile([1.0, 0.0], (count, 1))
    values[which] = 0, 1
    return values.ravel()


def test_a_child_takes_the_best_of_each_parent():
    search = Lns(Points(pairs(200), 1), MoveBudget(Budget(), counted=True))
    incumbent = search.points.rate(choosing_cheaply(200, [3, 20, 90]))
    child = search.cross("crossover", incumbent, choosing_cheaply(200, [20, 50, 170])[None])
    assert not child.violation and child.values[1::2][[3, 20, 50, 90, 170]].all()


def test_a_multi_parent_crossover_frees_what_some_parent_uses():
    rng, rows = np.random.default_rng(1), np.kron(np.eye(50), np.ones(10))
    form = form_of(rows, np.ones(50), np.ones(50), rng.integers(1, 99, 500), 500)
    parents = np.eye(10)[rng.integers(0, 10, (4, 50))].reshape(4, 500)
    lp_solution = Relaxation(form).solve(form.lower, form.upper, Budget())
    free = Neighbourhoods(form, Matrix.of(form), lp_solution, rng).multi_parent(
        parents[0], parents[1:], 0.2
    )
    assert free.sum() == 100 and parents.any(axis=0)[free].all()
    assert not parents[0, free].all()


def test_jump_guided_sub_mips_alone_reach_the_optimum():
    search = Lns(Points(pairs(60), 1), MoveBudget(Budget(), counted=True))
    search.moves = ["jump_guided"]
    point = search.points.rate(choosing_cheaply(60, []))
    for _ in range(6):
        point = search.step(point)
    assert point.score == (0, 60)
