"""The entries of vehicle routing and arc routing, which share their searches."""

from typing import TYPE_CHECKING, Any

from wasteopt.solving.catalogue.entries import AUTO, Problem, Solver
from wasteopt.solving.catalogue.lazy import exact, ga, heuristics, instances, models, solving
from wasteopt.solving.requirements import (
    cvrp_only,
    modelled_only,
    no_territories,
    pyvrp_only,
    two_routing_objectives,
)

if TYPE_CHECKING:
    import wasteopt.exact.routing.stops
    import wasteopt.exact.routing.streets
    import wasteopt.ga.routing.fujino
    import wasteopt.ga.routing.memetic
    import wasteopt.ga.routing.nsga2
    import wasteopt.heuristics.routing.construction.cycles
    import wasteopt.heuristics.routing.construction.gap_2opt
    import wasteopt.heuristics.routing.construction.savings
    import wasteopt.heuristics.routing.ruin_recreate
    import wasteopt.instances.routing.checks.plan
    import wasteopt.instances.routing.stops
    import wasteopt.instances.routing.streets
    import wasteopt.models.routing.stops
    import wasteopt.models.routing.streets
    import wasteopt.solving.choices
    import wasteopt.solving.routing.auto
    import wasteopt.solving.routing.peers


def compile_route_search(data: Any, params: Any) -> None:
    heuristics.routing.ruin_recreate.warm_up(bool(getattr(data, "rich_rules", None)))


def compile_cycles(data: Any, params: Any) -> None:
    heuristics.routing.construction.cycles.warm_up()


ROUTE_AUTO: Solver[Any] = Solver(
    AUTO, lambda: solving.routing.auto.solve, warm_up=compile_route_search, parallel="processes"
)


RUIN_RECREATE: Solver[Any] = Solver(
    "String removal with annealing, compiled",
    lambda: heuristics.routing.ruin_recreate.solve,
    warm_up=compile_route_search,
    parallel="processes",
)


ROUTE_MEMETIC: Solver[Any] = Solver(
    "Annealed plans, crossover and set partitioning",
    lambda: ga.routing.memetic.solve,
    refuses=no_territories,
    warm_up=compile_route_search,
    parallel="processes",
)


ROUTE_NSGA2: Solver[Any] = Solver(
    "Total cost against the longest day, or against the changes to today's routes",
    lambda: ga.routing.nsga2.solve,
    refuses=two_routing_objectives,
    warm_up=compile_route_search,
    parallel="processes",
)


ROUTING = Problem(
    "Route trucks between stops",
    reader=lambda: instances.routing.stops,
    checker=lambda: instances.routing.checks.plan.check,
    model=lambda: models.routing.stops.build,
    choices=lambda: solving.choices.of_routing,
    size=lambda data: (len(data.stops), "stops"),
    solvers={
        "auto": ROUTE_AUTO,
        "exact": Solver(
            "Set partitioning, or a compact flow model",
            lambda: exact.routing.stops.solve,
            refuses=modelled_only,
            seeded=False,
            parallel="backend",
        ),
        "sga": Solver(
            "Fujino's GA, RUN1 to RUN7",
            lambda: ga.routing.fujino.solve,
            refuses=cvrp_only,
            parallel="processes",
        ),
        "savings": Solver(
            "Clarke and Wright's savings",
            lambda: heuristics.routing.construction.savings.solve,
            seeded=False,
            refuses=cvrp_only,
        ),
        "gap-2opt": Solver(
            "Kawanago's assignment and 2-opt",
            lambda: heuristics.routing.construction.gap_2opt.solve,
            refuses=cvrp_only,
        ),
        "ruin-recreate": RUIN_RECREATE,
        "memetic": ROUTE_MEMETIC,
        "nsga2": ROUTE_NSGA2,
        "pyvrp": Solver(
            "PyVRP, as a peer",
            lambda: solving.routing.peers.pyvrp,
            refuses=pyvrp_only,
            extra="pyvrp",
        ),
        "ortools": Solver(
            "OR-Tools' guided local search, as a peer",
            lambda: solving.routing.peers.ortools,
            seeded=False,
            refuses=cvrp_only,
            extra="ortools",
        ),
    },
)


ARC_ROUTING = Problem(
    "Route trucks along streets",
    reader=lambda: instances.routing.streets,
    checker=lambda: instances.routing.checks.plan.check,
    model=lambda: models.routing.streets.build,
    choices=lambda: solving.choices.of_routing,
    size=lambda data: (len(data.streets), "streets"),
    solvers={
        "auto": ROUTE_AUTO,
        "exact": Solver(
            "Set partitioning, or a flow model",
            lambda: exact.routing.streets.solve,
            refuses=modelled_only,
            seeded=False,
            parallel="backend",
        ),
        "cycles": Solver(
            "Yamamoto and Watanabe's construction",
            lambda: heuristics.routing.construction.cycles.solve,
            seeded=False,
            refuses=cvrp_only,
            warm_up=compile_cycles,
        ),
        "ruin-recreate": RUIN_RECREATE,
        "memetic": ROUTE_MEMETIC,
        "nsga2": ROUTE_NSGA2,
    },
)
