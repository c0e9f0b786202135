"""Load the instances of an experiment, each at every point of its grid.

An entry of `instances` may be a glob and may have a grid, so it expands into several cases. Each
case gets a distinct name, a hash of its data, and any reference value.
"""

import glob
import os
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

from wasteopt.core.errors import InputError, listing, warn
from wasteopt.core.problem import Instance, fingerprint, kind_of
from wasteopt.experiments.points import points_of, recordable
from wasteopt.experiments.sensitivity.factors import Factor
from wasteopt.experiments.spec import Experiment, InstanceEntry
from wasteopt.instances.files.naming import bare_name
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.yamlfile import scalar
from wasteopt.reports.study.runs.frame import titled
from wasteopt.solving.catalogue import KINDS
from wasteopt.solving.loading import load
from wasteopt.solving.variants import for_analysis, varied


@dataclass(frozen=True)
class Case:
    """One loaded instance, at one point of its entry's grid."""

    name: str
    instance: Instance
    digest: str
    """A hash of the problem and its data, which is part of each run's key."""
    varied: dict[str, Any]
    """The grid's values at this point."""
    reference: float | None
    """The best known objective, to measure gaps against."""
    changes: Sequence[tuple[Factor, Any]] = ()
    """For a sample of a design: the factors that differ from `instance`, its base case."""

    def title(self, without: Collection[str] = ()) -> str:
        """Return its name, with its varied values but for the keys named."""
        return titled(self.name, {k: v for k, v in self.varied.items() if k not in without})

    def to_solve(self) -> Instance:
        """Return the instance for its runs. A sample's is made now, and is not kept."""
        overrides = {factor.name: factor.override(value) for factor, value in self.changes}
        return varied(self.instance, overrides, at_once=False) if overrides else self.instance

    @property
    def size(self) -> tuple[int, str] | None:
        """Return the instance's size and what that counts, if its problem defines one."""
        measure = KINDS[kind_of(self.instance)].size
        return measure(self.instance.data) if measure else None


def _sources(entry: InstanceEntry, folder: Path) -> list[Any]:
    """Return the files that an entry's glob matches, or its one source."""
    if not isinstance(entry.source, str):
        return [entry.source]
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
    """Parse `key=value` words into a set for comparing, in which 100.0 equals 100."""
    parts = (word.lower().partition("=") for word in words)
    return {(key, scalar(value)) for key, _, value in parts}


def _references(spec: Experiment, folder: Path) -> list[tuple[str, set[tuple[str, Any]], float]]:
    """Read the table of references, as each instance's name, overrides and best known value."""
    if (source := spec.references) is None:
        return []
    source = os.path.expandvars(source) if isinstance(source, str) else source
    table = read_table(source, "references", folder, ("file", "best_known"), ("with",))
    names = [bare_name(PurePath(name)) for name in table.names("file")]
    settings = [_settings(words.split()) for words in table.names("with", "")]
    return list(zip(names, settings, table.numbers("best_known", signed=True).tolist()))


def _loaded(source: Any, overrides: dict[str, Any], entry: InstanceEntry, folder: Path) -> Instance:
    if isinstance(source, Instance) and overrides:
        raise InputError(f"{source.name} is loaded already, so cannot be varied; give its source")
    if entry.sensitivity or entry.break_even:
        return for_analysis(source, overrides, entry.format, folder)
    return source if isinstance(source, Instance) else load(source, overrides, entry.format, folder)


class CaseLoader:
    """Loads an experiment's instances. Input faults are appended to `faults`."""

    def __init__(self, spec: Experiment, folder: Path, faults: list[str]) -> None:
        self.spec, self.folder, self.faults = spec, folder, faults
        self._references = _references(spec, folder)
        self._owners: dict[str, Any] = {}
        """For each name that has been given, what tells the entry that has it from any other."""

    def grids(self) -> Iterator[tuple[InstanceEntry, list[Case]]]:
        """Yield each source of each entry, as its cases at every point of the entry's grid."""
        unmatched: dict[str, None] = {}
        for entry in self.spec.instances:
            sources, points = _sources(entry, self.folder), points_of(entry, entry.with_)
            if entry.reference is not None and len(sources) * len(points) > 1:
                self.faults.append(
                    f"{recordable(entry.source)}: one `reference` cannot serve several; "
                    "use `references`"
                )
            label = entry.label or entry.name if len(sources) == 1 else None
            for source in sources:
                cases = []
                for point in points:
                    try:
                        cases.append(self._case(entry, source, point, label))
                    except InputError as error:
                        self.faults += error.args
                unmatched |= dict.fromkeys(case.name for case in cases if case.reference is None)
                yield entry, cases
        if self._references and unmatched:
            warn(f"references has no row, with the same overrides, for {listing(unmatched)}")

    def _case(
        self, entry: InstanceEntry, source: Any, point: dict[str, Any], label: str | None
    ) -> Case:
        overrides = entry.with_ | point
        instance = _loaded(source, overrides, entry, self.folder)
        settings = [f"{key}={recordable(value)}" for key, value in overrides.items()]
        wanted = instance.name, _settings(settings)
        listed = (value for name, given, value in self._references if (name, given) == wanted)
        reference = entry.reference if entry.reference is not None else next(listed, None)
        # Entries that would share a name are told apart by their overrides, or their paths.
        path = source if isinstance(source, str) else None
        identity = (path or id(source), recordable(entry.with_), recordable(entry.sensitivity))
        with_overrides = " ".join([instance.name, *settings[: len(entry.with_)]])
        names = (
            label or instance.name,
            with_overrides,
            path or with_overrides,
            f"{with_overrides} ({len(self._owners) + 1})",
        )
        name = next(name for name in names if self._owners.setdefault(name, identity) == identity)
        digest = fingerprint([instance.problem, instance.data])
        return Case(name, instance, digest, recordable(point), reference)
