"""How tables are laid out."""

import shutil
import subprocess

import pytest
from support import made_up_report, write

from wasteopt.reports.parts import Table
from wasteopt.reports.tables import columns_of, latex, texts_of


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        ([1.0, 2071, None], ["1", "2,071", ""]),
        ([192.8, 262], ["192.8", "262.0"]),
        ([1 / 3, 12.345678, 2], ["0.33", "12.35", "2.00"]),
        ([1e-9, 0, 25 / 3], ["<0.01", "0.00", "8.33"]),
        ([2e-8, 3.456e-7], ["2.00e-08", "3.46e-07"]),
        ([float("nan"), "007", True], ["", "007", "True"]),
    ],
)
def test_a_column_has_one_number_of_decimals(values, texts):
    assert texts_of(values) == texts


def test_a_printed_value_shares_the_cell_and_the_digits_of_ours():
    rows = [["k", "v", "published", "mark"], ["a", 192.8, 192, "differs"], ["b", 3, None, ""]]
    _, column = columns_of(Table("t", "t", rows, compared=("v",)))
    assert [(c.text, c.printed) for c in column.cells] == [("192.8", "192.0"), ("3.0", "")]


def test_the_best_on_each_instance_is_marked_unless_all_are_level(here):
    page = made_up_report({"a": [[1234], [4321], [777]], "b": [[2345], [3456], [777]]})
    assert "<b>1,234</b>" in page and "<b>3,456</b>" in page
    assert not any(f"<b>{text}</b>" in page for text in ("2,345", "4,321", "777"))
    assert r"\textbf{1,234}" in (here / "out/tables/summary.tex").read_text()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex on the PATH")
def test_latex_compiles_whatever_the_names(here):
    name = r"[a_b % & # \ $ {x ~ ^ <|>"
    made_up_report({name: [[1]] * 6, "*b": [[2]] * 6})
    tables = [path.read_text() for path in here.glob("out/tables/*.tex")]
    tables += [latex(Table("t", name, [[name], [name * 3]], name)), latex(Table("t", "t", [["a"]]))]
    write(
        "all.tex",
        "\n".join([r"\documentclass{article}\begin{document}", *tables, r"\end{document}"]),
    )
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "all.tex"], capture_output=True)
    assert len(tables) > 3 and not done.returncode, done.stdout[-1500:]
