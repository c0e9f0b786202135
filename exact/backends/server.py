"""The child process in which the back ends run. It calls each function that it is sent."""

import contextlib
import io
import os
import shutil
import signal
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from wasteopt.core.child_process import Parent, end_descendants
from wasteopt.exact.backends.messages import Returned, Send

FOLDER_VARIABLE = "WASTEOPT_SOLVER_FOLDER"
"""Names the folder for the solvers' files, which the parent removes even if it kills us."""


class _Log(io.TextIOBase):
    """Passes what a solver prints on to the parent."""

    def __init__(self, send: Send) -> None:
        self._send = send

    def write(self, text: str) -> int:
        self._send(text)
        return len(text)


def serve() -> None:
    """Answer the parent's calls. An error is sent back as the answer."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends us
    tempfile.tempdir = folder = os.environ[FOLDER_VARIABLE]
    parent = Parent(on_orphaned=lambda: _clean_up(Path(folder)))
    for call in parent:
        try:
            function = getattr(import_module(call.module), call.function)
            with contextlib.redirect_stdout(_Log(parent.send) if call.log else sys.stderr):
                parent.send(Returned(function(parent.send, *call.arguments)))
        except Exception as error:
            is_ours = type(error).__module__.startswith("wasteopt.")
            parent.send(error if is_ours else RuntimeError(f"{type(error).__name__}: {error}"))


def _clean_up(folder: Path) -> None:
    """End any solver's program, and remove its files, once the parent has gone."""
    end_descendants(os.getpid())
    shutil.rmtree(folder, ignore_errors=True)
