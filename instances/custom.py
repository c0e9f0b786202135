"""A user's own Pyomo model, with its data."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from inspect import signature
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, Literal

import pyomo.environ as pyo
from pydantic import BeforeValidator, ConfigDict
from pyomo.common.log import LoggingIntercept
from pyomo.core.base.constraint import ConstraintData

from wasteopt.instances.errors import InputError, listing, reject, unknown
from wasteopt.instances.files.code import Code, read_code
from wasteopt.instances.files.schema import Id, OneOrMore
from wasteopt.instances.files.text import read_text
from wasteopt.instances.files.yamlfile import read_mapping, scalar
from wasteopt.instances.problem import Goal, InstanceFields, fingerprint

Kind = Literal["auto", "binary", "integer", "assignment", "permutation"]


def _kinds(genome: Any) -> Any:
    if isinstance(genome, str | list):
        names = [genome] if isinstance(genome, str) else genome
        return {str(name): "auto" for name in names}
    return genome


class Fields(InstanceFields):
    model_config = ConfigDict(extra="allow")  # any other key sets a parameter of the model

    model: Id
    """`file.py` or `file.py:name`: an abstract or concrete model, or a function giving one."""
    data: str | dict[str, Any] | None = None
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
    dat: str
    values: dict[str, Any]
    settings: dict[str, Any]
    genome: dict[str, Kind] | None
    goals: tuple[Goal, ...] = ()
    digest: str = ""
    _built: list[Any] = field(default_factory=list, compare=False, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_built": []}

    def instantiate(self) -> Any:
        """A new concrete model, with the chosen objectives active."""
        with self.code.blamed(), LoggingIntercept(), _empty_sums_allowed():
            model = self._concrete(self._find(self.code.run()))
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

    def _concrete(self, model: Any) -> Any:
        values, settings = dict(self.values), dict(self.settings)
        if not isinstance(model, pyo.Model) and callable(model):
            accepted = signature(model).parameters
            arguments = {
                k: given.pop(k) for given in (values, settings) for k in accepted if k in given
            }
            if "data" in accepted and "data" not in arguments:
                arguments["data"] = values | {k: settings.pop(k) for k in values if k in settings}
                values = {}
            model = model(**arguments)
        if not isinstance(model, pyo.Model):
            raise InputError(f"expected a Pyomo model, found {type(model).__name__}")
        settable = [c.name for c in model.component_objects((pyo.Param, pyo.Set))]
        given = values | settings
        reject(unknown("key or parameter", key, settable) for key in given if key not in settable)
        if not model.is_constructed():
            return self._construct(model, values, settings)
        if self.dat:
            raise InputError("a .dat file needs an AbstractModel, but this model is concrete")
        for name, value in given.items():
            if not getattr(model.component(name), "mutable", False):
                raise InputError(
                    f"{name} is fixed once a concrete model is built; use mutable=True"
                )
            for index, entry in _indexed(value).items():
                model.component(name)[index] = entry
        return model

    def _construct(self, model: Any, values: dict[str, Any], settings: dict[str, Any]) -> Any:
        portal = pyo.DataPortal(model=model)
        if self.dat:
            with TemporaryDirectory() as folder, contextlib.chdir(self.code.folder):
                path = Path(folder) / "data.dat"
                path.write_text(self.dat, encoding="utf-8")
                portal.load(filename=str(path))
        data = dict(portal.data() or {}) if self.dat else {}
        for name, value in (*values.items(), *settings.items()):
            is_set = model.component(name).ctype is pyo.Set
            data[name] = data.get(name, {}) | _indexed(value, is_set)
        return model.create_instance({None: data})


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


def _indexed(value: Any, is_set: bool = False, index: tuple[Any, ...] = ()) -> dict[Any, Any]:
    """Pyomo's form of a value: nested mappings and lists become indices, lists counting from 1."""
    if isinstance(value, list) and not is_set:
        value = dict(enumerate(value, 1))
    if not isinstance(value, dict):
        if is_set and isinstance(value, list):
            value = [tuple(item) if isinstance(item, list) else item for item in value]
        key = index[0] if len(index) == 1 else index or None
        return {key: float(value) if isinstance(value, float) else value}
    entries: dict[Any, Any] = {}
    for key, inner in value.items():
        words = key.strip("()[]").split(",") if isinstance(key, str) else key
        parts = words if isinstance(words, list | tuple) else [words]
        parts = [scalar(part.strip()) if isinstance(part, str) else part for part in parts]
        entries |= _indexed(inner, is_set, (*index, *parts))
    return entries


def objectives_of(model: Any) -> dict[str, Any]:
    return {o.name: o for o in model.component_data_objects(pyo.Objective, active=None)}


def build(fields: Fields, folder: Path) -> Custom:
    dat, values = "", fields.data if isinstance(fields.data, dict) else {}
    if isinstance(fields.data, str) and fields.data.lower().endswith(".dat"):
        dat = read_text(folder / fields.data)
    elif isinstance(fields.data, str):
        values = read_mapping(folder / fields.data)[0]
    parts = read_code(fields.model, folder), dat, values, fields.model_extra or {}, fields.genome
    model = Custom(*parts).instantiate()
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
        if name not in variables
    )
    goals = tuple(Goal(name, objectives[name].sense == pyo.maximize) for name in chosen)
    stated = model.component_data_objects((pyo.Constraint, pyo.Objective))
    text = [str(part.expr) for part in stated] + [str(objectives[name].expr) for name in chosen]
    text += [
        f"{v.domain}{v.bounds}{v.fixed and v.value}" for v in model.component_data_objects(pyo.Var)
    ]
    text += [str(pyo.value(p, exception=False)) for p in model.component_data_objects(pyo.Param)]
    return Custom(*parts, goals, fingerprint(text))
