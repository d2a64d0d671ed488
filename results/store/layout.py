"""The store's format: which arrays and attributes a plan becomes."""

import asyncio
import json
import math
import platform
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np
import zarr.api.asynchronous as zarr_async
from zarr.codecs import BloscCodec, Crc32cCodec
from zarr.core.sync import sync
from zarr.errors import ZarrUserWarning

from ...engine.status import Status
from ...engine.version import VERSION
from ...studies.declarations import Output
from ...studies.plan.assembly import Plan
from ...studies.plan.reduction import BIN, CODE, GROUP_SAMPLES, MOMENTS, ReducedStage, reducible_outputs
from ...studies.plan.stages import Stage
from ...studies.registry import package_of
from ...studies.space.spill import AT_ONCE, in_parts
from ...studies.variables import Variable
from .access import CREATOR, FORMAT_VERSION, ResultStore

Chunks = Mapping[str, tuple[int, ...]]
"""A shape for each stage."""

_INPUT_CHUNK = AT_ONCE
_LIBRARIES = ("numpy", "scipy", "numba", "dask", "distributed", "zarr", "xarray")
_version_of = cache(metadata.version)


def create_store(store: ResultStore, plan: Plan, chunks: Chunks, blocks: Chunks | None = None) -> None:
    """Write the inputs, and an empty array for every output. The study enters the attributes last.

    `blocks` may be smaller than the chunks, into which they are then packed.
    """
    clear_store(store)
    sync(_create_arrays(store, plan, chunks, blocks or chunks))
    if plan.suite:
        for series in plan.suite.series:
            samples = store.array(f"records/{series}")
            for number, part in enumerate(plan.suite.samples(4 * _INPUT_CHUNK, series)):
                start = number * 4 * _INPUT_CHUNK
                samples[start : start + len(part)] = part
    with warnings.catch_warnings():
        # zarr warns that consolidation is outside the v3 specification. xarray warns without it.
        warnings.simplefilter("ignore", ZarrUserWarning)
        sync(zarr_async.consolidate_metadata(store.files))
    store.update_attributes(**describe(plan))


def describe(plan: Plan) -> dict[str, Any]:
    """The attributes that say what was computed. Structured ones are JSON text, which NetCDF can hold too."""
    suite = plan.suite
    libraries = {name: _version_of(name) for name in _LIBRARIES}
    packages = dict(filter(None, (package_of(table.model) for table in plan.study.tables.values())))
    fixed = [each for each in plan.variables.values() if "sample" not in each.dims]
    labels = [each.name for each in plan.variables.values() if each.coordinate and each.name not in each.dims]
    return {
        "name": plan.study.name,
        "study": json.dumps(plan.study.to_dict(), default=lambda record: record.name),
        "seed": plan.study.seed,
        "keys": json.dumps({".".join(key): variable.name for key, variable in plan.keys.items()}),
        "versions": json.dumps(
            {"quakewall": VERSION, "python": platform.python_version(), **libraries, **packages}
        ),
        "record_checksums": json.dumps(dict(zip(suite.names, suite.checksums, strict=True)) if suite else {}),
        "input_checksums": json.dumps({each.name: each.checksum() for each in fixed}),
        "warnings": json.dumps([*plan.unusual, *plan.warnings]),
        "record_notes": json.dumps(suite.notes if suite else []),
        "coordinates": " ".join(labels),
    } | ({"model_packages": json.dumps(packages)} if packages else {})


def clear_store(store: ResultStore) -> None:
    """Empty a store of ours, keeping any file that the user put in it. Anything else is left alone."""
    store.require_ours_or_empty()
    attributes = {"creator": CREATOR, "format_version": FORMAT_VERSION, "complete": 0}
    store.put(
        "zarr.json", json.dumps({"zarr_format": 3, "node_type": "group", "attributes": attributes}).encode()
    )
    for name in store.names():
        if name in ("progress", "records") or store.get(f"{name}/zarr.json") is not None:
            sync(store.files.delete_dir(name))


async def _create_arrays(store: ResultStore, plan: Plan, chunks: Chunks, blocks: Chunks) -> None:
    async def create(name: str, dims: tuple[str, ...], values: Any = None, **layout: Any) -> None:
        numeric = layout["dtype"] is not str
        compressor = BloscCodec(cname="lz4", clevel=1, shuffle="shuffle" if numeric else "noshuffle")
        layout = {"compressors": (compressor, Crc32cCodec()), **layout}
        array = await zarr_async.create_array(
            store.files,
            name=name,
            dimension_names=dims,
            overwrite=True,
            config={"write_empty_chunks": True},
            **layout,
        )
        if values is not None:
            for index, part in in_parts(values if numeric else values.astype(np.dtypes.StringDType())):
                await array.setitem(index, part)

    for group in ("progress", "records") if plan.suite else ("progress",):
        await zarr_async.create_group(store=store.files, path=group)
    await asyncio.gather(*(create(**array) for array in _arrays(plan, chunks, blocks)))


def _arrays(plan: Plan, chunks: Chunks, blocks: Chunks) -> Iterator[dict[str, Any]]:
    yield from map(_given, plan.variables.values())
    for stage in plan.stages:
        yield from _computed(stage, chunks[stage.name], blocks[stage.name])
    if plan.suite:
        lengths = np.array(plan.suite.lengths, dtype=np.int64)
        yield _given(
            Variable("records/length", ("record",), lengths, "1", "number of samples of each record")
        )
        for series in plan.suite.series:
            kind = "upward samples" if series == "vertical" else "samples"
            yield {
                "name": f"records/{series}",
                "dims": ("point",),
                "shape": (int(lengths.sum()),),
                "chunks": (_INPUT_CHUNK,),
                "dtype": "f8",
                "attributes": {
                    "units": "g",
                    "long_name": f"{kind} of every record, end to end, before scaling",
                },
            }


def _given(variable: Variable) -> dict[str, Any]:
    values = variable.values
    return {
        "name": variable.name,
        "dims": variable.dims,
        "values": values,
        "shape": values.shape,
        "chunks": tuple(min(size, _INPUT_CHUNK) for size in values.shape),
        "dtype": str if values.dtype.kind in "OTU" else values.dtype,
        "attributes": {"units": variable.units, "long_name": variable.long_name, **variable.attributes},
    }


def _computed(stage: Stage, chunks: tuple[int, ...], block: tuple[int, ...]) -> Iterator[dict[str, Any]]:
    shape = tuple(stage.sizes.values())

    def array(
        name: str, axes: Sequence[str], fill_value: float, attributes: Mapping[str, Any]
    ) -> dict[str, Any]:
        return {
            "name": name,
            "dims": (*stage.dims, *axes),
            "shape": shape + stage.shapes[name],
            "chunks": chunks + stage.shapes[name],
            "dtype": stage.dtypes[name],
            "fill_value": fill_value,
            "attributes": attributes,
        }

    reduced = isinstance(stage, ReducedStage)
    if isinstance(stage, ReducedStage):
        yield from (array(*described) for described in _tallies(stage))
    for output in () if reduced else stage.step.outputs:
        attributes: dict[str, Any] = {
            "units": output.units,
            "long_name": output.help,
            "ancillary_variables": stage.status,
        }
        if output.displacement:
            attributes |= {"role": "displacement", **_standing(output)}
        if stage.chosen:
            attributes["cases_run"] = stage.cases_run
        if output.labels:
            attributes |= {
                "flag_values": list(range(len(output.labels))),
                "flag_meanings": " ".join(output.labels),
            }
        yield array(output.name, output.axes, np.nan, attributes)
    flags = {
        "units": "1",
        "long_name": f"why a {stage.name} case has no answer"
        + (": the group's highest value" if reduced else ""),
        "flag_values": [int(status) for status in Status],
        "flag_meanings": " ".join(status.name.lower() for status in Status),
    }
    yield array(stage.status, (), int(Status.NOT_COMPUTED), flags)
    packing = {"block_shape": list(block), "arrays": list(stage.dtypes)} if block != chunks else {}
    yield {
        "name": f"progress/{stage.name}",
        "dims": (f"{stage.name}_block",),
        "shape": (math.prod(math.ceil(size / chunk) for size, chunk in zip(shape, chunks, strict=True)),),
        "chunks": (1,),
        "dtype": "u1",
        "compressors": None,
        "attributes": {"units": "1", "long_name": "1 once the block is written", **packing},
    }


def _standing(output: Output) -> dict[str, Any]:
    """How far a displacement can be trusted."""
    return ({"log_sigma": output.sigma} if output.sigma else {}) | (
        {"reference": 1} if output.reference else {}
    )


def _tallies(stage: ReducedStage) -> Iterator[tuple[str, Sequence[str], float, dict[str, Any]]]:
    """The name, last axes, fill value and attributes of what is kept in the place of a stage's cases."""
    for output in reducible_outputs(stage):
        attributes = {
            "units": "1",
            "long_name": f"cases in each bin of {output.help}",
            "role": "histogram",
            "ancillary_variables": stage.status_count,
            "samples": stage.whole.sizes["sample"],
            "group_samples": GROUP_SAMPLES,
            **_standing(output),
        }
        yield f"{output.name}_histogram", (BIN,), 0, attributes
        for moment in MOMENTS:
            units = f"{output.units}2" if moment == "variance" else output.units
            attributes = {"units": units, "long_name": f"{moment} over the group's answers of {output.help}"}
            yield f"{output.name}_{moment}", (), np.nan, attributes
    yield stage.status_count, (CODE,), 0, {"units": "1", "long_name": f"{stage.name} cases with each status"}
