"""The summary of a distribution: moments, quantiles, exceedances and a fit, as a labelled dataset."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ...engine.errors import InputError
from ...engine.tally import RELATIVE_ERROR
from ..units import units_of
from .cases.failures import REASONS
from .cases.limits import as_stored, checked_limits, resolved_limits
from .cases.records import GroupBy, Grouping, record_groupings
from .cases.scatter import Scattered, sigma_name
from .cases.selection import choose_variable
from .cases.streaming import Block, Cases, Region, cell_count
from .cases.tallies import PooledHistogram, Tallies, TallyBlock, cases_of
from .estimators import intervals
from .estimators.distributions import AllValues, LogHistogram, UsedBins
from .estimators.lognormal import FIT_OUTCOMES, fit_lognormal
from .estimators.moments import Moments
from .estimators.resampling import Resampler

_Array = NDArray[np.float64]
_Gathered = tuple[Moments, NDArray[np.int64], Any]
"""The moments of some blocks, their failures, and their distribution if it is wanted."""

QUANTILES = (0.5, 0.84, 0.95)
EXACT_VALUES = 2**22
"""Quantiles are exact for a variable, or a group, of up to this many values..."""
EXACT_PER_CELL = 2**17
"""...and for any whose distributions each have up to this many."""

_CELLS_BINNED_APART = 4
_OWN_UNIT = None
_STATISTICS: dict[str, tuple[str | None, str]] = {
    "cases": ("1", "cases, with or without an answer"),
    "no_answer": ("1", "cases with no answer"),
    "records": ("1", "records pooled"),
    "events": ("1", "independent earthquakes among the records"),
    "zero_share": ("1", "probability of exactly zero"),
    "mean": (_OWN_UNIT, "mean of the cases with an answer"),
    "standard_deviation": (_OWN_UNIT, "standard deviation of the cases with an answer"),
    "minimum": (_OWN_UNIT, "least of the cases with an answer"),
    "maximum": (_OWN_UNIT, "greatest of the cases with an answer"),
    "quantiles": (_OWN_UNIT, "value not exceeded with the given probability"),
    "exceedance": ("1", "probability of exceeding the limit"),
    "fit_median": (_OWN_UNIT, "median of the lognormal fitted to the positive answers"),
    "fit_sigma": ("1", "standard deviation of the natural logarithm of the positive answers"),
    "fit_distance": ("1", "largest gap between the fitted and the observed distribution function"),
    "fit_tail_ratio": ("1", "fitted over observed 95 % value of the positive answers"),
    "fit_status": ("1", "whether a lognormal could be fitted"),
}
_LAST_DIMENSION = {"no_answer": "reason", "quantiles": "quantile", "exceedance": "limit"}


@dataclass(frozen=True)
class _Request:
    probabilities: _Array
    limits: _Array
    fit: bool
    resampler: Resampler | None

    @property
    def needs_order(self) -> bool:
        return bool(self.probabilities.size or self.fit or self.resampler)


def summarize(
    dataset: xr.Dataset,
    variable: str | None = None,
    *,
    over: str | Sequence[str] | None = None,
    by: GroupBy = None,
    quantiles: ArrayLike = QUANTILES,
    limits: ArrayLike = (),
    fit: bool = False,
    confidence: float | None = None,
    weighted: bool = True,
    seed: int = 0,
    scatter: bool = True,
) -> xr.Dataset:
    """The distribution of a variable, in one pass over it, or two with `confidence`.

    A statically unstable or toppled case exceeds every limit on a displacement, so a quantile may be
    infinite. Other cases with no answer are left out, moments cover the cases with an answer, and
    `no_answer` counts all. Cases outside a budget are no cases at all.

    Args:
        dataset: A study's results, whole or selected, on disk or in memory.
        variable: Any numeric variable; by default the study's only displacement.
        over: The dimensions to pool; by default record, polarity and sample. The others are kept.
        by: Record coordinates to group by, each a dimension of the result: `"event"`, a list, or a mapping to
            bin edges such as `{"magnitude_mw": [5, 6, 7, 8]}`.
        quantiles: Probabilities. Their error is bounded by `relative_error`, an attribute of the result's.
        limits: Values in the variable's unit, or PIANC degrees by name, whose exceedance is wanted.
        fit: Fit a lognormal to the positive answers; with `zero_share` it describes the whole distribution.
        confidence: Such as 0.95, to add `<name>_low` and `<name>_high`. They are NaN with under five
            earthquakes or samples, and infinite where the cases cannot bound the statistic.
        weighted: Use the records' `weight`, if they have one. A record of weight zero is left out.
        seed: Of the resampling behind the intervals.
        scatter: Spread each case of a median over the sigma that its model gives. It then has no extremes.
    """
    request = _checked_request(quantiles, resolved_limits(limits, dataset, variable), fit, confidence, seed)
    data = choose_variable(dataset, variable, reduced=True)
    cases = cases_of(dataset, variable, over, weighted=weighted, scatter=scatter)
    if by and "record" not in cases.over:
        raise InputError(f"Grouping pools records, but '{data.name}' is not being taken over 'record'.")
    groupings = record_groupings(dataset, by)
    groups = tuple(grouping.labels.size for grouping in groupings)

    arrays: dict[str, NDArray[Any]] = {}
    error = 0.0
    for group in itertools.product(*map(range, groups)):
        chosen = cases.weights > 0
        for grouping, number in zip(groupings, group, strict=True):
            chosen &= grouping.members == number
        if not chosen.any():
            continue
        members = cases.of_records(chosen)
        error = max(error, _relative_error(members))
        of_tile = partial(_tile_statistics, members, request=request)
        for tile, statistics in members.by_tile(of_tile, _bytes_per_cell(members, request)):
            shape = tuple(part.stop - part.start for part in tile.values())
            for name, values in statistics.items():
                if name not in arrays:
                    arrays[name] = _empty(
                        name, (*groups, *cases.kept.values(), *values.shape[1:]), values.dtype
                    )
                place: tuple[int | slice, ...] = (*group, *tile.values())
                arrays[name][place] = values.reshape(shape + values.shape[1:])

    result = _labelled(arrays, data, cases, groupings, request)
    if "quantiles" in result:
        result["quantiles"].attrs["relative_error"] = error
    result.attrs |= standing(dataset, str(data.name))
    if isinstance(cases, Scattered):
        result["minimum"][...] = result["maximum"][...] = np.nan
    elif not isinstance(cases, Tallies):
        result.attrs.pop("log_sigma", None)
    return result


def standing(dataset: xr.Dataset, name: str) -> dict[str, Any]:
    """For a statistic's attributes: the variable of the model's scatter, and the cases that a budget ran."""
    run = dataset[name].attrs.get("cases_run") if name in dataset else None
    found = {"log_sigma": sigma_name(dataset, name), "cases_run": run}
    return {key: value for key, value in found.items() if value}


def _checked_request(
    quantiles: ArrayLike, limits: ArrayLike, fit: bool, confidence: float | None, seed: int
) -> _Request:
    probabilities, values = np.unique(np.asarray(quantiles, dtype=np.float64)), checked_limits(limits)
    for probability in probabilities:
        if not 0 <= probability <= 1:
            raise InputError(f"A quantile is a fraction from 0 to 1, such as 0.95, not {probability:g}.")
    return _Request(probabilities, values, fit, None if confidence is None else Resampler(confidence, seed))


def _is_exact(cases: Cases) -> bool:
    return cases.values.size * cases.draws <= EXACT_VALUES or cases.per_cell * cases.draws <= EXACT_PER_CELL


def _relative_error(cases: Cases) -> float:
    if isinstance(cases, Tallies):
        return RELATIVE_ERROR
    return 0.0 if _is_exact(cases) else LogHistogram.relative_error


def _distribution(cases: Cases, cells: int) -> AllValues | LogHistogram | PooledHistogram:
    if isinstance(cases, Tallies):
        return PooledHistogram(cells)
    return (
        AllValues(cells, cases.per_cell * cases.draws, cases.dtype)
        if _is_exact(cases)
        else LogHistogram(cells)
    )


def _bytes_per_cell(cases: Cases, request: _Request) -> int:
    asked = request.probabilities.size + request.limits.size
    values = (
        cases.per_cell * cases.draws * cases.dtype.itemsize
        if _is_exact(cases)
        else LogHistogram.bytes_per_cell
    )
    if isinstance(cases, Tallies):
        values = PooledHistogram.bytes_per_cell
    sums = 8 * 8 * (len(_STATISTICS) + asked)
    return sums + max(values, intervals.bytes_per_cell(cases, asked) if request.resampler else 0)


def _tile_statistics(cases: Cases, tile: Region, request: _Request) -> dict[str, NDArray[Any]]:
    """Each statistic over (cell, ...)."""
    found = _estimates(cases, tile, request)
    if request.resampler:
        limits = as_stored(request.limits, cases.dtype)
        found |= intervals.confidence_limits(
            cases, tile, found, request.probabilities, limits, request.resampler
        )
    found.pop("grid", None)
    return found


def _gathered(cases: Cases, tile: Region, request: _Request, blocks: list[Region]) -> _Gathered:
    cells, limits = cell_count(tile), as_stored(request.limits, cases.dtype)
    distribution, needs_order = _distribution(cases, cells), request.needs_order

    # A few cells' histograms are small beside a block, so each thread can fill its own.
    apart = needs_order and isinstance(distribution, LogHistogram) and cells <= _CELLS_BINNED_APART

    def with_moments(block: Block) -> tuple[Block, Moments, UsedBins | None]:
        weights, binned = cases.weights[block.records], None
        if isinstance(block, TallyBlock):
            return block, block.moments(weights, limits), None
        if apart:
            (own := LogHistogram(cells)).add(block.values, weights)
            binned = own.used()
        return block, Moments.of(block.values, weights, limits), binned

    moments, failures = None, np.zeros((cells, len(REASONS)), dtype=np.int64)
    for block, part, binned in cases.map(with_moments, tile, blocks):
        if isinstance(distribution, PooledHistogram):
            assert isinstance(block, TallyBlock)
            distribution.add(block, cases.weights[block.records], part)
        elif binned and isinstance(distribution, LogHistogram):
            distribution.add_bins(binned)
        elif needs_order:
            distribution.add(block.values, cases.weights[block.records])
        moments = part if moments is None else moments.merge(part)
        failures += block.failures
    assert moments is not None
    return moments, failures, distribution if needs_order else None


def _merged(runs: Iterator[_Gathered]) -> _Gathered:
    moments, failures, distribution = next(runs)
    for run in runs:
        moments, failures = moments.merge(run[0]), failures + run[1]
        if distribution:
            distribution.merge(run[2])
        del run  # or it would be held while the next is gathered
    return moments, failures, distribution


def _estimates(cases: Cases, tile: Region, request: _Request) -> dict[str, NDArray[Any]]:
    cells, gather = cell_count(tile), partial(_gathered, cases, tile, request)
    if _is_exact(cases) and not isinstance(cases, Tallies):  # The tile fits in memory.
        moments, failures, distribution = gather(cases.blocks(tile))
    else:
        moments, failures, distribution = _merged(cases.by_run(gather, tile))
    found: dict[str, NDArray[Any]] = {"cases": cases.counts(tile), "no_answer": failures}
    if "record" in cases.over:
        found["records"] = np.full(cells, cases.events.size)
        found["events"] = np.full(cells, cases.events.max() + 1)
    found |= moments.statistics()
    if distribution is None:
        return found
    wanted = {"quantiles": request.probabilities} | ({"grid": intervals.GRID} if request.resampler else {})
    parts = [
        {name: ordered.quantiles(probabilities) for name, probabilities in wanted.items()}
        | (fit_lognormal(ordered) if request.fit else {})
        for ordered in distribution.ordered()
    ]
    found |= {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    # The middle of a histogram's last bin may lie beyond the largest value.
    inside = np.clip(found["quantiles"], found["minimum"][:, None], found["maximum"][:, None])
    found["quantiles"] = np.where(np.isfinite(found["quantiles"]), inside, found["quantiles"])
    return found


def _empty(name: str, shape: tuple[int, ...], dtype: np.dtype[Any]) -> NDArray[Any]:
    """A statistic as it stands for a group with no records: no cases, no value and too little to fit."""
    return np.full(shape, np.nan if dtype.kind == "f" else int(name == "fit_status"), dtype)


def _labelled(
    arrays: dict[str, NDArray[Any]],
    data: xr.DataArray,
    cases: Cases,
    groupings: list[Grouping],
    request: _Request,
) -> xr.Dataset:
    unit = units_of(data)
    coordinates = {grouping.name: grouping.labels for grouping in groupings}
    coordinates |= {name: data[name].variable for name in cases.kept if name in data.coords}
    # A swept key may be called `limit`, or a catalog column `mean`.
    taken = {*arrays, *_LAST_DIMENSION.values()}
    free = {name: f"study_{name}" if name in taken else name for name in [*coordinates, *cases.kept]}
    dimensions = [free[name] for name in [*(grouping.name for grouping in groupings), *cases.kept]]
    result = xr.Dataset(
        coords={free[name]: (free[name], labels.values, labels.attrs) for name, labels in coordinates.items()}
        | {
            "reason": ("reason", list(REASONS), {"long_name": "why a case has no answer"}),
            "quantile": ("quantile", request.probabilities, {"units": "1", "long_name": "probability"}),
            "limit": ("limit", request.limits, unit | {"long_name": "limit"}),
        },
        attrs={
            "variable": str(data.name),
            "over": " ".join(cases.over),
            "weighted": int((cases.weights != cases.weights[0]).any()),
            "unstable_cases": "exceed every limit" if cases.unstable_exceeds else "left out",
        },
    )
    for name, values in arrays.items():
        statistic = name.removesuffix("_low").removesuffix("_high")
        units, meaning = _STATISTICS[statistic]
        if name != statistic:
            meaning = f"{'lower' if name.endswith('_low') else 'upper'} confidence limit: {meaning}"
        last = [_LAST_DIMENSION[statistic]] if statistic in _LAST_DIMENSION else []
        attributes = ({"units": units} if units else unit) | {"long_name": meaning}
        result[name] = ([*dimensions, *last], values, attributes)
    if request.fit:
        meanings = " ".join(outcome.replace(" ", "_") for outcome in FIT_OUTCOMES)
        result["fit_status"].attrs |= {
            "flag_values": list(range(len(FIT_OUTCOMES))),
            "flag_meanings": meanings,
        }
    if request.resampler:
        result.attrs |= {"confidence": request.resampler.confidence, "seed": request.resampler.seed}
    return result.drop_dims([name for name in ("quantile", "limit") if result.sizes[name] == 0])
