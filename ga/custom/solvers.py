"""The genetic solvers for a user's own model."""

from collections.abc import Callable

from wasteopt.exact.compiled import UnboundedError
from wasteopt.exact.custom.lowering import Lowered
from wasteopt.ga import hybrid_solvers
from wasteopt.ga.custom import nonlinear
from wasteopt.ga.custom.layout import genome_for
from wasteopt.ga.custom.nonlinear import NonlinearHybrid
from wasteopt.ga.hybrid import Hybrid, LinearHybrid
from wasteopt.ga.hybrid_solvers import MemeticParams, SgaParams
from wasteopt.ga.nsga2 import Nsga2Params
from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.custom.model import Custom


def wrapped(data: Custom, budget: Budget | None = None) -> Hybrid:
    """The model with its genome, ready to evaluate."""
    lowered = Lowered.of(data)
    genome = genome_for(lowered.form, lowered.statement, data.genome)
    kind = NonlinearHybrid if lowered.form.nonlinear else LinearHybrid
    return kind(lowered.form, genome, lowered.decode, budget or Budget())


def _evolve(data: Custom, budget: Budget, method: Callable[[Hybrid], Answer]) -> Answer:
    try:
        return method(wrapped(data, budget))
    except UnboundedError:
        return Answer(status="unbounded")


def sga(data: Custom, params: SgaParams, budget: Budget) -> Answer:
    return _evolve(data, budget, lambda hybrid: hybrid_solvers.sga(hybrid, params))


def nsga2(data: Custom, params: Nsga2Params, budget: Budget) -> Answer:
    return _evolve(data, budget, lambda hybrid: hybrid_solvers.nsga2(hybrid, params))


def memetic(data: Custom, params: MemeticParams, budget: Budget) -> Answer:
    def search(hybrid: Hybrid) -> Answer:
        if isinstance(hybrid, NonlinearHybrid):
            return nonlinear.memetic(hybrid, params)
        return hybrid_solvers.memetic(hybrid, params)

    return _evolve(data, budget, search)
