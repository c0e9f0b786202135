"""The entries of facility location and of the transportation problem."""

from typing import TYPE_CHECKING, Any

from wasteopt.solving import ignored
from wasteopt.solving.catalogue.entries import AUTO, Problem, Solver
from wasteopt.solving.catalogue.lazy import exact, ga, instances, models, solving
from wasteopt.solving.requirements import one_objective

if TYPE_CHECKING:
    import wasteopt.exact.facility.location
    import wasteopt.exact.facility.transport
    import wasteopt.ga.facility.memetic
    import wasteopt.ga.facility.solvers
    import wasteopt.instances.facility.checks
    import wasteopt.instances.facility.location
    import wasteopt.instances.facility.transport
    import wasteopt.models.facility.location
    import wasteopt.models.facility.transport
    import wasteopt.solving.choices
    import wasteopt.solving.facility
    import wasteopt.solving.stochastic.facility_reader


FACILITY: Problem[Any] = Problem(
    "Open sites between sources and plants",
    reader=lambda: solving.stochastic.facility_reader,
    checker=lambda: instances.facility.checks.check_facility,
    model=lambda: models.facility.location.build,
    hybrid=lambda: ga.facility.solvers.hybrid_of,
    choices=lambda: solving.choices.of_facility,
    size=lambda data: (len(data.sites.ids), "sites"),
    solvers={
        "auto": Solver(AUTO, lambda: solving.facility.auto, parallel="processes"),
        "exact": Solver(
            "The MIP, or its Pareto front",
            lambda: exact.facility.location.solve,
            seeded=False,
            ignores=ignored.by_exact,
            parallel="backend",
        ),
        "sga": Solver(
            "Arai et al.'s GA over the compiled LP",
            lambda: ga.facility.solvers.sga,
            refuses=one_objective,
            parallel="processes",
        ),
        "nsga2": Solver(
            "NSGA-II over the compiled LP",
            lambda: ga.facility.solvers.nsga2,
            ignores=ignored.by_front_search,
            parallel="processes",
        ),
        "memetic": Solver(
            "A GA with local search and LNS, guided by the LP",
            lambda: ga.facility.memetic.solve,
            refuses=one_objective,
            parallel="processes",
        ),
    },
)


TRANSPORT = Problem(
    "Send supplies to sinks at least cost",
    reader=lambda: instances.facility.transport,
    checker=lambda: instances.facility.checks.check_transport,
    model=lambda: models.facility.transport.build,
    choices=lambda: solving.choices.of_transport,
    size=lambda data: (len(data.sources), "sources"),
    solvers={
        "auto": Solver(
            "The same as exact",
            lambda: exact.facility.transport.solve,
            backend_for=lambda data, chosen: chosen,
            seeded=False,
            parallel="backend",
        ),
        "exact": Solver(
            "The LP, with shadow prices",
            lambda: exact.facility.transport.solve,
            backend_for=lambda data, chosen: chosen,
            seeded=False,
            parallel="backend",
        ),
    },
)
