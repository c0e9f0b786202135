"""The one long table of runs, with gaps and the quality of fronts."""

from typing import Any

import numpy as np
import pandas as pd

from wasteopt.reports.study.runs.statistics import primal_gap
from wasteopt.solving.catalogue import PROBLEMS

FIRST = [
    "run",
    "instance",
    "solver",
    "label",
    "seed",
    "status",
    "objective",
    "bound",
    "seconds",
    "evaluations",
]
DERIVED = ["problem", "reference", "gap", "hit", "overran", "message", "note"]
OF_FRONTS = [
    "points",
    "hypervolume",
    "hypervolume_percent",
    "igd_plus",
    "best_first",
    "best_second",
]
PROVENANCE = ("backend", "backend_version", "threads")
"""Columns that a table has if some run used a back end, or several threads."""
EARLY_SHARE = 0.5
"""A run that proves nothing and takes less than this share of its limit stopped early."""
FEW_PICTURED = 6
OVERRUN, GRACE_SECONDS = 1.1, 0.25
"""A run overran if it took longer than this times its limit, and then these seconds."""


def varied_columns(record: dict[str, Any]) -> tuple[dict[str, str], dict[str, str]]:
    """The column of each varied instance field and solver parameter; its own name if free."""
    has_fronts = any(len(case["goals"]) > 1 for case in record["cases"])
    taken = {*FIRST, *DERIVED, *(OF_FRONTS if has_fronts else ())}
    fields = dict.fromkeys(key for case in record["cases"] for key in case["varied"])
    params = dict.fromkeys(key for run in record["runs"] for key in run[4])
    return (
        {key: f"with.{key}" if key in taken else key for key in fields},
        {key: f"param.{key}" if key in taken or key in fields else key for key in params},
    )


def _metrics(result: dict[str, Any], taken: set[str]) -> dict[str, Any]:
    """Return a result's metrics by column. One whose name is taken gets the prefix `output.`."""
    return {
        f"output.{name}" if name in taken or name.startswith("_") else name: value
        for name, value in result["metrics"].items()
    }


def cell(value: Any) -> Any:
    return str(value) if isinstance(value, list | dict) else value


def titled(name: str, varied: dict[str, Any]) -> str:
    """Return the name of an instance or a solver, with its varied values."""
    return " ".join([name, *(f"{key}={value}" for key, value in varied.items())])


def frame_of(record: dict[str, Any], results: dict[str, dict[str, Any]]) -> pd.DataFrame:
    """A row for each finished run of the grid. Columns that begin with `_` are for the report.

    `_case` names an instance at one point of its grid, and `_setting` a solver at one of its own.
    """
    fields, params = varied_columns(record)
    varied_names = [*fields.values(), *params.values()]
    taken, rows = {*FIRST, *DERIVED, *OF_FRONTS, *varied_names}, []
    limits = record.get("time_limits") or [None] * len(record["runs"])
    unseeded = set(record.get("unseeded", ()))
    for (key, number, solver, label, varied, seed), limit in zip(record["runs"], limits):
        if (result := results.get(key)) is None:
            continue
        case = record["cases"][number]
        rows.append(
            _metrics(result, taken)
            | {name: result.get(name) for name in (*FIRST[5:], "message")}
            | {"run": key, "solver": solver, "label": label, "seed": seed}
            | {name: case[name] for name in ("instance", "problem", "reference", "note")}
            | {fields[name]: cell(value) for name, value in case["varied"].items()}
            | {params[name]: cell(value) for name, value in varied.items()}
            | {
                "_case": titled(case["instance"], case["varied"]),
                "_setting": titled(label, varied),
            }
            | {"_goals": case["goals"], "_sign": -1 if case["goals"][0][1] else 1}
            | {"_front": result.get("front"), "_trace": result.get("trace")}
            | {"_bounds": result.get("bound_trace"), "_untraced": result.get("is_untraced", False)}
            | {f"_{name}": result.get(name) for name in PROVENANCE}
            | {"_generations": result.get("generations"), "_seeded": key not in unseeded}
            | {"_stopped_early": _stopped_early(result, limit)}
            | {"_structure": result.get("structure", ""), "_genome": result.get("genome", "")}
            | {"_unit": case.get("unit", ""), "_is_sample": case.get("is_sample", False)}
            | dict(zip(("_size", "_counting"), case.get("size") or (None, "")))
            | {"overran": int(bool(limit) and result["seconds"] > OVERRUN * limit + GRACE_SECONDS)}
        )
    order = [
        *FIRST,
        *varied_names,
        *DERIVED,
        "_case",
        "_setting",
        "_goals",
        "_sign",
        "_front",
        "_trace",
        "_bounds",
        "_untraced",
        *(f"_{name}" for name in PROVENANCE),
        "_generations",
        "_seeded",
        "_stopped_early",
        "_structure",
        "_genome",
        "_unit",
        "_is_sample",
        "_size",
        "_counting",
    ]
    others = list(dict.fromkeys(name for row in rows for name in row if name not in order))
    frame = pd.DataFrame(rows, columns=order + others, dtype=object)
    numbers = ["objective", "bound", "seconds", "evaluations", "reference", "_sign", "_size"]
    numbers += others
    frame = frame.astype(dict.fromkeys(numbers, float)).astype(
        {
            "seed": "int64",
            "overran": "int64",
            "_stopped_early": bool,
            "_untraced": bool,
            "_is_sample": bool,
        }
    )
    _add_provenance(frame)
    _add_gaps(frame)
    if frame["_front"].notna().any():
        _add_front_quality(frame)
    return frame


def _add_provenance(frame: pd.DataFrame) -> None:
    """Add the columns of `PROVENANCE`. One whose name is taken gets the prefix `run.`."""
    frame["_threads"] = pd.to_numeric(frame["_threads"]).fillna(1).astype(int)
    for name in PROVENANCE:
        is_used = frame["_threads"] > 1 if name == "threads" else frame[f"_{name}"].notna()
        if is_used.any():
            frame[f"run.{name}" if name in frame else name] = frame[f"_{name}"]


def _stopped_early(result: dict[str, Any], limit: float | None) -> bool:
    """Say whether a run ended long before its time limit, though it had proved nothing."""
    unproved = result["status"] in ("feasible", "unknown")
    return bool(limit and unproved and result["seconds"] < EARLY_SHARE * limit)


def tie_margin(values: Any) -> Any:
    """Objectives this near are equal: they differ by no more than a solver's tolerances allow.

    It is one part in ten million, but at most a thousandth, so that a large constant hides nothing.
    """
    size = abs(values)
    return np.maximum(np.minimum(1e-7 * size, 1e-3), 1e-12 * size) + 1e-12 * (size < 1e-12)


def tied(values: pd.Series) -> pd.Series:
    """With each run of equal values replaced by the one that is written most shortly."""
    distinct = np.unique(values.dropna().to_numpy(dtype=float))
    breaks = np.flatnonzero(np.diff(distinct) > tie_margin(distinct[1:])) + 1
    clusters = [cluster.tolist() for cluster in np.split(distinct, breaks) if len(cluster) > 1]
    shortest = [min(cluster, key=lambda value: len(repr(value))) for cluster in clusters]
    representative = {
        value: short for cluster, short in zip(clusters, shortest) for value in cluster
    }
    return values.map(lambda value: representative.get(value, value))


def _add_gaps(frame: pd.DataFrame) -> None:
    """To a proved optimum; else to the given reference; else to the best of all the runs.

    Where the seed draws the day or the season, only runs with one seed solved the same thing.
    """
    stochastic = frame["problem"].isin(
        [name for name, problem in PROBLEMS.items() if problem.random]
    )
    frame["_draw"] = frame["seed"].where(stochastic, 0)
    same_input = [frame["_case"], frame["_draw"]]
    cost = (frame["objective"] * frame["_sign"]).where(frame["_front"].isna())
    has_rival = cost.groupby(frame["_case"]).transform("nunique") > 1
    cost = cost.mask(has_rival, cost[has_rival].groupby(frame["_case"]).transform(tied))
    frame["_cost"] = cost
    proved = cost.where(frame["status"] == "optimal").groupby(same_input).transform("min")
    best = cost.groupby(same_input).transform("min")
    given = frame["reference"] * frame["_sign"]
    frame["_basis"] = np.select(
        [proved.notna(), given.notna()], ["optimum", "reference"], "best run"
    )
    target = proved.fillna(given).fillna(best)
    frame["reference"] = target * frame["_sign"]
    excess = (cost - target).mask((cost - target).abs() <= tie_margin(target), 0)
    frame["gap"] = (100 * excess / target.abs().replace(0, np.nan)).mask(excess == 0, 0)
    frame["hit"] = (excess <= 0).astype(int)
    frame["_loss"] = frame["gap"].fillna(100 * np.sign(excess))
    least = np.fmin(best, target)
    frame["_best"] = least * frame["_sign"]
    tied_cost = cost.mask((cost - least).abs() <= tie_margin(least), least)
    frame["_primal_gap"] = 100 * primal_gap(tied_cost.to_numpy(), np.asarray(least))
    frame["_proved_gap"] = 100 * primal_gap(
        frame["objective"].to_numpy(), frame["bound"].to_numpy()
    )
    frame["_proved_gap"] = frame["_proved_gap"].where(frame["bound"].notna())


def _add_front_quality(frame: pd.DataFrame) -> None:
    """Against the exact front, or else the best points of all runs. The reference point is that
    front's nadir plus a tenth of its range.
    """
    import moocore

    quality = {}
    for _, runs in frame[frame["_front"].notna()].groupby("_case", sort=False):
        signs = np.array([-1 if maximise else 1 for _, maximise in runs["_goals"].iloc[0]])
        fronts = {
            index: np.array(front, dtype=float) * signs for index, front in runs["_front"].items()
        }
        exact = [fronts[index] for index in runs.index[runs["status"] == "optimal"]]
        best = moocore.filter_dominated(np.vstack(exact or list(fronts.values())))
        nadir, span = best.max(axis=0), np.ptp(best, axis=0)
        reference_point = nadir + np.where(span > 0, span, np.maximum(abs(nadir), 1)) / 10
        best_volume = moocore.hypervolume(best, ref=reference_point)
        basis = f"{'exact front' if exact else 'best of all runs'}; reference point "
        basis += f"({', '.join(f'{value:.6g}' for value in reference_point * signs)})"
        for index, front in fronts.items():
            volume = moocore.hypervolume(front, ref=reference_point)
            quality[index] = (
                len(front),
                volume,
                100 * volume / best_volume,
                moocore.igd_plus(front, best),
                *(front.min(axis=0) * signs)[:2],
                basis,
            )
    names = [*OF_FRONTS, "_front_basis"]
    frame[names] = pd.DataFrame.from_dict(quality, orient="index", columns=names)
    missed = (100 - frame["hypervolume_percent"]).round(9)
    frame["_loss"] = frame["_loss"].fillna(missed)
    frame["_primal_gap"] = missed.clip(0, 100).fillna(frame["_primal_gap"])


def public(frame: pd.DataFrame) -> pd.DataFrame:
    shown = frame[[name for name in frame.columns if not name.startswith("_")]]
    return shown.infer_objects().astype({"evaluations": "Int64"})


def without_samples(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the runs that are not samples of a design. A design's base case is among them."""
    return frame[~frame["_is_sample"]]


def pictured(frame: pd.DataFrame) -> pd.DataFrame:
    """The best run of each instance; with few instances, that of each solver on it."""
    solved = without_samples(frame).dropna(subset="objective")
    ranked = solved.assign(_cost=solved["objective"] * solved["_sign"]).sort_values(
        ["_loss", "_cost"], kind="stable"
    )
    each = ranked.drop_duplicates(["instance", "label"])
    chosen = each if len(each) <= FEW_PICTURED else ranked.drop_duplicates("instance")
    return chosen.sort_index()
