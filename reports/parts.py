"""What a report is made of, and how its cells are written."""

import math
import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from wasteopt.instances.files.writing import printable

if TYPE_CHECKING:
    from wasteopt.reports.shapes import Picture, Rows

LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "\n": " ",
}


@dataclass(frozen=True)
class Table:
    """`name` names its files. The first row is the header."""

    name: str
    title: str
    rows: "Rows"
    note: str = ""
    marks: tuple[str, ...] = ()
    """How each published value in it stands to ours."""


@dataclass(frozen=True)
class Figure:
    """`name` names its files."""

    name: str
    picture: "Picture"
    note: str = ""


@dataclass(frozen=True)
class Section:
    """A heading of the page, with any lines of text before its parts."""

    title: str
    parts: list[Table | Figure]
    text: list[str] = field(default_factory=list)


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def shown(value: Any) -> str:
    """A cell for reading. The CSV beside it has every digit."""
    if value is None or value != value:
        return ""
    if not is_number(value) or not math.isfinite(value):
        return str(value)
    if value == round(value) or abs(value) >= 1e6:
        return f"{value + 0:,.0f}"
    if round(value, 4) == value:
        return f"{value:,.6f}".rstrip("0")
    return f"{value:,.2f}" if abs(value) >= 10 else f"{value:.3g}"


def latex(table: Table) -> str:
    """The table as a LaTeX float."""

    def text(value: Any) -> str:
        return re.sub(
            "|".join(map(re.escape, LATEX)), lambda found: LATEX[found[0]], printable(shown(value))
        )

    header, *body = table.rows
    columns = "".join(
        "r" if any(is_number(row[at]) for row in body) else "l" for at in range(len(header))
    )
    lines = [" & ".join(map(text, row)) + r" \\" for row in table.rows]
    return "\n".join(
        [
            r"\begin{table}",
            r"\centering",
            rf"\caption{{{text(f'{table.title}. {table.note}'.strip())}}}",
            rf"\begin{{tabular}}{{{columns}}}",
            *(r"\hline", lines[0], r"\hline", *lines[1:], r"\hline"),
            r"\end{tabular}",
            "\\end{table}\n",
        ]
    )
