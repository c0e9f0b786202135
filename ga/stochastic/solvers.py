"""The solvers `sga`, `nsga2` and `memetic` for a two-stage programme."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from wasteopt.core.contract import Answer, Budget
from wasteopt.exact.params import Started
from wasteopt.exact.request import HIGHS
from wasteopt.exact.stochastic.forms import forms_of
from wasteopt.exact.stochastic.solver import validate_run
from wasteopt.exact.subproblems.compiled_lp import UnboundedError
from wasteopt.ga import hybrid_solvers
from wasteopt.ga.custom import description
from wasteopt.ga.nsga2 import Nsga2Params
from wasteopt.ga.population import Genes
from wasteopt.ga.stochastic.hybrid import FirstStageHybrid
from wasteopt.ga.stochastic.memetic import FirstStageMemetic
from wasteopt.instances.stochastic.two_stage import TwoStage


class SgaParams(Started, hybrid_solvers.SgaParams):
    """The parameters of `sga`."""


class FrontParams(Started, Nsga2Params):
    """The parameters of `nsga2`."""


class MemeticParams(Started, hybrid_solvers.SubMipParams):
    """The parameters of `memetic`. The back end solves the scenarios' MIPs."""


def evolve(
    data: TwoStage, params: Any, budget: Budget, method: Callable[[FirstStageHybrid], Answer]
) -> Answer:
    """Run a method on the programme's hybrid, and say in the answer what it evolved."""
    validate_run(data, params)
    forms = forms_of(data)
    if forms.obstacle:
        return Answer(status="infeasible", message=forms.obstacle)
    try:
        hybrid = FirstStageHybrid(forms, getattr(params, "backend", HIGHS), budget)
        hybrid.start = forms.encode(params.start) if params.start else None
        answer = method(hybrid)
    except UnboundedError as error:
        return Answer(message=f"the recourse of scenario {error.args[0]!r} seems to be unbounded")
    genome = description.of_genome(hybrid.genome, ", with each scenario's recourse solved for")
    return replace(answer, genome=genome.genome)


def sga(data: TwoStage, params: SgaParams, budget: Budget) -> Answer:
    """Run the simple genetic algorithm on the first stage."""

    def method(hybrid: FirstStageHybrid) -> Answer:
        return hybrid_solvers.sga(hybrid, params, partial(_feasible_genes, hybrid))

    return evolve(data, params, budget, method)


def _feasible_genes(hybrid: FirstStageHybrid) -> Genes:
    """Return genes that keep the first stage's rows, and every feasibility cut so far."""
    box = hybrid.form.lower, hybrid.form.upper
    values = hybrid.cuts.solve_master(hybrid.budget.share(0.2), box).values
    return hybrid.genome.create() if values is None else hybrid.encode(values)


def nsga2(data: TwoStage, params: FrontParams, budget: Budget) -> Answer:
    """Run NSGA-II on the first stage, for the front of the mean against the risk."""

    def method(hybrid: FirstStageHybrid) -> Answer:
        answer = hybrid_solvers.nsga2(hybrid, params)
        return (
            answer if answer.solution or answer.front else replace(answer, message=hybrid.why_none)
        )

    return evolve(data, params, params.budget(budget), method)


def memetic(data: TwoStage, params: MemeticParams, budget: Budget) -> Answer:
    """Run the memetic algorithm on the first stage, which also gives a bound."""

    def method(hybrid: FirstStageHybrid) -> Answer:
        search = FirstStageMemetic(hybrid, params.population, params.iterations)
        search.run()
        return with_bound(hybrid.answer([]), search)

    return evolve(data, params, params.budget(budget), method)


def with_bound(answer: Answer, search: FirstStageMemetic) -> Answer:
    """Return an answer with the search's bound, if the forms have every solution of the model."""
    forms = search.hybrid.forms
    if forms.caveat or not math.isfinite(search.bound):
        return answer
    return replace(answer, bound=forms.sign * search.bound)
