"""The catalogue's entry for `custom`, a user's own model: its reader, checker and solvers.

The functions here are the solvers' hooks. A `validation` hook raises input errors before an
experiment starts, and a `warm_up` hook compiles or starts what a run needs before it is timed.
"""

from typing import TYPE_CHECKING, Any

from wasteopt.solving import ignored
from wasteopt.solving.catalogue.entries import AUTO, Problem, Solver
from wasteopt.solving.catalogue.lazy import exact, ga, heuristics, instances, solving
from wasteopt.solving.requirements import one_objective

if TYPE_CHECKING:
    import wasteopt.exact.custom.reformulation
    import wasteopt.exact.custom.solver
    import wasteopt.ga.custom.compilation
    import wasteopt.ga.custom.solvers
    import wasteopt.instances.custom.checks
    import wasteopt.instances.custom.model
    import wasteopt.solving.choices
    import wasteopt.solving.custom.auto
    import wasteopt.solving.custom.reader


def _validate_exact(data: Any, params: Any) -> None:
    exact.custom.solver.validate_run(data, params)


def _start_scip(data: Any, params: Any) -> None:
    exact.custom.solver.warm_up(data, params.backend)


def _backend_for(data: Any, chosen: str) -> str:
    return str(exact.custom.solver.backend_for(data, chosen))


def _reformulate(data: Any, params: Any) -> None:
    """Reformulate the model and encode the warm start, only to raise any input error early."""
    exact.custom.reformulation.Reformulation.of(data).encode(params.start)


def _validate_encoding(data: Any, params: Any) -> None:
    ga.custom.solvers.validate_encoding(data, params)


def _compile_searches(data: Any, params: Any) -> None:
    ga.custom.compilation.compile_for(data)


def _compile_memetic(data: Any, params: Any) -> None:
    if params.iterations is None and data.statement().program.integer.any():
        _start_scip(data, params)
    ga.custom.compilation.compile_for(data, with_specialist=True)


def _compile_unless_small(data: Any, params: Any) -> None:
    """Warm up `auto`. A small model skips numba, which takes longer to load than HiGHS to solve."""
    _start_scip(data, params)
    if data.statement().program.integer.sum() >= solving.custom.auto.FEW_INTEGERS:
        _compile_memetic(data, params)


CUSTOM: Problem[Any] = Problem(
    "Your own Pyomo model",
    reader=lambda: solving.custom.reader,
    checker=lambda: instances.custom.checks.check,
    model=lambda: instances.custom.model.Custom.instantiate,
    hybrid=lambda: ga.custom.solvers.wrapped,
    preparation=lambda data: data.statement(),
    indices=lambda data: data.statement().indices,
    choices=lambda: solving.choices.of_custom,
    has_one_model=False,
    size=lambda data: (len(data.statement().program.integer), "variables"),
    solvers={
        "auto": Solver(
            AUTO,
            lambda: solving.custom.auto.solve,
            ignores=ignored.by_matrix_search,
            warm_up=_compile_unless_small,
            validation=_reformulate,
            backend_for=_backend_for,
            parallel="processes",
        ),
        "exact": Solver(
            "The model, or its Pareto front",
            lambda: exact.custom.solver.solve,
            ignores=ignored.by_custom_exact,
            seeded=False,
            warm_up=_start_scip,
            validation=_validate_exact,
            backend_for=_backend_for,
            parallel="backend",
        ),
        "sga": Solver(
            "A simple GA over the compiled model",
            lambda: ga.custom.solvers.sga,
            ignores=ignored.by_genome_search,
            refuses=one_objective,
            warm_up=_compile_searches,
            validation=_validate_encoding,
            parallel="processes",
        ),
        "nsga2": Solver(
            "NSGA-II over the compiled model",
            lambda: ga.custom.solvers.nsga2,
            ignores=ignored.by_genome_search,
            warm_up=_compile_searches,
            validation=_validate_encoding,
            parallel="processes",
        ),
        "nsga3": Solver(
            "NSGA-III, for three objectives or more",
            lambda: ga.custom.solvers.nsga3,
            ignores=ignored.by_genome_search,
            warm_up=_compile_searches,
            validation=_validate_encoding,
            parallel="processes",
        ),
        "memetic": Solver(
            "A GA with annealing and large neighbourhood search",
            lambda: ga.custom.solvers.memetic,
            ignores=ignored.by_matrix_search,
            refuses=one_objective,
            warm_up=_compile_memetic,
            validation=_validate_encoding,
            parallel="processes",
        ),
    },
)
