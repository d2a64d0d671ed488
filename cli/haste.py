"""Savings that suit a process which runs one command, and that a library must not impose on its caller."""

import atexit
import gc
import sys
from typing import Any

from .._hooks import once_imported


def hasten() -> None:
    # Importing the numerical libraries makes a million objects, which the collector would walk again and
    # again, and once more on exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    once_imported("xarray.namedarray.pycompat", _ask_only_what_is_imported)


def _ask_only_what_is_imported(module: Any) -> None:
    """xarray imports pint and dask.array to ask whether an array is theirs. Until then, none can be."""
    if usual := getattr(module, "array_type", None):
        homes = {"dask": "dask.array"}
        module.array_type = lambda name: usual(name) if homes.get(name, name) in sys.modules else ()
