"""Fragility curves: the probability that a displacement exceeds a limit, given the intensity of shaking."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ...engine.errors import InputError
from ..units import units_of
from .cases.components import checked_component, with_component
from .cases.failures import REASONS
from .cases.limits import as_stored, resolved_limits
from .cases.outcomes import Intensities, Outcomes, at_period, spectrum_key
from .cases.selection import RANDOM_DIMENSIONS, choose_variable, needs_cases
from .cases.streaming import Region
from .cases.tallies import Tallies, cases_of
from .estimators.probit import Fit, Probit, fit_probit
from .estimators.resampling import FEWEST_CLUSTERS, Resampler
from .summary import _checked_request, standing

_Array = NDArray[np.float64]

_SCALINGS = ("scale", "scale_to_pga", "scale_to_pgv", "scale_to_arias", "scale_to_spectral_acceleration")
_POINTS = 60
_CLOUD_GROUPS = 5


@dataclass(frozen=True)
class Statistic:
    """How a number is labelled. With `bounded`, it comes as the estimate, its lower and its upper limit."""

    units: str
    meaning: str
    dims: tuple[str, ...] = ()
    bounded: bool = False


@dataclass(frozen=True)
class Curve:
    """The fit for one limit in one cell."""

    probit: Probit
    unstable: _Array
    """The probability of static instability, with its lower and its upper limit."""
    logs: _Array
    above: _Array
    below: _Array
    """The weights of the stable cases that do and do not exceed, at the log intensities that have any."""

    def with_unstable(self, stable: _Array) -> _Array:
        """A probability for stable systems as one for all: u + (1 - u) P, each with its limits."""
        share, stable = self.unstable[0], np.moveaxis(stable, 0, -1)
        if share == 1:
            return np.moveaxis(np.broadcast_to(self.unstable, stable.shape), -1, 0)
        estimate = stable[..., :1]
        margins = np.hypot((1 - share) * (stable - estimate), (1 - estimate) * (self.unstable - share))
        return np.moveaxis(np.clip(share + (1 - share) * estimate + margins * [0, -1, 1], 0, 1), -1, 0)


class Curves:
    """The cases and the intensities behind a set of curves. The arguments are those of `fragility`."""

    def __init__(
        self,
        dataset: xr.Dataset,
        variable: str | None,
        limits: ArrayLike,
        intensity: str,
        period: float | None,
        over: str | Sequence[str] | None,
        confidence: float,
        weighted: bool,
        *,
        component: str | None = None,
    ) -> None:
        limits = resolved_limits(limits, dataset, variable)
        self.limits = _checked_request((), limits, False, confidence, seed=0).limits
        self.component = checked_component(component)
        self.resampler = Resampler(confidence, seed=0)
        self.dataset = dataset = with_component(at_period(dataset, intensity, period), intensity, component)
        self.data, self.measure = (
            choose_variable(dataset, variable, reduced=True),
            choose_variable(dataset, intensity),
        )
        if not self.limits.size or self.limits[0] < 0:
            raise InputError("Give one or more limits, each zero or more, such as 0.05 for 5 cm.")
        if extra := [name for name in self.measure.dims if name not in self.data.dims]:
            raise InputError(
                f"'{intensity}' varies with {extra[0]} and '{self.data.name}' does not. "
                f"Select one value of {extra[0]}."
            )
        if over is None:
            stripes = [name for name in self.measure.dims if name in (*_SCALINGS, intensity)]
            over = [str(name) for name in self.data.dims if name in (*RANDOM_DIMENSIONS, *stripes)]
        cases = cases_of(dataset, variable, over, weighted=weighted)
        if isinstance(cases, Tallies) and "sample" in self.measure.dims:
            raise needs_cases(
                str(self.data.name), f"They cannot be paired with the samples of '{intensity}'."
            )
        weighed = cases.weights > 0
        self.cases = cases.of_records(weighed)
        self.intensities = Intensities.of(
            dataset if weighed.all() else dataset.isel(record=weighed), intensity
        )
        self.units = str(self.measure.attrs.get("units", "1"))

    def tabulate(
        self,
        measure: Callable[[Curve], Mapping[str, ArrayLike]],
        statistics: Mapping[str, Statistic],
        coordinates: Mapping[str, Any],
    ) -> xr.Dataset:
        """The fit of every curve, and the `statistics` that `measure` takes from it, in one pass."""
        cases, intensities, limits = self.cases, self.intensities, as_stored(self.limits, self.cases.dtype)
        arrays: dict[str, NDArray[Any]] = {}

        def keep(place: tuple[int, ...], name: str, value: Any) -> None:
            value = np.asarray(value)
            if name not in arrays:
                arrays[name] = np.zeros((*cases.kept.values(), *value.shape), value.dtype)
            arrays[name][place] = value

        def counted(tile: Region) -> tuple[Outcomes, NDArray[np.int64]]:
            return Outcomes.of(cases, tile, intensities, limits), cases.counts(tile)

        for tile, (outcomes, counts) in cases.by_tile(
            counted, Outcomes.bytes_per_cell(cases, intensities, limits)
        ):
            for cell, offsets in enumerate(np.ndindex(*(part.stop - part.start for part in tile.values()))):
                place = tuple(part.start + i for part, i in zip(tile.values(), offsets, strict=True))
                curves = self._fit(outcomes.by_event[cell], outcomes.by_run[cell], int(counts[cell]))
                found = [_parameters(curve) | dict(measure(curve)) for curve in curves]
                for name in found[0]:
                    keep(place, name, [each[name] for each in found])
                keep(place, "unstable_share", curves[0].unstable)
                keep(place, "cases", counts[cell])
                keep(place, "no_answer", outcomes.no_answer[cell])
                keep(place, "no_intensity", outcomes.no_intensity[cell])
        return self._labelled(arrays, self._statistics() | dict(statistics), coordinates)

    def _fit(self, by_event: _Array, by_run: _Array, cases: int) -> list[Curve]:
        varied = [(by_event, self.cases.weights.size), (by_run, self.cases.samples)]
        sources = [totals for totals, count in varied if count > 1] or [by_event]
        unstable = _unstable_share(by_run, min(self.cases.samples, cases), self.resampler)
        used = by_event[..., :-1].any(axis=(0, 2))
        logs = np.log(self.intensities.levels[used])
        sources = [totals[:, used] for totals in sources]
        curves = []
        for first in range(1, self.limits.size + 1):
            split = [(part[..., first:-1].sum(axis=2), part[..., :first].sum(axis=2)) for part in sources]
            probit = fit_probit(logs, split, self.resampler.confidence)
            curves.append(Curve(probit, unstable, logs, split[0][0].sum(axis=0), split[0][1].sum(axis=0)))
        return curves

    def _statistics(self) -> dict[str, Statistic]:
        limit = ("limit",)
        return {
            "median": Statistic(self.units, "intensity at which half the stable systems exceed", limit, True),
            "sigma": Statistic("1", "standard deviation of the log of the intensity needed", limit, True),
            "fit_distance": Statistic("1", "largest gap between fitted and observed probability", limit),
            "fit_status": Statistic("1", "whether a curve could be fitted", limit),
            "unstable_share": Statistic("1", "probability of failing with no earthquake", bounded=True),
            "cases": Statistic("1", "cases, with or without an answer"),
            "no_answer": Statistic("1", "cases with no answer", ("reason",)),
            "no_intensity": Statistic("1", "cases left out because their intensity is missing or zero"),
        }

    def _labelled(
        self,
        arrays: dict[str, NDArray[Any]],
        statistics: dict[str, Statistic],
        coordinates: Mapping[str, Any],
    ) -> xr.Dataset:
        data, cases = self.data, self.cases
        coordinates = {
            "limit": ("limit", self.limits, units_of(data) | {"long_name": "limit"}),
            "reason": ("reason", list(REASONS), {"long_name": "why a case has no answer"}),
            **coordinates,
        }
        kept = {name: f"study_{name}" if name in (*arrays, *coordinates) else name for name in cases.kept}
        labels = {new: (new, data[name].values, data[name].attrs) for name, new in kept.items()}
        result = xr.Dataset(coords=labels | coordinates)
        for name, values in arrays.items():
            statistic = statistics[name]
            dims = [*kept.values(), *statistic.dims]
            # The estimate and its limits follow the `limit` axis, where there is one.
            axis = len(kept) + ("limit" in statistic.dims)
            parts = np.moveaxis(values, axis, 0) if statistic.bounded else [values]
            sides = {"": "", "_low": "lower confidence limit: ", "_high": "upper confidence limit: "}
            for part, (suffix, side) in zip(parts, sides.items(), strict=False):
                attributes = {"units": statistic.units, "long_name": side + statistic.meaning}
                result[name + suffix] = (dims, part, attributes)
        meanings = " ".join(fit.name.lower() for fit in Fit)
        result["fit_status"].attrs |= {"flag_values": list(map(int, Fit)), "flag_meanings": meanings}
        result.attrs = {
            "variable": str(data.name),
            "intensity_measure": str(self.measure.name),
            "intensity_range": self.intensities.levels[[0, -1]].tolist(),
            "design": "stripes" if self.intensities.is_striped else "cloud",
            "over": " ".join(cases.over),
            "events": int(cases.events.max()) + 1,
            "weighted": int((cases.weights != cases.weights[0]).any()),
            "unstable_cases": "exceed every limit" if cases.unstable_exceeds else "left out",
            "confidence": self.resampler.confidence,
        }
        result.attrs |= standing(self.dataset, str(data.name))
        if self.component:
            result.attrs["component"] = self.component
        if isinstance(cases, Tallies):
            result.attrs["kept"] = "statistics"
        period = self.dataset.variables.get(spectrum_key(self.dataset, "period"))
        if str(self.measure.name).startswith("spectral_") and period is not None and not period.ndim:
            result.attrs["period"] = float(period)
        return result


def fragility(
    dataset: xr.Dataset,
    variable: str | None = None,
    *,
    limits: ArrayLike,
    intensity: str = "pga",
    period: float | None = None,
    levels: ArrayLike | None = None,
    over: str | Sequence[str] | None = None,
    confidence: float = 0.95,
    weighted: bool = True,
    component: str | None = None,
) -> xr.Dataset:
    """Lognormal fragility curves by maximum likelihood, from stripes or from a cloud, in one pass.

    `probability` = u + (1 - u) Phi(ln(intensity / median) / sigma), where u is `unstable_share`. Each has
    `_low` and `_high` limits, which are NaN with under five earthquakes or samples. Where no curve can be
    fitted it is NaN, and `fit_status` says why. Stripes also give the `observed` probability.

    Args:
        dataset: A study's results, whole or selected, on disk or in memory.
        variable: By default the study's only displacement.
        limits: One or more, in the variable's unit. Zero gives the probability of sliding at all.
        intensity: Any numeric variable or record coordinate, such as `pgv` or `spectral_acceleration`.
        period: Of a spectral measure, in s: one of the study's periods.
        levels: The intensities at which to give `probability`; by default 60 across those of the study.
        over: The dimensions to pool; by default record, polarity, sample and the records' scaling.
        confidence: Of the limits.
        weighted: Use the records' `weight`, if they have one.
        component: `"geometric_mean"` or `"rotd50"` takes the intensity over both horizontal components of
            each record's recording. By default, or with `"single"`, it is the record's own.
    """
    curves = Curves(
        dataset, variable, limits, intensity, period, over, confidence, weighted, component=component
    )
    stripes = curves.intensities.levels
    if levels is None:
        levels = np.geomspace(stripes[0], stripes[-1], _POINTS if stripes.size > 1 else 1)
    points = np.unique(np.asarray(levels, dtype=np.float64))
    if not (points.size and (np.isfinite(points) & (points > 0)).all()):
        raise InputError(f"Each level of '{intensity}' must be a finite number above zero.")

    def measure(curve: Curve) -> dict[str, _Array]:
        found = {"probability": curve.with_unstable(curve.probit.band(np.log(points)))}
        if curves.intensities.is_striped:
            shares = np.full(stripes.size, np.nan)
            shares[np.isin(np.log(stripes), curve.logs)] = curve.above / (curve.above + curve.below)
            found["observed"] = curve.with_unstable(np.tile(shares, (3, 1)))[0]
        return found

    statistics = {
        "probability": Statistic("1", "probability of exceeding the limit", ("limit", "intensity"), True),
        "observed": Statistic("1", "weighted share of the cases that exceed", ("limit", "stripe")),
    }
    axes = {"intensity": points} | ({"stripe": stripes} if curves.intensities.is_striped else {})
    labels = {"units": curves.units, "long_name": curves.measure.attrs.get("long_name", intensity)}
    return curves.tabulate(measure, statistics, {name: (name, at, labels) for name, at in axes.items()})


def _parameters(curve: Curve) -> dict[str, ArrayLike]:
    probit = curve.probit
    return {
        "median": probit.median(),
        "sigma": probit.sigma(),
        "fit_distance": _distance(curve) if probit.status == Fit.FITTED else np.nan,
        "fit_status": int(probit.status),
    }


def _distance(curve: Curve) -> float:
    """The largest gap at any stripe. A cloud's levels are pooled into a few groups of equal weight."""
    weights = curve.above + curve.below
    groups = np.arange(weights.size)
    if weights.size > 4 * _CLOUD_GROUPS:
        groups = (_CLOUD_GROUPS * (weights.cumsum() - weights / 2) / weights.sum()).astype(np.intp)
    gaps = np.bincount(groups, curve.above - weights * curve.probit.band(curve.logs)[0])
    sizes = np.bincount(groups, weights)
    return float(np.abs(gaps[sizes > 0] / sizes[sizes > 0]).max())


def _unstable_share(by_run: _Array, samples: int, resampler: Resampler) -> _Array:
    """Stability belongs to the system and not to the record, so only the samples leave it uncertain."""
    unstable, weights = by_run[..., -1].sum(axis=1), by_run.sum(axis=(1, 2))
    if not by_run[..., :-1].any():
        return np.full(3, 1.0 if unstable.any() else np.nan)
    share = unstable.sum() / weights.sum()
    if share == 0 or samples == 1:
        return np.full(3, share)
    if np.count_nonzero(weights) < FEWEST_CLUSTERS:
        return np.array([share, np.nan, np.nan])
    below, above = resampler.share_margins(unstable[:, None], weights, weights.sum() / samples)[:, 0]
    return np.clip([share, share - below, share + above], 0, 1)
