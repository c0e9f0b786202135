"""Set covering, for an instance in which a source is linked to only some of the sites.

There, what limits the sites that can close is that each source needs one within reach. Neither the
rounding of the LP nor its duals see that, so the search is told of it here. See Toregas, Swain,
ReVelle and Bergman, "The location of emergency service facilities".
"""

import numpy as np
from scipy.sparse import csr_array

from wasteopt.core.arrays import Flags, Floats
from wasteopt.core.contract import Budget
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.optimum import solve_form
from wasteopt.instances.facility.location import Facility

SPARSE_SHARE = 0.5
"""Covering is taken to matter if at most this share of the links exist."""
OPTIONS = {"mip_max_nodes": 200, "mip_rel_gap": 0.005}


def within_reach(data: Facility) -> Flags:
    """Return, for each source that has a supply, the sites that can take some of it."""
    return np.asarray(
        np.isfinite(data.collection[data.sources.amount > 0]) & (data.sites.amount > 0)
    )


def cheapest_cover(data: Facility, budget: Budget) -> Flags | None:
    """Return sites of low opening cost that reach every source, if that matters and is found."""
    reach = np.unique(within_reach(data), axis=0)
    if data.open_count is not None or not reach.size or reach.mean() > SPARSE_SHARE:
        return None
    rows, sites = reach.shape
    form = LinearForm(
        variables=data.sites.ids,
        lower=np.zeros(sites),
        upper=np.ones(sites),
        integer=np.ones(sites, dtype=bool),
        constraints=[f"cover {row}" for row in range(rows)],
        matrix=csr_array(reach.astype(float)),
        row_lower=np.ones(rows),
        row_upper=np.full(rows, np.inf),
        bound_error=np.zeros(rows),
        costs=data.sites.fixed_cost[None, :],
        offsets=np.zeros(1),
        signs=np.ones(1),
    )
    values = solve_form(form, budget.untraced(), options=OPTIONS).values
    return None if values is None else values > 0.5


def covering(reach: Flags, is_open: Flags, fixed_cost: Floats, scores: Floats) -> Flags:
    """Open further sites until all sources are reached, by Chvátal's greedy rule and the scores."""
    is_open, unreached = is_open.copy(), reach[~reach[:, is_open].any(axis=1) & reach.any(axis=1)]
    worth = (0.1 + scores.clip(0)) / (fixed_cost + 1e-9)
    while len(unreached):
        site = np.argmax(unreached.sum(axis=0) * worth)
        is_open[site], unreached = True, unreached[~unreached[:, site]]
    return is_open
