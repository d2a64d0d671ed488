"""Computing one block of a stage, with a status for each case."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...engine.motions.record import Record
from ...engine.status import Status
from ..declarations import arguments_of
from ..progress import in_turn
from .reduction import ReducedStage, reduce_block
from .site_motion import STEP, each_motion, padded, part_of
from .stages import Stage, status_name

Region = Mapping[str, slice]
"""A range of indices along each of a stage's dimensions."""

_Arrays = dict[str, NDArray[Any]]
_MOTION_VALUES = 2**23
"""Of a site's motions, read at once by a block that cannot be cut along `sample`."""


class Reader(Protocol):
    """Where a block finds its inputs."""

    def read(self, name: str, index: tuple[slice, ...]) -> NDArray[Any]: ...

    def records(self, index: slice) -> Iterator[Record]: ...


class InMemory(dict[str, NDArray[Any]]):
    """Arrays by name, and any records, read as a store's would be."""

    motions: Sequence[Record] = ()

    def read(self, name: str, index: tuple[slice, ...]) -> NDArray[Any]:
        return np.asarray(self[name][index])

    def records(self, index: slice) -> Iterator[Record]:
        return iter(self.motions[index])


class _Remembering:
    """A reader that keeps each array's last read, which the next slab of a block mostly asks for again."""

    def __init__(self, reader: Reader) -> None:
        self._reader, self.records = reader, reader.records
        self._last: dict[str, tuple[tuple[slice, ...], NDArray[Any]]] = {}

    def read(self, name: str, index: tuple[slice, ...]) -> NDArray[Any]:
        if name not in self._last or self._last[name][0] != index:
            self._last[name] = index, self._reader.read(name, index)
        return self._last[name][1]


def aligned(values: NDArray[Any], dims: Sequence[str], target: Sequence[str]) -> NDArray[Any]:
    """The values with an axis for each of the `target` dimensions, which include all of `dims`."""
    ordered = np.transpose(values, [dims.index(dim) for dim in target if dim in dims])
    return ordered[tuple(slice(None) if dim in dims else None for dim in target)]


def evaluate(stage: Stage, region: Region, reader: Reader, skip: NDArray[np.bool_] | None = None) -> _Arrays:
    """The stage's outputs and status over the region. A case with no answer, or one to `skip`, is NaN."""
    if isinstance(stage, ReducedStage):
        remembering = _Remembering(reader)
        return reduce_block(stage, region, lambda slab: _in_runs(stage.whole, slab, remembering))
    if stage.chosen:
        return _within_budget(stage, region, reader, skip)
    # A leading axis of one means that even a single case reaches the function as an array.
    axes = (*stage.dims[:1], "", *stage.dims[1:]) if stage.takes_record else ("", *stage.dims)
    shape = tuple(region[dim].stop - region[dim].start if dim else 1 for dim in axes)
    entire = dict.fromkeys((*stage.step.axes, STEP))

    def read(name: str, dims: Sequence[str]) -> NDArray[Any]:
        values = reader.read(name, tuple(region.get(dim, slice(None)) for dim in dims))
        return aligned(values, dims, (*axes, *(dim for dim in entire if dim in dims)))

    arguments = {name: read(source.name, source.dims) for name, source in stage.sources.items()}
    incoming = _incoming_status(stage, arguments, read, len(axes))
    if skip is not None:
        incoming = np.where(aligned(skip, stage.dims, axes), np.int8(Status.NOT_COMPUTED), incoming)
    results = {name: np.empty(shape + stage.shapes[name], dtype) for name, dtype in stage.dtypes.items()}
    if stage.takes_record:
        for row, record in enumerate(in_turn(reader.records(region["record"]), shape[0])):
            own = {name: values[row % len(values)] for name, values in arguments.items()}
            into = {name: values[row] for name, values in results.items()}
            _fill_record(stage, own, record, incoming[row % len(incoming)], into)
    else:
        _fill(stage, arguments, {}, incoming, results)
    return {name: values.squeeze(axes.index("")) for name, values in results.items()}


def _within_budget(stage: Stage, region: Region, reader: Reader, skip: NDArray[np.bool_] | None) -> _Arrays:
    """`evaluate` for the chosen cases alone. The others are `NOT_CHOSEN`, whatever else is true of them."""
    assert stage.chosen is not None
    dims, places, whole = stage.chosen.dims, stage.chosen.within(region), replace(stage, chosen=None)
    sizes = {dim: region[dim].stop - region[dim].start for dim in stage.dims}
    left_out = np.ones([sizes[dim] for dim in dims], bool)
    left_out[tuple(places.T)] = False
    left_out, shape = aligned(left_out, dims, stage.dims), tuple(sizes.values())
    skip = left_out if skip is None else left_out | skip
    if places.size and not any(source.axes for source in stage.sources.values()):
        results = evaluate(whole, region, reader, skip)
    else:  # Case by case, so as not to read the large arguments of all the others.
        results = {
            name: np.full(shape + stage.shapes[name], 0 if name == stage.status else np.nan, dtype)
            for name, dtype in stage.dtypes.items()
        }
        for place in in_turn(places.tolist(), len(places)):
            at = dict(zip(dims, place, strict=True))
            own = {dim: slice(region[dim].start + i, region[dim].start + i + 1) for dim, i in at.items()}
            index = tuple(slice(at[dim], at[dim] + 1) if dim in at else slice(None) for dim in stage.dims)
            for name, values in evaluate(whole, {**region, **own}, reader, skip[index]).items():
                results[name][index] = values
    np.copyto(results[stage.status], np.int8(Status.NOT_CHOSEN), where=left_out)
    return results


def _in_runs(stage: Stage, region: Region, reader: Reader) -> _Arrays:
    """`evaluate`, a run of samples at a time where each has a motion of its own. Samples come last."""
    if not stage.motion or "sample" not in stage.motion.dims:
        return evaluate(stage, region, reader)
    samples, run = region["sample"], max(1, _MOTION_VALUES // stage.axes[STEP])
    runs = [slice(start, min(start + run, samples.stop)) for start in range(samples.start, samples.stop, run)]
    parts = [evaluate(stage, {**region, "sample": each}, reader) for each in in_turn(runs, len(runs))]
    return {name: np.concatenate([part[name] for part in parts], len(stage.dims) - 1) for name in parts[0]}


def _fill_record(
    stage: Stage, arguments: _Arrays, record: Record, incoming: NDArray[Any], into: _Arrays
) -> None:
    """One call for a record, or one for each motion that a site makes of it."""
    if not stage.motion:
        _fill(stage, arguments, {"record": record}, incoming, into)
        return
    motions = arguments.pop("record")
    for place, motion in in_turn(each_motion(record, motions), math.prod(motions.shape[:-1])):
        own, target = ({name: part_of(each[name], place) for name in each} for each in (arguments, into))
        _fill(stage, own, {"record": motion}, part_of(incoming, place), target)


def _incoming_status(
    stage: Stage, arguments: _Arrays, read: Callable[[str, Sequence[str]], NDArray[Any]], rank: int
) -> NDArray[np.int8]:
    """Why cases cannot be computed. It spans only the dimensions along which something is wrong."""
    reasons: list[NDArray[Any]] = []
    for name, source in stage.sources.items():
        if source.parameter and source.dims:
            reasons.append(~source.parameter.admits(arguments[name]) * np.int8(Status.INVALID_INPUT))
    upstream = {
        source.stage: source.dims[: len(source.dims) - len(source.axes)]
        for source in stage.sources.values()
        if source.stage
    }
    reasons += [read(status_name(name), dims) for name, dims in upstream.items()]
    with np.errstate(all="ignore"):
        for rule in stage.step.rules:
            holds = rule.holds(**{name: arguments[name] for name in arguments_of(rule.holds)})
            reasons.append(~np.asarray(holds, dtype=bool) * np.int8(Status.INVALID_INPUT))
    status = np.zeros((1,) * rank, dtype=np.int8)
    for reason in reasons:
        if reason.any():
            worst = reason.max(axis=tuple(range(rank, reason.ndim)))
            status = np.where(status == Status.OK, worst, status)
    return status


def _fill(
    stage: Stage, arguments: _Arrays, motion: dict[str, Record], incoming: NDArray[Any], into: _Arrays
) -> None:
    """Call the step on the cases that can be computed, and write into the block's arrays."""
    status = into[stage.status]
    status[...] = incoming
    if not incoming.all():
        select, scatter = _selection(incoming == Status.OK)
        selected = {name: select(values) for name, values in arguments.items()}
        returned = stage.step.function(**selected, **motion, **stage.options)
        for output in stage.step.outputs:
            values = returned[output.name]
            if STEP in output.axes:
                values = padded(np.asarray(values), stage.axes[STEP])
            scatter(into[output.name], values)
        if "status" in returned:
            scatter(status, returned["status"])
        answered = np.isfinite(into[stage.step.outputs[0].name])
        if answered.ndim > status.ndim:
            answered = np.asarray(answered.reshape(*status.shape, -1).any(axis=-1))
        if not answered.all():
            status[~answered & (status == Status.OK)] = stage.step.failure
    if status.any():
        for output in stage.step.outputs:
            blank = np.broadcast_to(incoming, status.shape) if output.diagnostic else status
            into[output.name][blank != Status.OK] = np.nan


def _selection(
    wanted: NDArray[np.bool_],
) -> tuple[Callable[[NDArray[Any]], NDArray[Any]], Callable[[NDArray[Any], ArrayLike], None]]:
    """Functions that take the wanted cases out of an argument, and put their results in place.

    The axes that `wanted` spans collapse into a single leading one. The others keep broadcasting, so that a
    few bad samples do not cost a step the work it shares along a sweep.
    """
    if wanted.all():
        return lambda values: values, lambda target, values: target.__setitem__(..., values)
    spanned = [axis for axis, size in enumerate(wanted.shape) if size > 1]
    front = list(range(len(spanned)))
    index = tuple(np.nonzero(wanted)[axis] for axis in spanned)

    def select(values: NDArray[Any]) -> NDArray[Any]:
        moved = np.moveaxis(values, spanned, front)
        return moved[
            tuple(each if size > 1 else each[:1] * 0 for each, size in zip(index, moved.shape, strict=False))
        ]

    def scatter(target: NDArray[Any], values: ArrayLike) -> None:
        np.moveaxis(target, spanned, front)[index] = values

    return select, scatter
