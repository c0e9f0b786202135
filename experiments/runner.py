"""Run an experiment: do what its store lacks, and then write its outputs."""

import os
import pickle
import platform
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from wasteopt import __version__
from wasteopt.experiments import dispatch
from wasteopt.experiments.grid import Plan, Run
from wasteopt.experiments.locks import exclusive
from wasteopt.experiments.store import FILE, Store, open_store
from wasteopt.experiments.study import Study
from wasteopt.instances.files.writing import file_name
from wasteopt.reports.pictures import view_of
from wasteopt.reports.study.build import write_outputs
from wasteopt.reports.study.declarations import require_valid
from wasteopt.reports.study.frame import frame_of, pictured
from wasteopt.reports.study.selections import shown_runs
from wasteopt.solving.reads import hash_of
from wasteopt.solving.worker import Job

LIBRARIES = ("pyomo", "highspy", "deap", "numpy", "scipy", "numba", "pandas", "moocore")
Progress = Callable[[int, int], None]
"""Told how many runs are finished, and how many there are."""


def folder_for(plan: Plan, out: str | Path | None) -> Path:
    return Path("results") / file_name(plan.name) if out is None else Path(out)


def missing_runs(plan: Plan, folder: Path) -> dict[str, Run]:
    """Also checks the report's declarations, so that a dry run finds every fault."""
    require_valid(_record(plan))
    if not (folder / FILE).is_file():
        return {run.key: run for run in plan.runs}
    with open_store(folder) as store:
        return _to_do(plan, store)


def _to_do(plan: Plan, store: Store) -> dict[str, Run]:
    """The runs that are missing or failed, or whose solver read a file that has since changed."""
    finished = store.finished()

    def is_current(run: Run) -> bool:
        reads = finished[run.key].items()
        return all(hash_of(run.method.folder / name) == then for name, then in reads)

    return {run.key: run for run in plan.runs if run.key not in finished or not is_current(run)}


def _with_local_reads(result: dict[str, Any], run: Run) -> dict[str, Any]:
    """A cluster's worker may have read files that this machine lacks, and so cannot watch."""
    reads = result.get("reads", {}).items()
    here = {name: then for name, then in reads if not then or (run.method.folder / name).exists()}
    return result | {"reads": here}


def run_plan(
    plan: Plan,
    folder: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = lambda done, total: None,
) -> Study:
    """Do the runs that the folder's store lacks, and write the outputs."""
    require_valid(record := _record(plan))
    folder.mkdir(parents=True, exist_ok=True)
    busy = f"another `wasteopt run` is working in {folder}; wait for it, or use another --out"
    with exclusive(folder / ".lock", busy), open_store(folder, create=True) as store:
        store.put("grid", record)
        todo, total = _to_do(plan, store), len({run.key for run in plan.runs})
        progress(total - len(todo), total)
        if scheduler and todo:
            results = dispatch.on_cluster(_jobs(plan, todo), scheduler)
        else:
            results = dispatch.locally(_jobs(plan, todo), min(jobs or _cores(), len(todo)))
        with closing(results):
            for done, (key, result) in enumerate(results, total - len(todo) + 1):
                store.add(key, _with_local_reads(result, todo[key]) if scheduler else result)
                progress(done, total)
        _store_views(plan, record, store)
        runs, report, findings = write_outputs(store, folder)
        return Study(runs, report, len(todo), findings)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _jobs(plan: Plan, todo: dict[str, Run]) -> Iterator[tuple[str, Job]]:
    """Instance by instance, so that each is pickled once, and peers run close together in time."""
    order = {case.digest: number for number, case in enumerate(plan.cases)}
    digest, pickled = "", b""
    for run in sorted(todo.values(), key=lambda run: order[run.case.digest]):
        if run.case.digest != digest:
            digest, pickled = run.case.digest, pickle.dumps(run.case.instance)
        yield run.key, Job(digest, pickled, run.method, run.seed, run.time_limit)


def _record(plan: Plan) -> dict[str, Any]:
    """All that a report needs besides the results, so that it can be rebuilt without the files."""
    number = {id(case): at for at, case in enumerate(plan.cases)}
    cases = [
        {
            "instance": case.name,
            "problem": case.instance.problem,
            "varied": case.varied,
            "goals": case.instance.data.goals,
            "reference": case.reference,
            "note": case.instance.note,
            "unit": case.instance.unit,
            "size": case.size,
        }
        for case in plan.cases
    ]
    provenance = {
        "started": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
        "machine": f"{platform.system()} {platform.machine()}, {_cores()} cores",
        "Python": platform.python_version(),
        "wasteopt": __version__,
    }
    return {
        "name": plan.name,
        "text": plan.text,
        "quick": plan.quick,
        "command": plan.command,
        "spec": plan.spec.model_dump(mode="json", include={"description", "report", "published"}),
        "provenance": provenance | {name: version(name) for name in LIBRARIES},
        "cases": cases,
        "time_limits": [run.time_limit for run in plan.runs],
        "unseeded": [run.key for run in plan.runs if not run.method.seeded],
        "runs": [
            (run.key, number[id(run.case)], run.method.name, run.label, run.varied, run.seed)
            for run in plan.runs
        ],
    }


def _store_views(plan: Plan, record: dict[str, Any], store: Store) -> None:
    """The pictures and tables of single solutions, which only the instances can give."""
    frame, report = frame_of(record, store.results()), plan.spec.report
    best = pictured(frame)["run"] if "pictures" in report.automatic else []
    wanted: list[tuple[str, str | None]] = [(key, None) for key in best]
    wanted += [
        (run["run"], own.picture) for own in report.details for run in shown_runs(frame, own)
    ]
    instances = {run.key: run.case.instance for run in plan.runs}
    for key, extra in wanted:
        if extra or store.get(f"pictures {key}") is None:
            view = view_of(instances[key], store.whole(key)["solution"])
            store.put(f"tables {key}", view.tables)
            store.put(f"pictures {key}", [picture.model_dump() for picture in view.pictures])
            if extra in view.extras:
                store.put(f"{extra} {key}", [view.extras[extra]().model_dump()])
