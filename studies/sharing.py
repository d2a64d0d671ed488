"""Handing work other than a study's blocks to a cluster, where the caller has named one."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Literal, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

Mapper = Callable[[str, Callable[[Any], Any], Sequence[Any]], Iterator[Any]]

_mapper: ContextVar[Mapper | Literal["worker"] | None] = ContextVar("mapper", default=None)


def has_cluster() -> bool:
    return callable(_mapper.get())


def is_worker() -> bool:
    """Whether this is such work, on a worker. It has one core there, and should start no threads."""
    return _mapper.get() == "worker"


def shared(name: str, function: Callable[[_Item], _Result], items: Sequence[_Item]) -> Iterator[_Result]:
    """`map`, with a task for each item if there is a cluster. Each should take about a second or more."""
    mapper = _mapper.get()
    return mapper(name, function, items) if callable(mapper) else map(function, items)


@contextmanager
def sharing(mapper: Mapper | Literal["worker"] | None) -> Iterator[None]:
    token = _mapper.set(mapper)
    try:
        yield
    finally:
        _mapper.reset(token)
