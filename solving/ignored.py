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
    """A nonlinear model goes to the solver that suits it, whatever `backend` says."""
    from wasteopt.exact.forms.linear_form import LinearForm
    from wasteopt.exact.nonlinear.quadratic import convex_parts

    yield from by_exact(data, params)
    if not (program := data.statement().program).nonlinear:
        return
    by_highs = convex_parts(LinearForm.of(program)) is not None and not data.statement().has_logic
    solver = "HiGHS" if by_highs else "SCIP"
    if params.backend != "highs":
        yield f"`backend: {params.backend}` is ignored: this nonlinear model is solved by {solver}"
    if by_highs and params.start:
        yield "`start` is ignored by HiGHS's solver for quadratic programs"
    for name in () if by_highs else params.options:
        if name not in SCIP_OPTIONS:
            yield f"the option `{name}` is HiGHS's, and is ignored: this model is solved by SCIP"


def by_matrix_search(data: Any, params: Any) -> Iterator[str]:
    """For `memetic` and `auto`, which search a linear model's matrix."""
    if data.genome and len(data.objectives) == 1 and not data.statement().program.nonlinear:
        yield "`genome` is ignored: on a linear model this solver searches all the variables"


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
