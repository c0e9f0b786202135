"""Expand an experiment file into a plan of runs, validating all of it before any run starts.

`cases` loads the instances, `sensitivity.planning` adds any samples round them, `settings` makes
each solver's runs, and `training` checks any `tune`. `runner` then carries the plan out.
"""

import json
import shlex
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from wasteopt.core import limits
from wasteopt.core.errors import InputError, reject, unknown, warn
from wasteopt.core.schema import validate
from wasteopt.experiments.bundled import bundled_experiments
from wasteopt.experiments.cases import Case, CaseLoader
from wasteopt.experiments.points import points_of, recordable
from wasteopt.experiments.sensitivity.planning import Studied
from wasteopt.experiments.settings import Run, Settings, seeds_of
from wasteopt.experiments.spec import Experiment, InstanceEntry, SolverEntry
from wasteopt.experiments.training import Training
from wasteopt.instances.files.yamlfile import read_mapping
from wasteopt.solving.loading import locate

Q = TypeVar("Q", Experiment, InstanceEntry, SolverEntry)
UNEQUAL_TUNING = (
    "the solvers are not tuned alike: give each the same train, trials, seeds and time limit"
)


@dataclass(frozen=True)
class Plan:
    """An experiment, validated and expanded into its runs."""

    name: str
    spec: Experiment
    text: str
    """The experiment as the user wrote it, for the report."""
    quick: bool
    studied: Studied
    solvers: list[Settings]
    runs: list[Run]
    command: str
    """The command that repeats the experiment."""
    trainings: list[Training]
    """The solvers to tune. Until they are tuned, their runs in `runs` have the defaults."""

    @property
    def cases(self) -> list[Case]:
        return self.studied.cases

    def tuned(self, training: Training, values: dict[str, Any]) -> "Plan":
        """Return the plan with these tuned values in one solver's runs."""
        settings = training.settings.with_values(values)
        fresh = (run for case in training.test for run in settings.runs_on(case))
        first = next(n for n, run in enumerate(self.runs) if run.label == settings.label)
        others = [run for run in self.runs if run.label != settings.label]
        return replace(self, runs=[*others[:first], *fresh, *others[first:]])


def _with_quick_keys(part: Q, place: str) -> Q:
    """Return an experiment or an entry with the keys under its `quick` put in place."""
    fields = type(part).model_fields
    given = {fields[key].alias or key: getattr(part, key) for key in part.model_fields_set}
    return validate(type(part), given | part.quick, f"{place}: quick")


def make_plan(
    source: str | Path | Mapping[str, Any], quick: bool = False, threads: int | None = None
) -> Plan:
    """Read an experiment, load its instances, and list its runs. `threads` replaces its key."""
    if isinstance(source, Mapping):
        path, content = Path("experiment"), dict(source)
        text = json.dumps(recordable(content), indent=1, ensure_ascii=False)
        command = "wasteopt.run(experiment, quick=True)" if quick else "wasteopt.run(experiment)"
    elif isinstance(source, str | Path):
        path = locate(source, Path(), bundled_experiments(), "experiment")
        content, text = read_mapping(path)
        named = path.name if Path(source).is_absolute() else str(source)
        flags = (["--quick"] if quick else []) + (["--threads", str(threads)] if threads else [])
        command = shlex.join(["wasteopt", "run", named, *flags])
    else:
        raise InputError("an experiment is a path, a bundled name, or a mapping of its keys")
    if "problem" in content:
        raise InputError(f"{path.name} is an instance, which `wasteopt solve` takes")
    if threads is not None:
        content["threads"] = threads
    spec = validate(Experiment, content, path.name)
    small = _with_quick_keys(spec, path.name)  # checked even when it is not used
    instances = [_with_quick_keys(entry, path.name) for entry in small.instances]
    solvers = [_with_quick_keys(entry, path.name) for entry in small.solvers]
    try:
        if quick:
            seeds = small.seeds if spec.quick else seeds_of(spec.seeds)[:2]
            spec = small.model_copy(
                update={"instances": instances, "solvers": solvers, "seeds": seeds}
            )
        studied, settings, runs, trainings = _expand(spec, path.parent)
    except InputError as error:
        raise error.within(path.name) from None
    return Plan(
        spec.name or path.stem, spec, text, quick, studied, settings, runs, command, trainings
    )


def _labels(solvers: list[SolverEntry]) -> list[str]:
    """Return each entry's label. Unlabelled entries of one solver add their fixed settings."""
    names = [str(recordable(entry.name)) for entry in solvers]
    unlabelled = Counter((n, tuple(s.only)) for n, s in zip(names, solvers) if not s.label)
    labels = []
    for name, entry in zip(names, solvers):
        fixed = entry.params | ({"time_limit": entry.time_limit} if entry.time_limit else {})
        fixed |= {"threads": entry.threads} if entry.threads else {}
        settings = [f"{key}={recordable(value)}" for key, value in fixed.items()]
        if entry.tune:
            settings.append("tuned")
        has_twin = unlabelled[name, tuple(entry.only)] > 1
        labels.append(entry.label or (" ".join([name, *settings]) if has_twin else name))
    return labels


def _expand(
    spec: Experiment, folder: Path
) -> tuple[Studied, list[Settings], list[Run], list[Training]]:
    """Return the cases, the solvers, their runs and their tunings. Raise all faults together."""
    for entry in spec.solvers:  # these are quick to check, and loading may be slow
        seeds_of(spec.seeds if entry.seeds is None else entry.seeds)
        points_of(entry, entry.params)
    size = sum(len(points_of(entry, entry.with_)) for entry in spec.instances)
    limits.within(size, limits.CASES, "instances, with their grids,")
    faults: list[str] = []
    studied = _studied(spec, folder, faults)
    cases = studied.cases
    solvers = [Settings(spec, *pair, folder) for pair in zip(spec.solvers, _labels(spec.solvers))]
    runs: dict[tuple[Any, ...], Run] = {}
    trainings: list[Training] = []
    for settings in solvers:
        entry, label, chosen = (
            settings.entry,
            settings.label,
            list(filter(settings.is_given, cases)),
        )
        if not chosen and not faults:
            names = {case.name for case in cases}
            faults.append(f"{label}: only: {unknown('instance', entry.only[0], names)}")
        if entry.tune and not faults:
            try:
                trainings.append(Training.of(settings, chosen))
                chosen = trainings[-1].test
            except InputError as error:
                faults += error.within(f"{label}: tune").args
        for case in chosen:
            try:
                for run in settings.runs_on(case, len(runs)):
                    runs.setdefault((run.key, case.name, str(case.varied), label), run)
            except limits.TooLargeError:
                raise
            except InputError as error:
                faults += error.args
    for search in studied.searches:
        if not any(settings.is_given(search.case) for settings in solvers):
            faults.append(f"{search.case.name}: break_even: no solver is given this instance")
    reject([*dict.fromkeys(faults), *_shared_labels(trainings)])
    if any(training.budget != trainings[0].budget for training in trainings):
        warn(UNEQUAL_TUNING)
    return studied, solvers, list(runs.values()), trainings


def _studied(spec: Experiment, folder: Path, faults: list[str]) -> Studied:
    """Load the instances, and plan their analyses. Input faults are appended to `faults`."""
    studied = Studied()
    for entry, grid in CaseLoader(spec, folder, faults).grids():
        try:
            studied.add(spec, entry, grid)
        except InputError as error:
            faults += error.args
    return studied


def _shared_labels(trainings: list[Training]) -> Iterator[str]:
    """Yield a fault for each tuned solver that shares its label, by which its runs are found."""
    for training in trainings:
        settings = training.settings
        if _labels(settings.spec.solvers).count(settings.label) > 1:
            yield f"{settings.label}: a tuned solver needs a `label` of its own"
