"""`wasteopt list`: print the built-in problems, solvers, back ends, instances and experiments."""

from enum import StrEnum
from typing import Annotated

from typer import Argument

from wasteopt.commands.terminal import print_table

Kind = StrEnum("Kind", ["problems", "solvers", "backends", "instances", "experiments"])
FEATURES = ("integers", "options", "start", "log", "duals", "trace", "threads", "interruption")
Rows = list[list[str]]


def list_names(kind: Annotated[Kind | None, Argument()] = None) -> None:
    """List the problems, the solvers, the back ends, and the bundled instances and experiments."""
    listings = {
        "problems": _problems,
        "solvers": _solvers,
        "backends": _backends,
        "instances": _instances,
        "experiments": _experiments,
    }
    if kind:
        print_table(listings[kind]())
        return
    for name, listing in listings.items():
        print(f"{name}:")
        print_table([[" ", *row] for row in listing()])


def _problems() -> Rows:
    from wasteopt.solving.catalogue import PROBLEMS

    return [[name, problem.summary] for name, problem in PROBLEMS.items()]


def _solvers() -> Rows:
    from wasteopt.solving.catalogue import KINDS
    from wasteopt.solving.plugins import installed

    rows = []
    for name, problem in KINDS.items():
        rows += [[name, solver, entry.summary] for solver, entry in problem.solvers.items()]
    return rows + [["(installed)", name, point.value] for name, point in installed().items()]


def _backends() -> Rows:
    from wasteopt.exact.backends.catalogue import EXTRAS, LISTED, backend_named

    rows = []
    for backend in map(backend_named, LISTED):
        can, extra = backend.capabilities, EXTRAS.get(backend.name)
        absent = f"needs the {extra} extra" if extra else "not installed"
        features = [name for name in FEATURES if getattr(can, name)]
        models = f"{can.models}, local" if can.is_local else can.models
        rows.append([backend.name, backend.version() or absent, models, ", ".join(features)])
    return rows


def _instances() -> Rows:
    from wasteopt.instances.bundled import bundled_instances
    from wasteopt.instances.files.yamlfile import read_mapping

    files = {name: read_mapping(path)[0] for name, path in bundled_instances().items()}
    return [[name, keys["problem"], keys.get("note", "")] for name, keys in files.items()]


def _experiments() -> Rows:
    from wasteopt.experiments.bundled import bundled_experiments
    from wasteopt.instances.files.yamlfile import read_mapping

    files = {name: read_mapping(path)[0] for name, path in bundled_experiments().items()}
    return [[name, keys["description"].partition(". ")[0]] for name, keys in files.items()]
