"""The back end of a run: which one it uses, and what of the run's settings that cannot honour."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from wasteopt.solving.catalogue.entries import Solver

if TYPE_CHECKING:
    from wasteopt.exact.backends.protocol import Backend


def backend_of(entry: Solver[Any], data: Any, params: Any) -> "Backend | None":
    """Return the back end that a run will use, or None if it has none."""
    if not hasattr(params, "backend"):
        return None
    from wasteopt.exact.backends.catalogue import backend_named
    from wasteopt.exact.request import HIGHS

    if entry.backend_for:
        name = entry.backend_for(data, params.backend)
    else:
        name = params.backend if backend_named(params.backend).capabilities.integers else HIGHS
    return backend_named(name) if name else None


def ignored_by_backend(entry: Solver[Any], data: Any, params: Any, threads: int) -> Iterator[str]:
    """Yield a warning if the chosen back end cannot solve the model, or cannot use the threads."""
    chosen = getattr(params, "backend", None)
    if chosen is None:
        return
    used = backend_of(entry, data, params)
    if chosen != type(params).model_fields["backend"].default and chosen != (used and used.name):
        instead = f"solved by {used.title}" if used else "given to no back end"
        yield f"`backend: {chosen}` is ignored: it cannot solve this model, which is {instead}"
    if threads > 1 and entry.parallel == "backend" and not (used and used.capabilities.threads):
        yield f"`threads` is ignored, since {used.title if used else 'enumeration'} uses one core"
