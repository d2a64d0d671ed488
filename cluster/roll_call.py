"""Making sure that a worker runs this very quakewall and writes this very store, before it computes."""

import faulthandler
import hashlib
import importlib
import json
import pickle
import socket
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import cloudpickle

from ..engine.errors import RunError
from ..engine.version import VERSION
from ..results.store import ResultStore

_FOLDER = "progress/roll_call"
_answered: set[str] = set()
"""The runs for which this process has passed."""
_answering = threading.Lock()


class UnfitWorker(RunError):
    """A worker that must not compute. The message says why."""


@cache
def release() -> str:
    """The version and a digest of the source, since two checkouts of one version can differ."""
    digest = hashlib.sha256()
    for package in ("cluster", "engine", "models", "results", "studies"):
        folder = Path(importlib.import_module(f"..{package}", __package__).__path__[0])
        for file in sorted(folder.rglob("[!.]*.py"), key=Path.as_posix):
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return f"{VERSION} (source {digest.hexdigest()[:8]})"


@dataclass(frozen=True)
class RollCall:
    """One run's check of its workers."""

    token: str
    release: str
    store: bytes

    def sealed(self, task: Callable[[], object] | None = None) -> bytes:
        """Bytes that `pickle.loads` turns into the check, and then the task.

        The scheduler passes them on unopened, so it needs no quakewall. A worker of another release is
        turned away before it opens the task.
        """
        return pickle.dumps(_Sealed((self.token, self.release, self.store, cloudpickle.dumps(task))))


@dataclass(frozen=True)
class _Sealed:
    arguments: tuple[str, str, bytes, bytes]

    def __reduce__(self) -> tuple[Any, ...]:
        return answer, self.arguments


@contextmanager
def roll_call(store: ResultStore | None, in_process: bool) -> Iterator[RollCall]:
    """Leave a token in the store while the run lasts. Only a worker that sees the same store finds it."""
    token = uuid.uuid4().hex
    _answered.add(token)
    try:
        if store and not in_process:
            store.put(f"{_FOLDER}/{token}", b"\x01")
        yield RollCall(token, "" if in_process else release(), cloudpickle.dumps(store))
    finally:
        _answered.remove(token)
        if store and not in_process:
            with suppress(OSError, RunError):
                store.storage.delete(_FOLDER)


def answer(token: str, expected: str, store: bytes, task: bytes) -> object:
    """Runs on a worker. Other releases call it too, so its name and arguments must stay as they are."""
    if token not in _answered:
        with _answering:  # once for all of a worker's threads
            if token not in _answered and (problem := _problem(token, expected, store)):
                raise UnfitWorker(f"A worker on {socket.gethostname()} {problem}")
            _answered.add(token)
        with suppress(AttributeError, OSError, RuntimeError):  # It needs a real standard error.
            faulthandler.enable(all_threads=False)  # A crash in a kernel then leaves its place in the log.
    work = pickle.loads(task)
    return work() if work else None


def _problem(token: str, expected: str, pickled_store: bytes) -> str | None:
    if release() != expected:
        return (
            f"has quakewall {release()}, and this is {expected}. "
            "Install the same one everywhere, and restart the workers."
        )
    if (store := pickle.loads(pickled_store)) is None:
        return None
    try:
        if store.get(f"{_FOLDER}/{token}") is None:
            return (
                f"does not see the store {store.location}: it has nothing of that name, or a folder of its "
                "own. With -o, choose a shared disk that has one path on every machine, or object storage."
            )
        store.put(f"{_FOLDER}/answer", b"\x01")
    except Exception as error:  # each kind of storage has errors of its own
        return (
            f"cannot write the store {store.location}: {getattr(error, 'strerror', None) or error}. "
            "Check its permissions and the free space."
        )
    for package, version in json.loads(store.require().get("model_packages", "{}")).items():
        found = next((each.version for each in metadata.distributions(name=package)), None)
        if found != version:
            has = f"{package} {found}" if found else f"no {package}"
            return (
                f"has {has}, and the study's model comes from {package} {version}. "
                "Install the same one everywhere, and restart the workers."
            )
    return None
