"""Compile the kernels that a run on a user's model will need, before its clock starts."""

import numpy as np

from wasteopt.core.contract import Budget
from wasteopt.exact.custom.reformulation import Reformulation
from wasteopt.ga.custom.encoding import structure_for_memetic
from wasteopt.ga.custom.specialists import specialist_for
from wasteopt.heuristics.custom import lns
from wasteopt.heuristics.custom.nonlinear import terms
from wasteopt.heuristics.structure.decoder import Decoder
from wasteopt.heuristics.structure.detection.structure import DETECTION_SECONDS
from wasteopt.heuristics.structure.kernel import decoding
from wasteopt.heuristics.structure.params import DEFAULTS
from wasteopt.heuristics.structure.search import Length, Search
from wasteopt.instances.custom.model import Custom


def compile_for(data: Custom, with_specialist: bool = False) -> None:
    """Compile the search on the matrix, and that on the model's structure if it has one.

    `with_specialist` adds the search of the built-in problem that the model is, if it is one.
    """
    form = Reformulation.of(data).form
    if form.nonlinear:
        terms.warm_up()
    if form.integer.any() or not form.nonlinear:
        lns.warm_up()
    if structure := structure_for_memetic(form, Budget().at_most(DETECTION_SECONDS)):
        search, nothing = Search(structure, seed=1), np.zeros(0, np.int64)
        decoder = Decoder(search)
        search.load(decoder.genes_at(np.zeros(len(form.lower))))
        decoding.unweighted_violation(search.network)
        search.assign_greedily(nothing, nothing)
        search.split_greedily(nothing)
        search.anneal(DEFAULTS.seeking, Length(Budget(), work=1))
        if with_specialist and (specialist := specialist_for(decoder)):
            specialist.warm_up()
