"""The tables, paired comparisons and claims that an experiment file declares."""

from typing import Any

import numpy as np
import pandas as pd

from wasteopt.reports.parts import Table, shown
from wasteopt.reports.study.selections import groups, matches, numbers, select, sum_up
from wasteopt.reports.study.spec import Claim, PairedSpec, Published, TableSpec
from wasteopt.reports.study.statistics import paired_interval
from wasteopt.reports.study.summary import remarks


def _mark(ours: Any, theirs: Any, published: Published) -> str:
    """How our value stands to a published one."""
    if theirs is None or ours is None:
        return ""
    same = matches(ours, theirs) or (
        isinstance(theirs, int | float)
        and isinstance(ours, float)
        and np.isclose(ours, theirs, rtol=1e-9)
    )
    return "stand-in" if published.stand_in else "reproduced" if same else "differs"


def table(frame: pd.DataFrame, spec: TableSpec, published: Published | None) -> Table:
    """A declared table, with any published values beside ours."""
    runs, printed = select(frame, spec.where), published.values if published else []
    compared = [name for name in spec.values if any(name in row for row in printed)]
    header = list(spec.rows)
    for name in spec.values:
        header += [name, *["published", "mark"] * (name in compared)]
    rows: list[list[Any]] = [header]
    unmatched = list(printed)
    for key, group in groups(runs, spec.rows):
        own = dict(zip(spec.rows, key))
        paper = next((r for r in printed if all(matches(own[k], r[k]) for k in own if k in r)), {})
        row, unmatched = list(key), [r for r in unmatched if r is not paper]
        for name, value in spec.values.items():
            row.append(ours := sum_up(group, value))
            if published and name in compared:
                row += [paper.get(name), _mark(ours, paper.get(name), published)]
        rows.append(row)
    absent = [value.of for value in spec.values.values() if value.of not in frame]
    missing = f"No run has the column {', '.join(absent)}." * bool(absent)
    reason = published.reason if published else ""
    unset = f"{len(unmatched)} of the published rows match none of these." * bool(unmatched)
    note = remarks(runs, spec.note, reason, missing, unset)
    return Table(spec.name, spec.title or spec.name, rows, note)


def paired(frame: pd.DataFrame, spec: PairedSpec) -> Table:
    """Each solver's difference from a baseline, with its interval and a verdict."""
    runs = select(frame, spec.where)
    header = [
        *spec.rows,
        "solver",
        "pairs",
        spec.baseline,
        "mean",
        "difference",
        "from",
        "to",
        "verdict",
    ]
    rows: list[list[Any]] = [header]
    for key, group in groups(runs, spec.rows):
        scores = group.assign(_value=numbers(group, spec.value))
        sign = group["_sign"].iloc[0] if spec.value == "objective" else 1
        baseline = scores[scores["label"] == spec.baseline]
        on = ["_case", "seed"] if baseline["seed"].nunique() > 1 else ["_case"]
        theirs = baseline.groupby(on)["_value"].mean().rename("_base")
        others = scores[scores["label"] != spec.baseline]
        by = "label" if others["label"].nunique() == others["_setting"].nunique() else "_setting"
        for setting, own in others.groupby(by, sort=False):
            both = own.join(theirs, on=on)[["_base", "_value"]].dropna()
            mean, low, high = paired_interval((both["_value"] - both["_base"]).to_numpy())
            verdict = "helps" if sign * mean < 0 else "hurts"
            if len(both) < 2 or low <= 0 <= high:
                verdict = (
                    "too few pairs"
                    if len(both) < 2
                    else "the same"
                    if low == high
                    else "no clear difference"
                )
            rows.append([*key, setting, len(both), *both.mean().tolist(), mean, low, high, verdict])
    method = (
        f"Differences in {spec.value} from {spec.baseline}, seed by seed, with 95% t intervals."
    )
    return Table(
        spec.name,
        spec.title or spec.name,
        rows,
        remarks(runs, spec.note, method),
    )


def _tested(frame: pd.DataFrame, claim: Claim) -> tuple[str, str]:
    """A claim's verdict, and the evidence for it."""
    runs = select(frame, claim.where)
    lower, than = (numbers(select(runs, where), claim.value) for where in (claim.lower, claim.than))
    if not len(lower) or not len(than):
        return "not tested", "these runs are not in the grid, or have no such value"
    sides = (f"{shown(side.mean())} ({len(side)} runs)" for side in (lower, than))
    evidence = f"mean {claim.value} {' against '.join(sides)}"
    return "held" if lower.mean() < than.mean() - 1e-9 else "did not hold", evidence


def claims(frame: pd.DataFrame, stated: list[Claim]) -> Table:
    """Each claim, tested against the runs."""
    rows = [[claim.text, *_tested(frame, claim)] for claim in stated]
    note = remarks(frame, "Each verdict compares means; it is not a test of significance.")
    return Table("claims", "Did the claims hold?", [["claim", "verdict", "evidence"], *rows], note)
