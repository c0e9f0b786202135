"""A form for each scenario of a two-stage programme, and the first stage that they share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_array

from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.errors import reject
from wasteopt.core.problem import Solution
from wasteopt.core.schema import validate
from wasteopt.exact.custom.reformulation import Reformulation
from wasteopt.exact.facility import location
from wasteopt.exact.forms.compiler import compile_model
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.instances.custom.model import Custom
from wasteopt.instances.facility.checks import FacilityPlan
from wasteopt.instances.facility.location import Facility, obstacle
from wasteopt.instances.stochastic.risk import Risk
from wasteopt.instances.stochastic.stages import ModelStages
from wasteopt.instances.stochastic.two_stage import Scenario, Stages, TwoStage
from wasteopt.models.facility import location as facility
from wasteopt.models.formulation import Formulation, by_variable, in_order
from wasteopt.models.network import formulation as network

TIGHT_LINKS = 5
"""In each scenario of `facility`, so many of a source's cheapest links are tied to their sites."""


@dataclass(frozen=True, eq=False)
class ScenarioForm:
    """One scenario's deterministic model, with both of its stages."""

    name: str
    form: LinearForm
    first: Ints
    """The columns of the first stage, in the order that all scenarios share."""
    decode: Callable[[Floats], Solution]
    caveat: str = ""
    """Why the form may lack some solutions of the model, if it may."""

    @cached_property
    def is_second(self) -> Flags:
        """For each column, whether it belongs to the recourse."""
        return ~np.isin(np.arange(len(self.form.lower)), self.first)

    @cached_property
    def has_integer_recourse(self) -> bool:
        form = self.form
        return bool((form.integer & (form.lower < form.upper) & self.is_second).any())

    @cached_property
    def is_first_stage_row(self) -> Flags:
        """For each row, whether it is linear, and has some first-stage column but no other."""
        form = self.form
        found = form.by_row(np.maximum, self.is_second[form.matrix.indices], 1) == 0
        found[list(form.nonlinear_rows)] = False
        return np.asarray(found)


@dataclass(frozen=True, eq=False)
class TwoStageForms:
    """All that the solvers need of a two-stage programme."""

    scenarios: list[ScenarioForm]
    probabilities: Floats
    risk: Risk
    stages: Stages
    encode: Callable[[Solution], Floats]
    """Returns the values of the first stage's columns in a solution."""
    obstacle: str = ""
    """Why some scenario plainly has no solution, if one has none."""

    @property
    def sign(self) -> float:
        return float(self.scenarios[0].form.signs[0])

    @property
    def caveat(self) -> str:
        return next(filter(None, (scenario.caveat for scenario in self.scenarios)), "")

    @property
    def is_linear(self) -> bool:
        return not any(scenario.form.nonlinear for scenario in self.scenarios)

    @property
    def has_integer_recourse(self) -> bool:
        return any(scenario.has_integer_recourse for scenario in self.scenarios)

    @cached_property
    def first_stage(self) -> LinearForm:
        """The first stage alone, within every scenario's bounds and rows, and with no cost."""
        some, count = self.scenarios[0], len(self.risk.mixes)
        rows: dict[bytes, tuple[str, Ints, Floats, float, float, float]] = {}
        for scenario in self.scenarios:
            form, place = scenario.form, np.cumsum(~scenario.is_second) - 1
            order = np.argsort(scenario.first)
            for row in np.flatnonzero(scenario.is_first_stage_row).tolist():
                columns, factors = form.row(row)
                columns, sides = order[place[columns]], (form.row_lower[row], form.row_upper[row])
                key = columns.tobytes() + factors.tobytes() + np.array(sides).tobytes()
                rows.setdefault(
                    key, (form.row_name(row), columns, factors, *sides, form.bound_error[row])
                )
        names, columns_by_row, factors_by_row, *numbers = list(zip(*rows.values())) or [()] * 6
        entries = (
            np.concatenate([[], *factors_by_row]),
            np.concatenate([[], *columns_by_row]).astype(int),
            np.cumsum([0, *map(len, columns_by_row)]),
        )
        return LinearForm(
            variables=[some.form.column_name(column) for column in some.first.tolist()],
            lower=np.max([each.form.lower[each.first] for each in self.scenarios], axis=0),
            upper=np.min([each.form.upper[each.first] for each in self.scenarios], axis=0),
            integer=np.any([each.form.integer[each.first] for each in self.scenarios], axis=0),
            constraints=names,
            matrix=csr_array(entries, shape=(len(names), len(some.first))),
            row_lower=np.array(numbers[0], dtype=float),
            row_upper=np.array(numbers[1], dtype=float),
            bound_error=np.array(numbers[2], dtype=float),
            costs=np.zeros((count, len(some.first))),
            offsets=np.zeros(count),
            signs=np.full(count, self.sign),
        )

    def solution(self, values: Sequence[Floats]) -> Solution:
        """Return the solution in which each scenario's form has these values."""
        parts = [self.stages.split(s.decode(x)) for s, x in zip(self.scenarios, values)]
        recourses = {scenario.name: part[1] for scenario, part in zip(self.scenarios, parts)}
        return parts[0][0] | {"scenarios": recourses}


_compiled = WeakKeyDictionary[TwoStage, TwoStageForms]()


def forms_of(data: TwoStage) -> TwoStageForms:
    """Return a programme's forms. Like a user's model, they are made once, before a run's clock."""
    if data not in _compiled:
        _compiled[data] = compiled(data, data.scenarios)
    return _compiled[data]


def compiled(data: TwoStage, scenarios: Sequence[Scenario]) -> TwoStageForms:
    """Return the forms of a programme with these scenarios, which need not be its own."""
    probabilities = np.array([scenario.probability for scenario in scenarios])
    if isinstance(data.stages, ModelStages):
        forms = [_of_model(each.name, each.data, data.stages) for each in scenarios]
        encode = partial(_encode_model, data.stages)
        return TwoStageForms(forms, probabilities, data.risk, data.stages, encode)
    if isinstance(data.base, Facility):
        reasons = (obstacle(each.data) for each in scenarios)
        forms, encode = _of_facility(data.base, scenarios), partial(_encode_facility, data.base)
    else:
        reasons = (each.data.obstacle() for each in scenarios)
        forms = [_of_formulation(network, each) for each in scenarios]
        encode = partial(_encode_formulation, network, data.base, forms[0])
    faults = (f"scenario {s.name!r}: {reason}" for s, reason in zip(scenarios, reasons) if reason)
    return TwoStageForms(forms, probabilities, data.risk, data.stages, encode, next(faults, ""))


def _of_model(name: str, data: Custom, stages: ModelStages) -> ScenarioForm:
    reformulation = Reformulation.of(data)
    column_of = {variable: n for n, variable in enumerate(data.statement().program.variables)}
    first = np.array([column_of[variable] for variable in stages.first], dtype=np.int32)
    return ScenarioForm(name, reformulation.form, first, reformulation.decode, reformulation.caveat)


def _encode_model(stages: ModelStages, solution: Solution) -> Floats:
    values = solution.get("variables", solution)
    given = [values.get(name, 0) for name in stages.first]
    reject(
        f"{n} is not a number"
        for n, v in zip(stages.first, given)
        if not isinstance(v, int | float)
    )
    return np.array(given, dtype=float)


def _of_formulation(formulation: Formulation, scenario: Scenario) -> ScenarioForm:
    """Build a scenario of a problem that is only a model. Its integers are the first stage."""
    form = compile_model(formulation.build(scenario.data))

    def decode(values: Floats) -> Solution:
        return formulation.decode(scenario.data, by_variable(form.variables, values))

    return ScenarioForm(scenario.name, form, np.flatnonzero(form.integer).astype(np.int32), decode)


def _encode_formulation(
    formulation: Formulation, base: Any, scenario: ScenarioForm, solution: Solution
) -> Floats:
    variables = [scenario.form.variables[column] for column in scenario.first.tolist()]
    return in_order(variables, formulation.encode(base, solution))


def _of_facility(base: Facility, scenarios: Sequence[Scenario]) -> list[ScenarioForm]:
    """Build each scenario's model. All have the same columns, so one model decodes them all."""
    tight = facility.cheapest_links(base.collection, TIGHT_LINKS)
    model = facility.build(base, tight)
    layout = compile_model(model)
    first = np.append(layout.columns(model.open), layout.columns(model.open_plant))
    variables = list(map(str, layout.variables))
    free_plants = {
        plant for plant, cost in zip(base.plants.ids, base.plants.fixed_cost) if not cost
    }

    def decode(values: Floats) -> Solution:
        solution = location.decode(base, model, layout, values)
        is_open = free_plants.union(solution["open_plants"])
        return solution | {"open_plants": [plant for plant in base.plants.ids if plant in is_open]}

    forms = []
    for scenario in scenarios:
        form = compile_model(facility.build(scenario.data, tight))
        rows = list(map(str, form.constraints))
        form = replace(form, model=None, variables=variables, constraints=rows)
        forms.append(ScenarioForm(scenario.name, form, first, decode))
    return forms


def _encode_facility(base: Facility, solution: Solution) -> Floats:
    plan = validate(FacilityPlan, {"collection": [], **solution}, "solution")
    optional = [plant for plant, cost in zip(base.plants.ids, base.plants.fixed_cost) if cost]
    is_open = [site in plan.open for site in base.sites.ids]
    return np.array(is_open + [plant in plan.open_plants for plant in optional], dtype=float)
