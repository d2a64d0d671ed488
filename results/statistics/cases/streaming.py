"""Reading a variable block by block, on threads or a cluster, in bounded memory.

The dimensions that a statistic keeps span its *cells*, each with a distribution of its own. A *tile* is as
many cells as fit in memory together. It is read as *blocks* of whole chunks, always in the same order.
A *run* is a fixed number of blocks. It is totalled on its own, so that a cluster's worker can take it and the
sums are the same to the last bit.
"""

import itertools
import math
import operator
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, Self, TypeVar

import numpy as np
import xarray as xr
from dask.system import CPU_COUNT
from numpy.typing import NDArray

from ....engine.errors import InputError
from ....engine.status import Status
from ....studies.sharing import has_cluster, is_worker, shared
from .failures import REASONS, SHAKEN_DOWN, count_failures, require_complete, status_of
from .records import record_events, record_weights
from .selection import choose_dimensions, choose_variable

BLOCK_VALUES = 2**22
TILE_BYTES = 2**28
_RUN_BLOCKS = 32
_MOST_THREADS = 6

_Result = TypeVar("_Result")
Region = dict[str, slice]


@dataclass(frozen=True)
class Block:
    """Values over (cell, record, other, sample); an axis that is not pooled has length one.

    A statically unstable or toppled case of a displacement is +inf, and any other case with no answer is NaN.
    """

    values: NDArray[np.floating[Any]]
    records: slice
    samples: slice
    failures: NDArray[np.int64]
    """Over (cell, reason)."""
    region: Region
    """Where the values lie, with the dimensions in their order."""
    toppled: NDArray[Any] | None = field(default=None, kw_only=True)
    """How many cases the shaking toppled or distorted at each place, if any."""


@dataclass(frozen=True)
class Cases:
    """The values of one variable, with the dimensions to pool and each record's weight and earthquake."""

    values: xr.Variable
    status: xr.Variable | None
    over: tuple[str, ...]
    weights: NDArray[np.float64]
    events: NDArray[np.intp]
    unstable_exceeds: bool

    @classmethod
    def of(
        cls, dataset: xr.Dataset, variable: str | None, over: Any = None, *, weighted: bool = True
    ) -> Self:
        require_complete(dataset)
        data = choose_variable(dataset, variable)
        if data.size == 0:
            raise InputError(f"The selection holds no case of '{data.name}'.")
        pooled = choose_dimensions(data, over)
        events = record_events(dataset) if "record" in pooled else np.zeros(1, dtype=np.intp)
        weights = record_weights(dataset) if weighted and "record" in pooled else np.ones(events.size)
        values, status = data.variable.to_base_variable(), status_of(dataset, data)
        if values.size <= BLOCK_VALUES:
            values = values.compute(scheduler="synchronous")
        is_displacement = data.attrs.get("role") == "displacement" or str(data.name).endswith("displacement")
        return cls(values, status, pooled, weights, events, is_displacement)

    @property
    def kept(self) -> dict[str, int]:
        """The size of each dimension that spans the cells."""
        return {str(name): size for name, size in self.values.sizes.items() if name not in self.over}

    @property
    def per_cell(self) -> int:
        return math.prod(self.values.sizes[name] for name in self.over)

    @property
    def draws(self) -> int:
        """How many of a block's values stand for one case."""
        return 1

    def counts(self, tile: Region) -> NDArray[np.int64]:
        """The cases of each cell, without those that a budget left out."""
        counts = np.full(cell_count(tile), self.per_cell)
        if "cases_run" in self.values.attrs and self.status is not None:
            for part in self._regions(self._pooled_order(), max(1, BLOCK_VALUES // counts.size), split=False):
                status = load_region(self.status, tile | part).reshape(counts.size, -1)
                counts -= np.count_nonzero(status == Status.NOT_CHOSEN.value, axis=1)
        return counts

    @property
    def samples(self) -> int:
        return self.values.sizes["sample"] if "sample" in self.over else 1

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(np.float32 if self.values.dtype == np.float32 else np.float64)

    @property
    def block_values(self) -> int:
        return BLOCK_VALUES

    def of_records(self, chosen: NDArray[np.bool_]) -> Self:
        """These cases for some of the records only."""
        if chosen.all():
            return self
        at = {"record": np.flatnonzero(chosen)}
        status = None if self.status is None else self.status.isel(at, missing_dims="ignore")
        events = np.unique(self.events[chosen], return_inverse=True)[1]
        return replace(
            self, values=self.values[at], status=status, weights=self.weights[chosen], events=events
        )

    def tiles(self, bytes_per_cell: int) -> Iterator[Region]:
        """Regions of the kept dimensions, each small enough to take `bytes_per_cell` for every cell."""
        chunk = math.prod(max(self._chunks(name)) for name in self.over)
        room = max(1, min(TILE_BYTES // bytes_per_cell, self.block_values // chunk))
        return self._regions(list(self.kept), room, split=True)

    def by_tile(
        self, function: Callable[[Region], _Result], bytes_per_cell: int
    ) -> Iterator[tuple[Region, _Result]]:
        """Each tile with its `function`. A cluster shares out the tiles, unless each has more runs."""
        tiles = list(self.tiles(bytes_per_cell))
        blocks = len(self.blocks(tiles[0]))
        groups = _batches(tiles, max(1, _RUN_BLOCKS // blocks))
        if self._is_shared and len(groups) >= max(2, blocks / _RUN_BLOCKS):
            found = shared("statistics", lambda group: list(map(function, group)), groups)
            return zip(tiles, itertools.chain.from_iterable(found), strict=True)
        return zip(tiles, map(function, tiles), strict=True)

    def by_run(self, function: Callable[[list[Region]], _Result], tile: Region) -> Iterator[_Result]:
        """`function` of each run of a tile's blocks, in order. It hands them to `map`."""
        runs = _batches(self.blocks(tile), _RUN_BLOCKS)
        return shared("statistics", function, runs) if self._is_shared and runs[1:] else map(function, runs)

    def total(
        self,
        function: Callable[[Block], _Result],
        tile: Region,
        add: Callable[[_Result, _Result], _Result] = operator.add,
    ) -> _Result:
        """The sum of `function` over the blocks of a tile."""
        return reduce(add, self.by_run(lambda run: reduce(add, self.map(function, tile, run)), tile))

    def map(
        self, function: Callable[[Block], _Result], tile: Region, blocks: list[Region] | None = None
    ) -> Iterator[_Result]:
        """`function` of each block of a tile, computed a few blocks ahead on threads and given in order."""
        regions = blocks or self.blocks(tile)
        if is_worker():
            yield from (function(self._read(tile, region)) for region in regions)
            return
        threads = min(CPU_COUNT, _MOST_THREADS)
        pending: deque[Future[_Result]] = deque()
        with ThreadPoolExecutor(threads) as pool:
            for region in regions:
                pending.append(pool.submit(lambda part: function(self._read(tile, part)), region))
                if len(pending) > threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()

    def blocks(self, tile: Region) -> list[Region]:
        """Their regions along the pooled dimensions."""
        room = max(1, self.block_values // cell_count(tile))
        return list(self._regions(self._pooled_order(), room, split=False))

    @property
    def _is_shared(self) -> bool:
        """Values in memory would take longer to send than to go through."""
        return has_cluster() and self.values.chunks is not None

    def _pooled_order(self) -> list[str]:
        return sorted(self.over, key=lambda name: {"record": 0, "sample": 2}.get(name, 1))

    def _chunks(self, name: str) -> tuple[int, ...]:
        """An array in memory can be cut anywhere, as if its chunks were single values."""
        return self.values.chunksizes[name] if self.values.chunks else (1,)

    def _regions(self, names: list[str], room: int, *, split: bool) -> Iterator[Region]:
        """Cut dimensions into regions of about `room` values, along chunk borders unless `split` must."""
        cuts: dict[str, list[slice]] = {}
        for position in reversed(range(len(names))):
            name, size = names[position], self.values.sizes[names[position]]
            chunks = self._chunks(name)
            reserved = math.prod(max(self._chunks(earlier)) for earlier in names[:position])
            length = max(room // reserved, min(max(chunks), room) if split else max(chunks), 1)
            borders = _join(chunks, length) if self.values.chunks else [*range(0, size, length), size]
            cuts[name] = [slice(start, stop) for start, stop in itertools.pairwise(borders)]
            room = max(1, room // min(length, size))
        return (dict(zip(names, parts, strict=True)) for parts in itertools.product(*map(cuts.get, names)))  # type: ignore[arg-type]

    def _read(self, tile: Region, part: Region) -> Block:
        region = tile | part
        records, samples = part.get("record", slice(0, 1)), part.get("sample", slice(0, 1))
        shape = (cell_count(tile), records.stop - records.start, -1, samples.stop - samples.start)
        values = np.require(load_region(self.values, region), self.dtype, ["C", "W"]).reshape(shape)
        if not np.isnan(values.max()):
            failures = np.zeros((len(values), len(REASONS)), dtype=np.int64)
            return Block(values, records, samples, failures, region)
        missing = np.isnan(values)
        if self.status is None:
            status = np.zeros(values.shape, dtype=np.int8)
        else:
            status = load_region(self.status, region).reshape(shape)
        unstable = missing & (status == Status.STATICALLY_UNSTABLE.value)
        failures, toppled = count_failures(missing, status), None
        if (
            self.unstable_exceeds
            and failures[:, [REASONS.index(each.name.lower()) for each in SHAKEN_DOWN]].any()
        ):
            toppled = missing & np.isin(status, SHAKEN_DOWN)
            unstable |= toppled
        if self.unstable_exceeds and unstable.any():
            values = np.where(unstable, self.dtype.type(np.inf), values)
        return Block(values, records, samples, failures, region, toppled=toppled)


def _batches(regions: Sequence[Region], size: int) -> list[list[Region]]:
    return [list(regions[start : start + size]) for start in range(0, len(regions), size)]


def cell_count(tile: Region) -> int:
    return math.prod(part.stop - part.start for part in tile.values())


def load_region(variable: xr.Variable, region: Region) -> NDArray[Any]:
    """A region in memory, with the region's dimensions in its order."""
    # The scheduler is named because a run's distributed client would otherwise take the work.
    piece = variable.isel(region, missing_dims="ignore").compute(scheduler="synchronous")
    return piece.set_dims({name: part.stop - part.start for name, part in region.items()}).to_numpy()


def _join(chunks: tuple[int, ...], length: int) -> list[int]:
    """Borders of runs of whole chunks up to `length` long. A longer chunk is cut."""
    borders, end = [0], 0
    for chunk in chunks:
        if end + chunk - borders[-1] > length and end > borders[-1]:
            borders.append(end)
        end += chunk
        borders.extend(range(borders[-1] + length, end, length))
    return [*borders, end]
