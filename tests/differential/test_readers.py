"""Damaged files: each gives an instance or an InputError, and never anything else."""

import gzip
import os
import random
import re
import shutil
import warnings
from pathlib import Path

import pytest
from support import STARTERS

import wasteopt
from wasteopt.experiments.grid import make_plan
from wasteopt.experiments.runner import missing_runs

TRIALS = 4 * int(os.environ.get("WASTEOPT_TRIALS", "5"))
WORDS = [
    *(
        b"",
        b"-1",
        b"0",
        b"1e400",
        b"nan",
        b"inf",
        b"-inf",
        b"1e15",
        b"99999999999999999999",
        b"0.5",
    ),
    *(b"null", b"true", b"[]", b"{}", b"[[1]]", b"{a: 1}", b"*a", b"&a", b"'", b'"', b":", b","),
    *(
        b";",
        b"\n",
        b"\r",
        b"\t",
        b"\0",
        b"\xff",
        b"\xef\xbb\xbf",
        "森①²".encode(),
        b":=",
        b"(",
        b"-",
    ),
]
ABSTRACT = """
from pyomo.environ import *
model = m = AbstractModel()
m.I = Set(); m.c = Param(m.I, m.I, default=1); m.k = Param(within=PositiveIntegers)
m.x = Var(m.I, domain=Binary)
m.o = Objective(rule=lambda m: sum(m.c[i, j] * m.x[i] for i in m.I for j in m.I))
m.r = Constraint(rule=lambda m: sum(m.x[i] for i in m.I) >= m.k)
"""
FILES = {
    "d.dat": "set I := a b;\nparam k := 1;\nparam c : a b :=\n a 1 2\n b 3 . ;\n",
    "a.vrp": "NAME : a\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 9\n"
    "NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1 1\nDEMAND_SECTION\n1 0\n2 4\n3 5\n"
    "DEPOT_SECTION\n1\n-1\nEOF\n",
    "b.vrp": "DIMENSION : 3\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW\n"
    "VEHICLES : 2\nCAPACITY : 9\nEDGE_WEIGHT_SECTION\n4 5 6\nDEMAND_SECTION\n1 0\n2 4\n3 5\nEOF\n",
    "carp.txt": "NODES : 3\nREQ_EDGES : 2\nCAPACITY : 9\nLIST_REQ_EDGES :\n(1,2) cost 3 demand 4\n"
    "(2,3) serv_cost 2 trav_cost 1 demand 1\nDEPOT : 1\n",
    "gap.txt": "2 3\n1 2 3\n4 5 6\n1 1 1\n2 2 2\n3 4\n",
    "cap.txt": "2 1\n10 5\n10 7\n4 8 12\n",
    "tscflp.txt": "1 2 1\n5\n9 3\n1 2\n7 4\n7 5\n1 1\n",
    "m.lp": "max\n obj: 3 x + 2 y\nst\n c1: x + y <= 4\n c2: x - y >= -1\n"
    "bounds\n x <= 3\ngeneral\n y\nend\n",
    "m.mps": "NAME m\nROWS\n N obj\n L c1\nCOLUMNS\n x obj -3 c1 1\n y obj -2 c1 1\n"
    "RHS\n rhs c1 4\nBOUNDS\n UP b x 3\nENDATA\n",
}
STARTER_FILES = [
    path.relative_to(STARTERS).as_posix()
    for path in sorted(STARTERS.glob("*/*"))
    if path.suffix in (".csv", ".yaml") and path.name not in ("experiment.yaml", "staff.csv")
]


def damaged(content, draw):
    """With a few words replaced, lines doubled or dropped, or the end cut off."""
    for _ in range(draw.choice([1, 1, 2, 3])):
        parts = re.findall(rb"[\w.]+|\W", content) or [b""]
        lines, at = content.splitlines(keepends=True) or [b""], draw.randrange(len(parts))
        line = draw.randrange(len(lines))
        content = b"".join(
            draw.choice(
                [[*parts[:at], draw.choice(WORDS), *parts[at + 1 :]]] * 4
                + [[*parts[:at], draw.choice(parts), *parts[at + 1 :]]] * 2
                + [parts[:at], lines[:line] + lines[line + 1 :], lines[: line + 1] + lines[line:]]
            )
        )
    return content


def survive(path, read):
    """Read many damaged copies. The sound file must be read, and some copy must be refused."""
    sound, refused = path.read_bytes(), 0
    read()
    for seed in range(TRIALS):
        path.write_bytes(content := damaged(sound, random.Random(f"{path.name} {seed}")))
        try:
            with warnings.catch_warnings(action="ignore", category=wasteopt.InputWarning):
                read()
        except wasteopt.InputError as error:
            refused += bool(str(error))
        except Exception as error:
            raise AssertionError(content) from error
    assert refused


@pytest.mark.parametrize("name", STARTER_FILES)
def test_tables_and_yaml(here, name):
    shutil.copytree(STARTERS / Path(name).parent, "p")
    survive(Path("p") / Path(name).name, lambda: wasteopt.load("p/instance.yaml"))


@pytest.mark.parametrize("name", FILES)
def test_other_formats(here, name):
    Path(name).write_text(FILES[name])
    Path("m.py").write_text(ABSTRACT)
    arguments = ("m.py", {"data": name}) if name == "d.dat" else (name, {})
    survive(Path(name), lambda: wasteopt.load(arguments[0], **arguments[1]))


def test_a_packed_matrix_file(here):
    Path("m.mps.gz").write_bytes(gzip.compress(FILES["m.mps"].encode(), mtime=0))
    survive(Path("m.mps.gz"), lambda: wasteopt.load("m.mps.gz"))


def test_an_experiment(here):
    Path("e.yaml").write_text(
        "instances: [{source: fujino-trips-1800, grid: {trucks: {from: 2, to: 3}}}]\n"
        "seeds: [1, 2]\n"
        "solvers: [exact, {name: sga, params: {elite: 1}, cases: [{run: 1}], only: f*}]\n"
        "report: {tables: [{name: t, rows: label, values: {a: gap}, where: {seed: {from: 1}}}]}\n"
    )
    survive(Path("e.yaml"), lambda: missing_runs(make_plan("e.yaml"), Path("out")))
