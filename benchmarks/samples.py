"""Time a sensitivity study on one worker, beside a plain loop that calls Pyomo's HiGHS.

    python benchmarks/samples.py

Both solve the same 1,000 samples of one small model, each in a process of its own, and both times
include the imports. The study also checks and stores each run, analyses them, and writes a report.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

MODELS = {
    "A siting MILP, 52 variables": ("siting", "districts=12"),
    "A siting MILP, 114 variables": ("siting", "districts=18"),
    "An LP, 60 variables": ("haulage", ""),
}
HAULAGE = """
import random, pyomo.environ as pyo

def haulage(landfill_tax=40, power_price=60, haul_rate=0.4):
    rng, m = random.Random(1), pyo.ConcreteModel()
    m.x = pyo.Var(range(12), range(5), bounds=(0, None))
    m.sent = pyo.Constraint(range(12), rule=lambda m, i: sum(m.x[i, :]) == rng.randint(5, 15))
    m.room = pyo.Constraint(range(5), rule=lambda m, j: sum(m.x[:, j]) <= 40)
    m.landfilled = pyo.Expression(expr=sum(m.x[:, 0]) + sum(m.x[:, 1]))
    haul = sum(haul_rate * rng.uniform(5, 90) * x for x in m.x.values())
    m.cost = pyo.Objective(expr=haul + (landfill_tax + 0.6 * power_price - 80) * m.landfilled)
    return m
"""
STUDY = """
import tempfile, wasteopt
vary = dict.fromkeys(["landfill_tax", "power_price", "haul_rate"], "50%")
base = wasteopt.load("models.py:{function}", {fixed})
out = tempfile.mkdtemp(dir=".")
study = wasteopt.sensitivity(base, vary, "sobol", samples=200, jobs=1, out=out)
assert (study.runs["status"] == "optimal").sum() == 1001
study.runs[[*vary, "objective"]][1:].to_csv("samples.csv", index=False)
"""
LOOP = """
import csv, pyomo.environ as pyo
from models import {function}
for row in csv.DictReader(open("samples.csv")):
    sample = {{name: float(value) for name, value in row.items()}}
    expected = sample.pop("objective")
    m = {function}(**sample, {fixed})
    pyo.SolverFactory("highs").solve(m, options={{"threads": 1}})
    assert abs(pyo.value(m.cost) - expected) <= 2e-4 * abs(expected)
"""


def seconds_of(program: str, folder: str) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, "-W", "ignore", "-c", program], cwd=folder, check=True)
    return time.perf_counter() - began


if __name__ == "__main__":
    siting = Path(__file__).parent.parent / "experiments/studies/waste_siting.py"
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "models.py").write_text(siting.read_text() + HAULAGE)
        for title, (function, fixed) in MODELS.items():
            study, loop = (
                seconds_of(program.format(function=function, fixed=fixed), folder)
                for program in (STUDY, LOOP)
            )
            print(f"{title}: the study takes {study:.1f} s, and the plain loop {loop:.1f} s")
