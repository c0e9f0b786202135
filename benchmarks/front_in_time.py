"""Compare the fronts that `exact` and `nsga2` give in a short time with that of a long exact run.

    python benchmarks/front_in_time.py waste_network.py 10 240      # a model, and both limits

The model has two objectives, both minimised. The hypervolume's reference point is the long run's
nadir plus a tenth of its range.
"""

import sys

import moocore
import numpy as np

import wasteopt


def front_of(instance: wasteopt.Instance, solver: str, seconds: str, seed: int = 1) -> np.ndarray:
    result = wasteopt.solve(instance, solver, seed=seed, time_limit=float(seconds))
    return np.array([point["objectives"] for point in result.front])


def main(model: str, short: str, long: str) -> None:
    """Print each short run's points, the per cent by which it misses each end, and hypervolume."""
    instance = wasteopt.load(model)
    best = front_of(instance, "exact", long)
    ends, corner = best.min(axis=0), best.max(axis=0) + np.ptp(best, axis=0) / 10
    for solver, seed in (("exact", 1), ("nsga2", 1), ("nsga2", 2), ("nsga2", 3)):
        front = front_of(instance, solver, short, seed)
        missed = (100 * (front.min(axis=0) - ends) / abs(ends)).round(2)
        share = moocore.hypervolume(front, ref=corner) / moocore.hypervolume(best, ref=corner)
        print(f"{solver}: {len(front)} points, ends {missed} %, hypervolume {share:.1%}")


if __name__ == "__main__":
    main(*sys.argv[1:])
