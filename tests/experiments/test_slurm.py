"""The manual's recipe for SLURM, with a stand-in for `sbatch` that starts each job here."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, rows, write

ON_LOOPBACK = """
    jobqueue:
      slurm:
        scheduler-options: {host: 127.0.0.1, dashboard_address: "127.0.0.1:0", dashboard: false}
        worker-extra-args: [--host, 127.0.0.1, --dashboard-address, "127.0.0.1:0", --no-dashboard]
"""
SBATCH = """\
    #!/bin/sh
    cp "$1" "job.$$"
    setsid sh "job.$$" >"log.$$" 2>&1 &
    echo "Submitted batch job $!"
"""
SCANCEL = """\
    #!/bin/sh
    kill -s KILL -- "-$1"
"""


@pytest.mark.slow
def test_the_recipe_runs_a_study_with_threads(here):
    pytest.importorskip("dask_jobqueue")
    page = (ROOT / "docs/how-to/cluster.md").read_text()
    write("recipe.py", re.search(r"(?s)# slurm.py\n(.*?)```", page)[1])
    write("dask.yaml", ON_LOOPBACK)
    for name, text in (("sbatch", SBATCH), ("scancel", SCANCEL)):
        Path(write(name, text)).chmod(0o755)
    study = "instances: tokyo-b\nsolvers: [{name: memetic, params: {iterations: 12}}]\n"
    write("study.yaml", study + "seeds: 2\nthreads: 2\nreport: {automatic: []}")
    variables = {"PATH": f"{here}:{os.environ['PATH']}", "DASK_CONFIG": str(here / "dask.yaml")}
    subprocess.run(
        [sys.executable, "recipe.py"], env=os.environ | variables, check=True, timeout=300
    )
    runs = rows("results/study/runs.csv")
    assert [(run["status"], run["threads"]) for run in runs] == [("feasible", "2")] * 2
    jobs = [path.read_text() for path in here.glob("job.*")]
    assert len(jobs) == 2 and all("--cpus-per-task=2" in job for job in jobs)
