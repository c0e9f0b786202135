"""Expand an experiment file into runs, validating all of it before any run starts."""

import glob
import math
import os
import re
from dataclasses import dataclass
from decimal import Decimal
from fnmatch import fnmatchcase
from itertools import product
from pathlib import Path, PurePath
from typing import Any, TypeVar

from wasteopt import __version__
from wasteopt.experiments.bundled import bundled_experiments
from wasteopt.experiments.spec import Experiment, InstanceEntry, SolverEntry, Varied
from wasteopt.instances import limits
from wasteopt.instances.errors import InputError, listing, reject, unknown, warn
from wasteopt.instances.files.schema import validate
from wasteopt.instances.files.tables import read_table
from wasteopt.instances.files.yamlfile import read_mapping, scalar
from wasteopt.instances.problem import Instance, fingerprint
from wasteopt.solving import methods
from wasteopt.solving.loading import load, locate
from wasteopt.solving.methods import Method
from wasteopt.solving.plugins import plain

Q = TypeVar("Q", Experiment, InstanceEntry, SolverEntry)


@dataclass(frozen=True)
class Case:
    """An instance at one point of its grid."""

    name: str
    instance: Instance
    digest: str
    varied: dict[str, Any]
    reference: float | None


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


def values_of(key: str, given: Any) -> list[Any]:
    """The values of one key of a grid: a list, a range, or a single value."""
    if not isinstance(given, dict):
        if given == []:
            raise InputError(f"grid: {key} has no values")
        return given if isinstance(given, list) else [given]
    numbers = [given.get("from"), given.get("to"), given.get("step", 1)]
    if set(given) - {"from", "to", "step"} or not all(
        isinstance(n, int | float) and not isinstance(n, bool) and math.isfinite(n) for n in numbers
    ):
        raise InputError(f"grid: {key} must be a list, or {{from: 1, to: 9, step: 2}}")
    first, last, step = (Decimal(str(number)) for number in numbers)  # so that 0.1 + 0.2 is 0.3
    if not step or (last - first) / step < 0:
        raise InputError(f"grid: {key} never gets from {first} to {last} in steps of {step}")
    limits.within(float((last - first) / step), limits.RUNS, f"values of {key}")
    kind = int if isinstance(numbers[0], int) and isinstance(numbers[2], int) else float
    return [kind(first + k * step) for k in range(int((last - first) / step) + 1)]


def points_of(entry: Varied, fixed: dict[str, Any]) -> list[dict[str, Any]]:
    """Each of an entry's cases, crossed with every combination of its grid."""
    reject(f"{key} is both fixed and in the grid" for key in entry.grid if key in fixed)
    axes = [values_of(key, given) for key, given in entry.grid.items()]
    cases = entry.cases or [{}]
    limits.within(math.prod(map(len, axes)) * len(cases), limits.RUNS, "points in a grid")
    return [case | dict(zip(entry.grid, values)) for case in cases for values in product(*axes)]


def _quick(part: Q, place: str) -> Q:
    own = part.model_dump(by_alias=True, exclude_unset=True)
    return validate(type(part), own | part.quick, f"{place}: quick")


def _seeds(given: int | list[int]) -> list[int]:
    """1 to n for a count, or a list without its repeats."""
    if isinstance(given, int):
        limits.within(given, limits.RUNS, "seeds")
    elif not given:
        raise InputError("seeds: the list is empty")
    return list(range(1, given + 1) if isinstance(given, int) else dict.fromkeys(given))


def make_plan(source: str | Path, quick: bool = False) -> Plan:
    """Read an experiment, load its instances, and list its runs."""
    path = locate(source, Path(), bundled_experiments(), "experiment")
    content, text = read_mapping(path)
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
    return Plan(spec.name or path.stem, spec, text, quick, cases, runs)


def _sources(entry: InstanceEntry, folder: Path) -> list[str]:
    """The files that an entry's glob matches, or its one source."""
    source = os.path.expandvars(entry.source)
    if unset := re.search(r"\$\{(\w+)\}", source):
        raise InputError(f"{entry.source}: the environment variable {unset[1]} is not set")
    if not re.search(r"[*?[]", source) or (folder / source).is_file():
        return [source]
    found = sorted(glob.glob(source, root_dir=folder, recursive=True))  # noqa: PTH207
    if not (files := [name for name in found if (folder / name).is_file()]):
        raise InputError(f"no file matches {source!r}")
    return files


def _settings(words: list[str]) -> set[tuple[str, Any]]:
    """`key=value` words, in which 100.0 equals 100."""
    parts = (word.lower().partition("=") for word in words)
    return {(key, scalar(value)) for key, _, value in parts}


def _references(spec: Experiment, folder: Path) -> list[tuple[str, set[tuple[str, Any]], float]]:
    """Each best known value, with its instance's name and overrides."""
    if (source := spec.references) is None:
        return []
    source = os.path.expandvars(source) if isinstance(source, str) else source
    table = read_table(source, "references", folder, ("file", "best_known"), ("with",))
    names = [PurePath(name).stem for name in table.names("file")]
    settings = [_settings(words.split()) for words in table.names("with", "")]
    return list(zip(names, settings, table.numbers("best_known", signed=True).tolist()))


def _cases(spec: Experiment, folder: Path, faults: list[str]) -> list[Case]:
    """Load every instance at every point of its grid. What is wrong goes into `faults`."""
    cases: list[Case] = []
    known, owners = _references(spec, folder), dict[str, Any]()
    for entry in spec.instances:
        sources = _sources(entry, folder)
        points = points_of(entry, entry.with_)
        if entry.reference is not None and len(sources) * len(points) > 1:
            faults.append(f"{entry.source}: one `reference` cannot serve several; use `references`")
        for source, point in product(sources, points):
            overrides = entry.with_ | point
            try:
                instance = load(source, overrides, entry.format, folder)
            except InputError as error:
                faults += error.args
                continue
            settings = [f"{key}={value}" for key, value in overrides.items()]
            values = (v for n, w, v in known if n == instance.name and w == _settings(settings))
            reference = entry.reference if entry.reference is not None else next(values, None)
            # Entries that would share a name are told apart by their overrides, or their paths.
            own, name = (source, entry.with_), entry.label if len(sources) == 1 else None
            longer = " ".join([instance.name, *settings[: len(entry.with_)]])
            names = (name or instance.name, longer, source, f"{longer} ({len(owners) + 1})")
            name = next(name for name in names if owners.setdefault(name, own) == own)
            digest = fingerprint([instance.problem, instance.data])
            cases.append(Case(name, instance, digest, plain(point), reference))
    if known and (bare := dict.fromkeys(case.name for case in cases if case.reference is None)):
        warn(f"references has no row, with the same overrides, for {listing(bare)}")
    return cases


def _labels(solvers: list[SolverEntry]) -> list[str]:
    """Entries of one solver that have no label are told apart by their fixed settings."""
    labels = []
    for entry in solvers:
        own = entry.params | ({"time_limit": entry.time_limit} if entry.time_limit else {})
        twins = [
            s for s in solvers if s.name == entry.name and not s.label and s.only == entry.only
        ]
        settings = [f"{key}={value}" for key, value in own.items()] * (len(twins) > 1)
        labels.append(entry.label or " ".join([entry.name, *settings]))
    return labels


def _expand(spec: Experiment, folder: Path) -> tuple[list[Case], list[Run]]:
    """The cases, and the runs of each solver on them. All faults are raised together."""
    seeds = [_seeds(spec.seeds if s.seeds is None else s.seeds) for s in spec.solvers]
    grids = [points_of(entry, entry.params) for entry in spec.solvers]
    size = sum(len(points_of(entry, entry.with_)) for entry in spec.instances)
    limits.within(size, limits.CASES, "instances, with their grids,")
    faults: list[str] = []
    cases = _cases(spec, folder, faults)
    runs: dict[tuple[Any, ...], Run] = {}
    for entry, label, points, own_seeds in zip(spec.solvers, _labels(spec.solvers), grids, seeds):
        chosen = [c for c in cases if any(fnmatchcase(c.name, p) for p in entry.only or "*")]
        if not chosen and not faults:
            faults.append(
                f"{label}: only: {unknown('instance', entry.only[0], {c.name for c in cases})}"
            )
        limit, chosen_methods = entry.time_limit or spec.time_limit, dict[tuple[str, int], Method]()
        for case, (number, point) in product(chosen, enumerate(points)):
            problem = case.instance.problem
            try:
                if (problem, number) not in chosen_methods:
                    method = methods.choose(problem, entry.name, entry.params | point, folder)
                    chosen_methods[problem, number] = method
            except InputError as error:
                faults += error.args
                continue
            method = chosen_methods[problem, number]
            try:
                if number == 0:
                    methods.rehearse(method, case.instance.data)
            except InputError as error:
                faults += [f"{case.name}: {fault}" for fault in error.args]
            used = own_seeds if method.seeded else [1]
            most = len(runs) + len(used) * (len(points) if number == 0 else 1)
            limits.within(most, limits.RUNS, "runs")
            stem = fingerprint(
                [case.digest, method.plugin or method.name, method.params, limit, __version__]
            )
            varied = plain(point)
            for seed in used:
                run = Run(fingerprint([stem, seed]), case, method, label, varied, seed, limit)
                runs.setdefault((run.key, case.name, str(case.varied), label), run)
    reject(dict.fromkeys(faults))
    return cases, list(runs.values())
