"""The public instances in $WASTEOPT_BENCHMARKS/fronts as Pyomo models, each with its true front."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from numpy.typing import NDArray

Numbers = NDArray[np.float64]


@dataclass(frozen=True)
class Case:
    """An integer program. `signs` is 1 for an objective to minimise, and −1 to maximise."""

    name: str
    costs: Numbers
    signs: Numbers
    rows: Numbers
    least: Numbers
    most: Numbers
    upper: Numbers
    front: Numbers

    def model(self) -> pyo.ConcreteModel:
        m = pyo.ConcreteModel()
        m.x = pyo.Var(
            range(len(self.upper)), domain=pyo.Integers, bounds=lambda _, j: (0, self.upper[j])
        )

        def total(factors: Numbers) -> object:
            return sum(factors[j] * m.x[j] for j in np.flatnonzero(factors).tolist())

        m.row = pyo.Constraint(
            range(len(self.rows)),
            rule=lambda _, i: (self.least[i], total(self.rows[i]), self.most[i]),
        )
        m.goal = pyo.ObjectiveList()
        for costs, sign in zip(self.costs, self.signs):
            m.goal.add(total(costs), sense=pyo.minimize if sign > 0 else pyo.maximize)
        return m


def cases() -> Iterator[Case]:
    folder = Path(os.environ["WASTEOPT_BENCHMARKS"]) / "fronts"
    yield from map(_knapsack, sorted(folder.glob("2kp*")))
    yield from map(_partitioning, sorted(folder.glob("biospp*.txt")))
    yield from map(_kirlik, sorted(folder.glob("*.fgt")))


def _front_of(path: Path) -> Numbers:
    return np.asarray(pd.read_csv(path.with_suffix(".front.csv")), dtype=float)


def _knapsack(folder: Path) -> Case:
    weights, room, profits, front = (
        np.asarray(pd.read_csv(folder / f"{name}.csv", index_col=0), dtype=float)
        for name in ("a", "b", "c", "pareto_sols")
    )
    least, upper = np.full(len(room), -np.inf), np.ones(profits.shape[1])
    return Case(folder.name, profits, -np.ones(2), weights, least, room[:, 0], upper, front)


def _partitioning(path: Path) -> Case:
    tokens = map(int, path.read_text().split())
    rows = np.zeros((next(tokens), next(tokens)))
    costs = np.zeros((2, rows.shape[1]))
    for column in range(rows.shape[1]):
        costs[:, column] = next(tokens), next(tokens)
        rows[[next(tokens) - 1 for _ in range(next(tokens))], column] = 1
    once, upper = np.ones(len(rows)), np.ones(rows.shape[1])
    return Case(path.stem, costs, np.ones(2), rows, once, once, upper, _front_of(path))


def _kirlik(path: Path) -> Case:
    tokens = iter(path.read_text().split())

    def table(*shape: int) -> Numbers:
        return np.array([float(next(tokens)) for _ in range(np.prod(shape))]).reshape(shape)

    columns, count, goals = map(int, table(3))
    signs = np.array([-1.0 if next(tokens) == "maxsum" else 1.0 for _ in range(goals)])
    costs, rows, (kinds, sides) = table(goals, columns), table(count, columns), table(count, 2).T
    least, most = np.where(kinds == 1, -np.inf, sides), np.where(kinds == 0, np.inf, sides)
    lower, upper = table(2, columns)
    assert not lower.any()
    return Case(path.stem, costs, signs, rows, least, most, upper, _front_of(path))
