"""The back ends other than HiGHS, which differ only in their module and their options' names.

Each has a module with two functions, which are called in the child process of `process`:

- `version(send, interface)` returns the solver's version, or None if it is not installed.
- `solve(send, task)` returns an `Outcome`, and may send each `Incumbent` and `Bound` before that.
"""

import re
from collections.abc import Callable, Mapping
from contextlib import redirect_stderr, suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from importlib import import_module
from io import StringIO
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from wasteopt.core.contract import Budget
from wasteopt.core.process_state import STDOUT_TO_STDERR
from wasteopt.exact.backends import highs_options, process
from wasteopt.exact.backends.messages import Bound, Call, Incumbent, Task
from wasteopt.exact.backends.protocol import Capabilities, Options
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.request import Request

TRIAL_SECONDS = 20
"""The limit of a trial solve, which takes a moment unless the solver hangs."""


@dataclass(frozen=True)
class Vocabulary:
    """What a solver calls the options that wasteopt sets or must understand."""

    names: Mapping[str, str] = field(default_factory=dict)
    """The solver's name for each option of HiGHS that it has too."""
    short_names: Mapping[str, str] = field(default_factory=dict)
    """Its other names for some of those."""
    always: Mapping[str, Any] = field(default_factory=dict)
    """What every solve is given, unless the user says otherwise."""
    without_presolve: Mapping[str, Any] = field(default_factory=dict)
    loosening: str = "tol"
    """Matches the names of its other options under which its verdict may not be a proof."""
    complaint: str | None = None
    """Matches the line of its log that says an option is wrong, if it only goes on without it."""

    def common_name(self, name: str) -> str | None:
        """Return HiGHS's name for an option, which may be given by either name.

        Several solvers take a name in any case.
        """
        if name in self.names:
            return name
        name = self.short_names.get(name, name)
        matches = (common for common, own in self.names.items() if own.lower() == name.lower())
        return next(matches, None)

    def own_options(self, request: Request) -> dict[str, Any]:
        """Return all the options of a solve, but its time limit, under the solver's names."""
        threads = {"threads": request.budget.threads}
        common = {**highs_options.CLOSED_GAP, **threads, **request.options}
        options = {self.names[name]: value for name, value in common.items() if name in self.names}
        presolve = self.without_presolve if common.get("presolve") == "off" else {}
        return {**self.always, **options, **presolve, **request.own_options}


@dataclass(frozen=True, eq=False)
class External:
    """A `Backend` that runs in the child process."""

    name: str
    title: str
    module: str
    capabilities: Capabilities
    vocabulary: Vocabulary
    interface: str = ""
    """The name by which Pyomo knows the solver, if it is called through Pyomo."""

    def _call(
        self, call: Call, budget: Budget, on_message: Callable[[Any], None] = lambda _: None
    ) -> Any:
        """Call a function of the module. A solver that only this process knows is called here."""
        if self.capabilities.interruption:
            return process.call(call, budget, on_message)
        with STDOUT_TO_STDERR:
            return getattr(import_module(call.module), call.function)(on_message, *call.arguments)

    def version(self) -> str | None:
        return self._version

    @cached_property
    def _version(self) -> str | None:
        return self._ask_version()

    def _ask_version(self) -> str | None:
        version: str | None = self._call(Call(self.module, "version", (self.interface,)), Budget())
        return version

    def warm_up(self) -> None:
        self._ask_version()

    def sort_options(self, given: Mapping[str, Any]) -> Options:
        common: dict[str, Any] = {}
        own, ignored, loosening = {}, [], []
        for name, value in given.items():
            if not isinstance(value, str | int | float | None):
                raise ValueError(f"the option {name} should be a number, a word, true or false")
            if common_name := self.vocabulary.common_name(name):
                setting = _valid_common(common_name, value, f"{self.title}'s {name}")
                common |= setting
                loosening += [name] if highs_options.loosened(setting) else []
            elif not (fault := _fault_in(self, name, value)):
                own[name] = value
                loosening += [name] if re.search(self.vocabulary.loosening, name, re.I) else []
            elif self.interface and highs_options.takes(name, value):
                ignored.append(name)  # releases took any option of HiGHS with these back ends
            else:
                raise ValueError(f"{self.title} does not take {name}: {value!r} ({fault})")
        return Options(common, own, ignored, loosening)

    def solve(self, form: LinearForm, request: Request) -> Outcome:
        """Solve as the protocol says. If the process is lost, return what it last sent."""
        if request.budget.expired:
            return Outcome("unknown")
        latest = Outcome("unknown")

        def on_message(message: Incumbent | Bound) -> None:
            nonlocal latest
            if isinstance(message, Bound):
                latest = replace(latest, bound=message.cost)
                request.observer.bounded(message.cost)
            elif message.cost < latest.objective:
                latest = Outcome("feasible", message.values, message.cost, latest.bound)
                request.observer.found(message.cost, message.values)

        call = Call(self.module, "solve", (self._task(form, request),), request.log)
        try:
            outcome: Outcome = self._call(call, request.budget, on_message)
        except process.LostError as error:
            return replace(latest, message=f"{self.title} was lost: {error}")
        except RuntimeError as error:
            return Outcome("error", message=f"{self.title} failed: {error}")
        return outcome if self.capabilities.trace else _with_cautious_bound(outcome, request)

    def _task(self, form: LinearForm, request: Request) -> Task:
        return Task(
            self.interface,
            replace(form, model=None, variables=(), constraints=()),
            self.vocabulary.own_options(request),
            self.vocabulary.names.get("time_limit"),
            request.budget.deadline,
            request.start if self.capabilities.start else None,
            request.log,
            self.capabilities.duals and not (form.integer.any() or form.nonlinear),
        )


def _valid_common(name: str, value: Any, title: str) -> dict[str, Any]:
    """Return an option that HiGHS has too, with its value of the type that HiGHS wants."""
    with suppress(ValueError):
        return highs_options.valid_options({name: value})
    raise ValueError(f"{title} cannot be {value!r}")


@cache
def _fault_in(backend: External, name: str, value: Any) -> str:
    """Try an option on a tiny model. Return the solver's objection to it, if it has one."""
    request = Request(Budget.of(1, TRIAL_SECONDS), own_options={name: value}, log=True)
    with redirect_stderr(StringIO()) as log:
        outcome = backend.solve(_tiny_form(backend.capabilities.integers), request)
    pattern = backend.vocabulary.complaint
    if pattern and (complaint := re.search(f".*(?:{pattern}).*", log.getvalue())):
        return complaint[0].strip()
    return outcome.message.partition("failed: ")[2] if outcome.status == "error" else ""


def _tiny_form(integer: bool) -> LinearForm:
    """Return the model that minimises x subject to 2x ≥ 1, with x between 0 and 1."""
    return LinearForm(
        variables=(),
        lower=np.zeros(1),
        upper=np.ones(1),
        integer=np.array([integer]),
        constraints=(),
        matrix=csr_array([[2.0]]),
        row_lower=np.ones(1),
        row_upper=np.array([np.inf]),
        bound_error=np.zeros(1),
        costs=np.ones((1, 1)),
        offsets=np.zeros(1),
        signs=np.ones(1),
    )


def _with_cautious_bound(outcome: Outcome, request: Request) -> Outcome:
    """Allow for the gap that a solver was told to leave.

    Such a solver's bound is read from its files, which may give the objective in its place.
    """
    relative, absolute = (request.options.get(name, 0) for name in ("mip_rel_gap", "mip_abs_gap"))
    if outcome.status != "optimal" or outcome.duals is not None or not (relative or absolute):
        return outcome
    gap = max(relative * abs(outcome.objective), absolute)
    return replace(outcome, bound=min(outcome.bound, outcome.objective - gap))
