"""A kernel's machine code on disk."""

import hashlib
import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime.nrt import rtsys

_LONGEST_WAIT = 300.0
"""s. A process that holds a kernel's lock for longer has probably been suspended."""


@cache
def _digest(path: Path, modified: int) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def fingerprint(function: Callable[..., Any]) -> str:
    """Of the file that a function was defined in. Take it at once, before the file can change."""
    try:
        path = Path(function.__code__.co_filename)
        return _digest(path, path.stat().st_mtime_ns)
    except OSError:
        return ""


def _fingerprints(function: Any) -> set[str]:
    """Those of every kernel and part that a function names, however deep."""
    found, prints = [function], set()
    for caller in found:
        names = caller.__code__.co_names
        for value in (caller.__globals__.get(name) for name in names):
            members: list[Any] = (
                [vars(value).get(name) for name in names] if isinstance(value, type(os)) else [value]
            )
            for called in (each for each in members if hasattr(each, "_fingerprint")):
                prints.add(called._fingerprint)
                if (plain := getattr(called, "py_func", called)) not in found:
                    found.append(plain)
    return prints


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Where files cannot be locked, each process compiles for itself."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError):
            import fcntl

            file, end = stack.enter_context(path.open("ab")), time.monotonic() + _LONGEST_WAIT
            while time.monotonic() < end:
                with suppress(BlockingIOError):
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                time.sleep(0.05)
        yield


class Cache(FunctionCache):
    """Unlike numba's, it loads without importing the compiler, and notices a change to a called function."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        if not self._py_func.__module__.startswith("quakewall."):
            context.refresh()  # another's kernel may hash text, which needs more of numba than ours do
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)

    def holds(self, signature: Any, context: Any) -> bool:
        with self._guard_against_spurious_io_errors():
            return self._index_key(signature, context.codegen()) in self._cache_file._load_index()
        return False

    def turn(self) -> Any:
        """One process compiles the kernel, and the others wait and then load it."""
        return _locked(Path(self.cache_path, f"{self._impl.filename_base}.lock"))

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return (*super()._index_key(signature, codegen), *sorted(_fingerprints(self._py_func)))
