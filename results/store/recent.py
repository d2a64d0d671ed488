"""What a process has lately read for its runs. Their tasks read only what is finished."""

import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

MOST_BYTES = 32 * 2**20
_LEAST = 2**10
"""Bytes that an entry takes besides its values."""

_Value = TypeVar("_Value")
_Key = tuple[str, str]
"""A run and one of its store's files."""


@dataclass
class _Entry:
    value: Any = None
    size: int = 0
    loading: threading.Lock = field(default_factory=threading.Lock)


class Recent:
    """Drops what was used longest ago. Threads that want the same file wait for one of them to read it."""

    def __init__(self) -> None:
        self._entries: OrderedDict[_Key, _Entry] = OrderedDict()
        self._size, self._lock = 0, threading.Lock()

    def __contains__(self, key: _Key) -> bool:
        entry = self._entries.get(key)
        return entry is not None and entry.value is not None

    def get(self, key: _Key, load: Callable[[], tuple[_Value, int]]) -> _Value:
        """`load` gives the value and its bytes. None, for a file that is not there, is asked for again."""
        with self._lock:
            entry = self._entries.setdefault(key, _Entry())
            self._entries.move_to_end(key)
        with entry.loading:
            if entry.value is None:
                entry.value, size = load()
                self._count(key, entry, size + _LEAST)
            return entry.value

    def forget(self, run: str) -> None:
        with self._lock:
            for key in [key for key in self._entries if key[0] == run]:
                self._size -= self._entries.pop(key).size

    def _count(self, key: _Key, entry: _Entry, size: int) -> None:
        with self._lock:
            if self._entries.get(key) is entry:
                self._size, entry.size = self._size + size - entry.size, size
            while self._size > MOST_BYTES and len(self._entries) > 1:
                self._size -= self._entries.popitem(last=False)[1].size


RECENT = Recent()
