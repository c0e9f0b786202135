"""Write an experiment's outputs from its store: runs.csv, tables, figures and the page."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from wasteopt.core.errors import InputError
from wasteopt.instances.files.writing import file_name, write_atomically, write_csv
from wasteopt.reports.parts import Figure, Section, Table
from wasteopt.reports.shapes import data_of
from wasteopt.reports.study import plots
from wasteopt.reports.study.automatic import tunings
from wasteopt.reports.study.automatic.comparison import comparison
from wasteopt.reports.study.automatic.findings import Sentence, early_stops, failures, findings
from wasteopt.reports.study.automatic.fleets import fleet_sizes
from wasteopt.reports.study.automatic.shared_runs import SharedRuns
from wasteopt.reports.study.automatic.summary import summary
from wasteopt.reports.study.declared import claims, details, tables
from wasteopt.reports.study.declared.declarations import declarations
from wasteopt.reports.study.declared.details import Store
from wasteopt.reports.study.declared.ledger import ledger
from wasteopt.reports.study.declared.published import beside
from wasteopt.reports.study.page import report_page
from wasteopt.reports.study.runs.colours import coloured, numbers_of
from wasteopt.reports.study.runs.frame import frame_of, pictured, public, without_samples
from wasteopt.reports.study.sensitivity.sections import data_report
from wasteopt.reports.tables import latex

FORMATS = ("svg", "pdf")
MOST_UNFOLDED = 8
LEAD_FIGURE_PREFIXES = ("fronts", "gap-against-time", "")
"""How the name of the opening figure begins, if no finding calls for one."""


def _declared(frame: pd.DataFrame, record: dict[str, Any], store: Store) -> list[Table | Figure]:
    """What the experiment file asks for: its ledger and claims, and then its own parts."""
    report, published = declarations(record)
    named: dict[str, list[Table | Figure]] = defaultdict(list)
    for table in report.tables:
        printed = published.get(table.name)
        named[table.name].append(beside(tables.table(frame, table), len(table.rows), printed))
    for spec in report.details:
        for part in details.detail(frame, spec, store):
            printed = published.get(spec.name)
            named[spec.name].append(beside(part, 1, printed) if isinstance(part, Table) else part)
    for paired in report.paired:
        named[paired.name].append(tables.paired(frame, paired))
    for figure in report.figures:
        named[figure.name] += plots.declared(frame, figure)
    verdicts = [claims.tested(frame, claim) for claim in report.claims]
    opening = [ledger(report, named, verdicts)] if report.ledger else []
    opening += [claims.table(frame, report.claims, verdicts)] if verdicts else []
    return [*opening, *(part for parts in named.values() for part in parts)]


def _on_solvers(
    frame: pd.DataFrame, record: dict[str, Any], store: Store, shared: SharedRuns | None
) -> list[Section]:
    """Return the sections that describe the solvers' runs."""
    automatic, sections = declarations(record)[0].automatic, [summary(frame)]
    if "comparison" in automatic and shared:
        sections.append(comparison(shared))
    sections.append(tunings.section(record.get("tunings", [])))
    for kind in ("convergence", "fronts"):
        if kind in automatic:
            sections.append(Section(kind.title(), _folded(plots.by_instance(frame, kind))))
    if "sensitivity" in automatic:
        sections.append(Section("Sensitivity", _folded(plots.sensitivity(frame, record))))
    if "pictures" in automatic:
        best = pictured(frame).to_dict("records")
        pictures = [figure for run in best for figure in details.pictures(run, store)]
        assessed = [table for run in best for table in details.assessment(run, store)]
        sections.append(Section("Planning under uncertainty", list(assessed)))
        sections.append(Section("Best solutions", _folded(pictures)))
    return sections


def _opens_with_data(record: dict[str, Any], shared: SharedRuns | None) -> bool:
    """Say whether the data's findings come before the solvers'.

    They do if there is no race between solvers, or if the first instance asks for an analysis.
    """
    designed = [each for each in record.get("analyses", ()) if each["method"] != "grid"]
    first = record["cases"][0]["instance"]
    asked = (each["instance"] for each in (*designed, *record.get("break_evens", ())))
    return not shared or any(name == first or name.startswith(f"{first} ") for name in asked)


def _sections(frame: pd.DataFrame, record: dict[str, Any], store: Store) -> list[Section]:
    """The page's sections in order, less those with nothing to show."""
    report, _ = declarations(record)
    ordinary, data = without_samples(frame), data_report(record)
    shared = SharedRuns.of(ordinary)
    declared = Section("Results", _declared(frame, record, store))
    sections = _on_solvers(ordinary, record, store, shared) if len(ordinary) else []
    if report.ledger:  # a paper's runs answer its own questions, and are no race
        sentences = [Sentence(declared.parts[0].note)]
    else:
        sentences = findings(ordinary if shared else frame, record, shared) + early_stops(frame)
    sentences += map(tunings.sentence, record.get("tunings", []))
    if _opens_with_data(record, shared) and not report.ledger:
        sentences, sections = data.findings + sentences, [declared, *data.sections, *sections]
    else:
        sentences, sections = sentences + data.findings, [declared, *sections, *data.sections]
    sections = _with_findings_first([*sentences, failures(frame)], sections, lead=not report.ledger)
    if not report.ledger and (fleets := fleet_sizes(ordinary, record)):
        sections = [fleets, replace(sections[0], title="The runs"), *sections[1:]]
    colour_numbers = numbers_of(frame)
    return [
        replace(section, parts=[coloured(part, colour_numbers) for part in section.parts])
        for section in sections
        if section.parts or section.text
    ]


def _with_findings_first(
    sentences: list[Sentence], sections: list[Section], lead: bool
) -> list[Section]:
    """The findings come first, and the one figure that shows them is moved up to join them."""
    figures = [part for section in sections for part in section.parts if isinstance(part, Figure)]
    drawn = [figure for figure in figures if lead and not figure.folded]
    names = [sentence.figure for sentence in sentences if sentence.figure]
    names.sort(key=lambda name: not name.startswith("gap-against-size"))
    candidates = (
        figure
        for name in (*names, *LEAD_FIGURE_PREFIXES)
        for figure in drawn
        if figure.name.startswith(name)
    )
    first = next(candidates, None)
    opening = Section(
        "Findings", [first] if first else [], [sentence.text for sentence in sentences]
    )
    return [opening, *(replace(s, parts=[p for p in s.parts if p is not first]) for s in sections)]


def _folded(figures: Sequence[Table | Figure]) -> list[Table | Figure]:
    """Past the first few, a figure is in the page and has its CSV, but is not drawn to files."""
    return [
        replace(figure, folded=True)
        if index >= MOST_UNFOLDED and isinstance(figure, Figure)
        else figure
        for index, figure in enumerate(figures)
    ]


def write_outputs(store: Store, folder: Path) -> tuple[pd.DataFrame, Path, list[str]]:
    """Write runs.csv, the tables, figures and page. Gives the runs, the page and its findings."""
    if (record := store.get("grid")) is None:
        raise InputError(f"{folder} holds no experiment yet")
    frame = frame_of(record, store.results())
    runs = public(frame)
    cells = runs.astype(object).where(runs.notna(), None).to_numpy().tolist()
    write_csv(folder / "runs.csv", [runs.columns, *cells])
    sections = _sections(frame, record, store) if len(frame) else []
    written, images = _write_parts([part for section in sections for part in section.parts], folder)
    written += _write_data_tables(frame, store, folder)
    if record.get("tunings"):
        write_atomically(folder / "tuned.yaml", tunings.as_yaml(record["tunings"]).encode())
        written.append("tuned.yaml")
    _clear_stale(folder, set(store.get("outputs") or []) - set(written))
    store.put("outputs", written)
    write_atomically(folder / "report.html", report_page(frame, record, sections, images))
    return runs, folder / "report.html", sections[0].text if sections else []


def _write_parts(parts: list[Table | Figure], folder: Path) -> tuple[list[str], dict[int, bytes]]:
    """Gives the names of the files written, and each figure's SVG by the figure's id."""
    written: list[str] = []
    images, taken = {}, set[str]()
    for part in parts:
        if isinstance(part, Table):
            stem, rows, files = "tables/", part.rows, {"tex": latex(part).encode()}
        else:
            stem, rows = "figures/", data_of(part.picture)
            files = {} if part.folded else _drawn(part)
            images[id(part)] = files.get("svg", b"")
        stem += file_name(part.name)
        while stem.lower() in taken:
            stem += "-"
        taken.add(stem.lower())
        (folder / stem).parent.mkdir(exist_ok=True)
        write_csv(folder / f"{stem}.csv", rows)
        for suffix, content in files.items():
            (folder / f"{stem}.{suffix}").write_bytes(content)
        written += [f"{stem}.{suffix}" for suffix in ("csv", *files)]
    return written, images


def _write_data_tables(frame: pd.DataFrame, store: Store, folder: Path) -> list[str]:
    """Write the variables of each pictured solution as tidy tables. Return the files' names."""
    written: dict[str, str] = {}
    for run in pictured(frame).to_dict("records"):
        for name, rows in details.data_tables(run, store).items():
            stem = f"tables/{file_name(name)}"
            while stem.lower() in written:  # the variables x and X
                stem += "-"
            written[stem.lower()] = f"{stem}.csv"
            (folder / "tables").mkdir(exist_ok=True)
            write_csv(folder / f"{stem}.csv", rows)
    return list(written.values())


def _drawn(figure: Figure) -> dict[str, bytes]:
    """Its file in each format. matplotlib is loaded only for a report that has a figure."""
    from wasteopt.reports.drawing import draw

    return draw(figure.picture, FORMATS)


def _clear_stale(folder: Path, stale: set[str]) -> None:
    """Only what an earlier report wrote is cleared away; the user's own files stay."""
    for path in (*folder.glob("tables/*"), *folder.glob("figures/*"), folder / "tuned.yaml"):
        if path.relative_to(folder).as_posix() in stale:
            path.unlink(missing_ok=True)
