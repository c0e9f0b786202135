"""Give the model of `roster-month` its data, and turn its values into a solution and back.

The model is built for the part of the month that is to be decided. The posts that are held count as
history, and what they cost is a constant of each objective.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import digamma

from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.errors import listing
from wasteopt.core.problem import Solution
from wasteopt.instances.roster.month.data import OFF, Month, Schedule
from wasteopt.instances.roster.month.shortages import shortage
from wasteopt.models.building import instantiate, named
from wasteopt.models.formulation import Values
from wasteopt.models.roster.month.model import model

OPTION = ("name", "date", "team", "role")
Charges = dict[str, Floats]
"""For each variable by name, what one unit of each of its members adds to a criterion."""


def obstacle(data: Month) -> str:
    return shortage(data)


def _weights(data: Month, criterion: str) -> dict[str, float]:
    """Return the plain criteria that make up an objective, each with its weight."""
    return (
        {name: w for name, w in data.weights.items() if w}
        if criterion == "total"
        else {criterion: 1}
    )


def _criteria_in_use(data: Month) -> set[str]:
    return {name for criterion in data.criteria for name in _weights(data, criterion)}


def _may_take(data: Month) -> tuple[Ints, Flags]:
    """Return the vacant posts, as rows of day, team and role, and who may take each."""
    held, vacancies, candidates, _ = data.to_decide
    days, teams, roles = (posts := np.argwhere(vacancies)).T
    is_free = data.available & candidates & (held.team == OFF)
    is_avoided = (1.0 * data.forbidden @ (held.team[:, days] == teams)) > 0
    return posts, (
        is_free[:, days] & data.may_join[:, teams] & data.qualified[:, roles] & ~is_avoided
    ).T


def size(data: Month) -> int:
    """Return the number of options, and a bound on the pairings."""
    posts, may_take = _may_take(data)
    if "pair" not in _criteria_in_use(data):
        return int(may_take.sum())
    vacancies = data.to_decide.vacancies
    in_crew = np.zeros((*vacancies.shape[:2], len(data.people)), dtype=bool)
    np.logical_or.at(in_crew, (posts[:, 0], posts[:, 1]), may_take)
    return int(may_take.sum() + (in_crew.sum(axis=2) ** 2 // 2)[vacancies.sum(axis=2) > 1].sum())


def _cost_of_days(before: Floats, days: Floats) -> float:
    """Return the sum of g(before) + g(before + 1) + … over so many days, by harmonic numbers."""
    return float((days - digamma(before + days + 1) + digamma(before + 1)).sum())


def _g(days: Any) -> Any:
    return days / (1 + days)


class _Binding:
    """The sets and the parameters of the model. Each method adds those of one rule or criterion."""

    def __init__(self, data: Month) -> None:
        self.data, self.held = data, data.to_decide.held
        posts, may_take = _may_take(data)
        post, person = np.nonzero(may_take)
        self.options = np.column_stack([person, posts[post]])
        """Rows of person, day, team and role."""
        self.names = named(self.options, data.people, data.dates, data.teams, data.roles)
        self.crews: dict[tuple[int, int], dict[int, list[int]]] = defaultdict(
            lambda: defaultdict(list)
        )
        """By day and team, each candidate's roles."""
        for p, d, t, r in self.options.tolist():
            self.crews[d, t][p].append(r)
        candidates, choices = defaultdict[tuple[str, ...], list[str]](list), defaultdict(list)
        for name, date, team, role in self.names:
            candidates[date, team, role].append(name)
            choices[name, date].append((team, role))
        named_posts = named(posts, data.dates, data.teams, data.roles)
        self.values: dict[str, Any] = {
            "roles": data.roles,
            "posts": named_posts,
            "needed": dict(zip(named_posts, data.to_decide.vacancies[*posts.T].tolist())),
            "options": self.names,
            "candidates": {post: candidates[post] for post in named_posts},
            "person_days": list(choices),
            "choices": dict(choices),
        }
        self.occasions: dict[tuple[str, ...], Sequence[tuple[str, ...]]] = {}
        self.most_days: dict[tuple[str, ...], int] = {}
        self.repeats: dict[tuple[Any, ...], float] = {}
        """What each variable `repeat` costs."""
        self.has_several_days = len(set(posts[:, 0].tolist())) > 1

    def forbidden_pairs(self) -> None:
        data, pairs = self.data, np.argwhere(np.triu(self.data.forbidden)).tolist()
        self.values["forbidden"] = [
            (data.people[a], data.people[b], data.dates[d], data.teams[t])
            for (d, t), crew in self.crews.items()
            if data.to_decide.vacancies[d, t].sum() > 1
            for a, b in pairs
            if a in crew and b in crew
        ]

    def days_in_a_row(self) -> None:
        """Limit each stretch that is one day too long, unless it has a day off in any case."""
        data, run_days, run_limit = self.data, {}, {}
        may_work = np.zeros(self.held.team.shape, dtype=bool)
        may_work[self.options[:, 0], self.options[:, 1]] = True
        could_work = (may_work | (self.held.team != OFF) | data.to_decide.on_duty).tolist()
        for person in np.flatnonzero(
            may_work.any(axis=1) & np.isfinite(data.most_in_a_row)
        ).tolist():
            run, most, is_open = (
                int(data.days_before[person]),
                int(data.most_in_a_row[person]),
                may_work[person].tolist(),
            )
            for day, date in enumerate(data.dates):
                run = run + 1 if could_work[person][day] else 0
                stretch = range(max(0, day - most), day + 1) if run > most else ()
                if days := [data.dates[d] for d in stretch if is_open[d]]:
                    run_days[data.people[person], date] = days
                    run_limit[data.people[person], date] = len(days) - 1
        self.values |= {"runs": list(run_days), "run_days": run_days, "run_limit": run_limit}

    def _add_repeats(
        self, what: tuple[str, ...], occasions: Sequence[tuple[str, ...]], before: float
    ) -> None:
        days = len({occasion[-2] for occasion in occasions})
        if days > 1:
            self.occasions[what], self.most_days[what] = occasions, days
            self.repeats |= {(*what, k): _g(before + k) - _g(before) for k in range(1, days)}

    def _pairings(self) -> Ints:
        """Return the two people, the day and the team of each pair that could join one crew."""
        data, found = self.data, []
        for (d, t), crew in self.crews.items():
            vacancies = data.to_decide.vacancies[d, t]
            for a, b in combinations(sorted(crew), 2) if vacancies.sum() > 1 else ():
                are_rivals = crew[a] == crew[b] and vacancies[crew[a]].sum() == 1
                if not (are_rivals or data.forbidden[a, b]):
                    found.append((a, b, d, t))
        return np.array(found, dtype=int).reshape(-1, 4)

    def pair(self) -> tuple[float, Charges]:
        data, team = self.data, self.held.team
        held_days = ((team[:, None] == team) & (team != OFF)).sum(axis=2)
        before, pairings = data.pair_days + held_days, self._pairings()
        names = named(pairings, data.people, data.people, data.dates, data.teams)
        mates: dict[tuple[str, ...], list[tuple[str, ...]]] = {
            (data.people[p], data.dates[d], data.teams[t]): []
            for (d, t), crew in self.crews.items()
            if data.to_decide.vacancies[d, t].sum() > 1
            for p in crew
        }
        for pairing in names:
            for person in pairing[:2]:
                mates[person, *pairing[2:]].append(pairing)
        self.values |= {"pairings": names, "memberships": list(mates), "mates": mates}
        if self.has_several_days:
            self._pair_repeats(pairings, names, before)
        people, days, teams, _ = self.options.T
        with_held = np.zeros((len(data.people), len(data.dates), len(data.teams)))
        for day in set(days.tolist()):
            with_held[:, day] = _g(before) @ (team[:, day, None] == np.arange(len(data.teams)))
        charges = {
            "assign": with_held[people, days, teams],
            "together": _g(before[pairings[:, 0], pairings[:, 1]]),
        }
        return _cost_of_days(data.pair_days, np.triu(held_days, 1)), charges

    def _pair_repeats(self, pairings: Ints, names: list[tuple[str, ...]], before: Floats) -> None:
        data, occasions = self.data, defaultdict(list)
        for (a, b, _, _), pairing in zip(pairings.tolist(), names):
            occasions[a, b].append(pairing)
        for (d, t), crew in self.crews.items():
            for held in np.flatnonzero(self.held.team[:, d] == t).tolist():
                for p in crew:
                    occasions[min(p, held), max(p, held)].append(
                        (data.people[p], data.dates[d], data.teams[t])
                    )
        for (a, b), own in occasions.items():
            self._add_repeats(("pair", data.people[a], data.people[b]), own, before.item(a, b))

    def team(self) -> tuple[float, Charges]:
        data, occasions = self.data, defaultdict(list)
        held_days = (self.held.team[:, :, None] == np.arange(len(data.teams))).sum(axis=1)
        before = data.team_days + held_days
        for (d, t), crew in self.crews.items() if self.has_several_days else ():
            for p in crew:
                occasions[p, t].append((data.people[p], data.dates[d], data.teams[t]))
        for (p, t), own in occasions.items():
            self._add_repeats(("team", data.people[p], data.teams[t]), own, before.item(p, t))
        charges = {"assign": _g(before[self.options[:, 0], self.options[:, 2]])}
        return _cost_of_days(data.team_days, held_days), charges

    def workload(self) -> tuple[float, Charges]:
        data, work = self.data, defaultdict(list)
        held_work = np.where(
            self.held.team == OFF, 0, data.workload[np.arange(len(data.dates)), self.held.team]
        )
        by_day = held_work.sum(axis=0) + (data.to_decide.vacancies.sum(axis=2) * data.workload).sum(
            axis=1
        )
        lacking = dict(zip(data.people, (data.shares @ by_day - held_work.sum(axis=1)).tolist()))
        if (
            not self.has_several_days
        ):  # each person takes one option at most, so it has a plain cost
            short = np.array(list(lacking.values()))
            own, loads = (
                short[self.options[:, 0]],
                data.workload[self.options[:, 1], self.options[:, 2]],
            )
            return float(abs(short).sum()), {"assign": abs(own - loads) - abs(own)}
        for option, load in zip(
            self.names, data.workload[self.options[:, 1], self.options[:, 2]].tolist()
        ):
            work[option[0]].append((option, load))
        share = {person: lacking.pop(person) for person in work}
        self.values |= {"people": list(work), "work": dict(work), "share": share}
        ones = np.ones(len(work))
        return sum(map(abs, lacking.values())), {"above_share": ones, "below_share": ones}

    def requests(self) -> tuple[float, Charges]:
        constant, charges = 0.0, np.zeros(len(self.options))
        people, days, teams, _ = self.options.T
        for person, day, team, weight in self.data.requests:
            constant += weight if self.held.team[person, day] != team else 0
            on_that_day = (people == person) & (days == day)
            charges += (
                weight * on_that_day if team == OFF else -weight * (on_that_day & (teams == team))
            )
        return constant, {"assign": charges}

    def changes(self) -> tuple[float, Charges]:
        current, held = self.data.current, self.held
        if current is None:
            return 0, {}
        people, days, teams, roles = self.options.T
        is_new = (current.team[people, days] != teams) | (current.role[people, days] != roles)
        has_changed = (held.team != OFF) & (
            (held.team != current.team) | (held.role != current.role)
        )
        return float(has_changed.sum()), {"assign": 1.0 * is_new}


def build(data: Month) -> Any:
    """Return the concrete model, whose indices are the instance's own names and dates."""
    binding = _Binding(data)
    binding.forbidden_pairs()
    binding.days_in_a_row()
    criteria = {name: getattr(binding, name)() for name in sorted(_criteria_in_use(data))}
    constants, charges = {}, {}
    for objective in data.criteria:
        weights, sums = _weights(data, objective), defaultdict[str, Any](float)
        for name, weight in weights.items():
            for variable, factors in criteria[name][1].items():
                sums[variable] = sums[variable] + weight * factors
        constants[objective] = sum(weight * criteria[name][0] for name, weight in weights.items())
        charges[objective] = {variable: factors.tolist() for variable, factors in sums.items()}
        charges[objective]["repeat"] = [
            weights.get(at[0], 0) * c for at, c in binding.repeats.items()
        ]
    return instantiate(
        model,
        **binding.values,
        repeatable=list(binding.occasions),
        occasions=binding.occasions,
        most_days=binding.most_days,
        repeats=list(binding.repeats),
        criteria=data.criteria,
        constant=constants,
        charges=charges,
    )


def decode(data: Month, values: Values) -> Solution:
    """Return the posts that are held, together with those that the model has filled."""
    team, role = (part.copy() for part in data.to_decide.held)
    for (name, date, on_team, in_role), value in values["assign"].items():
        if value > 0.5:
            at = data.people.index(name), data.dates.index(date)
            team[at], role[at] = data.teams.index(on_team), data.roles.index(in_role)
    return data.solution(Schedule(team, role))


def encode(data: Month, solution: Solution) -> Values:
    """Return the values of `assign` in a solution."""
    return {"assign": {tuple(str(post[key]) for key in OPTION): 1.0 for post in solution["posts"]}}


def explain(data: Month, conflict: list[tuple[str, Any]]) -> str:
    """Name the days, the roles and the rules that are in a conflict."""
    indices = defaultdict(list)
    for constraint, index in conflict:
        indices[constraint].append(index)
    days, roles = ({post[axis]: None for post in indices["fill_post"]} for axis in (0, 2))
    rules = []
    if runs := indices["days_in_a_row"]:
        rules.append(f"max_days_in_a_row, for {listing(dict.fromkeys(run[0] for run in runs), 6)}")
    if pairs := indices["keep_apart"]:
        names = dict.fromkeys(f"{a} and {b}" for a, b, *_ in pairs)
        rules.append(f"the forbidden pairs {listing(names, 4)}")
    reason = "; and ".join(rules) or "the forbidden pairs and the qualifications"
    role, dates = " or ".join(roles), listing(sorted(days), 8)
    return f"the role {role} cannot be staffed on {dates} under {reason}"
