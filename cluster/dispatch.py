"""The tasks in flight, on a cluster whose workers come and go."""

import asyncio
import concurrent.futures
import logging
import pickle
import queue
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

from distributed import Client, Future, KilledWorker

from ..engine.errors import RunError
from ..results.store import ResultStore
from .roll_call import RollCall, UnfitWorker, roll_call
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


@dataclass(frozen=True)
class _Flight:
    stage: str
    block: int
    sealed: bytes
    attempt: int = 1


class Dispatcher:
    """Sends blocks, checks each worker that appears, and notices a lost scheduler."""

    def __init__(self, client: Client, call: RollCall, in_process: bool) -> None:
        self._client, self._call, self._in_process = client, call, in_process
        self._flying: dict[Future[Any], _Flight] = {}
        self._checks: dict[Future[Any], str] = {}
        self._done: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self._threads: dict[str, int] = {}
        self._count: concurrent.futures.Future[dict[str, int]] | None = None
        self._next_order = self._asked = self._staffed = time.monotonic()
        self._told, self._sent = False, 0
        self._heard: queue.SimpleQueue[tuple[Any, float]] = queue.SimpleQueue()
        self._shares: dict[Any, float] = {}

    def start(self) -> None:
        """Check the workers that are already there, before any block is sent."""
        self._follow(self._client.nthreads())
        deadline = time.monotonic() + PATIENCE
        while self._checks and time.monotonic() < deadline:
            self.collect()

    @property
    def has_room(self) -> bool:
        threads = sum(self._threads.values())
        window = 3 * threads + 2
        if getattr(self._client.cluster, "_adaptive", None):
            # Dask asks for a thread for each 5 s of work that it can see, and a task may take only 0.1 s.
            window = max(window, min(100 * max(threads, 1), 5000))
        return len(self._flying) < window

    def send(self, stage: str, block: int, task: Callable[[], object]) -> None:
        reporting = Reporting(task, max(LOOK / 2, len(self._threads) / _REPORTS))
        self._launch(_Flight(stage, block, self._call.sealed(reporting)))

    def hear(self, key: Any, share: float) -> None:
        self._heard.put((key, share))

    def under_way(self) -> list[tuple[str, int, float]]:
        """The blocks in flight that have said what share of them is done."""
        while not self._heard.empty():
            key, share = self._heard.get()
            self._shares[key] = share
        flights = {future.key: flight for future, flight in self._flying.items()}
        self._shares = {key: share for key, share in self._shares.items() if key in flights}
        return [(flights[key].stage, flights[key].block, share) for key, share in self._shares.items()]

    def collect(self) -> list[tuple[str, int]]:
        """The blocks that have finished. It waits briefly for one, and may find none."""
        done = []
        with suppress(queue.Empty):
            done.append(self._done.get(timeout=LOOK))
            while True:
                done.append(self._done.get_nowait())
        self._look()
        finished = []
        for future in done:
            flight, checked = self._flying.pop(future, None), self._checks.pop(future, None)
            # A result that was lost with its worker is still in the store.
            if future.status not in ("error", "cancelled"):
                finished += [(flight.stage, flight.block)] if flight else []
            elif flight or checked:
                self._failed(future, flight, checked)
            future.release()
        return finished

    def provide(self, blocks: int, seconds: float) -> None:
        """Tell a batch queue how much work is left."""
        provide = getattr(self._client.cluster, "provide", None)
        if provide and time.monotonic() > self._next_order:
            provide(blocks, seconds)
            self._next_order = time.monotonic() + LOOK

    def abandon(self) -> None:
        """The scheduler drops a task that nobody wants. Unlike cancelling, this waits for no answer."""
        for future in (*self._flying, *self._checks):
            future.release()
        if self._count:
            self._count.cancel()

    def _launch(self, flight: _Flight) -> None:
        self._flying[self._submit(flight.stage, flight.sealed)] = flight

    def _submit(self, name: str, sealed: bytes, **placement: Any) -> "Future[Any]":
        self._sent += 1
        key = (f"{name}-{self._call.token[:8]}", self._sent)
        future = self._client.submit(pickle.loads, sealed, key=key, **placement)
        future.add_done_callback(self._done.put)
        return future

    def _failed(self, future: "Future[Any]", flight: _Flight | None, checked: str | None) -> None:
        if future.status == "cancelled":
            raise RunError(f"The scheduler was restarted, or the tasks were cancelled. {GO_ON}")
        error = future.exception()
        if isinstance(error, KilledWorker):
            if flight and flight.attempt == ATTEMPTS:
                raise RunError(
                    f"Workers keep dying while they compute {flight.stage}. Give them more memory, "
                    f"and read their logs. {GO_ON}"
                ) from error
            if flight:
                self._launch(replace(flight, attempt=flight.attempt + 1))
        elif isinstance(error, UnfitWorker):
            raise RunError(f"{error} {GO_ON}") from None
        elif isinstance(error, ImportError) or not flight:
            raise RunError(
                f"{f'The worker {checked}' if checked else 'A worker'} cannot load quakewall or the study's "
                f"models ({error}). Install the same packages everywhere, and restart the workers. {GO_ON}"
            ) from error
        else:
            raise RunError(f"Computing {flight.stage} failed: {type(error).__name__}: {error}") from error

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
            self._count, self._asked = asyncio.run_coroutine_threadsafe(self._ask(), loop), now
        if not connected(self._client):
            raise ConnectionError
        if self._threads:
            self._staffed, self._told = now, False
        elif now - self._staffed > PATIENCE and not self._told:
            logging.getLogger("quakewall").warning("Waiting for workers. Ctrl-C stops the run.")
            self._told = True

    async def _ask(self) -> dict[str, int]:
        return await self._client.nthreads(asynchronous=True)

    def _follow(self, threads: dict[str, int]) -> None:
        if not self._in_process:
            for address in threads.keys() - self._threads.keys():
                check = self._submit("check", self._call.sealed(), workers=[address], priority=1)
                self._checks[check] = address
        for check in [check for check, address in self._checks.items() if address not in threads]:
            del self._checks[check]
            check.release()
        self._threads = threads


def connected(client: Client) -> bool:
    stream = client.scheduler_comm
    return client.status == "running" and bool(stream and stream.comm and not stream.comm.closed())


@contextmanager
def dispatching(client: Client, store: ResultStore) -> Iterator[Dispatcher]:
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
        except Exception as error:
            # Dask reports a lost scheduler in many ways, some of them a bare Exception.
            if connected(client) and not isinstance(error, TimeoutError | ConnectionError):
                raise
            raise RunError(f"The connection to the scheduler was lost. {GO_ON}") from error
        finally:
            dispatcher.abandon()
