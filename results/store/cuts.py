"""How a stage's cases are cut into blocks, and how small blocks are packed into chunks.

A block is computed at once. A large one is a chunk of each of its stage's arrays. A small one would make many
tiny files that way, so it first lies *loose*, in one file for all its arrays. When its neighbours are done
too they become one *pack*: an ordinary chunk of each array, with an ordinary marker.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ...studies.plan.stages import status_name

Box = tuple[slice, ...]


@dataclass(frozen=True)
class Cut:
    """An array cut into parts of one shape, which are numbered in row-major order."""

    sizes: tuple[int, ...]
    part: tuple[int, ...]

    @cached_property
    def counts(self) -> tuple[int, ...]:
        return tuple(-(-size // length) for size, length in zip(self.sizes, self.part, strict=True))

    def __len__(self) -> int:
        return math.prod(self.counts)

    def box(self, number: int) -> Box:
        found = []
        for size, length, count in zip(self.sizes[::-1], self.part[::-1], self.counts[::-1], strict=True):
            number, place = divmod(number, count)
            found.append(slice(place * length, min((place + 1) * length, size)))
        return tuple(found[::-1])

    def meeting(self, box: Sequence[slice]) -> Box:
        """The places of the parts that hold any of the box."""
        return tuple(
            slice(each.start // length, -(-each.stop // length))
            for each, length in zip(box, self.part, strict=True)
        )

    def numbers(self, box: Sequence[slice]) -> Iterator[int]:
        """Of those parts."""
        for places in itertools.product(*(range(each.start, each.stop) for each in self.meeting(box))):
            number = 0
            for place, count in zip(places, self.counts, strict=True):
                number = number * count + place
            yield number


@dataclass(frozen=True)
class StageCut:
    """One stage as a store has it."""

    name: str
    blocks: Cut
    chunks: Cut
    """Each is a whole number of blocks."""
    packed: tuple[str, ...] = ()
    """Its arrays, if a chunk is a pack of several blocks."""

    @classmethod
    def all_of(cls, nodes: Mapping[str, Any]) -> dict[str, Self]:
        """By name, from a store's metadata."""
        found = {}
        for key, node in nodes.items():
            if key.startswith("progress/") and node["node_type"] == "array":
                name, attributes = key.removeprefix("progress/"), node["attributes"]
                status = nodes[status_name(name)]
                sizes, chunk = tuple(status["shape"]), chunk_shape(status)
                blocks = Cut(sizes, tuple(attributes.get("block_shape", chunk)))
                found[name] = cls(name, blocks, Cut(sizes, chunk), tuple(attributes.get("arrays", ())))
        return found

    @property
    def loose_folder(self) -> str:
        return f"progress/{self.name}/loose"

    def loose_key(self, block: int) -> str:
        return f"{self.loose_folder}/{block}"

    def blocks_in(self, chunk: int) -> list[int]:
        return list(self.blocks.numbers(self.chunks.box(chunk)))

    def chunk_of(self, block: int) -> int:
        return next(self.chunks.numbers(self.blocks.box(block)))

    def done(self, marked: set[int], loose: set[int]) -> NDArray[np.bool_]:
        """Which blocks are, given the chunks that have a marker and the blocks that lie loose."""
        done = np.zeros(len(self.blocks), dtype=bool)
        done[list(loose if self.packed else marked)] = True
        for chunk in marked if self.packed else ():
            done[self.blocks_in(chunk)] = True
        return done


def chunk_shape(metadata: Mapping[str, Any]) -> tuple[int, ...]:
    return tuple(max(length, 1) for length in metadata["chunk_grid"]["configuration"]["chunk_shape"])


def within(box: Sequence[slice], outer: Sequence[slice]) -> Box:
    """What the box has of the outer one, counted from that one's corner."""
    return tuple(
        slice(max(each.start - around.start, 0), min(each.stop, around.stop) - around.start)
        for each, around in zip(box, outer, strict=False)
    )
