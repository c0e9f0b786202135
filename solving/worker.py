"""A process that performs runs, and the handle that talks to it.

A run that crashes or hangs takes only its own process with it. The process is a plain child,
not a multiprocessing one, so it needs no `__main__` guard and can be started inside Dask.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from typing import IO, Any, NamedTuple

from wasteopt.instances.errors import InputError
from wasteopt.solving import methods
from wasteopt.solving.methods import Method
from wasteopt.solving.plugins import described

ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
GRACE = {True: 3, False: 60}
"""Seconds past twice its limit at which a run is killed: a user's solver, and one of ours."""


class Job(NamedTuple):
    """`instance` is pickled once, and is sent to a worker only when it changes."""

    digest: str
    instance: bytes
    method: Method
    seed: int
    time_limit: float | None


def _pump(stream: IO[bytes], messages: queue.SimpleQueue[Any]) -> None:
    with contextlib.suppress(Exception), stream:
        while True:
            messages.put(pickle.load(stream))
    messages.put(None)


class Worker:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._closed, self._digest = False, ""

    def _start(self) -> subprocess.Popen[bytes]:
        paths = os.pathsep.join(filter(None, sys.path))
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | dict.fromkeys(ONE_THREAD, "1") | {"PYTHONPATH": paths},
            start_new_session=True,  # Ctrl-C is for the parent, which then ends its workers
        )
        self._digest, self._messages = "", queue.SimpleQueue[Any]()
        threading.Thread(target=_pump, args=(process.stdout, self._messages), daemon=True).start()
        return process

    def perform(self, job: Job) -> dict[str, Any]:
        """The result's JSON. A run whose process dies gets one more try, in case it was killed."""
        message, began = "interrupted", time.perf_counter()
        for _ in range(2):
            if self._closed:
                break
            process = self._process = self._process or self._start()
            try:
                if result := self._ask(process, job):
                    return result
                message = f"the solver's process died (exit status {process.wait()})"
            except queue.Empty:
                message = "the solver ran far past its time limit, and was stopped"
                break
            finally:
                if sys.exception() or process.poll() is not None:
                    self._stop()
        self._stop()
        return methods.failure(job.method, job.seed, message, time.perf_counter() - began).to_dict()

    def _ask(self, process: subprocess.Popen[bytes], job: Job) -> dict[str, Any] | None:
        assert process.stdin
        with contextlib.suppress(OSError, ValueError):  # if it has died, the reply will say so
            pickle.dump(
                job._replace(instance=b"") if job.digest == self._digest else job, process.stdin
            )
            process.stdin.flush()
        self._digest, limit = job.digest, methods.limit_of(job.method, job.time_limit)
        patience = None if limit is None else 2 * limit + GRACE[job.method.plugin is not None]
        reply: Any = True
        while isinstance(reply, bool):  # False: the clock has started; True: the solver returned
            reply = self._messages.get(timeout=None if reply else patience)
        return reply  # type: ignore[no-any-return]

    def _stop(self) -> None:
        process, self._process = self._process, None
        if process and process.stdin:
            process.kill()
            process.wait()
            with contextlib.suppress(OSError):
                process.stdin.close()

    def close(self) -> None:
        self._closed = True
        self._stop()


def _serve() -> None:
    # Keep the pipes for messages: whatever a solver prints or reads goes elsewhere.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    jobs = queue.SimpleQueue[Any]()

    def listen() -> None:
        _pump(requests, jobs)
        os._exit(0)  # the parent has gone, even if a run is under way

    def send(message: Any) -> None:
        pickle.dump(message, replies)
        replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    pickled, instance = b"", None
    while job := jobs.get():
        try:
            if job.instance:
                pickled, instance = job.instance, None
            instance = instance or pickle.loads(pickled)
            result = methods.perform(instance, job.method, job.seed, job.time_limit, send)
        except InputError as error:
            result = methods.failure(job.method, job.seed, str(error))
        except (Exception, SystemExit) as error:
            result = methods.failure(job.method, job.seed, described(error))
        send(result.to_dict())


if __name__ == "__main__":
    _serve()
