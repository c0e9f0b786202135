"""A process that performs runs, and the handle through which its parent gives it jobs.

A run that crashes or hangs takes only its own worker with it.
"""

import contextlib
import os
import pickle
import queue
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from wasteopt.core.child_process import Child, Parent
from wasteopt.core.errors import InputError
from wasteopt.core.problem import Instance, fingerprint
from wasteopt.exact.backends.supervision import has_solver_left_behind
from wasteopt.instances.files.live import Function
from wasteopt.solving import methods, processes
from wasteopt.solving.catalogue import KINDS
from wasteopt.solving.methods import Method
from wasteopt.solving.plugins import described
from wasteopt.solving.reads import Recorder
from wasteopt.solving.results import Result

TRIES = 2
"""A run whose worker dies is tried once more, in case the worker was killed from outside."""


class Job(NamedTuple):
    """One run, as it is sent to a worker."""

    digest: str
    instance: bytes
    """The pickled instance. It is left empty if the worker already holds the one of this digest."""
    method: Method
    seed: int
    time_limit: float | None


class Reply(NamedTuple):
    """What a worker sends when a run has ended."""

    result: dict[str, Any]
    is_spent: bool
    """Whether the worker must be replaced, as a solver still runs in it and would slow the next."""


class Worker:
    """The parent's handle on a worker process, which it starts on first use and after a crash."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self._closed, self._digest = False, ""

    def _started(self) -> Child:
        """Return the worker process, starting it if necessary.

        It runs in a new session, so that any process that it starts can be killed with it. Ctrl-C
        then reaches only the parent, which ends its workers.
        """
        if self._child is None:
            self._child, self._digest = Child(__name__, start_new_session=True), ""
        return self._child

    def perform(self, job: Job) -> dict[str, Any]:
        """Perform a run, and return its result's JSON. A crash or a hang gives an `error`."""
        message, began = "interrupted", time.perf_counter()
        for _ in range(TRIES):
            if self._closed:
                break
            child, reply = self._started(), None
            try:
                if reply := self._ask(child, job):
                    return reply.result
                message = f"the solver's process died (exit status {child.process.wait()})"
            except queue.Empty:
                message = processes.OVERDUE
                break
            finally:
                if reply is None or reply.is_spent:
                    self._stop()
        return methods.failure(job.method, job.seed, message, time.perf_counter() - began).to_dict()

    def _ask(self, child: Child, job: Job) -> Reply | None:
        """Send a job and return the reply, or None if the process dies.

        With a time limit, the worker sends True when the run's clock starts and False when it
        stops. Only between those is there a timeout, which raises `queue.Empty`.
        """
        child.send(job._replace(instance=b"") if job.digest == self._digest else job)
        self._digest, timeout = job.digest, None
        while isinstance(message := child.receive(timeout), bool):
            is_solving = message
            timeout = methods.hang_timeout(job.method, job.time_limit) if is_solving else None
        reply: Reply | None = message
        return reply

    def _stop(self) -> None:
        child, self._child = self._child, None
        if child:
            processes.end_group(child.process.pid)
            child.close()

    def close(self) -> None:
        """End the process, even if a run is under way."""
        self._closed = True
        self._stop()


def perform_guarded(
    instance: Instance, method: Method, seed: int, time_limit: float | None
) -> Result:
    """Perform one run of a user's solver, stop it if it hangs, and end any process that it leaves.

    A solver from a file or a package runs in a worker. A function passed from Python runs in this
    process, so that it keeps access to the objects that it refers to.
    """
    methods.prepare(method)  # so that a fault in the parameters is raised, not stored
    if isinstance(method.plugin, Function):
        patience = methods.hang_timeout(method, time_limit) or 0
        try:
            with processes.ending_new_children(), processes.stopped_after(patience):
                return methods.perform(instance, method, seed, time_limit)
        except processes.Overdue:
            return methods.failure(method, seed, processes.OVERDUE, patience)
    with contextlib.closing(Worker()) as worker:
        job = Job("the instance", pickle.dumps(instance), method, seed, time_limit)
        return Result.from_dict(worker.perform(job))


def _perform_recording_reads(
    instance: Instance, job: Job, recorder: Recorder, send: Callable[[Any], None]
) -> dict[str, Any]:
    """Perform a job, and return its result's JSON. For a user's code, add the files it read."""
    method = job.method
    if not method.users_code:
        return methods.perform(instance, method, job.seed, job.time_limit, send).to_dict()
    # Build the model before recording starts, so that its files do not count as the solver's.
    KINDS[method.problem].preparation(instance.data)
    solver = fingerprint([*method.users_code, str(method.folder)])
    try:
        with processes.ending_new_children(), recorder.watching(solver):
            result = methods.perform(instance, method, job.seed, job.time_limit, send)
    finally:
        processes.end_rest_of_group()
    return result.to_dict() | {"reads": recorder.reads(solver, method.folder)}


def serve() -> None:
    """Run in the worker: perform each job that arrives, and send back its result."""
    parent = Parent(on_orphaned=lambda: processes.end_group(os.getpid()))
    pickled, instance, recorder = b"", None, Recorder()
    for job in parent:
        try:
            if job.instance:
                pickled, instance = job.instance, None
            instance = instance or pickle.loads(pickled)
            can_hang = methods.hang_timeout(job.method, job.time_limit) is not None
            on_clock = parent.send if can_hang else lambda is_running: None
            result = _perform_recording_reads(instance, job, recorder, on_clock)
        except InputError as error:
            result = methods.failure(job.method, job.seed, str(error)).to_dict()
        except (Exception, SystemExit) as error:
            result = methods.failure(job.method, job.seed, described(error)).to_dict()
        parent.send(Reply(result, has_solver_left_behind()))
