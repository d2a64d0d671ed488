"""Long rows of samples, kept in temporary files so that a study's memory does not grow with them."""

import io
import mmap
import tempfile
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

AT_ONCE = 2**18
"""Values that are drawn, checked or stored together."""
MOST_IN_MEMORY = 2**21
"""Values of one row."""


class Row:
    """An array that is given a part at a time."""

    def __init__(self, length: int, dtype: DTypeLike) -> None:
        self._dtype = np.dtype(dtype)
        self._file: IO[bytes] = tempfile.TemporaryFile() if length > MOST_IN_MEMORY else io.BytesIO()  # noqa: SIM115

    def add(self, values: NDArray[Any]) -> None:
        self._file.write(np.ascontiguousarray(values, self._dtype).data)

    def whole(self) -> NDArray[Any]:
        """An ordinary array. A long one takes memory only where it is read, which `in_parts` gives back."""
        with self._file as file:
            if isinstance(file, io.BytesIO):
                return np.frombuffer(file.getvalue(), self._dtype).copy()
            file.flush()
            return np.ndarray(file.tell() // self._dtype.itemsize, self._dtype, mmap.mmap(file.fileno(), 0))


def numbered(length: int) -> NDArray[np.int32]:
    row = Row(length, np.int32)
    for start in range(0, length, AT_ONCE):
        row.add(np.arange(start, min(start + AT_ONCE, length)))
    return row.whole()


def in_parts(values: NDArray[Any]) -> Iterator[tuple[Any, NDArray[Any]]]:
    """Indices that cover the array, each with its values."""
    if not isinstance(values.base, mmap.mmap):
        yield ..., values
        return
    for start in range(0, len(values), AT_ONCE):
        yield slice(start, start + AT_ONCE), values[start : start + AT_ONCE]
        give_back(values)


def give_back(values: NDArray[Any]) -> None:
    """Free the memory that reading a long row has taken."""
    if isinstance(values.base, mmap.mmap) and hasattr(mmap, "MADV_DONTNEED"):
        values.base.madvise(mmap.MADV_DONTNEED)
