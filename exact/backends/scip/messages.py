"""What passes between wasteopt and SCIP for a nonlinear form.

The parent sends a `Problem` and receives a `Translation`. It then sends `Settings`, and receives a
`Verdict`.
"""

from typing import Any, NamedTuple

from wasteopt.core.algebra.intervals import Interval
from wasteopt.core.arrays import Floats
from wasteopt.exact.forms.linear_form import LinearForm

OBJECTIVE = -1
"""Stands for the objective where a row's number is expected."""
LARGEST_VALUE = 1e15
"""SCIP may cut off the points at which a subexpression is larger than this."""
GAP = 1e-7
"""Spatial branching meets a nonlinear optimum only in the limit, so the gap cannot be zero."""


class Problem(NamedTuple):
    """A form to translate: as the relaxation, or else as the restriction (see `translation`)."""

    form: LinearForm
    relaxed: bool


class Overflow(NamedTuple):
    """Points that SCIP may lose: those where the step `position` of a row lies in `range`."""

    row: int
    position: int
    range: Interval


class Translation(NamedTuple):
    """How SCIP's model stands to the form."""

    units: Floats
    """The unit in which SCIP measures each column."""
    objective_unit: float
    plain_objective_unit: float
    """What `objective_unit` would be if no column were given a larger unit."""
    caveats: list[str]
    """Why SCIP's model may lack solutions of the form, in words for the user."""
    overflows: list[Overflow]
    has_margins: bool
    """Whether the restriction and the relaxation differ."""


class Settings(NamedTuple):
    """How to solve the model that was last translated."""

    presolve: bool = True
    tolerance: float = 1e-7
    """The feasibility tolerance."""
    relative_gap: float = GAP
    absolute_gap: float = 0
    start: Floats | None = None
    log: bool = False
    options: dict[str, Any] = {}
    """The user's, under SCIP's names."""


class Verdict(NamedTuple):
    """How one run of SCIP ended."""

    status: str
    """SCIP's own name for it, such as `optimal`, `inforunbd` or `timelimit`; or an error's text."""
    solutions: list[Floats]
    """Its best solutions, the best first."""
    bound: float
    """Its lower bound on the form's objective. It is +inf for a model that is infeasible."""


class UntranslatedError(Exception):
    """The form cannot be translated for SCIP, or not in the time that is left."""
