"""The solver `auto`, which is the default, for facility location."""

from functools import partial

import numpy as np

from wasteopt.core.contract import Answer, Budget
from wasteopt.exact.facility import location
from wasteopt.exact.params import AutoParams
from wasteopt.ga.facility import memetic, solvers
from wasteopt.ga.hybrid_solvers import SubMipParams
from wasteopt.ga.nsga2 import Nsga2Params
from wasteopt.instances.facility.checks import check_facility
from wasteopt.instances.facility.location import Facility
from wasteopt.solving.auto import Auto

MAX_EXACT_LINKS = 15_000
"""The most links for which the MIP is tried before the search."""


def auto(data: Facility, params: AutoParams, budget: Budget) -> Answer:
    """Try the MIP if the links are few, and then `memetic` or, for a front, `nsga2`."""

    def search(budget: Budget) -> Answer:
        if data.split:
            return solvers.nsga2(data, Nsga2Params(iterations=params.iterations), budget)
        return memetic.solve(data, SubMipParams(**dict(params)), budget)

    links = np.isfinite(data.collection).sum() + np.isfinite(data.haul).sum()
    exact = partial(location.solve, data, location.Params(backend=params.backend))
    return Auto(check_facility, data, exact if links <= MAX_EXACT_LINKS else None, search).run(
        budget
    )
