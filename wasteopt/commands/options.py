"""The options that several commands take, and how they are read."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from wasteopt.core.errors import InputError

if TYPE_CHECKING:
    from wasteopt.core.problem import Instance

Source = Annotated[
    str,
    Argument(
        metavar="INSTANCE",
        help="A bundled name, or a YAML, benchmark, .py, .mps, .lp or .cor file.",
    ),
]
With = Annotated[
    list[str] | None, Option("--with", metavar="KEY=VALUE", help="Override an instance field.")
]
Format = Annotated[
    str | None,
    Option(
        metavar="NAME", help="vrplib, carp, orlib-gap, orlib-cap, tscflp, mps or lp, if ambiguous."
    ),
]


def settings(pairs: list[str] | None, option: str) -> dict[str, Any]:
    """Parse the KEY=VALUE pairs of an option.

    Values are read as YAML, so `3`, `true`, `[a, b]` and `{lat: 60.2, lon: 24.9}` all work.
    """
    from wasteopt.instances.files.yamlfile import parse_yaml, scalar

    found = {}
    for pair in pairs or []:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not equals or not key:
            raise InputError(f"{option} {pair}: expected KEY=VALUE")
        nested = value.startswith(("[", "{", '"', "'"))
        found[key] = parse_yaml(value, f"{option} {key}") if nested else scalar(value)
    return found


def load_instance(source: str, overrides: list[str] | None, format: str | None) -> "Instance":
    """Load the instance that INSTANCE, `--with` and `--format` describe."""
    from wasteopt.solving.loading import load

    return load(source, settings(overrides, "--with"), format)
