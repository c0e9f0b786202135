"""Hand a paper's printed plan to the checker, as if a solver had found it."""

from typing import Any


def solve(data: Any, solution: dict[str, Any]) -> dict[str, Any]:
    return solution
