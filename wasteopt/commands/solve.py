"""`wasteopt solve`: one instance, with one solver."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from wasteopt.commands.options import Format, Source, With, load_instance, settings
from wasteopt.commands.terminal import (
    NO_SOLUTION,
    print_table,
    reporting_faults,
    say,
)

if TYPE_CHECKING:
    from wasteopt.core.problem import Instance
    from wasteopt.solving.results import Result


def solve(
    source: Source,
    solver: Annotated[str, Option(metavar="NAME", help="See `wasteopt list solvers`.")] = "auto",
    param: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="Set a solver parameter.")
    ] = None,
    overrides: With = None,
    format: Format = None,
    seed: int = 1,
    time_limit: Annotated[float | None, Option(metavar="SECONDS")] = None,
    threads: Annotated[int, Option(metavar="N", help="The cores that the run may use.")] = 1,
    as_json: Annotated[bool, Option("--json", help="Print the result as one JSON object.")] = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write the result, tables and a page.")
    ] = None,
) -> None:
    """Solve one instance."""
    with reporting_faults():
        from wasteopt import api

        instance = load_instance(source, overrides, format)
        if out:
            out.mkdir(parents=True, exist_ok=True)  # fail before the solve, not after it
        params = settings(param, "--param")
        result = api.solve(instance, solver, params, seed, time_limit, threads)
        if as_json:
            print(json.dumps(result.to_dict()))
        else:
            _print_result(instance, result)
        if out:
            from wasteopt.reports.handout import write_handout

            (say if as_json else print)(str(write_handout(instance, result, out)))
    raise Exit(NO_SOLUTION if result.solution is None else 0)


def _print_result(instance: "Instance", result: "Result") -> None:
    """Print the result's status, objective and metrics, and its conflict or front if it has one."""
    from wasteopt.core.errors import listing
    from wasteopt.reports.parts import shown

    facts = {
        "status": f"{result.status} ({result.solver}, {result.seconds:.2f} s)",
        "objective": result.objective is not None and f"{shown(result.objective)} {instance.unit}",
        "bound": shown(result.bound),
        **{name: shown(value) for name, value in result.metrics.items()},
        "open": listing((result.solution or {}).get("open", []), 50),
        "backend": f"{result.backend} {result.backend_version}".strip(),
        "structure": result.structure,
        "genome": result.genome,
        "message": result.message,
        "note": result.note,
    }
    print_table([[name, value] for name, value in facts.items() if value])
    if len(result.conflict or ()) > 1:
        print("\nThese cannot all hold:", *result.conflict or (), sep="\n  ")
    if result.front:
        points = [
            [*map(shown, p["objectives"]), "chosen" if p["solution"] == result.solution else ""]
            for p in result.front
        ]
        print()
        print_table([[*(objective.name for objective in instance.data.objectives), ""], *points])
