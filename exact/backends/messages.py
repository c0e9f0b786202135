"""What passes between wasteopt and the process in which a back end runs.

The parent sends a `Call`. It receives any number of `Incumbent`s, `Bound`s and lines of the log,
and at last what was `Returned`, or an exception.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from wasteopt.core.arrays import Floats
from wasteopt.exact.forms.linear_form import LinearForm

Send = Callable[[Any], None]
"""Sends a message to the parent. Every function that is called there takes one first."""


class Call(NamedTuple):
    """A function to call, by its module's name and its own."""

    module: str
    function: str
    arguments: tuple[Any, ...] = ()
    log: bool = False
    """Whether what it prints is sent back."""


class Task(NamedTuple):
    """One solve, as the function `solve` of a back end's module is given it."""

    interface: str
    """The name by which Pyomo knows the solver, if it is called through Pyomo."""
    form: LinearForm
    options: dict[str, Any]
    """All the options but the time limit, under the solver's own names."""
    time_option: str | None
    deadline: float
    """The time of `time.perf_counter`, which all processes share, by which it should return."""
    start: Floats | None
    log: bool
    wants_duals: bool


class Incumbent(NamedTuple):
    """A new best solution, in the form's own columns and units."""

    values: Floats
    cost: float


class Bound(NamedTuple):
    """A new lower bound."""

    cost: float


class Returned(NamedTuple):
    """What a function returned."""

    value: Any
