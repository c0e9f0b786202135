"""The helper process of a parallel run, which runs the same solver as its master."""

import _thread
import os
import pickle
import queue
import signal
import threading
import time
import traceback
from dataclasses import replace
from types import FrameType
from typing import Any

from wasteopt.core.child_process import Parent
from wasteopt.core.communicator import ALONE, Communicator, Dismissed, Message
from wasteopt.core.contract import Budget
from wasteopt.exact.backends.supervision import has_solver_left_behind
from wasteopt.solving import methods, processes
from wasteopt.solving.parallel.messages import READY, START, STOP, Assignment, Report
from wasteopt.solving.plugins import described

RETRY_SECONDS = 0.01
IDLE_SECONDS = 120
"""A helper that has no work for so long ends, and so frees its memory."""


class _Helper:
    """The main thread solves. One other receives the master's messages, and one sends ours."""

    def __init__(self) -> None:
        self._parent = Parent(on_orphaned=lambda: processes.end_group(os.getpid()))
        self._orders, self._outbox = queue.SimpleQueue[Any](), queue.SimpleQueue[Any]()
        self._communicator, self._is_solving, self._is_stopped = ALONE, False, False
        signal.signal(signal.SIGINT, self._on_interrupt)
        for work in (self._receive, self._send):
            threading.Thread(target=work, daemon=True).start()

    def _receive(self) -> None:
        for message in self._parent:
            if isinstance(message, Message):
                self._communicator.deliver(message)
            elif isinstance(message, Assignment):
                self._communicator = Communicator(message.rank, message.size, self._outbox.put)
                self._is_stopped = False
                self._orders.put(message)
            elif message == STOP:
                self._is_stopped = True
                while self._is_solving:
                    _thread.interrupt_main()
                    time.sleep(RETRY_SECONDS)
            else:
                self._orders.put(message)

    def _send(self) -> None:
        while True:
            self._parent.send(self._outbox.get())

    def _on_interrupt(self, _: int, frame: FrameType | None) -> None:
        """Stop the solver as Ctrl-C would, unless it has returned.

        An import is let finish first, since the next run could not use half a module.
        """
        files = (caller.f_code.co_filename for caller, _ in traceback.walk_stack(frame))
        if self._is_solving and self._is_stopped and not any("importlib" in f for f in files):
            self._is_solving = False
            raise Dismissed

    def run(self) -> None:
        """Take part in one run after another."""
        while True:
            try:
                assignment = self._orders.get(timeout=IDLE_SECONDS)
            except queue.Empty:
                return
            try:
                report = self._perform(assignment)
            except (Exception, SystemExit) as error:
                report = Report(failure=described(error))
            is_spent = bool(report.failure) or has_solver_left_behind()
            self._outbox.put(report._replace(is_spent=is_spent))

    def _perform(self, assignment: Assignment) -> Report:
        instance, method = pickle.loads(assignment.run)
        solver = methods.warmed_up(method, instance.data)
        self._outbox.put(READY)
        if self._orders.get() != START:
            return Report()
        budget = Budget.of(assignment.seed, assignment.time_limit)
        budget = replace(budget, communicator=self._communicator)
        self._communicator.deadline = budget.overtime().deadline
        try:
            try:
                self._is_solving = True
                answer = None if self._is_stopped else solver(instance.data, budget)
            finally:
                self._is_solving = False
        except Dismissed:
            answer = None
        return Report(answer, budget.trace)


def serve() -> None:
    """Run in the helper process, until it has been idle for long or its master ends."""
    _Helper().run()
    processes.end_group(os.getpid())
