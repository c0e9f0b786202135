"""Read what an experiment declares for its report, and check that before any run."""

from typing import Any

from wasteopt.instances.errors import reject, unknown, warn
from wasteopt.reports.study.frame import DERIVED, FIRST, varied_columns
from wasteopt.reports.study.selections import matches
from wasteopt.reports.study.spec import Published, ReportSpec


def declarations(record: dict[str, Any]) -> tuple[ReportSpec, dict[str, Published]]:
    """The experiment's `report` and `published`, as its record holds them."""
    spec = record["spec"]
    published = {name: Published.model_validate(own) for name, own in spec["published"].items()}
    return ReportSpec.model_validate(spec["report"]), published


def require_valid(record: dict[str, Any]) -> None:
    """Whatever groups or selects runs can be checked before any run. Metrics cannot."""
    report, published = declarations(record)
    fields, params = varied_columns(record)
    known = [*FIRST, *DERIVED, *fields.values(), *params.values()]
    wheres = [
        getattr(part, "where", [])
        for part in (
            *report.tables,
            *report.details,
            *report.paired,
            *report.figures,
            *report.claims,
        )
    ]
    wheres += [value.where for table in report.tables for value in table.values.values()]
    wheres += [claim.lower + claim.than for claim in report.claims]
    terms = [pair for where in wheres for terms in where for pair in terms.items()]
    used = [name for name, _ in terms]
    used += [
        name for part in (*report.tables, *report.paired) for name in getattr(part, "rows", [])
    ]
    used += [name for f in report.figures for name in (f.x, f.y, *f.by) if name]
    for name, own in (*fields.items(), *params.items()):
        if name in used and name in (*FIRST, *DERIVED) and own not in used:
            warn(f"report: {name!r} is a built-in column; the one that is varied is {own!r}")
    faults = [f"report: {unknown('column', name, known)}" for name in used if name not in known]
    faults += [
        f"report: {name}: a range is written {{from: 1, to: 9}}"
        for name, wanted in terms
        if isinstance(wanted, dict)
        and any(
            k not in ("from", "to") or not isinstance(v, int | float) for k, v in wanted.items()
        )
    ]
    labels = {run[3] for run in record["runs"]}
    names = {"label": labels, "solver": {run[2] for run in record["runs"]}}
    names["instance"] = {case["instance"] for case in record["cases"]}
    for name, wanted in terms if not record["quick"] else ():
        if name in names and not any(matches(own, wanted) for own in names[name]):
            warn(f"report: where: {unknown(name, wanted, sorted(names[name]))}")
    baselines = [p.baseline for p in report.paired if p.baseline not in labels]
    faults += [f"report: {unknown('baseline', name, labels)}" for name in baselines]
    tables = {table.name: [*table.rows, *table.values] for table in report.tables}
    for name, printed in published.items():
        if name not in tables:
            faults.append(f"published: {unknown('table', name, tables)}")
            continue
        strange = {key for row in printed.values for key in row} - set(tables[name])
        faults += [f"published: {name}: {unknown('column', k, tables[name])}" for k in strange]
    reject(dict.fromkeys(faults))
