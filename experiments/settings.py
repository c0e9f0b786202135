"""Expand one entry of `solvers` into runs, each with the key that identifies it in the store."""

import glob
import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import Any

from wasteopt import __version__
from wasteopt.core import limits
from wasteopt.core.errors import InputError
from wasteopt.core.problem import fingerprint, kind_of
from wasteopt.experiments.cases import Case
from wasteopt.experiments.points import points_of, recordable
from wasteopt.experiments.spec import Experiment, SolverEntry
from wasteopt.solving import methods
from wasteopt.solving.methods import Method
from wasteopt.solving.reads import hash_of


@dataclass(frozen=True, slots=True)
class Run:
    """One solver, with one setting and one seed, on one case. `key` names it in the store."""

    key: str
    case: Case
    method: Method
    label: str
    varied: dict[str, Any]
    seed: int
    time_limit: float | None


def seeds_of(given: int | list[int]) -> list[int]:
    """Return the seeds 1 to n for a count, or a list of seeds without its repeats."""
    if isinstance(given, int):
        limits.within(given, limits.RUNS, "seeds")
    elif not given:
        raise InputError("seeds: the list is empty")
    return list(range(1, given + 1) if isinstance(given, int) else dict.fromkeys(given))


class Settings:
    """An entry of `solvers`, with its grid's points, its seeds and its time limit resolved."""

    def __init__(self, spec: Experiment, entry: SolverEntry, label: str, folder: Path) -> None:
        self.spec, self.entry, self.label, self.folder = spec, entry, label, folder
        self.points = points_of(entry, entry.params)
        self.seeds = seeds_of(spec.seeds if entry.seeds is None else entry.seeds)
        self.time_limit = entry.time_limit or spec.time_limit
        self.threads = entry.threads or spec.threads
        self._methods: dict[str, list[Method]] = {}

    def with_values(self, values: dict[str, Any], seeds: list[int] | None = None) -> "Settings":
        """Return the same entry with these parameters fixed too, and perhaps with other seeds."""
        changes = {"params": self.entry.params | values, "seeds": seeds or self.seeds}
        return Settings(self.spec, self.entry.model_copy(update=changes), self.label, self.folder)

    def runs_on(self, case: Case, count: int = 0) -> Iterator[Run]:
        """Yield the runs on one case. `count` is the number of runs so far, which is limited."""
        chosen = self._for_problem(kind_of(case.instance))
        if not case.changes:  # a sample is validated through its base case
            self._validate(chosen, case)
        seeds = self.seeds if chosen[0].seeded else [1]
        limits.within(count + len(seeds) * len(chosen), limits.RUNS, "runs")
        for method, point in zip(chosen, self.points):
            solver = [method.plugin or method.name, method.params, self._declared_files]
            solver += [{"threads": method.cores}] if method.cores > 1 else []
            stem = fingerprint([case.digest, solver, self.time_limit, __version__])
            varied = recordable(point)
            for seed in seeds:
                key = fingerprint([stem, seed])
                yield Run(key, case, method, self.label, varied, seed, self.time_limit)

    def is_given(self, case: Case) -> bool:
        """Say whether the entry's `only` lets it run on a case."""
        return any(fnmatchcase(case.name, pattern) for pattern in self.entry.only or "*")

    def _validate(self, chosen: list[Method], case: Case) -> None:
        """Raise the faults that a run on the case would meet, and warn of what it would ignore."""
        try:
            methods.validate_run(chosen[0], case.instance.data)
        except InputError as error:
            raise InputError(*(f"{case.name}: {fault}" for fault in error.args)) from None
        for method in chosen:
            methods.warn_of_ignored(method, case.instance.data)

    def _for_problem(self, problem: str) -> list[Method]:
        """Return the validated solver at each point of the grid. It is cached for each problem."""
        if problem not in self._methods:
            settings = [self.entry.params | point for point in self.points]
            chosen = [
                methods.choose(problem, self.entry.name, params, self.folder, self.threads)
                for params in settings
            ]
            pickle.dumps(chosen[0])  # a function that cannot reach a worker is refused now
            self._methods[problem] = chosen
        return self._methods[problem]

    @cached_property
    def _declared_files(self) -> list[str]:
        """Return a hash of each of the entry's `files`."""
        hashes = []
        for pattern in self.entry.files:
            found = sorted(glob.glob(pattern, root_dir=self.folder, recursive=True))  # noqa: PTH207
            if not found:
                raise InputError(f"{self.label}: files: no file matches {pattern!r}")
            hashes += [hash_of(self.folder / name) for name in found]
        return hashes
