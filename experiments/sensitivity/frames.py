"""The results of sensitivity analyses as pandas DataFrames."""

from typing import Any

import pandas as pd

from wasteopt.reports.study.sensitivity.findings import doubts_of
from wasteopt.reports.study.sensitivity.records import BreakEven

CHANGE_COLUMNS = ["value", "before", "after", "change", "is_discrete", "objective", "tolerance"]


def effects_frame(analyses: list[dict[str, Any]]) -> pd.DataFrame:
    """Return the effects of all the stored analyses, with the instance and the solver of each."""
    rows = [
        effect | {"instance": analysis["instance"], "solver": analysis["solver"]}
        for analysis in analyses
        for effect in analysis["effects"]
    ]
    frame = pd.DataFrame(rows) if rows else pd.DataFrame(columns=["output", "parameter"])
    measures = frame.columns.difference(["output", "parameter", "instance", "solver"])
    return frame.astype(dict.fromkeys(measures, float))


def changes_frame(found: BreakEven) -> pd.DataFrame:
    """Return a row for each change of plan. `attrs["doubts"]` says what may have been missed."""
    frame = pd.DataFrame([dict(change) for change in found.changes], columns=CHANGE_COLUMNS)
    frame.attrs["doubts"] = doubts_of(found)
    return frame
