"""Write the manual's keys and commands from the code: python docs/make_reference.py"""

import re
from collections import defaultdict
from pathlib import Path

from typer.main import get_command

from wasteopt.cli import app
from wasteopt.core.schema import Schema
from wasteopt.experiments import spec
from wasteopt.instances.files.tables import TableFile
from wasteopt.instances.formats.osm.options import MapFile, TruckSize
from wasteopt.instances.network import fields as network
from wasteopt.instances.roster.month.fields import Weights
from wasteopt.instances.routing.fields import LunchFields, Place, SummaryRates, UncertainFields
from wasteopt.instances.stochastic import fields as stochastic
from wasteopt.reports.study.declared import spec as report
from wasteopt.solving.catalogue import KINDS, PROBLEMS

PARTS: dict[str, type[Schema]] = {
    "An experiment": spec.Experiment,
    "An entry of `instances`": spec.InstanceEntry,
    "`sensitivity`": spec.Sensitivity,
    "An entry of `solvers`": spec.SolverEntry,
    "`tune`": spec.Tune,
    "A range to tune over": spec.Span,
    "`report`": report.ReportSpec,
    "`report.tables`": report.TableSpec,
    "A value": report.Value,
    "`report.details`": report.DetailSpec,
    "`report.paired`": report.PairedSpec,
    "`report.figures`": report.FigureSpec,
    "`report.claims`": report.Claim,
    "`report.ledger`": report.Item,
    "An entry of `published`": report.Published,
    "`uncertain`, of a two-stage programme": stochastic.Uncertain,
    "`risk`": stochastic.RiskFields,
    "Drawn `scenarios`": stochastic.Draws,
    "An entry of `draw`": stochastic.Distribution,
    "An entry of `technologies`": network.TechnologyFields,
    "An entry of `products`": network.ProductFields,
    "`rates`, of a network": network.NetworkRates,
    "`targets`": network.Targets,
    "`weights`": Weights,
    "A depot or a tip": Place,
    "`rates`, of routing": SummaryRates,
    "`lunch`": LunchFields,
    "`uncertain`, of routing": UncertainFields,
    "A table in a file": TableFile,
    "A map file": MapFile,
    "A map's truck": TruckSize,
}
INTRODUCTION = """# Keys and parameters

Every key and parameter. One that stands in several places is named in each, and explained once,
under [Shared keys](#shared-keys). `docs/make_reference.py` writes this page.
"""
COMMANDS = """# Commands

An instance or an experiment is a path or a bundled name. `--param` sets a solver's parameter, and
`--with` overrides an instance's key. Values are YAML, and a dotted key reaches inside:
`--with rates.haul=90`, `--with stops.sheet=May`. `docs/make_reference.py` writes this page.

| exit status | meaning |
|---|---|
| 0 | Done |
| 1 | Some runs failed, or `check` found a violation |
| 2 | Bad input, or a folder that cannot be written |
| 3 | No solution to give |
| 130 | Interrupted |
"""
Key = tuple[str, str]
"""A key's name and its meaning."""


def keys_of(schema: type[Schema]) -> dict[Key, str]:
    """Each key of a schema, with its default as the page shows it."""
    keys, meanings = {}, schema.descriptions()
    for name, field in schema.model_fields.items():
        plain = isinstance(field.default, int | float | str) and field.default != ""
        default = "required" if field.is_required() else f"`{field.default}`" if plain else ""
        meaning = meanings[field.alias or name]
        choices = re.search(r"^(?:list\[)?typing.Literal\[(.*?)\]", str(field.annotation))
        if choices and not all(f"`{word}`" in meaning for word in re.findall(r"\w+", choices[1])):
            meaning += " The choices are " + choices[1].replace("'", "`") + "."
        keys[field.alias or name, meaning] = default
    return keys


def table(header: str, rows: list[tuple[str, ...]]) -> str:
    lines = [f"| {' | '.join(row)} |\n" for row in rows]
    return f"| {header} |\n|---|---|---|\n{''.join(lines)}" if rows else ""


def shared_keys() -> dict[Key, list[str]]:
    """The keys that several schemas have with one meaning, and the sections that they are in."""
    places = defaultdict(list)
    schemas = list(PARTS.items())
    for name, problem in KINDS.items():
        schemas += [(name, problem.reader().Fields)] if name in PROBLEMS else []
        schemas += [(name, solver.params) for solver in problem.solvers.values()]
    for title, schema in schemas:
        for key in keys_of(schema):
            places[key].append(title)
    return {key: list(dict.fromkeys(own)) for key, own in sorted(places.items()) if len(own) > 1}


def named(keys: dict[Key, str]) -> str:
    """Keys in a line, each with its default."""
    return ", ".join(
        f"`{name}`" + (f" ({default})" if default else "") for (name, _), default in keys.items()
    )


def section(schema: type[Schema], shared: dict[Key, list[str]]) -> list[str]:
    """A table of the schema's own keys, and a line that names its shared ones."""
    keys = keys_of(schema)
    own = [(f"`{key[0]}`", default, key[1]) for key, default in keys.items() if key not in shared]
    common = named({key: default for key, default in keys.items() if key in shared})
    return [table("key | default | meaning", own), f"Shared: {common}.\n" if common else ""]


def keys_page() -> str:
    """Every key and parameter, as Markdown."""
    shared, parts = shared_keys(), [INTRODUCTION]
    for name, problem in KINDS.items():
        parts.append(f"## {name}\n\n{problem.summary}.\n")
        parts += section(problem.reader().Fields, shared) if name in PROBLEMS else []
        solvers, own = [], []
        for solver, entry in problem.solvers.items():
            keys = keys_of(entry.params)
            solvers.append((f"`{solver}`", entry.summary, named(keys)))
            own += [(f"`{key[0]}`", f"`{solver}`", key[1]) for key in keys if key not in shared]
        parts.append(table("solver | method | parameters (default)", solvers))
        parts.append(table("parameter | of | meaning", own))
    for title, schema in PARTS.items():
        parts += [f"## {title}\n", *section(schema, shared)]
    rows = []
    for (name, meaning), titles in shared.items():
        places = "every problem" if set(titles) == set(PROBLEMS) else ", ".join(titles)
        rows.append((f"`{name}`", places, meaning))
    parts += ["## Shared keys\n", table("key | in | meaning", rows)]
    return "\n".join(filter(None, parts))


def commands_page() -> str:
    """Each command with its `--help`, as Markdown."""
    parts = [COMMANDS]
    for name, command in vars(get_command(app))["commands"].items():
        context = command.context_class(command, info_name=f"wasteopt {name}", terminal_width=88)
        parts.append(f"## {name}\n\n```text\n{command.get_help(context)}\n```\n")
    return "\n".join(parts)


PAGES = {"keys.md": keys_page, "commands.md": commands_page}

if __name__ == "__main__":
    for file, page in PAGES.items():
        (Path(__file__).parent / "reference" / file).write_text(page(), encoding="utf-8")
