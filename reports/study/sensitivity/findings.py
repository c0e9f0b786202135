"""The sentences that say how the results depend on the data."""

from typing import Any

from wasteopt.core.errors import listing
from wasteopt.reports.parts import is_number
from wasteopt.reports.study.automatic.findings import Sentence
from wasteopt.reports.study.sensitivity import effects
from wasteopt.reports.study.sensitivity.records import FEASIBLE, OBJECTIVE, Analysis, BreakEven

MOST_OUTPUTS, MOST_CHANGES = 4, 4
"""How many other outputs, and how many changes of plan, are put into words."""
WITHOUT_SOLUTION = {
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "unknown": "unsolved",
    "error": "failed",
}


def of_analysis(analysis: Analysis, lead_figure: str) -> list[Sentence]:
    """Say which inputs matter, what else they move, which decisions hold, and what is in doubt."""
    texts = [*_on_objective(analysis), _on_other_outputs(analysis), _on_decisions(analysis)]
    texts += [_on_unsolved(analysis), _on_noise(analysis)]
    return [Sentence(text, lead_figure) for text in texts if text]


def rounded(*values: float) -> list[str]:
    """Write numbers with three significant digits, or with as many more as tell them apart."""
    for digits in range(3, 13):
        shown = [float(f"{value:.{digits}g}") for value in values]
        if len(set(shown)) == len(set(values)):
            break
    return [f"{v / 1e6:,.12g} million" if abs(v) >= 1e6 else f"{v + 0:,.12g}" for v in shown]


def value_in_words(value: Any, is_multiplier: bool, digits: int = 4) -> str:
    """Write an input's value. One that multiplies many numbers is a percentage of the base."""
    if not is_number(value):
        return str(value)
    shown = float(f"{100 * value if is_multiplier else value:.{digits}g}")
    return f"{shown:,.12g}%" if is_multiplier else f"{shown:,.12g}"


def _swing(analysis: Analysis, output: str, name: str) -> str:
    """Give an output's least and greatest response to an input, and where they are."""
    ends = effects.extremes(analysis, output, name)
    assert ends is not None
    first, second = rounded(*(end.output for end in ends))
    low, high = (value_in_words(end.input, name in analysis.multipliers) for end in ends)
    is_mean = analysis.method != "one-at-a-time" and len(analysis.inputs) > 1
    return f"{'on average ' if is_mean else ''}from {first} at {low} to {second} at {high}"


def _effect(analysis: Analysis, output: str, name: str) -> str:
    """Give the size of one input's effect, in the measure of the analysis's method."""
    row = effects.effects_on(analysis, output)[name]
    if not effects.has_indices(row):
        return _swing(analysis, output, name)
    if analysis.method == "morris":
        return f"a mean absolute effect of {rounded(row['mu_star'])[0]} over its range"
    margin = 100 * (row["total_order_high"] - row["total_order"])
    in_all = f"{row['total_order']:.0%} of the variance, give or take {margin:.0f} points"
    return f"{in_all}; alone, {max(row['first_order'], 0):.0%}"


def _on_objective(analysis: Analysis) -> list[str]:
    """Say which inputs move the objective, and by how much; and then which do not."""
    if len(analysis.unsolved) == analysis.samples:
        return []
    objective, ranking = analysis.objective, effects.ranking_of(analysis, OBJECTIVE)
    where = "Where there is a solution" if analysis.unsolved else f"On {analysis.instance}"
    matters = []
    if ranking.major:
        first, *others = ranking.major
        verb = "moves" if len(analysis.inputs) == 1 else "matters most to"
        matters.append(
            f"{where}, {first} {verb} {objective}: {_effect(analysis, OBJECTIVE, first)}."
        )
        if following := [f"{name} ({_effect(analysis, OBJECTIVE, name)})" for name in others]:
            matters.append(f"Next {'come' if others[1:] else 'comes'} {listing(following, 3)}.")
    lesser = {
        f"{objective} barely depends on": ranking.minor,
        f"{objective} does not change with": ranking.without_effect,
        "the solver's noise hides any effect of": ranking.within_noise,
        "there are too few samples to show an effect of": ranking.within_sampling_error,
    }
    clauses = [f"{words} {listing(names)}" for words, names in lesser.items() if names]
    return [" ".join(matters), f"Over these ranges, {'; '.join(clauses)}." if clauses else ""]


def _on_other_outputs(analysis: Analysis) -> str:
    """Name the input that moves each of the other outputs most."""
    clauses = [
        f"{output} depends most on {major[0]} ({_effect(analysis, output, major[0])})"
        for output in effects.varying_outputs(analysis)[: 3 * MOST_OUTPUTS]
        if output not in (OBJECTIVE, FEASIBLE)
        and (major := effects.ranking_of(analysis, output).major)
    ]
    return f"Of the other outputs, {'; '.join(clauses[:MOST_OUTPUTS])}." if clauses else ""


def _on_decisions(analysis: Analysis) -> str:
    """Say which decisions are taken in every case, and which change."""
    solved = analysis.samples - len(analysis.unsolved)
    if (stability := analysis.stability) is None or solved < 2:
        return ""
    cases = f"all {solved:,} cases{' that have a solution' if analysis.unsolved else ''}"
    taken, same, none = "Chosen", "The decisions are the same", "No choice holds"
    if stability.is_of_an_lp:
        taken, same, none = "In use", "The same variables are in use", "No variable is in use"
    if not stability.changing:
        named = f": {listing(stability.constant, 6)}" if stability.constant else ""
        return f"{same} in {cases}{named}."
    changing = f"{taken} only in some: {listing(stability.changing, 4)}."
    if not stability.constant:
        return f"{none} in {cases}. {changing}"
    return f"{taken} in {cases}: {listing(stability.constant, 4)}. {changing}"


def _on_unsolved(analysis: Analysis) -> str:
    """Count the samples that have no solution, and name the input that makes most infeasible."""
    if not analysis.unsolved:
        return ""
    counts = [(analysis.statuses.get(status), word) for status, word in WITHOUT_SOLUTION.items()]
    told = [f"{count:,} {'is' if count == 1 else 'are'} {word}" for count, word in counts if count]
    sentences = [f"Of the {analysis.samples:,} cases, {' and '.join(told)}."]
    if FEASIBLE in analysis.responses and (major := effects.ranking_of(analysis, FEASIBLE).major):
        curve = analysis.responses[FEASIBLE][major[0]]
        worst = min(curve, key=lambda point: 1 if point.output is None else point.output)
        value = value_in_words(worst.input, major[0] in analysis.multipliers)
        sentences.append(f"That depends most on {major[0]}, and is worst at {value}.")
    if analysis.method in ("morris", "sobol"):
        sentences.append(f"So {analysis.objective} has no indices; narrow the ranges to get them.")
    return " ".join(sentences)


def _on_noise(analysis: Analysis) -> str:
    """Say how far the solver's own error may have moved the objective."""
    if not (unproved := analysis.statuses.get("feasible")):
        return ""
    told = f"In {unproved:,} of the {analysis.samples:,} cases, {analysis.solver} gave no proof"
    noise = next(row["noise"] for row in analysis.effects if row["output"] == OBJECTIVE)
    if noise is None:
        return f"{told}, and with one seed and no bound its noise is not known."
    return f"{told}. Its noise in {analysis.objective} is about {rounded(noise)[0]}."


def of_break_even(found: BreakEven, figure: str) -> list[Sentence]:
    """Say where the plan changes and what changes, and then what the search may have missed."""

    def value(number: float) -> str:
        digits = 4 if abs(number) < 10 * (found.high - found.low) else 8
        return value_in_words(number, found.is_multiplier, digits)

    span = f"As {found.parameter} goes from {value(found.low)} to {value(found.high)}"
    discrete = [change for change in found.changes if change.is_discrete]
    told = discrete or found.changes
    sentences = [f"{span}, the plan does not change."]
    if told:
        times = "once" if len(told) == 1 else f"{len(told):,} times"
        what = "the decisions change" if discrete else "the decisions hold, but amounts change"
        sentences = [f"{span}, {what} {times}."]
    if all(objective is None for _, objective in found.curve):
        sentences = [f"{span}, no solution is found."]
    for change in told[:MOST_CHANGES]:
        sentences.append(
            f"{'From' if found.is_whole else 'Above'} {value(change.value)}, {change.change}."
        )
    if len(told) > MOST_CHANGES:
        sentences.append("The table has the rest.")
    return [Sentence(" ".join([*sentences, *doubts_of(found)]), figure)]


def doubts_of(found: BreakEven) -> list[str]:
    """Say what a search for break-even values may have missed, or got wrong."""
    doubts = []
    if found.scan_step is not None and not (found.is_whole and found.scan_step <= 1):
        step = value_in_words(found.scan_step, found.is_multiplier, 3)
        doubts.append(f"The search was by bisection, which may miss a change undone within {step}.")
    if found.unproved:
        doubts.append(
            f"{found.solver} proved nothing in {found.unproved:,} of its {len(found.curve):,} "
            "solves, so a change may be the solver's and not the data's."
        )
    if found.is_cut_short:
        doubts.append(f"The search stopped after {len(found.curve):,} solves; narrow the range.")
    return doubts
