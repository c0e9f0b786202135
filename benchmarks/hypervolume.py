"""Race `nsga2` and `nsga3` against pymoo's NSGA-II on the public fronts, and time `exact` on them.

    python benchmarks/hypervolume.py 10 3 nsga2 pymoo exact           # seconds, seeds, entrants

Each figure is a share of the true front's hypervolume, from its nadir plus a tenth of its range.
`exact` has 60 s. `unrepaired`, `unexplored` and `plain` are `nsga2` with parts turned off.
pymoo is not among the project's dependencies: install it to run this.
"""

import multiprocessing
import sys

import moocore
import numpy as np
import pandas as pd
from front_models import Case, Numbers, cases

import wasteopt

VARIANTS = {
    "unrepaired": {"repair": False},
    "unexplored": {"local_search": False},
    "plain": {"repair": False, "local_search": False},
}


def by_pymoo(case: Case, seconds: float, seed: int) -> Numbers:
    """With the operators that pymoo's manual gives for binary and for integer variables."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair
    from pymoo.operators.sampling.rnd import BinaryRandomSampling, IntegerRandomSampling
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    met = [np.zeros((0, len(case.signs)))]  # it gets an archive, as ours has

    class Program(Problem):
        def _evaluate(self, x: Numbers, out: dict[str, Numbers], **_: object) -> None:
            levels = x @ case.rows.T
            out["G"] = np.maximum(case.least - levels, levels - case.most)
            out["F"] = x @ case.costs.T * case.signs
            met.append(out["F"][(out["G"] <= 0).all(axis=1)])

    if case.upper.max() == 1:
        operators = BinaryRandomSampling(), TwoPointCrossover(), BitflipMutation()
    else:
        whole = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
        operators = IntegerRandomSampling(), SBX(**whole), PM(**whole)
    sizes = {"n_var": len(case.upper), "n_obj": len(case.signs), "n_ieq_constr": len(case.rows)}
    algorithm = NSGA2(100, **dict(zip(("sampling", "crossover", "mutation"), operators)))
    program = Program(**sizes, xl=0, xu=np.minimum(case.upper, 1000))
    minimize(program, algorithm, TimeBasedTermination(seconds), seed=seed)
    return np.vstack(met)


def run(case: Case, entrant: str, seconds: float, seed: int) -> tuple[object, ...]:
    true = case.front * case.signs
    if entrant == "pymoo":
        points = by_pymoo(case, seconds, seed)
    else:
        solver, limit = (
            "nsga2" if entrant in VARIANTS else entrant,
            60 if entrant == "exact" else seconds,
        )
        result = wasteopt.solve(case.model(), solver, VARIANTS.get(entrant), seed, limit)
        points = np.reshape(
            [own["objectives"] for own in result.front or ()], (-1, len(case.signs))
        )
        points = points * case.signs
    if entrant == "exact":
        same = sorted(points.tolist()) == sorted(true.tolist())
        print(
            f"{case.name}: {result.status} in {result.seconds:.1f} s; the published front: {same}"
        )
    corner = true.max(axis=0) + np.ptp(true, axis=0) / 10
    volume = moocore.hypervolume(moocore.filter_dominated(points), ref=corner) if len(points) else 0
    return case.name, entrant, 100 * volume / moocore.hypervolume(true, ref=corner)


def main(seconds: str, seeds: str, *entrants: str) -> None:
    """Print each entrant's mean and worst share on each instance."""
    jobs = [
        (case, entrant, float(seconds), seed)
        for case in cases()
        for entrant in entrants
        for seed in range(1, 2 if entrant == "exact" else int(seeds) + 1)
    ]
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        runs = pd.DataFrame(pool.starmap(run, jobs, 1), columns=["case", "entrant", "share"])
    print(runs.pivot_table("share", "case", "entrant", ["mean", "min"]).round(4).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
