"""Read and run a user's Python file, named as `file.py` or `file.py:name`.

Custom models and users' solvers are loaded this way. The file runs as ordinary, trusted code.
"""

import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any
from unittest.mock import patch
from uuid import uuid4

from wasteopt.core.errors import InputError, unknown
from wasteopt.core.problem import fingerprint
from wasteopt.core.process_state import LOCK, STDOUT_TO_STDERR
from wasteopt.instances.files.text import read_text

MODULE = "wasteopt_user_code"
_FUNCTIONS: dict[str, Any] = {}


@dataclass(frozen=True)
class Code:
    """A user's file. Its text is sent with each run, so a worker needs no copy of the file.

    `member` is the name after the colon in `file.py:name`, or empty. `neighbours` is a hash of the
    modules that the file imports from its own folder, so that an edit to one is detected. `reading`
    is unique to each time that the file is read, and is the key under which `function` caches.
    """

    text: str
    member: str
    path: str = field(compare=False)
    neighbours: str = ""
    reading: str = field(default_factory=lambda: uuid4().hex, compare=False)

    @property
    def name(self) -> str:
        return Path(self.path).name

    @property
    def folder(self) -> Path:
        """The file's folder, or the current one on a machine that does not have it."""
        folder = Path(self.path).parent
        return folder if folder.is_dir() else Path.cwd()

    def run(self) -> dict[str, Any]:
        """Run the file as a new module that can import from its folder, and return its globals."""
        names = self.fresh_names()
        with LOCK, self.importing(), self.blamed(), STDOUT_TO_STDERR:
            self.execute(names)
        return names

    def function(self) -> Any:
        """Return the object named `member`. The result is cached until the file is read again."""
        if self.reading not in _FUNCTIONS:
            if len(_FUNCTIONS) >= 100:
                _FUNCTIONS.clear()
            _FUNCTIONS[self.reading] = self.pick(self.run())
        return _FUNCTIONS[self.reading]

    def fresh_names(self, main: bool = False) -> dict[str, Any]:
        """Create an empty module in which to run the file, and return its globals."""
        module = sys.modules[MODULE] = ModuleType("__main__" if main else MODULE)
        module.__file__ = self.path
        return vars(module)

    def execute(self, names: dict[str, Any]) -> None:
        """Run the text with `names` as its globals, and with no command-line arguments."""
        with patch.object(sys, "argv", [self.path]):
            exec(_compiled(self.text, self.path), names)

    @contextmanager
    def importing(self) -> Iterator[None]:
        """In this context, modules in the file's folder can be imported, and are read afresh."""
        before, folder = sys.modules.copy(), self.folder
        sys.path.insert(0, str(folder))
        # Python validates cached bytecode by the source's size and its time in whole seconds, so
        # the cache could hide a quick edit.
        previous_setting, sys.dont_write_bytecode = sys.dont_write_bytecode, True
        try:
            yield
        finally:
            sys.dont_write_bytecode = previous_setting
            sys.path.remove(str(folder))
            for name in sys.modules.keys() - before:  # so that an edited module is read again
                file = getattr(sys.modules[name], "__file__", None) or ""
                if file.startswith(str(folder / name.partition(".")[0])):
                    del sys.modules[name]

    def pick(self, names: dict[str, Any]) -> Any:
        """Return the object named `member` among the file's globals, or raise `InputError`."""
        if self.member not in names:
            public = [name for name in names if not name.startswith("_")]
            raise InputError(f"{self.name}: {unknown('name', self.member, public)}")
        return names[self.member]

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Turn any exception in this context into an `InputError` that names the file and line."""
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


@lru_cache(maxsize=16)
def _compiled(text: str, path: str) -> CodeType:
    """Compile a file once, though a sensitivity design runs it for each of its samples."""
    return compile(text, path, "exec")


def read_code(reference: str, folder: Path) -> Code:
    """Read the file that `file.py` or `file.py:name` refers to, relative to `folder`."""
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
    """Add to `found` the text of each module in `folder` that `text` imports, directly or not."""
    for single, several in re.findall(r"\bfrom +(\w+)[\w.]* +import|\bimport +([\w., ]+)", text):
        for module in re.findall(r"(?:^|,) *(\w+)", single or several):
            for path in _files_of(module, folder):
                if path not in found:
                    found[path] = path.read_text("latin-1")
                    _collect_imports(found[path], folder, found)
