"""The memetic search's operators for facility location: rounding, crossover and local search.

The local search has the add, drop and swap moves of Kuehn and Hamburger, "A heuristic program for
locating warehouses". Evaluating a move means re-solving the transportation LP, so the moves are
first ranked by an estimate from that LP's duals, and only the most promising are evaluated.
"""

import random
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.contract import Budget
from wasteopt.ga.facility.core_problem import Relaxation
from wasteopt.ga.facility.covering import covering, within_reach
from wasteopt.ga.facility.params import FacilitySearchParams
from wasteopt.ga.facility.solvers import build_hybrid
from wasteopt.ga.population import Genes, Population, Score
from wasteopt.instances.facility.location import Facility
from wasteopt.models.facility import location as facility

NO_FACILITY = -1
"""In a move, this stands for the missing half of an add or a drop."""


class TierGenes(NamedTuple):
    """The genes of the sites, or of the plants that may close, and what they must satisfy."""

    genes: Ints
    required_capacity: float
    open_count: int | None


def _knapsack_savings(unit_savings: Floats, amounts: Floats, capacity: Floats) -> Floats:
    """Return what each facility (column) saves by taking the origins (rows) that save most.

    This is a continuous knapsack problem for each facility, solved greedily.
    """
    order = np.argsort(-unit_savings, axis=0)
    taken = np.diff(np.minimum(np.cumsum(amounts[order], axis=0), capacity), axis=0, prepend=0)
    return np.asarray((taken * np.take_along_axis(unit_savings, order, axis=0).clip(0)).sum(axis=0))


class FacilitySearch:
    """The operators on a genome with a bit for each site, then for each plant that may close.

    `capacity`, `fixed_cost` and the arrays of `relaxation` have an entry for each gene. Without a
    relaxation, every facility is taken as half open in it.
    """

    def __init__(
        self,
        data: Facility,
        relaxation: Relaxation | None,
        params: FacilitySearchParams,
        budget: Budget,
    ) -> None:
        self.data, self.params, self.budget = data, params, budget
        model, self.hybrid = build_hybrid(data, budget)
        # With a fixed count, infeasibility cannot be repaired by opening more, so it is measured.
        self.hybrid.measure = data.open_count is not None
        form, sites = self.hybrid.form, len(data.sites.ids)
        self.supply_rows = list(form.rows(model.send_supply).values())
        self.plant_rows = list(form.rows(model.plant_capacity).values())
        self.collection_columns = form.columns(model.collect)
        self.haul_columns = form.columns(model.haul)
        self.site_of_link = np.nonzero(np.isfinite(data.collection))[1]

        self.optional_plants = optional = np.flatnonzero(data.plants.fixed_cost)
        site_capacity, plant_capacity = facility.usable_capacity(data)
        self.capacity = np.concatenate([site_capacity, plant_capacity[optional]])
        self.fixed_cost = np.concatenate([data.sites.fixed_cost, data.plants.fixed_cost[optional]])
        size, supply = len(self.capacity), data.sources.amount.sum() * (1 - 1e-9)
        self.tiers = [TierGenes(np.arange(sites), supply, data.open_count)]
        if len(optional):
            always_open = np.delete(plant_capacity, optional).sum()
            self.tiers.append(TierGenes(np.arange(sites, size), supply - always_open, None))
        self.reach = within_reach(data)
        self.relaxation = relaxation or Relaxation(np.full(size, 0.5), np.zeros(size))

    def by_tier(self, values: Any) -> tuple[Floats, Floats]:
        """Split the genes' values into the sites' and the plants'. A plant with no gene has 1."""
        sites, plants = len(self.data.sites.ids), np.ones(len(self.data.plants.ids))
        plants[self.optional_plants] = values[sites:]
        return np.asarray(values[:sites], dtype=float), plants

    def initial(self, population: Population, cover: Flags | None = None) -> Genes:
        """Return the relaxation, rounded. The first individual is a `cover`, or has no noise."""
        if cover is not None and not population:
            return self._rounded(np.append(cover, self.relaxation.opened[len(cover) :]))
        amplitude = random.uniform(*self.params.initial_noise)
        return self._rounded(self.relaxation.opened + self._noise(amplitude if population else 0))

    def cross(self, a: Genes, b: Genes) -> Genes:
        """Return a child by rounding a noisy weighted sum of the parents and the relaxation."""
        params = self.params
        scores = (
            params.parent_weight * np.add(a, b)
            + params.relaxation_weight * self.relaxation.opened
            + self._noise(params.crossover_noise)
        )
        for tier in self.tiers:  # drop one facility, so that converged parents still vary
            opened = [gene for gene in tier.genes if a[gene]]
            if opened and random.random() < params.drop_rate:
                scores[random.choice(opened)] = 0
        return self._rounded(scores)

    def _noise(self, amplitude: float) -> Floats:
        return np.array([random.uniform(-amplitude, amplitude) for _ in self.capacity])

    def _rounded(self, scores: Floats) -> Genes:
        """Open the facilities that score above a half, and enough of the next to hold the supply.

        Open any more that are needed to reach every source. With an `open_count`, open that many of
        the highest-scoring sites instead.
        """
        is_open, scores = np.zeros(len(scores), dtype=int), np.where(self.capacity > 0, scores, -1)
        for genes, required_capacity, count in self.tiers:
            order = genes[np.argsort(-scores[genes], kind="stable")]
            enough = np.searchsorted(np.cumsum([0, *self.capacity[order]]), required_capacity)
            above_half = (scores[genes] > 0.5).sum()
            is_open[order[: max(enough, above_half) if count is None else count]] = 1
        if self.data.open_count is None:
            sites = self.tiers[0].genes
            is_open[sites] = covering(
                self.reach, is_open[sites] > 0, self.fixed_cost[sites], scores[sites]
            )
        return list(is_open.tolist())

    def improve(self, genes: Genes) -> Score:
        """Repair the genes by opening facilities, and then descend to a local optimum, in place."""
        score = self.hybrid.score(genes)
        while not self.budget.expired:
            violation = score[0]
            neighbour = (
                self._one_more_open(genes) if violation else self._first_better(genes, score)
            )
            if neighbour is None:
                break
            genes[:], score = neighbour, self.hybrid.score(neighbour)
        if score[0] and self.budget.expired and self.data.open_count is None:
            genes[:] = [1] * len(genes)  # the repair was cut short, and this surely completes it
            score = self.hybrid.score(genes)
        return score

    def _one_more_open(self, genes: Genes) -> Genes | None:
        """Open a random facility, favouring the relaxation's. Return None if none may be opened."""
        closed = [gene for gene, bit in enumerate(genes) if not bit and self.capacity[gene]]
        if self.data.open_count is not None or not closed:
            return None
        added = max(closed, key=lambda gene: self.relaxation.opened[gene] + random.random())
        return _moved(genes, NO_FACILITY, added)

    def _first_better(self, genes: Genes, score: Score) -> Genes | None:
        """Return the result of the first of the best-ranked moves that lowers the cost, if any."""
        self.hybrid.solve(genes)  # a cached score would leave another genome's duals in the LP
        trials: Counter[int] = Counter()
        evaluated = 0
        for dropped, added in self._ranked_moves(np.array(genes, dtype=bool)):
            if max(trials[dropped], trials[added]) >= self.params.trials_per_facility:
                continue
            neighbour = _moved(genes, dropped, added)
            if tuple(neighbour) not in self.hybrid.cache:
                evaluated += 1
                trials[added if dropped == NO_FACILITY else dropped] += 1
                trials[dropped if added == NO_FACILITY else added] += 1
            if self.hybrid.score(neighbour) < score:
                return neighbour
            if evaluated >= self.params.trial_moves or self.budget.expired:
                break
        return None

    def _ranked_moves(self, is_open: Flags) -> list[tuple[int, int]]:
        """Return the (dropped, added) pairs that are estimated to gain, the most promising first.

        A move that would leave its tier too little capacity, or a source no site, is left out.
        """
        # Each array gets a last entry of zero, which is what the index NO_FACILITY finds.
        net_cost, capacity = np.append(self._net_costs(is_open), 0), np.append(self.capacity, 0)
        # The duals overrate a facility that the relaxation had no use for, so penalise such moves.
        agreement = np.where(is_open, self.relaxation.opened, 1 - self.relaxation.opened)
        penalty = np.append(agreement * self.params.disagreement_penalty * self.fixed_cost, 0)
        by_tier = []
        for genes, required_capacity, count in self.tiers:
            drops, adds = genes[is_open[genes]], genes[~is_open[genes]]
            spare = self.capacity[drops].sum() - required_capacity
            if count is None:
                drops, adds = np.append(drops, NO_FACILITY), np.append(adds, NO_FACILITY)
            change = net_cost[adds] - net_cost[drops][:, None]
            fits = capacity[drops][:, None] - capacity[adds] <= spare
            fits &= self._keeps_all_reached(is_open, drops, adds)
            rows, columns = np.nonzero((change < -1e-9) & fits)
            estimate = change[rows, columns] + penalty[drops[rows]] + penalty[adds[columns]]
            by_tier.append(np.column_stack([estimate, drops[rows], adds[columns]]))
        moves = np.vstack(by_tier)
        best = moves[np.argsort(moves[:, 0])[: self.params.ranked_moves]]
        return [(int(dropped), int(added)) for _, dropped, added in best]

    def _keeps_all_reached(self, is_open: Flags, drops: Ints, adds: Ints) -> Flags | bool:
        """Say, for each facility to drop and each to add, whether every source still has a site."""
        reach = self.reach[self.reach[:, is_open[: self.reach.shape[1]]].sum(axis=1) == 1]
        if not len(reach):
            return True
        by_gene = np.pad(reach, ((0, 0), (0, len(is_open) - reach.shape[1] + 1)))
        return np.asarray(1.0 * by_gene[:, drops].T @ ~by_gene[:, adds] == 0)

    def _net_costs(self, is_open: Flags) -> Floats:
        """Return each facility's fixed cost, less the transport that it saves at the LP's duals."""
        data, lp, sites = self.data, self.hybrid.lp, len(self.data.sites.ids)
        duals, onward_cost = lp.duals(), np.zeros(sites)
        if data.plants.ids:
            plant_prices = -duals[self.plant_rows]
            plant_prices[self.optional_plants[~is_open[sites:]]] = np.inf
            onward_cost = (data.haul + plant_prices).min(axis=1)

        unit_savings = duals[self.supply_rows][:, None] - data.collection - onward_cost
        site_savings = _knapsack_savings(unit_savings, data.sources.amount, self.capacity[:sites])

        collected = lp.values()[self.collection_columns]
        throughput = np.bincount(self.site_of_link, collected, sites).astype(float)
        paid = np.where(throughput > 0, onward_cost, 0)
        unit_savings = paid[:, None] - data.haul[:, self.optional_plants]
        plant_savings = _knapsack_savings(unit_savings, throughput, self.capacity[sites:])
        return np.asarray(self.fixed_cost - np.concatenate([site_savings, plant_savings]))


def _moved(genes: Genes, dropped: int, added: int) -> Genes:
    """Return a copy of the genes with one facility closed and another opened."""
    neighbour = list(genes)
    if dropped != NO_FACILITY:
        neighbour[dropped] = 0
    if added != NO_FACILITY:
        neighbour[added] = 1
    return neighbour
