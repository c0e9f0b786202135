"""Analyse each design's finished runs, for each solver that was given it."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from wasteopt.core.problem import kind_of
from wasteopt.experiments.sensitivity.designs import Design
from wasteopt.experiments.sensitivity.effects import effects_of, known, responses_of
from wasteopt.experiments.sensitivity.observations import Observations, Stored
from wasteopt.experiments.sensitivity.stability import stability_of
from wasteopt.experiments.settings import Run
from wasteopt.experiments.store import Store
from wasteopt.reports.study.runs.frame import titled
from wasteopt.reports.study.sensitivity.records import OBJECTIVE, Analysis
from wasteopt.solving.catalogue import KINDS
from wasteopt.solving.choices import Choices


def analyses_of(designs: list[Design], runs: list[Run], store: Store) -> Iterator[Analysis]:
    """Yield the analyses. Those of one design come with the best solver's first."""
    results = store.results() if designs else {}
    by_solver: dict[str, dict[int, list[Stored]]] = defaultdict(lambda: defaultdict(list))
    for run in runs if designs else ():
        stored = results[run.key] | {"run": run.key}
        by_solver[titled(run.label, run.varied)][id(run.case)].append(stored)
    for design in designs:
        cases = design.cases
        observed = {
            solver: Observations([by_case[id(c)] for c in cases], cases[0].instance.data.objectives)
            for solver, by_case in by_solver.items()
            if all(id(case) in by_case for case in cases)
        }
        best_first = sorted(observed, key=lambda solver: _standing(observed[solver]))
        for rank, solver in enumerate(best_first):
            yield _analysis(design, solver, observed[solver], store, rank)


def _standing(observed: Observations) -> tuple[int, int, float]:
    """Rank a solver by the samples that it solved, those that it proved, and its objectives."""
    objectives = observed.means[OBJECTIVE]
    proved = sum(run["status"] == "optimal" for run in observed.best)
    return -objectives.count(), -proved, observed.objectives[0].sign * objectives.sum()


def _analysis(
    design: Design, solver: str, observed: Observations, store: Store, rank: int
) -> Analysis:
    first, responses = design.cases[0], responses_of(design, observed)
    chosen = _choices(design, observed, store)
    base_outputs = {str(name): known(value) for name, value in observed.means.iloc[0].items()}
    return Analysis(
        instance=first.title(without=design.inputs),
        solver=solver,
        objective=observed.objectives[0].name,
        note=first.instance.note,
        method=design.method,
        inputs=design.inputs,
        multipliers=design.multipliers,
        base_inputs={name: first.varied[name] for name in design.inputs} if design.base else {},
        base_outputs=base_outputs if design.base else {},
        deviations={str(name): known(value) for name, value in observed.means.std().items()},
        statuses=Counter(run["status"] for run in observed.best),
        seeds=len(observed.runs[0]),
        effects=effects_of(design, observed, responses),
        responses=responses,
        unsolved=[
            [*(case.varied[name] for name in design.inputs), run["status"], run.get("message", "")]
            for case, run in zip(design.cases, observed.best)
            if run["objective"] is None
        ],
        stability=stability_of(design, observed.best, chosen) if any(chosen) else None,
        rank=rank,
    )


def _choices(design: Design, observed: Observations, store: Store) -> list[Choices | None]:
    """Return the decisions of each case's best run. Fronts and some problems have none."""
    instance = design.cases[0].instance
    choices = KINDS[kind_of(instance)].choices
    if choices is None or len(observed.objectives) > 1:
        return []
    solutions = ((store.whole(run["run"])["solution"], run["metrics"]) for run in observed.best)
    return [
        choices()(instance.data, solution, metrics)._replace(amounts={}) if solution else None
        for solution, metrics in solutions
    ]
