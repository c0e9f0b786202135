import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# As the `wasteopt` program does. Two test processes already fill two cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def one_worker_unless_asked(monkeypatch):
    """The other cores are running tests, and each worker takes a second to start."""
    monkeypatch.setattr("wasteopt.experiments.runner.cores", lambda: 1)


@pytest.fixture
def benchmarks():
    if not (folder := os.environ.get("WASTEOPT_BENCHMARKS")):
        pytest.skip("set WASTEOPT_BENCHMARKS to the folder of public benchmark files")
    return Path(folder)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
