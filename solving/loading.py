"""Load an instance from a path, a bundled name, a mapping or a Pyomo model, with overrides.

Every source is first turned into a mapping of instance keys. The overrides are applied to that, and
the reader of the problem that it names validates it and builds the problem's data.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from wasteopt.core.errors import InputError, listing, noting_warnings, unknown
from wasteopt.core.problem import Instance, InstanceFields
from wasteopt.core.process_state import LOCK
from wasteopt.core.schema import validate
from wasteopt.instances.bundled import bundled_instances
from wasteopt.instances.files.naming import MATRIX_FORMATS, bare_name, is_smps_core, matrix_format
from wasteopt.instances.files.text import read_text
from wasteopt.instances.files.yamlfile import MappingWithLines, Patch, WithOptions, read_mapping
from wasteopt.solving.catalogue import PROBLEMS, problem_named

Source = str | Path | Mapping[str, Any] | Any
"""What an instance can be loaded from. `Any` is a Pyomo model, or a function that returns one."""
TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".kml", ".kmz", ".shp", ".gpkg")
KEYS_FOR_SUFFIX = dict.fromkeys(TABLES, "`problem: routing` and `stops:`, say") | {
    ".osm": "`roads:` or `streets:`",
    ".pbf": "`roads:` or `streets:`",
    ".tim": "the `.cor` file beside it as the `model:`",
    ".sto": "the `.cor` file beside it as the `model:`",
}
"""For a file that is only a part of an instance, the keys that the error message suggests."""


def locate(source: str | Path, folder: Path, bundled: dict[str, Path], kind: str) -> Path:
    """Return the path of the instance or experiment file that `source` refers to.

    It is tried as a file in `folder`, then as a bundled name, and then as a folder that holds
    `<kind>.yaml`.
    """
    path = folder / Path(source).expanduser()
    for candidate in (path, bundled.get(str(source)), path / f"{kind}.yaml"):
        if candidate and candidate.is_file():
            return candidate
    if Path(source).suffix or len(Path(source).parts) > 1:
        raise InputError(f"there is no {kind} file {str(source)!r}")
    raise InputError(unknown(kind, str(source), bundled))


class Content(NamedTuple):
    """An instance's keys, with the folder of the files that they name."""

    keys: dict[str, Any]
    folder: Path
    name: str
    place: str
    """What each error begins with."""


@dataclass(frozen=True)
class Origin:
    """The arguments of `load`. An instance keeps them, so that it can be loaded with changes."""

    source: Source
    overrides: dict[str, Any]
    format: str | None
    folder: Path

    def with_overrides(self, more: Mapping[str, Any]) -> "Origin":
        more = {key: _with_absolute_path(value, self.folder) for key, value in more.items()}
        kept = {key: value for key, value in self.overrides.items() if key not in more}
        return replace(self, overrides=kept | more)

    def fields(self) -> InstanceFields:
        """Return the instance's validated keys."""
        return _validated(self._content(), self.overrides)

    def load(self) -> Instance:
        """Read the source, apply the overrides, validate the keys, and build the instance."""
        content = self._content()
        fields = _validated(content, self.overrides)
        try:
            with LOCK, noting_warnings() as noted:
                data = PROBLEMS[fields.problem].reader().build(fields, content.folder)
        except InputError as error:
            raise error.within(content.place) from None
        origin = replace(self, folder=self.folder.absolute())
        return Instance(fields.problem, data, content.name, fields.note, tuple(noted), origin)

    def _content(self) -> Content:
        source, format = self.source, self.format
        if isinstance(source, Mapping):
            return Content(dict(source), self.folder, "instance", "instance")
        if not isinstance(source, str | Path):
            return _from_live_model(source, self.folder)
        script = re.fullmatch(r"(.*\.py)(:\w+)?", str(source))
        path = locate(script[1] if script else source, self.folder, bundled_instances(), "instance")
        if script and format is None:
            keys = {"problem": "custom", "model": path.name + (script[2] or "")}
        elif format is None and is_smps_core(path):
            keys = {"problem": "custom", "model": path.name}
        elif format is None and not matrix_format(path) and _is_yaml(path):
            keys = read_mapping(path)[0]
        else:
            try:
                keys = _read_other_format(path, format, self.overrides)
            except InputError as error:
                raise error.within(path.name) from None
        return Content(keys, path.parent, bare_name(path), path.name)


def load(
    source: Source,
    overrides: Mapping[str, Any] = {},
    format: str | None = None,
    folder: Path = Path(),
) -> Instance:
    """Return the instance that `source` describes, with the overrides applied.

    `format` names the format of a benchmark or matrix file, which is otherwise detected. A relative
    source, and any file named in the overrides, is looked for in `folder`.
    """
    return Origin(source, {}, format, folder).with_overrides(overrides).load()


def _from_live_model(model: Any, folder: Path) -> Content:
    """Return the keys of a `custom` instance for a Pyomo model or function, named after it."""
    if not (callable(model) or hasattr(model, "component_data_objects")):
        raise InputError(
            "an instance is a path, a bundled name, a mapping or a Pyomo model, "
            f"not a {type(model).__name__}"
        )
    name = str(getattr(model, "name", None) or getattr(model, "__name__", "unknown")).strip("'")
    name = "model" if name in ("unknown", "<lambda>") else name
    return Content({"problem": "custom", "model": model}, folder, name, name)


def _read_other_format(path: Path, format: str | None, overrides: dict[str, Any]) -> dict[str, Any]:
    """Read a matrix file or a published benchmark format, and return it as instance keys."""
    if (format := format or matrix_format(path)) in MATRIX_FORMATS:
        from wasteopt.exact.custom.matrix_files import read_matrix_file

        return {"problem": "custom", "model": read_matrix_file(path, str(format))}
    from wasteopt.instances.formats.benchmark import read_benchmark

    return read_benchmark(path, format, overrides)


def _is_yaml(path: Path) -> bool:
    """Return whether a file is a YAML instance, judging by its suffix or else its content.

    A table or a map is only a part of an instance, so it raises `InputError` with advice.
    """
    if keys := KEYS_FOR_SUFFIX.get(path.suffix.lower()):
        raise InputError(
            f"{path.name} is only a part of an instance. Name it in a YAML file, with {keys}; "
            "`wasteopt new PROBLEM DIR` writes an example"
        )
    named = path.suffix.lower() in (".yaml", ".yml", ".json")
    return named or bool(re.search(r"(?m)^problem\s*:", read_text(path)))


def _with_absolute_path(value: Any, folder: Path) -> Any:
    """Make an override's value an absolute path, if it names a file that exists in `folder`.

    Otherwise the file would be looked for beside the instance, and not where the user is.
    """
    if isinstance(value, dict) and "file" in value:
        return value | {"file": _with_absolute_path(value["file"], folder)}
    named = isinstance(value, str | Path) and re.fullmatch(r"(.*?\.\w+)(:[\w, ]+)?", str(value))
    if named and (folder / named[1]).is_file():
        return str((folder / named[1]).absolute()) + (named[2] or "")
    return value


def overridden(content: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """Return a copy of `content` with one key set to `value`.

    A dotted key such as `a.b` sets `b` inside the mapping `a`. If `a` is a file name, `b` becomes
    an option for reading that file.
    """
    result = (
        type(content)(content)
        if isinstance(content, MappingWithLines)
        else MappingWithLines(content)
    )
    head, dot, rest = key.partition(".")
    result.lines = {k: line for k, line in getattr(content, "lines", {}).items() if k != head}
    if not dot:
        result[head] = value
        return result
    inner = content.get(head) or Patch()
    if isinstance(inner, str):
        inner = WithOptions(file=inner)
    if not isinstance(inner, dict):
        raise InputError(f"cannot set {key}: {head} holds no keys")
    result[head] = overridden(inner, rest, value)
    return result


def _validated(content: Content, overrides: dict[str, Any]) -> InstanceFields:
    """Apply the overrides to an instance's keys, and validate them as its problem's fields."""
    keys = content.keys
    try:
        for key, value in overrides.items():
            keys = overridden(keys, key, value)
        if "problem" not in keys:
            hint = "this looks like an experiment, which `wasteopt run` takes"
            hint = hint if "solvers" in keys else f"it is one of {listing(PROBLEMS)}"
            raise InputError(f"the key 'problem' is missing; {hint}")
        return validate(problem_named(keys["problem"]).reader().Fields, keys, content.place)
    except InputError as error:
        raise error.within(content.place) from None
