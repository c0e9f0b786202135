"""Call a back end in a child process, which is started once and then kept.

A solver may crash, ignore Ctrl-C, or pass its time limit by minutes. In a process of its own it can
be killed, and then only its proof is lost, since each incumbent is sent back as it is found.
"""

import atexit
import contextlib
import os
import queue
import subprocess
import sys
from collections.abc import Callable
from tempfile import TemporaryDirectory
from typing import Any

from wasteopt.core.child_process import Child
from wasteopt.core.contract import Budget
from wasteopt.core.process_state import LOCK
from wasteopt.exact.backends import server
from wasteopt.exact.backends.messages import Call, Returned
from wasteopt.exact.backends.supervision import POLL_SECONDS

_children: dict[int, tuple[Child, TemporaryDirectory[str]]] = {}
"""The child and its folder, by the id of its parent, so that a fork starts one of its own."""


class LostError(Exception):
    """The process died, or was killed for being too late."""


def child() -> Child:
    """Return the process, which is started if it is not running."""
    if os.getpid() not in _children or _children[os.getpid()][0].process.poll() is not None:
        stop()
        folder = TemporaryDirectory(prefix="wasteopt-", ignore_cleanup_errors=True)
        variables = {server.FOLDER_VARIABLE: folder.name}
        started = Child(server.__name__, variables, stderr=subprocess.DEVNULL)
        _children[os.getpid()] = started, folder
    return _children[os.getpid()][0]


@atexit.register
def stop() -> None:
    """End the process, if there is one."""
    if running := _children.pop(os.getpid(), None):
        running[0].close()
        running[1].cleanup()


def call(function: Call, budget: Budget, on_message: Callable[[Any], None] = lambda _: None) -> Any:
    """Return what a function returns in the child, or raise what it raises.

    Its log is printed to standard error, and its other messages are given to `on_message`. If it
    has not returned shortly after the run's time limit, `LostError` is raised.
    """
    with LOCK:
        process, waiting, message = child(), budget.with_grace(), None
        try:
            process.send(function)
            while not isinstance(message := _receive(process, waiting), Returned | Exception):
                if isinstance(message, str):
                    print(message, end="", file=sys.stderr)
                else:
                    on_message(message)
        except BaseException:  # also on Ctrl-C
            stop()
            raise
    if isinstance(message, Exception):
        raise message
    return message.value


def _receive(process: Child, waiting: Budget) -> Any:
    while not waiting.expired:
        with contextlib.suppress(queue.Empty):
            if (message := process.receive(min(POLL_SECONDS, waiting.remaining))) is None:
                raise LostError("its process died")
            return message
    raise LostError("the time limit was reached")
