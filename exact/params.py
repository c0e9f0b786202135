"""What a user may ask of an exact solver."""

import json
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, Field, PlainValidator, ValidationInfo, field_validator

from wasteopt.core.contract import SearchParams
from wasteopt.core.problem import Solution
from wasteopt.core.schema import Count, Positive, Schema
from wasteopt.exact.backends.catalogue import backend_named, require_installed
from wasteopt.exact.request import HIGHS
from wasteopt.instances.files.text import read_text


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


class BackendChoice(Schema):
    """The parameter of a solver that hands models, or parts of them, to a back end."""

    backend: Annotated[str, AfterValidator(require_installed)] = HIGHS
    """`highs`, `scip`, `cp-sat`, or any other installed solver that Pyomo knows."""


class ExactParams(BackendChoice):
    """The parameters of every exact solver."""

    options: dict[str, Any] = {}
    """The back end's own options, such as HiGHS's `{mip_rel_gap: 0.01}`. A gap that is left gives
    `feasible`."""
    log: bool = False
    """Print the back end's log to standard error. Its numbers are those of the scaled model."""

    @field_validator("options")
    @classmethod
    def _taken_by_backend(cls, options: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        if "backend" not in info.data:  # it was refused
            return options
        taken = backend_named(info.data["backend"]).sort_options(options)
        return taken.common if info.data["backend"] == HIGHS else options

    def ignored(self) -> list[str]:
        backend = backend_named(self.backend)
        warnings = [
            f"the option `{name}` is HiGHS's, and is ignored with backend {self.backend}"
            for name in backend.sort_options(self.options).ignored
        ]
        if getattr(self, "start", None) and not backend.capabilities.start:
            warnings.append(f"`start` is ignored, since backend {self.backend} takes no warm start")
        return warnings


class AutoParams(BackendChoice, SearchParams):
    """The parameters of a solver that uses both a back end and a search."""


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
