"""Reading and writing a result store."""

import json
import math
import os
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import zarr
from numpy.typing import NDArray
from zarr.abc.store import Store

from ...engine.errors import InputError
from ...engine.motions.record import Record
from ...studies.space.spill import MOST_IN_MEMORY
from .chunks import Chunks
from .cuts import StageCut
from .recent import RECENT
from .storage import LEASES, Bucket, Disk, Storage, is_left_over, storage_at
from .values import Index, Values, nodes_in

if TYPE_CHECKING:
    import xarray

FORMAT_VERSION = 1
CREATOR = "quakewall"

StorageOptions = Mapping[str, Any] | None
"""For fsspec, such as `endpoint_url`, `key` and `secret`."""


class ResultStore:
    """One store. It pickles as its location, options and lease, so any worker can open it."""

    def __init__(
        self, location: "str | os.PathLike[str] | Storage", storage_options: StorageOptions = None
    ) -> None:
        self.storage = (
            location if isinstance(location, Disk | Bucket) else storage_at(location, storage_options)
        )
        self.location = self.storage.location
        self._arrays: dict[str, zarr.Array[Any]] = {}
        self._run: str | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.storage,), {"_run": self._run}

    def __str__(self) -> str:
        return str(self.storage)

    @property
    def is_remote(self) -> bool:
        return isinstance(self.storage, Bucket)

    @cached_property
    def files(self) -> Store:
        return Chunks(self.storage)

    def attributes(self) -> dict[str, Any] | None:
        """The store's attributes, or None if the location holds no store of ours."""
        try:
            attributes = json.loads(self.get("zarr.json") or b"")["attributes"]
            return attributes if attributes["creator"] == CREATOR else None
        except (ValueError, KeyError, TypeError, RecursionError):
            return None

    def update_attributes(self, **changes: Any) -> None:
        root = json.loads(self.get("zarr.json") or b"")
        root["attributes"] |= changes
        self.put("zarr.json", json.dumps(root).encode())

    def nodes(self) -> dict[str, Any]:
        """The metadata of every array and group, by its path, from the root's copy."""
        return nodes_in(self.get("zarr.json"))

    def stages(self) -> dict[str, StageCut]:
        return StageCut.all_of(self.nodes())

    def get(self, key: str) -> bytes | None:
        return self.storage.get(key)

    def put(self, key: str, content: bytes) -> None:
        self.storage.put(key, content)

    def names(self, prefix: str = "") -> list[str]:
        """What lies directly under the prefix."""
        return [name for name in self.storage.names(prefix) if name != LEASES]

    def array(self, name: str) -> "zarr.Array[Any]":
        if name not in self._arrays:
            array = zarr.open_array(self.files, path=name, mode="r+", zarr_format=3)
            # A chunk equal to the fill value is written too: absence must only ever mean "not computed".
            self._arrays[name] = array.with_config({"write_empty_chunks": True})
        return self._arrays[name]

    @contextmanager
    def for_tasks(self) -> Iterator["ResultStore"]:
        """The store for one run's tasks. They read only what is finished, so a process reads it only once."""
        store = ResultStore(self.storage)
        store._run = uuid.uuid4().hex
        try:
            yield store
        finally:
            RECENT.forget(store._run)

    @cached_property
    def _values(self) -> Values:
        return Values(self.storage, self._run)

    def read(self, name: str, index: Index = ()) -> NDArray[Any]:
        """Written values, by a slice or a list along each axis. A missing chunk is an error."""
        return self._values.read(name, index)

    def records(self, index: slice = slice(None)) -> Iterator[Record]:
        """The records as read, before scaling."""
        names, steps = self.read("record", (index,)), self.read("time_step", (index,))
        ends = np.cumsum(self.read("records/length"))
        bounds = np.stack([np.r_[0, ends[:-1]], ends], axis=1)[index].tolist()
        series = ["acceleration", "vertical"] if "records/vertical" in self._values else ["acceleration"]
        offset, samples = 0, [np.empty(0)]
        for name, step, (start, end) in zip(names, steps, bounds, strict=True):
            if end > offset + len(samples[0]):
                offset, ahead = start, min(start + 2**20, bounds[-1][1])
                samples = [self.read(f"records/{each}", (slice(start, max(end, ahead)),)) for each in series]
            horizontal, *vertical = (each[start - offset : end - offset] for each in samples)
            yield Record(str(name), horizontal, float(step), {}, *vertical)

    def write_block(
        self, stage: str, block: int, index: Sequence[slice], results: Mapping[str, NDArray[Any]]
    ) -> None:
        """Write all of a block's arrays, which lie at `index`. It counts as done only once they are whole."""
        if tuple(index) != self._values.stages[stage].blocks.box(block):
            raise ValueError(f"Block {block} of {stage} does not lie at {index}.")
        self._values.write(stage, block, results)

    def pack(self, stage: str, chunk: int) -> None:
        """Write a chunk of a stage's arrays from its blocks, which all lie loose."""
        self._values.pack(stage, chunk)

    def so_far(self, key: str) -> bytes | None:
        return self._values.so_far(key)

    def finished_blocks(self, stage: str) -> set[int]:
        """The chunks that have a marker. Where blocks are packed, each stands for several."""
        return self._numbers(f"progress/{stage}/c")

    def loose_blocks(self, cut: StageCut) -> set[int]:
        return self._numbers(cut.loose_folder) if cut.packed else set()

    def _numbers(self, folder: str) -> set[int]:
        return {int(name) for name in self.names(folder) if name.isdigit()}

    def require_ours_or_empty(self) -> None:
        # Names come first: a run that is creating the store writes the attributes before anything else.
        taken = not all(map(is_left_over, self.names())) or self.storage.is_file()
        if taken and self.attributes() is None:
            raise InputError(
                f"{self} exists and is not a quakewall store, so it stays. Choose another place with -o."
            )

    def require(self) -> dict[str, Any]:
        """The attributes of a store that this release can read."""
        attributes = self.attributes()
        if attributes is None:
            raise InputError(f"{self} is not a quakewall store. Name the folder that `quakewall run` wrote.")
        if attributes["format_version"] > FORMAT_VERSION:
            raise InputError(f"{self} was written by a newer quakewall. Upgrade to read it.")
        return attributes


def store_of(results: "xarray.Dataset") -> ResultStore:
    """The store that these results were opened from."""
    return ResultStore(results.encoding.get("storage") or results.encoding["source"])


_plain = ContextVar("plain", default=False)
_SMALL = 2**22
"""Values of an array that the statistics read whole in any case."""


@contextmanager
def small_without_dask() -> Iterator[None]:
    """Meanwhile a small store opens as plain arrays. Importing Dask's takes longer than reading it."""
    token = _plain.set(True)
    try:
        yield
    finally:
        _plain.reset(token)


def _is_small(nodes: Mapping[str, Any]) -> bool:
    shapes = (node.get("shape", ()) for path, node in nodes.items() if "/" not in path)
    return all(math.prod(shape) <= _SMALL for shape in shapes)


def _sample_numbers(metadata: Mapping[str, Any]) -> "xarray.Coordinates":
    """They count from 0, so their index need take no memory."""
    import pandas as pd
    import xarray

    index = xarray.indexes.PandasIndex(
        pd.RangeIndex(metadata["shape"][0]), "sample", np.dtype(metadata["data_type"])
    )
    [numbers] = index.create_variables().values()
    numbers.attrs = metadata["attributes"]
    return xarray.Coordinates({"sample": numbers}, {"sample": index})


def open_results(
    store: str | os.PathLike[str] | ResultStore,
    *,
    partial: bool = False,
    storage_options: StorageOptions = None,
) -> "xarray.Dataset":
    """Open a result store lazily, by its path or URL. An unfinished one is refused unless `partial`."""
    import xarray

    opened = store if isinstance(store, ResultStore) else ResultStore(store, storage_options)
    attributes = opened.require()
    if not attributes["complete"] and not (partial and "study" in attributes):
        raise InputError(f"{opened} is unfinished. Run the same command again to finish it.")
    storage = replace(opened.storage, lease=None)
    whole = bool(attributes["complete"])
    files = Chunks(
        storage, read_only=True, whole=whole, otherwise=None if whole else ResultStore(storage).so_far
    )
    nodes = opened.nodes()
    chunks: dict[str, int] | None = None if _plain.get() and _is_small(nodes) else {}
    samples = nodes.get("sample", {"shape": [0]})
    counted = ["sample"] if samples["shape"][0] > MOST_IN_MEMORY else []
    dataset = xarray.open_zarr(files, zarr_format=3, consolidated=True, chunks=chunks, drop_variables=counted)
    if counted:
        dataset = dataset.assign_coords(_sample_numbers(samples))
    dataset.encoding |= {"source": opened.location, "storage": storage}
    return dataset
