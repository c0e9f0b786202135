"""Fujino's worked examples, and the engines' parts."""

import random
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wasteopt.ga import permutations as ops
from wasteopt.ga.population import Individual, seeded
from wasteopt.ga.selection import play_twice, roulette
from wasteopt.ga.survival import by_crowding, survivors

A, B = "472639815", "815762934"


def scored(*values):
    population = [Individual([at]) for at in range(len(values))]
    for individual, value in zip(population, values):
        individual.fitness.values = value
    return population


@pytest.mark.parametrize(
    ("operator", "spans", "children"),
    [
        (ops.pmx, [(2, 5)], ["435769812", "812635974"]),
        (ops.pmx, [(2, 5), (6, 8)], ["415768932", "972635814"]),
        (ops.ordinal_crossover, (2, 5), ["475869312", "813642957"]),
    ],
)
def test_the_papers_crossovers(operator, spans, children):
    a, b = list(A), list(B)
    operator(a, b, spans)
    assert ["".join(a), "".join(b)] == children


def test_the_papers_mutations_and_ordinal_form():
    inverted, moved = list(A), list(A)
    ops.invert(inverted, (2, 6))
    ops.translocate(moved, (2, 4), (5, 7))
    assert ("".join(inverted), "".join(moved)) == ("479362815", "479832615")
    assert [place + 1 for place in ops.to_ordinal(list(A))] == [4, 6, 2, 4, 2, 4, 3, 1, 1]


@given(st.lists(st.integers(), min_size=1, max_size=15, unique=True), st.integers(0, 999))
def test_operators_keep_any_ids(ids, seed):
    operators = ops.Operators(2, 10)
    with seeded(seed):
        a, b = random.sample(ids, len(ids)), list(ids)
        for cross in (operators.pmx, operators.double_pmx, operators.ordinal):
            cross(a, b)
        operators.inversion(a)
        operators.translocation(b)
    assert sorted(a) == sorted(b) == sorted(ids)


def test_roulette_favours_the_cheaper_and_never_the_infeasible():
    with seeded(1):
        chosen = Counter(each[0] for each in roulette(scored((0, 1), (0, 9), (1, 0)), 2000, 10))
    assert chosen[0] == pytest.approx(1800, abs=60) and not chosen[2]


def test_everyone_plays_twice():
    with seeded(1):
        winners = Counter(each[0] for each in play_twice(scored(*((0, n) for n in range(10))), 10))
    assert (winners[0], winners[9], winners.total()) == (2, 0, 10)


def test_repeats_do_not_crowd_out_a_front():
    kept = survivors(scored((0, 9), (0, 9), (9, 0), (9, 0), (3, 4), (4, 3)), 4, by_crowding)
    assert len({each.fitness.values for each in kept}) == 4
