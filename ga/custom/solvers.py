"""The genetic solvers for a user's own model."""

from collections.abc import Callable

from wasteopt.exact.compiled import UnboundedError
from wasteopt.exact.custom import solver as custom
from wasteopt.ga import hybrid_solvers
from wasteopt.ga.custom.layout import genome_for
from wasteopt.ga.hybrid import Hybrid
from wasteopt.ga.hybrid_solvers import MemeticParams, SgaParams
from wasteopt.ga.nsga2 import Nsga2Params
from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.custom.model import Custom


def wrapped(data: Custom, budget: Budget | None = None) -> Hybrid:
    form = custom.compiled(data)
    genome = genome_for(form, data.genome)
    return Hybrid(form, genome, lambda values: custom.decode(form, values), budget or Budget())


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
    return _evolve(data, budget, lambda hybrid: hybrid_solvers.memetic(hybrid, params))
