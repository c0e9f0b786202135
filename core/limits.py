"""The sizes past which input is refused, each far above what users bring."""

from wasteopt.core.errors import InputError

FILE_BYTES = 64 * 2**20
YAML_BYTES = 16 * 2**20
MAP_BYTES = 256 * 2**20
MATRIX_BYTES = 512 * 2**20
YAML_DEPTH = 40
YAML_VALUES = 1_000_000
TABLE_CELLS = 8_000_000
PLACES = 200_000
TABLED_PLACES = 15_000
TRUCKS = 15_000
DAYS = 62
LINKS = 5_000_000
TEAMS = 1_000
THREADS = 256
RUNS = 200_000
CASES = 20_000
SCENARIOS = 10_000
SCENARIO_VARIABLES = 2_000_000
OUTPUTS = 5_000
MODEL_VARIABLES = 400_000
MODEL_ENTRIES = 5_000_000
LARGEST_TERM = 1e30
RECURSION = 20_000


class TooLargeError(InputError):
    """Input that is past one of the limits."""


def within(count: float, limit: int, what: str, advice: str = "") -> None:
    """Refuse a count that is past its limit."""
    if count > limit:
        shown = f"{count:,.0f}" if count < 1e18 else "too many"
        tail = f"; {advice}" if advice else ""
        raise TooLargeError(f"{shown} {what} is past the limit of {limit:,}{tail}")


def require_size(variables: float) -> None:
    """Refuse to build a Pyomo model of so many variables that it would not fit in memory."""
    advice = "the solver `auto` turns to a search at this size"
    within(variables, MODEL_VARIABLES, "variables in the model", advice)
