"""The sections that every report has: each solver on each instance, and what went wrong."""

from typing import Any

import pandas as pd

from wasteopt.reports.parts import Figure, Section, Table


def notes_of(frame: pd.DataFrame) -> str:
    """What the instances ask to have said wherever their results are shown."""
    return " ".join(dict.fromkeys(filter(None, frame["note"])))


def _rows(table: pd.DataFrame) -> list[list[Any]]:
    return [list(table.columns), *table.astype(object).to_numpy().tolist()]


def _counts(runs: Any) -> dict[str, Any]:
    return {
        "runs": runs.size(),
        "solved": runs["objective"].count(),
        "proved": runs["_proved"].sum(),
    }


def remarks(runs: pd.DataFrame, *texts: str) -> str:
    """The note under a part: these texts, the count of unsolved runs, and the data's notes."""
    unsolved = int(runs["objective"].isna().sum())
    lacking = f"{unsolved} of these {len(runs)} runs have no solution, and are in no mean."
    parts = *texts, lacking * bool(unsolved), notes_of(runs)
    return " ".join(text.strip() for text in parts if text)


def summary(frame: pd.DataFrame) -> Section:
    frame = frame.assign(
        _proved=frame["status"] == "optimal", _cost=frame["objective"] * frame["_sign"]
    )
    keys = ["instance", "solver"]
    named = frame.assign(instance=frame["_case"], solver=frame["_setting"])
    named = named.iloc[pd.factorize(named["instance"])[0].argsort(kind="stable")]
    has_front = named["_front"].notna().groupby([named[key] for key in keys]).transform("any")
    parts: list[Table | Figure] = []
    if len(single := named[~has_front]):
        runs = single.groupby(keys, sort=False)
        columns = _counts(runs) | {
            "best": runs["_cost"].min() * runs["_sign"].first(),
            "mean": runs["objective"].mean(),
            "sd": runs["objective"].std().round(6),
            "gap %": runs["gap"].mean(),
            "gap to": runs["_basis"].first(),
            "hits": runs["hit"].sum(),
            "seconds": runs["seconds"].mean().round(3),
        }
        note = "Means are over the solved runs. A hit is a run with no gap. " + notes_of(single)
        parts.append(
            Table(
                "summary",
                "Each solver on each instance",
                _rows(pd.DataFrame(columns).reset_index()),
                note,
            )
        )
    if len(fronts := named[has_front]):
        runs = fronts.groupby(keys, sort=False)
        columns = _counts(runs) | {
            "points": runs["points"].mean(),
            "hypervolume %": runs["hypervolume_percent"].mean(),
            "sd": runs["hypervolume_percent"].std().round(6),
            "IGD+": runs["igd_plus"].mean(),
            "seconds": runs["seconds"].mean().round(3),
            "measured against": runs["_front_basis"].first(),
        }
        note = "Means are over the solved runs. " + notes_of(fronts)
        parts.append(
            Table(
                "fronts",
                "The quality of each solver's fronts",
                _rows(pd.DataFrame(columns).reset_index()),
                note,
            )
        )
    if len(unsolved := named[named["objective"].isna()]):
        counted = unsolved.groupby([*keys, "status", "message"], sort=False, dropna=False).size()
        parts.append(
            Table(
                "unsolved",
                "Runs that failed or found nothing",
                _rows(counted.reset_index(name="runs")),
            )
        )
    return Section("Summary", parts)
