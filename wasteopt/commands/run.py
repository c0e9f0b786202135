"""`wasteopt run`: run or resume an experiment, and write its report."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from wasteopt.commands.terminal import FAILED, progress_bar, reporting_faults, say, say_findings


def run(
    experiment: Annotated[str, Argument(help="A path, or a bundled name.")],
    out: Annotated[Path | None, Option(metavar="DIR", help="By default, results/NAME.")] = None,
    jobs: Annotated[
        int | None, Option(min=1, help="Runs at a time. By default, as the cores allow.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Use this Dask cluster.")
    ] = None,
    threads: Annotated[
        int | None, Option(metavar="N", help="The cores for each run, in place of the file's.")
    ] = None,
    quick: Annotated[bool, Option("--quick", help="Use the experiment's smaller grid.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Validate and count the runs only.")] = False,
) -> None:
    """Run an experiment, or what is left of it, and write its report."""
    with reporting_faults("Interrupted. Finished runs are kept; run again to go on."):
        from wasteopt.experiments import grid, runner

        plan = grid.make_plan(experiment, quick, threads)
        folder = runner.folder_for(plan, out)
        if dry_run:
            missing = len(runner.missing_runs(plan, folder))
            print(
                f"{len(plan.runs):,} runs on {len(plan.cases):,} instances; "
                f"{missing:,} to do in {folder}"
            )
            if tuning := runner.tuning_runs(plan):
                print(
                    f"Before them, up to {tuning:,} runs to tune; those that are stored are reused"
                )
            return
        with progress_bar(plan.name) as progress:
            study = runner.run_plan(plan, folder, jobs, scheduler, progress)
        failed = study.runs[study.runs["status"] == "error"]
        for row in failed.drop_duplicates("message").head(10).itertuples():
            say(f"failed: {row.label} on {row.instance}, seed {row.seed}: {row.message}")
        searched = ", and those of the break-even search" if plan.studied.searches else ""
        done = f"{study.performed:,} done now"
        say(f"{len(study.runs):,} runs{searched}: {done}, {len(failed):,} failed")
        say_findings(study.findings, study.runs["note"])
        print(study.report)
    raise Exit(FAILED if len(failed) else 0)
