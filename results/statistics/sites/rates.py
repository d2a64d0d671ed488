"""The annual rate and the lifetime probability of exceeding each limit, at each site."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..estimators.probit import Fit
from ..fragility import Statistic
from .integral import Integral, Shaking
from .inversion import of_each, static_rate, studied_range

_Array = NDArray[np.float64]

STATISTICS = {
    "annual_rate": Statistic("1/year", "mean rate at which a stable system exceeds", bounded=True),
    "return_period": Statistic("year", "one over the annual rate", bounded=True),
    "lifetime_probability": Statistic("1", "probability of exceeding in the lifetime", bounded=True),
    "missed_below": Statistic("1", "likely rate from below the hazard curve, over the annual rate"),
    "missed_above": Statistic("1", "most rate missed above the hazard curve, over the annual rate"),
    "extrapolated_share": Statistic("1", "share of the rate from intensities not in the study"),
    "total_rate": Statistic("1/year", "rate that gives the lifetime probability, unstable systems included"),
}
_AROUND = 96
_LINES_EACH = _AROUND + 2


class _Rates:
    """Of curves over (cell, limit). Call it on some sites' shaking."""

    def __init__(self, integral: Integral, curves: NDArray[Any]) -> None:
        self._lines = of_each(curves, lambda curve: curve.probit.line)
        probability = integral.probabilities(self._lines)
        unstudied = probability * integral.unstudied(of_each(curves, studied_range))
        outlines = of_each(curves, lambda curve: np.broadcast_to(curve.probit.outline(), (_AROUND, 2)))
        around = integral.probabilities(np.moveaxis(outlines, 2, 0))
        self._table = np.concatenate([[probability, unstudied], around]).reshape(-1, integral.logs.size)

    def __call__(self, shaking: Shaking) -> dict[str, _Array]:
        """Arrays over (site, cell, limit). A site with no hazard has a rate of zero, even with no fit."""
        sums = (self._table @ shaking.rates.T).reshape(_LINES_EACH, -1, len(shaking.rates))
        rate, lines, calm = sums[0].T.clip(0), self._lines.reshape(-1, 2), shaking.last_rate == 0
        below, above = shaking.missed(lines[:, 0], lines[:, 1])
        with np.errstate(all="ignore"):
            found = {
                "annual_rate": rate,
                "annual_rate_low": sums[2:].min(axis=0).T.clip(0),
                "annual_rate_high": sums[2:].max(axis=0).T.clip(0),
                "missed_below": below / rate,
                "missed_above": above / rate,
                "extrapolated_share": sums[1].T / rate,
            }
        shape = (-1, *self._lines.shape[:2])
        return {name: np.where(calm, 0, values).reshape(shape) for name, values in found.items()}


def site_rates(integral: Integral, curves: NDArray[Any], years: float) -> dict[str, _Array]:
    """Each of `STATISTICS` over (site, cell, limit), from curves over (group, cell, limit)."""
    found = integral.apply(lambda some: _Rates(integral, some), curves, _LINES_EACH)
    sides = ("", "_low", "_high")
    rates = [found[f"annual_rate{side}"] for side in sides]
    probability = np.empty((3, *rates[0].shape))
    for (group, *place), curve in np.ndenumerate(curves):
        at = (slice(None) if len(curves) == 1 else group, *place)
        stable = -np.expm1(-years * np.array([each[at] for each in rates]))
        probability[:, *at] = curve.with_unstable(stable)
    with np.errstate(divide="ignore", over="ignore"):
        for side, opposite, share in zip(sides, (0, 2, 1), probability, strict=True):
            found |= {f"return_period{side}": 1 / rates[opposite], f"lifetime_probability{side}": share}
    unstable = of_each(curves, lambda curve: curve.unstable[0])
    if (unstable > 0).any():
        none_stands = of_each(curves, lambda curve: curve.probit.status == Fit.NO_STABLE_CASE)
        found["total_rate"] = np.where(none_stands, 0, rates[0]) + static_rate(unstable, years)
    return {name + side: found[name + side] for name in STATISTICS for side in sides if name + side in found}
