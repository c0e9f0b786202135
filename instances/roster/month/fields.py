"""The keys of a `roster-month` instance."""

import datetime as dt
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from wasteopt.core.problem import InstanceFields
from wasteopt.core.schema import Amount, Count, Id, OneOrMore, Schema, Whole
from wasteopt.instances.files import cells
from wasteopt.instances.files.tables import TableSource

Criterion = Literal["total", "pair", "team", "workload", "requests", "changes"]


def _date(given: Any) -> dt.date:
    return cells.date(given, cells.date_order([given]), "a table")


Date = Annotated[dt.date, BeforeValidator(_date)]


class Weights(Schema):
    """What each criterion counts for in the objective `total`."""

    pair: Amount = 0.5
    """Working again with the same person. In a crew of three, everyone is in two pairs."""
    team: Amount = 1
    """Working again on the same team."""
    workload: Amount = 0.25
    """Each average day's work by which a person is above or below an even share."""
    requests: Amount = 10
    """A request that is not met."""
    changes: Amount = 1000
    """A post that is filled otherwise than in `current`."""


class Fields(InstanceFields):
    """The keys of a `roster-month` instance."""

    start: Date
    """The first day, such as 2026-04-01."""
    end: Date | None = None
    """The last day. By default it is the end of that month."""
    roles: Annotated[dict[Id, Whole], Field(min_length=1)]
    """Each role, and how many of it a team usually needs: `{driver: 1, loader: 2}`."""
    teams: TableSource
    """A list of names, or a table: id; optional days, workload, truck, and a column for any role of
    which it needs another number."""
    staff: TableSource
    """Table: name; a yes-or-no column for each role that not everyone may take, or else a column
    `roles` that lists them; optional teams, days, avoid, max_days_in_a_row."""
    days: Annotated[list[Id], OneOrMore] = ["Mon", "Tue", "Wed", "Thu", "Fri"]
    """The weekdays on which a team works, unless it has its own."""
    holidays: Annotated[list[Date], OneOrMore] = []
    """The dates on which no team works."""
    leave: TableSource = None
    """Table: name, from, optional to. Nobody is rostered on a day of leave."""
    requests: TableSource = None
    """Table: name, date; optional team, weight. It asks for that team, or with none for a day off.
    """
    max_days_in_a_row: Count | None = None
    """The most calendar days that anyone works without a day off."""
    forbidden: list[tuple[Id, Id]] = []
    """Pairs of names that must not be a crew."""
    history: TableSource = None
    """A log of past days, or a list of logs: the daily roster's, or earlier months' `log.csv`."""
    workloads: TableSource = None
    """The `trucks.csv` of a routing result. A team's workload is then what its truck collects."""
    current: TableSource = None
    """The `log.csv` of a roster for these days, of which as little as possible is to change."""
    replan_from: Date | None = None
    """With `current`: the first day that may change. The earlier ones stay as they were."""
    weights: Weights = Weights()
    """The weights in `total`."""
    objectives: Annotated[list[Criterion], OneOrMore, Field(min_length=1)] = ["total"]
    """`total`, or any of `pair`, `team`, `workload`, `requests` and `changes`. Several give a
    front."""
