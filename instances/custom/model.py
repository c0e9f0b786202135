"""A user's own Pyomo model, with its data."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Literal

import pyomo.environ as pyo
from pydantic import BeforeValidator, ConfigDict
from pyomo.common.log import LoggingIntercept
from pyomo.core.base.constraint import ConstraintData

from wasteopt.instances.custom.binding import ModelData
from wasteopt.instances.errors import InputError, listing, reject, unknown
from wasteopt.instances.files.code import Code, read_code
from wasteopt.instances.files.schema import Id, OneOrMore
from wasteopt.instances.files.text import read_text
from wasteopt.instances.files.yamlfile import WithOptions, read_mapping
from wasteopt.instances.problem import Goal, InstanceFields, fingerprint

Kind = Literal["auto", "binary", "integer", "assignment", "permutation"]


def _kinds(genome: Any) -> Any:
    if isinstance(genome, str | list):
        names = [genome] if isinstance(genome, str) else genome
        return {str(name): "auto" for name in names}
    return genome


def _without_options(data: Any) -> Any:
    if isinstance(data, WithOptions):
        names = [name for name in data if name != "file"]
        raise ValueError(f"is a file, so cannot take {listing(names)}; set that without `data.`")
    return data


class Fields(InstanceFields):
    model_config = ConfigDict(extra="allow")  # any other key sets a parameter of the model

    model: Id
    """`file.py` or `file.py:name`: an abstract or concrete model, or a function giving one."""
    data: Annotated[str | dict[str, Any] | None, BeforeValidator(_without_options)] = None
    """A Pyomo `.dat` file, a YAML or JSON file, or the values themselves."""
    genome: Annotated[dict[str, Kind] | None, BeforeValidator(_kinds)] = None
    """Variables by name, each `binary`, `integer`, `assignment` or `permutation`; or a list of
    names. By default, all integer variables."""
    objectives: Annotated[list[Id] | None, OneOrMore] = None
    """The objectives to use, by name. By default all of them, deactivated or not."""


@dataclass(frozen=True, eq=False)
class Custom:
    """The model as text, so that it travels to workers. `digest` covers whatever else it reads."""

    code: Code
    data: ModelData
    genome: dict[str, Kind] | None
    goals: tuple[Goal, ...] = ()
    digest: str = ""
    _built: list[Any] = field(default_factory=list, compare=False, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_built": []}

    def instantiate(self) -> Any:
        """A new concrete model, with the chosen objectives active."""
        with self.code.blamed(), self.code.importing(), LoggingIntercept(), _empty_sums_allowed():
            model = self.data.bind(self._find(self.code.run()))
        if self.goals:
            for objective in objectives_of(model).values():
                objective.deactivate()
            for goal in self.goals:
                objectives_of(model)[goal.name].activate()
        return model

    def original(self) -> Any:
        """A model that no solver has touched, for the checker."""
        if not self._built:
            self._built.append(self.instantiate())
        return self._built[0]

    def _find(self, names: dict[str, Any]) -> Any:
        if self.code.member:
            return self.code.pick(names)
        models = {id(v): name for name, v in names.items() if isinstance(v, pyo.Model)}
        usual: list[str] = [
            n for n in ("model", "create_model", "build_model", "build") if n in names
        ]
        functions = [
            name
            for name, value in names.items()
            if callable(value) and getattr(value, "__module__", "") == names["__name__"]
        ]
        found = usual[:1] or list(models.values()) or functions
        if len(found) != 1:
            among = f" among {listing(found)}" if found else ""
            raise InputError(f"cannot tell the model{among}; name it as {self.code.name}:NAME")
        return names[found[0]]


@contextlib.contextmanager
def _empty_sums_allowed() -> Iterator[None]:
    """A sum over an empty set makes a constraint plain True or False, which Pyomo would refuse."""
    strict = ConstraintData.set_value

    def lenient(row: Any, relation: Any) -> None:
        if isinstance(relation, bool):
            relation = pyo.Constraint.Feasible if relation else pyo.Constraint.Infeasible
        strict(row, relation)

    ConstraintData.set_value = lenient
    try:
        yield
    finally:
        ConstraintData.set_value = strict


def objectives_of(model: Any) -> dict[str, Any]:
    """Deactivated ones too, but none from a block that is switched off as a whole."""
    return {
        objective.name: objective
        for block in model.block_data_objects(active=True)
        for objective in block.component_data_objects(pyo.Objective, descend_into=False)
    }


def variables_named(model: Any, name: str) -> list[Any]:
    """`gen[*].on` names a variable in each of an indexed block's parts."""
    pattern = re.escape(name).replace(r"\*", ".*")
    return [v for v in model.component_objects(pyo.Var) if re.fullmatch(pattern, v.name)]


def _digest(model: Any) -> str:
    stated = (*model.component_data_objects(pyo.Constraint), *objectives_of(model).values())
    text = [str(part.expr) for part in stated]
    text += [
        f"{v.domain}{v.bounds}{v.fixed and v.value}" for v in model.component_data_objects(pyo.Var)
    ]
    text += [str(pyo.value(p, exception=False)) for p in model.component_data_objects(pyo.Param)]
    return fingerprint(text)


def build(fields: Fields, folder: Path) -> Custom:
    dat, values = None, fields.data if isinstance(fields.data, dict) else {}
    if isinstance(fields.data, str) and fields.data.lower().endswith(".dat"):
        dat = Code(read_text(folder / fields.data), "", str((folder / fields.data).absolute()))
    elif isinstance(fields.data, str):
        values = read_mapping(folder / fields.data)[0]
    code = read_code(fields.model, folder)
    draft = Custom(code, ModelData(dat, values, fields.model_extra or {}), fields.genome)
    model = draft.instantiate()
    if (digest := _digest(model)) != _digest(draft.instantiate()):
        raise InputError(f"{code.name}: the model differs each time it is built; seed its draws")
    objectives = objectives_of(model)
    chosen = fields.objectives or list(objectives)
    chosen = [o for name in chosen for o in objectives if o.startswith(f"{name}[")] or chosen
    reject(unknown("objective", name, objectives) for name in chosen if name not in objectives)
    if not 1 <= len(chosen) <= 2:
        advice = f"; choose among {listing(chosen)} with `objectives`" if chosen else ""
        raise InputError(f"the model has {len(chosen)} objectives, but needs one or two{advice}")
    variables = [variable.name for variable in model.component_objects(pyo.Var)]
    reject(
        f"genome: {unknown('variable', name, variables)}"
        for name in fields.genome or ()
        if not variables_named(model, name)
    )
    goals = tuple(Goal(name, objectives[name].sense == pyo.maximize) for name in chosen)
    return replace(draft, goals=goals, digest=digest)
