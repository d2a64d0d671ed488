"""The tasks in flight, on a cluster whose workers come and go."""

import asyncio
import concurrent.futures
import itertools
import logging
import pickle
import queue
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

from dask.task_spec import Task
from distributed import Client, Future, KilledWorker

from ..engine.errors import InputError, RunError
from ..results.store import ResultStore
from .roll_call import RollCall, UnfitWorker, roll_call
from .tasks.postmortem import Staff, failure
from .tasks.reports import Reporting, hearing

GO_ON = "What is finished is kept. To go on, run the same command again, without --overwrite."
LOOK = 0.5
"""Seconds between counts of the workers."""
PATIENCE = 10.0
"""Seconds without workers before the user is told, and the longest wait for the first check of a busy one."""
SILENCE = 60.0
"""Seconds after which a scheduler that does not answer is taken for lost."""
ATTEMPTS = 3
"""Dask gives a task up when a few workers have died holding it, though the queue may have killed them."""
_REPORTS = 100
"""Of progress in a second, from all the workers together."""
_AT_ONCE, _MESSAGE = 128, 2**21
"""Tasks, and bytes, in one message."""
_GATHERING, _LONGEST_GATHERING = 4e-4, 0.2
"""Seconds for each thread, and in all, to let more tasks finish. A message costs as much as several tasks."""


@dataclass(frozen=True)
class _Flight:
    stage: str
    ticket: int
    sealed: bytes
    answers: bool = False
    """Whether it returns a result. A block leaves its own in the store."""
    attempt: int = 1


class Dispatcher:
    """Sends tasks, checks each worker that appears, and notices a lost scheduler."""

    def __init__(self, client: Client, call: RollCall, in_process: bool) -> None:
        self._client, self._call, self._in_process = client, call, in_process
        self._unsent: list[_Flight] = []
        self._flying: dict[Any, tuple[Future[Any], _Flight]] = {}
        self._answers: dict[int, bytes] = {}
        self._checks: dict[Future[Any], str] = {}
        self._done: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self._staff = Staff(client)
        self._workers: dict[str, int] = {}
        self.threads = 0
        self._count: concurrent.futures.Future[dict[str, int]] | None = None
        self._next_order = self._asked = self._staffed = time.monotonic()
        self._told, self._keys = False, itertools.count(10**15 - 1, -1)
        self._shares: dict[Any, float] = {}

    def start(self) -> None:
        """Check the workers that are already there, before any block is sent."""
        with self._connection():
            self._follow(self._client.sync(self._staff.count))
        deadline = time.monotonic() + PATIENCE
        while self._checks and time.monotonic() < deadline:
            self.collect()

    @property
    def has_room(self) -> bool:
        window = 3 * self.threads + 2
        if getattr(self._client.cluster, "_adaptive", None):
            # Dask asks for a thread for each 5 s of work that it can see, and a task may take only 0.1 s.
            window = max(window, min(100 * max(self.threads, 1), 5000))
        return len(self._flying) + len(self._unsent) < window

    def send(self, stage: str, block: int, task: Callable[[], object]) -> None:
        """`collect` gives the stage and the number back when the task is done."""
        self._add(_Flight(stage, block, self._sealed(task)))

    def ask(self, name: str, ticket: int, task: Callable[[], bytes]) -> None:
        """Send a task whose pickled result is wanted."""
        self._add(_Flight(name, ticket, self._sealed(task), answers=True))

    def has_answered(self, ticket: int) -> bool:
        return ticket in self._answers

    def answer(self, ticket: int) -> Any:
        return pickle.loads(self._answers.pop(ticket))

    def withdraw(self, tickets: set[int]) -> None:
        self._unsent = [flight for flight in self._unsent if flight.ticket not in tickets]
        self._answers = {ticket: each for ticket, each in self._answers.items() if ticket not in tickets}
        for key in [key for key, (_, flight) in self._flying.items() if flight.ticket in tickets]:
            self._flying.pop(key)[0].release()

    def hear(self, key: Any, share: float) -> None:
        if key in self._flying:
            self._shares[key] = share

    def under_way(self) -> list[tuple[int, float]]:
        """The number of each task in flight that has reported, and the share of it that is done."""
        for key in self._shares.copy().keys() - self._flying.keys():
            del self._shares[key]
        shares = self._shares.copy().items()
        return [(self._flying[key][1].ticket, share) for key, share in shares if key in self._flying]

    def collect(self) -> list[tuple[str, int]]:
        """The tasks that have finished. It waits briefly for one, and may find none."""
        self._launch()
        done = []
        with suppress(queue.Empty):
            done.append(self._done.get(timeout=LOOK))
            time.sleep(min(_GATHERING * self.threads, _LONGEST_GATHERING))
            while True:
                done.append(self._done.get_nowait())
        with self._connection():
            self._look()
            flights = [self._land(future) for future in done]
        return [(flight.stage, flight.ticket) for flight in flights if flight]

    def provide(self, blocks: int, seconds: float) -> None:
        """Tell a batch queue how much work is left."""
        provide = getattr(self._client.cluster, "provide", None)
        if provide and time.monotonic() > self._next_order:
            provide(blocks, seconds)
            self._next_order = time.monotonic() + LOOK

    def abandon(self) -> None:
        """The scheduler drops a task that nobody wants. Unlike cancelling, this waits for no answer."""
        for future in (*(future for future, _ in self._flying.values()), *self._checks):
            future.release()
        if self._count:
            self._count.cancel()

    def _sealed(self, task: Callable[[], object]) -> bytes:
        return self._call.sealed(Reporting(task, max(LOOK / 2, len(self._workers) / _REPORTS)))

    def _add(self, flight: _Flight) -> None:
        self._unsent.append(flight)
        if len(self._unsent) >= min(_AT_ONCE, _MESSAGE // len(flight.sealed)):
            self._launch()

    def _launch(self) -> None:
        unsent, self._unsent = self._unsent, []
        for stage, run in itertools.groupby(unsent, lambda flight: flight.stage):
            flights = list(run)
            futures = self._submit(stage, [each.sealed for each in flights])
            self._flying |= {
                future.key: (future, each) for future, each in zip(futures, flights, strict=True)
            }

    def _submit(self, name: str, sealed: list[bytes], **placement: Any) -> "list[Future[Any]]":
        """Tasks start in the order sent, each on whichever worker first has room.

        Dask queues only those that produce data, or whose name is common: a new stage's would pass the queue.
        It takes a message's highest key first, and within its timeout it mixes the messages.
        """
        keys = [(f"{name}-{self._call.token[:8]}", next(self._keys)) for _ in sealed]
        tasks = {
            key: Task(key, pickle.loads, each, _data_producer=True)
            for key, each in zip(keys, sealed, strict=True)
        }
        with self._connection():
            futures: list[Future[Any]] = self._client.get(
                tasks, keys, sync=False, fifo_timeout="0s", **placement
            )
        for future in futures:
            future.add_done_callback(self._done.put)
        return futures

    def _land(self, future: "Future[Any]") -> _Flight | None:
        _, flight = self._flying.pop(future.key, (None, None))
        checked = self._checks.pop(future, None)
        try:
            # A block's result that was lost with its worker is still in the store.
            if future.status in ("error", "cancelled"):
                if flight or checked:
                    self._failed(future, flight, checked)
                return None
            if flight and flight.answers:
                try:
                    self._answers[flight.ticket] = future.result(timeout=SILENCE)
                except (TimeoutError, KilledWorker):  # Its worker went before the result was fetched.
                    self._unsent.append(flight)
            return flight
        finally:
            future.release()

    def _failed(self, future: "Future[Any]", flight: _Flight | None, checked: str | None) -> None:
        if future.status == "cancelled":
            raise RunError(f"The scheduler was restarted, or the tasks were cancelled. {GO_ON}")
        error = future.exception()
        if isinstance(error, KilledWorker):
            if flight and flight.attempt == ATTEMPTS:
                last = error.last_worker
                raise RunError(
                    f"Workers keep dying while they compute {flight.stage}, lastly {last.address}. Give them "
                    f"more memory, and read their logs. {GO_ON}"
                    + self._client.sync(self._staff.last_words, last.address, last.nanny)
                ) from error
            if flight:
                self._unsent.append(replace(flight, attempt=flight.attempt + 1))
        elif isinstance(error, UnfitWorker):
            raise RunError(f"{error} {GO_ON}") from None
        elif isinstance(error, ImportError) or not flight:
            raise RunError(
                f"{f'The worker {checked}' if checked else 'A worker'} cannot load quakewall or the study's "
                f"models ({error}). Install the same packages everywhere, and restart the workers. {GO_ON}"
            ) from error
        elif flight.answers and isinstance(error, InputError):
            raise InputError(*error.problems) from None
        else:
            raise failure(flight.stage, error, future.traceback()) from error

    def _look(self) -> None:
        """Count the workers without waiting, because a call to a dead scheduler takes long to fail."""
        now, count = time.monotonic(), self._count
        if count and count.done():
            self._count = None
            self._follow(count.result())
        elif count and now - self._asked > SILENCE:
            raise TimeoutError
        elif not count and now - self._asked > LOOK:
            loop = self._client.loop.asyncio_loop  # type: ignore[union-attr]
            self._count, self._asked = asyncio.run_coroutine_threadsafe(self._staff.count(), loop), now
        if not connected(self._client):
            raise ConnectionError
        if self._workers:
            self._staffed, self._told = now, False
        elif now - self._staffed > PATIENCE and not self._told:
            logging.getLogger("quakewall").warning("Waiting for workers. Ctrl-C stops the run.")
            self._told = True

    def _follow(self, workers: dict[str, int]) -> None:
        if not self._in_process:
            for address in workers.keys() - self._workers.keys():
                [check] = self._submit("check", [self._call.sealed()], workers=[address], priority=1)
                self._checks[check] = address
        for check in [check for check, address in self._checks.items() if address not in workers]:
            del self._checks[check]
            check.release()
        self._workers, self.threads = workers, sum(workers.values())

    @contextmanager
    def _connection(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            # Dask reports a lost scheduler in many ways, some of them a bare Exception.
            if connected(self._client) and not isinstance(error, TimeoutError | ConnectionError):
                raise
            raise RunError(f"The connection to the scheduler was lost. {GO_ON}") from error


def connected(client: Client) -> bool:
    stream = client.scheduler_comm
    return client.status == "running" and bool(stream and stream.comm and not stream.comm.closed())


@contextmanager
def dispatching(client: Client, store: ResultStore | None = None) -> Iterator[Dispatcher]:
    """A dispatcher whose workers are checked. Its tasks are withdrawn, however the block ends."""
    if not connected(client):
        raise RunError(f"The Dask client is closed, or has lost its scheduler. {GO_ON}")
    in_process = client.scheduler.address.startswith("inproc://")  # type: ignore[union-attr]
    with roll_call(store, in_process) as call:
        dispatcher = Dispatcher(client, call, in_process)
        try:
            with hearing(client, dispatcher.hear):
                dispatcher.start()
                yield dispatcher
        finally:
            dispatcher.abandon()
