"""Look up each problem's view: the function that makes a solution's tables and pictures."""

from collections.abc import Callable
from typing import Any

from wasteopt.core.problem import Instance, Solution, kind_of
from wasteopt.reports.shapes import View
from wasteopt.reports.views import assignment, facility, network, roster, roster_month, stochastic
from wasteopt.reports.views.custom import solution as custom
from wasteopt.reports.views.routing import adaptive, plan

VIEWS: dict[str, Callable[[Any, Solution], View]] = {
    "facility": facility.facility,
    "transport": facility.transport,
    "network": network.network,
    "gap": assignment.gap,
    "balance": assignment.balance,
    "roster": roster.roster,
    "roster-season": roster.season,
    "roster-month": roster_month.month,
    "routing": plan.plan,
    "arc-routing": plan.plan,
    "adaptive-routing": adaptive.day,
    "custom": custom.variables,
    "two-stage": stochastic.two_stage,
}


def view_of(instance: Instance, solution: Solution) -> View:
    """Return the tables and pictures of a checked solution."""
    return VIEWS[kind_of(instance)](instance.data, solution)
