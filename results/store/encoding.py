"""Values as the bytes of a chunk, or of a loose block, and back.

Chunks are what zarr would write. But zarr passes each through one event loop for the whole process, at a cost
of milliseconds, and that holds back a worker of many threads.
"""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import google_crc32c
import numpy as np
from numcodecs import blosc
from numpy.typing import NDArray

from .cuts import Cut, chunk_shape

blosc.use_threads = False  # as zarr has it: with threads, the same values do not always give the same bytes
_SHUFFLES = ("noshuffle", "shuffle", "bitshuffle")


@dataclass(frozen=True)
class Numbers:
    """One numeric array of a store."""

    name: str
    cut: Cut
    dtype: np.dtype[Any]
    fill: float
    compression: Mapping[str, Any]

    @classmethod
    def of(cls, name: str, metadata: Mapping[str, Any]) -> Self | None:
        """None for text, and whatever else only zarr can read."""
        codecs, kind = metadata["codecs"], metadata["data_type"]
        if [each["name"] for each in codecs] != ["bytes", "blosc", "crc32c"] or not isinstance(kind, str):
            return None
        cut, dtype = Cut(tuple(metadata["shape"]), chunk_shape(metadata)), np.dtype(kind).newbyteorder("<")
        return cls(name, cut, dtype, float(metadata["fill_value"]), codecs[1]["configuration"])

    def key(self, box: Sequence[slice]) -> str:
        """Of the chunk in which the box begins. Axes that it leaves out are in one chunk."""
        places = [each.start // length for each, length in zip(box, self.cut.part, strict=False)]
        return "/".join([self.name, "c", *map(str, places), *["0"] * (len(self.cut.part) - len(box))])

    def blank(self) -> NDArray[Any]:
        return np.full(self.cut.part, self.fill, self.dtype)

    def encode(self, values: NDArray[Any]) -> bytes:
        if values.shape != self.cut.part:  # the array ends within this chunk
            values, inside = self.blank(), values
            values[tuple(map(slice, inside.shape))] = inside
        how, flat = self.compression, np.ascontiguousarray(values, self.dtype).reshape(-1)
        shuffle = _SHUFFLES.index(how["shuffle"])
        return _checked(blosc.compress(flat, how["cname"].encode(), how["clevel"], shuffle, how["blocksize"]))

    def decode(self, chunk: bytes) -> NDArray[Any]:
        return np.frombuffer(blosc.decompress(memoryview(chunk)[:-4]), self.dtype).reshape(self.cut.part)


def encode_loose(arrays: Mapping[str, NDArray[Any]]) -> bytes:
    """A line of JSON that lists the arrays, and then their values."""
    listed = {name: (values.dtype.str, values.shape) for name, values in arrays.items()}
    return _checked(
        b"".join([json.dumps(listed).encode(), b"\n", *(each.tobytes() for each in arrays.values())])
    )


def decode_loose(content: bytes) -> dict[str, NDArray[Any]]:
    arrays, offset = {}, content.index(b"\n") + 1
    for name, (dtype, shape) in json.loads(content[:offset]).items():
        arrays[name] = np.frombuffer(content, dtype, math.prod(shape), offset).reshape(shape)
        offset += arrays[name].nbytes
    return arrays


def _checked(content: bytes) -> bytes:
    return content + int(google_crc32c.value(content)).to_bytes(4, "little")
