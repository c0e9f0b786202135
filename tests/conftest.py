import gc
import os
import re
import shutil
import signal
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# As the `wasteopt` program does. Two test processes already fill two cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)
# A shell's background job ignores Ctrl-C, and the programs that the tests start would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Routing comes first, and so falls to one process. Two would each compile the search."""
    items.sort(key=lambda item: not re.search("routing|rounds|roads|planning", item.location[0]))


@pytest.fixture(autouse=True)
def one_worker_unless_asked(monkeypatch):
    """The other cores are running tests, and each worker takes a second to start."""
    monkeypatch.setattr("wasteopt.experiments.runner.cores", lambda: 1)


@pytest.fixture(scope="session")
def lasting_worker():
    from wasteopt.solving.worker import Worker

    with closing(Worker()) as worker:
        yield worker


@pytest.fixture
def warm_worker(monkeypatch, lasting_worker):
    """For tests of what runs lead to, and not of workers: one process does their built-in runs.

    It is never given a user's code, which may depend on the folder that the test is in.
    """

    class Borrowing(type(lasting_worker)):
        def perform(self, job):
            plain = job.method.problem != "custom" and not job.method.users_code
            return lasting_worker.perform(job) if plain else super().perform(job)

    monkeypatch.setattr("wasteopt.experiments.dispatch.Worker", Borrowing)


@pytest.fixture
def undrawn(monkeypatch):
    """For tests that look at no figure. Each still has its data, and its place in the page."""
    monkeypatch.setattr("wasteopt.reports.study.build._drawn", lambda figure: {})


@pytest.fixture(scope="module")
def browser():
    """Not for the session: while it is open, no other event loop can run in this thread."""
    if not (program := shutil.which("chromium")):
        pytest.skip("needs chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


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


@pytest.fixture
def without_gis(monkeypatch):
    """Behave as an installation does that lacks the extra `gis`."""
    monkeypatch.setattr("wasteopt.instances.files.gis.is_installed", lambda: False)
