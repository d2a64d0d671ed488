"""The hazard curves of many sites."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ....engine.errors import InputError, nearest
from ....engine.files.coordinates import misplaced, off_the_globe
from ....engine.files.text import quote
from ..hazard_curve import HazardCurve

_Array = NDArray[np.float64]

SITE_DEGREES = 1e-4
"""Places this close are the same."""
_ROUNDING = 1e-6
"""The share by which a rate in single precision may seem to rise."""


@dataclass(frozen=True)
class HazardModel:
    """Mean annual `rates` over (site, level), at rising `levels` that the sites share or each has of its own.

    A rate may be zero, and infinite where a probability was 1. `longitude` and `latitude` are in degrees.
    `component` is `"single"`, `"geometric_mean"` or `"rotd50"`, if known. The rest is as in `HazardCurve`.
    """

    longitude: _Array
    latitude: _Array
    levels: _Array
    rates: _Array
    names: NDArray[Any] | None = None
    intensity: str | None = None
    period: float | None = None
    damping: float | None = None
    units: str | None = None
    component: str | None = None
    source: str = "The hazard model"
    lines: NDArray[np.int64] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for name in ("longitude", "latitude", "levels", "rates"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=np.float64))
        if self.names is not None:
            object.__setattr__(self, "names", np.asarray(self.names, dtype=object))
        shape, labels = self.rates.shape, (self.longitude, self.latitude, self.names)
        if len(shape) != 2 or self.levels.shape not in (shape, shape[1:]) or not shape[0] or shape[1] < 2:
            raise InputError(f"{self.source}: give each site a rate at two or more levels.")
        if any(each is not None and each.shape != shape[:1] for each in labels):
            raise InputError(f"{self.source}: give a longitude and a latitude for each row of rates.")
        if not (np.isfinite(self.levels) & (self.levels > 0)).all() or (np.diff(self.levels) < 0).any():
            raise InputError(f"{self.source}: the levels must be finite numbers above zero, and rise.")
        self._check_places()
        self._check_rates()

    def __len__(self) -> int:
        return len(self.rates)

    def _check_places(self) -> None:
        for row in np.flatnonzero(off_the_globe(self.longitude, self.latitude))[:1]:
            fault = misplaced(self.longitude[row], self.latitude[row])
            raise InputError(f"{self.place(row)}: {fault}")

    def _check_rates(self) -> None:
        rates, levels = self.rates, np.broadcast_to(self.levels, self.rates.shape)
        for row, at in np.argwhere(~(rates >= 0))[:1]:
            raise InputError(f"{self.place(row, at)}: the rate at {levels[row, at]:g} must be zero or more.")
        for row, at in np.argwhere(rates[:, 1:] > rates[:, :-1]):
            if rates[row, at + 1] > rates[row, at] * (1 + _ROUNDING):
                raise InputError(
                    f"{self.place(row, at + 1)}: {levels[row, at + 1]:g} is exceeded more often than "
                    f"{levels[row, at]:g}. The rate of exceedance must fall as the level rises."
                )
        for row in np.flatnonzero(np.isinf(rates[:, 0]) & ~(np.isfinite(rates) & (rates > 0)).any(axis=1))[
            :1
        ]:
            raise InputError(
                f"{self.place(row)}: every probability is 1 or 0, which gives no rate. Use more levels, or "
                "a shorter investigation time."
            )

    def label(self, row: int, *, quoted: bool = True) -> str:
        """A site's name, or else its longitude and latitude."""
        if self.names is not None and (name := str(self.names[row])):
            return quote(name) if quoted else name
        return f"{self.longitude[row]:.10g},{self.latitude[row]:.10g}"

    def place(self, row: int, level: int = 0) -> str:
        """The file, the line and the site, to begin a message with."""
        line = (
            ""
            if self.lines is None
            else f", line {np.broadcast_to(self.lines, self.rates.shape)[row, level]}"
        )
        return f"{self.source}{line}, site {self.label(row)}"

    def rows(self, chosen: Any) -> Self:
        """The model at some of its sites."""
        parts = {name: getattr(self, name) for name in ("longitude", "latitude", "rates", "names", "lines")}
        parts |= {"levels": self.levels} if self.levels.ndim == 2 else {}
        return replace(self, **{name: each[chosen] for name, each in parts.items() if each is not None})

    def curve(self, site: str | None = None) -> HazardCurve:
        """The curve of one site, given by its name or as `"lon,lat"`."""
        row = self.rows([find_site(self.source, self.longitude, self.latitude, self.names, site)])
        levels, rates = row.levels.ravel(), row.rates[0]
        usable = np.isfinite(rates) & (rates > 0)
        levels, first = np.unique(levels[usable], return_index=True)
        facts = (self.intensity, self.period, self.damping, self.units, self.source, self.component)
        return SiteCurve(levels, rates[usable][first], *facts, row=row)


@dataclass(frozen=True, kw_only=True)
class SiteCurve(HazardCurve):
    """The levels of a model's `row` that have a finite rate above zero. A site with no hazard has none."""

    row: HazardModel = field(repr=False)

    def __post_init__(self) -> None:
        """The model has checked them."""


def as_model(curve: HazardCurve) -> HazardModel:
    """A curve as a model of one site, which is nowhere."""
    nowhere = np.full(1, np.nan)
    return HazardModel(nowhere, nowhere, curve.levels, curve.rates[None], source=curve.source)


def find_site(
    source: str, longitude: _Array, latitude: _Array, names: NDArray[Any] | None, site: str | None
) -> int:
    """The row of the site with this name, or at this `"lon,lat"`."""
    if site is None and len(longitude) == 1:
        return 0
    if names is not None and (named := np.flatnonzero(names == site)).size:
        if named.size > 1:
            raise InputError(f"{source}: several sites are named {quote(str(site))}. Give one's lon,lat.")
        return int(named[0])
    try:
        lon, lat = map(float, (site or "").split(","))
    except ValueError:
        lon = lat = np.nan
    distances = np.maximum(np.abs((longitude - lon + 180) % 360 - 180), np.abs(latitude - lat))
    if np.isnan(distances).all():
        near = names is not None and (nearest(site or "", names[:10_000]) or names[0])
        ways = [f"by longitude and latitude, as in --site={longitude[0]:.10g},{latitude[0]:.10g}"]
        ways = ways * (not np.isnan(longitude[0])) + [f"by name, as in --site={near!r}"] * bool(near)
        raise InputError(f"{source}: choose one of its {len(longitude)} sites {', or '.join(ways)}.")
    row = int(np.nanargmin(distances))
    if not distances[row] <= SITE_DEGREES:
        if np.maximum(np.abs(longitude - lat), np.abs(latitude - lon)).min() <= SITE_DEGREES:
            raise InputError(f"{source}: there is no site at {site}. Write the longitude first: {lat},{lon}.")
        closest = f"{longitude[row]:.10g},{latitude[row]:.10g}"
        raise InputError(f"{source}: there is no site at {site}. The nearest is {closest}.")
    if np.count_nonzero(distances == distances[row]) > 1:
        raise InputError(f"{source}: several rows lie at {site}. Keep one, or give its name.")
    return row
