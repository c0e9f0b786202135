"""The entry of a two-stage programme: a `custom` or siting instance that has `uncertain`."""

from typing import TYPE_CHECKING, Any

from wasteopt.solving import ignored
from wasteopt.solving.catalogue.entries import Problem, Solver
from wasteopt.solving.catalogue.lazy import exact, ga, instances, solving
from wasteopt.solving.requirements import one_objective

if TYPE_CHECKING:
    import wasteopt.exact.stochastic.forms
    import wasteopt.exact.stochastic.solver
    import wasteopt.ga.stochastic.solvers
    import wasteopt.instances.stochastic.checks
    import wasteopt.solving.choices
    import wasteopt.solving.custom.reader
    import wasteopt.solving.stochastic.auto


def _validate(data: Any, params: Any) -> None:
    exact.stochastic.solver.validate_run(data, params)


def _backend_for(data: Any, chosen: str) -> str:
    return str(exact.stochastic.solver.backend_for(data, chosen))


def _indices(data: Any) -> dict[str, list[str]]:
    return dict(data.base.statement().indices) if hasattr(data.base, "statement") else {}


TWO_STAGE: Problem[Any] = Problem(
    "A `custom`, `facility` or `network` instance with scenarios",
    reader=lambda: solving.custom.reader,
    checker=lambda: instances.stochastic.checks.check,
    model=lambda: exact.stochastic.solver.model_of,
    preparation=lambda data: exact.stochastic.forms.forms_of(data),
    indices=_indices,
    choices=lambda: solving.choices.of_two_stage,
    has_one_model=False,
    size=lambda data: (len(data.scenarios), "scenarios"),
    solvers={
        "auto": Solver(
            "The extensive form and memetic in turn, with a bound",
            lambda: solving.stochastic.auto.solve,
            ignores=ignored.by_first_stage_search,
            validation=_validate,
            backend_for=_backend_for,
            parallel="processes",
        ),
        "exact": Solver(
            "The extensive form, or its front of the mean against the risk",
            lambda: exact.stochastic.solver.solve,
            ignores=ignored.by_exact,
            seeded=False,
            validation=_validate,
            backend_for=_backend_for,
            parallel="backend",
        ),
        "sga": Solver(
            "A simple GA over the first stage",
            lambda: ga.stochastic.solvers.sga,
            ignores=ignored.by_first_stage_search,
            refuses=one_objective,
            validation=_validate,
            parallel="processes",
        ),
        "nsga2": Solver(
            "NSGA-II over the first stage",
            lambda: ga.stochastic.solvers.nsga2,
            ignores=ignored.by_first_stage_search,
            validation=_validate,
            parallel="processes",
        ),
        "memetic": Solver(
            "A GA over the first stage, with hill climbing and L-shaped steps",
            lambda: ga.stochastic.solvers.memetic,
            ignores=ignored.by_first_stage_search,
            refuses=one_objective,
            validation=_validate,
            parallel="processes",
        ),
    },
)
