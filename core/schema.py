"""Validate keys and values against a schema, turning what is wrong into input errors."""

import ast
import inspect
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from textwrap import dedent
from typing import Annotated, Any, ClassVar, TypeVar, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from wasteopt.core.errors import InputError, unknown
from wasteopt.core.ids import as_id
from wasteopt.core.limits import THREADS


def _id(value: Any) -> str:
    if not (text := as_id(value)):
        raise ValueError("is empty")
    return text


def _not_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) or value is None else [value]


Id = Annotated[str, BeforeValidator(_id)]
Amount = Annotated[float, Field(ge=0, lt=1e15), BeforeValidator(_not_flag)]
Positive = Annotated[float, Field(gt=0, lt=1e15), BeforeValidator(_not_flag)]
Rate = Annotated[float, Field(ge=0, le=1), BeforeValidator(_not_flag)]
Count = Annotated[int, Field(ge=1, lt=10**12), BeforeValidator(_not_flag)]
Whole = Annotated[int, Field(ge=0, lt=10**12), BeforeValidator(_not_flag)]
OneOrMore = BeforeValidator(_as_list)
Names = Annotated[list[str], OneOrMore]
Seed = Annotated[int, Field(ge=0, lt=2**63)]
Threads = Annotated[int, Field(ge=1, le=THREADS), BeforeValidator(_not_flag)]


def or_name_of(key: str, schema: Any = str) -> BeforeValidator:
    """Lets a bare name stand for `{key: name}`."""
    return BeforeValidator(
        lambda v: v if isinstance(v, dict | BaseModel) else {key: v}, json_schema_input_type=schema
    )


def _takes_none(annotation: Any) -> bool:
    return annotation is Any or type(None) in get_args(annotation)


class Schema(BaseModel):
    """Frozen, and refuses unknown keys. Each field is described by the docstring below it."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    OVERRIDABLE_DEFAULTS: ClassVar[frozenset[str]] = frozenset()
    """The keys whose default a solver may replace, and so must tell from a given value."""

    @model_validator(mode="before")
    @classmethod
    def _without_empty_keys(cls, content: Any) -> Any:
        """An optional key that is left empty takes its default, unless `null` is a value of it."""
        if not isinstance(content, dict) or all(value is not None for value in content.values()):
            return content
        defaulted = {
            field.alias or key
            for key, field in cls.model_fields.items()
            if not field.is_required() and not _takes_none(field.annotation)
        }
        return {k: v for k, v in content.items() if v is not None or k not in defaulted}

    def ignored(self) -> list[str]:
        """Return a warning for each setting that is given here but can have no effect."""
        return []

    @classmethod
    def descriptions(cls) -> dict[str, str]:
        """By key. Read on request: pydantic would parse every schema's source at each start."""
        found = {}
        for schema_class in reversed(cls.__mro__[: cls.__mro__.index(Schema)]):
            (definition,) = ast.parse(dedent(inspect.getsource(schema_class))).body
            for field, below in pairwise(ast.iter_child_nodes(definition)):
                match field, below:
                    case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found[name] = " ".join(text.split())
        return {field.alias or key: found.get(key, "") for key, field in cls.model_fields.items()}

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> Any:
        schema = handler(core)
        properties = handler.resolve_ref_schema(schema).get("properties", {})
        for key, text in cls.descriptions().items():
            if text and key in properties:
                properties[key]["description"] = text
        return schema


S = TypeVar("S", bound=BaseModel)


def validate(
    schema: type[S], content: Any, place: str = "", noun: str = "key", folder: Path | None = None
) -> S:
    """The content as this schema. Each fault is named by its line and its path of keys.

    `folder` is where validators look for the files that the content names.
    """
    try:
        return schema.model_validate(content, context=folder)
    except ValidationError as error:
        faults = []
        for fault in error.errors(include_url=False):
            keys = list(fault["loc"])
            line = line_of(content, keys)
            cause = fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
            if fault["type"] == "extra_forbidden":
                cause = unknown(noun, keys.pop(), _keys_at(schema, keys))
            elif fault["type"] == "missing":
                cause = f"the {noun} {keys.pop()!r} is missing"
            elif fault["type"] in ("model_type", "dict_type"):
                cause = "should be a mapping of `key: value`"
            elif not isinstance(fault["input"], dict | list):
                cause += f", but is {fault['input']!r:.60}"
            where = f"{place}, line {line}" if place and line else place
            path = "".join(f"[{k + 1}]" if isinstance(k, int) else f".{k}" for k in keys)
            faults.append(": ".join(filter(None, (where, path.lstrip("."), cause))))
        raise InputError(*faults) from None


def line_of(content: Any, keys: Sequence[Any]) -> int | None:
    """Return the line of the deepest of these nested keys that stands in the file.

    A mapping that was read from YAML has the attribute `lines`, which gives each key's line.
    """
    line = None
    for key in keys:
        if isinstance(content, dict) and key in content:
            line = getattr(content, "lines", {}).get(key, line)
        elif not (isinstance(content, list) and isinstance(key, int) and key < len(content)):
            continue
        content = content[key]
    return line


def _keys_at(annotation: Any, keys: list[Any]) -> list[str]:
    """The keys allowed in the schema that this path leads to."""
    if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        return [key for inner in get_args(annotation) for key in _keys_at(inner, keys)]
    fields = {field.alias or key: field for key, field in annotation.model_fields.items()}
    for depth, key in enumerate(keys):
        if key in fields:
            return _keys_at(fields[key].annotation, keys[depth + 1 :])
    return list(fields)
