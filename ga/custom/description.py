"""Say in words what the GAs search on a user's model, for a result and for `wasteopt describe`."""

from collections import Counter
from typing import NamedTuple

from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.ga.genome import Genome
from wasteopt.heuristics.structure.description import chromosome_in_words, structure_in_words
from wasteopt.heuristics.structure.detection.structure import Structure


class Encoding(NamedTuple):
    """The structure that a solver uses, which is empty if it uses none, and its genome."""

    structure: str
    genome: str


ON_THE_MATRIX = Encoding("", "a value for every variable, with sub-MIP moves")
NO_STRUCTURE = Encoding("none found", "")


def of_structure(structure: Structure, form: LinearForm) -> Encoding:
    """Describe a structure and its chromosome."""
    return Encoding(structure_in_words(structure, form.variables), chromosome_in_words(structure))


def of_genome(genome: Genome, ending: str = "") -> Encoding:
    """Describe genes that set a model's columns, or that the user decodes."""
    kinds = Counter(
        "bits"
        if (gene.low, gene.high) == (0, 1)
        else "choices"
        if gene.choice and gene.columns
        else "integers"
        for gene in genome.genes[: genome.free]
    )
    kinds["real numbers"] = len(genome) - len(genome.genes)
    parts = [f"{count:,} {kind}" for kind, count in kinds.items() if count]
    for _, values in genome.arranged:
        is_permutation = len(set(values)) == len(values)
        size = f"{len(values):,}"
        parts.append(
            f"a permutation of {size}"
            if is_permutation
            else f"a subset of {sum(values):,} among {size}"
        )
    return Encoding("", "; ".join(parts or ["no genes"]) + ending)
