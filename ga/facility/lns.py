"""Large neighbourhood search (LNS) for facility location, by sub-MIPs round the incumbent.

Capacities are often met only just, so a better solution may be several swaps away, out of the local
search's reach. Each sub-MIP frees some facilities and the cheap links to them, and fixes the rest
as in the incumbent. It mostly frees those on which the incumbent differs from the LP relaxation, as
RINS does (Danna, Rothberg and Le Pape, "Exploring relaxation induced neighborhoods to improve MIP
solutions"), or from the population (Rothberg, "An evolutionary algorithm for polishing mixed
integer programming solutions").
"""

import numpy as np

from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.request import HIGHS
from wasteopt.exact.subproblems.sub_mip import solve_sub_mip
from wasteopt.ga.facility.core_problem import cheaper_open_count
from wasteopt.ga.facility.local_search import FacilitySearch
from wasteopt.ga.population import Genes, Population


class FacilityLns:
    """The memetic engine's `recombine` operator.

    Its neighbourhoods free plants, sites and both in turn, and each adapts its size to the effort
    that its sub-MIPs take. In a `counted` run no choice depends on the clock, so a seed repeats.
    """

    def __init__(self, search: FacilitySearch, counted: bool, backend: str = HIGHS) -> None:
        self.backend = backend
        self.search, self.params, self.budget = search, search.params, search.budget
        self.counted, self.rng = counted, np.random.default_rng(self.budget.seed)
        self.form = _with_total_capacity_rows(search).sized()
        tiers = [tier.genes for tier in search.tiers]
        self._neighbourhoods = [*tiers[::-1], np.concatenate(tiers)] if len(tiers) > 1 else tiers
        self._sizes = [float(self.params.initial_free)] * len(self._neighbourhoods)
        self._solves, self._seconds, self._began = 0, 0.0, self.budget.elapsed

    def __call__(self, population: Population) -> Genes | None:
        """Return genes that improve on the incumbent, or None if the sub-MIPs find none.

        A counted run solves one sub-MIP. A timed run goes on while LNS is within its share of time.
        """
        hybrid, incumbent = self.search.hybrid, population[0]
        violation = incumbent.fitness.values[0]
        if violation:
            return None
        values, open_share = hybrid.unchecked_values(incumbent), np.mean(population, axis=0)
        while not self.budget.expired:
            genes = hybrid.genome.encode(self._step(values, open_share)[hybrid.genome.columns])
            if genes != incumbent:
                return genes
            other_seconds = self.budget.elapsed - self._began - self._seconds
            if self.counted or self._seconds > self.params.lns_time_ratio * other_seconds:
                break
        return None

    def _step(self, values: Floats, open_share: Floats) -> Floats:
        """Solve the next neighbourhood's sub-MIP, resize the neighbourhood, and return the values.

        `values` are the incumbent's, and `open_share` is the population's mean of each gene.
        """
        params, began = self.params, self.budget.elapsed
        gene_columns = self.search.hybrid.genome.columns
        turn = self._solves % len(self._neighbourhoods)
        neighbourhood, is_open = self._neighbourhoods[turn], values[gene_columns] > 0.5
        freed = self._choose_facilities(
            neighbourhood, round(self._sizes[turn]), is_open, open_share
        )
        free = self._cheap_links(is_open, freed) | (self.form.continuous & (values > 0))
        free[gene_columns[freed]] = True

        outcome = self._solve(values, free)
        seconds = self.budget.elapsed - began
        self._solves, self._seconds = self._solves + 1, self._seconds + seconds
        size = self._sizes[turn] * self._growth(outcome, seconds)
        self._sizes[turn] = min(max(size, params.min_free), len(neighbourhood))
        return values if outcome.values is None else outcome.values

    def _solve(self, values: Floats, free: Flags) -> Outcome:
        """Solve a sub-MIP from the incumbent, under a limit of nodes or of time."""
        params = self.params
        if self.counted:
            options = {"mip_max_nodes": params.sub_mip_nodes}
            return solve_sub_mip(self.form, values, free, self.budget, options, self.backend)
        budget = self.budget.at_most(params.sub_mip_overtime * params.sub_mip_seconds)
        return solve_sub_mip(self.form, values, free, budget, backend=self.backend)

    def _growth(self, outcome: Outcome, seconds: float) -> float:
        """Return the factor for a neighbourhood's size: above one if its sub-MIP was too easy."""
        params = self.params
        if self.counted:
            if_solved, if_stopped = params.counted_efforts
            ratio = 1 / (if_solved if outcome.status == "optimal" else if_stopped)
        else:
            ratio = params.sub_mip_seconds / seconds
        limit = params.max_effort_ratio
        return float(np.clip(ratio, 1 / limit, limit) ** params.resize_exponent)

    def _choose_facilities(
        self, neighbourhood: Ints, count: int, is_open: Flags, open_share: Floats
    ) -> Flags:
        """Choose the facilities to free, by a priority with random noise.

        The priority is high where the incumbent differs from the relaxation or from the population,
        and where the reduced cost is near zero.
        """
        params, relaxation = self.params, self.search.relaxation
        reduced_cost = abs(relaxation.reduced_cost[neighbourhood])
        median = max(float(np.median(reduced_cost)), 1e-9)
        priority = (abs(relaxation.opened - is_open) + abs(open_share - is_open))[neighbourhood]
        priority += params.reduced_cost_weight * np.exp(
            -params.reduced_cost_decay * reduced_cost / median
        )
        priority[self.search.capacity[neighbourhood] <= 0] = 0
        priority *= self.rng.lognormal(0, 1, len(neighbourhood))
        freed = np.zeros(len(is_open), dtype=bool)
        freed[neighbourhood[np.argsort(-priority)[:count]]] = True
        return freed

    def _cheap_links(self, is_open: Flags, freed: Flags) -> Flags:
        """Mark the columns of the cheapest links to facilities that are open or freed."""
        search, data = self.search, self.search.data
        # An open facility that is freed may close, so it counts as half open.
        likely_open = search.by_tier(is_open * np.where(freed, 0.5, 1))
        may_open = search.by_tier(is_open | freed)
        legs = (data.collection, search.collection_columns), (data.haul, search.haul_columns)
        free = np.zeros(len(self.form.lower), dtype=bool)
        for tier, (costs, columns) in enumerate(legs):
            cheap = (
                cheaper_open_count(costs, likely_open[tier]) < self.params.sub_mip_open_facilities
            )
            free[columns] = (cheap & (may_open[tier] > 0))[np.isfinite(costs)]
        return free


def _with_total_capacity_rows(search: FacilitySearch) -> LinearForm:
    """Add a row for each tier, saying that its open facilities can hold the whole supply.

    The other rows imply it, but HiGHS derives knapsack cuts from it.
    """
    form, gene_columns = search.hybrid.form, search.hybrid.genome.columns
    for tier in search.tiers:
        row = np.zeros(len(form.lower))
        row[gene_columns[tier.genes]] = -search.capacity[tier.genes]
        form = form.capped(row, -tier.required_capacity)
    return form
