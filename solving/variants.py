"""Variants of a loaded instance, in which some parameters have other values.

A parameter is a key of a built-in problem, a column of one of its tables, or a parameter of a
user's model. Sensitivity designs and break-even searches are made of such variants.
"""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from wasteopt.core.errors import InputError, InputWarning
from wasteopt.core.nested import is_number, mapped
from wasteopt.core.problem import Instance, kind_of
from wasteopt.instances.files.tables import ChangedTable, ColumnChange, TableFile
from wasteopt.solving.catalogue import PROBLEMS
from wasteopt.solving.loading import Origin, overridden


@dataclass(frozen=True)
class Parameter:
    """One parameter of an instance, with its value in the base case."""

    name: str
    base: Any
    """A number, a collection of numbers, another value, or None if it has no known value."""
    is_whole: bool = False
    is_column: bool = False

    @classmethod
    def of(cls, instance: Instance, name: str) -> "Parameter":
        """Look a parameter up. A name that is unknown is refused only when a variant is built."""
        if _is_the_models(instance, name):
            from wasteopt.instances.custom.parameters import present_value

            return cls(name, *present_value(getattr(instance.data, "base", instance.data), name))
        fields = _origin(instance).fields()
        head, _, column = name.partition(".")
        owner: Any = None
        value: Any = fields
        for key in name.split("."):
            owner = value
            value = value.get(key) if isinstance(value, Mapping) else getattr(value, key, None)
        declared = type(fields).model_fields.get(head)
        is_table = instance.problem != "custom" and getattr(declared, "annotation", None) is Any
        if is_table and column and column.partition(".")[0] not in TableFile.model_fields:
            return cls(name, None, is_column=True)
        return cls(name, value, is_whole=_takes_whole_numbers(owner, key))

    @property
    def is_collection(self) -> bool:
        """Whether it holds many numbers, as an indexed parameter or a column does."""
        return (
            self.is_column
            or isinstance(self.base, Mapping | list | tuple)
            or (getattr(self.base, "ndim", 0) > 0)
        )

    def scaled(self, factor: float) -> Any:
        """Return the override that multiplies each of its numbers by a factor."""
        if self.is_column:
            return ColumnChange(factor=factor)
        return mapped(self.base, lambda entry: self._rounded(entry * factor))

    def set_to(self, value: Any) -> Any:
        """Return the override that gives it a value. One number goes to each entry of many."""
        if not (is_number(value) and self.is_collection):
            return value
        return ColumnChange(value=value) if self.is_column else mapped(self.base, lambda _: value)

    def _rounded(self, value: float) -> float:
        return round(value) if self.is_whole else value


def for_analysis(
    source: Any, overrides: Mapping[str, Any] = {}, format: str | None = None, folder: Path = Path()
) -> Instance:
    """Load a base case. Unless `objectives` is given, a model's deactivated ones are left out."""
    if not isinstance(source, Instance):
        origin = Origin(source, {}, format, folder)
    elif overrides or (source.problem == "custom" and len(source.data.objectives) > 1):
        origin = _origin(source)
    else:
        return source
    origin = origin.with_overrides(overrides)
    fields = origin.fields()
    if fields.problem == "custom" and "objectives" not in fields.model_fields_set:
        origin = origin.with_overrides({"objectives": "active"})
    return origin.load()


def varied(instance: Instance, overrides: Mapping[str, Any], at_once: bool = True) -> Instance:
    """Return the instance with these overrides, which are as `load` and `Parameter` give them.

    Unless it is wanted `at_once`, a user's model is not built here but by the process that solves
    it, and so has no digest.
    """
    if all(_is_the_models(instance, name) for name in overrides) and kind_of(instance) == "custom":
        settings = instance.data.variable_source.data.settings
        for name, value in overrides.items():
            settings = overridden(settings, name, value)
        data = instance.data.with_settings(settings)
        return replace(instance, data=data.built() if at_once else data, origin=None)
    origin, plain = _origin(instance), dict[str, Any]()
    for name, value in overrides.items():
        if isinstance(value, ColumnChange):
            key, _, column = name.partition(".")
            table = plain.get(key) or ChangedTable(getattr(origin.fields(), key), {})
            plain[key] = ChangedTable(table.source, {**table.changes, column: value})
        else:
            plain[name] = value
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # the base case gave them
        return origin.with_overrides(plain).load()


def _is_the_models(instance: Instance, name: str) -> bool:
    """Say whether a name is that of a parameter of a user's model, and not an instance's key."""
    keys = PROBLEMS[instance.problem].reader().Fields.model_fields.keys() - {"outputs"}
    return instance.problem == "custom" and name.partition(".")[0] not in keys


def _takes_whole_numbers(fields: Any, key: str) -> bool:
    """Say whether a key of a schema is a count, which validation does not turn into a float."""
    declared = getattr(type(fields), "model_fields", {}).get(key)
    try:
        return (
            declared is not None
            and type(TypeAdapter(declared.annotation).validate_python(1)) is int
        )
    except ValidationError:
        return False


def _origin(instance: Instance) -> Origin:
    if not isinstance(instance.origin, Origin):
        raise InputError(f"{instance.name} is a copy, so cannot be varied; give its source")
    return instance.origin
