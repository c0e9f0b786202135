"""Read the time file and the stochastic file of a two-stage programme in the SMPS format.

The core file is an MPS file with the first stage and one copy of the second. The time file says
where the second stage begins. The stochastic file changes entries of the core: in `SCENARIOS`, or
independently in `INDEP` and `BLOCKS`. See Gassmann and Kristjánsson, "The SMPS format explained".
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wasteopt.core import limits
from wasteopt.core.algebra.program import Program, bound_magnitudes
from wasteopt.core.algebra.tolerance import CONSTANT_ERROR
from wasteopt.core.errors import InputError

BOUND_KINDS = ("UP", "LO", "FX")
SECTIONS = {"SCENARIOS", "INDEP", "BLOCKS", "PERIODS", "ROWS", "COLUMNS", "RHS", "NODES", "DISTRIB"}
COST, RIGHT_SIDE = "cost", "right-hand side"


class Entry(NamedTuple):
    """A number of the core: a `coefficient`, a cost, a right-hand side, or a bound of some kind."""

    kind: str
    row: int = -1
    column: int = -1


Changes = dict[Entry, float]


class Branch(NamedTuple):
    """A scenario, or one outcome of an independent part of the data."""

    name: str
    probability: float
    changes: Changes


class Line(NamedTuple):
    number: int
    section: list[str]
    """The words of the header under which it stands."""
    words: list[str]

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")

    def value(self, place: int) -> float:
        try:
            value = float(self.words[place].upper().replace("D", "E"))
        except (IndexError, ValueError):
            value = math.nan
        if not math.isfinite(value):
            raise self.fault(f"a number is missing from {' '.join(self.words)!r}")
        return value


def _lines(text: str) -> Iterator[Line]:
    """Yield the lines of data, without the comments, the headers and any quotes."""
    section = [""]
    for number, line in enumerate(text.splitlines(), 1):
        words = [word.strip("'\"") for word in line.split()]
        if not words or words[0].startswith("*"):
            continue
        first = words[0].upper()
        if first == "ENDATA":
            return
        is_header = first in SECTIONS and len(words) <= 3 and not words[-1][-1:].isdigit()
        if section == [""] and first in ("TIME", "STOCH", "NAME"):
            section = [first]
        elif is_header and (not line[0].isspace() or len(words) < 3):
            section = [word.upper() for word in words]
        else:
            yield Line(number, section, words)
    raise InputError("its last line, ENDATA, is missing; is the file cut short?")


def first_stage(text: str, core: Program) -> list[str]:
    """Return the names of the first stage's columns, given the time file."""
    lines, names = list(_lines(text)), list(core.variables)
    periods = [line for line in lines if line.section[0] == "PERIODS"]
    if len(periods) != 2:
        raise InputError(f"it has {len(periods)} periods, and only two stages can be solved")
    listed = [line for line in lines if line.section[0] == "COLUMNS"]
    for line in listed or periods:
        if line.words[0] not in names:
            raise line.fault(f"the core has no column {line.words[0]!r}")
    if listed:
        return [line.words[0] for line in listed if line.words[-1] == periods[0].words[0]]
    return names[: names.index(periods[1].words[0])]


class Core:
    """The core's program, with the names and the kinds of row that only its text has."""

    def __init__(self, program: Program, text: str) -> None:
        self.program = program
        self._columns = {name: column for column, name in enumerate(program.variables)}
        self._rows = {name: row for row, name in enumerate(program.constraints)}
        lines = list(_lines(text))
        rows = (line.words for line in lines if line.section[0] == "ROWS" and len(line.words) == 2)
        self._kinds = {name: kind.upper() for kind, name in rows}
        self._objective = next((name for name, kind in self._kinds.items() if kind == "N"), "")
        sides = (line.words[0] for line in lines if line.section[0] == "RHS")
        self._side_names = {"RHS", "RIGHT", *map(str.upper, sides)}

    def changes(self, line: Line, most: int = 2) -> Changes:
        """Return the new values that a line gives, for one entry or for `most`."""
        words = line.words
        if words[0].upper() in BOUND_KINDS and len(words) > 3 and words[2] in self._columns:
            found = {Entry(words[0].upper(), column=self._columns[words[2]]): line.value(3)}
        else:
            places = (1, 3) if most == 2 and len(words) > 3 else (1,)
            found = {self._entry(line, place): line.value(place + 1) for place in places}
        if "ADD" in line.section:
            return {entry: self.value(entry) + value for entry, value in found.items()}
        if "MULTIPLY" in line.section:
            return {entry: self.value(entry) * value for entry, value in found.items()}
        return found

    def _entry(self, line: Line, place: int) -> Entry:
        column, row = line.words[0], "".join(line.words[place : place + 1])
        if row not in self._rows and row != self._objective:
            raise line.fault(f"the core has no row {row!r}")
        if column in self._columns:
            kind = COST if row == self._objective else "coefficient"
            return Entry(kind, self._rows.get(row, -1), self._columns[column])
        if column.upper() not in self._side_names or row == self._objective:
            raise line.fault(f"the core has no column {column!r}")
        return Entry(RIGHT_SIDE, self._rows[row])

    def value(self, entry: Entry) -> float:
        """Return an entry's value in the core."""
        program, (kind, row, column) = self.program, entry
        if kind == RIGHT_SIDE:
            is_upper = self._kinds.get(program.constraints[row]) == "L"
            return float((program.row_upper if is_upper else program.row_lower)[row])
        if kind == COST:
            return float(program.signs[0] * program.costs[0, column])
        if kind in BOUND_KINDS:
            return float((program.upper if kind == "UP" else program.lower)[column])
        return float(program.matrix[row, column])

    def changed(self, changes: Changes) -> Program:
        """Return the program with these changes. It shares the core's matrix if it can."""
        program = self.program
        names = ("lower", "upper", "row_lower", "row_upper", "costs")
        arrays, matrix = {name: getattr(program, name).copy() for name in names}, None
        for entry, value in changes.items():
            kind, row, column = entry
            if kind == RIGHT_SIDE:
                for side in (arrays["row_lower"], arrays["row_upper"]):
                    side[row] = value + (side[row] - self.value(entry))
            elif kind == COST:
                arrays["costs"][0, column] = program.signs[0] * value
            elif kind in BOUND_KINDS:
                for name in {"UP": ["upper"], "LO": ["lower"], "FX": ["lower", "upper"]}[kind]:
                    arrays[name][column] = value
            else:
                matrix = program.matrix.tolil() if matrix is None else matrix
                matrix[row, column] = value
        error = CONSTANT_ERROR * bound_magnitudes(arrays["row_lower"], arrays["row_upper"])
        matrix = program.matrix if matrix is None else matrix.tocsr()
        return replace(program, matrix=matrix, bound_error=error, **arrays)


def scenarios(text: str, core: Core) -> list[Branch]:
    """Return the scenarios of a stochastic file: every combination of its independent parts."""
    parts: dict[object, list[Branch]] = defaultdict(list)
    current: Changes | None = None
    for line in _lines(text):
        section, words = line.section, line.words
        if section[0] not in ("SCENARIOS", "INDEP", "BLOCKS") or section[1:2] not in (
            [],
            ["DISCRETE"],
        ):
            raise line.fault(f"only discrete distributions are read, and not {' '.join(section)!r}")
        if section[0] == "INDEP":
            changes = core.changes(line, most=1)
            parts[next(iter(changes))].append(Branch("", line.value(-1), changes))
        elif section[0] == "SCENARIOS" and words[0].upper() == "SC":
            probability = line.value(3)
            current = _inherited(line, parts["scenarios"])
            parts["scenarios"].append(Branch(words[1], probability, current))
        elif section[0] == "BLOCKS" and words[0].upper() == "BL":
            probability, earlier = line.value(3), parts["block", words[1]]
            current = dict(earlier[0].changes) if earlier else {}
            earlier.append(Branch("", probability, current))
        elif current is None:
            raise line.fault("an entry comes before any SC or BL line")
        else:
            current.update(core.changes(line))
    if not parts:
        raise InputError("it has no scenarios")
    limits.within(math.prod(map(len, parts.values())), limits.SCENARIOS, "scenarios")
    combined = enumerate(itertools.product(*parts.values()), 1)
    return [
        Branch(
            (len(branches) == 1 and branches[0].name) or str(number),
            math.prod(branch.probability for branch in branches),
            {entry: value for branch in branches for entry, value in branch.changes.items()},
        )
        for number, branches in combined
    ]


def _inherited(line: Line, earlier: list[Branch]) -> Changes:
    """Return the changes with which a scenario starts: those of the one that it branches from."""
    name, parent = line.words[1:3]
    by_name = {branch.name: branch.changes for branch in earlier}
    if name in by_name:
        raise line.fault(f"two scenarios are named {name!r}")
    if parent.upper() != "ROOT" and parent not in by_name:
        raise line.fault(f"no scenario {parent!r} comes before this one")
    return dict(by_name.get(parent, {}))


def mean_changes(branches: list[Branch], probabilities: list[float], core: Core) -> Changes:
    """Return the expected value of each entry that some scenario changes."""
    means = {}
    for entry in dict.fromkeys(entry for branch in branches for entry in branch.changes):
        usual = core.value(entry)
        values = [branch.changes.get(entry, usual) for branch in branches]
        means[entry] = values[0] if len(set(values)) == 1 else float(np.dot(probabilities, values))
    return means
