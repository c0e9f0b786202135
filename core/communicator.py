"""How the processes of one parallel run talk to one another.

With `threads=N`, N processes run the same solver on the same instance, each with a seed of its own.
As in MPI, each has a rank. Rank 0 is the process that was asked to solve, and the others are its
helpers. The searches use their communicator in one of two ways:

- In the island model every process searches, and `exchange` passes solutions between them.
- In the master-worker model, which `distribute` starts, rank 0 searches and the helpers compute
  for it.

Processes are used in place of threads since much of a search is Python, and since DEAP's operators
draw from a generator that all threads would share. `solving.parallel` starts them and carries their
messages. A serial run has the communicator `ALONE`, whose methods return at once.
"""

import contextlib
import math
import pickle
import queue
import time
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any, Literal, NamedTuple, NoReturn, TypeVar

T = TypeVar("T")
R = TypeVar("R")
MASTER = 0
POSTS_KEPT = 16
"""The most uncollected posts that are kept on one topic. The oldest are dropped."""
POLL_SECONDS = 0.1
"""A process that waits wakes this often, so that it can handle a signal."""


class Message(NamedTuple):
    """What passes between two communicators."""

    sender: int
    kind: Literal["post", "gather", "work", "retired", "ended"]
    """`retired` says that the sender joins no more gathers, and `ended` that its run is over."""
    topic: Hashable = None
    content: bytes = b""
    recipient: int | None = None
    """None stands for all the other processes."""


class Dismissed(BaseException):
    """Ends a helper's run, once the master needs it no longer."""


class Communicator:
    """One process's link to the others in its run.

    A topic names what a message is about. Processes may be in different phases, or may have
    prepared the instance differently under a time limit, so each hears only of its own topic.
    """

    def __init__(
        self, rank: int = MASTER, size: int = 1, send: Callable[[Message], None] = lambda _: None
    ) -> None:
        self.rank, self.size, self._send = rank, size, send
        self.deadline = math.inf
        """No process is waited for after this time."""
        others = [other for other in range(size) if other != rank]
        self._posts: dict[Hashable, deque[bytes]] = defaultdict(partial(deque, maxlen=POSTS_KEPT))
        self._gathers = {other: queue.SimpleQueue[Message | None]() for other in others}
        self._work = {other: queue.SimpleQueue[Message | None]() for other in others}
        self._gathering = others
        self._serving: dict[int, Hashable] = {}

    @property
    def is_parallel(self) -> bool:
        return self.size > 1

    def deliver(self, message: Message) -> None:
        """Take in a message. This is called by the thread that receives them."""
        sender, kind = message.sender, message.kind
        if kind == "post":
            self._posts[message.topic].append(message.content)
        elif kind == "gather":
            self._gathers[sender].put(message)
        elif kind == "work":
            self._work[sender].put(message)
        else:
            self._serving[sender] = message.topic
            self._gathers[sender].put(None)
            if kind == "ended":
                self._work[sender].put(None)

    def post(self, topic: Hashable, content: Any) -> None:
        """Send something to all the others, without waiting for them."""
        if self.is_parallel:
            self._send(Message(self.rank, "post", topic, pickle.dumps(content)))

    def collect(self, topic: Hashable) -> list[Any]:
        """Return what the others have posted on a topic since the last call, without waiting."""
        posts = self._posts.get(topic, deque())
        return [pickle.loads(posts.popleft()) for _ in range(len(posts))]

    def gather(self, topic: Hashable, content: T) -> dict[int, T]:
        """Wait for each other process's next gather. Return, by rank, those on this topic.

        The result includes this process's own content. As it does not depend on which process is
        the faster, a run that only gathers is repeatable.
        """
        found = {self.rank: content}
        if self._gathering:
            self._send(Message(self.rank, "gather", topic, pickle.dumps(content)))
        for other in list(self._gathering):
            if (message := self._next(self._gathers[other])) is None:
                self._gathering.remove(other)
            elif message.topic == topic:
                found[other] = pickle.loads(message.content)
        return dict(sorted(found.items()))

    def agree(self, topic: Hashable, decision: T) -> T:
        """Return the master's decision, where each process has made its own by the clock."""
        return next(iter(self.gather(topic, decision).values()))

    def exchange(self, topic: Hashable, emigrants: list[T], counted: bool) -> list[T]:
        """Send solutions to the other islands, and return those that they have sent.

        In a `counted` run the islands wait for one another, so that the run can be repeated. In a
        timed one no island waits.
        """
        if counted:
            parts = [part for n, part in self.gather(topic, emigrants).items() if n != self.rank]
        else:
            if emigrants:
                self.post(topic, emigrants)
            parts = self.collect(topic)
        return [immigrant for part in parts for immigrant in part]

    def retire(self, serving: Hashable = None) -> None:
        """Tell the others not to wait for this process in any later gather."""
        if self.is_parallel:
            self._gathering = []
            self._send(Message(self.rank, "retired", serving))

    def distribute(
        self, topic: Hashable, function: Callable[[T], R], wait: bool = False
    ) -> Callable[[Iterable[T]], list[R]]:
        """Return to the master a function that maps `function` over a list, in parallel.

        A helper does not return. It applies its own `function` to what the master sends, until the
        run ends. The results must not depend on which process computes them, since the master
        does the work of any helper that is not ready, or that fails. With `wait`, it first waits
        until all are ready, so that each process always gets the same share of a list.
        """
        self.retire(topic)
        if self.rank != MASTER:
            self._serve(function)
        for messages in self._gathers.values() if wait else ():
            while self._next(messages):
                pass
        return partial(self._map, topic, function)

    def _serve(self, function: Callable[[Any], Any]) -> NoReturn:
        while message := self._next(self._work[MASTER]):
            results = [function(item) for item in pickle.loads(message.content)]
            self._send(Message(self.rank, "work", content=pickle.dumps(results), recipient=MASTER))
        raise Dismissed

    def _map(self, topic: Hashable, function: Callable[[T], R], given: Iterable[T]) -> list[R]:
        """Deal the items out in turn, compute the master's own, and then wait for the rest."""
        items = list(given)
        helpers = [rank for rank in self._work if self._serving.get(rank) == topic]
        helpers = helpers[: max(0, len(items) - 1)]
        parts = {
            rank: slice(n, None, len(helpers) + 1) for n, rank in enumerate([MASTER, *helpers])
        }
        for rank in helpers:
            self._send(Message(MASTER, "work", topic, pickle.dumps(items[parts[rank]]), rank))
        results: list[Any] = [None] * len(items)
        for rank, part in parts.items():
            reply = None if rank == MASTER else self._next(self._work[rank])
            if reply is None:
                self._serving[rank] = None
            results[part] = pickle.loads(reply.content) if reply else map(function, items[part])
        return results

    def _next(self, messages: queue.SimpleQueue[Message | None]) -> Message | None:
        """Return a queue's next message, or None if its sender has left or is too late."""
        while True:
            with contextlib.suppress(queue.Empty):
                seconds = min(POLL_SECONDS, self.deadline - time.perf_counter())
                return messages.get(timeout=max(0, seconds))
            if time.perf_counter() >= self.deadline:
                return None


ALONE = Communicator()


class Migration:
    """Passes the best solution of a search with one objective between its islands."""

    def __init__(self, communicator: Communicator, topic: Hashable, counted: bool) -> None:
        self._communicator, self._topic, self._counted = communicator, topic, counted
        self._best_shared: tuple[float, ...] = (math.inf,)

    def exchange(self, score: tuple[float, ...], solution: T) -> list[tuple[tuple[float, ...], T]]:
        """Send this solution if no island has sent a better one. Return the others', with scores.

        A lower score is better.
        """
        emigrants = [(score, solution)] if score < self._best_shared else []
        immigrants = self._communicator.exchange(self._topic, emigrants, self._counted)
        self._best_shared = min([self._best_shared, score, *(score for score, _ in immigrants)])
        return immigrants
