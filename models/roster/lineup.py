"""Who works today, and in which role, when the people at work are not just what the teams need.

maximise   first the number of crews, then the claims of those who work, then of those who lead
such that  nobody is in two crews, only those who can lead do, and no forbidden pair is a crew.

A person's claim to work is the share of their past days that they spent standing by.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy.stats import rankdata

from wasteopt.exact import highs
from wasteopt.exact.linear import compile_model, instantiate
from wasteopt.exact.optimum import solve_form
from wasteopt.instances.contract import Budget
from wasteopt.instances.roster.history import Tally

model = pyo.AbstractModel("lineup")
model.people = pyo.Set()
model.pairs = pyo.Set(dimen=2)
model.pairs_with = pyo.Set(model.people, dimen=2)
model.worth = pyo.Param(model.pairs)
model.teams = pyo.Param()

model.crew = pyo.Var(model.pairs, domain=pyo.Binary)


def one_crew(m: Any, person: str) -> Any:
    crews = [m.crew[pair] for pair in m.pairs_with[person]]
    return pyo.quicksum(crews) <= 1 if crews else pyo.Constraint.Skip


model.total = pyo.Objective(rule=lambda m: pyo.sum_product(m.worth, m.crew), sense=pyo.maximize)
model.one_crew = pyo.Constraint(model.people, rule=one_crew)
model.enough_teams = pyo.Constraint(rule=lambda m: pyo.sum_product(m.crew) <= m.teams)


@dataclass(frozen=True)
class Staff:
    """The people at work, those of them who can lead, and the pairs that must not be a crew."""

    people: list[str]
    leaders: list[str]
    forbidden: list[tuple[str, str]]

    def pairs(self) -> list[tuple[str, str]]:
        barred = {frozenset(pair) for pair in self.forbidden}
        return [
            (a, b) for a in self.leaders for b in self.people if a != b and {a, b} not in barred
        ]

    def most_crews(self, teams: int) -> int:
        """How many crews there would be if any two could work together."""
        return min(teams, len(self.leaders), len(self.people) // 2)


def claims_to_work(people: list[str], tally: Tally) -> dict[str, int]:
    """Ranks: highest for the one who has stood by most, and then for the one who worked least."""

    def share(name: str) -> float:
        days = tally.stood_by[name] + tally.worked[name]
        return (tally.stood_by[name] + 1e-6) / (days + 1e-3)

    return dict(zip(people, rankdata([share(name) for name in people], "dense").tolist()))


def line_up(staff: Staff, teams: int, tally: Tally) -> list[tuple[str, str]]:
    """As many crews as can be formed. The pairing is only a witness that one exists."""
    if not (pairs := staff.pairs()):
        return []
    work = claims_to_work(staff.people, tally)
    led = [-tally.led[name] / max(1, tally.worked[name]) for name in staff.leaders]
    lead = dict(zip(staff.leaders, rankdata(led, "dense").tolist()))
    outrank = len(lead) + 1
    crew_worth = 2 * len(work) * outrank * 2
    m = instantiate(
        model,
        people=staff.people,
        pairs=pairs,
        pairs_with={name: [pair for pair in pairs if name in pair] for name in staff.people},
        worth={(a, b): crew_worth + outrank * (work[a] + work[b]) + lead[a] for a, b in pairs},
        teams=staff.most_crews(teams),
    )
    values = solve_form(compile_model(m), Budget(), options=highs.LEAN | {"presolve": "off"}).values
    assert values is not None  # no crews at all is always possible
    return [pairs[at] for at in np.flatnonzero(values > 0.5)]
