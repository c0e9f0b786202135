"""A child Python process, and the pickled messages that pass between it and its parent.

The child is a plain subprocess, and not one of `multiprocessing`. It therefore needs no `__main__`
guard in the user's program, and can be started inside a Dask worker. It ends when its parent does.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from typing import IO, Any

ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
GC_THRESHOLD = 100_000
"""Imports and models make many objects and little garbage, so it is collected seldom."""


def _read_messages(stream: IO[bytes], messages: queue.SimpleQueue[Any]) -> None:
    """Queue each message until the stream ends, and then None."""
    with contextlib.suppress(Exception), stream:
        while True:
            messages.put(pickle.load(stream))
    messages.put(None)


def end_descendants(pid: int) -> None:
    """Kill every process that descends from this one."""
    import psutil

    with contextlib.suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                process.kill()


class Child:
    """The parent's end. The child runs the function `serve` of the named module.

    `variables` are added to its environment.
    """

    def __init__(
        self, module: str, variables: Mapping[str, str] = {}, **popen_options: Any
    ) -> None:
        program = f"import gc; gc.set_threshold({GC_THRESHOLD}); import {module} as m; m.serve()"
        paths = os.pathsep.join(filter(None, sys.path))
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | dict.fromkeys(ONE_THREAD, "1") | {"PYTHONPATH": paths, **variables},
            **popen_options,
        )
        self._messages = queue.SimpleQueue[Any]()
        reading = self.process.stdout, self._messages
        threading.Thread(target=_read_messages, args=reading, daemon=True).start()

    def send(self, message: Any) -> None:
        """Send a message. If the child has died, `receive` will say so."""
        assert self.process.stdin
        content = pickle.dumps(message)
        with contextlib.suppress(OSError, ValueError):
            self.process.stdin.write(content)
            self.process.stdin.flush()

    def receive(self, timeout: float | None) -> Any:
        """Return the next message, or None if the child has died. Raise `queue.Empty` if late."""
        return self._messages.get(timeout=timeout)

    def close(self) -> None:
        """Kill the child and what it has started, and wait for it."""
        assert self.process.stdin
        if self.process.poll() is None:
            end_descendants(self.process.pid)
        self.process.kill()
        self.process.wait()
        with contextlib.suppress(OSError):
            self.process.stdin.close()


class Parent:
    """The child's end. Iterating over it gives the parent's messages.

    The standard streams are taken for the messages, so whatever the child prints goes to standard
    error. When the parent has gone, `on_orphaned` is called and the child exits at once.
    """

    def __init__(self, on_orphaned: Callable[[], None] = lambda: None) -> None:
        requests, self._replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        self._messages = queue.SimpleQueue[Any]()

        def listen() -> None:
            _read_messages(requests, self._messages)
            on_orphaned()
            os._exit(0)

        threading.Thread(target=listen, daemon=True).start()

    def __iter__(self) -> Iterator[Any]:
        return iter(self._messages.get, None)

    def send(self, message: Any) -> None:
        self._replies.write(pickle.dumps(message))  # in one piece, as several threads may send
        self._replies.flush()
