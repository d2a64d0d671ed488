"""One run at a time on a store, with nothing to clear by hand after a run is killed.

A run writes a claim under a name of its own and then lists the claims. It has the store if it sees no other
live one. Of two that start together at least one sees the other, so the storage needs no lock and no
conditional write. A wrong guess that a run is dead costs that run its lease, and never harms the store:
every write checks the lease.
"""

import json
import os
import random
import socket
import threading
import time
import uuid
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import psutil

from ...engine.errors import InputError
from .storage import LEASES, Bucket, LeaseLost, Storage

BEAT = 2.0
"""Seconds between a run's signs of life."""
SILENCE = 30.0
"""Seconds without one, after which a run on another machine counts as dead."""
_CLOCK_ERROR = 300.0
_RATE_WINDOW = 300.0

_held: set[str] = set()


def _this_process() -> dict[str, Any]:
    machine = [socket.gethostname()]
    with suppress(OSError):  # Containers may share a host's name, but not its process numbers.
        machine += [
            Path("/proc/sys/kernel/random/boot_id").read_text(),
            Path("/proc/self/ns/pid").readlink().name,
        ]
    return {
        "host": machine[0],
        "machine": uuid.uuid5(uuid.NAMESPACE_OID, " ".join(machine)).hex,
        "pid": os.getpid(),
        "born": psutil.Process().create_time(),
        "time": time.time(),
    }


def _is_running(process: dict[str, Any]) -> bool | None:
    """None if it is on another machine."""
    if process["machine"] != _this_process()["machine"]:
        return None
    try:
        found = psutil.Process(process["pid"])
        return bool(found.status() != psutil.STATUS_ZOMBIE and abs(found.create_time() - process["born"]) < 2)
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return None


def _read(storage: Storage, lease: str, name: str) -> dict[str, Any] | None:
    try:
        return dict(json.loads(storage.get(f"{LEASES}/{lease}/{name}") or b""))
    except (ValueError, TypeError):  # Absent, or emptied by a power cut.
        return None


@dataclass(frozen=True)
class Claim:
    """A run's claim on a store."""

    lease: str
    process: dict[str, Any]
    beat: dict[str, Any] | None
    """Its last sign of life. None until it has won the store."""

    def __str__(self) -> str:
        return f"process {self.process['pid']} on {self.process['host']}"

    @property
    def silent_for(self) -> float:
        return time.time() - float((self.beat or self.process)["time"])

    def is_running(self) -> bool | None:
        """None if only its signs of life can tell."""
        running = _is_running(self.process)
        return self.lease in _held if running and self.process["pid"] == os.getpid() else running


def claims(storage: Storage) -> list[Claim]:
    return [
        Claim(lease, process, _read(storage, lease, "beat"))
        for lease in storage.names(LEASES)
        if "." not in lease and (process := _read(storage, lease, "claim"))
    ]


class Lease:
    """A held store. Writes through `storage` work until the lease ends."""

    def __init__(self, storage: Storage) -> None:
        self.storage = storage
        self._share: float | None = None
        self._history: deque[tuple[float, float]] = deque()

    def report(self, share: float) -> None:
        """Note the share of the work that is done, for `status`."""
        if self._share is None:
            self._history.append((time.monotonic(), share))
        self._share = share

    def beat(self) -> None:
        rate, now, share = None, time.monotonic(), self._share
        if share is not None:
            while len(self._history) > 1 and self._history[1][0] < now - _RATE_WINDOW:
                self._history.popleft()
            then, before = self._history[0]
            rate = (share - before) / (now - then) if share > before and now > then else None
            self._history.append((now, share))
        beat = {"time": time.time(), "share": share, "rate": rate}
        self.storage.put(f"{LEASES}/{self.storage.lease}/beat", json.dumps(beat).encode())


@contextmanager
def leased(storage: Storage) -> Iterator[Lease]:
    """Hold the store, or refuse if a live run does. What dead runs left is cleared first."""
    name, stop = uuid.uuid4().hex, threading.Event()
    lease = Lease(replace(storage, lease=name))

    def keep_beating() -> None:
        while not stop.wait(BEAT):
            with suppress(OSError, LeaseLost):  # The run's own writes will report these.
                lease.beat()

    heart = threading.Thread(target=keep_beating, name="quakewall-lease", daemon=True)
    _held.add(name)
    claimed = False
    try:
        dead: set[str] = set()
        while True:
            dead |= _outlive_others(storage, dead)
            claimed = True
            if _claim(storage, lease, dead):
                break
            storage.revoke(name)
            time.sleep(random.uniform(0.02, 0.3))
        heart.start()
        for other in set(storage.names(LEASES)) - {name}:
            storage.revoke(other)
            _await_writes(storage, other)
            storage.delete(f"{LEASES}/{other}")
        yield lease
    finally:
        stop.set()
        if heart.is_alive():
            heart.join()
        _held.discard(name)
        with suppress(OSError):
            if claimed:
                storage.revoke(name)


def _claim(storage: Storage, lease: Lease, dead: set[str]) -> bool:
    name = lease.storage.lease
    try:
        storage.put(f"{LEASES}/{name}/claim", json.dumps(_this_process()).encode())
        if {claim.lease for claim in claims(storage)} - dead != {name}:
            return False
        lease.beat()
    except LeaseLost:
        return False
    except FileNotFoundError:
        if isinstance(storage, Bucket) or not Path(storage.location).is_dir():
            raise
        return False  # Another run cleared the folder meanwhile.
    return True


def _outlive_others(storage: Storage, dead: set[str]) -> set[str]:
    """Wait until every claim is known to be dead, and name them. Refuse as soon as a holder proves alive."""
    first: dict[str, tuple[float, Claim]] = {}
    while True:
        found, undecided = [claim for claim in claims(storage) if claim.lease not in dead], False
        for claim in found:
            since, before = first.setdefault(claim.lease, (time.monotonic(), claim))
            running = claim.is_running()
            if claim.beat and (running or (running is None and claim.beat != before.beat)):
                raise InputError(
                    f"{storage} is being written by another run, {claim}. Follow it with `quakewall status`, "
                    "stop it, or choose another store with -o."
                )
            # Silence is timed on this machine's clock, unless it is longer than two clocks could differ.
            silent = time.monotonic() - since > SILENCE or claim.silent_for > SILENCE + _CLOCK_ERROR
            undecided |= running is not False and not silent
        if not undecided:
            return {claim.lease for claim in found}
        time.sleep(BEAT / 8)


@contextmanager
def announced(storage: Storage) -> Iterator[None]:
    """Tell a later run that writes are under way, since object storage cannot call one back."""
    if not (isinstance(storage, Bucket) and storage.lease):
        yield
        return
    key, free = f"{LEASES}/{storage.lease}/writing-{uuid.uuid4().hex}", replace(storage, lease=None)
    free.put(key, json.dumps(_this_process()).encode())
    try:
        yield
    finally:
        with suppress(OSError):
            free.remove([key])


def _await_writes(storage: Storage, lease: str) -> None:
    deadline = time.monotonic() + SILENCE
    while time.monotonic() < deadline:
        names = [name for name in storage.names(f"{LEASES}/{lease}") if name.startswith("writing-")]
        writers = [writer for name in names if (writer := _read(storage, lease, name))]
        recent = [writer for writer in writers if time.time() - writer["time"] < SILENCE + _CLOCK_ERROR]
        if all(_is_running(writer) is False for writer in recent):
            return
        time.sleep(BEAT / 8)
