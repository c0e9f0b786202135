"""The solvers `sga`, `nsga2`, `nsga3` and `memetic` for a user's own model.

Each reformulates the model, chooses an encoding, and configures one of the GA engines. The encoding
is the user's chromosome if there is one, else the model's structure if it has one, and else a gene
for each integer variable. The modules that use numba are imported only when they are needed.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from wasteopt.core.contract import Answer, Budget
from wasteopt.core.errors import InputError
from wasteopt.core.schema import Rate
from wasteopt.exact.custom.reformulation import Reformulation
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.optimum import answer_of, or_trivial
from wasteopt.exact.params import Started
from wasteopt.exact.subproblems.compiled_lp import UnboundedError
from wasteopt.ga import hybrid_solvers
from wasteopt.ga.custom import description, nonlinear
from wasteopt.ga.custom.description import Encoding
from wasteopt.ga.custom.encoding import (
    needs_real_genes,
    structure_for_ga,
    structure_for_memetic,
    suits_local_solves,
)
from wasteopt.ga.custom.layout import genome_for
from wasteopt.ga.custom.nonlinear import NonlinearHybrid
from wasteopt.ga.custom.users_decoder import DecodedHybrid, DecoderParams
from wasteopt.ga.hybrid import Hybrid, LinearHybrid
from wasteopt.ga.nsga2 import Nsga2Params
from wasteopt.ga.operators import RepairOperator
from wasteopt.heuristics.structure.detection.structure import Structure
from wasteopt.instances.custom.model import Custom


class SgaParams(Started, DecoderParams, hybrid_solvers.SgaParams):
    """The parameters of `sga`."""

    OVERRIDABLE_DEFAULTS = frozenset({"mutation_rate"})

    mutation_rate: Rate = 0.03
    """The chance that each gene changes. If it is not given, a chromosome that has a decoder
    changes in one gene on average."""


class MemeticParams(Started, hybrid_solvers.SubMipParams):
    """The parameters of `memetic`."""


class FrontParams(Started, DecoderParams, Nsga2Params):
    """The parameters of `nsga2` and `nsga3`."""

    repair: RepairOperator = True
    """A function that repairs each individual before it is evaluated; `true` for a short run of
    Feasibility Jump on the linear rows, unless there is a decoder or a real gene; or `false`."""
    local_search: bool | None = None
    """Start from weighted sums, and search round the front, unless there are real genes. By
    default it is on, unless you give an operator of your own, whose effect it would hide."""

    @property
    def uses_local_search(self) -> bool:
        return not self.has_users_operator if self.local_search is None else self.local_search


GaParams = SgaParams | FrontParams


def uses_structure(data: Custom, params: GaParams | None) -> bool:
    """Say whether a GA may evolve the detected genome. With no parameters, it is a toolbox's."""
    if params and params.chromosome:
        return False
    return data.detects_genome or bool(params and not (data.genome or params.has_users_operator))


def wrapped(data: Custom, budget: Budget | None = None, params: GaParams | None = None) -> Hybrid:
    """Return the model with the encoding that these parameters ask for, ready to evaluate."""
    budget = budget or Budget()
    reformulation = Reformulation.of(data, budget)
    if params and params.chromosome:
        if data.genome or data.detects_genome:
            raise InputError("chromosome stands in place of genome, so give only one of them")
        return DecodedHybrid(reformulation, params, budget)
    form = reformulation.form
    hybrid: Hybrid
    if uses_structure(data, params) and (structure := structure_for_ga(form, budget)):
        from wasteopt.ga.custom.structured import StructuredHybrid

        hybrid = StructuredHybrid(form, structure, reformulation.decode, budget)
    else:
        hybrid = on_columns(data, reformulation, budget, uses_structure(data, params))
    hybrid.start = reformulation.encode(params.start if params else None)
    return hybrid


def on_columns(
    data: Custom, reformulation: Reformulation, budget: Budget, may_solve_locally: bool = False
) -> Hybrid:
    """Return the hybrid whose genes set the declared variables, or else all the integer ones.

    A nonlinear model has real genes too, unless it `may_solve_locally` and that suits it.
    """
    form = reformulation.form
    solves_locally = may_solve_locally and form.continuous.any() and suits_local_solves(form)
    has_real_genes = form.nonlinear and not solves_locally
    genome = genome_for(form, reformulation.statement, data.genome, budget, has_real_genes)
    kind = NonlinearHybrid if has_real_genes else LinearHybrid
    return kind(form, genome, reformulation.decode, budget)


def validate_encoding(data: Custom, params: GaParams | MemeticParams) -> None:
    """Raise the faults in a warm start, a declared genome or a chromosome that would stop a run."""
    reformulation = Reformulation.of(data)
    reformulation.encode(params.start)
    if not isinstance(params, MemeticParams) and params.chromosome:
        wrapped(data, params=params)
    elif data.genome:
        on_columns(data, reformulation, Budget())


def encoding_of(hybrid: Hybrid) -> Encoding:
    """Say in words what a hybrid evolves."""
    if isinstance(hybrid, DecodedHybrid):
        return description.of_genome(hybrid.genome, ", with your decoder")
    if hybrid.structure:
        return description.of_structure(hybrid.structure, hybrid.form)
    if not (isinstance(hybrid, LinearHybrid) and hybrid.lp.free.any()):
        return description.of_genome(hybrid.genome)
    solver = "a local solve" if hybrid.form.nonlinear else "HiGHS"
    return description.of_genome(hybrid.genome, f", with {solver} for the rest")


def described(answer: Answer, encoding: Encoding) -> Answer:
    """Return the answer with the structure and the genome by which it was found."""
    return replace(answer, structure=encoding.structure, genome=encoding.genome)


def _evolve(
    data: Custom, params: GaParams, budget: Budget, method: Callable[[Hybrid], Answer]
) -> Answer:
    try:
        hybrid = wrapped(data, budget, params)
        return described(method(hybrid), encoding_of(hybrid))
    except UnboundedError:
        return Answer(status="unbounded")


def sga(data: Custom, params: SgaParams, budget: Budget) -> Answer:
    """Run the simple genetic algorithm."""
    return _evolve(data, params, budget, partial(_sga, data, params))


def _sga(data: Custom, params: SgaParams, hybrid: Hybrid) -> Answer:
    """Settle the parameters whose defaults depend on the encoding, and run the engine."""
    settings: dict[str, Any] = {}
    if hybrid.has_decoder and "mutation_rate" not in params.model_fields_set:
        settings["mutation_rate"] = 1 / max(2, len(hybrid.genome))
    if params.chromosome and params.repair is True:
        settings["repair"] = False
    construct = None
    can_construct = hybrid.form.integer.any() or not hybrid.form.nonlinear
    if params.repair is None and uses_structure(data, params) and can_construct:
        from wasteopt.ga.repair import feasible_genes

        construct = partial(feasible_genes, hybrid)
    return hybrid_solvers.sga(hybrid, params.model_copy(update=settings), construct)


def nsga2(data: Custom, params: FrontParams, budget: Budget) -> Answer:
    """Run NSGA-II."""
    method = partial(_front, hybrid_solvers.nsga2, data, params)
    return _evolve(data, params, params.budget(budget), method)


def nsga3(data: Custom, params: FrontParams, budget: Budget) -> Answer:
    """Run NSGA-III."""
    method = partial(_front, hybrid_solvers.nsga3, data, params)
    return _evolve(data, params, params.budget(budget), method)


def _front(
    method: Callable[..., Answer], data: Custom, params: FrontParams, hybrid: Hybrid
) -> Answer:
    """Run a multi-objective engine, with the repair and local search that suit the encoding."""
    if hybrid.has_decoder and params.repair is True:
        params = params.model_copy(update={"repair": False})
    is_black_box = isinstance(hybrid, NonlinearHybrid) and (
        not uses_structure(data, params) or needs_real_genes(hybrid.form, bool(data.genome))
    )
    if not params.uses_local_search or is_black_box or isinstance(hybrid, DecodedHybrid):
        return method(hybrid, params)
    from wasteopt.ga.custom.front_annealing import FrontAnnealing
    from wasteopt.ga.custom.front_local_search import FrontLocalSearch
    from wasteopt.ga.custom.structured import StructuredHybrid

    counted = params.iterations is not None
    if isinstance(hybrid, StructuredHybrid):
        return method(hybrid, params, local_search=FrontAnnealing(hybrid, counted))
    return method(hybrid, params, local_search=FrontLocalSearch(hybrid, counted))


def memetic(data: Custom, params: MemeticParams, budget: Budget) -> Answer:
    """Run the memetic algorithm that suits the model: on its structure, its matrix or its genes."""
    reformulation = Reformulation.of(data, budget)
    form, start = reformulation.form, reformulation.encode(params.start)
    if needs_real_genes(form, bool(data.genome)):
        hybrid = on_columns(data, reformulation, budget)
        assert isinstance(hybrid, NonlinearHybrid)
        hybrid.start = start
        return described(nonlinear.memetic(hybrid, params), encoding_of(hybrid))
    from wasteopt.ga.custom.memetic_driver import solve

    structure = structure_for_memetic(form, budget)
    searched = solve(form, params, params.budget(budget), start=start, structure=structure)
    answer = answer_of(or_trivial(searched.outcome, form), form, reformulation.decode)
    counts = searched.evaluations, searched.distinct_evaluations
    return by_memetic(reformulation.qualified(answer), form, structure, counts)


def by_memetic(
    answer: Answer, form: LinearForm, structure: Structure | None, counts: tuple[int, int]
) -> Answer:
    """Return the answer with the search's encoding, and its `evaluations` as `counts`."""
    encoding = description.of_structure(structure, form) if structure else description.ON_THE_MATRIX
    metrics = answer.metrics | {"distinct_evaluations": counts[1]}
    return described(replace(answer, evaluations=counts[0], metrics=metrics), encoding)
