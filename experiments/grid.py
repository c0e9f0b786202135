"""Expand an experiment file into runs, validating all of it before any run starts."""

import glob
import json
import pickle
import shlex
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from wasteopt import __version__
from wasteopt.experiments.bundled import bundled_experiments
from wasteopt.experiments.cases import Case, load_cases
from wasteopt.experiments.points import points_of, shown
from wasteopt.experiments.spec import Experiment, InstanceEntry, SolverEntry
from wasteopt.instances import limits
from wasteopt.instances.errors import InputError, reject, unknown
from wasteopt.instances.files.schema import validate
from wasteopt.instances.files.yamlfile import read_mapping
from wasteopt.instances.problem import fingerprint
from wasteopt.solving import methods
from wasteopt.solving.loading import locate
from wasteopt.solving.methods import Method
from wasteopt.solving.reads import hash_of

Q = TypeVar("Q", Experiment, InstanceEntry, SolverEntry)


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


@dataclass(frozen=True)
class Plan:
    """An experiment, validated and expanded into its runs."""

    name: str
    spec: Experiment
    text: str
    quick: bool
    cases: list[Case]
    runs: list[Run]
    command: str
    """What repeats it."""


def _quick(part: Q, place: str) -> Q:
    """The same part, with the keys of its `quick` in place of its own."""
    fields = type(part).model_fields
    own = {fields[key].alias or key: getattr(part, key) for key in part.model_fields_set}
    return validate(type(part), own | part.quick, f"{place}: quick")


def _seeds(given: int | list[int]) -> list[int]:
    """1 to n for a count, or a list without its repeats."""
    if isinstance(given, int):
        limits.within(given, limits.RUNS, "seeds")
    elif not given:
        raise InputError("seeds: the list is empty")
    return list(range(1, given + 1) if isinstance(given, int) else dict.fromkeys(given))


def make_plan(source: str | Path | Mapping[str, Any], quick: bool = False) -> Plan:
    """Read an experiment, load its instances, and list its runs."""
    if isinstance(source, Mapping):
        path, content = Path("experiment"), dict(source)
        text = json.dumps(shown(content), indent=1, ensure_ascii=False)
        command = f"wasteopt.run(experiment{', quick=True' * quick})"
    elif isinstance(source, str | Path):
        path = locate(source, Path(), bundled_experiments(), "experiment")
        content, text = read_mapping(path)
        named = path.name if Path(source).is_absolute() else str(source)
        command = shlex.join(["wasteopt", "run", named, *["--quick"] * quick])
    else:
        raise InputError("an experiment is a path, a bundled name, or a mapping of its keys")
    if "problem" in content:
        raise InputError(f"{path.name} is an instance, which `wasteopt solve` takes")
    spec = validate(Experiment, content, path.name)
    small = _quick(spec, path.name)  # checked even when it is not used
    instances = [_quick(entry, path.name) for entry in small.instances]
    solvers = [_quick(entry, path.name) for entry in small.solvers]
    try:
        if quick:
            seeds = small.seeds if spec.quick else _seeds(spec.seeds)[:2]
            spec = small.model_copy(
                update={"instances": instances, "solvers": solvers, "seeds": seeds}
            )
        cases, runs = _expand(spec, path.parent)
    except InputError as error:
        raise error.within(path.name) from None
    return Plan(spec.name or path.stem, spec, text, quick, cases, runs, command)


def _labels(solvers: list[SolverEntry]) -> list[str]:
    """Entries of one solver that have no label are told apart by their fixed settings."""
    names = [str(shown(entry.name)) for entry in solvers]
    unlabelled = Counter((n, tuple(s.only)) for n, s in zip(names, solvers) if not s.label)
    labels = []
    for name, entry in zip(names, solvers):
        own = entry.params | ({"time_limit": entry.time_limit} if entry.time_limit else {})
        settings = [f"{key}={shown(value)}" for key, value in own.items()]
        has_twin = unlabelled[name, tuple(entry.only)] > 1
        labels.append(entry.label or " ".join([name, *settings * has_twin]))
    return labels


def _expand(spec: Experiment, folder: Path) -> tuple[list[Case], list[Run]]:
    """The cases, and the runs of each solver on them. All faults are raised together."""
    for entry in spec.solvers:  # these are quick to check, and loading may be slow
        _seeds(spec.seeds if entry.seeds is None else entry.seeds)
        points_of(entry, entry.params)
    size = sum(len(points_of(entry, entry.with_)) for entry in spec.instances)
    limits.within(size, limits.CASES, "instances, with their grids,")
    faults: list[str] = []
    cases = load_cases(spec, folder, faults)
    runs: dict[tuple[Any, ...], Run] = {}
    for entry, label in zip(spec.solvers, _labels(spec.solvers)):
        chosen = [c for c in cases if any(fnmatchcase(c.name, p) for p in entry.only or "*")]
        if not chosen and not faults:
            names = {case.name for case in cases}
            faults.append(f"{label}: only: {unknown('instance', entry.only[0], names)}")
        settings = _Settings(spec, entry, label, folder)
        for case in chosen:
            try:
                for run in settings.runs_on(case, len(runs)):
                    runs.setdefault((run.key, case.name, str(case.varied), label), run)
            except limits.TooLargeError:
                raise
            except InputError as error:
                faults += error.args
    reject(dict.fromkeys(faults))
    return cases, list(runs.values())


class _Settings:
    """A solver's entry at each point of its grid. Its parameters are validated once a problem."""

    def __init__(self, spec: Experiment, entry: SolverEntry, label: str, folder: Path) -> None:
        self.entry, self.label, self.folder = entry, label, folder
        self.points = points_of(entry, entry.params)
        self.seeds = _seeds(spec.seeds if entry.seeds is None else entry.seeds)
        self.time_limit = entry.time_limit or spec.time_limit
        self._methods: dict[str, list[Method]] = {}

    def runs_on(self, case: Case, count: int) -> Iterator[Run]:
        """Its runs on one case, after the `count` runs that there are already."""
        chosen = self._for_problem(case.instance.problem)
        try:
            methods.rehearse(chosen[0], case.instance.data)
        except InputError as error:
            raise InputError(*(f"{case.name}: {fault}" for fault in error.args)) from None
        seeds = self.seeds if chosen[0].seeded else [1]
        limits.within(count + len(seeds) * len(chosen), limits.RUNS, "runs")
        for method, point in zip(chosen, self.points):
            solver = [method.plugin or method.name, method.params, self._declared_files]
            stem = fingerprint([case.digest, solver, self.time_limit, __version__])
            varied = shown(point)
            for seed in seeds:
                key = fingerprint([stem, seed])
                yield Run(key, case, method, self.label, varied, seed, self.time_limit)

    def _for_problem(self, problem: str) -> list[Method]:
        if problem not in self._methods:
            settings = [self.entry.params | point for point in self.points]
            chosen = [methods.choose(problem, self.entry.name, s, self.folder) for s in settings]
            pickle.dumps(chosen[0])  # a function that cannot reach a worker is refused now
            self._methods[problem] = chosen
        return self._methods[problem]

    @cached_property
    def _declared_files(self) -> list[str]:
        """A hash of each of the entry's `files`."""
        hashes = []
        for pattern in self.entry.files:
            found = sorted(glob.glob(pattern, root_dir=self.folder, recursive=True))  # noqa: PTH207
            if not found:
                raise InputError(f"{self.label}: files: no file matches {pattern!r}")
            hashes += [hash_of(self.folder / name) for name in found]
        return hashes
