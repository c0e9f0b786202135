"""Perform the runs that a store lacks, through `dispatch`, and store each result as it arrives."""

import pickle
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from typing import Any

from wasteopt.core.errors import InputError
from wasteopt.experiments.dispatch import Jobs, Results
from wasteopt.experiments.settings import Run
from wasteopt.experiments.store import Store
from wasteopt.reports.parts import shown
from wasteopt.solving import methods
from wasteopt.solving.reads import hash_of
from wasteopt.solving.worker import Job

Progress = Callable[[int, int, str], None]
"""A callback that takes the runs finished, the runs in all, and a line about the best so far."""


def to_do(runs: Iterable[Run], store: Store) -> dict[str, Run]:
    """Return, by key, the runs that are missing or failed, or read a file that has changed."""
    finished = store.finished()

    def is_current(run: Run) -> bool:
        reads = finished[run.key].items()
        return all(hash_of(run.method.folder / name) == digest for name, digest in reads)

    return {run.key: run for run in runs if run.key not in finished or not is_current(run)}


def _with_local_reads(result: dict[str, Any], run: Run) -> dict[str, Any]:
    """Drop from a result's `reads` the files that a cluster's worker read but this machine lacks.

    They cannot be watched for changes from here, and would make the run look out of date for ever.
    """
    reads = result.get("reads", {}).items()
    here = {
        name: digest for name, digest in reads if not digest or (run.method.folder / name).exists()
    }
    return result | {"reads": here}


class Performer:
    """Performs batches of runs, and reports progress over all of them.

    `done` counts finished runs towards `total`. `performed` counts those that were not already
    stored.
    """

    def __init__(
        self,
        store: Store,
        dispatch: Callable[[Jobs], Results],
        remote: bool,
        progress: Progress,
        total: int,
    ) -> None:
        self.store, self.dispatch, self.remote, self.progress = store, dispatch, remote, progress
        self.total, self.done, self.performed = total, 0, 0
        self._best: dict[str, tuple[float, str]] = {}

    def complete(self, runs: list[Run]) -> None:
        """Perform and store whichever of these runs the store lacks."""
        todo = to_do(runs, self.store)
        self.done += len(runs) - len(todo)
        self.progress(self.done, self.total, "")
        if not todo:
            return
        digests = dict.fromkeys(run.case.digest for run in runs)
        order = {digest: number for number, digest in enumerate(digests)}
        with closing(self.dispatch(self._jobs(list(todo.values()), order))) as results:
            for key, result in results:
                self._finish(todo[key], result)

    def _jobs(self, runs: list[Run], order: dict[str, int]) -> Iterator[tuple[str, Job]]:
        """Yield each run's key and job, grouped by instance.

        So each instance is pickled once, and the solvers that are compared on it run close together
        in time. A sample that turns out not to be a valid instance fails here.
        """
        digest, pickled = "", b""
        for run in sorted(runs, key=lambda run: order[run.case.digest]):
            try:
                if run.case.digest != digest:
                    digest, pickled = run.case.digest, pickle.dumps(run.case.to_solve())
            except InputError as error:
                self._finish(run, methods.failure(run.method, run.seed, str(error)).to_dict())
            else:
                yield run.key, Job(digest, pickled, run.method, run.seed, run.time_limit)

    def _finish(self, run: Run, result: dict[str, Any]) -> None:
        self.store.add(run.key, _with_local_reads(result, run) if self.remote else result)
        self.done, self.performed = self.done + 1, self.performed + 1
        self.progress(self.done, self.total, self._best_so_far(run, result))

    def results(self, runs: list[Run]) -> list[dict[str, Any]]:
        """Complete these runs, and return their results in order."""
        self.complete(runs)
        return [self.store.whole(run.key) for run in runs]

    def _best_so_far(self, run: Run, result: dict[str, Any]) -> str:
        """Note a result, and describe the best on its instance among the runs performed now."""
        case, objective = run.case, result["objective"]
        if objective is not None:
            description = f"best on {case.name}: {shown(objective)} by {run.label}"
            candidate = case.instance.data.objectives[0].sign * objective, description
            self._best[case.digest] = min(
                self._best.get(case.digest, candidate), candidate, key=lambda b: b[0]
            )
        return self._best.get(case.digest, (0, ""))[1]
