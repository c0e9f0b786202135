"""The data of `gap`, the generalised assignment problem: give each job to one agent, at the least
cost, within the agents' capacities.
"""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from wasteopt.core.arrays import Flags, Floats
from wasteopt.core.errors import InputError, listing
from wasteopt.core.problem import InstanceFields, Objective, Solution
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import TableSource
from wasteopt.instances.pairs import pair_matrix


class Fields(InstanceFields):
    """The keys of a `gap` instance."""

    agents: TableSource
    """Table: id, capacity (empty is unlimited)."""
    options: TableSource
    """Table: job, agent, cost, use. A missing pair is not allowed."""
    sense: Literal["min", "max", "minimise", "maximise", "minimize", "maximize"] = "min"
    """Whether the cost is minimised, or is a profit to maximise."""


@dataclass(frozen=True, eq=False)
class Gap:
    """A generalised assignment instance.

    `cost` and `use` are matrices by job and agent. A pair that is not listed has infinite use.
    """

    jobs: tuple[str, ...]
    agents: tuple[str, ...]
    capacity: Floats
    cost: Floats
    use: Floats
    maximise: bool = False

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return (Objective("cost", self.maximise),)

    def solution(self, agent_of: list[int]) -> Solution:
        """Return the solution in which each job goes to the agent with this index."""
        return {"assignment": {job: self.agents[a] for job, a in zip(self.jobs, agent_of)}}


def build(fields: Fields, folder: Path) -> Gap:
    """Read the agents and the options into matrices."""
    agents = read_table(fields.agents, "agents", folder, ("id", "capacity"))
    options = read_table(fields.options, "options", folder, ("job", "agent", "cost", "use"))
    if not len(options):
        raise InputError("options: the table has no rows")
    jobs, ids = tuple(dict.fromkeys(options.names("job"))), agents.ids()
    axes = ("job", jobs, "job"), ("agent", ids, "agent")
    cost = pair_matrix(options, *axes, options.numbers("cost", signed=True), 0.0)
    use = pair_matrix(options, *axes, options.numbers("use"), math.inf)
    capacity = agents.numbers("capacity", math.inf)
    return Gap(jobs, ids, capacity, cost, use, fields.sense.startswith("max"))


def allowed(data: Gap) -> Flags:
    """Return, by job and agent, whether the pair is listed and the job alone fits the agent."""
    return np.asarray(np.isfinite(data.use) & (data.use <= data.capacity))


def obstacle(data: Gap) -> str:
    """Return a reason why the instance is plainly infeasible, or an empty string."""
    stuck = np.array(data.jobs)[~allowed(data).any(axis=1)]
    return f"no agent has the capacity for the jobs {listing(stuck)}" if len(stuck) else ""
