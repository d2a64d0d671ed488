"""How a slow step tells the run how far it has come, and learns that the run has stopped."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

_Item = TypeVar("_Item")


@dataclass
class _Task:
    listener: Callable[[float], None]
    start: float = 0.0
    width: float = 1.0
    """The part of the task that is under way."""


_task: ContextVar[_Task | None] = ContextVar("task", default=None)


def report_progress(share: float) -> None:
    """Say what share of this call of a step's function is done, from 0 to 1. Outside a run it does nothing.

    Call it from the function's own thread, as often as you like. If the run has been stopped, it ends the
    task by raising an exception that `except Exception` lets pass.
    """
    if task := _task.get():
        task.listener(task.start + task.width * min(max(0.0, float(share)), 1.0))


def in_turn(items: Iterable[_Item], count: int) -> Iterator[_Item]:
    """The items, as equal parts of the work. While one is worked on, `report_progress` speaks of it alone."""
    task = _task.get()
    if task is None:
        yield from items
        return
    start, width = task.start, task.width
    try:
        for number, item in enumerate(items):
            task.start, task.width = start + width * number / count, width / count
            task.listener(task.start)
            yield item
    finally:
        task.start, task.width = start, width


@contextmanager
def listening(listener: Callable[[float], None]) -> Iterator[None]:
    """Tell the listener what share is done of all that this block of code does."""
    token = _task.set(_Task(listener))
    try:
        yield
    finally:
        _task.reset(token)
