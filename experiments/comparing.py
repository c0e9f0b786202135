"""Gather several stored experiments into one store, so that one report sets them side by side."""

import shlex
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from wasteopt.core.errors import InputError, listing, warn
from wasteopt.experiments.locks import exclusive
from wasteopt.experiments.store import FILE, open_store
from wasteopt.experiments.study import Study
from wasteopt.reports.study.build import write_outputs

Record = dict[str, Any]


def _names(folders: list[Path]) -> list[str]:
    """The fewest last parts of each path that tell the folders apart."""
    paths = [folder.resolve() for folder in folders]
    if len(set(paths)) < max(2, len(paths)):
        raise InputError("give two or more different folders that `wasteopt run` wrote")
    depth = 1
    while len({path.parts[-depth:] for path in paths}) < len(paths):
        depth += 1
    return ["/".join(path.parts[-depth:]) for path in paths]


def _record_in(folder: Path) -> Record:
    with open_store(folder) as store:
        if (record := store.get("grid")) is None:
            raise InputError(f"{folder} holds no experiment yet")
    return dict(record)


def _title(case: Record) -> str:
    return " ".join([case["instance"], *(f"{key}={v}" for key, v in case["varied"].items())])


def _differences(records: dict[str, Record]) -> Iterator[str]:
    """What makes the comparison unfair."""
    for fact in ("machine", "processor"):
        known = {
            n: record["provenance"][fact]
            for n, record in records.items()
            if fact in record["provenance"]
        }
        if len(set(known.values())) > 1:
            yield f"The {fact}s differ: {'; '.join(f'{n} had {v}' for n, v in known.items())}."
    limits = {
        name: set(record.get("time_limits", ["unrecorded"])) for name, record in records.items()
    }
    if any(used != next(iter(limits.values())) for used in limits.values()):
        descriptions = (
            f"{n} had {listing(sorted(str(t or 'none') for t in used))}"
            for n, used in limits.items()
        )
        yield f"The time limits differ: {'; '.join(descriptions)}."
    if len({record["quick"] for record in records.values()}) > 1:
        yield "Only some were run with --quick."
    titles = [set(map(_title, record["cases"])) for record in records.values()]
    if unshared := sorted(set.union(*titles) - set.intersection(*titles)):
        yield f"Not all have {listing(unshared)}, so those are in the summary alone."


def _separate_differing_cases(records: dict[str, Record]) -> Iterator[str]:
    """Rename the instances that share a name but not their data, and say so.

    A digest may change between versions though the data has not, so then it is only a doubt.
    """
    cases_by_title = defaultdict(list)
    for name, record in records.items():
        for case in record["cases"]:
            cases_by_title[_title(case)].append((name, case))
    one_version = len({record["provenance"].get("wasteopt") for record in records.values()}) == 1
    for title, cases in cases_by_title.items():
        kinds = {str([case["problem"], case["goals"]]) for _, case in cases}
        changed = len({case["digest"] for _, case in cases if "digest" in case}) > 1
        if len(kinds) > 1 or (changed and one_version):
            for name, case in cases:
                case["instance"] += f" ({name})"
            yield f"{title} is not the same data in each, so it is not compared."
        elif changed:
            yield f"{title} may not be the same data in each."


def _merged(records: dict[str, Record]) -> Record:
    """One record, in which each solver's label ends with the name of its folder."""
    warnings = [*_separate_differing_cases(records), *_differences(records)]
    merged: Record = {"cases": [], "runs": [], "time_limits": [], "unseeded": [], "provenance": {}}
    for name, record in records.items():
        case_offset = len(merged["cases"])
        merged["cases"] += [case | {"is_sample": False} for case in record["cases"]]
        merged["runs"] += [
            (f"{name}/{key}", case_offset + case, solver, f"{label} ({name})", varied, seed)
            for key, case, solver, label, varied, seed in record["runs"]
        ]
        merged["time_limits"] += record.get("time_limits") or [None] * len(record["runs"])
        merged["unseeded"] += [f"{name}/{key}" for key in record.get("unseeded", ())]
        merged["provenance"][name] = ", ".join(f"{k} {v}" for k, v in record["provenance"].items())
    report = {"automatic": ["comparison", "convergence", "fronts"]}
    return merged | {
        "name": " against ".join(records),
        "text": "\n".join(f"# {name}\n{record['text']}" for name, record in records.items()),
        "quick": any(record["quick"] for record in records.values()),
        "spec": {"description": "", "report": report, "published": {}},
        "warnings": warnings,
        "compared": True,
    }


def compare(folders: list[Path], out: Path) -> Study:
    """The folders are only read. `out` may be new, or hold an earlier comparison."""
    names = _names(folders)
    record = _merged(dict(zip(names, map(_record_in, folders))))
    record["command"] = shlex.join(["wasteopt", "compare", *map(str, folders)])
    if out.resolve() in map(Path.resolve, folders) or _holds_experiment(out):
        raise InputError(
            f"{out} holds an experiment, whose report would be lost; use another --out"
        )
    for warning in record["warnings"]:
        warn(warning)
    out.mkdir(parents=True, exist_ok=True)
    busy = f"another wasteopt is working in {out}; wait for it, or use another --out"
    with exclusive(out / ".lock", busy), open_store(out, create=True) as store:
        store.put("grid", record)
        wanted = {run[0] for run in record["runs"]}
        for name, folder in zip(names, folders):
            with open_store(folder) as source:
                for key in source.results():
                    if f"{name}/{key}" in wanted:
                        store.add(f"{name}/{key}", source.whole(key))
        runs, report, findings = write_outputs(store, out)
    return Study(runs, report, findings=findings)


def _holds_experiment(folder: Path) -> bool:
    if not (folder / FILE).exists():
        return False
    with open_store(folder) as store:
        return not (store.get("grid") or {}).get("compared")
