"""The command line. Each command imports what it needs, so that `--help` stays quick."""

import json
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option, Typer

from wasteopt import __version__
from wasteopt.roster_command import roster
from wasteopt.terminal import (
    FAILED,
    NO_SOLUTION,
    print_table,
    progress_bar,
    reporting_faults,
    say,
    settings,
)

app = Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Source = Annotated[str, Argument(metavar="INSTANCE", help="A path, or a bundled name.")]
With = Annotated[
    list[str] | None, Option("--with", metavar="KEY=VALUE", help="Override an instance field.")
]
Format = Annotated[
    str | None,
    Option(metavar="NAME", help="vrplib, carp, orlib-gap, orlib-cap or tscflp, if ambiguous."),
]
Kind = StrEnum("Kind", ["problems", "solvers", "instances", "experiments"])
Generated = StrEnum("Generated", ["town", "streets"])


def _version(asked: bool) -> None:
    if asked:
        print(f"wasteopt {__version__}")
        raise Exit


@app.callback()
def _top(
    version: Annotated[
        bool, Option("--version", callback=_version, help="Show the version.")
    ] = False,
) -> None:
    """Declarative optimisation for waste collection: exact, genetic, or both."""


def _load(source: str, overrides: list[str] | None, format: str | None) -> Any:
    from wasteopt.solving.loading import load

    return load(source, settings(overrides, "--with"), format)


@app.command()
def run(
    experiment: Annotated[str, Argument(help="A path, or a bundled name.")],
    out: Annotated[Path | None, Option(metavar="DIR", help="By default, results/NAME.")] = None,
    jobs: Annotated[
        int | None, Option(min=1, help="Runs at a time. By default, one per core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Use this Dask cluster.")
    ] = None,
    quick: Annotated[bool, Option("--quick", help="Use the experiment's smaller grid.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Validate and count the runs only.")] = False,
) -> None:
    """Run an experiment, or what is left of it, and write its report."""
    with reporting_faults("Interrupted. Finished runs are kept; run again to go on."):
        from wasteopt.experiments import grid, runner

        plan = grid.make_plan(experiment, quick)
        folder = runner.folder_for(plan, out)
        if dry_run:
            missing = len(runner.missing_runs(plan, folder))
            print(
                f"{len(plan.runs):,} runs on {len(plan.cases):,} instances; "
                f"{missing:,} to do in {folder}"
            )
            return
        with progress_bar(plan.name) as progress:
            study = runner.run_plan(plan, folder, jobs, scheduler, progress)
        failed = study.runs[study.runs["status"] == "error"]
        for row in failed.drop_duplicates("message").head(10).itertuples():
            say(f"failed: {row.label} on {row.instance}, seed {row.seed}: {row.message}")
        say(f"{len(study.runs):,} runs: {study.performed:,} done now, {len(failed):,} failed")
        print(study.report)
    raise Exit(FAILED if len(failed) else 0)


@app.command()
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
    as_json: Annotated[bool, Option("--json", help="Print the result as one JSON object.")] = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write the result, tables and a page.")
    ] = None,
) -> None:
    """Solve one instance."""
    with reporting_faults():
        from wasteopt import api

        instance = _load(source, overrides, format)
        if out:
            out.mkdir(parents=True, exist_ok=True)  # fail before the solve, not after it
        result = api.solve(instance, solver, settings(param, "--param"), seed, time_limit)
        if as_json:
            print(json.dumps(result.to_dict()))
        else:
            _print_result(instance, result)
        if out:
            from wasteopt.reports.handout import write_handout

            (say if as_json else print)(str(write_handout(instance, result, out)))
    raise Exit(NO_SOLUTION if result.solution is None else 0)


def _print_result(instance: Any, result: Any) -> None:
    from wasteopt.instances.errors import listing
    from wasteopt.reports.parts import shown

    facts = {
        "status": f"{result.status} ({result.solver}, {result.seconds:.2f} s)",
        "objective": result.objective is not None and f"{shown(result.objective)} {instance.unit}",
        "bound": shown(result.bound),
        **{name: shown(value) for name, value in result.metrics.items()},
        "open": listing((result.solution or {}).get("open", []), 50),
        "message": result.message,
        "note": result.note,
    }
    print_table([[name, value] for name, value in facts.items() if value])
    if result.front:
        points = [
            [*map(shown, p["objectives"]), "chosen" * (p["solution"] == result.solution)]
            for p in result.front
        ]
        print()
        print_table([[*(goal.name for goal in instance.data.goals), ""], *points])


@app.command()
def check(
    source: Source,
    solution: Annotated[Path, Argument(help="A result's JSON, or a CVRPLIB .sol file.")],
    overrides: With = None,
    format: Format = None,
) -> None:
    """Recompute a solution's cost, and name whatever it violates."""
    with reporting_faults():
        from wasteopt.solving.checking import check_file

        instance = _load(source, overrides, format)
        verdict = check_file(instance, solution)
    for violation in verdict.violations:
        print(f"violation: {violation}")
    values = (
        f"{goal.name} {value:.12g}" for goal, value in zip(instance.data.goals, verdict.objectives)
    )
    print(f"{'rejected' if verdict.violations else 'feasible'}: {', '.join(values)}")
    raise Exit(FAILED if verdict.violations else 0)


@app.command()
def report(folder: Annotated[Path, Argument(metavar="DIR")]) -> None:
    """Rebuild an experiment's outputs from the runs stored so far."""
    with reporting_faults():
        from wasteopt.experiments.store import open_store
        from wasteopt.reports.study.build import write_outputs

        with open_store(folder) as store:
            print(write_outputs(store, folder).report)


@app.command()
def export(source: Source, file: Path, overrides: With = None, format: Format = None) -> None:
    """Write an instance's model as .lp or .mps."""
    with reporting_faults():
        from wasteopt.solving.exporting import export_model

        export_model(_load(source, overrides, format), file)
        print(file)


@app.command("list")
def list_(kind: Annotated[Kind | None, Argument()] = None) -> None:
    """List the problems, the solvers, and the bundled instances and experiments."""
    from wasteopt.experiments.listings import listing_of

    for name in [kind] if kind else list(Kind):
        print(f"{name}:\n" * (not kind), end="")
        print_table([[" "] * (not kind) + row for row in listing_of(name)])


@app.command()
def new(problem: str, folder: Annotated[Path, Argument(metavar="DIR")]) -> None:
    """Write a small working instance and experiment to edit."""
    with reporting_faults():
        from wasteopt.experiments.scaffold import write_starter

        print(*write_starter(problem, folder), sep="\n")
        say(f"Next: wasteopt run {folder / 'experiment.yaml'}")


@app.command()
def schema(
    kind: Annotated[str, Argument(help="experiment, instance, or a problem's name.")],
) -> None:
    """Print a JSON Schema, for an editor to complete and check files with."""
    with reporting_faults():
        from wasteopt.experiments.scaffold import json_schema

        print(json.dumps(json_schema(kind), indent=1))


@app.command()
def generate(
    kind: Generated,
    folder: Annotated[Path, Argument(metavar="DIR")],
    seed: Annotated[int, Option(min=0)] = 1,
    scale: Annotated[float, Option(min=0.02, max=15, help="1 is the bundled instance's size.")] = 1,
) -> None:
    """Write a seeded town for routing, or streets for arc routing."""
    with reporting_faults():
        from wasteopt.experiments.scaffold import require_unused
        from wasteopt.instances.routing import generators

        tables = ["nodes.csv", "roads.csv", "stops.csv", "streets.csv", "households.csv"]
        require_unused(folder, ["instance.yaml", *tables])
        write = generators.write_town if kind == "town" else generators.write_streets
        (folder / "instance.yaml").write_text(write(folder, seed, scale), encoding="utf-8")
        print(folder / "instance.yaml")


app.command()(roster)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each run uses one thread
    for stream in (sys.stdout, sys.stderr):  # a name that the terminal cannot show is no crash
        getattr(stream, "reconfigure", dict)(errors="backslashreplace")
    app(prog_name="wasteopt")
