"""A quick method's many cases, corrected by the few in which the reference was run too."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ...engine.errors import InputError
from ...studies.registry import simplest_displacement
from .cases.limits import resolved_limits
from .cases.paired import SAMPLE_RUNS, Paired, Population
from .cases.predictors import own_dimensions
from .cases.selection import choose_variable, reduced_variables, reference_variable, select
from .cases.streaming import Cases
from .comparison import comparable_methods, displacement_of
from .estimators.correction import Replicates
from .estimators.intervals import GRID, invert_band
from .estimators.resampling import FEWEST_CLUSTERS, Resampler
from .summary import QUANTILES, _checked_request, summarize

_Array = NDArray[np.float64]

_REPLICATES = 999
_SIDES = {
    "": "",
    "_low": "lower confidence limit: ",
    "_high": "upper confidence limit: ",
    "_budget_low": "lower confidence limit for these records and samples: ",
    "_budget_high": "upper confidence limit for these records and samples: ",
}


def calibrate(
    dataset: xr.Dataset,
    variable: str | None = None,
    *,
    reference: str | None = None,
    at: Mapping[str, object] | None = None,
    quantiles: ArrayLike = QUANTILES,
    limits: ArrayLike = (),
    confidence: float = 0.95,
    weighted: bool = True,
    seed: int = 0,
) -> xr.Dataset:
    """The `quantiles` and `exceedance` that the reference would have, had it been run in every case.

    `<name>_budget_low` and `<name>_budget_high` are confidence limits for the few reference cases alone.
    `<name>_low` and `<name>_high` also count the choice of earthquakes and samples, and are NaN with under
    five of either. `quick_<name>` is uncorrected. A collapse exceeds every limit.

    Args:
        dataset: A study's results. Every reference case in them serves every row.
        variable: The quick method, or its displacement. By default, the one that best predicts the reference.
        reference: The same, for what is taken as right. By default, the displacement that is declared so.
        at: One value for some dimensions. Unlike a selection, it keeps the other values' reference cases.
        quantiles: Probabilities.
        limits: Displacements in m, or with their unit, or PIANC degrees by name.
        confidence: Of the limits.
        weighted: Use the records' `weight`, if they have one.
        seed: Of the resampling behind the limits.
    """
    _checked_request(quantiles, (), False, confidence, seed)
    pairs = paired(dataset, variable, reference, weighted)
    part = select(pairs.results, {dim: str(value) for dim, value in (at or {}).items()})
    return corrected(pairs, part, quantiles, limits, confidence, seed)


def paired(
    dataset: xr.Dataset, variable: str | None = None, reference: str | None = None, weighted: bool = True
) -> Paired:
    """The first half of `calibrate`: the regression."""
    right = _reference(dataset, reference)
    return Paired(dataset, _quick_methods(dataset, variable, right), right, weighted)


def corrected(
    pairs: Paired,
    part: xr.Dataset,
    quantiles: ArrayLike = QUANTILES,
    limits: ArrayLike = (),
    confidence: float = 0.95,
    seed: int = 0,
) -> xr.Dataset:
    """The second half, for any selection of `pairs.results`."""
    limits = resolved_limits(limits, part, pairs.reference)
    request = _checked_request(quantiles, limits, False, confidence, seed)
    probabilities, limits = request.probabilities, request.limits
    cases = Cases.of(part, pairs.reference, weighted=pairs.weighted)
    resampled = _Resampled(pairs, cases, confidence, seed)
    rows = np.empty((*cases.kept.values(), len(_SIDES), probabilities.size + limits.size))
    for place, population in pairs.populations(part, cases):
        rows[place] = resampled.statistics(population, probabilities, limits)

    options: dict[str, Any] = {"quantiles": probabilities, "limits": limits, "weighted": pairs.weighted}
    own = own_dimensions(part, pairs.variable, pairs.reference)
    own.pop("sample", None)
    few, quick = (
        summarize(part, pairs.reference, **options),
        summarize(part.isel(own), pairs.variable, **options),
    )
    result = xr.Dataset(
        {
            "cases": xr.full_like(few["cases"], cases.per_cell).assign_attrs(long_name="cases of the study"),
            "reference_cases": few["cases"].assign_attrs(long_name="cases in which the reference was run"),
            "no_answer": few["no_answer"].assign_attrs(long_name="cases of the reference with no answer"),
        }
    )
    found = dict(zip(("quantiles", "exceedance"), np.split(rows, [probabilities.size], -1), strict=True))
    for name in (name for name in found if name in few):
        labels = {key: each for key, each in few[name].attrs.items() if key != "relative_error"}
        for side, (suffix, words) in enumerate(_SIDES.items()):
            attributes = labels | {"long_name": words + labels["long_name"]}
            result[name + suffix] = xr.DataArray(
                found[name][..., side, :], few[name].coords, few[name].dims, attrs=attributes
            )
        result[f"quick_{name}"] = quick[name].broadcast_like(few[name]).transpose(*few[name].dims)
    known = pairs.correction.values
    return result.assign_attrs(
        variable=pairs.variable,
        reference=pairs.reference,
        over=" ".join(cases.over),
        weighted=few.attrs["weighted"],
        confidence=confidence,
        seed=seed,
        known_cases=known.size,
        known_events=np.unique(pairs.known_events).size * ("record" in pairs.results[pairs.reference].dims),
        known_collapses=int(np.isinf(known).sum()),
        known_failures=int(np.isnan(known).sum()),
        bias=pairs.bias,
        scatter=pairs.correction.scatter,
        taken_at=", ".join(f"{dim} = {part[dim].to_numpy()[i]}" for dim, i in own.items()),
    )


class _Resampled:
    """The correction under two sets of random weights: the Bayesian bootstrap of Rubin (1981).

    One weighs each reference case. The other weighs each earthquake, among the reference cases and in the
    whole study alike, and each run of the study's samples.
    """

    def __init__(self, pairs: Paired, cases: Cases, confidence: float, seed: int) -> None:
        self._fit = fit = pairs.correction
        self._confidence, self._resampler = confidence, Resampler(confidence, seed)
        generator, known, runs = np.random.default_rng(seed), fit.values.size, min(cases.samples, SAMPLE_RUNS)
        on_cases, self._on_events, self._on_runs = (
            generator.standard_exponential((_REPLICATES, count)) for count in (known, pairs.events, runs)
        )
        self._plain = fit.replicates(np.ones((1, known)))
        self._by_case = self._by_event = fit.replicates(on_cases, generator)
        counts = effective = [known, *[runs] * (runs > 1)]
        if cases.weights.size > 1:
            self._by_event = fit.replicates(self._on_events[:, pairs.known_events], generator)
            shares = np.bincount(pairs.known_events, fit.weights * fit.moving)
            counts = [*counts, int(np.count_nonzero(shares))]
            effective = [*effective, shares.sum() ** 2 / (shares**2).sum()]
        self._freedom = max(min(effective) - 1, 2) if min(counts) >= FEWEST_CLUSTERS else None

    def statistics(self, cell: Population, probabilities: _Array, limits: _Array) -> _Array:
        """Over (`_SIDES`, the quantiles and then the chances of exceeding)."""
        fit, asked = self._fit, (cell.means, cell.likeness, probabilities, limits)
        weights = cell.by_run.sum(axis=0, keepdims=True)
        estimate = fit.statistics(self._plain, weights, *asked)[0]
        replicates = fit.statistics(self._by_case, weights, *asked)
        low, high = _tails(
            replicates, estimate, self._confidence, fit.freedom, fit.moving.sum() / fit.freedom
        )

        # Above the largest reference case only the regression speaks, so the upper limit does without it.
        answers, count = fit.values[~np.isnan(fit.values)], probabilities.size
        largest = answers[np.isfinite(answers)].max()
        high[:count][estimate[:count] > largest] = np.inf
        unseen = 1 - ((1 - self._confidence) / 2) ** (1 / answers.size)  # Clopper and Pearson's, for none
        high[count:] = np.maximum(high[count:], unseen * (limits >= largest))

        wide = np.full((2, estimate.size), np.nan)
        if self._freedom:
            varied = (self._on_events @ cell.by_event) * (self._on_runs @ cell.by_run)
            replicates = fit.statistics(self._by_event, varied / np.where(weights > 0, weights, 1), *asked)
            wide = _tails(replicates, estimate, self._confidence, self._freedom, 1 + 1 / self._freedom)
            if np.count_nonzero(cell.by_event.sum(axis=1)) >= FEWEST_CLUSTERS:
                wide[1, :count] = np.fmax(wide[1, :count], self._skewed(cell, probabilities))
        return np.array([estimate, np.minimum(wide[0], low), np.maximum(wide[1], high), low, high])

    def _skewed(self, cell: Population, probabilities: _Array) -> _Array:
        """The upper limits that `summarize` would give the corrected cases, for the earthquakes alone.

        A suite that lacks a rare, large earthquake also scatters less, and reweighting it cannot show that.
        """
        fit, asked, none = self._fit, (cell.means, cell.likeness), np.empty(0)
        sizes = cell.by_event.sum(axis=1)
        levels = fit.statistics(self._plain, cell.by_event.sum(axis=0, keepdims=True), *asked, GRID, none)[0]
        levels = levels[np.isfinite(levels)]
        each = Replicates(*(np.repeat(part, sizes.size, axis=0) for part in vars(self._plain).values()))
        with np.errstate(invalid="ignore"):
            below = 1 - fit.statistics(each, cell.by_event, *asked, none, levels)
        if not (levels.size and (known := (sizes > 0) & np.isfinite(below).all(axis=1)).any()):
            return np.full(probabilities.size, np.nan)
        totals, sizes = below[known] * sizes[known, None], sizes[known]
        margins = self._resampler.share_margins(totals, sizes, sizes.mean())
        band = totals.sum(axis=0) / sizes.sum() + margins * [[-1], [1]]
        return invert_band(levels, band, probabilities, -np.inf)[1]


def _tails(
    replicates: _Array, estimate: _Array, confidence: float, freedom: float, inflation: float
) -> _Array:
    """Percentiles, moved outward because few cases understate their own scatter (Hesterberg, 2015)."""
    from scipy.special import ndtr, stdtrit

    tail = ndtr(math.sqrt(inflation) * stdtrit(freedom, (1 - confidence) / 2))
    rank, ordered = max(round((len(replicates) + 1) * tail), 1), np.sort(replicates, axis=0)
    return np.stack([np.minimum(ordered[rank - 1], estimate), np.maximum(ordered[-rank], estimate)])


def _reference(dataset: xr.Dataset, name: str | None) -> str:
    found = displacement_of(dataset, name) if name else reference_variable(dataset)
    if found is None:
        raise InputError(
            "These results have no displacement that is declared a reference. Add such an analysis to the "
            "study with a budget, and run it with --extend; or name one with --reference."
        )
    return str(choose_variable(dataset, found).name)


def _quick_methods(dataset: xr.Dataset, name: str | None, reference: str) -> list[str]:
    names = [displacement_of(dataset, name)] if name else list(comparable_methods(dataset).values())
    names = [
        each for each in names if each != reference and "cases_run" not in dataset.get(each, dataset).attrs
    ]
    if not names:
        raise InputError(
            f"Calibration needs another method than {reference}, and one that was run in every case. "
            f"Add one, such as {simplest_displacement()}, or choose it with --variable."
        )
    whole = [each for each in names if each not in reduced_variables(dataset)]
    return whole or [str(choose_variable(dataset, names[0]).name)]  # which refuses it
