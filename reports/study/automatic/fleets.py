"""The opening of an experiment over the size of a fleet: each size's best plan, for a manager."""

from typing import Any

import pandas as pd

from wasteopt.reports.parts import Section, Table, shown
from wasteopt.reports.study.automatic.summary import notes_of
from wasteopt.reports.views.routing.summary import HEADINGS


def fleet_sizes(frame: pd.DataFrame, record: dict[str, Any]) -> Section | None:
    """Return a table of the best plans and what it shows, if some routing instance varies
    `trucks`."""
    cases = (case for case in record["cases"] if case["problem"] in ("routing", "arc-routing"))
    if not any("trucks" in case["varied"] for case in cases) or "trips" not in frame:
        return None
    runs = frame[frame["trucks"].notna()]
    best = runs.loc[runs.sort_values("objective").drop_duplicates("_case").index.sort_values()]
    headings = {"output.trucks": "trucks used", "trips": "trips", **HEADINGS}
    headings |= {"longest_day": "longest day", "objective": "cost"}
    columns = [name for name in headings if name in best and best[name].notna().any()]
    rows = [
        [run["_case"], *(run[name] for name in columns)] for run in best.round(1).to_dict("records")
    ]
    header = ["fleet", *(headings[name] for name in columns)]
    table = Table("fleets", "The best plan for each fleet", [header, *rows], notes_of(best))
    return Section(
        "Findings",
        [table],
        [text for _, own in best.groupby("instance", sort=False) for text in _sentences(own)],
    )


def _sentences(plans: pd.DataFrame) -> list[str]:
    solved, sentences = plans.dropna(subset="objective"), []
    if len(solved):
        measure = "money" if "money" in solved and solved["money"].notna().all() else "objective"
        best = solved.sort_values(measure).to_dict("records")[0]
        known = (name for name in ("km", "hours") if pd.notna(best.get(name)))
        figures = " and ".join(f"{shown(round(best[name], 1))} {HEADINGS[name]}" for name in known)
        fleet = f"{best['_case']}, with {figures}" if figures else best["_case"]
        spread = 100 * (solved[measure].max() / (best[measure] or 1) - 1)
        sentences.append(
            f"The least {'money' if measure == 'money' else 'cost'}, "
            f"{shown(round(best[measure], 1))}, is that of {fleet}. "
            f"The costliest fleet is {spread:.1f}% above it."
        )
    if unsolved := plans.loc[plans["objective"].isna(), "_case"].tolist():
        sentences.append(f"No plan was found for {', '.join(unsolved)}.")
    return sentences
