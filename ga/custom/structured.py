"""The hybrid that evolves a structure's chromosome, and evaluates it by a compiled decoder."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Budget
from wasteopt.core.problem import Solution
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.proofs.attempt import cleaned, completed
from wasteopt.exact.subproblems.compiled_lp import CompiledLp, Evaluation
from wasteopt.ga.genome import Arrangement, Gene, Genome
from wasteopt.ga.hybrid import Hybrid, compiled_subproblem
from wasteopt.ga.population import Genes
from wasteopt.heuristics.structure.chromosome import Section
from wasteopt.heuristics.structure.decoder import Decoder
from wasteopt.heuristics.structure.detection.structure import Structure
from wasteopt.heuristics.structure.search import Search


def genome_of(sections: list[Section]) -> Genome:
    """Return the genome whose operators suit these sections of a chromosome."""
    free, arrangements = [], []
    for section in sections:
        if section.choices:
            free += [Gene((), 0, count - 1, choice=True) for count in section.choices]
            continue
        values = tuple(range(section.size))
        if section.coding == "subset":
            values = tuple(int(place < section.ones) for place in values)
        genes = (Gene((), 0, max(values)),) * section.size
        is_sequence = section.coding not in ("subset", "permutation")
        arrangements.append(Arrangement(genes, values, is_sequence))
    return Genome(free, arrangements)


class Completion:
    """Turns the solution at which a search stands into values of the form's columns."""

    def __init__(self, form: LinearForm, search: Search, budget: Budget) -> None:
        self.form, self.search, self._budget = form, search, budget

    @cached_property
    def subproblem(self) -> CompiledLp:
        """What is left to solve once the integer columns are fixed."""
        return compiled_subproblem(self.form, np.flatnonzero(self.form.integer), self._budget)

    def evaluate(self) -> Evaluation:
        """Solve for the continuous columns, given the search's integer ones."""
        return self.subproblem.evaluate(self.search.values()[self.subproblem.columns])

    def checked_values(self, budget: Budget) -> Floats | None:
        """Return the values, or None if they break a row.

        The continuous columns are solved for if their derived values fail, or may not be the best.
        """
        form = self.form
        values = cleaned(form, self.search.values()[: len(form.lower)])
        if self.search.structure.derivation.is_optimal and form.holds(values):
            return values
        if not form.nonlinear:
            return completed(form, values, budget)
        if not form.continuous.any() or self.evaluate().violation:
            return values if form.holds(values) else None
        return self.subproblem.checked(self.subproblem.values())


class StructuredHybrid(Hybrid):
    """A hybrid whose genes decode to a structure's decisions, from which the rest follows."""

    has_decoder = True

    def __init__(
        self,
        form: LinearForm,
        structure: Structure,
        decode: Callable[[Floats], Solution],
        budget: Budget,
    ) -> None:
        self.structure, self.search = structure, Search(structure, budget.seed)
        self.decoder = Decoder(self.search)
        super().__init__(form, genome_of(self.decoder.sections), decode, budget)
        self._completion = Completion(form, self.search, budget)

    def solve(self, genes: Genes) -> Evaluation:
        self.solves += 1
        structure, decoded = self.search.structure, self.decoder.decode(genes)
        if not decoded.violation and not structure.derivation.is_optimal:
            return self._completion.evaluate()
        if not decoded.violation and structure.is_approximate:
            values = self.search.values()[: len(self.form.lower)]
            if self.form.nonlinear_rows and not self.form.holds(values):
                return self._completion.evaluate()
            return Evaluation(0.0, tuple(self.form.objectives(values).tolist()))
        if len(structure.offsets) == 1:
            return Evaluation(decoded.violation, (decoded.cost + structure.offsets.item(0),))
        objectives = structure.objectives(self.search.values())
        return Evaluation(decoded.violation, tuple(objectives.tolist()))

    def values(self, genes: Genes) -> Floats | None:
        if self.decoder.decode(genes).violation:
            return None
        return self._completion.checked_values(self.budget)

    def encode(self, values: Floats) -> Genes:
        return self.decoder.encode(self.decoder.genes_at(values))

    def write(self, genes: Genes, values: Floats) -> None:
        self.decoder.decode(genes)
        values[:] = self.search.values()[: len(values)]
