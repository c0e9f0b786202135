"""The entry of `deterministic`, which calls another solver of a routing problem."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from wasteopt.solving.catalogue.entries import Problem, Solver
from wasteopt.solving.catalogue.lazy import solving
from wasteopt.solving.requirements import no_chance_constraint

if TYPE_CHECKING:
    import wasteopt.solving.routing.deterministic

DETERMINISTIC: Solver[Any] = Solver(
    "Another solver's plan for the mean demands, as a baseline under `uncertain`",
    lambda: solving.routing.deterministic.solve,
    refuses=no_chance_constraint,
    warm_up=lambda data, params: solving.routing.deterministic.warm_up(data, params),
    validation=lambda data, params: solving.routing.deterministic.planner(data, params),
)


def with_deterministic(problem: Problem[Any]) -> Problem[Any]:
    """Return a routing problem's entry with this solver beside those that it may call."""
    return replace(problem, solvers=problem.solvers | {"deterministic": DETERMINISTIC})
