"""The memetic algorithm on a model's structure.

An individual is a solution of `heuristics.structure`: an order, some routes or a partition. A
bandit chooses how each child is made:

- `restart` anneals a random chromosome from a high temperature.
- `crossover` crosses two parents' chromosomes, and anneals the child from a lower one.
- `reheat` anneals the incumbent from that lower one.
- `tighten` asks for one bin or colour fewer, or a lower maximum, and anneals the violations away.
- `lns` gives the incumbent to the memetic algorithm on the matrix, with its sub-MIPs.
- `specialist` runs the search of a built-in problem, where the model is that problem.

The annealings grow longer as the run goes on.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import DEFAULT_SECONDS, Budget
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.outcome import Outcome
from wasteopt.ga.custom.memetic import MatrixMemetic
from wasteopt.ga.custom.specialists import specialist_for
from wasteopt.ga.custom.structured import Completion, genome_of
from wasteopt.ga.hybrid import NONE_FOUND
from wasteopt.ga.hybrid_solvers import SubMipParams
from wasteopt.ga.memetic import Memetic
from wasteopt.ga.population import Genes, Population, Score, seeded, toolbox_of
from wasteopt.heuristics.custom.bandit import Bandit
from wasteopt.heuristics.custom.params import LnsParams
from wasteopt.heuristics.structure.decoder import Decoder
from wasteopt.heuristics.structure.detection.structure import Structure
from wasteopt.heuristics.structure.kernel.state import GENE
from wasteopt.heuristics.structure.params import DEFAULTS, StructureParams
from wasteopt.heuristics.structure.search import Candidate, Length, Search
from wasteopt.heuristics.structure.tightening import Tightening

ANNEALINGS = ("restart", "reheat", "crossover")


class StructuredMemetic:
    """The memetic engine's operators on one structure. `run` may be called again, and goes on."""

    def __init__(
        self,
        form: LinearForm,
        structure: Structure,
        params: SubMipParams,
        budget: Budget,
        lns_tuning: LnsParams,
        tuning: StructureParams = DEFAULTS,
    ) -> None:
        began = budget.elapsed
        self.form, self.params, self.budget, self.tuning = form, params, budget, tuning
        self.search = Search(structure, budget.seed, tuning.annealing)
        self.decoder = Decoder(self.search)
        self.genome = genome_of(self.decoder.sections)
        self.population: Population = []
        self.best = Outcome("unknown", message=NONE_FOUND)
        self._is_weak_for_lns = structure.is_sequencing and structure.derivation.is_optimal
        self._lns_tuning = replace(lns_tuning, constructs=not self._is_weak_for_lns)
        self._lns: MatrixMemetic | None = None
        self._lns_objective = math.inf
        self._completion = Completion(form, self.search, budget)
        self._specialist = specialist_for(self.decoder)
        self._tightening = Tightening.of(self.search)
        self._is_counted = params.iterations is not None
        self._total_seconds = DEFAULT_SECONDS if budget.unlimited else max(budget.remaining, 1e-3)
        self._seconds = tuning.first_share * self._total_seconds
        self._bandit, self._move, self._leader = Bandit(tuning.bandit), "restart", ""
        self._has_annealed_to_feasible = False
        self._children: set[int] = set()
        self._lower_bound = -math.inf
        if not self._is_counted:
            self._bandit.efforts["lns"] = tuning.lns_delay * (budget.elapsed - began)

    @property
    def evaluations(self) -> tuple[int, int]:
        """How many solutions have been rated, and how many different ones.

        The first counts every move of an annealing, and the second only the solution that it ends
        at.
        """
        rated, distinct = self._lns.evaluations if self._lns else (0, 0)
        return rated + int(self.search.totals["moves"]), distinct + len(self._children)

    @property
    def exhausted(self) -> bool:
        """Whether presolve or a sub-MIP seems to have settled the whole model."""
        return bool(self._lns and (self._lns.exhausted or self._lns.presolved.decided))

    def run(
        self,
        budget: Budget,
        lower_bound: float = -math.inf,
        start: Floats | None = None,
        after_child: Callable[[], bool] = lambda: False,
    ) -> Outcome:
        """Return the best solution so far, checked in the form.

        `start` is a warm start, as for `adopt`. `after_child` may return True to end the search.
        """
        self.budget, self._lower_bound = budget, lower_bound
        toolbox = toolbox_of(
            initial=self.initial,
            cross=self.cross,
            improve=self.improve,
            recombine=self.recombine,
            admit=lambda genes: self._keep(self.search.load(_records(genes)), "immigrant"),
            finished=lambda: self.exhausted or after_child(),
        )
        if start is not None:
            self.adopt(start)
        sign, size = float(self.form.signs[0]), self.params.population
        topic = "structure", self.search.size, len(self.genome)
        engine = Memetic(toolbox, size, 1, sign, lower_bound, initial_count=1, topic=topic)
        with seeded(budget.seed + len(self.population)):
            engine.run(budget, self.params.iterations, self.population)
        return replace(self.best, bound=lower_bound)

    def adopt(self, values: Floats) -> None:
        """Take up a solution in the form's columns, such as another solver's."""
        self._keep(self._candidate_at(values), "lns")

    @property
    def objective(self) -> float:
        """The incumbent's objective, or infinity if nothing is feasible yet."""
        return self.best.objective

    def outcome(self) -> Outcome:
        return self.best

    def initial(self, population: Population) -> Genes:
        """Decode a random chromosome."""
        self._move = "restart"
        return _genes(self.decoder.decode(self.genome.create()))

    def recombine(self, population: Population) -> Genes | None:
        """Let the bandit choose the next move, and return its start; or None for a crossover."""
        priors = self._priors()
        self._move = self._bandit.choose(list(priors), priors)
        if self._move == "restart":
            return self.initial(population)
        if self._move == "crossover":
            return None
        if self.best.values is not None and self.best.objective < population[0].fitness.values[1]:
            return _genes(self._candidate_at(self.best.values))
        return population[0]

    def cross(self, a: Genes, b: Genes) -> Genes:
        """Cross the parents' chromosomes, and decode one child."""
        first, second = (self.decoder.encode(_records(parent)) for parent in (a, b))
        self.genome.mate(first, second, uniform=True)
        return _genes(self.decoder.decode(first))

    def improve(self, genes: Genes) -> Score:
        """Make the chosen move from these genes, in place, and tell the bandit what it gained."""
        move, tuning, began, before = self._move, self.tuning, self.budget.elapsed, self.best
        found = self.search.load(_records(genes))
        if move == "lns":
            found = self._turn_of_lns() or found
        elif move == "specialist":
            found = self._turn_of_specialist() or found
        elif move == "tighten":
            assert self._tightening
            found = self._tightening.improve(found, tuning.seeking, self._next_length())
        else:
            hot, warm = tuning.coolings[self.search.kind_of_moves]
            found = self.search.anneal(hot if move == "restart" else warm, self._next_length())
        genes[:], score = _genes(found), self._keep(found, move)
        self._children.add(hash(tuple(genes)))
        gain = before.objective - self.best.objective if before.values is not None else 0
        if move not in ("lns", "specialist"):
            is_large = self.best.values is None or gain > tuning.large_gain * abs(score[1])
            self._seconds *= tuning.fast_growth if is_large and move != "tighten" else tuning.growth
        self._bandit.record(move, gain, 1 if self._is_counted else self.budget.elapsed - began)
        return score

    def _priors(self) -> dict[str, float]:
        """Return the moves that can be made now, each with its prior reward."""
        tuning, structure = self.tuning, self.search.structure
        is_worth_starting = self._has_annealed_to_feasible or self.best.values is None
        is_possible = {
            "specialist": self._specialist is not None,
            "tighten": self._tightening is not None and self.best.values is not None,
            "crossover": len(self.population) > 1 and is_worth_starting,
            "restart": is_worth_starting,
            "lns": structure.is_approximate or not self.form.nonlinear,
        }
        priors = {
            name: prior for name, prior in tuning.priors.items() if is_possible.get(name, True)
        }
        if structure.counts_classes and "tighten" in priors:
            priors = {
                name: prior * (tuning.plateau_factor if name in ANNEALINGS else 1)
                for name, prior in priors.items()
            }
        if "lns" in priors:
            priors["lns"] = self._lns_prior()
        return priors

    def _lns_prior(self) -> float:
        """Return the prior reward of `lns`, which is higher while it leads or annealing fails."""
        tuning = self.tuning
        if not self._has_annealed_to_feasible:
            return tuning.priors["lns"] / tuning.trailing_factor**3
        if self._leader == "lns":
            return tuning.priors["lns"] / tuning.trailing_factor
        return tuning.sequencing_lns_prior if self._is_weak_for_lns else tuning.priors["lns"]

    def _next_length(self) -> Length:
        """Return the length of the next annealing, which takes all the time if little is left."""
        tuning, size, budget = self.tuning, self.search.size, self.budget
        if self._is_counted:
            return Length(budget, work=tuning.counted_work_per_decision * size)
        first_seconds = tuning.first_share * self._total_seconds
        work = tuning.first_work_per_decision * size * self._seconds / first_seconds
        seconds = min(self._seconds, tuning.longest_share * self._total_seconds)
        if 1.5 * seconds > budget.remaining:
            seconds = max(budget.remaining, 1e-3)
        return Length(budget, work, seconds)

    def _turn_of_lns(self) -> Candidate | None:
        """Let the algorithm on the matrix go on from the incumbent, and return its best."""
        tuning, budget, is_leading = self.tuning, self.budget, self._leader != "annealing"
        scale = tuning.sequencing_lns_scale if self._is_weak_for_lns else 1
        if self._lns is None:
            allowed = (
                budget
                if is_leading or self._is_counted
                else budget.share(scale * tuning.lns_setup_share)
            )
            params = self.params.model_copy(update={"iterations": 1 if self._is_counted else None})
            self._lns = MatrixMemetic(self.form, params, allowed, self._lns_tuning)
        if self.exhausted:
            return None
        if not self._is_counted:
            seconds = scale * tuning.lns_share * self._total_seconds
            budget = budget.at_most(max(seconds, 0.5 * budget.remaining) if is_leading else seconds)
        start = self.best.values if self.best.objective < self._lns_objective else None
        found = self._lns.run(budget, self._lower_bound, start)
        self._lns_objective = min(found.objective, self.best.objective)
        if found.values is None:
            return None
        self._keep_values(found.values, "lns")
        return self._candidate_at(found.values)

    def _turn_of_specialist(self) -> Candidate | None:
        """Run the built-in problem's search, which starts afresh and so gets only one turn."""
        assert self._specialist
        specialist, self._specialist = self._specialist, None
        budget = (
            self.budget if self._is_counted else self.budget.share(self.tuning.specialist_share)
        )
        genes = specialist.solve(budget.untraced(), self._is_counted)
        return None if genes is None else self.search.load(genes)

    def _candidate_at(self, values: Floats) -> Candidate:
        return self.search.load(self.decoder.genes_at(values))

    def _keep(self, found: Candidate, move: str) -> Score:
        """Check the solution at which the search stands, keep it if it is best, and score it."""
        values = None if found.violation else self._completion.checked_values(self.budget)
        if values is None:
            return found.violation or 1.0, found.cost
        if move == "immigrant":  # which of our own moves is the better stays as it was
            return 0.0, self._keep_values(values, self._leader)
        self._has_annealed_to_feasible |= move != "lns"
        return 0.0, self._keep_values(values, "lns" if move == "lns" else "annealing")

    def _keep_values(self, values: Floats, finder: str) -> float:
        """Return the objective of a checked solution, and keep it if it is the best."""
        objective = float(f"{self.form.objectives(values).item():.13g}")
        if objective < self.best.objective - 1e-9 * abs(objective):
            self.best, self._leader = Outcome("feasible", values, objective), finder
            self.budget.improved(objective, None, float(self.form.signs[0]))
        return objective


def _genes(candidate: Candidate) -> Genes:
    """Return a solution as the flat list that the engine holds."""
    return list(candidate.genes.view(np.int32).tolist())


def _records(genes: Genes) -> Any:
    return np.array(genes, dtype=np.int32).view(GENE)
