"""Read an analysis: how large each effect is, which inputs matter, and which outputs vary."""

import math
from typing import Any, NamedTuple

from wasteopt.reports.study.sensitivity.records import OBJECTIVE, Analysis

MINOR_SHARE = 0.05
"""An input matters little if its effect is below this share of the largest input's."""
MINOR_INDEX = 0.01
"""The same for a total-order Sobol index, which is a share of the variance."""
NOISE_MARGIN = 2
"""An effect is told from the solver's noise only if it is more than so many times that."""
SWING_IN_ERRORS = 3
"""The range of eight means that differ only by chance is about so many standard errors."""


class Ranking(NamedTuple):
    """The inputs by their effects on one output, largest first within each list."""

    major: list[str]
    minor: list[str]
    within_noise: list[str]
    without_effect: list[str]
    within_sampling_error: list[str]


def effects_on(analysis: Analysis, output: str) -> dict[str, dict[str, Any]]:
    """Return the row of each input's effect on an output, largest first."""
    rows = {row["parameter"]: row for row in analysis.effects if row["output"] == output}
    return dict(sorted(rows.items(), key=lambda item: -size_of(analysis, item[1])))


def has_indices(row: dict[str, Any]) -> bool:
    """Say whether an effect has Morris's or Sobol's measures. A missing sample leaves none."""
    return row.get("total_order", row.get("mu_star")) is not None


def extremes(analysis: Analysis, output: str, name: str) -> tuple[Any, Any] | None:
    """Return the responses at which an output is least and greatest, in the input's order."""
    curve = [point for point in analysis.responses[output][name] if point.output is not None]
    if not curve:
        return None
    outputs = [point.output or 0 for point in curve]
    first, second = sorted([outputs.index(min(outputs)), outputs.index(max(outputs))])
    return curve[first], curve[second]


def size_of(analysis: Analysis, row: dict[str, Any]) -> float:
    """Return an effect's total-order index or its μ*; or else the swing of its response curve."""
    if has_indices(row):
        return float(row["total_order" if analysis.method == "sobol" else "mu_star"])
    ends = extremes(analysis, row["output"], row["parameter"])
    return abs(ends[1].output - ends[0].output) if ends else 0


def ranking_of(analysis: Analysis, output: str) -> Ranking:
    """Sort the inputs by whether they matter to an output."""
    rows, ranking = effects_on(analysis, output), Ranking([], [], [], [], [])
    largest = max(size_of(analysis, row) for row in rows.values())
    for name, row in rows.items():
        size, noise = size_of(analysis, row), row["noise"] or 0
        is_index = row.get("total_order") is not None
        if not size:
            ranking.without_effect.append(name)
        elif size <= NOISE_MARGIN * (_noise_share(analysis, output, noise) if is_index else noise):
            ranking.within_noise.append(name)
        elif not has_indices(row) and size <= _sampling_error(analysis, output, name):
            ranking.within_sampling_error.append(name)
        elif size < (MINOR_INDEX if is_index else MINOR_SHARE * largest):
            ranking.minor.append(name)
        else:
            ranking.major.append(name)
    return ranking


def _noise_share(analysis: Analysis, output: str, noise: float) -> float:
    """Return the total-order index that noise alone would give an input with no effect."""
    return noise**2 / analysis.seeds / (analysis.deviations[output] or 1) ** 2


def _sampling_error(analysis: Analysis, output: str, name: str) -> float:
    """Return the swing that chance alone gives the means of a drawn design's response curve.

    Of the points that are built from one base sample or trajectory, about two are independent.
    """
    if analysis.method not in ("morris", "sobol"):
        return 0
    solved = analysis.samples - len(analysis.unsolved)
    independent = 2 * solved / (len(analysis.inputs) + 2) / len(analysis.responses[output][name])
    return SWING_IN_ERRORS * (analysis.deviations[output] or 0) / math.sqrt(max(independent, 1))


def varying_outputs(analysis: Analysis) -> list[str]:
    """Return the outputs that some input moves, with the objective first."""
    moved = {row["output"] for row in analysis.effects if size_of(analysis, row)}
    return [output for output in analysis.responses if output in moved]


def name_of(analysis: Analysis, output: str) -> str:
    """Return an output's name for a reader. The objective goes by its own."""
    return analysis.objective if output == OBJECTIVE else output
