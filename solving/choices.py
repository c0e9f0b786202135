"""What each problem's solution has chosen, in a form in which two solutions can be compared.

Sensitivity analyses use this to say which decisions hold, and break-even searches what changes.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from wasteopt.core.errors import figure, listing
from wasteopt.core.problem import Solution

Metrics = Mapping[str, Any]


class Choices(NamedTuple):
    """The decisions and the amounts of one solution, by name. Whatever is not named is zero."""

    decisions: dict[str, Any]
    """The discrete choices. One that is a yes or a no is True, or is left out."""
    amounts: dict[str, float] = {}
    """The continuous ones, such as flows."""
    verbs: tuple[str, str] = ("open", "close")
    """The words for a change from no to yes, and back."""
    is_of_an_lp: bool = False
    """Whether the decisions only say which amounts are not zero."""


def of_custom(data: Any, solution: Solution, metrics: Metrics) -> Choices:
    """The decisions are the integer variables; or if there are none, which variables are in use."""
    values, integers = solution["variables"], data.statement().is_binary_by_integer
    amounts = {name: value for name, value in values.items() if name not in integers}
    if not integers:
        return Choices(
            dict.fromkeys(amounts, True), amounts, ("come into use", "go out of use"), True
        )
    decisions = {name: integers[name] or values[name] for name in values if name in integers}
    return Choices(decisions, amounts, ("turn on", "turn off"))


def of_facility(data: Any, solution: Solution, metrics: Metrics) -> Choices:
    opened = [f"site {site}" for site in solution["open"]]
    opened += [f"plant {plant}" for plant in solution.get("open_plants", ())]
    flows = _flows([*solution["collection"], *solution.get("haul", ())])
    return Choices(dict.fromkeys(opened, True), flows)


def of_network(data: Any, solution: Solution, metrics: Metrics) -> Choices:
    """The decisions are the sites, each with its size and its periods."""
    opened = []
    for entry in solution["sites"]:
        details = [entry["size"]] if entry.get("size") else []
        if len(data.periods) > 1:
            details.append("{first_period} to {last_period}".format(**entry))
        opened.append(f"site {entry['site']}" + (f" ({', '.join(details)})" if details else ""))
    flows = {
        "the flow of {stream} from {from} to {to} in period {period}".format(**flow): flow["amount"]
        for flow in (*solution.get("collection", ()), *solution.get("haul", ()))
    }
    return Choices(dict.fromkeys(opened, True), flows)


def of_two_stage(data: Any, solution: Solution, metrics: Metrics) -> Choices:
    """The choices are those of the first stage."""
    if "variables" in solution:
        return of_custom(data.base, solution, metrics)
    if "sites" in solution:
        return of_network(data.base, solution, metrics)
    return of_facility(data.base, {"collection": [], **solution}, metrics)


def of_transport(data: Any, solution: Solution, metrics: Metrics) -> Choices:
    flows = _flows(solution["flows"])
    return Choices(dict.fromkeys(flows, True), flows, ("start", "stop"), True)


def of_gap(data: Any, solution: Solution, metrics: Metrics) -> Choices:
    return Choices({f"job {job}": agent for job, agent in solution["assignment"].items()})


def of_routing(data: Any, solution: Solution, metrics: Metrics) -> Choices:
    """The decisions are the counts alone, since the routes differ at any change of the data."""
    counts = {"trucks": "trucks", "trips": "trips", "left_out": "tasks left out"}
    return Choices({f"the number of {counts[n]}": metrics[n] for n in counts if metrics.get(n)})


def _flows(flows: list[dict[str, Any]]) -> dict[str, float]:
    return {f"the flow from {flow['from']} to {flow['to']}": flow["amount"] for flow in flows}


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, tuple[Any, Any]]:
    """Return both values of each name on which two mappings differ by more than rounding."""
    pairs = {name: (before.get(name, 0), after.get(name, 0)) for name in {**before, **after}}
    return {name: (old, new) for name, (old, new) in pairs.items() if not _is_same(old, new)}


def _is_same(old: Any, new: Any) -> bool:
    if isinstance(old, str) or isinstance(new, str):
        return bool(old == new)
    return bool(abs(old - new) <= 1e-7 * max(abs(old), abs(new), 1e-2))


def in_words(changes: Mapping[str, tuple[Any, Any]], verbs: tuple[str, str], most: int = 6) -> str:
    """Describe changes, as in "site B opens; site C closes". Long lists are cut short."""
    switched, moved = defaultdict(list), []
    for name, (old, new) in changes.items():
        if old is True or new is True:
            switched[verbs[old is True]].append(name)
        else:
            old, new = (v if isinstance(v, str) else figure(float(f"{v:.7g}")) for v in (old, new))
            moved.append(f"{name} goes from {old} to {new}")
    clauses = [_clause(switched[verb], verb, most) for verb in verbs if switched[verb]]
    return "; ".join([*clauses, *([listing(moved, most)] if moved else [])])


def _clause(names: list[str], verb: str, most: int) -> str:
    if len(names) > 1:
        return f"{listing(names, most)} {verb}"
    first, space, rest = verb.partition(" ")
    return f"{names[0]} {first}{'es' if first == 'go' else 's'}{space}{rest}"
