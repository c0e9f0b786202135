"""The one way to report a fault in what a user gave us."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

MOST_SHOWN = 12
_noted: ContextVar[list[str] | None] = ContextVar("noted", default=None)


class InputError(ValueError):
    """Bad input. Each fault says where it is, what is wrong and, where it can, how to fix it."""

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.args[:MOST_SHOWN]]
        if len(self.args) > MOST_SHOWN:
            lines.append(f"... and {len(self.args) - MOST_SHOWN:,} more")
        return "\n".join(lines)

    def within(self, place: str) -> "InputError":
        """The same faults, each led by `place` unless it already is."""
        return type(self)(*(f if f.startswith(place) else f"{place}: {f}" for f in self.args))


class InputWarning(UserWarning):
    """Input that was read, but that its owner should look at."""


def warn(message: str) -> None:
    """Give an input warning, and note it for the instance that is being loaded."""
    if (noted := _noted.get()) is not None:
        noted.append(message)
    warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """Keep the warnings given inside, as well as giving them."""
    noted: list[str] = []
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


def reject(faults: Iterable[str]) -> None:
    """Raise all the faults together, if there are any."""
    if found := list(faults):
        raise InputError(*found)


def listing(names: Iterable[object], most: int = MOST_SHOWN, mark: str = ", ") -> str:
    """Names parted by commas, cut short after the first few."""
    shown = [str(name) for name in names]
    rest = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return mark.join(shown[:most]) + rest


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """Say that a name is unknown, with the nearest valid one and the list of them."""
    choices = list(dict.fromkeys(valid))
    close = difflib.get_close_matches(str(name), choices, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    return f"unknown {kind} {name!r}{hint}; known: {listing(choices, 30) or 'none'}"


def figure(value: float) -> str:
    """A number as a message shows it: 2,400 or 0.25."""
    return f"{value:,.10g}"
