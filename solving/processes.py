"""Stop a user's solver that hangs, and end the processes that it leaves behind."""

import contextlib
import os
import signal
import threading
from collections.abc import Iterator
from typing import Any

import psutil

from wasteopt.core.child_process import end_descendants

OVERDUE = "the solver ran far past its time limit, and was stopped"


class Overdue(BaseException):
    """Stops a solver. It is a `BaseException`, so the solver's `except Exception` lets it pass."""


@contextlib.contextmanager
def stopped_after(seconds: float) -> Iterator[None]:
    """Raise `Overdue` in the enclosed code once it has run for `seconds`. Zero means no limit.

    This uses SIGALRM, and so has no effect except in the main thread of a POSIX process.
    """
    if (
        not hasattr(signal, "setitimer")
        or threading.current_thread() is not threading.main_thread()
    ):
        yield
        return

    def on_alarm(*_: Any) -> None:
        raise Overdue

    handler = signal.signal(signal.SIGALRM, on_alarm)
    timer = signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8))
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *timer)
        signal.signal(signal.SIGALRM, handler)


@contextlib.contextmanager
def ending_new_children() -> Iterator[None]:
    """On exit, kill the child processes started in this context, except the resource tracker."""
    before = set(_children())
    try:
        yield
    finally:
        for child in set(_children()) - before:
            with contextlib.suppress(psutil.Error):
                if "resource_tracker" not in " ".join(child.cmdline()):
                    end_tree(child.pid)


def _children() -> list[Any]:
    """Return this process's children.

    Listing them takes milliseconds, so a quick system call first checks whether there are any.
    """
    if hasattr(os, "waitid"):
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return []
    return list(psutil.Process().children())


def end_tree(pid: int) -> None:
    """Kill a process and all that descends from it."""
    end_descendants(pid)
    with contextlib.suppress(psutil.Error):
        psutil.Process(pid).kill()


def end_group(worker_pid: int) -> None:
    """Kill a worker, its descendants, and any orphaned processes in its process group."""
    end_descendants(worker_pid)
    with contextlib.suppress(OSError):
        if hasattr(os, "killpg"):
            os.killpg(worker_pid, signal.SIGKILL)
    end_tree(worker_pid)


def end_rest_of_group() -> None:
    """Terminate the other processes in this worker's process group, such as a shell's `&` jobs.

    Nothing is done unless this process leads its group, as a worker does.
    """
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        handler = signal.signal(signal.SIGTERM, signal.SIG_IGN)
        os.killpg(os.getpid(), signal.SIGTERM)
        signal.signal(signal.SIGTERM, handler)
