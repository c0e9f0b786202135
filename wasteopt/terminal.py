"""What the commands share: reading KEY=VALUE options, printing, and exit statuses."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import typer

from wasteopt.instances.errors import InputError, InputWarning

FAILED, BAD_INPUT, NO_SOLUTION, INTERRUPTED = 1, 2, 3, 130


def say(text: str) -> None:
    print(text, file=sys.stderr)


def settings(pairs: list[str] | None, option: str) -> dict[str, Any]:
    """Values are read as YAML, so `3`, `true`, `[a, b]` and `{lat: 60.2, lon: 24.9}` all work."""
    from wasteopt.instances.files.yamlfile import parse_yaml, scalar

    found = {}
    for pair in pairs or []:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not equals or not key:
            raise InputError(f"{option} {pair}: expected KEY=VALUE")
        nested = value.startswith(("[", "{", '"', "'"))
        found[key] = parse_yaml(value, f"{option} {key}") if nested else scalar(value)
    return found


def print_table(rows: list[list[Any]]) -> None:
    from rich.cells import cell_len

    texts = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*texts)]
    for row in texts:
        print(
            "  ".join(
                cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths)
            ).rstrip()
        )


@contextmanager
def progress_bar(name: str) -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=console, disable=not console.is_terminal) as bar:
        task = bar.add_task(escape(name), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def reporting_faults(interrupted: str = "Interrupted.") -> Iterator[None]:
    def show(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
        say(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = show
        try:
            yield
        except BrokenPipeError:
            raise
        except (InputError, OSError) as error:
            say(f"error: {error}")
            raise typer.Exit(BAD_INPUT) from None
        except MemoryError:
            say("error: out of memory; the instance is too large for this solver on this machine")
            raise typer.Exit(BAD_INPUT) from None
        except KeyboardInterrupt:
            say(interrupted)
            raise typer.Exit(INTERRUPTED) from None
