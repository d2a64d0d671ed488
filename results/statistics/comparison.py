"""One method's displacements against another's, case by case: bias, scatter, mean error and model error."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ...engine.errors import InputError, suggest
from ...engine.jit import kernel
from ...engine.status import Status
from ...studies.declarations import Analysis
from ...studies.registry import simplest_displacement
from ..presentation import known_models
from .cases.failures import require_complete, status_of
from .cases.selection import (
    RANDOM_DIMENSIONS,
    choose_dimensions,
    choose_variable,
    displacement_variables,
    reference_variable,
)
from .cases.streaming import Block, Cases, Region, load_region
from .estimators.intervals import event_clusters
from .estimators.resampling import FEWEST_CLUSTERS, Resampler

_Array = NDArray[np.float64]

LEVELS = (0.001, 0.01, 0.1)
ABOVE = 0.01
FEWEST_CASES = 10
"""For a model-error term."""

_COUNTS = {
    "cases": "cases compared",
    "reference_failed": "cases in which the reference has no answer",
    "estimate_failed": "cases in which only the estimate has no answer",
    "both_zero": "cases in which neither moves",
    "reference_zero": "cases in which only the estimate moves",
    "estimate_zero": "cases in which only the reference moves",
    "both_move": "cases in which both move",
}
_CASES, _NO_REFERENCE, _NO_ESTIMATE, _BOTH_ZERO, _REFERENCE_ZERO, _ESTIMATE_ZERO, _BOTH_MOVE = range(7)
_LOG_WEIGHT, _LOG, _LOG_SQUARE, _ERROR_WEIGHT, _ERROR, _COLUMNS = range(7, 13)
_MEANINGS = {
    **_COUNTS,
    "bias": "geometric mean of estimate over reference, where both move",
    "bias_low": "lower confidence limit of the bias",
    "bias_high": "upper confidence limit of the bias",
    "scatter": "standard deviation of the natural logarithm of that ratio",
    "mean_error": "mean of |estimate / reference - 1|, where the reference moves",
    "model_error_median": "geometric mean of reference over estimate, where the estimate is large enough",
    "model_error_sigma": "standard deviation of the natural logarithm of that ratio",
    "model_error_cases": "cases behind the model error",
    "model_error_left_out": "cases with as large an estimate, whose reference is zero or has no answer",
}


def comparable_methods(dataset: xr.Dataset) -> dict[str, str]:
    """The variable that holds each method's estimate of the permanent displacement."""
    names = displacement_variables(dataset)
    stems = [name.removesuffix("_displacement") for name in names if name.endswith("_displacement")]
    models = known_models(dataset)
    tables = [*stems, *(each.name for each in models if isinstance(each, Analysis))]  # some keep only a peak
    whole = [stem for stem in stems if not any(stem.startswith(f"{table}_") for table in tables)]
    methods = {stem: f"{stem}_displacement" for stem in whole}
    return methods | {
        each.name: each.presentation.estimate for each in models if each.presentation.estimate in names
    }


def displacement_of(dataset: xr.Dataset, name: str) -> str:
    """The variable that a method's name, or a displacement's, stands for."""
    methods, variables = comparable_methods(dataset), displacement_variables(dataset)
    if name not in (*methods, *variables):
        hint = suggest(name, methods or variables) if variables else "Add an analysis that gives one."
        raise InputError(f"These results have no displacement by '{name}'. {hint}")
    return methods.get(name, name)


def other_methods(dataset: xr.Dataset, reference: str | None = None) -> list[str]:
    """Every method but the reference. There must be one."""
    right = displacement_of(dataset, reference or _usual_reference(dataset))
    if not (others := [name for name, each in comparable_methods(dataset).items() if each != right]):
        raise InputError(
            f"These results have only {right}. Add another analysis, such as {simplest_displacement()}."
        )
    return others


def _usual_reference(dataset: xr.Dataset) -> str:
    """One that the results have, if they have any. A study's own model comes before a built-in one."""
    if marked := reference_variable(dataset):
        return marked
    declared = [each.name for each in reversed(known_models(dataset)) if each.presentation.reference]
    return next((name for name in declared if name in comparable_methods(dataset)), declared[-1])


def compare(
    dataset: xr.Dataset,
    method: str,
    reference: str | None = None,
    *,
    levels: ArrayLike = LEVELS,
    drift: bool = False,
    above: float = ABOVE,
    over: str | Sequence[str] | None = None,
    confidence: float = 0.95,
    weighted: bool = True,
    seed: int = 0,
) -> xr.Dataset:
    """How a method differs from the reference, over `level`, in one pass over both.

    Where only one of the two has a polarity, its larger displacement is taken. Every case is in exactly
    one of the counts from `reference_failed` to `both_move`.

    Args:
        dataset: A study's results, whole or selected.
        method: The name of an analysis, or of a displacement.
        reference: The same, for what is taken as right. By default, the analysis that declares itself so.
        levels: Edges between levels of the reference's displacement, m. A last level, `"all"`, is the total.
        drift: The levels are fractions of the system's height.
        above: The model-error term covers the cases whose *estimate* exceeds this, m, because the estimate
            is all that a study using the term will know.
        over: Dimensions to pool; by default the reference's, and record, polarity and sample.
        confidence: Of the limits of the bias, which resample earthquakes.
        weighted: Use the records' `weight`. A record of weight zero is left out.
        seed: Of the resampling.
    """
    require_complete(dataset)
    resampler, edges = Resampler(confidence, seed), np.unique(np.asarray(levels, dtype=np.float64))
    if not (np.isfinite(edges) & (edges > 0)).all() or not 0 <= above < np.inf:
        raise InputError(
            "Levels are displacements above zero, such as 0.01,0.1, and `above` is zero or more."
        )
    if drift and "height" not in dataset.variables:
        raise InputError("These results have no height to divide by. Give the levels in m.")
    reference = reference or _usual_reference(dataset)
    names = displacement_of(dataset, method), displacement_of(dataset, reference)
    if names[0] == names[1]:
        raise InputError(f"'{method}' is the reference itself. Compare another method with it.")
    pair = [choose_variable(dataset, name).variable.to_base_variable() for name in names]
    larger = sum("polarity" in each.dims for each in pair) == 1
    run = xr.Variable((), True)
    for each in (dataset[name] for name in names if "cases_run" in dataset[name].attrs):
        run = run & (status_of(dataset, each) != Status.NOT_CHOSEN.value)
    if larger and "polarity" in run.dims:
        raise InputError(
            f"Only one of {names[0]} and {names[1]} has a polarity, and a budget seldom runs both of a case. "
            "Choose one with --at polarity=positive."
        )
    if larger:
        pair = [each.max("polarity", skipna=False) if "polarity" in each.dims else each for each in pair]
    height = dataset["height"].variable.to_base_variable() if drift else xr.Variable((), 1.0)
    arrays = [*pair, height.where(run, -1) if run.ndim else height]

    grid = _grid(dataset, arrays, names[0])
    if over is None:
        over = [str(dim) for dim in grid.dims if dim in pair[1].dims or dim in RANDOM_DIMENSIONS]
    cases = Cases.of(
        dataset.assign({names[0]: grid}), names[0], choose_dimensions(grid, over), weighted=weighted
    )
    clusters = event_clusters(cases)

    def total(block: Block) -> _Array:
        estimates, references, heights = (
            load_region(each, block.region).astype(np.float32).reshape(*block.values.shape[:2], -1)
            for each in arrays
        )
        totals = np.zeros((len(estimates), clusters.max() + 1, edges.size + 3, _COLUMNS))
        weights, events = cases.weights[block.records], clusters[block.records]
        _total(estimates, references, heights, weights, events, edges, above, totals)
        return totals

    def statistics(tile: Region) -> dict[str, NDArray[Any]]:
        return _statistics(cases.total(total, tile), resampler)

    found: dict[str, NDArray[Any]] = {}
    for tile, of_tile in cases.by_tile(
        statistics, 64 * _COLUMNS * (edges.size + 3) * int(clusters.max() + 1)
    ):
        for name, values in of_tile.items():
            whole = found.setdefault(name, np.empty((*cases.kept.values(), *values.shape[1:]), values.dtype))
            place: tuple[Any, ...] = (*tile.values(), ...)
            whole[place] = values.reshape(whole[place].shape)

    result = xr.Dataset(coords={dim: dataset[dim].variable for dim in cases.kept if dim in dataset.coords})
    unit = "1" if drift else "m"
    result.coords["level"] = ("level", _labels(edges), {"units": unit, "long_name": "level of the reference"})
    for name, values in found.items():
        dims = [*cases.kept, "level"][: values.ndim]
        result[name] = (dims, values, {"units": "1", "long_name": _MEANINGS[name]})
    return result.assign_attrs(
        variable=names[0],
        reference=names[1],
        over=" ".join(cases.over),
        larger_polarity=int(larger),
        above=above,
        confidence=confidence,
        weighted=int((cases.weights != cases.weights[0]).any()),
    )


def _grid(dataset: xr.Dataset, arrays: list[xr.Variable], name: str) -> xr.DataArray:
    """A stand-in with every dimension of the arrays, cut as the largest is, by which to walk through them."""
    chunks: dict[Any, Any] = {}
    for each in sorted(arrays, key=lambda each: each.size):
        chunks |= {dim: each.chunksizes.get(dim, "auto") for dim in each.dims}
    dims = list(dict.fromkeys(dim for each in arrays for dim in each.dims))
    shape = tuple(dataset.sizes[dim] for dim in dims)
    import dask.array

    zeros = dask.array.zeros(shape, chunks=tuple(chunks[dim] for dim in dims), dtype=np.float32)
    return xr.DataArray(zeros, dims=dims, name=name)


def _labels(edges: _Array) -> list[str]:
    if not edges.size:
        return ["any", "all"]
    between = [f"{low:g} to {high:g}" for low, high in pairwise(edges)]
    return [f"up to {edges[0]:g}", *between, f"above {edges[-1]:g}", "all"]


def _statistics(by_event: _Array, resampler: Resampler) -> dict[str, NDArray[Any]]:
    """From totals over (cell, earthquake, row, column). The rows are the levels, all, and the term's."""
    totals = np.moveaxis(by_event.sum(axis=1), -1, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = totals[_LOG] / totals[_LOG_WEIGHT]
        variance = np.maximum(totals[_LOG_SQUARE] / totals[_LOG_WEIGHT] - mean**2, 0)
        error = totals[_ERROR] / totals[_ERROR_WEIGHT]
    sigma = np.where(totals[_BOTH_MOVE] > 1, np.sqrt(variance), np.nan)
    margins = np.full((2, *mean.shape), np.nan)
    for cell, row in np.ndindex(mean.shape):
        weights, logs = by_event[cell, :, row, _LOG_WEIGHT], by_event[cell, :, row, _LOG]
        if np.count_nonzero(weights) >= FEWEST_CLUSTERS:
            margins[:, cell, row] = resampler.mean_margins(logs[:, None], weights)[:, 0]
    counts = totals[: len(_COUNTS)].astype(np.int64)
    with np.errstate(over="ignore"):
        rows = dict(zip(_COUNTS, counts, strict=True)) | {
            "bias": np.exp(mean),
            "bias_low": np.exp(mean - margins[0]),
            "bias_high": np.exp(mean + margins[1]),
            "scatter": sigma,
            "mean_error": error,
        }
    used = counts[_BOTH_MOVE, :, -1]
    return {name: values[:, :-1] for name, values in rows.items()} | {
        "model_error_median": np.where(used >= FEWEST_CASES, np.exp(-mean[:, -1]), np.nan),
        "model_error_sigma": np.where(used >= FEWEST_CASES, sigma[:, -1], np.nan),
        "model_error_cases": used,
        "model_error_left_out": counts[_CASES, :, -1] - used,
    }


@kernel
def _total(
    estimates: NDArray[np.float32],
    references: NDArray[np.float32],
    heights: NDArray[np.float32],
    weights: _Array,
    events: NDArray[np.intp],
    edges: _Array,
    above: float,
    totals: _Array,
) -> None:
    """Add each case to its level's row, the row of all, and the term's if its estimate is large.

    A negative height marks a case that was not run.
    """
    for cell, record, i in np.ndindex(estimates.shape):
        weight, rows = weights[record], totals[cell, events[record]]
        if weight == 0 or heights[cell, record, i] < 0:
            continue
        estimate, reference = np.float64(estimates[cell, record, i]), np.float64(references[cell, record, i])
        if not np.isfinite(reference):
            outcome = _NO_REFERENCE
        elif not np.isfinite(estimate):
            outcome = _NO_ESTIMATE
        elif reference <= 0:
            outcome = _BOTH_ZERO if estimate <= 0 else _REFERENCE_ZERO
        else:
            outcome = _ESTIMATE_ZERO if estimate <= 0 else _BOTH_MOVE
        log = np.log(estimate / reference) if outcome == _BOTH_MOVE else 0.0
        level = 0
        for edge in edges:
            level += reference > edge * heights[cell, record, i]
        for row, belongs in (
            (level, outcome != _NO_REFERENCE),
            (edges.size + 1, True),
            (edges.size + 2, estimate > above),
        ):
            if not belongs:
                continue
            rows[row, _CASES] += 1
            rows[row, outcome] += 1
            if outcome >= _ESTIMATE_ZERO:
                rows[row, _ERROR_WEIGHT] += weight
                rows[row, _ERROR] += weight * abs(estimate / reference - 1)
            if outcome == _BOTH_MOVE:
                rows[row, _LOG_WEIGHT] += weight
                rows[row, _LOG] += weight * log
                rows[row, _LOG_SQUARE] += weight * log**2
