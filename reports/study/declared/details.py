"""Single solutions in a report, from the tables and pictures that the store keeps of them."""

from typing import Any, Protocol

import pandas as pd

from wasteopt.reports.parts import Figure, Table
from wasteopt.reports.shapes import PICTURES, Curves, Picture, Rows, stems_of
from wasteopt.reports.study.declared.spec import DetailSpec
from wasteopt.reports.study.runs.selections import shown_runs


class Store(Protocol):
    """What a report needs of an experiment's record: its results, and documents by name."""

    def results(self) -> dict[str, dict[str, Any]]: ...

    def get(self, name: str) -> Any: ...

    def put(self, name: str, content: Any) -> None: ...


def _caption(run: Any, note: str = "") -> str:
    return f"{note} {run['_case']}: {run['_setting']}, seed {run['seed']}. {run['note']}".strip()


def _stored(store: Store, run: Any, document: str = "pictures") -> list[Picture]:
    return PICTURES.validate_python(store.get(f"{document} {run['run']}") or [])


def pictures(run: Any, store: Store, note: str = "") -> list[Table | Figure]:
    """All the pictures of one run's solution."""
    name, caption = f"{run['instance']}-{run['label']}", _caption(run, note)
    stored = _stored(store, run)
    return [Figure(f"{stem}-{name}", each, caption) for each, stem in zip(stored, stems_of(stored))]


def assessment(run: Any, store: Store) -> list[Table]:
    """Return the table that assesses one run's solution, if it is of a two-stage programme."""
    rows = (store.get(f"tables {run['run']}") or {}).get("assessment")
    name, title = (
        f"assessment-{run['instance']}-{run['label']}",
        f"{run['_case']}, by {run['_setting']}",
    )
    return [Table(name, title, rows, _caption(run))] if rows else []


def data_tables(run: Any, store: Store) -> dict[str, Rows]:
    """Return the tidy tables of one run's variables, by the names of their files."""
    names = store.get(f"data tables {run['run']}") or []
    tables = store.get(f"tables {run['run']}") if names else {}
    return {f"{name}-{run['instance']}-{run['label']}": tables[name] for name in names}


def detail(frame: pd.DataFrame, spec: DetailSpec, store: Store) -> list[Table | Figure]:
    """What a declaration asks for, of the best run that it selects."""
    if not (runs := shown_runs(frame, spec)):
        return []
    run, title = runs[0], spec.title or spec.name
    if spec.line:
        return _overlaid(runs, spec, store)
    if spec.picture:
        chosen: list[Picture] = [
            picture for picture in _stored(store, run) if picture.kind == spec.picture
        ]
        chosen = chosen or _stored(store, run, spec.picture)
        titled = (
            picture.model_copy(update={"title": spec.title or picture.title}) for picture in chosen
        )
        return [Figure(spec.name, picture, _caption(run, spec.note)) for picture in titled]
    if spec.table is None:
        return pictures(run, store, f"{spec.title} {spec.note}")
    if not (tables := store.get(f"tables {run['run']}")):
        return []
    rows = tables.get(spec.table) or [[f"no such table; there are: {', '.join(tables)}"]]
    return [Table(spec.name, title, rows, _caption(run, spec.note))]


def _overlaid(runs: list[Any], spec: DetailSpec, store: Store) -> list[Table | Figure]:
    """One line of each run's curves, named by the run's label."""
    series, axes = [], ("", "")
    for run in runs:
        for picture in _stored(store, run):
            for line in picture.series if isinstance(picture, Curves) else ():
                if line.name == spec.line and isinstance(picture, Curves):
                    series.append(line.model_copy(update={"name": run["label"]}))
                    axes = picture.axes[0], f"{line.name}, {picture.axes[1]}"
    curves = Curves(title=spec.title or spec.name, axes=axes, series=series)
    return [Figure(spec.name, curves, f"{spec.note} {runs[0]['note']}".strip())] if series else []
