"""The one answer to remember: the best that a study has, in no more digits than it can bear."""

import math
from collections.abc import Callable, Iterator

import numpy as np
import xarray as xr

from ..statistics.cases.failures import COLLAPSE_REASONS
from ..statistics.cases.scatter import sigma_name
from ..statistics.cases.selection import displacement_variables, reference_variable
from ..units import METRES
from .cells import format_number, quantile_name

_RESOLUTION = 0.001
"""m. No method tells a wall's displacement more finely."""
_RAREST = 0.001


def best_displacement(dataset: xr.Dataset) -> str | None:
    """The declared reference, else a displacement that states its own error. Most studies have neither."""
    stated = (name for name in displacement_variables(dataset) if sigma_name(dataset, name))
    return reference_variable(dataset) or next(stated, None)


def wants_calibration(dataset: xr.Dataset, name: str) -> bool:
    return name in dataset and "cases_run" in dataset[name].attrs


def error_note(dataset: xr.Dataset, result: xr.Dataset) -> str:
    """What a summary or a calibration holds of its model's error."""
    name = result.attrs["variable"]
    if reference := result.attrs.get("reference"):
        return (
            f"The quick method's error against {reference} is measured and included. "
            "That reference is itself a computation, and its own error against the field is not."
        )
    if sigma_name(dataset, name):
        return (
            "The model's stated error is included. It is an error against computation, not against the field."
        )
    if name == reference_variable(dataset):
        return "This is the study's reference: a computation, whose error against the field is not included."
    return "The method's own error is not included."


def rough(value: float, finest: float, rounding: Callable[[float], float] = round) -> str:
    """To two significant digits, and to no finer a place than that of `finest`."""
    if value == 0 or not math.isfinite(value):
        return "-" if math.isnan(value) else "0" if value == 0 else "∞" if value > 0 else "-∞"
    place = max(math.floor(math.log10(abs(value))) - 1, math.floor(math.log10(finest) + 1e-9))
    steps = rounding(round(value / 10**place, 6))
    return f"{steps * 10**place:,.{max(-place - (abs(steps) == 100), 0)}f}"


def rough_value(value: float, units: str) -> str:
    """A displacement in these units, or else a probability, which no count of cases proves to be zero."""
    finest = _finest(units)
    text = (
        f"under {rough(finest, finest)}"
        if abs(value) < finest and (value or not units)
        else rough(value, finest)
    )
    return f"{text} {units}".strip()


def rough_span(low: float, high: float, units: str) -> str:
    """Confidence limits, rounded outward."""
    finest = _finest(units)
    return f"{rough(0 if 0 < low < finest else low, finest, math.floor)} to {rough(high, finest, math.ceil)}"


def _finest(units: str) -> float:
    return _RESOLUTION / METRES[units] if units in METRES else _RAREST


def most_severe(result: xr.Dataset) -> dict[str, int]:
    """The row with the largest last quantile, and then the largest mean."""
    rows, last = result["cases"], result["quantiles"][..., -1]
    ranks = tuple(np.nan_to_num(each.to_numpy().ravel(), nan=-1) for each in (result.get("mean", last), last))
    place = np.unravel_index(np.lexsort(ranks)[-1], rows.shape)
    return {str(dim): int(i) for dim, i in zip(rows.dims, place, strict=True)}


def key_figures(row: xr.Dataset, limits: int = 0, *, rounded: bool = True) -> Iterator[tuple[str, str, str]]:
    """The label, the value and the confidence limits of one row's quantiles, and of its first `limits`.

    Unless `rounded`, as a displacement is, a value has three digits.
    """

    def figure(statistic: str, units: str, **at: int) -> tuple[str, str]:
        value, low, high = (
            row[key].isel(at).item() if key in row else math.nan
            for key in (statistic, f"{statistic}_low", f"{statistic}_high")
        )
        if math.isinf(value):
            collapses = row["no_answer"].sel(reason=COLLAPSE_REASONS)
            shaken = [reason for reason in COLLAPSE_REASONS[1:] if collapses.sel(reason=reason)]
            text = shaken[0] if shaken else "unstable" if collapses.any() else "collapsed"
        elif math.isnan(value):
            text = "no answer"
        else:
            text = rough_value(value, units) if rounded else f"{format_number(value, 3)} {units}".strip()
        if math.isnan(low) and math.isnan(high):
            return text, ""
        exact = " to ".join(format_number(each, 3).replace("inf", "∞") for each in (low, high))
        return text, rough_span(low, high, units) if rounded else exact

    units = row["quantiles"].attrs["units"]
    units = "" if units in ("1", "unknown") else units
    if not row.attrs["over"] and "log_sigma" not in row.attrs and "reference" not in row.attrs:
        yield "value", *figure("quantiles", units, quantile=0)
        return
    for i, level in enumerate(row["quantile"].to_numpy()):
        yield quantile_name(level).replace("%", " % value"), *figure("quantiles", units, quantile=i)
    for i, limit in enumerate(row["limit"].to_numpy()[:limits] if "limit" in row.dims else ()):
        yield f"probability above {limit:g} {units}", *figure("exceedance", "", limit=i)
