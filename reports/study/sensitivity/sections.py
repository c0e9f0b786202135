"""Gather the findings, figures and tables of an experiment's sensitivity analyses."""

from dataclasses import replace
from typing import Any, NamedTuple

from wasteopt.reports.parts import Figure, Section, Table
from wasteopt.reports.study.automatic.findings import Sentence
from wasteopt.reports.study.sensitivity import effects, figures, findings
from wasteopt.reports.study.sensitivity.records import OBJECTIVE, Analysis, BreakEven

MOST_UNFOLDED, MOST_FIGURES = 4, 40
"""The most figures of one kind that an analysis has open, and the most that it has at all."""
MOST_TOLD = 3
"""The most analyses whose findings open the report. The others' stand in their own sections."""
HEADINGS = {
    "low": "at the lowest",
    "base": "in the base case",
    "high": "at the highest",
    "mu_star": "μ*",
    "sigma": "σ",
    "mu": "μ",
    "first_order": "first order",
    "total_order": "total order",
    **{f"{key}_low": "from" for key in ("mu_star", "first_order", "total_order")},
    **{f"{key}_high": "to" for key in ("mu_star", "first_order", "total_order")},
}


class DataReport(NamedTuple):
    """The part of a report that is about the data."""

    findings: list[Sentence]
    sections: list[Section]


def data_report(record: dict[str, Any]) -> DataReport:
    """Return the findings of each design's best solver, and a section for every analysis."""
    analyses = [Analysis.model_validate(each) for each in record.get("analyses", ())]
    searches = [BreakEven.model_validate(each) for each in record.get("break_evens", ())]
    report = DataReport([], [])
    parts: list[Table | Figure]
    for number, analysis in enumerate(analyses):
        is_alone = len(analyses) == 1
        suffix = "" if is_alone else f"-{analysis.instance}-{analysis.solver}"
        told = findings.of_analysis(analysis, f"effects-{OBJECTIVE}{suffix}")
        is_opening = sum(not each.rank for each in analyses[:number]) < MOST_TOLD
        is_opening &= not analysis.rank
        report.findings.extend(told if is_opening else ())
        parts = [*_figures(analysis, suffix, is_opening), *_tables(analysis, suffix)]
        title = "The data" if is_alone else f"The data of {analysis.instance}, by {analysis.solver}"
        report.sections.append(Section(title, parts, [] if is_opening else [s.text for s in told]))
    parts = []
    for found in searches:
        is_alone = all(other.instance == found.instance for other in searches)
        name = f"break-even-{found.parameter}{'' if is_alone else f'-{found.instance}'}"
        told = findings.of_break_even(found, name)
        report.findings.extend(
            told if is_alone else [s._replace(text=f"{found.instance}: {s.text}") for s in told]
        )
        parts += [figures.break_even_figure(found, name), _changes(found, name)]
    report.sections.append(Section("Break-even values", parts))
    return report


def _figures(analysis: Analysis, suffix: str, is_open: bool) -> list[Figure]:
    """Return the effects on each output, and then the response curves, the objective's first."""
    outputs = effects.varying_outputs(analysis)[:MOST_FIGURES]
    ranked = {output: list(effects.effects_on(analysis, output)) for output in outputs}
    pairs = [(output, name) for output in outputs for name in ranked[output]]
    pairs.sort(key=lambda pair: 0 if pair[0] == OBJECTIVE else 1 + ranked[pair[0]].index(pair[1]))
    charts = [
        figures.effects_figure(analysis, output, f"effects-{output}{suffix}")
        for output in outputs
        if len(analysis.inputs) > 1
    ]
    curves = [
        figures.response_figure(analysis, output, name, f"response-{output}-{name}{suffix}")
        for output, name in pairs[:MOST_FIGURES]
    ]
    unfolded = MOST_UNFOLDED if is_open else 0
    return [
        *charts[:unfolded],
        *curves[:unfolded],
        *(replace(figure, folded=True) for figure in (*charts[unfolded:], *curves[unfolded:])),
    ]


def _tables(analysis: Analysis, suffix: str) -> list[Table]:
    """Return the effects, the decisions against the inputs, and the cases with no solution."""
    rows = [list(analysis.effects[0]), *(list(row.values()) for row in analysis.effects)]
    note = "Noise is how far the solver may move an output by itself; it is empty if not known."
    tables = [Table("effects", "Each input's effect on each output", rows, note, headings=HEADINGS)]
    ties = "Where several plans are equally good, a change may be the solver's choice among them."
    if (stability := analysis.stability) and stability.by_case:
        header = ["parameter", "value", "status", analysis.objective, "change in the decisions"]
        rows = [header, *stability.by_case]
        tables.append(Table("decisions", "The decisions against each input", rows, ties))
    elif stability and stability.dependences:
        header = ["decision", "share of cases", "depends most on", "share when low", "when high"]
        rows = [header, *map(list, stability.dependences)]
        tables.append(Table("decisions", "The decisions that change", rows, ties))
    if stability and stability.constant:
        rows = [["decision"], *([name] for name in stability.constant)]
        tables.append(Table("constant-decisions", "Chosen in every case with a solution", rows))
    if analysis.unsolved:
        rows = [[*analysis.inputs, "status", "message"], *analysis.unsolved]
        tables.append(Table("unsolved-cases", "The cases with no solution", rows))
    return [
        replace(table, name=table.name + suffix, note=f"{table.note} {analysis.note}".strip())
        for table in tables
    ]


def _changes(found: BreakEven, name: str) -> Table:
    rows: list[list[Any]] = [[found.parameter, "tolerance", found.objective, "change"]]
    rows += [[c.value, c.tolerance, c.objective, c.change] for c in found.changes]
    exact = "The parameter enters only the objective, linearly, so these values are exact."
    method = exact if found.scan_step is None and not found.unproved else ""
    note = " ".join([method, *findings.doubts_of(found), found.note])
    return Table(name, f"Each change of plan as {found.parameter} rises", rows, note.strip())
