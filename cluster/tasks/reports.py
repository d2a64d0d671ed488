"""A running task's line to the driver: it reports its progress, and ends once nobody wants it."""

import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

from distributed import Client, Reschedule, Worker, get_worker
from distributed.core import Status

from ...studies.progress import listening

_TOPIC = "quakewall-progress"
"""One for all runs, because a scheduler never forgets a topic."""


class _Withdrawn(BaseException):
    """Not an `Exception`, which a step might catch."""


@dataclass
class _Outbox:
    """A worker's latest reports. They leave together, so that its threads do not multiply the messages."""

    shares: dict[Any, float] = field(default_factory=dict)
    sent: float = 0.0


_outboxes: WeakKeyDictionary[Worker, _Outbox] = WeakKeyDictionary()
_subscribed: WeakSet[Client] = WeakSet()
_hearers: list[Callable[[Any, float], None]] = []


@dataclass(frozen=True)
class Reporting:
    """Work whose calls of `report_progress` reach the driver."""

    work: Callable[[], object]
    interval: float
    """Least seconds between a worker's messages."""

    def __call__(self) -> object:
        worker = get_worker()
        key, outbox = worker.get_current_task(), _outboxes.setdefault(worker, _Outbox())
        state = worker.state.tasks.get(key)

        def listen(share: float) -> None:
            if worker.status in (Status.closing, Status.closed) or (state and state.state == "cancelled"):
                raise _Withdrawn
            if share:
                outbox.shares[key] = share
                if (now := time.monotonic()) > outbox.sent + self.interval:
                    outbox.sent, shares, outbox.shares = now, outbox.shares, {}
                    worker.log_event(_TOPIC, list(shares.copy().items()))

        try:
            with listening(listen):
                return self.work()
        except _Withdrawn:
            raise Reschedule from None  # which Dask drops, unless the task is wanted after all
        except Exception as error:
            if not worker.address.startswith("inproc://"):
                error.add_note(f"On the worker {worker.address}, host {socket.gethostname()}.")
            raise


@contextmanager
def hearing(client: Client, hear: Callable[[Any, float], None]) -> Iterator[None]:
    """Pass on the key and the share of each report, other runs' too, on the client's own thread."""
    if client not in _subscribed:
        _subscribed.add(client)
        client.subscribe_topic(_TOPIC, _heard)
    _hearers.append(hear)
    try:
        yield
    finally:
        _hearers.remove(hear)


def _heard(event: tuple[float, Any]) -> None:
    for hear in _hearers.copy():
        for key, share in event[1]:
            hear(tuple(key), share)
