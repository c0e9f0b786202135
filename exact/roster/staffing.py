"""Who works today: lining up the people at work, and mending a day after some drop out."""

import numpy as np

from wasteopt.exact import highs
from wasteopt.exact.compiler import compile_model
from wasteopt.exact.optimum import solve_form
from wasteopt.instances.contract import Budget
from wasteopt.instances.roster.history import Entry, Tally
from wasteopt.instances.roster.staff import Staff
from wasteopt.models.roster import lineup, repair


def line_up(staff: Staff, teams: int, tally: Tally) -> list[tuple[str, str]]:
    """As many crews as can be formed. The pairing is only a witness that one exists."""
    if not (pairs := staff.pairs()):
        return []
    form = compile_model(lineup.build(staff, teams, tally))
    values = solve_form(form, Budget(), options=highs.LEAN | {"presolve": "off"}).values
    assert values is not None  # no crews at all is always possible
    return [pairs[at] for at in np.flatnonzero(values > 0.5)]


def mend(
    staff: Staff, teams: list[str], crews: list[Entry], tally: Tally, ranked: bool = False
) -> list[Entry]:
    """The crews that staff the most teams, with the fewest changes to the planned ones."""
    m = repair.build(staff, teams, crews, tally, ranked)
    form = compile_model(m)
    values = solve_form(form, Budget()).values
    assert values is not None  # no crews at all is always possible
    taken = values[form.columns(m.place)] > 0.5
    placed = {(team, role): name for (name, team, role), has in zip(m.place, taken) if has}
    staffed = [team for team in teams if (team, "leader") in placed]
    return [Entry(None, team, placed[team, "leader"], placed[team, "member"]) for team in staffed]
