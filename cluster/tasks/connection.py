"""One cluster for all that a command does: reading records, the blocks, checking the store, statistics."""

import itertools
import pickle
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any

import cloudpickle
from distributed import Client

from ...engine.errors import InputError
from ...studies.sharing import sharing
from ..clients import choose_cluster, connect
from ..dispatch import Dispatcher, dispatching
from ..settings import Cluster, Settings

_current: ContextVar["Connection | None"] = ContextVar("connection", default=None)
_AHEAD = 4
"""Results for each thread that may wait for an earlier one."""
_LARGEST_FUNCTION = 2**22
"""Bytes. One that holds more data would cost more to send with each task than a worker saves."""


class Connection:
    """It is made only when first needed, so that a study is refused before any job is submitted for it."""

    def __init__(
        self, settings: Settings, client: Client | None, workers: int | None, dashboard: bool
    ) -> None:
        self.settings, self.workers, self.dashboard = settings, workers, dashboard
        self._given = self._client = client
        self._stack = ExitStack()
        self._dispatcher: Dispatcher | None = None
        self._tickets = itertools.count()

    @property
    def is_local(self) -> bool:
        return self.settings.is_local and self._given is None

    @property
    def client(self) -> Client:
        if self._client is None:
            self._client = self._stack.enter_context(connect(self.settings, self.workers, self.dashboard))
        return self._client

    @contextmanager
    def used(self) -> Iterator[Client]:
        """The client. If the block fails, the workers are stopped before anything around it is undone."""
        try:
            yield self.client
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        """Stop what was started. A client that was given stays open."""
        self._client, self._dispatcher = self._given, None
        self._stack.close()

    def map(self, name: str, function: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        """The function of each item, in order, with a bounded number under way."""
        pickled, waiting, sent = cloudpickle.dumps(function), deque(items), deque[int]()
        if len(pickled) > _LARGEST_FUNCTION:
            yield from map(function, items)
            return
        workers = self._dispatcher = self._dispatcher or self._stack.enter_context(dispatching(self.client))
        try:
            while waiting or sent:
                while waiting and (not sent or (workers.has_room and len(sent) < _AHEAD * workers.threads)):
                    sent.append(next(self._tickets))
                    workers.ask(name, sent[-1], partial(_call, pickled, waiting.popleft()))
                if workers.has_answered(sent[0]):
                    yield workers.answer(sent.popleft())
                else:
                    workers.provide(len(waiting) + len(sent), len(waiting) + len(sent))
                    workers.collect()
        finally:
            workers.withdraw(set(sent))


def _call(function: bytes, item: Any) -> bytes:
    with sharing("worker"):
        return cloudpickle.dumps(pickle.loads(function)(item))


@contextmanager
def reaching(
    cluster: Cluster | None, client: Client | None, workers: int | None, dashboard: bool = False
) -> Iterator[Connection]:
    """The cluster that these arguments name, or with none of them, that of an enclosing block."""
    if (current := _current.get()) and cluster is None and client is None and workers is None:
        current.dashboard |= dashboard
        yield current
        return
    if workers is not None and workers < 1:
        raise InputError(f"workers must be at least 1, not {workers}.")
    connection = Connection(choose_cluster(cluster, client, workers), client, workers, dashboard)
    token = _current.set(connection)
    try:
        # Threads of this process need no Dask to share such work.
        with sharing(
            None if connection.is_local and connection.settings.cluster == "threads" else connection.map
        ):
            yield connection
    finally:
        _current.reset(token)
        connection.close()


@contextmanager
def on_cluster(
    cluster: Cluster | None = None, *, client: Client | None = None, workers: int | None = None
) -> Iterator[None]:
    """Within this `with` block, runs and the statistics of large stores use one cluster.

    The numbers are the same as without it.

    Args:
        cluster: "processes", a scheduler's address, a batch queue, or settings as a file or a mapping.
        client: a Dask client to use instead. It is left open.
        workers: how many of this machine's cores "processes" uses. The default is all of them.
    """
    with reaching(cluster, client, workers):
        yield
