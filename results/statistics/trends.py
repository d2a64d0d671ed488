"""How a result's mean moves with each sampled key, read off the stored cases with no further run."""

import numpy as np
import xarray as xr

from ...engine.errors import InputError
from ..keys import stored_keys
from ..units import units_of
from .cases.selection import choose_dimensions, choose_variable
from .summary import summarize

PARTS = 5
FEWEST_SAMPLES = 8 * PARTS
MOST_SAMPLES = 2**14


def input_trends(dataset: xr.Dataset, variable: str | None = None) -> xr.Dataset:
    """The `mean` of a variable among the samples in each fifth of each sampled key, over `key` and `rank`.

    The other keys vary freely within a fifth, so a key that is correlated with another shows its
    effect too. `no_answer` counts the cases that each mean leaves out. It reads the first 16,384 samples.
    """
    data = choose_variable(dataset, variable)
    keys = [
        name for name in dict.fromkeys(stored_keys(dataset).values()) if dataset[name].dims == ("sample",)
    ]
    if not keys or data.sizes.get("sample", 0) < FEWEST_SAMPLES:
        raise InputError(f"Trends take a variable with {FEWEST_SAMPLES} samples or more of a sampled key.")
    dataset = dataset.isel(sample=slice(MOST_SAMPLES))
    over = [name for name in choose_dimensions(data, None) if name != "sample"]
    each = summarize(dataset, str(data.name), over=over, quantiles=(), scatter=False)
    lost = each["no_answer"].sum("reason")
    answered = (each["cases"] - lost).where(each["mean"].notnull(), 0)
    sums = xr.Dataset({"total": each["mean"].fillna(0) * answered, "answered": answered, "no_answer": lost})

    def fifths(key: str) -> xr.Dataset:
        values = dataset[key].compute(scheduler="synchronous").to_numpy()
        parts = np.array_split(np.argsort(values, kind="stable"), PARTS)
        found = xr.concat([sums.isel(sample=part).sum("sample") for part in parts], "rank")
        return found.assign(value=("rank", [np.median(values[part]) for part in parts]))

    found = xr.concat([fifths(key) for key in keys], "key")
    result = found[["value", "no_answer"]].assign(
        mean=found["total"] / found["answered"].where(lambda n: n > 0)
    )
    result["mean"].attrs = units_of(data) | {"long_name": "mean of the cases with an answer"}
    result["value"].attrs = {"long_name": "median of the key in the fifth, in its own unit"}
    result["no_answer"].attrs = {"units": "1", "long_name": "cases with no answer"}
    result.attrs = {"variable": str(data.name), "samples": dataset.sizes["sample"]}
    return result.assign_coords(key=keys, rank=(np.arange(PARTS) + 0.5) / PARTS)
