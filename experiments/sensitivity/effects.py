"""Measure each input's effect on each output, and the curves along which the outputs respond."""

from typing import Any

import numpy as np
import pandas as pd

from wasteopt.core.arrays import Ints
from wasteopt.core.nested import is_number
from wasteopt.experiments.sensitivity import salib
from wasteopt.experiments.sensitivity.designs import Design
from wasteopt.experiments.sensitivity.observations import Observations
from wasteopt.reports.study.sensitivity.records import Response

BINS = 8
"""A drawn input with more values than twice this is cut into so many bins, of equal counts."""
Level = tuple[Any, Ints]
"""A value of an input, and the numbers of the cases that stand for it."""
Responses = dict[str, dict[str, list[Response]]]


def levels_of(design: Design, name: str) -> list[Level]:
    """Return an input's values in order, each with its cases as numbered in `design.cases`.

    One at a time, a value has one case, and the base case is among them. In the other designs it
    has all the cases with that value, over which the other inputs vary.
    """
    number = {id(case): index for index, case in enumerate(design.cases)}
    points = design.points
    if design.varying and design.base:
        points = [case for case, varying in zip(points, design.varying) if varying == name]
        if design.base.varied[name] is not None and id(design.base) not in map(id, points):
            points.append(design.base)
    cases = np.array([number[id(case)] for case in points])
    values = [case.varied[name] for case in points]
    if not all(map(is_number, values)):
        names = np.array(list(map(str, values)))
        return [(label, cases[names == label]) for label in dict.fromkeys(names.tolist())]
    numbers = np.array(values, dtype=float)
    if design.unit_points is None or len(set(values)) <= 2 * BINS:
        return [(value, cases[numbers == value]) for value in sorted(set(values))]
    bins = np.array_split(numbers.argsort(kind="stable"), BINS)
    return [(float(numbers[members].mean()), cases[members]) for members in bins]


def responses_of(design: Design, observed: Observations) -> Responses:
    """Return each output's mean at each level of each input, over the cases that have it."""
    responses: Responses = {str(output): {} for output in observed.means}
    for name in design.inputs:
        for level, cases in levels_of(design, name):
            outputs = observed.means.iloc[cases]
            is_one_case = len(set(cases.tolist())) == 1
            deviations = observed.deviations.iloc[cases[0]] if is_one_case else outputs.std()
            for output, mean, deviation in zip(responses, outputs.mean(), deviations):
                response = Response(level, known(mean), known(deviation))
                responses[output].setdefault(name, []).append(response)
    return responses


def effects_of(
    design: Design, observed: Observations, responses: Responses
) -> list[dict[str, Any]]:
    """Return a row for each output and input, with the measures of the design's method."""
    number = {id(case): index for index, case in enumerate(design.cases)}
    at_points = observed.means.iloc[[number[id(case)] for case in design.points]]
    rows = []
    for output in responses:
        if design.unit_points is None:
            base = known(observed.means[output].iloc[0]) if design.base else None
            measures = [
                _swing(responses[output][name], base, _unasked(design, name))
                for name in design.inputs
            ]
        else:
            indices = salib.indices(design.method, design.unit_points, at_points[output].to_numpy())
            measures = [
                {column: known(values[place]) for column, values in indices.items()}
                for place in range(len(design.inputs))
            ]
        noise = known(observed.noise(output))
        rows += [
            {"output": output, "parameter": name, **measured, "noise": noise}
            for name, measured in zip(design.inputs, measures)
        ]
    return rows


def _unasked(design: Design, name: str) -> list[Any]:
    """Return an input's base value, if that is on its curve only because it is the base."""
    if not (design.base and design.varying):
        return []
    asked = (case for case, varying in zip(design.points, design.varying) if varying == name)
    base = design.base.varied[name]
    return [] if any(case is design.base for case in asked) else [base, str(base)]


def _swing(
    curve: list[Response], base: float | None, unasked: list[Any]
) -> dict[str, float | None]:
    """Return an output at an input's first and last given values, and its extremes on the curve."""
    outputs = [response.output for response in curve if response.output is not None]
    asked = [response for response in curve if response.input not in unasked]
    return {
        "low": asked[0].output,
        "base": base,
        "high": asked[-1].output,
        "least": min(outputs, default=None),
        "greatest": max(outputs, default=None),
    }


def known(value: Any) -> float | None:
    """Return a number without rounding noise, or None for NaN."""
    return None if pd.isna(value) else float(f"{value:.13g}") + 0.0
