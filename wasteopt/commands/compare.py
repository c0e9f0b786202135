"""`wasteopt compare`: one report on several stored experiments."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from wasteopt.commands.terminal import reporting_faults, say_findings


def compare(
    folders: Annotated[
        list[Path], Argument(metavar="DIR DIR...", help="Folders that `run` wrote.")
    ],
    out: Annotated[Path, Option(metavar="DIR", help="Where to write.")] = Path("results/compare"),
) -> None:
    """Set stored experiments side by side, such as two versions of a solver."""
    with reporting_faults():
        from wasteopt.experiments import comparing

        study = comparing.compare(folders, out)
        say_findings(study.findings, study.runs["note"])
        print(study.report)
