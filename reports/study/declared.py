"""The tables, paired comparisons and claims that an experiment file declares."""

from typing import Any

import numpy as np
import pandas as pd

from wasteopt.reports.parts import Table, shown
from wasteopt.reports.study.frame import tie_margin
from wasteopt.reports.study.selections import groups, matches, merged, numbers, select, sum_up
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
    unmatched, merging = list(printed), 0
    for key, group in groups(runs, spec.rows):
        own = dict(zip(spec.rows, key))
        paper = next((r for r in printed if all(matches(own[k], r[k]) for k in own if k in r)), {})
        row, unmatched = list(key), [r for r in unmatched if r is not paper]
        for name, value in spec.values.items():
            row.append(ours := sum_up(group, value))
            if published and name in compared:
                row += [paper.get(name), _mark(ours, paper.get(name), published)]
        rows.append(row)
        merging += any(merged(select(group, value.where)) > 1 for value in spec.values.values())
    absent = [value.of for value in spec.values.values() if value.of not in frame]
    missing = f"No run has the column {', '.join(absent)}." * bool(absent)
    reason = published.reason if published else ""
    unset = f"{len(unmatched)} of the published rows match none of these." * bool(unmatched)
    note = remarks(runs, spec.note, reason, missing, unset, _merging_note(merging))
    return Table(spec.name, spec.title or spec.name, rows, note)


def paired(frame: pd.DataFrame, spec: PairedSpec) -> Table:
    """Each solver's difference from a baseline, with its interval and a verdict."""
    runs = select(frame, spec.where)
    measures = [spec.baseline, "mean", "difference", "from", "to", "verdict"]
    rows: list[list[Any]] = [[*spec.rows, "solver", "pairs", *measures]]
    merging = 0
    for key, group in groups(runs, spec.rows):
        scores = group.assign(_value=numbers(group, spec.value))
        sign = group["_sign"].iloc[0] if spec.value == "objective" else 1
        baseline = scores[scores["label"] == spec.baseline]
        others = scores[scores["label"] != spec.baseline]
        by = "label" if others["label"].nunique() == others["_setting"].nunique() else "_setting"
        for setting, own in others.groupby(by, sort=False):
            both = _pairs(baseline, own)
            mean, low, high = paired_interval((both["_value"] - both["_base"]).to_numpy())
            verdict = _verdict(len(both), sign * mean, low, high)
            rows.append([*key, setting, len(both), *both.mean().tolist(), mean, low, high, verdict])
            merging += max(merged(baseline), merged(own)) > 1
    method = (
        f"Differences in {spec.value} from {spec.baseline}, seed by seed, with 95% t intervals."
    )
    note = remarks(runs, spec.note, method, _merging_note(merging))
    return Table(spec.name, spec.title or spec.name, rows, note)


def _pairs(baseline: pd.DataFrame, own: pd.DataFrame) -> pd.DataFrame:
    """Seed by seed; but a solver that ran once is set against every seed of the other."""
    seeded = all(side["seed"].nunique() > 1 for side in (baseline, own))
    on = ["_case", "seed"] if seeded else ["_case"]
    theirs = baseline.groupby(["_case", "seed"])["_value"].mean().rename("_base").reset_index()
    return own[["_case", "seed", "_value"]].merge(theirs, on=on)[["_base", "_value"]].dropna()


def _verdict(pairs: int, worsening: float, low: float, high: float) -> str:
    if pairs < 2:
        return "too few pairs"
    if low <= 0 <= high:
        return "the same" if low == high else "no clear difference"
    return "helps" if worsening < 0 else "hurts"


def _merging_note(rows: int) -> str:
    return f"Several settings or instances are merged in {rows} of these rows." * bool(rows)


def _tested(frame: pd.DataFrame, claim: Claim) -> tuple[str, str]:
    """A claim's verdict, and the evidence for it."""
    runs = select(frame, claim.where)
    lower, than = (numbers(select(runs, where), claim.value) for where in (claim.lower, claim.than))
    if not len(lower) or not len(than):
        return "not tested", "these runs are not in the grid, or have no such value"
    sides = (f"{shown(side.mean())} ({len(side)} runs)" for side in (lower, than))
    evidence = f"mean {claim.value} {' against '.join(sides)}"
    return "held" if lower.mean() < than.mean() - tie_margin(
        than.mean()
    ) else "did not hold", evidence


def claims(frame: pd.DataFrame, stated: list[Claim]) -> Table:
    """Each claim, tested against the runs."""
    rows = [[claim.text, *_tested(frame, claim)] for claim in stated]
    note = remarks(frame, "Each verdict compares means; it is not a test of significance.")
    return Table("claims", "Did the claims hold?", [["claim", "verdict", "evidence"], *rows], note)
