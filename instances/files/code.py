"""A user's Python file, named as `file.py` or `file.py:name`. It is code, and is run as such."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from wasteopt.instances.errors import InputError, unknown
from wasteopt.instances.files.text import read_text


@dataclass(frozen=True)
class Code:
    """The text travels with a run, so a worker needs no copy of the file."""

    text: str
    member: str
    path: str = field(compare=False)

    @property
    def name(self) -> str:
        return Path(self.path).name

    @property
    def folder(self) -> Path:
        """The file's folder, or the current one on a machine that does not have it."""
        folder = Path(self.path).parent
        return folder if folder.is_dir() else Path.cwd()

    def run(self) -> dict[str, Any]:
        """Run the file as a fresh module that can import its neighbours, and give its names."""
        module = sys.modules["wasteopt_user_code"] = ModuleType("wasteopt_user_code")
        module.__file__ = self.path
        before, folder = set(sys.modules), self.folder
        sys.path.insert(0, str(folder))
        try:
            with self.blamed():
                exec(compile(self.text, self.path, "exec"), vars(module))
        finally:
            sys.path.remove(str(folder))
            for name in set(sys.modules) - before:  # so that an edited neighbour is read anew
                if Path(getattr(sys.modules[name], "__file__", None) or "").parent == folder:
                    del sys.modules[name]
        return vars(module)

    def pick(self, names: dict[str, Any]) -> Any:
        if self.member not in names:
            public = [name for name in names if not name.startswith("_")]
            raise InputError(f"{self.name}: {unknown('name', self.member, public)}")
        return names[self.member]

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Report whatever goes wrong inside as a fault in this file, with its line."""
        try:
            yield
        except InputError as error:
            raise error.within(self.name) from None
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == self.path]
            line = lines[-1] if lines else getattr(error, "lineno", None)
            place = f"{self.name}, line {line}" if line else self.name
            raise InputError(f"{place}: {type(error).__name__}: {error}") from error


def read_code(reference: str, folder: Path) -> Code:
    stem, suffix, member = reference.rpartition(".py")
    if not suffix or member[:1] not in ("", ":"):
        raise InputError(f"{reference!r}: expected file.py or file.py:name")
    path = (folder / (stem + suffix)).absolute()
    return Code(read_text(path), member[1:], str(path))
