"""`wasteopt check`: check a solution from a file against its instance."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from wasteopt.commands.options import Format, Source, With, load_instance
from wasteopt.commands.terminal import FAILED, print_table, reporting_faults

if TYPE_CHECKING:
    from wasteopt.core.problem import Instance
    from wasteopt.core.verdict import Verdict
    from wasteopt.instances.routing.checks.plan import DrivenPlan


def check(
    source: Source,
    solution: Annotated[
        Path, Argument(help="A result's JSON, a CVRPLIB .sol file, or a table of routes.")
    ],
    overrides: With = None,
    format: Format = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write its tables and a page.")] = None,
) -> None:
    """Recompute a solution's cost, and name whatever it violates."""
    with reporting_faults():
        from wasteopt.solving import checking

        instance = load_instance(source, overrides, format)
        routes = checking.routes_in(instance, solution)
        verdict = (
            checking.check_routes(instance, routes)
            if routes
            else checking.check_file(instance, solution)
        )
        if routes:
            _print_trucks(instance, routes)
        for violation in verdict.violations:
            print(f"violation: {violation}")
        values = (
            f"{objective.name} {value:.12g}"
            for objective, value in zip(instance.data.objectives, verdict.objectives)
        )
        outcome = (
            "feasible"
            if not verdict.violations
            else "scored, but it breaks rules"
            if routes
            else "rejected"
        )
        print(f"{outcome}: {', '.join(values)}")
        if out:
            print(_write_page(instance, routes or solution, verdict, out))
    raise Exit(FAILED if verdict.violations else 0)


def _print_trucks(instance: "Instance", routes: "DrivenPlan") -> None:
    from wasteopt.reports.parts import shown
    from wasteopt.reports.views.routing.summary import by_truck

    print_table([list(map(shown, row)) for row in by_truck(instance.data, routes.duties)])


def _write_page(
    instance: "Instance", checked: "DrivenPlan | Path", verdict: "Verdict", out: Path
) -> Path:
    from wasteopt.core.errors import InputError
    from wasteopt.reports.handout import write_checked
    from wasteopt.reports.pictures import view_of
    from wasteopt.reports.views.routing.plan import routes_view
    from wasteopt.solving.checking import solution_in

    if not isinstance(checked, Path):
        return write_checked(instance, routes_view(instance.data, checked, {}), verdict, out)
    if verdict.violations:
        raise InputError("--out draws a table of routes, or a solution that is feasible")
    return write_checked(instance, view_of(instance, solution_in(checked, instance)), verdict, out)
