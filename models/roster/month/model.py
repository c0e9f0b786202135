"""A month's roster.

assign[p,d,t,r] says that person p has role r in team t on day d, and together[a,b,d,t] that a and b
are both in that crew.

minimise   pair: Σ g(h) + g(h + 1) + … over each pair's days together, where h are their past days;
           team: the same over each person's days on each team;
           workload: Σ |a person's work − their even share|;
           the requests that are not met; the posts that change; or a weighted sum of these
such that  every post is filled; nobody has two posts on a day; forbidden pairs are kept apart;
           and nobody works too many days in a row.

A person who is unqualified, on leave or kept to other teams has no variable for that post.
g(n) = 1 − 1/(1 + n) grows with n, so the first two objectives are convex. Each day is charged g(h),
and the variable `repeat[…,k]` pays the rest of g(h + k) if there are more than k days.
"""

from typing import Any

import pyomo.environ as pyo

from wasteopt.models.building import charged, holds

model = pyo.AbstractModel("roster-month")
model.roles = pyo.Set()
model.posts = pyo.Set(dimen=3, doc="day, team, role")
model.options = pyo.Set(dimen=4, doc="person, day, team, role")
model.person_days = pyo.Set(dimen=2)
model.pairings = pyo.Set(dimen=4, doc="person, person, day, team")
model.memberships = pyo.Set(dimen=3, doc="person, day, team")
model.forbidden = pyo.Set(dimen=4, doc="person, person, day, team")
model.runs = pyo.Set(dimen=2, doc="person, and the last of one day too many")
model.repeatable = pyo.Set(dimen=3, doc="`pair` and two people, or `team`, a person and a team")
model.repeats = pyo.Set(dimen=4, doc="the same, and a count of earlier days in the month")
model.people = pyo.Set()
model.criteria = pyo.Set()

model.needed = pyo.Param(model.posts)
model.candidates = pyo.Param(model.posts, domain=pyo.Any)
model.choices = pyo.Param(model.person_days, domain=pyo.Any, doc="teams and roles")
model.mates = pyo.Param(model.memberships, domain=pyo.Any, doc="the pairings that it is in")
model.run_days = pyo.Param(model.runs, domain=pyo.Any)
model.run_limit = pyo.Param(model.runs)
model.occasions = pyo.Param(model.repeatable, domain=pyo.Any, doc="pairings and memberships")
model.most_days = pyo.Param(model.repeatable)
model.work = pyo.Param(model.people, domain=pyo.Any, doc="options, each with its workload")
model.share = pyo.Param(model.people)
model.charges = pyo.Param(model.criteria, domain=pyo.Any, doc="as for `charged`")
model.constant = pyo.Param(model.criteria)

model.assign = pyo.Var(model.options, domain=pyo.Binary)
model.together = pyo.Var(model.pairings, bounds=(0, 1))
model.repeat = pyo.Var(model.repeats, bounds=(0, 1))
model.above_share = pyo.Var(model.people, domain=pyo.NonNegativeReals)
model.below_share = pyo.Var(model.people, domain=pyo.NonNegativeReals)


def _in_crew(m: Any, p: str, d: str, t: str) -> Any:
    return sum(m.assign[p, d, t, r] for r in m.roles if (p, d, t, r) in m.assign)


def _works(m: Any, p: str, d: str) -> Any:
    return pyo.quicksum(m.assign[p, d, t, r] for t, r in m.choices[p, d])


def objective(m: Any, criterion: str) -> Any:
    return m.constant[criterion] + charged(m, m.charges[criterion])


def fill_post(m: Any, d: str, t: str, r: str) -> Any:
    return holds(
        pyo.quicksum(m.assign[p, d, t, r] for p in m.candidates[d, t, r]) == m.needed[d, t, r]
    )


def one_post(m: Any, p: str, d: str) -> Any:
    return _works(m, p, d) <= 1 if len(m.choices[p, d]) > 1 else pyo.Constraint.Skip


def keep_apart(m: Any, a: str, b: str, d: str, t: str) -> Any:
    return _in_crew(m, a, d, t) + _in_crew(m, b, d, t) <= 1


def days_in_a_row(m: Any, p: str, last: str) -> Any:
    return sum(_works(m, p, d) for d in m.run_days[p, last]) <= m.run_limit[p, last]


def crew_mates(m: Any, p: str, d: str, t: str) -> Any:
    """Whoever is in a crew is together with all the others in it, and otherwise with nobody.

    This is the reformulation-linearisation of the products of two people's assignments.
    """
    others = sum(m.needed[d, t, r] for r in m.roles if (d, t, r) in m.posts) - 1
    return pyo.quicksum(m.together[pairing] for pairing in m.mates[p, d, t]) == others * _in_crew(
        m, p, d, t
    )


def count_repeats(m: Any, *what: str) -> Any:
    days = pyo.quicksum(
        m.together[at] if len(at) == 4 else _in_crew(m, *at) for at in m.occasions[what]
    )
    return days <= 1 + pyo.quicksum(m.repeat[*what, k] for k in range(1, m.most_days[what]))


def even_share(m: Any, p: str) -> Any:
    work = pyo.quicksum(load * m.assign[option] for option, load in m.work[p])
    return work - m.above_share[p] + m.below_share[p] == m.share[p]


model.objective = pyo.Objective(model.criteria, rule=objective)
model.fill_post = pyo.Constraint(model.posts, rule=fill_post)
model.one_post = pyo.Constraint(model.person_days, rule=one_post)
model.keep_apart = pyo.Constraint(model.forbidden, rule=keep_apart)
model.days_in_a_row = pyo.Constraint(model.runs, rule=days_in_a_row)
model.crew_mates = pyo.Constraint(model.memberships, rule=crew_mates)
model.count_repeats = pyo.Constraint(model.repeatable, rule=count_repeats)
model.even_share = pyo.Constraint(model.people, rule=even_share)
