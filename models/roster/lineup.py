"""Who works today, and in which role, when the people at work are not just what the teams need.

maximise   first the number of crews, then the claims of those who work, then of those who lead
such that  nobody is in two crews, only those who can lead do, and no forbidden pair is a crew.

A person's claim to work is the share of their past days that they spent standing by.
"""

from typing import Any

import pyomo.environ as pyo

from wasteopt.instances.roster.history import Tally
from wasteopt.instances.roster.staff import Staff, claims_to_lead, claims_to_work
from wasteopt.models.building import instantiate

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


def build(staff: Staff, teams: int, tally: Tally) -> Any:
    """Each aim is weighted above all that the later ones can add up to."""
    pairs = staff.pairs()
    work, lead = claims_to_work(staff.people, tally), claims_to_lead(staff.leaders, tally)
    outrank = len(lead) + 1
    crew_worth = 2 * len(work) * outrank * 2
    return instantiate(
        model,
        people=staff.people,
        pairs=pairs,
        pairs_with={name: [pair for pair in pairs if name in pair] for name in staff.people},
        worth={(a, b): crew_worth + outrank * (work[a] + work[b]) + lead[a] for a, b in pairs},
        teams=staff.most_crews(teams),
    )
