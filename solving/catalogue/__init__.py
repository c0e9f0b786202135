"""Every problem and solver, by name. Each family's entries stand in a file of this folder.

An entry refers to real code, which mypy and an editor can follow. The reference stands behind a
lambda, and the packages are lazy at run time (see `lazy`), so that a run imports only what it uses.
"""

from typing import Any

from wasteopt.core.errors import InputError, unknown
from wasteopt.solving.catalogue.adaptive_routing import ADAPTIVE_ROUTING
from wasteopt.solving.catalogue.assignment import BALANCE, GAP
from wasteopt.solving.catalogue.custom import CUSTOM
from wasteopt.solving.catalogue.deterministic import with_deterministic
from wasteopt.solving.catalogue.entries import Problem
from wasteopt.solving.catalogue.facility import FACILITY, TRANSPORT
from wasteopt.solving.catalogue.network import NETWORK
from wasteopt.solving.catalogue.roster import ROSTER, ROSTER_MONTH, ROSTER_SEASON
from wasteopt.solving.catalogue.routing import ARC_ROUTING, ROUTING
from wasteopt.solving.catalogue.stochastic import TWO_STAGE

PROBLEMS: dict[str, Problem[Any]] = {
    "facility": FACILITY,
    "transport": TRANSPORT,
    "network": NETWORK,
    "gap": GAP,
    "roster": ROSTER,
    "roster-season": ROSTER_SEASON,
    "roster-month": ROSTER_MONTH,
    "routing": with_deterministic(ROUTING),
    "balance": BALANCE,
    "arc-routing": with_deterministic(ARC_ROUTING),
    "adaptive-routing": ADAPTIVE_ROUTING,
    "custom": CUSTOM,
}
"""The problems that an instance can name."""
KINDS = PROBLEMS | {"two-stage": TWO_STAGE}
"""The entry that solves and checks each instance, by its `kind_of`."""


def problem_named(name: Any) -> Problem[Any]:
    """Return the entry of the problem that a user has named."""
    if not isinstance(name, str) or name not in PROBLEMS:
        raise InputError(unknown("problem", name, PROBLEMS))
    return PROBLEMS[name]
