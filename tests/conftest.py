import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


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
