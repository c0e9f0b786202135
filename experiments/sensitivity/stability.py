"""Find which decisions hold over the cases of a design, and which change."""

from typing import Any

import numpy as np

from wasteopt.core.errors import figure
from wasteopt.core.nested import is_number
from wasteopt.experiments.sensitivity.designs import Design
from wasteopt.experiments.sensitivity.effects import levels_of
from wasteopt.experiments.sensitivity.observations import Stored
from wasteopt.reports.study.sensitivity.records import Dependence, Stability
from wasteopt.solving.choices import Choices, differences, in_words

MOST_DEPENDENCES = 500


def stability_of(design: Design, best: list[Stored], chosen: list[Choices | None]) -> Stability:
    """Compare the decisions of each case's best run. `chosen` is None where it has no solution."""
    taken = [None if choices is None else _statements(choices) for choices in chosen]
    solved = [statements for statements in taken if statements is not None]
    every = dict.fromkeys(statement for statements in solved for statement in statements)
    constant = [statement for statement in every if all(statement in each for each in solved)]
    changing = [statement for statement in every if statement not in set(constant)]
    is_of_an_lp = any(choices and choices.is_of_an_lp for choices in chosen)
    found = Stability(constant=constant, changing=changing, is_of_an_lp=is_of_an_lp)
    if design.unit_points is None:
        return found.model_copy(update={"by_case": _by_case(design, best, chosen)})
    dependences = _dependences(design, changing[:MOST_DEPENDENCES], taken)
    return found.model_copy(update={"dependences": dependences})


def _statements(choices: Choices) -> dict[str, None]:
    """Return each decision as text: its name if it is a yes, and otherwise with its value."""
    return dict.fromkeys(
        name if value is True else f"{name} = {figure(value) if is_number(value) else value}"
        for name, value in choices.decisions.items()
    )


def _by_case(design: Design, best: list[Stored], chosen: list[Choices | None]) -> list[list[Any]]:
    """Return a row for each case, with how it differs from the first case that has a solution."""
    if design.base:
        places = [
            (name, value, int(cases[0]))
            for name in design.inputs
            for value, cases in levels_of(design, name)
        ]
    else:
        values = [[case.varied[name] for name in design.inputs] for case in design.cases]
        shown = [row[0] if len(row) == 1 else ", ".join(map(str, row)) for row in values]
        places = [(", ".join(design.inputs), value, case) for case, value in enumerate(shown)]
    first = next((case for case, choices in enumerate(chosen) if choices is not None), 0)

    def change(case: int) -> str:
        before, after = chosen[first], chosen[case]
        if before is None or after is None:
            return ""
        if case == first:
            return "(the others are compared with this)"
        changes = differences(before.decisions, after.decisions)
        return in_words(changes, after.verbs, most=12) or (
            "the same are in use" if after.is_of_an_lp else "none"
        )

    return [
        [name, value, best[case]["status"], best[case]["objective"], change(case)]
        for name, value, case in places
    ]


def _dependences(
    design: Design, changing: list[str], taken: list[dict[str, None] | None]
) -> list[Dependence]:
    """Find for each decision the input between whose levels its frequency differs most."""
    is_solved = np.array([statements is not None for statements in taken])
    is_taken = np.array([[each in (case or ()) for each in changing] for case in taken], dtype=bool)
    shares = {}
    for name in design.inputs if changing else ():
        solved = [cases[is_solved[cases]] for _, cases in levels_of(design, name)]
        shares[name] = np.array([is_taken[cases].mean(axis=0) for cases in solved if len(cases)])
    dependences = []
    for column, decision in enumerate(changing):
        _, name = max((np.ptp(of_input[:, column]), name) for name, of_input in shares.items())
        share, (low, high) = is_taken[is_solved, column].mean(), shares[name][[0, -1], column]
        dependences.append(Dependence(decision, float(share), name, float(low), float(high)))
    return dependences
