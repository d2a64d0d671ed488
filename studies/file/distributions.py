"""Probability distributions, given the way engineers give them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...engine.errors import InputError, suggest
from ...engine.units import Floats
from .validation import as_written, unknown_key

_Keys = Mapping[str, float]
_BOUNDS = ("low", "high")


@dataclass(frozen=True)
class Distribution:
    """A distribution by name. `low` and `high` truncate it; the other keys describe it before truncation."""

    name: str
    keys: _Keys

    @classmethod
    def parse(cls, table: Mapping[str, Any]) -> "Distribution":
        keys = dict(table)
        name = keys.pop("distribution")
        if not isinstance(name, str):
            raise InputError(f'distribution = {as_written(name)} should be a name, such as "lognormal".')
        valid = _family(name)[1]
        for key, value in keys.items():
            if key not in valid:
                raise InputError(f"{name} distribution: {unknown_key(key, valid)}")
            if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
                raise InputError(f"{key} = {as_written(value)} should be a number.")
        if name.startswith("truncated_") and not keys.keys() & _BOUNDS:
            raise InputError(f"a {name} distribution needs low, high or both.")
        if keys.get("low", -math.inf) >= keys.get("high", math.inf):
            raise InputError(f"low = {keys['low']:g} must be below high = {keys['high']:g}.")
        distribution = cls(name, {key: float(value) for key, value in keys.items()})
        with np.errstate(all="ignore"):
            if not np.isfinite(distribution.quantiles(np.array([0.25, 0.75]))).all():
                raise InputError(f"{as_written(keys)} do not make a {name} distribution. Check each value.")
        return distribution

    def quantiles(self, probabilities: Floats) -> Floats:
        """The values that are not exceeded with these probabilities."""
        try:
            parent = _family(self.name)[0](self.keys)
        except OverflowError:
            raise InputError(f"{as_written(self.keys)} are too large for a distribution.") from None
        low, high = self.keys.get("low", -math.inf), self.keys.get("high", math.inf)
        # A discrete distribution includes its lower bound.
        start, end = parent.cdf(np.nextafter(low, -math.inf)), parent.cdf(high)
        if end - start < 1e-6:
            raise InputError(
                "low and high leave almost none of the distribution. Widen them, or move its mean."
            )
        values = parent.ppf(start + probabilities * (end - start))
        return np.clip(values, low, high)  # only round-off lies beyond the bounds

    def to_table(self) -> dict[str, Any]:
        return {"distribution": self.name, **self.keys}


def measured_keys(table: Mapping[str, Any]) -> list[str]:
    """Those of a written distribution's keys that are in the variable's unit. The others are pure numbers."""
    keys = {"mean", "median", "mode", "std", "loc", "scale", *_BOUNDS}
    keys |= {"sigma"} if table["distribution"] in ("normal", "truncated_normal") else set()
    return [key for key in table if key in keys]


def require_scale(table: Mapping[str, Any]) -> None:
    """A distribution with a unit may not take its width from a default, which would be in ours."""
    name = str(table["distribution"])
    needed = ("high",) if name == "beta" else () if name in FAMILIES else ("scale", "mean")
    if needed and not table.keys() & needed:
        _family(name)
        raise InputError(f"with a unit, a {name} distribution needs {' or '.join(needed)}.")


def _one_of(keys: _Keys, *names: str) -> str:
    given = [name for name in names if name in keys]
    if len(given) != 1:
        raise InputError(f"this distribution needs {'just one of ' if given else ''}{' or '.join(names)}.")
    return given[0]


def _positive(keys: _Keys, name: str) -> float:
    if keys[name] <= 0:
        raise InputError(f"{name} = {keys[name]:g} must be above 0. For a constant, write the number alone.")
    if name == "cov" and keys[name] >= 5:
        raise InputError(
            f"cov = {keys[name]:g} looks like a percentage. Write a fraction: {keys[name] / 100:g}."
        )
    return keys[name]


def _moments(keys: _Keys, *spreads: str) -> tuple[float, float]:
    """The mean and the standard deviation."""
    mean = keys[_one_of(keys, "mean")]
    spread = _one_of(keys, "cov", "std", *spreads)
    if spread == "cov" and mean == 0:
        raise InputError("with mean = 0, cov gives no scatter. Use std.")
    return mean, _positive(keys, spread) * (abs(mean) if spread == "cov" else 1.0)


@dataclass(frozen=True)
class _Placed:
    """A standard distribution, moved and scaled. It spares the usual ones the slow `scipy.stats`."""

    probability: Callable[[Any], Any]
    value: Callable[[Any], Any]
    loc: float
    scale: float

    def cdf(self, values: Any) -> Any:
        with np.errstate(all="ignore"):
            return self.probability(np.subtract(values, self.loc) / self.scale)

    def ppf(self, probabilities: Floats) -> Any:
        return self.value(probabilities) * (self.scale if self.scale > 0 else math.nan) + self.loc


def _normal(keys: _Keys) -> Any:
    from scipy.special import ndtr, ndtri

    return _Placed(ndtr, ndtri, *_moments(keys, "sigma"))


def _lognormal(keys: _Keys) -> Any:
    from scipy.special import ndtr, ndtri

    centre, spread = _one_of(keys, "mean", "median"), _one_of(keys, "cov", "sigma", "std")
    value, scatter = _positive(keys, centre), _positive(keys, spread)
    if spread == "std":
        # From the median, cov^2 solves cov^2 (1 + cov^2) = (std / median)^2.
        ratio = scatter / value
        scatter = ratio if centre == "mean" else math.sqrt(math.sqrt(0.25 + ratio**2) - 0.5)
    sigma = scatter if spread == "sigma" else math.sqrt(math.log1p(scatter**2))
    median = value if centre == "median" else value * math.exp(-0.5 * sigma**2)
    return _Placed(
        lambda ratio: ndtr(np.log(np.maximum(ratio, 0.0)) / sigma),
        lambda share: np.exp(sigma * ndtri(share)),
        0.0,
        median if sigma > 0 else math.nan,
    )


def _uniform(keys: _Keys) -> Any:
    standard = (partial(np.clip, min=0.0, max=1.0),) * 2
    if keys.keys() == set(_BOUNDS):
        return _Placed(*standard, keys["low"], keys["high"] - keys["low"])
    if not keys or keys.keys() & _BOUNDS:
        raise InputError("a uniform distribution takes low and high, or else mean with cov or std.")
    mean, deviation = _moments(keys)
    return _Placed(*standard, mean - math.sqrt(3) * deviation, math.sqrt(12) * deviation)


def _triangular(keys: _Keys) -> Any:
    from scipy import stats

    low, mode, high = (keys[_one_of(keys, name)] for name in ("low", "mode", "high"))
    if not low <= mode <= high:
        raise InputError(f"mode = {mode:g} must lie between low = {low:g} and high = {high:g}.")
    return stats.triang((mode - low) / (high - low), low, high - low)


def _beta(keys: _Keys) -> Any:
    from scipy import stats

    low, high = keys.get("low", 0.0), keys.get("high", 1.0)
    if keys.keys() & {"a", "b"}:
        if keys.keys() - set(_BOUNDS) != {"a", "b"}:
            raise InputError("a beta distribution takes the shapes a and b, or else mean with cov or std.")
        return stats.beta(keys["a"], keys["b"], low, high - low)
    mean, deviation = _moments(keys)
    if not low < mean < high:
        raise InputError(f"mean = {mean:g} must lie between low = {low:g} and high = {high:g}.")
    widest = math.sqrt((mean - low) * (high - mean))
    if deviation >= widest:
        raise InputError(f"between these bounds the standard deviation must be below {widest:.3g}.")
    total, share = (widest / deviation) ** 2 - 1, (mean - low) / (high - low)
    return stats.beta(share * total, (1 - share) * total, low, high - low)


_NORMAL = (_normal, ("mean", "cov", "std", "sigma", *_BOUNDS))
_LOGNORMAL = (_lognormal, ("mean", "median", "cov", "std", "sigma", *_BOUNDS))
FAMILIES: dict[str, tuple[Callable[[_Keys], Any], tuple[str, ...]]] = {
    "normal": _NORMAL,
    "lognormal": _LOGNORMAL,
    "truncated_normal": _NORMAL,
    "truncated_lognormal": _LOGNORMAL,
    "uniform": (_uniform, (*_BOUNDS, "mean", "cov", "std")),
    "triangular": (_triangular, ("low", "mode", "high")),
    "beta": (_beta, ("mean", "cov", "std", "a", "b", *_BOUNDS)),
}


def _family(name: str) -> tuple[Callable[[_Keys], Any], tuple[str, ...]]:
    """How to build the named distribution, and the keys it takes."""
    if name in FAMILIES:
        return FAMILIES[name]
    from scipy import stats

    family = getattr(stats, name, None)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        raise InputError(
            f"unknown distribution '{name}'. {suggest(name, FAMILIES)} Any name in scipy.stats works too."
        )
    shapes = family.shapes.replace(",", " ").split() if family.shapes else []

    def build(keys: _Keys) -> Any:
        values = [keys[_one_of(keys, shape)] for shape in shapes]
        placement = {key: keys[key] for key in ("loc", "scale") if key in keys}
        if keys.keys() & {"mean", "cov", "std"}:
            if placement:
                raise InputError("give loc and scale, or else mean with cov or std.")
            mean, deviation = _moments(keys)
            standard = family(*values)
            scale = deviation / standard.std()
            placement = {"loc": mean - scale * standard.mean(), "scale": scale}
        return family(*values, **placement)

    continuous = ("scale", "mean", "cov", "std") if isinstance(family, stats.rv_continuous) else ()
    return build, (*shapes, "loc", *continuous, *_BOUNDS)
