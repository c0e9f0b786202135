"""`wasteopt schema`: a JSON Schema, for editors."""

import json
from typing import Annotated

from typer import Argument

from wasteopt.commands.terminal import (
    reporting_faults,
)


def schema(
    kind: Annotated[str, Argument(help="experiment, instance, or a problem's name.")],
) -> None:
    """Print a JSON Schema, for an editor to complete and check files with."""
    with reporting_faults():
        from wasteopt.experiments.scaffold import json_schema

        print(json.dumps(json_schema(kind), indent=1))
