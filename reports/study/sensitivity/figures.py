"""Pictures of an analysis: tornado charts, indices with their intervals, and response curves."""

from typing import Any

from wasteopt.reports.parts import Figure, is_number
from wasteopt.reports.shapes import Curves, Series, Span, Spans
from wasteopt.reports.study.sensitivity import effects
from wasteopt.reports.study.sensitivity.findings import doubts_of, rounded, value_in_words
from wasteopt.reports.study.sensitivity.records import Analysis, BreakEven, Response

INDEX_BARS = {
    "morris": {"mu_star": "μ*, the mean absolute effect", "sigma": "σ, the effects' deviation"},
    "sobol": {"first_order": "first order (alone)", "total_order": "total (with interactions)"},
}


def _note(analysis: Analysis, *texts: str) -> str:
    parts = *texts, f"This is {analysis.instance}, solved by {analysis.solver}.", analysis.note
    return " ".join(filter(None, parts))


def effects_figure(analysis: Analysis, output: str, name: str) -> Figure:
    """Return the output's indices if it has them, and otherwise its tornado chart."""
    rows = effects.effects_on(analysis, output)
    first = next(iter(rows.values()))
    draw = _indices if effects.has_indices(first) else _tornado
    picture, note = draw(analysis, output, rows)
    noise = f"The solver's noise is about {rounded(first['noise'])[0]}." if first["noise"] else ""
    return Figure(name, picture, _note(analysis, note, noise))


def _indices(analysis: Analysis, output: str, rows: dict[str, Any]) -> tuple[Spans, str]:
    def bar(row: dict[str, Any], key: str) -> Span:
        return Span(0, row[key] or 0, row.get(f"{key}_high", row[key] or 0) - (row[key] or 0))

    name = effects.name_of(analysis, output)
    series: dict[str, list[Span | None]] = {
        words: [bar(row, key) for row in rows.values()]
        for key, words in INDEX_BARS[analysis.method].items()
    }
    title, axis = f"Sobol indices of {name}", "share of the variance"
    if analysis.method == "morris":
        title, axis = f"Elementary effects on {name}", f"change in {name} over the input's range"
    picture = Spans(title=title, axis=axis, labels=list(rows), series=series)
    return picture, f"Whiskers are 95% bootstrap intervals, from {analysis.samples:,} cases."


def _tornado(analysis: Analysis, output: str, rows: dict[str, Any]) -> tuple[Spans, str]:
    """Draw, for each input, the outputs that its lower values give, and those of its higher."""
    curves = {name: analysis.responses[output][name] for name in rows}
    known = [p.output for curve in curves.values() for p in curve if p.output is not None]
    base = analysis.base_outputs.get(output) if analysis.method == "one-at-a-time" else None
    level = sum(known) / len(known) if base is None else base
    halves = [_halves(curve, analysis.base_inputs.get(name)) for name, curve in curves.items()]
    noise = next(iter(rows.values()))["noise"] or 0
    series = {
        words: [_reach(pair[side], level, noise) for pair in halves]
        for side, words in enumerate(("lower values of the input", "higher values"))
    }
    labels = [_ranged(analysis, name, curve) for name, curve in curves.items()]
    name = effects.name_of(analysis, output)
    picture = Spans(
        title=f"What moves {name}", axis=name, labels=labels, series=series, level=level
    )
    if base is None:
        return picture, "The line is the mean, and each bar is over the cases with a solution."
    return picture, "The line is the base case. Each input is varied alone."


def _halves(curve: list[Response], base: Any) -> tuple[list[Response], list[Response]]:
    """Split a response curve at the input's base value, or else in its middle."""
    if is_number(base) and all(is_number(point.input) for point in curve):
        return [p for p in curve if p.input < base], [p for p in curve if p.input > base]
    return curve[: len(curve) // 2], curve[len(curve) // 2 :]


def _reach(responses: list[Response], level: float, noise: float) -> Span | None:
    """Return a bar that covers the level and these responses, and ends at the farthest."""
    outputs = [point.output for point in responses if point.output is not None]
    if not outputs:
        return None
    ends = min([level, *outputs]), max([level, *outputs])
    near, far = sorted(ends, key=lambda end: abs(end - level))
    return Span(near, far, noise)


def _ranged(analysis: Analysis, name: str, curve: list[Response]) -> str:
    """Return an input's name with its range, and with a mark if some of that has no solution."""
    ends = curve[0].input, curve[-1].input
    low, high = (value_in_words(end, name in analysis.multipliers, 3) for end in ends)
    lacking = ", partly without a solution" if any(p.output is None for p in curve) else ""
    return f"{name}\n{low} to {high}{lacking}"


def response_figure(analysis: Analysis, output: str, varied: str, name: str) -> Figure:
    """Return an output against one input, with the base case marked."""
    curve, is_multiplier = analysis.responses[output][varied], varied in analysis.multipliers
    ticks = [] if all(is_number(p.input) for p in curve) else [str(p.input) for p in curve]
    scale = 100 if is_multiplier else 1
    solved = [
        (place if ticks else scale * point.input, point.output, point.deviation or 0)
        for place, point in enumerate(curve)
        if point.output is not None
    ]
    shown = effects.name_of(analysis, output)
    is_mean = analysis.method != "one-at-a-time" and len(analysis.inputs) > 1
    series = [
        Series(
            name=f"mean {shown}" if is_mean else shown,
            points=[(x, y) for x, y, _ in solved],
            spread=[deviation for _, _, deviation in solved],
        )
    ]
    base_input, base = analysis.base_inputs.get(varied), analysis.base_outputs.get(output)
    if base is not None and (str(base_input) in ticks or (is_number(base_input) and not ticks)):
        x = ticks.index(str(base_input)) if ticks else scale * analysis.base_inputs[varied]
        series.append(Series(name="base case", points=[(x, base)], joined=False))
    axes = f"{varied}, % of its base" if is_multiplier else varied, shown
    picture = Curves(title=f"{shown} against {varied}", axes=axes, series=series, ticks=ticks)
    over = "the other inputs" if is_mean else "the seeds"
    bars = f"Bars show one standard deviation over {over}." if any(series[0].spread) else ""
    lacking = [value_in_words(p.input, is_multiplier) for p in curve if p.output is None]
    gaps = f"It has no value at {', '.join(lacking)}." if lacking else ""
    return Figure(name, picture, _note(analysis, bars, gaps))


def break_even_figure(found: BreakEven, name: str) -> Figure:
    """Return the optimal objective against the parameter, with each change of plan marked."""
    scale = 100 if found.is_multiplier else 1
    solved = [(scale * x, y) for x, y in found.curve if y is not None]
    series = [Series(name=found.objective, points=solved, marked=False)]
    for words, is_discrete in (("decisions change", True), ("only amounts change", False)):
        points = [
            (scale * change.value, change.objective)
            for change in found.changes
            if change.is_discrete == is_discrete and change.objective is not None
        ]
        series += [Series(name=words, points=points, joined=False)] if points else []
    x = f"{found.parameter}, % of its base" if found.is_multiplier else found.parameter
    title = f"Where the plan changes with {found.parameter}"
    subject = f"This is {found.instance}, solved by {found.solver}."
    note = " ".join([*doubts_of(found), subject, found.note])
    return Figure(name, Curves(title=title, axes=(x, found.objective), series=series), note.strip())
