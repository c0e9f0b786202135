"""The settings that a solver accepts, but that have no effect on a given instance.

The catalogue gives one of these functions to a solver as its `ignores`. Each yields a warning that
names the setting, so that nothing is dropped in silence.
"""

from collections.abc import Iterator
from typing import Any

SCIP_OPTIONS = ("mip_rel_gap", "mip_abs_gap", "time_limit")
"""The options of HiGHS that are passed to SCIP too."""


def by_exact(data: Any, params: Any) -> Iterator[str]:
    """For an exact solver that may be given one objective or several."""
    if len(data.objectives) > 1 and params.start:
        yield "`start` is ignored, since the answer is a front"
    if len(data.objectives) == 1 and params.resolution:
        yield "`resolution` is ignored, since there is one objective"
    yield from by_front_search(data, params)


def by_front_search(data: Any, params: Any) -> Iterator[str]:
    """For a solver of fronts that is given one objective."""
    if len(data.objectives) == 1 and getattr(params, "points", None):
        yield "`points` is ignored, since there is one objective"


def by_custom_exact(data: Any, params: Any) -> Iterator[str]:
    """For `exact` on a user's model, which may go to another back end than the chosen one."""
    from wasteopt.exact.backends.catalogue import backend_named
    from wasteopt.exact.custom.solver import backend_for

    yield from by_exact(data, params)
    used, is_nonlinear = backend_for(data, params.backend), data.statement().program.nonlinear
    if used == "highs" and is_nonlinear and params.start:
        yield "`start` is ignored by HiGHS's solver for quadratic programs"
    chosen = backend_named(params.backend)
    options = chosen.sort_options(params.options)
    if used != params.backend:
        passed = SCIP_OPTIONS if is_nonlinear else options.common
        for name in (name for name in options.common | options.own if name not in passed):
            yield f"the option `{name}` is ignored, since {chosen.title} does not solve this model"
    elif is_nonlinear and used != "highs":
        for name in options.common.keys() & {"objective_bound", "objective_target"}:
            yield f"the option `{name}` is ignored, since the model is nonlinear"


def by_matrix_search(data: Any, params: Any) -> Iterator[str]:
    """For `memetic` and `auto`, which search a linear model's matrix."""
    if data.genome and len(data.objectives) == 1 and not data.statement().program.nonlinear:
        yield "`genome` is ignored: on a linear model this solver searches all the variables"


def by_first_stage_search(data: Any, params: Any) -> Iterator[str]:
    """For the searches of a two-stage programme."""
    yield from by_front_search(data, params)
    if getattr(data.base, "genome", None):
        yield "`genome` is ignored, since the genes are the first stage"


def by_genome_search(data: Any, params: Any) -> Iterator[str]:
    """For `sga`, `nsga2` and `nsga3`, whose repair and local search do not suit real genes."""
    from wasteopt.exact.forms.linear_form import LinearForm
    from wasteopt.ga.custom.encoding import needs_real_genes
    from wasteopt.ga.custom.solvers import uses_structure

    form, fields = LinearForm.of(data.statement().program), type(params).model_fields
    yield from by_front_search(data, params)
    if params.chromosome and params.start:
        yield "`start` is ignored, since a solution cannot be turned into your chromosome"
    for name in sorted({"repair", "local_search"} & set(fields)):
        if getattr(params, name) is not True or fields[name].default is True:
            continue
        is_evaluated_directly = needs_real_genes(form, not uses_structure(data, params)) or (
            name == "repair" and form.nonlinear and not form.continuous.any()
        )
        if params.chromosome:
            yield f"`{name}: true` is ignored, since the chromosome is your own"
        elif is_evaluated_directly:
            yield f"`{name}: true` is ignored, since the model is nonlinear and has no subproblem"
