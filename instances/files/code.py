"""A user's Python file, named as `file.py` or `file.py:name`. It is code, and is run as such."""

import re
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
from wasteopt.instances.problem import fingerprint


@dataclass(frozen=True)
class Code:
    """The text travels with a run, so a worker needs no copy of the file.

    `neighbours` is a hash of the modules beside it that it imports, so that an edit to one shows.
    """

    text: str
    member: str
    path: str = field(compare=False)
    neighbours: str = ""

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
        with self.importing(), self.blamed():
            exec(compile(self.text, self.path, "exec"), vars(module))
        return vars(module)

    @contextmanager
    def importing(self) -> Iterator[None]:
        before, folder = set(sys.modules), self.folder
        sys.path.insert(0, str(folder))
        # Bytecode is trusted by size and second, and so would hide a quick edit.
        cached, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            yield
        finally:
            sys.dont_write_bytecode = cached
            sys.path.remove(str(folder))
            for name in set(sys.modules) - before:  # so that an edited neighbour is read anew
                file = getattr(sys.modules[name], "__file__", None) or ""
                if file.startswith(str(folder / name.partition(".")[0])):
                    del sys.modules[name]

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
    text, found = read_text(path), dict[Path, str]()
    _collect_imports(text, path.parent, found)
    return Code(text, member[1:], str(path), fingerprint(list(found.values())))


def _files_of(module: str, folder: Path) -> list[Path]:
    return sorted([*folder.glob(f"{module}.py"), *folder.glob(f"{module}/**/*.py")])


def _collect_imports(text: str, folder: Path, found: dict[Path, str]) -> None:
    for single, several in re.findall(r"\bfrom +(\w+)[\w.]* +import|\bimport +([\w., ]+)", text):
        for module in re.findall(r"(?:^|,) *(\w+)", single or several):
            for path in _files_of(module, folder):
                if path not in found:
                    found[path] = path.read_text("latin-1")
                    _collect_imports(found[path], folder, found)
