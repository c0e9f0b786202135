"""The solver `auto`, which is the default, for one day's roster."""

from functools import partial

from wasteopt.core.contract import Answer, Budget
from wasteopt.exact.params import AutoParams, FrontParams
from wasteopt.exact.roster import day
from wasteopt.instances.roster.checks import check_roster
from wasteopt.instances.roster.day import Roster
from wasteopt.solving.auto import Auto

MAX_EXACT_TEAMS = 20
"""The most teams for which the exact front is tried before the search."""


def solve(data: Roster, params: AutoParams, budget: Budget) -> Answer:
    """Try for the exact front if the teams are few, and run `nsga2` unless that is completed."""

    def search(budget: Budget) -> Answer:
        # Imported here, as it would double the wait for an office's small daily roster.
        from wasteopt.ga.nsga2 import Nsga2Params
        from wasteopt.ga.roster import nsga2

        return nsga2.solve(data, Nsga2Params(iterations=params.iterations), budget)

    # The last days of a season may have no time left, in which to build the model.
    worth_trying = len(data.teams) <= MAX_EXACT_TEAMS and not budget.expired
    exact = partial(day.solve, data, FrontParams(backend=params.backend)) if worth_trying else None
    return Auto(check_roster, data, exact, search, exact_share=0.7).run(budget)
