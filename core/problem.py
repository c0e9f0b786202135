"""What all problems have in common: objectives, instances, and a fingerprint of their data."""

import hashlib
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from wasteopt.core.schema import Schema

Solution = dict[str, Any]


class Objective(NamedTuple):
    """An objective's name and sense."""

    name: str
    maximise: bool = False

    @property
    def sign(self) -> int:
        """The factor, 1 or -1, that turns the objective into one to minimise."""
        return -1 if self.maximise else 1


class Data(Protocol):
    """A problem's numbers, which is all that a solver sees: no name and no reference value."""

    @property
    def objectives(self) -> tuple[Objective, ...]: ...


class InstanceFields(Schema):
    """The keys that every instance has."""

    problem: str
    """The kind of problem."""
    note: str = ""
    """A line shown wherever this instance's results are, such as that its data is a stand-in."""


@dataclass(frozen=True, eq=False)
class Instance:
    """A validated instance of a problem, as `wasteopt.load` returns it.

    Attributes:
        problem: The kind of problem, such as `"routing"`, or `"custom"` for your own model.
        data: The problem's numbers, which are all that a solver is given.
        name: The name under which reports show the instance.
        note: A line that is shown with every result, such as that the data is a stand-in.
        warnings: The warnings that were given while it was read.
        origin: What it was loaded from, so that variants of it can be. This is not public.

    Examples:
        >>> import wasteopt
        >>> instance = wasteopt.load("tokyo-b")
        >>> instance.problem, instance.name
        ('facility', 'tokyo-b')
    """

    problem: str
    data: Any
    name: str
    note: str = ""
    warnings: tuple[str, ...] = ()
    origin: Any = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"origin": None}  # it may be large, and a worker has no use for it

    @property
    def unit(self) -> str:
        """The unit of its costs, or an empty string if that is not known."""
        return str(self.data.rules.unit) if hasattr(self.data, "rules") else ""

    def __repr__(self) -> str:
        return f"<{self.problem} instance {self.name}>"


def kind_of(instance: Instance) -> str:
    """Return the catalogue's name for an instance: that of its problem, unless it has scenarios."""
    return str(getattr(instance.data, "KIND", instance.problem))


def fingerprint(content: Any) -> str:
    """Return a hash of plain data: dataclasses, schemas, arrays, containers, numbers and text.

    It is the same in every process and release, and is part of the key of a stored run.
    """
    digest = hashlib.sha256()

    def feed(value: Any) -> None:
        if is_dataclass(value):
            value = {f.name: getattr(value, f.name) for f in fields(value) if f.compare}
        elif isinstance(value, Schema):
            value = dict(value)
        if isinstance(value, np.ndarray):
            digest.update(f"array{value.shape}".encode())
            digest.update(np.ascontiguousarray(value, dtype="<f8").tobytes())
        elif isinstance(value, dict):
            feed(sorted(value.items(), key=lambda item: str(item[0])))
        elif isinstance(value, list | tuple):
            digest.update(f"list{len(value)}".encode())
            for item in value:
                feed(item)
        elif isinstance(value, float | np.floating):
            digest.update(f"{int(value) if value.is_integer() else float(value)!r},".encode())
        elif value is None or isinstance(value, str | int | np.integer):
            digest.update(f"{value if not isinstance(value, str) else repr(value)},".encode())
        else:
            raise TypeError(f"cannot fingerprint a {type(value).__name__}")

    feed(content)
    return digest.hexdigest()[:20]
