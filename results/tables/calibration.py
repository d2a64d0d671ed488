"""A calibration as rows, with the notes that say what it rests on."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from ..statistics.estimators.resampling import FEWEST_CLUSTERS
from .cells import frame_of
from .summary import statistic_columns

ROWS = {
    "corrected": "{}",
    "low": "{}_low",
    "high": "{}_high",
    "budget low": "{}_budget_low",
    "budget high": "{}_budget_high",
    "uncorrected": "quick_{}",
}
"""What a table shows of each statistic, and the pattern of its variable's name."""

_FEW_IN_A_ROW = 20


def calibration_frames(result: xr.Dataset) -> tuple[dict[str, pd.DataFrame], dict[str, str]]:
    """A frame for each of `ROWS`, and the units of their columns."""
    frames = {}
    for row, pattern in ROWS.items():
        own = {name: result[pattern.format(name)] for name in ("quantiles", "exceedance") if name in result}
        frames[row], units = frame_of(xr.Dataset(dict(statistic_columns(xr.Dataset(own), ""))))
    return frames, units


def calibration_heading(result: xr.Dataset) -> str:
    facts = result.attrs
    events = f" of {facts['known_events']:,} earthquake{'s' * (facts['known_events'] != 1)}"
    return (
        f"{int(result['cases'].sum()):,} cases of {facts['variable']}, corrected by {facts['known_cases']:,} "
        f"of {facts['reference']}{events * bool(facts['known_events'])}"
    )


def calibration_notes(result: xr.Dataset) -> Iterator[str]:
    facts = result.attrs
    level = f"{100 * facts['confidence']:g} %"
    bias = f"Where both move, the quick method gives {facts['bias']:.2g} times the reference. "
    yield (
        bias * math.isfinite(facts["bias"]) + "After the correction a single case is uncertain by a sigma of "
        f"{facts['scatter']:.2f} in its logarithm, which the distribution includes."
    )
    yield (
        f"Low and high: {level} confidence limits for the few reference cases, and for the choice of "
        "earthquakes and samples. The budget's limits are for the few cases alone: "
        "a larger budget narrows them."
    )
    highs = np.concatenate(
        [[], *(each.data.ravel() for name, each in result.items() if "_high" in str(name))]
    )
    if np.isnan(highs).any():
        yield f"A dash: under {FEWEST_CLUSTERS} earthquakes or samples, or no case with an answer."
    if np.isinf(highs).any():
        yield "inf: the reference cases cannot bound the value from above."
    if facts["known_collapses"]:
        yield f"The reference collapses in {facts['known_collapses']:,} cases, which exceed every limit."
    if facts["known_failures"]:
        yield (
            f"The reference has no answer in {facts['known_failures']:,} of its cases. They are taken "
            "to be like the others, and the result is too low if they are the severe ones."
        )
    if facts["taken_at"]:
        yield f"The quick method is taken at {facts['taken_at']}, with which the reference does not vary."
    if result["cases"].ndim and (least := int(result["reference_cases"].min())) < _FEW_IN_A_ROW:
        yield f"The rows share one correction, and one has only {least} reference cases of its own."
    if facts["weighted"]:
        yield "Records are weighted by their `weight`."
