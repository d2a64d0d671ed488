"""Displacement hazard: how often a limit is exceeded at each site, from fragility and hazard curves."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ...engine.errors import InputError, suggest
from ..units import units_of
from .estimators.probit import Fit
from .fragility import Curve, Curves, Statistic
from .hazard_curve import HazardCurve
from .sites.agreement import agreed_component, agreed_measure, check_units_and_damping, warn_of_doubts
from .sites.integral import Integral
from .sites.inventory import case_places, hazard_at, ranked, warn_of_distance
from .sites.inversion import BEYOND, LADDER, LINES_EACH, Found, Inversion
from .sites.model import HazardModel, SiteCurve, as_model
from .sites.rates import STATISTICS, site_rates

_Array = NDArray[np.float64]

_SIDES = {"": "", "_low": "lower confidence limit: ", "_high": "upper confidence limit: "}
_LADDER_STEP = 0.025
"""The ladder has many fits, so a cloud's log intensities are rounded to this. It adds 0.007 in quadrature."""
_OUR_DIMENSIONS = ("site", "return_period")


def displacement_hazard(
    dataset: xr.Dataset,
    curve: HazardCurve | HazardModel,
    variable: str | None = None,
    *,
    limits: ArrayLike = (),
    years: float = 50.0,
    intensity: str | None = None,
    period: float | None = None,
    over: str | Sequence[str] | None = None,
    confidence: float = 0.95,
    weighted: bool = True,
    return_periods: ArrayLike = (),
    key: str | None = None,
    component: str | None = None,
) -> xr.Dataset:
    """The annual rate of exceeding each limit, and the probability of doing so in a lifetime of `years`.

    The rate is the integral of the stable systems' fragility over the hazard curve. A statically unstable
    system exceeds at once, so the probability is u + (1 - u) (1 - exp(-rate years)). The confidence limits
    take the hazard curve as exact. It warns where the curve is too short or the fragility is extrapolated.

    A `HazardModel` adds the dimension `site`. If the cases have a `longitude` and a `latitude`, each takes
    the hazard at its place instead, and they come in the order of their `rank`.

    `return_periods` (years) give the `displacement` at each. With `key`, a swept one, they give instead
    `required_<key>`: the value that keeps within each limit.

    `intensity`, `period` and `component` are needed only where the curve does not name them. The other
    arguments, and the fit in the result, are those of `fragility`.
    """
    if not 0 < years < math.inf:
        raise InputError(f"The lifetime is in years and above zero, such as 50, not {years:g}.")
    periods, limited = _checked_periods(return_periods), bool(np.size(np.asarray(limits, dtype=object)))
    if key and not (limited and periods.size):
        raise InputError(
            f"The {key} needed is for a limit and a return period. Give --limits and --return-periods."
        )
    if not (limited or periods.size):
        raise InputError("Give --limits, such as 0.05 for 5 cm, or --return-periods, such as 475.")
    intensity, period = agreed_measure(dataset, curve, intensity, period)
    keys = (intensity, period, over, confidence, weighted)
    curves = Curves(
        dataset, variable, limits if limited else 0, *keys, component=agreed_component(curve, component)
    )
    check_units_and_damping(curves, curve)
    sites = _Sites.of(curves, curve)

    fit = _fitted(curves if limited else _on_ladder(curves))
    result = fit.drop_vars("curve") if limited else fit.drop_dims("limit")
    if key:
        result = result.assign(_required(fit, sites, key, periods, years, curves.units))
    elif limited:
        rates = _rates(fit, sites, years, curves.units, with_periods=not periods.size)
        first = list(result.data_vars)[: list(result.data_vars).index("fit_status") + 1]
        result = result[first].assign(rates).assign(result.data_vars).assign_coords(result.coords)
    if periods.size and not key:
        ladder = _fitted(_on_ladder(curves)) if limited else fit
        result = result.assign(_displacements(ladder, sites, periods, years, curves))
    if periods.size:
        result.coords["return_period"] = (
            "return_period",
            periods,
            {"units": "year", "long_name": "return period"},
        )
    answer = f"required_{key}" if key else "displacement" if periods.size else "annual_rate"
    result.attrs |= {"years": float(years), "hazard_curve": curve.source, "answer": answer}
    return sites.labelled(result)


def _checked_periods(given: ArrayLike) -> _Array:
    try:
        periods = np.unique(np.asarray(given, dtype=np.float64))
    except ValueError:
        periods = np.array([np.nan])
    if not (np.isfinite(periods) & (periods >= 1)).all():
        raise InputError("A return period is 1 year or more. For 10 % in 50 years, write 475.")
    return periods


@dataclass(frozen=True)
class _Sites:
    """Where the hazard is taken, along `dim`: at one site (None), at each `site`, or at each `case`."""

    hazard: HazardCurve | HazardModel
    dim: str | None = None
    outside: NDArray[np.bool_] | None = None
    cases: xr.Variable | None = None

    @classmethod
    def of(cls, curves: Curves, hazard: HazardCurve | HazardModel) -> "_Sites":
        if isinstance(hazard, HazardCurve):
            if isinstance(hazard, SiteCurve):
                warn_of_distance(hazard.row, curves.dataset)
            return cls(hazard)
        places = None if "case" in curves.cases.over else case_places(curves.dataset)
        if places is None:
            return cls(hazard, "site")
        cases = curves.dataset["case"].variable
        model, outside = hazard_at(hazard, places, [str(name) for name in cases.values])
        return cls(model, "case", outside, cases)

    def integral(self, fit: xr.Dataset, *, of_limits: bool = False) -> Integral:
        model = self.hazard
        if isinstance(model, HazardCurve):
            if of_limits and model.levels.size > 1:
                return Integral.by_midpoints(as_model(model))
            model = model.row if isinstance(model, SiteCurve) else as_model(model)
        sigma = float(np.fmin.reduce(fit["sigma"].values, None, initial=np.inf))
        # Only the rates far out in a fragility's tail need narrow slices, and no return period lies there.
        return Integral.by_gauss(model, sigma if of_limits else 3 * sigma)

    def arranged(self, curves: xr.DataArray, last: str) -> tuple[NDArray[Any], dict[str, int]]:
        """The curves over (group, cell, `last`), and the dimensions that span the cells."""
        own = ["case"] if self.dim == "case" and "case" in curves.dims else []
        cells = {str(name): size for name, size in curves.sizes.items() if name not in (*own, last)}
        values = curves.transpose(*own, *cells, last).to_numpy()
        return values.reshape(-1, math.prod(cells.values()), curves.sizes[last]), cells

    def variable(
        self, values: NDArray[Any], cells: dict[str, int], last: str, **attributes: Any
    ) -> xr.Variable:
        """From values over (site, cell, `last`)."""
        values = values.reshape(len(values), *cells.values(), -1)
        if self.outside is not None:
            values[self.outside] = np.nan if values.dtype.kind == "f" else Found.OUTSIDE_MODEL
        variable = xr.Variable((self.dim or "site", *cells, last), values, attributes)
        return variable if self.dim else variable[0]

    def labelled(self, result: xr.Dataset) -> xr.Dataset:
        model = self.hazard
        if not (self.dim and isinstance(model, HazardModel)):
            return result
        names = np.arange(len(model)) if model.names is None else model.names
        result.coords[self.dim] = ("site", names, {"long_name": "site"}) if self.cases is None else self.cases
        for name, units in (("longitude", "degrees_east"), ("latitude", "degrees_north")):
            result.coords[name] = (self.dim, getattr(model, name), {"units": units, "standard_name": name})
        result.attrs["places"] = self.dim
        if self.outside is None:
            return result
        flags = {"units": "1", "flag_values": [0, 1], "flag_meanings": "inside outside_model"}
        result["place_status"] = ("case", self.outside.astype(np.int8), flags)
        return ranked(result, _risk(result).where(result["place_status"] == 0))


def _risk(result: xr.Dataset) -> xr.DataArray:
    """What an inventory is ranked by. A case whose answer lies beyond the study comes first."""
    answer = result.attrs["answer"]
    if answer == "annual_rate":
        always = result["fit_status"] == Fit.EVERY_CASE_EXCEEDS
        probability = result["lifetime_probability"]
        return probability.where(probability.notnull() | ~always, np.inf)
    beyond = result[result[answer].attrs["ancillary_variables"]].isin(BEYOND)
    sign = -1 if result[answer].attrs.get("bound") == "most" else 1
    return (sign * result[answer]).where(~beyond, np.inf)


def _fitted(curves: Curves) -> xr.Dataset:
    """What `fragility` fits, with each `Curve` itself as the variable `curve`."""
    fit = curves.tabulate(_kept, {"curve": Statistic("1", "fragility curve", ("limit",))}, {})
    return fit.rename({name: f"study_{name}" for name in _OUR_DIMENSIONS if name in fit.dims})


def _kept(curve: Curve) -> dict[str, Any]:
    """Of the cases, only the ends of their range and the last level up to which none exceeds are needed."""
    safe, last = np.count_nonzero(curve.above.cumsum() == 0), curve.logs.size - 1
    at = np.unique(np.clip([0, safe - 1, safe, last], 0, last))[: last + 1]
    return {"curve": replace(curve, logs=curve.logs[at], above=curve.above[at], below=curve.below[at])}


def _on_ladder(curves: Curves) -> Curves:
    if curves.data.attrs.get("units") != "m":
        raise InputError(
            f"Return periods give displacements in m, which '{curves.data.name}' is not. Give --limits."
        )
    ladder, levels = copy.copy(curves), curves.intensities.levels
    ladder.limits = LADDER
    if (count := 2 + int(np.log(levels[-1] / levels[0]) / _LADDER_STEP)) < levels.size:
        ladder.intensities = replace(curves.intensities, levels=np.geomspace(levels[0], levels[-1], count))
    return ladder


def _rates(
    fit: xr.Dataset, sites: _Sites, years: float, units: str, *, with_periods: bool
) -> dict[str, xr.Variable]:
    curves, cells = sites.arranged(fit["curve"], "limit")
    found = site_rates(sites.integral(fit, of_limits=True), curves, years)
    warn_of_doubts(found, sites.hazard, fit, units)
    return {
        name + side: sites.variable(
            found[name + side], cells, "limit", units=each.units, long_name=words + each.meaning
        )
        for name, each in STATISTICS.items()
        for side, words in _SIDES.items()
        if name + side in found and (with_periods or name != "return_period")
    }


def _inverted(
    fit: xr.Dataset, sites: _Sites, along: str, periods: _Array, years: float, units: str
) -> tuple[dict[str, NDArray[Any]], dict[str, int]]:
    (curves, cells), integral = sites.arranged(fit["curve"], along), sites.integral(fit)
    steps = fit[along].to_numpy().astype(np.float64)
    found = integral.apply(partial(Inversion, integral, steps, periods, years), curves, LINES_EACH)
    warn_of_doubts(found, sites.hazard, fit, units, "the return period's rate")
    return found, cells


def _with_status(
    found: dict[str, NDArray[Any]],
    sites: _Sites,
    cells: dict[str, int],
    name: str,
    meaning: str,
    **attributes: Any,
) -> dict[str, xr.Variable]:
    status = f"{name.partition('_')[0]}_status"
    variable = partial(sites.variable, cells=cells, last="return_period")
    flags: dict[str, Any] = {
        "flag_values": list(map(int, Found)),
        "flag_meanings": " ".join(each.name.lower() for each in Found),
    }
    attributes["ancillary_variables"] = status
    return {
        name + side: variable(found[side[1:] or "value"], long_name=words + meaning, **attributes)
        for side, words in _SIDES.items()
    } | {status: variable(found["status"], units="1", long_name=f"what {name} is", **flags)}


def _displacements(
    fit: xr.Dataset, sites: _Sites, periods: _Array, years: float, curves: Curves
) -> dict[str, xr.Variable]:
    found, cells = _inverted(fit, sites, "limit", periods, years, curves.units)
    negligible = found["value"] <= LADDER[1]
    found["status"][negligible] = Found.OK
    for side in ("value", "low", "high"):
        found[side][found[side] <= LADDER[1]] = 0
    found["value"][found["status"] == Found.UNSTABLE] = np.inf
    meaning = "displacement that is exceeded once in the return period"
    return _with_status(found, sites, cells, "displacement", meaning, **units_of(curves.data))


def _required(
    fit: xr.Dataset, sites: _Sites, key: str, periods: _Array, years: float, units: str
) -> dict[str, xr.Variable]:
    swept = [str(dim) for dim in fit["curve"].dims[:-1] if dim != "case" and fit[dim].dtype.kind in "fiu"]
    if key not in swept or fit.sizes[key] < 2:
        hint = (
            suggest(key, swept) if swept and key not in swept else "Give it a list or a range in the study."
        )
        raise InputError(f"The displacement is not swept over two or more values of '{key}'. {hint}")
    fit = fit.sortby(key)
    with np.errstate(all="ignore"):
        helps = not xr.DataArray(np.log(fit["median"])).diff(key).sum() < 0
    found, cells = _inverted(fit.sortby(key, ascending=bool(helps)), sites, key, periods, years, units)
    if not helps:
        found["low"], found["high"] = found["high"], found["low"]
    bound, own = "least" if helps else "most", fit[key].attrs.get("units", "1")
    meaning = f"{bound} {key.replace('_', ' ')} that keeps within the limit at the return period"
    return _with_status(found, sites, cells, f"required_{key}", meaning, units=own, bound=bound)
