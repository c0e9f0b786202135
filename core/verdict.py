"""The verdict of a checker, and the small parts that the checkers of all problems share."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import ConfigDict, Field

from wasteopt.core.problem import Solution
from wasteopt.core.schema import Id, Schema


@dataclass(frozen=True)
class Verdict:
    """What a problem's checker finds in a solution, as `wasteopt.check` returns it.

    Attributes:
        violations: A sentence for each rule that is broken. It is empty for a feasible solution.
        objectives: The value of each of the instance's objectives, in order. They mean little if
            there are violations.
        metrics: Further figures about the solution, by name. For your own model they are its
            outputs, with None for one that is undefined at this solution.
        priorities: Counts that are minimised before the objective, such as the trucks used.

    Examples:
        >>> import wasteopt
        >>> result = wasteopt.solve("fujino", "savings")
        >>> wasteopt.check("fujino", result).objectives == (result.objective,)
        True
    """

    violations: list[str]
    objectives: tuple[float, ...]
    metrics: Mapping[str, float | None] = field(default_factory=dict)
    priorities: tuple[float, ...] = ()


Checker = Callable[[Any, Solution], Verdict]
"""A problem's checker, which takes the problem's data and a solution."""


class Decisions(Schema):
    """The shape of a solution. Keys that the checker has no use for are let through."""

    model_config = ConfigDict(extra="ignore")


class Flow(Decisions):
    """An amount that is sent over a link."""

    start: Id = Field(alias="from")
    end: Id = Field(alias="to")
    amount: float


def exceeds(value: float, limit: float, tolerance: float = 1e-9) -> bool:
    """Say whether a value is above its limit by more than a relative tolerance."""
    return value > limit + tolerance * abs(limit)


def once_each(used: Iterable[str], known: Sequence[str], kind: str, verb: str) -> list[str]:
    """Return a violation for each name that is unknown, missing, or used more than once."""
    times, valid = Counter(iter(used)), set(known)
    return [
        *(f"{kind} {name!r} is not in the instance" for name in times if name not in valid),
        *(
            f"{kind} {name!r} is {verb} {'twice' if times[name] == 2 else f'{times[name]} times'}"
            for name in known
            if times[name] > 1
        ),
        *(f"{kind} {name!r} is missing: it is never {verb}" for name in known if not times[name]),
    ]
