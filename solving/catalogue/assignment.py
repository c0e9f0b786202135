"""The entries of generalised assignment and of workload balancing."""

from typing import TYPE_CHECKING, Any

from wasteopt.solving.catalogue.entries import AUTO, Problem, Solver
from wasteopt.solving.catalogue.lazy import exact, ga, instances, models, solving

if TYPE_CHECKING:
    import wasteopt.exact.assignment.balance
    import wasteopt.exact.assignment.gap
    import wasteopt.ga.assignment.balance
    import wasteopt.ga.assignment.gap
    import wasteopt.instances.assignment.balance
    import wasteopt.instances.assignment.checks
    import wasteopt.instances.assignment.gap
    import wasteopt.models.assignment.balance
    import wasteopt.models.assignment.gap
    import wasteopt.solving.assignment
    import wasteopt.solving.choices


def _compile_gap_search(data: Any, params: Any) -> None:
    ga.assignment.gap.warm_up()


GAP = Problem(
    "Assign jobs to agents within capacities",
    reader=lambda: instances.assignment.gap,
    checker=lambda: instances.assignment.checks.check_gap,
    model=lambda: models.assignment.gap.build,
    hybrid=lambda: ga.assignment.gap.hybrid_of,
    choices=lambda: solving.choices.of_gap,
    size=lambda data: (len(data.jobs), "jobs"),
    solvers={
        "auto": Solver(
            AUTO,
            lambda: solving.assignment.auto_gap,
            warm_up=_compile_gap_search,
            parallel="processes",
        ),
        "exact": Solver(
            "The MIP", lambda: exact.assignment.gap.solve, seeded=False, parallel="backend"
        ),
        "sga": Solver(
            "A simple GA with a gene for each job",
            lambda: ga.assignment.gap.sga,
            parallel="processes",
        ),
        "memetic": Solver(
            "Belief propagation and ejection chains, guided by Lagrangian multipliers",
            lambda: ga.assignment.gap.memetic,
            warm_up=_compile_gap_search,
            parallel="processes",
        ),
    },
)


BALANCE = Problem(
    "Share trips evenly among trucks",
    reader=lambda: instances.assignment.balance,
    checker=lambda: instances.assignment.checks.check_balance,
    model=lambda: models.assignment.balance.build_complete,
    size=lambda data: (len(data.trips), "trips"),
    solvers={
        "auto": Solver(
            "Exact, keeping its best if time runs out",
            lambda: solving.assignment.auto_balance,
            seeded=False,
            parallel="backend",
        ),
        "exact": Solver(
            "The quadratic objective, by chords",
            lambda: exact.assignment.balance.solve,
            seeded=False,
            parallel="backend",
        ),
        "sga": Solver(
            "Fujino's GA, RUN1 to RUN7", lambda: ga.assignment.balance.sga, parallel="processes"
        ),
    },
)
