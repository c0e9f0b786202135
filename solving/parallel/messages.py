"""What passes between the master of a parallel run and a helper, besides the solvers' messages.

The master sends an `Assignment`, and the helper answers `READY`. On `START` the helper runs the
solver, until that returns or until `STOP`. It then sends a `Report`, as it also does if it fails.
"""

from typing import NamedTuple

from wasteopt.core.contract import Answer, TracePoint

READY, START, STOP = "ready", "start", "stop"


class Assignment(NamedTuple):
    """A helper's part in one run."""

    rank: int
    size: int
    run: bytes
    """The instance and the method, pickled."""
    seed: int
    time_limit: float | None


class Report(NamedTuple):
    """How a helper's run ended."""

    answer: Answer | None = None
    """None if the helper only computed for the master, or was stopped."""
    trace: list[TracePoint] = []
    failure: str = ""
    is_spent: bool = False
    """Whether the process must be replaced."""
