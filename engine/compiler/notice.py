"""Telling the user why a first run waits. It imports nothing heavy, so that every command can listen."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

_listeners = 0
_told = False


@contextmanager
def announced(wanted: bool = True) -> Iterator[None]:
    """Say so on standard error, once in a process, if a kernel has to be compiled meanwhile."""
    global _listeners
    _listeners += wanted
    try:
        yield
    finally:
        _listeners -= wanted


def compiling() -> None:
    global _told
    if _listeners and not _told:
        _told = True
        message = "Compiling for this processor, which takes seconds to a minute for each new model."
        print(f"{message} Later runs skip this.", file=sys.stderr, flush=True)
