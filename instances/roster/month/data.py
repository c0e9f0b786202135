"""The data of `roster-month`: give every post of every team a person, on each working day.

It is a personnel scheduling problem with skills. The objectives `pair` and `team` are Yasukura et
al.'s, summed over the days, where each day counts the days before it as history.
"""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.problem import Objective, Solution

OFF = -1
"""In place of a team or a role, for a person who has no post on that day."""
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


class Request(NamedTuple):
    """A wish for a team on one day, or with `OFF` for a day off."""

    person: int
    day: int
    team: int
    weight: float


class Schedule(NamedTuple):
    """Each person's team and role on each day, or `OFF`."""

    team: Ints
    role: Ints

    @classmethod
    def empty(cls, people: int, days: int) -> "Schedule":
        return cls(np.full((people, days), OFF), np.full((people, days), OFF))

    def without(self, freed: Flags) -> "Schedule":
        """Return the schedule with these people off on these days."""
        return Schedule(np.where(freed, OFF, self.team), np.where(freed, OFF, self.role))

    def posts(self, shape: tuple[int, ...]) -> Ints:
        """Count the posts that it fills, by day, team and role."""
        counts, works = np.zeros(shape, dtype=int), self.team != OFF
        np.add.at(counts, (np.nonzero(works)[1], self.team[works], self.role[works]), 1)
        return counts


class Restriction(NamedTuple):
    """Which part of the month is to be decided."""

    held: Schedule
    vacancies: Ints
    """The posts to fill, by day, team and role."""
    candidates: Flags
    """Who may fill them, by person and day."""
    on_duty: Flags
    """Who works on a day without a post yet. That counts only towards the days in a row."""


@dataclass(frozen=True, eq=False)
class Month:
    """A `roster-month` instance. `dates` are all the calendar days, written as 2026-04-30."""

    people: tuple[str, ...]
    teams: tuple[str, ...]
    roles: tuple[str, ...]
    dates: tuple[str, ...]
    posts: Ints
    """How many people are needed, by day, team and role."""
    qualified: Flags
    """By person and role."""
    may_join: Flags
    """By person and team."""
    works_on: Flags
    """By person and day: whether it is one of their weekdays."""
    on_leave: Flags
    forbidden: Flags
    most_in_a_row: Floats
    days_before: Ints
    """How many days in a row each person has worked when the month starts."""
    pair_days: Floats
    team_days: Floats
    """The past days by person and person, and by person and team."""
    workload: Floats
    """By day and team, where the mean over all the posts is 1."""
    requests: tuple[Request, ...]
    current: Schedule | None
    first_day: int
    """The days before this one stay as they are in `current`."""
    weights: dict[str, float]
    criteria: tuple[str, ...]
    restriction: Restriction | None = None
    """In a subproblem, the part that is to be decided."""

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return tuple(map(Objective, self.criteria))

    def weekday(self, day: int) -> str:
        return WEEKDAYS[dt.date.fromisoformat(self.dates[day]).weekday()]

    @cached_property
    def available(self) -> Flags:
        """By person and day."""
        return self.works_on & ~self.on_leave

    @cached_property
    def shares(self) -> Floats:
        """Each person's even share of each day's work: the same for all who could have a post."""
        posts = np.einsum(
            "pt,pr,dtr->pd", 1.0 * self.may_join, 1.0 * self.qualified, self.posts, optimize=True
        )
        is_able = self.available & (posts > 0)
        return np.asarray(is_able / np.maximum(is_able.sum(axis=0), 1))

    @cached_property
    def to_decide(self) -> Restriction:
        """The restriction, or else all the days from `first_day`."""
        if self.restriction:
            return self.restriction
        is_open = np.tile(np.arange(len(self.dates)) >= self.first_day, (len(self.people), 1))
        held = (self.current or Schedule.empty(*is_open.shape)).without(is_open)
        return Restriction(
            held, self.posts - held.posts(self.posts.shape), is_open, np.zeros_like(is_open)
        )

    def solution(self, schedule: Schedule) -> Solution:
        """Return a schedule as a solution, in order of day, team and role."""
        people, days = np.nonzero(schedule.team != OFF)
        columns = days, schedule.team[people, days], schedule.role[people, days], people
        return {
            "posts": [
                {
                    "date": self.dates[d],
                    "team": self.teams[t],
                    "role": self.roles[r],
                    "name": self.people[p],
                }
                for d, t, r, p in sorted(zip(*(column.tolist() for column in columns)))
            ]
        }

    def schedule(self, solution: Solution) -> Schedule:
        """Return a solution as a schedule. A post with an unknown name is left out."""
        axes = {"name": self.people, "date": self.dates, "team": self.teams, "role": self.roles}
        indices = {key: {name: n for n, name in enumerate(axis)} for key, axis in axes.items()}
        columns = [
            [index.get(str(post.get(key)), -1) for post in solution["posts"]]
            for key, index in indices.items()
        ]
        numbers = np.array(columns, dtype=int)
        people, days, teams, roles = numbers[:, (numbers >= 0).all(axis=0)]
        schedule = Schedule.empty(len(self.people), len(self.dates))
        schedule.team[people, days], schedule.role[people, days] = teams, roles
        return schedule
