"""The data that a `routing` instance and an `arc-routing` instance have in common."""

from dataclasses import dataclass, field

from wasteopt.core.arrays import Floats
from wasteopt.core.problem import Objective
from wasteopt.instances.routing.measures import Measures
from wasteopt.instances.routing.rich.rules import RichRules
from wasteopt.instances.routing.roads.roadmap import ServiceArcs
from wasteopt.instances.routing.rules import Rules


@dataclass(frozen=True, eq=False, kw_only=True)
class RoutingData:
    """The base of `Routing` and `ArcRouting`. Its arrays are by stop, or by required street."""

    names: tuple[str, ...]
    """What sheets and maps call each, beside its id."""
    demand: Floats
    rules: Rules
    stop_time: Floats | float = 0
    """The time at each that is not in the cost."""
    rich_rules: RichRules | None = None
    """The rules of a rich problem, or None if none is in use."""
    base_names: dict[str, str] = field(default_factory=dict)
    """What sheets and maps call the depots and tips, by id."""
    service_arcs: ServiceArcs | None = None
    """On a map, the directions in which each may be served."""
    measures: Measures = field(default_factory=Measures)

    @property
    def objectives(self) -> tuple[Objective, ...]:
        """Those of the rules; or with today's routes, the cost and the changes to them."""
        if self.rich_rules and self.rich_rules.planning and self.rich_rules.planning.current:
            return Objective("cost"), Objective("changes")
        return self.rules.objectives
