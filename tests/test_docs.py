"""The manual's examples run, its reference is current, and its site works offline."""

import re
import runpy
import shlex
import subprocess
from pathlib import Path

import nbformat
import pytest
import yaml
from nbclient import NotebookClient
from support import ROOT, cli

import wasteopt

PAGES = [
    *sorted(ROOT.glob("*.md")),
    *sorted(ROOT.glob("docs/**/*.md")),
    ROOT / "examples/README.md",
]
# The recipe for a cluster has a test of its own, with a stand-in for SLURM.
WITH_EXAMPLES = [
    p for p in PAGES if re.search("```(sh|python)", p.read_text()) and p.stem != "cluster"
]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda p: f"{p.parent.name}/{p.name}")
@pytest.mark.slow
def test_examples(here, warm_worker, page):
    """A block that opens with a file's name is that file; the others are run."""
    for language, text in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page.read_text()):
        if named := re.match(r"# (\S+\.\w+)\n", text):
            Path(named[1]).write_text(text[named.end() :])
        elif language == "python":
            exec(text, {})
        elif language == "sh":
            for line in text.splitlines():
                result = cli(*shlex.split(line)[1:])
                assert result.exit_code == 0, (line, result.output)


@pytest.mark.slow
def test_the_notebook_runs(here):
    notebook = nbformat.read(ROOT / "docs/how-to/own-model.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": str(here)}}).execute()
    shown = [cell.outputs[-1]["data"] for cell in notebook.cells if cell.cell_type == "code"]
    assert "optimal" in shown[0]["text/html"] and "swaps" in shown[2]["text/html"]
    assert shown[-1]["text/plain"] == "['count', 'promised']"


def test_links_lead_somewhere():
    for page in PAGES:
        prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text())
        for target in re.findall(r"\]\(([^)#]+)", prose):
            assert (page.parent / target).exists(), (page.name, target)


def test_the_reference_is_current():
    for file, page in runpy.run_path(str(ROOT / "docs/make_reference.py"))["PAGES"].items():
        assert page() == (ROOT / "docs/reference" / file).read_text(), "run docs/make_reference.py"


def test_the_citation_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == wasteopt.__version__


@pytest.mark.slow
def test_the_site_is_searched_and_read_without_a_network(browser):
    subprocess.run(["make", "docs"], cwd=ROOT, check=True, capture_output=True)
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((ROOT / "build/site/background/routing.html").as_uri())
    assert page.locator("math").count() >= 4
    for words, title in (
        ("VRPTW", "Vehicle routing"),
        ("IIS", "Solve your own model"),
        ("LNS", "Large neighbourhood search"),
        ("warm start", "Choose a solver"),
    ):
        page.get_by_placeholder("Search").fill("")
        page.get_by_placeholder("Search").press_sequentially(words)
        page.locator(".md-search-result h1", has_text=title).first.wait_for(state="attached")
    assert {url.partition(":")[0] for url in requests} <= {"file", "data"}
