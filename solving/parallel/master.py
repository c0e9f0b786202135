"""The master's side of a parallel run: start the helpers, relay their messages, and end them.

A helper takes seconds to start, which no run's clock counts. So the helpers are kept for the next
run, unless this one ends in an error or by Ctrl-C.
"""

import atexit
import contextlib
import os
import pickle
import queue
import threading
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from wasteopt.core.child_process import Child
from wasteopt.core.communicator import MASTER, POLL_SECONDS, Communicator, Message
from wasteopt.core.contract import Budget
from wasteopt.core.errors import InputError
from wasteopt.solving import processes
from wasteopt.solving.parallel.messages import READY, START, STOP, Assignment, Report

HELPER = "wasteopt.solving.parallel.helper"
DIED = Report(failure="its process died", is_spent=True)
LATE = Report(is_spent=True)
STOP_SECONDS = 1
"""How long a helper that is told to stop is waited for, before it is killed."""


class _Link:
    """One helper process, and the thread that passes on what it sends."""

    def __init__(self, rank: int, helpers: "Helpers") -> None:
        self.rank, self.child = rank, Child(HELPER, start_new_session=True)
        self._replies = queue.SimpleQueue[Any]()
        self._listener = threading.Thread(target=self._listen, args=(helpers,), daemon=True)
        self._listener.start()

    def _listen(self, helpers: "Helpers") -> None:
        while True:
            message = self.child.receive(None) or DIED
            if isinstance(message, Message):
                helpers.relay(message)
                continue
            if isinstance(message, Report):
                helpers.relay(Message(self.rank, "ended"))
            self._replies.put(message)
            if message is DIED:
                return

    def reply(self, budget: Budget) -> Any:
        """Return the helper's next reply, or `LATE` if none comes within the budget."""
        while True:
            with contextlib.suppress(queue.Empty):
                return self._replies.get(timeout=min(POLL_SECONDS, budget.remaining))
            if budget.expired:
                return LATE

    def close(self) -> None:
        if self.child.process.poll() is None:
            processes.end_group(self.child.process.pid)
        self.child.close()
        self._listener.join()


class Helpers:
    """The helpers of this process, by rank. They take part in one run at a time."""

    def __init__(self) -> None:
        self._links: dict[int, _Link] = {}
        self._communicator = Communicator()
        self._running: list[_Link] = []

    def resize(self, threads: int) -> None:
        """Start or end processes, so that there is one for each thread besides the master's."""
        for rank, link in list(self._links.items()):
            if rank >= threads or link.child.process.poll() is not None:
                self._links.pop(rank).close()
        for rank in range(1, threads):
            if rank not in self._links:
                self._links[rank] = _Link(rank, self)

    def assign(self, instance: Any, method: Any, seed: int, time_limit: float | None) -> None:
        """Have every helper prepare a run, and wait until all are ready.

        A kept helper may just have ended, or may hold an old version of the user's modules. So if
        one fails, all are replaced and tried once more.
        """
        run, size = pickle.dumps((instance, method)), len(self._links) + 1
        for _ in range(2):
            self.resize(size)
            for rank, link in self._links.items():
                own_seed = int(np.random.SeedSequence([seed, rank]).generate_state(1)[0])
                link.child.send(Assignment(rank, size, run, own_seed, time_limit))
            replies = [link.reply(Budget()) for link in self._links.values()]
            if not (failures := [reply.failure for reply in replies if reply != READY]):
                return
            self.close()
        raise InputError(f"threads: another process could not prepare the run: {failures[0]}")

    def start(self, budget: Budget) -> Budget:
        """Let the helpers solve. Return the master's budget, with its communicator."""
        self._communicator = Communicator(MASTER, len(self._links) + 1, self.relay)
        self._communicator.deadline = budget.with_grace().deadline
        self._running = list(self._links.values())
        for link in self._running:
            link.child.send(START)
        return replace(budget, communicator=self._communicator)

    def relay(self, message: Message) -> None:
        """Pass a message on to its recipients. Helpers reach one another only through this."""
        running = self._running
        if running and message.sender != MASTER and message.recipient in (None, MASTER):
            self._communicator.deliver(message)
        for link in running:
            if link.rank != message.sender and message.recipient in (None, link.rank):
                link.child.send(message)

    def reports(self, budget: Budget) -> list[Report]:
        """Tell the helpers that the master has finished, and wait for them within the budget."""
        self.relay(Message(MASTER, "ended"))
        return self._ended(budget)

    def stop(self) -> None:
        """Stop the helpers, since the master's answer needs nothing more."""
        for link in self._running:
            link.child.send(STOP)
        self.reports(Budget().at_most(STOP_SECONDS))

    def _ended(self, budget: Budget) -> list[Report]:
        reports = {link.rank: link.reply(budget) for link in self._running}
        self._running = []
        for rank, report in reports.items():
            if report.is_spent:
                self._links.pop(rank).close()
        return list(reports.values())

    def close(self) -> None:
        """End every helper."""
        self._running = []
        self.resize(1)


_helpers: dict[int, Helpers] = {}
"""The helpers by the id of their master, so that a fork of this process starts its own."""


@contextlib.contextmanager
def helpers_for(threads: int, keep: bool) -> Iterator[Helpers]:
    """Give the helpers for a run with so many threads. Afterwards `keep` them, or end them."""
    helpers, is_kept = _helpers.setdefault(os.getpid(), Helpers()), False
    try:
        if not keep:
            helpers.close()
        helpers.resize(threads)
        yield helpers
        is_kept = keep
    finally:
        if not is_kept:
            helpers.close()


@atexit.register
def end_helpers() -> None:
    """End this process's helpers, if it has any."""
    if helpers := _helpers.pop(os.getpid(), None):
        helpers.close()
