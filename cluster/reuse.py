"""Taking a grown study's cases from the store of the smaller one.

A case is taken only if every argument of its step is the same, bit for bit, in both stores. So whatever
depends on the whole suite, or on a choice of records, is computed again without having to be declared.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engine.status import Status
from ..results.store import ResultStore
from ..studies.plan.evaluate import Region, aligned, evaluate
from ..studies.plan.site_motion import STEP, padded
from ..studies.plan.stages import Stage, status_name

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Match:
    """Where the values along one dimension were in the earlier study."""

    dim: str
    """Its name there."""
    indices: Indices | None
    """The place there of each value, or -1 for a new one. None if values were only appended."""
    size: int
    """Its length there."""

    def within(self, part: slice) -> Indices:
        if self.indices is not None:
            return self.indices[part]
        places = np.arange(part.start, part.stop)
        return np.where(places < self.size, places, -1)


@dataclass(frozen=True)
class Earlier:
    """One stage as the smaller study had it."""

    store: ResultStore
    stage: Stage
    matches: Mapping[str, Match]
    """By the name of each dimension that both stages have."""

    @classmethod
    def of(
        cls, stage: Stage, store: ResultStore, stages: Sequence[Stage], matches: Mapping[str, Match]
    ) -> "Earlier | None":
        """The counterpart of a stage among the earlier ones, if it did the same work."""
        shared = {dim: matches[dim] for dim in stage.dims if dim in matches}
        for old in stages:
            if (
                old.name == stage.name
                and old.sources.keys() == stage.sources.keys()
                and _layout(old) == _layout(stage)
                and old.options == stage.options
                and set(old.dims) <= {match.dim for match in shared.values()}
            ):
                return cls(store, old, {dim: match for dim, match in shared.items() if match.dim in old.dims})
        return None

    def evaluate(self, stage: Stage, region: Region, store: ResultStore) -> dict[str, NDArray[Any]]:
        """The block's results, computing only those that the earlier store lacks."""
        places = {dim: match.within(region[dim]) for dim, match in self.matches.items()}
        if any((each < 0).all() for each in places.values()):
            return evaluate(stage, region, store)
        names = {match.dim: dim for dim, match in self.matches.items()}

        def old(name: str, dims: Sequence[str]) -> NDArray[Any]:
            index = tuple(_compact(places[names[dim]]) if dim in names else slice(None) for dim in dims)
            values = self.store.read(name, index)
            if STEP in dims and STEP in stage.axes:
                values = padded(values, stage.axes[STEP])
            return _over(values, [names.get(dim, dim) for dim in dims], stage)

        def new(name: str, dims: Sequence[str]) -> NDArray[Any]:
            return _over(store.read(name, tuple(region.get(dim, slice(None)) for dim in dims)), dims, stage)

        conditions = [aligned(each >= 0, [dim], stage.dims) for dim, each in places.items()]
        if self.stage.chosen:
            conditions.append(old(self.stage.status, self.stage.dims) != Status.NOT_CHOSEN)
        for argument, source in stage.sources.items():
            before = self.stage.sources[argument]
            conditions.append(_same(old(before.name, before.dims), new(source.name, source.dims), stage))
            if source.stage and before.stage:
                statuses = (
                    read(status_name(each.stage or ""), each.dims[: len(each.dims) - len(each.axes)])
                    for read, each in ((old, before), (new, source))
                )
                conditions.append(_same(next(statuses), next(statuses), stage))
        known = np.ones((1,) * len(stage.dims), dtype=bool)
        for condition in conditions:
            if not condition.all():  # so that `known` spans only the dimensions that grew
                known = known & condition

        results = evaluate(stage, region, store, skip=known)
        axes = {output.name: tuple(output.axes) for output in stage.step.outputs}
        for name, values in results.items():
            own = axes.get(name, ())
            np.copyto(values, old(name, self.stage.dims + own), where=known[(..., *[None] * len(own))])
        return results


def _layout(stage: Stage) -> tuple[object, ...]:
    """A longer record only adds padding to the motions of the others."""
    outputs = {output.name: tuple(output.axes) for output in stage.step.outputs}
    return outputs, {axis: size for axis, size in stage.axes.items() if axis != STEP}


def _compact(places: Indices) -> slice | Indices:
    """An index that reads any old value for a new one. A slice reads faster."""
    if places[0] >= 0 and (np.diff(places) == 1).all():
        return slice(int(places[0]), int(places[-1]) + 1)
    return np.where(places < 0, places.max(), places)


def _over(values: NDArray[Any], dims: Sequence[str], stage: Stage) -> NDArray[Any]:
    """With an axis for each of the stage's dimensions, and then those that the step takes entire."""
    return aligned(values, dims, [*stage.dims, *(dim for dim in dims if dim not in stage.dims)])


def _same(old: NDArray[Any], new: NDArray[Any], stage: Stage) -> NDArray[np.bool_]:
    rank = len(stage.dims)
    if old.shape[rank:] != new.shape[rank:]:
        return np.zeros((1,) * rank, dtype=bool)
    equal = np.asarray((old == new) | ((old != old) & (new != new)))
    return np.asarray(equal.all(axis=tuple(range(rank, equal.ndim))))
