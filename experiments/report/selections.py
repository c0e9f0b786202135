"""Choose runs by a `where`, sum them up by a `Value`, and check a report's declarations early."""

from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import pandas as pd

from wasteopt.experiments.report.frame import DERIVED, FIRST, cell, varied_columns
from wasteopt.experiments.spec import Experiment, Published, ReportSpec, Value
from wasteopt.instances.errors import reject, unknown, warn


def declarations(record: dict[str, Any]) -> tuple[ReportSpec, dict[str, Published]]:
    spec = Experiment.model_validate(record["spec"] | {"instances": "-", "solvers": "-"})
    return spec.report, spec.published


def matches(value: Any, wanted: Any) -> bool:
    if isinstance(wanted, list):
        return value == cell(wanted) or any(matches(value, one) for one in wanted)
    if isinstance(wanted, dict):
        low, high = wanted.get("from", -np.inf), wanted.get("to", np.inf)
        return isinstance(value, int | float) and bool(low <= value <= high)
    if wanted is None:
        return bool(pd.isna(value))
    return bool(value == wanted) or fnmatchcase(str(value), str(wanted))


def select(frame: pd.DataFrame, where: list[dict[str, Any]]) -> pd.DataFrame:
    chosen = np.full(len(frame), not where)
    for terms in where:
        meets = np.ones(len(frame), dtype=bool)
        for name, wanted in terms.items():
            meets &= np.array(
                [matches(v, wanted) for v in column(frame, name).tolist()], dtype=bool
            )
        chosen |= meets
    return frame[chosen]


def best_run(frame: pd.DataFrame, where: list[dict[str, Any]]) -> pd.DataFrame:
    """One row, or none."""
    return (
        select(frame, where).dropna(subset="objective").sort_values("_loss", kind="stable").head(1)
    )


def column(frame: pd.DataFrame, name: str) -> pd.Series:
    """A metric that no run has yet is empty, not an error."""
    return frame[name] if name in frame else pd.Series(np.nan, frame.index)


def numbers(frame: pd.DataFrame, name: str) -> pd.Series:
    return pd.to_numeric(column(frame, name), errors="coerce").dropna()


def sum_up(runs: pd.DataFrame, value: Value) -> Any:
    runs = select(runs, value.where)
    if value.take == "best":
        ranked = runs.sort_values("_loss", kind="stable")
        found = column(ranked, value.of).iloc[0] if len(runs) else np.nan
    else:
        own = numbers(runs, value.of)
        found = own.agg({"sd": "std"}.get(value.take, value.take)) if len(own) else np.nan
    if isinstance(found, str) or pd.isna(found):
        return found if isinstance(found, str) else None
    return float(
        found * value.scale if value.digits is None else round(found * value.scale, value.digits)
    )


def groups(frame: pd.DataFrame, names: list[str]) -> list[tuple[list[Any], pd.DataFrame]]:
    """In order of first appearance, with each key as it was written."""
    parts = frame.groupby([frame[name].astype(str).fillna("") for name in names], sort=False)
    return [
        ([None if pd.isna(v := part[n].iloc[0]) else v for n in names], part) for _, part in parts
    ]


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
    used += [claim.turns.along for claim in report.claims if claim.turns]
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
