"""What the catalogue records of a problem and of a solver. `D` is the problem's data."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Literal, Protocol, TypeVar, get_type_hints

if TYPE_CHECKING:
    from wasteopt.core.contract import Answer, Budget
    from wasteopt.core.problem import InstanceFields, Solution
    from wasteopt.core.schema import Schema
    from wasteopt.core.verdict import Verdict
    from wasteopt.ga.hybrid import Hybrid
    from wasteopt.solving.choices import Choices

AUTO = "Exact where that finishes in time, else the best search"
"""The summary of most problems' default solver."""

D = TypeVar("D")
D_co = TypeVar("D_co", covariant=True)
T = TypeVar("T")
Lazy = Callable[[], T]
"""A reference behind a lambda, so that its module is imported only when it is used."""


class Reader(Protocol[D_co]):
    """A module that declares an instance's keys, and builds the problem's data from them."""

    @property
    def Fields(self) -> type["InstanceFields"]: ...

    def build(self, fields: Any, folder: Path) -> D_co: ...


@dataclass(frozen=True)
class Solver(Generic[D]):
    """One solver of one problem."""

    summary: str
    function: Lazy[Callable[[D, Any, "Budget"], "Answer"]]
    """Takes the data, the parameters and a budget, and returns an answer. The annotation of its
    argument `params` is the schema of the parameters.
    """
    seeded: bool = True
    """Whether it draws random numbers. One that does not is run once, and not for each seed."""
    refuses: Callable[[D], str] = lambda data: ""
    """Returns the reason if the solver cannot honour an instance, and otherwise nothing."""
    ignores: Callable[[D, Any], Iterable[str]] = lambda data, params: ()
    """Returns a warning for each setting that can have no effect on this instance."""
    warm_up: Callable[[D, Any], object] = lambda data, params: None
    """Compiles or starts what the solver needs for this run, before the clock starts."""
    extra: str | None = None
    """The optional package that it needs."""
    validation: Callable[[D, Any], object] = lambda data, params: None
    """Raises, before any run of an experiment, the input faults that a run would meet."""
    parallel: Literal["backend", "processes"] | None = None
    """How it uses `threads`: it passes them to its back end, or it is run in so many processes."""
    backend_for: Callable[[D, str], str] | None = None
    """Returns the back end that will be used, given the chosen one. By default that is the chosen
    one if it has integer variables, and otherwise HiGHS."""

    @cached_property
    def params(self) -> type["Schema"]:
        """The schema of its parameters."""
        schema: type[Schema] = get_type_hints(self.function())["params"]
        return schema


@dataclass(frozen=True)
class Problem(Generic[D]):
    """All that belongs to one problem, except its pictures, which `reports.pictures` names."""

    summary: str
    reader: Lazy[Reader[D]]
    checker: Lazy[Callable[[D, "Solution"], "Verdict"]]
    model: Lazy[Callable[[D], Any]] | None
    """Builds the concrete Pyomo model. A simulation has none."""
    solvers: dict[str, Solver[D]]
    random: bool = False
    """Whether the problem is stochastic: the seed draws its scenario, so every solver is seeded."""
    hybrid: Lazy[Callable[[D], "Hybrid"]] | None = None
    """Builds the GAs' encoding and evaluator, for `wasteopt.toolbox`."""
    preparation: Callable[[D], object] = lambda data: None
    """Repeats in a worker, before the clock starts, any part of loading that is not pickled."""
    indices: Callable[[D], dict[str, list[str]]] = lambda data: {}
    """Gives the headings of each variable's indices, where a solution lists variables by name."""
    choices: Lazy[Callable[[D, "Solution", Any], "Choices"]] | None = None
    """Gives the decisions of a solution and its metrics, for a sensitivity analysis to compare."""
    has_one_model: bool = True
    """Whether all its instances are of one model, so that their sizes can show a trend."""
    size: Callable[[D], tuple[int, str]] | None = None
    """How large an instance is, and what that counts, for a report's figure of gap against size."""
