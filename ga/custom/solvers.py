"""The genetic solvers for a user's own model."""

from collections.abc import Callable

from wasteopt.exact.compiled import UnboundedError
from wasteopt.exact.custom.lowering import Lowered
from wasteopt.exact.optimum import answer_of
from wasteopt.ga import hybrid_solvers
from wasteopt.ga.custom import nonlinear
from wasteopt.ga.custom.layout import genome_for
from wasteopt.ga.custom.nonlinear import NonlinearHybrid
from wasteopt.ga.genome import Genome
from wasteopt.ga.hybrid import Hybrid, LinearHybrid
from wasteopt.ga.hybrid_solvers import MemeticParams, SgaParams
from wasteopt.ga.nsga2 import Nsga2Params
from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.custom.model import Custom


def wrapped(data: Custom, budget: Budget | None = None) -> Hybrid:
    """The model with its genome, ready to evaluate."""
    lowered = Lowered.of(data)
    kind = NonlinearHybrid if lowered.form.nonlinear else LinearHybrid
    return kind(lowered.form, _genome(data, lowered), lowered.decode, budget or Budget())


def _genome(data: Custom, lowered: Lowered) -> Genome:
    return genome_for(lowered.form, lowered.statement, data.genome)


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
    lowered = Lowered.of(data)
    if lowered.form.nonlinear:
        hybrid = NonlinearHybrid(lowered.form, _genome(data, lowered), lowered.decode, budget)
        return nonlinear.memetic(hybrid, params)
    from wasteopt.ga.custom.memetic import solve  # numba is loaded only if it is needed

    return answer_of(
        solve(lowered.form, params, params.budget(budget)), lowered.form, lowered.decode
    )
