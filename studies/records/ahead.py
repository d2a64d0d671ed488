"""Having a cluster's workers read a large suite's files, ahead of the driver.

A worker only gives what it read without a doubt, from the very file that the driver sees. The driver reads
any other itself, so the suite, its errors and its warnings are the same with a cluster and without.
"""

import itertools
import os
import socket
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from ...engine.errors import InputError
from ...engine.files.text import PathLike
from ...engine.motions.reading import Reader
from ...engine.motions.record import Record
from ..sharing import has_cluster, shared

FEWEST_FILES = 2000
"""Fewer are read in the seconds that a cluster takes to start."""
_FILES_A_TASK = 100

Request = tuple[Path, str | None, float | None]
"""A file, with the units and the time step to assume."""
_Stamp = tuple[int, int] | None
_catching = threading.Lock()
"""The readers catch warnings, which only one thread of a process can do at a time."""


class Ahead:
    """Gives a file's records, or None if the caller must read it. Ask in the order of the requests."""

    def __init__(self, requests: Iterable[Request]) -> None:
        listed = list(requests) if has_cluster() else []
        listed = listed if len(listed) >= FEWEST_FILES else []
        self._awaited = {path for path, *_ in listed}
        stamped = [((path.absolute(), *options), _stamp(path)) for path, *options in listed]
        batches = [stamped[at : at + _FILES_A_TASK] for at in range(0, len(stamped), _FILES_A_TASK)]
        found = (
            itertools.chain.from_iterable(shared("records", partial(_read, _process()), batches))
            if listed
            else ()
        )
        self._found: Iterator[tuple[Request, list[Record] | None]] = zip(listed, found, strict=True)

    def __call__(self, path: PathLike, units: str | None, time_step: float | None) -> list[Record] | None:
        if Path(path) not in self._awaited:
            return None
        return next(
            (records for request, records in self._found if request == (Path(path), units, time_step)), None
        )


def _read(driver: tuple[str, int], batch: list[tuple[Request, _Stamp]]) -> list[list[Record] | None]:
    with _catching:
        return [
            _undoubted(*request) if _process() != driver and stamp and _stamp(request[0]) == stamp else None
            for request, stamp in batch
        ]


def _undoubted(path: Path, units: str | None, time_step: float | None) -> list[Record] | None:
    with suppress(InputError), warnings.catch_warnings(record=True, action="always") as doubts:
        reader = Reader(units, time_step)
        reader.add_found([path], str(path))
        if not doubts and all(origin == path for origin, _ in reader.found()):
            return [record for _, record in reader.found()]
    return None


def _stamp(path: Path) -> _Stamp:
    try:
        facts = path.stat()
    except (OSError, ValueError):
        return None
    return facts.st_size, facts.st_mtime_ns


def _process() -> tuple[str, int]:
    return socket.gethostname(), os.getpid()
