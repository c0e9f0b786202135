"""The first stage of a user's model, and that of a built-in problem."""

from dataclasses import dataclass, field, replace
from typing import Any

from wasteopt.core.errors import reject, unknown
from wasteopt.core.problem import Solution
from wasteopt.core.schema import validate
from wasteopt.core.verdict import Checker, Verdict
from wasteopt.instances.custom import checks
from wasteopt.instances.custom.model import Custom, columns_named, variable_names


@dataclass(frozen=True)
class ModelStages:
    """The stages of a user's model. `first` names each variable of the first, with its index."""

    first: tuple[str, ...]

    @classmethod
    def named(cls, data: Custom, names: list[str]) -> "ModelStages":
        """Return the stages, given whole variables, patterns with `*`, or single members."""
        statement = data.statement()
        members = list(statement.program.variables)
        chosen = {name: {name} & set(members) for name in names}
        for name in names:
            found = columns_named(statement, name).values()
            chosen[name] |= {members[column] for columns in found for column in columns.values()}
        reject(
            f"first_stage: {unknown('variable', name, variable_names(statement))}"
            for name in names
            if not chosen[name]
        )
        first = set().union(*chosen.values())
        return cls(tuple(member for member in members if member in first))

    def split(self, solution: Solution) -> tuple[Solution, Solution]:
        values, first = solution["variables"], set(self.first)
        early = {name: value for name, value in values.items() if name in first}
        late = {name: value for name, value in values.items() if name not in first}
        return {"variables": early}, {"variables": late}

    def check(self, data: Custom, first_stage: Solution, recourse: Solution) -> Verdict:
        early = validate(checks.Values, first_stage, "solution").variables
        late, first = validate(checks.Values, recourse, "its recourse").variables, set(self.first)
        misplaced = [f"{name} is not in the first stage" for name in early if name not in first]
        misplaced += [
            f"{name} is in the first stage, not the recourse" for name in late if name in first
        ]
        verdict = checks.check(data, {"variables": late | early})
        return replace(verdict, violations=misplaced + verdict.violations)


@dataclass(frozen=True)
class KeyedStages:
    """The stages of a built-in problem, where some keys of a solution make the first."""

    first: tuple[str, ...]
    checker: Checker = field(compare=False)

    def split(self, solution: Solution) -> tuple[Solution, Solution]:
        early = {key: value for key, value in solution.items() if key in self.first}
        return early, {key: value for key, value in solution.items() if key not in self.first}

    def check(self, data: Any, first_stage: Solution, recourse: Solution) -> Verdict:
        return self.checker(data, self.split(recourse)[1] | self.split(first_stage)[0])
