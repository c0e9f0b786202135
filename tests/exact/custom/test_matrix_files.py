""".mps and .lp files as instances."""

import gzip
import json
from pathlib import Path

import highspy
import pytest
from support import cli, write

import wasteopt

LP = "max\n 3 x + 2 y(a) + 1\nst\n room: x + y(a) <= 4.5\nbounds\n x <= 3\ngeneral\n y(a)\nend\n"


@pytest.mark.parametrize("name", ["m.lp", "M.LP.gz", "i.yaml", "m.txt"])
def test_columns_keep_their_names_and_the_objective_its_sense(here, name):
    write("i.yaml", "problem: custom\nmodel: m.lp")
    Path("m.lp").write_text(LP)
    Path("m.txt").write_bytes(LP.replace("\n", "\r\n").encode("utf-16"))
    Path("M.LP.gz").write_bytes(gzip.compress(LP.encode()))
    format = ["--format", "lp"] * (name == "m.txt")
    result = json.loads(cli("solve", name, "--json", "--out", "out", *format).stdout)
    assert (result["objective"], result["solution"]) == (12.5, {"variables": {"x": 2.5, "y(a)": 2}})
    assert cli("check", name, "out/result.json", *format).exit_code == 0


def test_a_matrix_file_as_a_pyomo_model(here):
    instance = wasteopt.load(write("m.lp", LP))
    model, result = wasteopt.model(instance), wasteopt.solve(instance, "sga")
    result.apply(model)
    assert wasteopt.check(instance, model).objectives == (model.objective(),) == (12.5,)
    assert "constraint room" in wasteopt.check(instance, {"variables": {"y(a)": 5}}).violations[0]


def test_a_file_that_is_cut_short_is_refused(here):
    with pytest.raises(wasteopt.InputError, match=r"m\.lp: .* cut short"):
        wasteopt.load(write("m.lp", LP.partition("general")[0]))


@pytest.mark.parametrize("name", ["gen-ip054", "50v-10", "bppc8-09", "mkc"])
def test_highs_own_solution_passes_the_checker(benchmarks, name):
    path, solver = benchmarks / f"mip/{name}.mps.gz", highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_max_improving_sols": 1}.items():
        solver.setOptionValue(option, value)
    solver.readModel(str(path))
    solver.run()
    values = dict(zip(solver.getLp().col_names_, solver.getSolution().col_value))
    verdict = wasteopt.check(path, {"variables": values})
    assert not verdict.violations
    assert verdict.objectives[0] == pytest.approx(solver.getObjectiveValue())
