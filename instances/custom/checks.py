"""Check values against the user's original Pyomo model."""

import pyomo.environ as pyo

from wasteopt.instances.custom.model import Custom, objectives_of
from wasteopt.instances.errors import figure
from wasteopt.instances.files.schema import validate
from wasteopt.instances.problem import Solution
from wasteopt.instances.verdict import Decisions, Verdict


class Values(Decisions):
    variables: dict[str, float]


def _outside(value: float, lower: float | None, upper: float | None) -> str:
    if lower is not None and value < lower - 1e-6 - 1e-9 * abs(lower):
        return f"{figure(value)} is below {figure(lower)}"
    if upper is not None and value > upper + 1e-6 + 1e-9 * abs(upper):
        return f"{figure(value)} is above {figure(upper)}"
    return ""


def check(data: Custom, solution: Solution) -> Verdict:
    values = validate(Values, solution, "solution").variables
    model = data.original()
    variables = {variable.name: variable for variable in model.component_data_objects(pyo.Var)}
    violations = [f"{name} is not in the model" for name in values if name not in variables]
    for name, variable in variables.items():
        value = values.get(name, 0.0)
        if variable.fixed:
            fault = _outside(values.get(name, variable.value), variable.value, variable.value)
        else:
            variable.set_value(value, skip_validation=True)
            fault = _outside(value, *variable.bounds)
            if variable.is_integer() and abs(value - round(value)) > 1e-9:
                fault = f"{figure(value)} is not a whole number"
        if fault:
            violations.append(f"variable {name}: {fault}")
    for row in model.component_data_objects(pyo.Constraint, active=True):
        if fault := _outside(pyo.value(row.body), row.lb, row.ub):
            violations.append(f"constraint {row.name}: its body {fault}")
    objectives = objectives_of(model)
    return Verdict(violations, tuple(pyo.value(objectives[goal.name]) for goal in data.goals))
