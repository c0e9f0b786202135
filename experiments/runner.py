"""Run an experiment: tune, do what its store lacks, and then write its outputs."""

from pathlib import Path
from typing import Any

from wasteopt.core.errors import warn
from wasteopt.core.machine import cores
from wasteopt.experiments.dispatch import dispatcher
from wasteopt.experiments.grid import Plan
from wasteopt.experiments.locks import exclusive
from wasteopt.experiments.performing import Performer, Progress, to_do
from wasteopt.experiments.record import record_of
from wasteopt.experiments.sensitivity.analysis import analyses_of
from wasteopt.experiments.sensitivity.running import stored_break_even
from wasteopt.experiments.sensitivity.sweep import SCAN_STEPS
from wasteopt.experiments.settings import Run
from wasteopt.experiments.store import FILE, Store, open_store
from wasteopt.experiments.study import Study
from wasteopt.instances.files.writing import file_name
from wasteopt.reports.pictures import view_of
from wasteopt.reports.study.build import write_outputs
from wasteopt.reports.study.declared.declarations import require_valid
from wasteopt.reports.study.runs.frame import frame_of, pictured
from wasteopt.reports.study.runs.selections import shown_runs


def folder_for(plan: Plan, out: str | Path | None) -> Path:
    return Path("results") / file_name(plan.name) if out is None else Path(out)


def missing_runs(plan: Plan, folder: Path) -> dict[str, Run]:
    """Also checks the report's declarations, so that a dry run finds every fault."""
    require_valid(record_of(plan))
    if not (folder / FILE).is_file():
        return {run.key: run for run in plan.runs}
    with open_store(folder) as store:
        return to_do(plan.runs, store)


def tuning_runs(plan: Plan) -> int:
    """How many runs the trials take, with those of the defaults."""
    return sum((training.trials + 1) * len(training.trial_runs({})) for training in plan.trainings)


def run_plan(
    plan: Plan,
    folder: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = lambda done, total, best: None,
) -> Study:
    """Do the runs that the folder's store lacks, and write the outputs."""
    require_valid(record_of(plan))
    folder.mkdir(parents=True, exist_ok=True)
    busy = f"another `wasteopt run` is working in {folder}; wait for it, or use another --out"
    total = len(plan.runs) + tuning_runs(plan)
    workers = 1 if scheduler else _workers_for(plan, jobs, total)
    with exclusive(folder / ".lock", busy), open_store(folder, create=True) as store:
        with dispatcher(workers, scheduler) as dispatch:
            performer = Performer(store, dispatch, bool(scheduler), progress, total)
            plan, tunings = _tuned(plan, performer)
            store.put("grid", record := record_of(plan) | {"tunings": tunings})
            performer.complete(plan.runs)
            store.put("grid", record := record | _analysed(plan, performer))
        _store_views(plan, record, store)
        runs, report, findings = write_outputs(store, folder)
        return Study(runs, report, performer.performed, findings)


def _workers_for(plan: Plan, jobs: int | None, runs: int) -> int:
    """Return how many runs to perform at a time. Warn if their threads pass the cores."""
    threads, available = max((run.method.cores for run in plan.runs), default=1), cores()
    useful = runs + SCAN_STEPS * len(plan.studied.searches)
    jobs = jobs or max(1, available // threads)
    if threads > 1 and jobs * threads > available:
        warn(
            f"jobs times threads is {jobs} × {threads}, which is more than the {available} cores, "
            "so the runs will slow one another"
        )
    return min(jobs, useful)


def _tuned(plan: Plan, performer: Performer) -> tuple[Plan, list[dict[str, Any]]]:
    """The plan with the values that tuning chooses, and a record of each tuning."""
    records = []
    for training in plan.trainings:
        from wasteopt.experiments.tuning import tune

        values, record = tune(training, performer.results)
        plan = plan.tuned(training, values)
        records.append(record)
    return plan, records


def _analysed(plan: Plan, performer: Performer) -> dict[str, Any]:
    """Return, for the record, the analyses of the finished designs and the break-even values."""
    analyses = analyses_of(plan.studied.designs, plan.runs, performer.store)
    found = (stored_break_even(search, plan.solvers, performer) for search in plan.studied.searches)
    return {
        "analyses": [analysis.model_dump(mode="json") for analysis in analyses],
        "break_evens": [search.model_dump(mode="json") for search in found],
    }


def _store_views(plan: Plan, record: dict[str, Any], store: Store) -> None:
    """The pictures and tables of single solutions, which only the instances can give."""
    frame, report = frame_of(record, store.results()), plan.spec.report
    best = list(pictured(frame)["run"]) if "pictures" in report.automatic else []
    wanted: list[tuple[str, str | None]] = [(key, None) for key in best]
    wanted += [
        (run["run"], detail.picture)
        for detail in report.details
        for run in shown_runs(frame, detail)
    ]
    cases = {run.key: run.case for run in plan.runs}
    for key, extra in wanted:
        if extra or store.get(f"pictures {key}") is None:
            view = view_of(cases[key].to_solve(), store.whole(key)["solution"])
            store.put(f"tables {key}", view.tables | view.data_tables)
            store.put(f"data tables {key}", list(view.data_tables))
            store.put(f"pictures {key}", [picture.model_dump() for picture in view.pictures])
            if extra in view.extras:
                store.put(f"{extra} {key}", [view.extras[extra]().model_dump()])
