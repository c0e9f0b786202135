"""`wasteopt new`: a working instance and experiment to edit."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from wasteopt.commands.terminal import reporting_faults, say


def new(problem: str, folder: Annotated[Path, Argument(metavar="DIR")]) -> None:
    """Write a small working instance and experiment to edit."""
    with reporting_faults():
        from wasteopt.experiments.scaffold import write_starter

        print(*write_starter(problem, folder), sep="\n")
        say(f"Next: wasteopt run {folder / 'experiment.yaml'}")
