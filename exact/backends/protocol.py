"""What every back end offers, and the statement of what it can do."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Protocol

from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.request import Request


@dataclass(frozen=True)
class Capabilities:
    """What a back end can do, through the interface by which wasteopt calls it."""

    models: Literal["linear", "quadratic", "nonlinear"] = "linear"
    """The most general models that it solves."""
    integers: bool = True
    is_local: bool = False
    """Whether its optimum of a nonlinear model is taken to be only a local one."""
    options: bool = True
    """Whether it takes options of its own."""
    start: bool = False
    """Whether it takes a warm start."""
    log: bool = True
    duals: bool = True
    """Whether it gives the duals of an LP."""
    trace: bool = False
    """Whether it reports incumbents and bounds while it runs."""
    threads: bool = False
    interruption: bool = True
    """Whether Ctrl-C stops it at once, and it can be stopped if it passes its time limit."""
    precision: float = 0
    """The relative error of the values that it reports, where that is more than rounding."""


class Options(NamedTuple):
    """A user's options, sorted by how they reach the back end."""

    common: dict[str, Any]
    """Those that wasteopt must understand too, such as gaps and limits, under HiGHS's names."""
    own: dict[str, Any]
    """Those that are passed on as they are."""
    ignored: list[str]
    """Those of HiGHS that mean nothing to this back end."""
    loosening: list[str]
    """Those under which its verdict is not a proof."""


class Backend(Protocol):
    """A solver of forms. It gives its own word, which `exact.proofs` then checks."""

    @property
    def name(self) -> str:
        """The value of the parameter `backend` that chooses it."""

    @property
    def title(self) -> str:
        """Its name in messages."""

    @property
    def capabilities(self) -> Capabilities: ...

    def version(self) -> str | None:
        """Return the solver's version, or None if it is not installed."""

    def warm_up(self) -> None:
        """Load the solver, so that no run's clock counts that."""

    def sort_options(self, given: Mapping[str, Any]) -> Options:
        """Sort a user's options. Raise `ValueError` for one that the solver does not take."""

    def solve(self, form: LinearForm, request: Request) -> Outcome:
        """Minimise the form's first objective.

        The status `unbounded` may also stand for a model that is infeasible.
        """
