"""Bind an instance's data to a user's Pyomo model, to give a concrete model.

`read_data` collects the data as a `ModelData`, whose `bind` applies it in the way that suits the
model. A function receives it as arguments, an abstract model is constructed from it, and a concrete
model has its mutable parameters set.
"""

import contextlib
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from inspect import Parameter, signature
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyomo.environ as pyo
from pyomo.dataportal import parse_datacmds

from wasteopt.core.errors import InputError, listing, reject, unknown, warn
from wasteopt.instances.files.code import Code
from wasteopt.instances.files.text import read_text
from wasteopt.instances.files.yamlfile import (
    MappingWithLines,
    Patch,
    WithOptions,
    read_mapping,
    scalar,
)

Values = dict[str, Any]


class NameClashError(InputError):
    """The model has a parameter with the name of one of the instance's own keys."""


@dataclass(frozen=True)
class ModelData:
    """The data for a user's model.

    It is either a Pyomo `.dat` file (`dat`) or a mapping by name (`values`). `settings` holds the
    instance's other keys, which override either.
    """

    dat: Code | None
    values: Values
    settings: Values
    reserved: tuple[str, ...] = ()
    """Keys that the instance takes for itself, unless the model has parameters of those names."""

    @property
    def any_given(self) -> bool:
        return bool(self.dat or self.values or self.settings)

    def arguments_of(self, model: Any) -> Values:
        """Return the value of each argument of a model function, whether given or its default."""
        if isinstance(model, pyo.Model) or not callable(model):
            return {}
        accepted = signature(model).parameters.values()
        defaults = {part.name: part.default for part in accepted if part.default is not part.empty}
        taken = _take_arguments(model, dict(self.values), dict(self.settings))
        inner = taken.get("data")
        return (inner if isinstance(inner, dict) else {}) | defaults | taken

    def bind(self, model: Any, copy: bool = False) -> Any:
        """Return the concrete model, given a function, an abstract model or a concrete one.

        1. A function is called with the values that it accepts, and returns a model.
        2. An abstract model is constructed with the values of its sets and parameters.
        3. The values that remain are assigned to mutable parameters.

        With `copy`, a concrete model is cloned first, so that the original is not changed.
        """
        values, settings = dict(self.values), dict(self.settings)
        arguments: list[str] = []
        if not isinstance(model, pyo.Model) and callable(model):
            arguments = list(signature(model).parameters)
            for key in self.reserved:
                if _accepts(model, key, values):
                    raise NameClashError(key)
            model = model(**_take_arguments(model, values, settings))
        if not isinstance(model, pyo.Model):
            raise InputError(f"expected a Pyomo model, found {type(model).__name__}")
        for key in self.reserved:
            if _is_settable(model, key):
                raise NameClashError(key)
        given = [*values.items(), *settings.items()]
        if not model.is_constructed():
            settable = _settable(model)
            initial = [(name, value) for name, value in given if name in settable]
            given = [(name, value) for name, value in given if name not in settable]
            reject(
                unknown("key or parameter", n, settable)
                for n, _ in given
                if not _is_block(model, n)
            )
            model = self._construct(model, initial)
        elif self.dat:
            raise InputError("a .dat file needs an AbstractModel, but this model is concrete")
        elif copy:
            model = model.clone()
        _assign(model, list(_with_dotted_names(model, given)), arguments)
        return model

    def _construct(self, model: Any, given: list[tuple[str, Any]]) -> Any:
        """Build an abstract model from the `.dat` file and the values given."""
        data = _read_dat(self.dat, model) if self.dat else {}
        sets = {name for name, _ in given if model.component(name).ctype is pyo.Set}
        lists = [v for name, v in given if name in sets] + list(data.values())
        members = _members(lists)
        for name, value in given:
            data[name] = data.get(name, {}) | _indexed(value, members, name in sets)
        built = model.create_instance({None: data})
        if not (self.dat or self.values):
            empty = (
                s.name for s in built.component_data_objects(pyo.Set) if not any(True for _ in s)
            )
            reject(f"the set {name} is empty, and the instance has no `data`" for name in empty)
        return built


def read_data(given: Any, settings: Values, folder: Path) -> ModelData:
    """Return the data given by an instance's `data` key, with the `settings` that override it.

    `given` is None, the name of a `.dat`, YAML or JSON file in `folder`, a mapping by name, a Pyomo
    `DataPortal`, or Pyomo's data dictionary `{None: {...}}`.
    """
    if isinstance(given, WithOptions):
        keys = listing(key for key in given if key != "file")
        raise InputError(f"cannot set data.{keys}: data is a file; set {keys} itself")
    if isinstance(given, pyo.DataPortal):
        given = given.data() or {}
    if isinstance(given, str | Path):
        if dat := re.fullmatch(r"(?is)(.*\.dat)(?::(.+))?", str(given)):
            path = (folder / dat[1]).absolute()
            return ModelData(Code(read_text(path), dat[2] or "", str(path)), {}, settings)
        given = read_mapping(folder / given)[0]
    if not isinstance(given, Mapping | None):
        raise InputError("data: expected a file's name, or a mapping of `name: value`")
    values = dict(given[None] if given and None in given else given or {})
    reject(f"data: the key {key!r} should be a name" for key in values if not isinstance(key, str))
    return ModelData(None, values, settings)


def _settable(model: Any) -> list[str]:
    """Return the names of the model's parameters and sets."""
    return [part.name for part in model.component_objects((pyo.Param, pyo.Set))]


def _is_settable(model: Any, name: str) -> bool:
    """Return whether the data can set a component of this name, or one inside it."""
    part = model.component(name)
    if _is_block(model, name) or getattr(part, "mutable", False):
        return True
    return name in _settable(model) and not model.is_constructed()


def _accepts(function: Any, name: str, values: Values) -> bool:
    """Return whether a setting of this name would reach a model function."""
    accepted = signature(function).parameters
    takes_any = any(part.kind is Parameter.VAR_KEYWORD for part in accepted.values())
    return takes_any or name in accepted or ("data" in accepted and name in values)


def _is_block(model: Any, name: str) -> bool:
    """Return whether a name, without any index, is that of a block of the model."""
    return getattr(model.component(name.split("[")[0]), "ctype", None) is pyo.Block


def _with_dotted_names(model: Any, given: Iterable[tuple[str, Any]]) -> Iterator[tuple[str, Any]]:
    """Yield the names and values, with a block's nested values under their full Pyomo names.

    The override `gen[a].cap=30` arrives as `{"gen[a]": {"cap": 30}}`, and is yielded as
    `("gen[a].cap", 30)`.
    """
    blocks = {block.name for block in model.block_data_objects()}
    for name, value in given:
        if name in blocks and isinstance(value, dict):
            yield from _with_dotted_names(model, ((f"{name}.{k}", v) for k, v in value.items()))
        else:
            yield name, value


def _assign(model: Any, given: list[tuple[str, Any]], arguments: list[str]) -> None:
    """Set mutable parameters of a model that is already built."""
    known = _settable(model)
    reject(unknown("key or parameter", n, arguments + known) for n, _ in given if n not in known)
    for name, value in given:
        if not getattr(parameter := model.find_component(name), "mutable", False):
            raise InputError(f"{name} is fixed once a concrete model is built; use mutable=True")
        for index, entry in _indexed(value, _members([list(parameter.index_set())])).items():
            parameter[index] = entry


def _take_arguments(function: Any, values: Values, settings: Values) -> Values:
    """Return the arguments for a model function, and remove them from `values` and `settings`.

    The function gets each value that it has a parameter for. If it has a parameter `data` for which
    no value is given, that gets the other values as one mapping. Otherwise `**kwargs`, if it has
    them, get all the other values and settings.
    """
    accepted, members = signature(function).parameters, _members(values.values())
    named = [
        name for name, parameter in accepted.items() if parameter.kind is not Parameter.VAR_KEYWORD
    ]

    def take(names: Iterable[str]) -> Values:
        taken = {}
        for name in names:
            default = accepted[name].default if name in accepted else None
            taken[name] = _plain(values.pop(name, default), members)
            if name in settings:
                taken[name] = _patched(name, taken[name], settings.pop(name), members)
        return taken

    arguments = take([name for name in named if name in values or name in settings])
    if "data" in named and "data" not in arguments:
        return arguments | {"data": take(list(values))}
    return arguments | take(list(values | settings) if len(named) < len(accepted) else [])


def _patched(name: str, old: Any, new: Any, members: Values) -> Any:
    """Return an argument's value after an override.

    A `Patch` changes only the entries of `old` that it names. Anything else replaces `old`.
    """
    if not isinstance(new, Patch):
        return _plain(new, members)
    keys = {str(key): key for key in old} if isinstance(old, dict) else {}
    reject(f"{name}: {unknown('key', key, keys)}" for key in new if key not in keys)
    return old | {
        keys[k]: _patched(f"{name}.{k}", old[keys[k]], v, members) for k, v in new.items()
    }


def _plain(value: Any, members: Values) -> Any:
    """Convert a value read from YAML to the plain types that a model function expects.

    The YAML reader leaves keys as text. A key that spells one of the `members` becomes that member,
    and any other is parsed as a scalar. So `1` becomes a number, unless a list holds the text "1".
    """
    if isinstance(value, MappingWithLines):
        keys = (members.get(k, scalar(k)) if isinstance(k, str) else k for k in value)
        return {k: _plain(inner, members) for k, inner in zip(keys, value.values())}
    if isinstance(value, list):
        return [_plain(item, members) for item in value]
    return float(value) if isinstance(value, float) else value


def _members(nested: Iterable[Any], in_list: bool = False) -> Values:
    """Return the items of every list in these values, at any depth, keyed by their text.

    They are the likely set members, and so give the type of an index that was read as text.
    """
    found: Values = {}
    for item in nested:
        if isinstance(item, dict):
            found |= _members(item.values())
        elif isinstance(item, list | tuple):
            found |= _members(item, True)
        elif in_list:
            found[str(item)] = item
    return found


def _indexed(
    value: Any, members: Values, is_set: bool = False, index: tuple[Any, ...] = ()
) -> dict[Any, Any]:
    """Convert a value to Pyomo's data format, `{index: entry}`, where a scalar's index is None.

    Each level of nesting adds to the index: a mapping its keys, and a list its positions from 1. A
    key such as "a, b" or "(a, b)" is split into its parts. With `is_set`, a list holds the set's
    members instead. `index` is the part of the index that the outer levels have given.
    """
    if hasattr(value, "tolist"):  # numpy or pandas
        value = value.to_dict() if hasattr(value, "to_dict") and not is_set else value.tolist()
    if isinstance(value, list) and not is_set:
        value = dict(enumerate(value, 1))
    if not isinstance(value, dict):
        if is_set and isinstance(value, list):
            value = [tuple(item) if isinstance(item, list) else item for item in value]
        key = index[0] if len(index) == 1 else index or None
        return {key: float(value) if isinstance(value, float) else value}
    entries: dict[Any, Any] = {}
    for key, inner in value.items():
        parts = key if isinstance(key, tuple) else (key,)
        if isinstance(key, str) and key not in members:
            words = map(str.strip, re.sub(r"^[(\[](.*)[)\]]$", r"\1", key).split(","))
            parts = tuple(members.get(word, scalar(word)) for word in words)
        elif isinstance(key, str):
            parts = (members[key],)
        entries |= _indexed(inner, members, is_set, (*index, *parts))
    return entries


def _read_dat(dat: Code, model: Any) -> Values:
    """Return a `.dat` file's values, updated by those of the namespaces listed in `dat.member`."""
    if lexer := getattr(parse_datacmds, "dat_lexer", None):
        lexer.lineno = 1  # or Pyomo's line numbers continue from the previous file
    portal = pyo.DataPortal(model=model)
    with TemporaryDirectory() as folder, contextlib.chdir(dat.folder), dat.blamed():
        (path := Path(folder) / "data.dat").write_text(dat.text, encoding="utf-8")
        try:
            portal.load(filename=str(path))
        except AttributeError as error:
            if error.name is None or error.obj is not model:
                raise
            raise InputError(unknown("set or parameter", error.name, _settable(model))) from None
    known = [space for space in portal.namespaces() if space is not None]
    spaces = [name.strip() for name in dat.member.split(",") if name.strip()]
    reject(f"{dat.name}: {unknown('namespace', s, known)}" for s in spaces if s not in known)
    values = dict(portal.data() or {}) if None in list(portal.namespaces()) else {}
    if known and not (spaces or values):
        raise InputError(
            f"{dat.name} has only the namespaces {listing(known)}; choose as {dat.name}:{known[0]}"
        )
    for space in spaces:
        values |= portal.data(namespace=space)
    if not values:
        warn(f"{dat.name} gives no values, so the model's sets may be empty")
    return values
