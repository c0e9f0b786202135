"""The sources of a user's model: a Python file, an object passed from Python, or a matrix file.

Each source can be pickled for a worker process, and its `build` returns a new concrete model.
"""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from unittest.mock import patch

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.base.constraint import ConstraintData

from wasteopt.core.algebra.program import Program
from wasteopt.core.algebra.writing import as_pyomo
from wasteopt.core.errors import InputError
from wasteopt.core.problem import fingerprint
from wasteopt.core.process_state import LOCK, STDOUT_TO_STDERR, deep_recursion
from wasteopt.instances.custom.binding import ModelData
from wasteopt.instances.custom.scripts import find_model
from wasteopt.instances.files.code import Code
from wasteopt.instances.files.live import Function, pack, unpack

MATRIX_OBJECTIVE = "objective"
NO_DATA = ModelData(None, {}, {})


@dataclass(frozen=True)
class FileSource:
    """A model in a Python file. The file's text is kept, so that it can be sent to workers."""

    code: Code
    data: ModelData

    def build(self) -> Any:
        """Run the file, and return a new concrete model."""
        return self._run(self.data.bind)

    def unbound(self) -> Any:
        """Run the file, and return its model or its function as it is before it gets the data."""
        return self._run(lambda model: model)

    def with_data(self, data: ModelData) -> "FileSource":
        return FileSource(self.code, data)

    @property
    def code_digest(self) -> str:
        return fingerprint(self.code)

    def _run(self, then: Callable[[Any], Any]) -> Any:
        """Find the file's model, and return what `then` makes of it.

        After an `OSError`, it is run again from its own folder, in case it opens a relative path.
        """
        with LOCK, self.code.blamed(), self.code.importing(), _building():
            try:
                return then(find_model(self.code, self.data.any_given))
            except OSError:
                with contextlib.chdir(self.code.folder):
                    return then(find_model(self.code, self.data.any_given))


@dataclass(frozen=True)
class LiveSource:
    """A model passed from Python. It is copied, so later changes to the original have no effect.

    Only `model` is pickled. The other fields say how to build it with other data.
    """

    model: Any
    data: ModelData = NO_DATA
    maker: Any = None
    """The function or the abstract model that made it, if there is one."""

    @classmethod
    def of(cls, given: Any, data: ModelData) -> "LiveSource":
        """Bind the data to a concrete model, an abstract one, or a function that returns either."""
        is_concrete = isinstance(given, pyo.Model) and given.is_constructed()
        return cls(_bound(given, data, copy=True), data, None if is_concrete else given)

    def build(self) -> Any:
        with deep_recursion():
            return self.model.clone()

    def unbound(self) -> Any:
        return self.model if self.maker is None else self.maker

    def with_data(self, data: ModelData) -> "PackedSource":
        return PackedSource(self._packed, data)

    @cached_property
    def code_digest(self) -> str:
        is_function = callable(self.maker) and not isinstance(self.maker, pyo.Model)
        return Function.of(self.maker).digest if is_function else ""

    @cached_property
    def _packed(self) -> bytes:
        with deep_recursion():
            return pack(self.unbound())

    def __reduce__(self) -> tuple[Any, ...]:
        with deep_recursion():
            return _unpacked, (pack(self.model),)


def _unpacked(packed: bytes) -> LiveSource:
    return LiveSource(unpack(packed))


@dataclass(frozen=True)
class PackedSource:
    """A model or a function from Python, pickled once, with the data of one of its variants."""

    packed: bytes
    data: ModelData

    def build(self) -> Any:
        with deep_recursion():
            return _bound(unpack(self.packed), self.data, copy=False)


def _bound(given: Any, data: ModelData, copy: bool) -> Any:
    """Bind the data to an object from Python. Whatever goes wrong is an `InputError`."""
    try:
        with deep_recursion(), _building():
            return data.bind(given, copy)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the model cannot be built: {type(error).__name__}: {error}") from error


@dataclass(frozen=True)
class MatrixSource:
    """An .mps or .lp file. It becomes a Pyomo model only if someone asks for one."""

    program: Program

    def build(self) -> Any:
        return as_pyomo(
            self.program, self.program.variables, self.program.constraints, MATRIX_OBJECTIVE
        )


Source = FileSource | LiveSource | PackedSource | MatrixSource


@contextlib.contextmanager
def _building() -> Iterator[None]:
    """Set up the context in which a user's model is built.

    Printed output goes to stderr, and Pyomo's log is silenced. A constraint may also be plain True
    or False, which Pyomo would refuse, because a sum over an empty set can make it so.
    """
    strict = ConstraintData.set_value

    def lenient(row: Any, relation: Any) -> None:
        if isinstance(relation, bool):
            relation = pyo.Constraint.Feasible if relation else pyo.Constraint.Infeasible
        strict(row, relation)

    with STDOUT_TO_STDERR, LoggingIntercept(), patch.object(ConstraintData, "set_value", lenient):
        yield
