"""The table of each trip's risk of overflow."""

from wasteopt.instances.routing.checks.duties import Duty
from wasteopt.instances.routing.rich.overflow import Uncertainty
from wasteopt.instances.routing.tasks import Routed
from wasteopt.reports.shapes import Rows
from wasteopt.reports.views.routing.sheets import in_unit

ASSUMED_SPREAD = 0.3
"""For an instance that has no `uncertain`: Yamamoto and Watanabe's spread of the amounts."""


def risk_table(data: Routed, duties: dict[str, Duty]) -> tuple[str, Rows]:
    """Return the table's name and rows. If the demands are certain, it says what it assumes."""
    name, uncertainty = "risk", data.all_rules.uncertainty
    if uncertainty is None:
        name = f"risk_if_amounts_vary_by_{100 * ASSUMED_SPREAD:.0f}_per_cent"
        uncertainty = Uncertainty(data.demand, (ASSUMED_SPREAD * data.demand) ** 2)
    headings = ["full (%)", "chance of overflow (%)", in_unit(data, "expected detours")]
    rows: Rows = [["route", "trip", "load", *headings]]
    for route, duty in duties.items():
        for number, trip in enumerate(duty.loads, 1):
            load = float(uncertainty.mean[[call.task for call in trip.calls]].sum())
            overflow, recourse = duty.risk_of(trip, uncertainty)
            shares = (round(100 * share, 1) for share in (load / duty.truck.capacity, overflow))
            rows.append([route, number, round(load, 3), *shares, round(recourse, 3)])
    return name, rows
