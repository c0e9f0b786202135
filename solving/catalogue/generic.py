"""The entry of a problem that is only a model, and so gets the solvers of `custom`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from wasteopt.solving.catalogue.custom import CUSTOM
from wasteopt.solving.catalogue.entries import Lazy, Problem, Reader, Solver
from wasteopt.solving.catalogue.lazy import solving

if TYPE_CHECKING:
    import wasteopt.solving.generic
    from wasteopt.core.verdict import Checker
    from wasteopt.heuristics.fix_and_optimise import Decomposition
    from wasteopt.models.formulation import Formulation


def model_only(
    summary: str,
    reader: Lazy[Reader[Any]],
    checker: Lazy["Checker"],
    formulation: Lazy["Formulation"],
    decomposition: Lazy["Decomposition"],
    **more: Any,
) -> Problem[Any]:
    """Return the entry of a problem whose solvers are those of a user's model."""

    def entry(name: str, solver: Solver[Any]) -> Solver[Any]:
        def generic() -> "wasteopt.solving.generic.GenericSolver":
            return solving.generic.GenericSolver(
                name, CUSTOM.solvers, checker(), formulation(), decomposition()
            )

        return replace(
            solver,
            function=lambda: generic().function(),
            refuses=lambda data: generic().refuses(data),
            ignores=lambda data, params: generic().ignores(data, params),
            warm_up=lambda data, params: generic().warm_up(data, params),
            validation=lambda data, params: generic().validation(data, params),
            backend_for=None,
        )

    solvers = {name: entry(name, solver) for name, solver in CUSTOM.solvers.items()}
    return Problem(summary, reader, checker, lambda: formulation().build, solvers, **more)
