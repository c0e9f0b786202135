"""HiGHS's options: those that wasteopt sets, and the validation of those that a user gives."""

from collections.abc import Mapping
from typing import Any

import highspy

from wasteopt.core.errors import unknown

CLOSED_GAP = {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-7}
"""By default, most solvers call anything within 0.01% optimal."""
DEFAULTS = {
    "output_flag": False,
    "log_to_console": False,
    "threads": 1,
    **CLOSED_GAP,
    "small_matrix_value": 1e-12,
}
"""Every solve is silent, uses one thread, and closes the gap."""
COMMON = (
    *("time_limit", "mip_rel_gap", "mip_abs_gap", "objective_bound", "objective_target"),
    *("mip_max_nodes", "mip_max_improving_sols", "threads", "mip_feasibility_tolerance"),
    *("primal_feasibility_tolerance", "dual_feasibility_tolerance"),
)
"""The options that other back ends have too, under names of their own."""
MODEL_CHANGING = ("infinite_bound", "infinite_cost", "small_matrix_value", "solve_relaxation")
"""The options that change which model is solved."""
PUNCTUAL = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
"""Turns off the heuristics in which HiGHS may not look at its clock for many seconds."""
LEAN = {
    **PUNCTUAL,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_detect_symmetry": False,
}
"""For many small, tight MIPs, on which restarts and strong branching cost more than they save."""


def valid_options(options: dict[str, Any]) -> dict[str, Any]:
    """Return a user's options as the types that HiGHS wants, or raise `ValueError`.

    HiGHS itself would pass over a misspelt name or a bad value in silence.
    """
    if not options:
        return {}
    scratch, valid = highspy.Highs(), {}
    scratch.silent()
    for name, value in options.items():
        status, default = scratch.getOptionValue(name)
        if status != highspy.HighsStatus.kOk:
            names = [known for known in dir(scratch.getOptions()) if known[0] != "_"]
            raise ValueError(unknown("HiGHS option", name, names))
        if isinstance(default, str) and isinstance(value, bool):
            value = "on" if value else "off"
        elif isinstance(default, float) and isinstance(value, int | float):
            value = float(value)
        fits = type(value) is type(default) and not (isinstance(value, int) and abs(value) >= 2**31)
        # Setting a file's name would make HiGHS open it now.
        if not fits or ("file" not in name and scratch.setOptionValue(name, value).value):
            raise ValueError(
                f"HiGHS does not take {value!r} for {name}; its default is {default!r}"
            )
        scratch.silent()
        valid[name] = value
    return valid


def takes(name: str, value: Any) -> bool:
    """Say whether HiGHS has this option, and takes this value for it."""
    try:
        return bool(valid_options({name: value}))
    except ValueError:
        return False


def loosened(options: Mapping[str, Any]) -> list[str]:
    """Return the names of those options under which HiGHS's verdict is not a proof."""
    if not options:
        return []
    scratch = highspy.Highs()
    defaults = {name: DEFAULTS.get(name, scratch.getOptionValue(name)[1]) for name in options}
    return [
        name
        for name, value in options.items()
        if (name.endswith("tolerance") and value > defaults[name])
        or (name in MODEL_CHANGING and value != defaults[name])
    ]
