"""Write reference.md from the schemas: python docs/make_reference.py"""

import re
from pathlib import Path

from pydantic import BaseModel

from wasteopt.experiments import spec
from wasteopt.instances.files.tables import TableFile
from wasteopt.instances.formats.osm import MapFile
from wasteopt.solving.catalogue import PROBLEMS, SOLVERS, resolve
from wasteopt.solving.methods import params_of

PARTS: dict[str, type[BaseModel]] = {
    "An experiment": spec.Experiment,
    "An entry of `instances`": spec.InstanceEntry,
    "An entry of `solvers`": spec.SolverEntry,
    "`report`": spec.ReportSpec,
    "`report.tables`": spec.TableSpec,
    "A value": spec.Value,
    "`report.details`": spec.DetailSpec,
    "`report.paired`": spec.PairedSpec,
    "`report.figures`": spec.FigureSpec,
    "`report.claims`": spec.Claim,
    "An entry of `published`": spec.Published,
    "A table in a file": TableFile,
    "A map file": MapFile,
}


def table(schema: type[BaseModel]) -> str:
    rows = []
    for name, field in schema.model_fields.items():
        plain = isinstance(field.default, int | float | str) and field.default != ""
        default = "required" if field.is_required() else f"`{field.default}`" * plain
        meaning = " ".join((field.description or "").split())
        choices = re.search(r"^(?:list\[)?typing.Literal\[(.*?)\]", str(field.annotation))
        if choices and not all(f"`{word}`" in meaning for word in re.findall(r"\w+", choices[1])):
            meaning += " The choices are " + choices[1].replace("'", "`") + "."
        rows.append(f"| `{field.alias or name}` | {default} | {meaning} |\n")
    return "| key | default | meaning |\n|---|---|---|\n" + "".join(rows) if rows else ""


def page() -> str:
    parts = ["# Reference\n\nEvery key and parameter. `docs/make_reference.py` writes this page.\n"]
    for name, problem in PROBLEMS.items():
        parts += [f"## {name}\n\n{problem.summary}.\n", table(resolve(problem.data).Fields)]
        for solver, entry in SOLVERS[name].items():
            parts += [f"### {name}: {solver}\n\n{entry.summary}.\n", table(params_of(entry.target))]
    for title, schema in PARTS.items():
        parts += [f"## {title}\n", table(schema)]
    return "\n".join(filter(None, parts))


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text(page(), encoding="utf-8")
