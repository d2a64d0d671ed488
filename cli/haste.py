"""Savings that suit a process which runs one command, and that a library must not impose on its caller."""

import atexit
import ctypes
import gc
import os
import sys
from contextlib import suppress
from typing import Any

from .._hooks import once_imported

_M_ARENA_MAX = -8


def hasten() -> None:
    # Importing the numerical libraries makes a million objects, which the collector would walk again and
    # again, and once more on exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    once_imported("xarray.namedarray.pycompat", _ask_only_what_is_imported)
    # glibc gives each thread a heap that keeps what it once held. Most of ours only wait for files.
    if sys.platform == "linux" and "MALLOC_ARENA_MAX" not in os.environ:
        with suppress(AttributeError):  # another C library
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, max(len(os.sched_getaffinity(0)), 2))


def _ask_only_what_is_imported(module: Any) -> None:
    """xarray imports pint and dask.array to ask whether an array is theirs. Until then, none can be."""
    if usual := getattr(module, "array_type", None):
        homes = {"dask": "dask.array"}
        module.array_type = lambda name: usual(name) if homes.get(name, name) in sys.modules else ()
