"""What a user may ask of an exact solver."""

import json
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field, PlainValidator, ValidationInfo

from wasteopt.core.problem import Solution
from wasteopt.core.schema import Count, Positive, Schema
from wasteopt.exact.backends import highs_options
from wasteopt.exact.request import HIGHS
from wasteopt.instances.files.text import read_text


def _installed(name: str) -> str:
    if name != HIGHS:
        from wasteopt.exact.backends.pyomo_solvers import find_solver

        find_solver(name)
    return name


def _solution(given: Any, info: ValidationInfo) -> Solution | None:
    """From a result, its JSON as a mapping or a file, or the solution itself."""
    if given is None:
        return None
    if isinstance(given, str | Path):
        given = json.loads(read_text((info.context or Path()) / given))
    found = (
        given.get("solution", given) if isinstance(given, dict) else getattr(given, "solution", 0)
    )
    if not isinstance(found, dict):
        raise ValueError("should be a result that has a solution, its JSON file, or a solution")
    return found


class ExactParams(Schema):
    """The parameters of every exact solver."""

    backend: Annotated[str, AfterValidator(_installed)] = HIGHS
    """HiGHS, or the name of any other installed Pyomo solver."""
    options: Annotated[dict[str, Any], AfterValidator(highs_options.valid_options)] = {}
    """HiGHS's own options, such as `{mip_rel_gap: 0.01}`. A gap that is left gives `feasible`."""
    log: bool = False
    """Print HiGHS's log to standard error. Its numbers are those of the scaled model."""

    def ignored(self) -> list[str]:
        if self.backend == HIGHS:
            return []
        given = [name for name in ("options", "start", "log") if getattr(self, name, None)]
        return [
            f"`{name}` is for HiGHS, and is ignored with backend {self.backend}" for name in given
        ]


class FrontParams(ExactParams):
    """Those of an exact solver that may have several objectives."""

    resolution: Positive | None = None
    """In a front, the step of each capped objective. By default, fine enough to miss nothing;
    along a continuous stretch, a hundredth of the range, or a tenth with three objectives."""
    points: Annotated[Count, Field(ge=2)] | None = None
    """In a front, give at most this many points, evenly spread. By default, give them all."""

    @property
    def as_asked(self) -> str:
        return f"the front has the {self.points} points that were asked for, and may lack others"


class Started(Schema):
    """The parameter of a solver that takes a warm start."""

    start: Annotated[
        Any, PlainValidator(_solution, json_schema_input_type=str | dict[str, Any])
    ] = None
    """A warm start: a result, its JSON file, or the solution itself."""
