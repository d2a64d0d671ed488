"""Reading and writing the values of a store that is laid out. Each touches only the files that it must."""

import itertools
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import Any, TypeVar

import numpy as np
import zarr
from numpy.typing import NDArray

from .chunks import Chunks, damaged, is_sound
from .cuts import Box, StageCut, within
from .encoding import Numbers, decode_loose, encode_loose
from .lease import announced
from .recent import RECENT
from .storage import Storage

Index = tuple[slice | NDArray[np.intp], ...]

_Value = TypeVar("_Value")
_Arrays = dict[str, NDArray[Any]]
_waiters = ThreadPoolExecutor(32, "quakewall-files")


def nodes_in(root: bytes | None) -> dict[str, Any]:
    return dict((json.loads(root or b"{}").get("consolidated_metadata") or {}).get("metadata", {}))


class Values:
    """With the name of a `run`, what is read is remembered for the run's other tasks in this process."""

    def __init__(self, storage: Storage, run: str | None = None) -> None:
        self._storage, self._run = storage, run
        self._nodes = self._remembered("zarr.json", lambda: (nodes_in(storage.get("zarr.json")), 2**18))
        self.stages = StageCut.all_of(self._nodes)
        self._packing = {name: stage for stage in self.stages.values() for name in stage.packed}
        self._arrays: dict[str, Numbers | None] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._nodes

    def read(self, name: str, index: Index = ()) -> NDArray[Any]:
        """Written values, by a slice or a list along each axis. A missing chunk is an error."""
        if (array := self._array(name)) is None:
            values = self._remembered(name, partial(self._through_zarr, name))
            return np.array(_outer(values, index))
        index = (*index, *[slice(None)] * (len(array.cut.sizes) - len(index)))
        axes = [list(_runs(*each)) for each in zip(index, array.cut.sizes, array.cut.part, strict=True)]
        found = np.empty([sum(count for *_, count in runs) for runs in axes], array.dtype)
        for runs in itertools.product(*axes):
            box, picks, places, _ = zip(*runs, strict=True) if runs else ((),) * 4
            found[_mesh(places)] = _outer(self._part(array, box), picks)
        return found

    def write(self, stage: str, block: int, results: Mapping[str, NDArray[Any]]) -> None:
        cut = self.stages[stage]
        with announced(self._storage):
            if cut.packed:
                self._storage.put(cut.loose_key(block), encode_loose(results))
            else:
                self._write_chunks(cut, block, results)

    def pack(self, stage: str, chunk: int) -> None:
        """Turn loose blocks into their chunk of each array. It can be stopped and repeated."""
        cut = self.stages[stage]
        blocks = cut.blocks_in(chunk)
        loose = _together(partial(self._load_loose, cut), blocks)
        absent = [block for block, (arrays, _) in zip(blocks, loose, strict=True) if arrays is None]
        if absent and self._storage.get(f"progress/{stage}/c/{chunk}") is None:
            raise damaged(
                self._storage, cut.loose_key(absent[0]), self._storage.get(cut.loose_key(absent[0]))
            )
        with announced(self._storage):
            if not absent:
                found = {block: arrays for block, (arrays, _) in zip(blocks, loose, strict=True) if arrays}
                self._write_chunks(
                    cut, chunk, {name: self._joined(name, chunk, found) for name in cut.packed}
                )
            self._storage.remove([cut.loose_key(block) for block in blocks])

    def so_far(self, key: str) -> bytes | None:
        """A chunk that is not yet written, made of those of its blocks that lie loose."""
        name, _, places = key.partition("/c/")
        if (cut := self._packing.get(name)) is None or not places:
            return None
        chunk = int(
            np.ravel_multi_index(list(map(int, places.split("/")))[: len(cut.chunks.part)], cut.chunks.counts)
        )
        there = set(self._storage.names(cut.loose_folder))
        blocks = [block for block in cut.blocks_in(chunk) if str(block) in there]
        loose = _together(partial(self._load_loose, cut), blocks)
        found = {block: arrays for block, (arrays, _) in zip(blocks, loose, strict=True) if arrays}
        # The run may have packed them meanwhile.
        return self._storage.get(key) or self._numbers(name).encode(self._joined(name, chunk, found))

    def _joined(self, name: str, chunk: int, loose: Mapping[int, _Arrays]) -> NDArray[Any]:
        cut, values = self._packing[name], self._numbers(name).blank()
        outer = cut.chunks.box(chunk)
        for block, arrays in loose.items():
            values[within(cut.blocks.box(block), outer)] = arrays[name]
        return values

    def _write_chunks(self, cut: StageCut, chunk: int, results: Mapping[str, NDArray[Any]]) -> None:
        """One chunk of each of a stage's arrays, and only then the marker that says so."""
        box = cut.chunks.box(chunk)

        def write(name: str) -> None:
            array = self._numbers(name)
            self._storage.put(array.key(box), array.encode(np.asarray(results[name])))

        _together(write, sorted(results, key=lambda name: -np.asarray(results[name]).nbytes))
        self._storage.put(f"progress/{cut.name}/c/{chunk}", b"\x01")

    def _part(self, array: Numbers, box: Box) -> NDArray[Any]:
        """A box within one chunk. Its blocks may lie loose, and may be packed at any moment."""
        key, cut = array.key(box), self._packing.get(array.name)
        inside = tuple(
            slice(each.start % length, (each.stop - 1) % length + 1)
            for each, length in zip(box, array.cut.part, strict=True)
        )

        def chunk() -> NDArray[Any] | None:
            values = self._remembered(key, partial(self._load_chunk, array, key))
            return None if values is None else np.asarray(values[inside])

        ways = [chunk]
        if cut:
            cases = box[: len(cut.blocks.part)]
            whole = cases == cut.chunks.box(next(cut.chunks.numbers(cases)))
            ways = [chunk] * (whole or (self._run or "", key) in RECENT)
            ways += [partial(self._from_loose, cut, array, box), chunk]
        for way in ways:
            if (values := way()) is not None:
                return values
        raise damaged(self._storage, key, self._storage.get(key))

    def _from_loose(self, cut: StageCut, array: Numbers, box: Box) -> NDArray[Any] | None:
        rank = len(cut.blocks.part)
        found = np.empty([each.stop - each.start for each in box], array.dtype)
        for block in cut.blocks.numbers(box[:rank]):
            arrays = self._remembered(cut.loose_key(block), partial(self._load_loose, cut, block))
            if arrays is None:
                return None
            own = cut.blocks.box(block)
            found[within(own, box)] = arrays[array.name][(*within(box, own), *box[rank:])]
        return found

    def _load_chunk(self, array: Numbers, key: str) -> tuple[NDArray[Any] | None, int]:
        content = self._storage.get(key)
        if content is None or not is_sound(content):
            return None, 0
        values = array.decode(content)
        return values, values.nbytes

    def _load_loose(self, cut: StageCut, block: int) -> tuple[_Arrays | None, int]:
        content = self._storage.get(cut.loose_key(block))
        return (decode_loose(content), len(content)) if content and is_sound(content) else (None, 0)

    def _through_zarr(self, name: str) -> tuple[NDArray[Any], int]:
        files = Chunks(self._storage, read_only=True, whole=True)
        values = np.asarray(zarr.open_array(files, path=name, mode="r", zarr_format=3)[()])
        return values, 64 * values.size

    def _array(self, name: str) -> Numbers | None:
        if name not in self._arrays:
            self._arrays[name] = Numbers.of(name, self._nodes[name])
        return self._arrays[name]

    def _numbers(self, name: str) -> Numbers:
        array = self._array(name)
        assert array, "results are numbers"
        return array

    def _remembered(self, key: str, load: Callable[[], tuple[_Value, int]]) -> _Value:
        return RECENT.get((self._run, key), load) if self._run else load()[0]


def _runs(part: slice | NDArray[np.intp], size: int, length: int) -> Iterator[tuple[slice, Any, Any, int]]:
    """For each chunk along an axis: the range read, what is picked from it, where that goes, and how many."""
    if isinstance(part, slice) and part.step in (None, 1):
        start, stop, _ = part.indices(size)
        for border in range(start - start % length, stop if stop > start else 0, length):
            low, high = max(border, start), min(border + length, stop)
            yield slice(low, high), slice(None), slice(low - start, high - start), high - low
        return
    wanted = np.arange(size)[part] if isinstance(part, slice) else np.asarray(part) % size
    for chunk in np.unique(wanted // length):
        places = np.flatnonzero(wanted // length == chunk)
        low = int(wanted[places].min())
        yield slice(low, int(wanted[places].max()) + 1), wanted[places] - low, places, places.size


def _outer(values: NDArray[Any], index: Index) -> NDArray[Any]:
    """Indexed along each axis on its own."""
    for axis, part in enumerate(index):
        values = values[(*[slice(None)] * axis, part)]
    return values


def _mesh(places: Sequence[Any]) -> tuple[Any, ...]:
    if all(isinstance(each, slice) for each in places):
        return (*places, ...)
    return np.ix_(*(np.arange(each.start, each.stop) if isinstance(each, slice) else each for each in places))


def _together(function: Callable[[Any], _Value], items: Sequence[Any]) -> list[_Value]:
    """So that they share the wait for the disk or the network. None is still running when this returns.

    The first stays on this thread. Put the largest there: each thread keeps the memory that it once needed.
    """
    futures = [_waiters.submit(function, item) for item in items[1:]]
    try:
        own = list(map(function, items[:1]))
    finally:
        wait(futures)
    return own + [future.result() for future in futures]
