"""Describe an instance's model: its size, its structure, and the genome of each GA."""

import numpy as np

from wasteopt.core.contract import Budget
from wasteopt.core.errors import InputError
from wasteopt.core.problem import Instance, kind_of
from wasteopt.exact.custom.reformulation import Reformulation
from wasteopt.exact.forms.compiler import compile_model
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.stochastic.extensive import Extensive
from wasteopt.exact.stochastic.forms import forms_of
from wasteopt.ga.custom import description, solvers
from wasteopt.ga.custom.encoding import needs_real_genes, structure_of, suits_ga, suits_memetic
from wasteopt.instances.custom.model import Custom
from wasteopt.instances.stochastic.two_stage import TwoStage
from wasteopt.solving.catalogue import KINDS


def describe(instance: Instance) -> dict[str, str]:
    """Return facts about an instance's model, by their headings. Nothing is compiled or solved."""
    facts, data = {"problem": instance.problem}, instance.data
    facts["objectives"] = ", ".join(
        f"{'maximise' if objective.sign < 0 else 'minimise'} {objective.name}"
        for objective in data.objectives
    )
    if isinstance(data, Custom):
        return facts | _size(LinearForm.of(data.statement().program)) | _encodings(data)
    if isinstance(data, TwoStage):
        return facts | _stages(data)
    model = KINDS[kind_of(instance)].model
    if model is None:
        raise InputError(f"{instance.problem} is a simulation, and has no model to describe")
    own_genomes = {"genome": "each solver of a built-in problem has its own"}
    return facts | _size(compile_model(model()(data))) | own_genomes


def _stages(data: TwoStage) -> dict[str, str]:
    """Return the sizes of a two-stage programme's extensive form, and of its first stage."""
    forms = forms_of(data)
    return _size(Extensive.of(forms).form) | {
        "scenarios": f"{len(data.scenarios):,}",
        "first stage": f"{_size(forms.first_stage)['variables']} variables, which the GAs evolve",
    }


def _size(form: LinearForm) -> dict[str, str]:
    is_free = form.lower < form.upper
    is_binary = is_free & form.integer & (form.lower == 0) & (form.upper == 1)
    counts = {
        "binary": is_binary.sum(),
        "integer": (is_free & form.integer & ~is_binary).sum(),
        "continuous": form.continuous.sum(),
        "fixed": np.sum(~is_free),
    }
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    nonlinear = f", of which {len(form.nonlinear_rows):,} nonlinear" if form.nonlinear_rows else ""
    return {
        "model": "nonlinear" if form.nonlinear else "linear",
        "variables": f"{len(form.lower):,} ({kinds})",
        "constraints": f"{len(form.row_lower):,}{nonlinear}",
        "non-zeros": f"{form.matrix.nnz:,}",
    }


def _encodings(data: Custom) -> dict[str, str]:
    """Return the structure, and the genomes that the GAs use with their default parameters."""
    reformulation, budget = Reformulation.of(data), Budget()
    form = reformulation.form

    def genes(may_solve_locally: bool) -> str:
        hybrid = solvers.on_columns(data, reformulation, budget, may_solve_locally)
        return solvers.encoding_of(hybrid).genome

    found = structure_of(form, budget)
    detected = description.of_structure(found, form) if found else description.NO_STRUCTURE
    is_decoded = found and not data.genome and suits_ga(found, form)
    by_ga = detected.genome if is_decoded else genes(not data.genome)
    facts = {"structure": detected.structure}
    if len(data.objectives) > 1:
        return facts | {"genome of nsga2": by_ga}
    if needs_real_genes(form, bool(data.genome)):
        by_memetic = genes(may_solve_locally=False)
    elif found and suits_memetic(found, form):
        by_memetic = detected.genome
    else:
        by_memetic = description.ON_THE_MATRIX.genome
    return facts | {"genome of sga": by_ga, "genome of memetic": by_memetic}
