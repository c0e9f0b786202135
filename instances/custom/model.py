"""The `custom` problem: a user's own model, with its data.

`Fields` declares the keys of an instance. `build` turns them into a `Custom`, which is what the
solvers and the checker receive.
"""

import pickle
import random
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import pyomo.environ as pyo
from pydantic import BeforeValidator, ConfigDict, PlainValidator
from pyomo.common.gc_manager import PauseGC
from pyomo.common.log import LoggingIntercept
from pyomo.network import Arc

from wasteopt.core.algebra.program import Program
from wasteopt.core.errors import InputError, listing, reject, unknown, warn
from wasteopt.core.problem import InstanceFields, Objective
from wasteopt.core.schema import Id, OneOrMore, Schema, validate
from wasteopt.instances.custom.binding import ModelData, NameClashError, read_data
from wasteopt.instances.custom.digest import digest_of
from wasteopt.instances.custom.names import BLOCKS, objectives_of
from wasteopt.instances.custom.outputs import outputs_of
from wasteopt.instances.custom.sources import (
    MATRIX_OBJECTIVE,
    FileSource,
    LiveSource,
    MatrixSource,
    Source,
)
from wasteopt.instances.custom.statement import Statement, statement_of
from wasteopt.instances.files.code import read_code
from wasteopt.instances.stochastic.fields import Uncertain

Kind = Literal["auto", "binary", "integer", "assignment", "permutation"]
NO_OBJECTIVE = "feasibility"
ACTIVE = "active"
DETECT = "detect"
"""As a `genome`, asks for the detected one, unless the model has a variable of this name."""
YIELDING_KEYS = {"outputs": "chooses no outputs", "uncertain": "gives no scenarios"}
"""The keys that give way to a parameter of the same name, and what is then lost."""
NOT_REPRODUCIBLE = (
    "the model differs each time it is built; seed its draws, and leave its files alone"
)


def _genome_as_mapping(genome: Any) -> Any:
    """Expand the short forms of `genome`, a name or a list of names, to `{name: "auto"}`."""
    if isinstance(genome, str | list):
        names = [genome] if isinstance(genome, str) else genome
        return {str(name): "auto" for name in names}
    return genome


def _any_value(written_as: Any) -> PlainValidator:
    """Return a validator that accepts any value, but has the type `written_as` in the JSON schema.

    A file can give only that type, whereas a caller in Python may pass objects such as a model.
    """
    return PlainValidator(lambda value: value, json_schema_input_type=written_as)


class Fields(InstanceFields):
    """The keys of a `custom` instance. Any other key sets a parameter of the model."""

    model_config = ConfigDict(extra="allow")

    model: Annotated[Any, _any_value(str)]
    """`file.py` or `file.py:name`: an abstract or concrete model, or a function giving one. Or an
    `.mps`, `.lp` or SMPS `.cor` file. From Python, the model or the function itself."""
    data: Annotated[Any, _any_value(str | dict[str, Any] | None)] = None
    """A Pyomo `.dat` file (`file.dat:name` adds a namespace), a YAML or JSON file, or values."""
    genome: Annotated[dict[str, Kind] | None, BeforeValidator(_genome_as_mapping)] = None
    """Variables by name, each `binary`, `integer`, `assignment` or `permutation`; or a list of
    names; or `detect`. By default the GAs use the structure that they detect, unless you give an
    operator of your own, which gets all the integer variables."""
    objectives: Annotated[list[Id] | None, OneOrMore] = None
    """The objectives to use, by name. By default all of them, deactivated or not; `active` leaves
    out the deactivated. That is the default in a sensitivity analysis."""
    outputs: Annotated[Any, _any_value(str | list[str] | None)] = None
    """What to report besides the scalar expressions, by name: indexed expressions, objectives,
    variables, or constraints for their slack. `*` matches anything."""
    uncertain: Annotated[Any, _any_value(Uncertain | None)] = None
    """Makes it a two-stage stochastic programme: `first_stage`, `scenarios` and `risk`."""


class _Outputs(Schema):
    """The key `outputs`, once it is known not to be a parameter of the model."""

    outputs: Annotated[list[Id] | None, OneOrMore] = None


@dataclass(frozen=True, eq=False)
class Custom:
    """The data of a `custom` instance: the model's source, its genome and its objectives.

    `digest` is a hash of the built model. It identifies the model in the key of a stored run,
    whatever the source. A variant that `with_settings` makes has none until it is `built`.
    `_stated` caches the model's `Statement`, and is not pickled.
    """

    source: Source = field(compare=False)
    genome: dict[str, Kind] | None
    objectives: tuple[Objective, ...]
    digest: str
    detects_genome: bool = False
    """Whether the user's operators and toolbox work on the detected genome too."""
    outputs: tuple[str, ...] = field(default=(), compare=False)
    """The names under the key `outputs`. What they stand for is part of `digest`."""
    _stated: list[Statement] = field(default_factory=list, compare=False, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_stated": []}

    def __deepcopy__(self, memo: Any) -> "Custom":
        return self  # `instantiate` gives a new model each time, so this can be shared

    def instantiate(self) -> Any:
        """Return a new concrete model, with the chosen objectives active."""
        model = _expanded(self.source.build())
        _activate(model, [objective.name for objective in self.objectives])
        return model

    def statement(self) -> Statement:
        """Return the model's `Statement`, which the solvers and the checker share.

        Each process builds it once. Raises `InputError` if that build does not match `digest`.
        """
        if not self._stated:
            statement = _read(self.source, [objective.name for objective in self.objectives])[0]
            statement = _with_outputs(statement, self.outputs)
            if self.digest and digest_of(statement) != self.digest:
                raise InputError(NOT_REPRODUCIBLE)
            self._stated.append(statement)
        return self._stated[0]

    @property
    def variable_source(self) -> FileSource | LiveSource:
        """The source, which must be one that can be built with other data."""
        if not isinstance(self.source, FileSource | LiveSource):
            raise InputError("a matrix file has no parameters to vary")
        return self.source

    def with_settings(self, settings: dict[str, Any]) -> "Custom":
        """Return a variant whose model has these overrides. It is not built until it is needed."""
        source = self.variable_source
        source_of_variant = source.with_data(replace(source.data, settings=settings))
        return replace(self, source=source_of_variant, digest="", _stated=[])

    def built(self) -> "Custom":
        """Build a variant's model, and return the variant with its digest."""
        return replace(self, digest=digest_of(self.statement()))


def build(fields: Fields, folder: Path) -> Custom:
    """Build the model, choose its objectives, and refuse whatever in it is not understood."""
    given = read_data(fields.data, fields.model_extra or {}, folder)
    reserved = fields.model_fields_set & YIELDING_KEYS.keys()
    while True:
        outputs = fields.outputs if "outputs" in reserved else None
        try:
            return _build(fields, replace(given, reserved=tuple(sorted(reserved))), outputs, folder)
        except NameClashError as clash:
            key = clash.args[0].rpartition(": ")[2]  # the file's name may stand before it
            warn(f"`{key}` sets the model's own parameter of that name, so it {YIELDING_KEYS[key]}")
            given = replace(given, settings=given.settings | {key: getattr(fields, key)})
            reserved.remove(key)


def _build(fields: Fields, given: ModelData, wanted: Any, folder: Path) -> Custom:
    """Build the model with the `given` data. `wanted` names the outputs, as the user wrote them."""
    with PauseGC():  # a model is millions of objects, and no garbage
        source, random_state = _source(fields, given, folder), _random_state()
        spared = wanted if isinstance(wanted, list | tuple) else [wanted]
        statement, objectives = _read(source, fields.objectives, spared)
    outputs = tuple(validate(_Outputs, {"outputs": wanted}).outputs or ())
    statement = _with_outputs(statement, outputs)
    detects = fields.genome == {DETECT: "auto"} and not columns_named(statement, DETECT)
    genome = None if detects else fields.genome
    data = Custom(source, genome, objectives, digest_of(statement), detects, outputs)
    if _random_state() != random_state:  # it drew random numbers: check that a rebuild matches
        data.statement()
    reject(
        f"genome: {unknown('variable', name, variable_names(statement))}"
        for name in genome or ()
        if not columns_named(statement, name)
    )
    return replace(data, _stated=[statement])


def columns_named(statement: Statement, name: str) -> dict[str, dict[Any, int]]:
    """Return `{variable name: {index: column}}` for the variables that match `name`.

    `*` is a wildcard, so `gen[*].on` matches the variable `on` in each member of the block `gen`.
    """
    pattern, found = re.compile(re.escape(name).replace(r"\*", ".*")), dict[str, dict[Any, int]]()
    for column, family in enumerate(variable_names(statement)):
        if pattern.fullmatch(family):
            index = statement.variables[column].index() if statement.variables else None
            found.setdefault(family, {})[index] = column
    return found


def variable_names(statement: Statement) -> list[str]:
    """Return the name of each column's variable, without its index."""
    components = [variable.parent_component().name for variable in statement.variables]
    return components or list(statement.program.variables)


def _random_state() -> Any:
    """Return the state of Python's and NumPy's global random generators."""
    return random.getstate(), pickle.dumps(np.random.get_state())


def _source(fields: Fields, data: ModelData, folder: Path) -> Source:
    """Return the model's source: a matrix file, a Python file, or an object passed from Python."""
    if isinstance(fields.model, Program):
        names = list(data.settings)
        if fields.data:
            names.append("data")
        reject(f"a matrix file has no parameters, so {name!r} cannot be set" for name in names)
        return MatrixSource(fields.model)
    if isinstance(fields.model, str | Path):
        return FileSource(read_code(str(fields.model).strip(), folder), data)
    return LiveSource.of(fields.model, data)


def _read(
    source: Source, wanted: list[str] | None, outputs: Sequence[Any] = ()
) -> tuple[Statement, tuple[Objective, ...]]:
    """Build a source's model, and return its statement and its objectives.

    `wanted` names the objectives to use. None means all of them, except any that is deactivated and
    is among the `outputs`.
    """
    if isinstance(source, MatrixSource):
        reject(
            unknown("objective", n, [MATRIX_OBJECTIVE])
            for n in wanted or ()
            if n not in (MATRIX_OBJECTIVE, ACTIVE)
        )
        return Statement(source.program), (
            Objective(MATRIX_OBJECTIVE, bool(source.program.signs[0] < 0)),
        )
    model = _expanded(source.model if isinstance(source, LiveSource) else source.build())
    stated = objectives_of(model)
    used = {name: each for name, each in stated.items() if each.active or name not in outputs}
    active = _activate(model, _chosen(stated if wanted or not used else used, wanted))
    objectives = tuple(
        Objective(objective.name, objective.sense == pyo.maximize) for objective in active
    )
    try:
        with LoggingIntercept():
            return statement_of(model, active), objectives
    except TypeError as error:
        raise InputError(f"the model uses a parameter that is not a number ({error})") from error


def _with_outputs(statement: Statement, wanted: tuple[str, ...]) -> Statement:
    return replace(statement, outputs=outputs_of(statement.model, statement.program, wanted))


def _expanded(model: Any) -> Any:
    """Replace the model's arcs and connectors in place by the constraints that they stand for."""
    for kind, name in ((Arc, "network.expand_arcs"), (pyo.Connector, "core.expand_connectors")):
        if any(True for _ in model.component_objects(kind, active=True, descend_into=BLOCKS)):
            try:
                with LoggingIntercept():
                    pyo.TransformationFactory(name).apply_to(model)
            except (ValueError, RuntimeError) as error:
                raise InputError(f"its arcs cannot be expanded: {error}") from None
    return model


def _chosen(objectives: dict[str, Any], wanted: list[str] | None) -> list[str]:
    """Return the names of the objectives to use. An indexed objective gives all its members."""
    if not objectives and wanted in (None, [NO_OBJECTIVE]):
        if wanted is None:
            warn("the model has no objective, so any solution that fits it is optimal")
        return [NO_OBJECTIVE]
    if wanted == [ACTIVE] and ACTIVE not in objectives:
        wanted = [name for name, objective in objectives.items() if objective.active] or None
        return _chosen(objectives, wanted)
    chosen = []
    for name in wanted or objectives:
        chosen += [member for member in objectives if member.startswith(f"{name}[")] or [name]
    reject(unknown("objective", name, objectives) for name in chosen if name not in objectives)
    active = [name for name in chosen if objectives[name].active]
    if not wanted and 0 < len(active) < len(chosen):
        deactivated = listing(name for name in chosen if name not in active)
        warn(
            f"the deactivated objective {deactivated} is used too, so the answer is a front; "
            f"for the active alone, set `objectives` to {listing(active)}"
        )
    return list(dict.fromkeys(chosen))


def _activate(model: Any, names: list[str]) -> list[Any]:
    """Activate only the named objectives, and return them. A model with none gets a constant."""
    if not objectives_of(model):
        model.add_component(NO_OBJECTIVE, pyo.Objective(expr=0))
    objectives = objectives_of(model)
    for objective in objectives.values():
        objective.deactivate()
    for name in names:
        objectives[name].activate()
    return [objectives[name] for name in names]
