"""Each example runs, and its best run has the value that is known for it."""

import pytest
from support import ROOT

import wasteopt

KNOWN = {
    "farmer": -108_390,  # as published
    "time-windows": 10 + 12 + 8 + 12 + 6,  # market, school, bakery, hotel
    "nonlinear": 180 + 60**2 / 20 + 40**2 / 10,  # two plants; a third saves less than it costs
}


@pytest.mark.slow
@pytest.mark.parametrize(
    "file", sorted(ROOT.glob("examples/*/experiment.yaml")), ids=lambda p: p.parent.name
)
def test_an_example_runs(here, warm_worker, undrawn, file):
    study = wasteopt.run(file, out="out")
    assert set(study.runs["status"]) <= {"optimal", "feasible"}
    if file.parent.name in KNOWN:
        assert study.best().objective == pytest.approx(KNOWN[file.parent.name], rel=1e-5)
    else:
        assert "optimal" in set(study.runs["status"])
    assert f"]({file.parent.name})" in (ROOT / "examples/README.md").read_text()
