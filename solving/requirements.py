"""Why a solver cannot honour an instance. Each check gives the reason, or nothing."""

import math
from typing import Any


def one_objective(data: Any) -> str:
    advice = "use nsga2 or exact, or choose with `objectives`"
    return f"optimises one objective, but here are {len(data.goals)}; {advice}" * (
        len(data.goals) > 1
    )


def depot_only(data: Any) -> str:
    """For a solver whose trips all start and end at the depot, and are shared out afterwards."""
    fields = ["shift"] * math.isfinite(data.rules.shift) + ["tips"] * (not data.rules.tips_at_depot)
    return f"cannot honour {' or '.join(fields)}; use ruin-recreate or memetic" * bool(fields)


def given_trucks(data: Any) -> str:
    return "needs a number of trucks, as in --with trucks=5" * (data.rules.trucks is None)
