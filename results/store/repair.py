"""Checking a store before a run trusts it, and undoing what is damaged so that it is computed again."""

import itertools
import json
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ...studies.plan.assembly import Plan
from ...studies.sharing import has_cluster, shared
from .access import ResultStore
from .chunks import is_sound
from .cuts import Cut, chunk_shape
from .storage import Storage, is_left_over

_READERS = 8
_BLOCKS_A_TASK = 256


@dataclass
class Damage:
    blocks: dict[str, list[int]] = field(default_factory=dict)
    """For each stage, those whose marker stands over a missing or damaged chunk."""
    inputs: list[str] = field(default_factory=list)
    chunks: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.blocks or self.inputs or self.chunks)


def find_damage(store: ResultStore, plan: Plan) -> Damage:
    """Read every input and every finished block. Drafts and spoilt metadata are put right on the way."""
    nodes = store.nodes()
    damage = Damage()

    def unsound(groups: list[list[str]]) -> list[list[str]]:
        """Of each group of keys. What a worker finds is read again, in case the worker is at fault."""
        if has_cluster() and len(groups) > _BLOCKS_A_TASK:
            batches = [groups[at : at + _BLOCKS_A_TASK] for at in range(0, len(groups), _BLOCKS_A_TASK)]
            groups = list(itertools.chain(*shared("checksums", partial(_unsound, store.storage), batches)))
        return _unsound(store.storage, groups)

    with ThreadPoolExecutor(_READERS) as pool:
        list(pool.map(lambda name: _tidy(store, name, nodes[name]), nodes))
    for name in filter(is_left_over, store.names()):
        store.storage.delete(name)
    records = ("records/length", "records/acceleration", "records/vertical")
    given = [name for name in (*plan.variables, *records) if name in nodes]
    for name, bad in zip(given, unsound([list(_keys(name, nodes[name])) for name in given]), strict=True):
        damage.inputs += [name] * bool(bad)
        damage.chunks += bad
    for stage in plan.stages:
        arrays = [name for name in stage.dtypes if name in nodes]
        if not arrays:
            continue
        grid = _grid(nodes[arrays[0]])[: len(stage.dims)]
        blocks = sorted(store.finished_blocks(stage.name))
        keys = [
            [key for name in arrays for key in _keys(name, nodes[name], np.unravel_index(block, grid))]
            for block in blocks
        ]
        for block, bad in zip(blocks, unsound(keys), strict=True):
            if bad:
                damage.blocks.setdefault(stage.name, []).append(block)
                damage.chunks += bad
    for cut in store.stages().values():
        loose = [[cut.loose_key(block)] for block in sorted(store.loose_blocks(cut))]
        damage.chunks += itertools.chain(*unsound(loose))
    return damage


def _unsound(storage: Storage, groups: list[list[str]]) -> list[list[str]]:
    with ThreadPoolExecutor(_READERS) as pool:
        return list(pool.map(lambda keys: [key for key in keys if not is_sound(storage.get(key))], groups))


def repair(store: ResultStore, plan: Plan, damage: Damage) -> None:
    """Write damaged inputs again, and leave damaged blocks to be computed. It may stop at any point."""
    store.update_attributes(complete=0)
    for stage, blocks in damage.blocks.items():
        for block in blocks:
            store.storage.delete(f"progress/{stage}/c/{block}")
    for key in damage.chunks:
        store.storage.delete(key)
    for name in damage.inputs:
        array = store.array(name)
        if name in plan.variables:
            values = plan.variables[name].values
            array[...] = values.astype(np.dtypes.StringDType()) if values.dtype.kind in "OTU" else values
        elif plan.suite and name == "records/length":
            array[...] = np.array(plan.suite.lengths)
        elif plan.suite:
            size = array.chunks[0]
            for number, part in enumerate(plan.suite.samples(size, name.removeprefix("records/"))):
                array[number * size : number * size + len(part)] = part


def _tidy(store: ResultStore, name: str, metadata: Mapping[str, Any]) -> None:
    try:
        json.loads(store.get(f"{name}/zarr.json") or b"")
    except (ValueError, RecursionError):  # The root holds a copy.
        own = {"consolidated_metadata": None} if metadata["node_type"] == "group" else {}
        store.put(f"{name}/zarr.json", json.dumps({**metadata, **own}, indent=2).encode())
    if metadata["node_type"] == "array" and not store.is_remote:
        for key in store.storage.keys(name):
            if is_left_over(key):
                store.storage.delete(key)


def _grid(metadata: Mapping[str, Any]) -> tuple[int, ...]:
    return Cut(tuple(metadata["shape"]), chunk_shape(metadata)).counts


def _keys(name: str, metadata: Mapping[str, Any], first: tuple[Any, ...] = ()) -> Iterator[str]:
    """The keys of an array's chunks whose position begins with `first`."""
    for rest in itertools.product(*map(range, _grid(metadata)[len(first) :])):
        yield "/".join([name, "c", *map(str, (*first, *rest))])
