"""A quick method beside a reference that was run in a few cases: those cases, and totals over all."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ....engine.errors import InputError
from ....engine.status import Status
from ....studies.plan.evaluate import aligned
from ..estimators.correction import BINS, Correction, moving
from .predictors import Predictors, kinds_of, other_variables, position_name, quick_variable
from .records import record_events
from .streaming import Block, Cases, load_region

_Array = NDArray[np.float64]

FEWEST_CASES, MOST_CASES = 10, 10_000
"""Of the reference."""
SAMPLE_RUNS = 64
_MOST_EVENTS = 256
_AT_ONCE = 2**18
"""Cases whose predictors are in memory together."""
_OTHER_ROW = 0.2
"""The say in a row's scatter of a reference case from another row."""
_EVENT = "earthquake number"


def _held(name: str) -> str:
    """The name of what is added to the results. No variable of a study has a space in its name."""
    return f"paired {name}"


@dataclass(frozen=True)
class Population:
    """The weight of one cell's cases in each bin of the prediction."""

    by_event: _Array
    by_run: _Array
    """Both over (cluster, bin)."""
    means: _Array
    """Over (bin, predictor)."""
    likeness: _Array
    """Of each reference case to this cell."""


class Paired:
    """The regression of the reference on the best of some quick methods.

    `results` has all that it needs of each case, so a selection of that can be totalled.
    """

    def __init__(self, dataset: xr.Dataset, methods: Sequence[str], reference: str, weighted: bool) -> None:
        self.reference, self.weighted = reference, weighted
        others = other_variables(dataset, reference)
        events = xr.Variable((), 0)
        if "record" in dataset[reference].dims:
            events = xr.Variable("record", record_events(dataset) % _MOST_EVENTS)
        added = (
            {name: quick_variable(dataset, name, reference) for name in methods} | others | {_EVENT: events}
        )
        self.results = dataset.assign({_held(name): each for name, each in added.items()})
        self.events, self._others = int(events.max()) + 1, list(others)
        values, weights, self._known = self._reference_cases(list(added))
        self.known_events = self._known[_EVENT].astype(np.intp)

        fits = {}
        for name in methods:
            quick, known = self._known[name], {key: self._known[key] for key in others}
            if moving(values, kinds_of(quick)).sum() >= FEWEST_CASES:
                predictors = Predictors.of(quick, known, dataset[reference].sizes)
                columns = np.stack(np.broadcast_arrays(*predictors.columns(quick, known)), axis=1)
                fits[name] = predictors, Correction.of(values, columns, kinds_of(quick), weights)
        if not fits:
            raise InputError(
                f"Calibration takes {FEWEST_CASES} cases in which {reference} moves and the quick method has "
                f"an answer. Of the {values.size:,} that were run, fewer do. Raise the budget."
            )
        self.variable = min(fits, key=lambda name: fits[name][1].scatter)
        self._predictors, self.correction = fits[self.variable]

    @property
    def bias(self) -> float:
        """The geometric mean of the quick method over the reference, where both move."""
        quick, fit = self._known[self.variable], self.correction
        if not (both := fit.moving & (fit.values > 0) & (quick > 0)).any():
            return math.nan
        return math.exp(np.average(np.log(quick[both] / fit.values[both]), weights=fit.weights[both]))

    def _reference_cases(self, names: list[str]) -> tuple[_Array, _Array, dict[str, _Array]]:
        """Their values, weights and named variables, in an order that no chunk changes."""
        data = self.results[self.reference]
        cases = Cases.of(self.results, self.reference, list(map(str, data.dims)), weighted=self.weighted)
        if (count := int(cases.counts({})[0])) > MOST_CASES:
            raise InputError(f"{self.reference} has {count:,} cases, enough for `quakewall summary` alone.")
        variables, status = [self.results.variables[_held(name)] for name in names], cases.status

        def gather(block: Block) -> _Array:
            region = block.region
            weights = np.broadcast_to(cases.weights[block.records, None, None], block.values.shape)
            run = (weights > 0).reshape([part.stop - part.start for part in region.values()])
            if status is not None:
                run &= load_region(status, region) != Status.NOT_CHOSEN.value
            if not run.any():
                return np.empty((3 + len(names), 0))
            places = dict(zip(region, np.nonzero(run), strict=True))
            order = np.ravel_multi_index([region[dim].start + places[dim] for dim in cases.over], data.shape)
            own = (each[run.reshape(each.shape)] for each in (block.values, weights))
            return np.array([order, *own, *(load_region(each, region)[run] for each in variables)])

        rows = np.hstack(list(cases.map(gather, {}))) if data.ndim else np.empty((3 + len(names), 0))
        _, values, weights, *named = rows[:, np.argsort(rows[0])]
        return values, weights, dict(zip(names, named, strict=True))

    def populations(self, part: xr.Dataset, cases: Cases) -> Iterator[tuple[tuple[int, ...], Population]]:
        """Each cell of a selection of `results`, whose reference has these cases, with its place."""
        runs = min(cases.samples, SAMPLE_RUNS)
        swept = [
            str(dim) for dim in self.results[self.reference].dims if position_name(str(dim)) in self._others
        ]
        positions = {dim: part.variables[_held(position_name(dim))].to_numpy() for dim in swept}
        for tile in cases.tiles(64 * (BINS + 2) * (self.events + runs + self.correction.coefficients.size)):
            totals = sum(cases.map(lambda block: self._totals(part, cases, block), tile), np.zeros(()))
            for cell, offsets in enumerate(np.ndindex(*(each.stop - each.start for each in tile.values()))):
                place = {dim: each.start + i for (dim, each), i in zip(tile.items(), offsets, strict=True)}
                by_event, by_run, sums = np.split(totals[cell], [self.events, self.events + runs])
                likeness = np.ones(self.known_events.size)
                for dim, along in positions.items():
                    likeness[self._known[position_name(dim)] != along[place.get(dim, ())]] *= _OTHER_ROW
                means = (sums / np.where(sums[0] > 0, sums[0], 1)).T
                yield tuple(place.values()), Population(by_event, by_run, means, likeness)

    def _totals(self, part: xr.Dataset, cases: Cases, block: Block) -> _Array:
        """Over (cell, row, bin). The rows are the earthquakes, the runs of samples, and the predictors."""
        region = dict(block.region)
        loaded = {}
        for name in (self.variable, _EVENT, *self._others):
            piece = part.variables[_held(name)].isel(region, missing_dims="ignore")
            values = piece.compute(scheduler="synchronous").to_numpy()
            loaded[name] = aligned(
                values, list(map(str, piece.dims)), list(dict.fromkeys([*region, "sample"]))
            )
        shape = [each.stop - each.start for dim, each in region.items() if dim != "sample"]
        samples, runs = np.arange(block.samples.start, block.samples.stop), min(cases.samples, SAMPLE_RUNS)
        step, totals = max(1, _AT_ONCE // math.prod(shape)), np.zeros(())
        for start in range(0, samples.size, step):
            within = slice(start, start + step)
            slab = {name: each[..., within] if each.shape[-1] > 1 else each for name, each in loaded.items()}
            own = samples[within] * runs // cases.samples
            weights = np.broadcast_to(
                cases.weights[block.records, None, None], (*block.values.shape[:3], own.size)
            )
            totals = totals + self._binned(slab, (*shape, own.size), weights, own, runs)
        return totals

    def _binned(
        self,
        slab: Mapping[str, NDArray[Any]],
        shape: tuple[int, ...],
        weights: _Array,
        run: NDArray[Any],
        runs: int,
    ) -> _Array:
        def laid_out(values: ArrayLike) -> NDArray[Any]:
            return np.broadcast_to(values, shape).reshape(weights.shape)

        def count(cluster: NDArray[Any] | int, clusters: int, amounts: _Array) -> _Array:
            cells = np.arange(len(weights))[:, None, None, None]
            places = ((cells * clusters + cluster) * (BINS + 2) + bins).ravel()
            found = np.bincount(places, amounts.ravel(), cells.size * clusters * (BINS + 2))
            return np.asarray(found, np.float64).reshape(cells.size, clusters, -1)

        quick = slab[self.variable].astype(np.float64)
        columns = self._predictors.columns(quick, {name: slab[name] for name in self._others})
        terms = (each * column for each, column in zip(self.correction.coefficients, columns, strict=True))
        kinds = kinds_of(quick)
        bins = laid_out(np.where(kinds, kinds, self.correction.bins(sum(terms, np.zeros(())))))
        clusters = count(laid_out(slab[_EVENT]), self.events, weights), count(run, runs, weights)
        return np.hstack([*clusters, *(count(0, 1, weights * laid_out(each)) for each in columns)])
