"""How the soil columns of a study fared, in sentences for a summary."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ...engine.status import Status
from ...results.keys import stored_tables
from .ground import reaches_strength
from .layers import STRENGTH_KEYS
from .profiles import LAYER

_DOUBTFUL_STRAIN = 0.01
"""Beyond this, one modulus for a whole record is a poor model of the soil."""
_UNMEASURED_STRAIN = 0.003
"""Beyond this, published curves are extrapolated."""


def _outcomes(dataset: xr.Dataset) -> tuple[str, NDArray[Any], NDArray[Any]]:
    """The method, and each response's status and largest strain."""
    peaks = dataset["site_peak_strain"]
    peaks = peaks.fillna(0).max(LAYER) if LAYER in peaks.dims else peaks
    status, strain = (
        np.asarray(each.compute(scheduler="synchronous")).ravel() for each in (dataset["site_status"], peaks)
    )
    return stored_tables(dataset)["site"]["method"], status, strain


def site_notes(dataset: xr.Dataset) -> Iterator[str]:
    """The count of site responses by status."""
    if not {"site_status", "site_peak_strain"} <= dataset.variables.keys():
        return
    method, status, _ = _outcomes(dataset)
    failed = [
        f"{count:,} {Status(code).name.lower().replace('_', ' ')}"
        for code, count in enumerate(np.bincount(status).tolist())
        if code and count
    ]
    outcome = f"; no answer for {' and '.join(failed)}" if failed else ", all with an answer"
    cases = f"{status.size:,} case{'s' * (status.size != 1)}"
    yield f"Site response, {method.replace('_', '-')}: {cases}{outcome}."


def strain_warnings(dataset: xr.Dataset) -> Iterator[str]:
    if not {"site_status", "site_peak_strain"} <= dataset.variables.keys():
        return
    method, status, strain = _outcomes(dataset)
    answered = strain[status == Status.OK]
    if method != "nonlinear" and (doubtful := np.count_nonzero(answered > _DOUBTFUL_STRAIN)):
        yield (
            f"In {doubtful:,} of the answers the soil's strain exceeds {_DOUBTFUL_STRAIN:g}, and it reaches "
            f'{answered.max():.2g}. Check them with method = "nonlinear".'
        )


def strength_warnings(dataset: xr.Dataset) -> Iterator[str]:
    if not {"site_status", "site_peak_strain", "layer_curve"} <= dataset.variables.keys():
        return
    if not reaches_strength(stored_tables(dataset)["site"]):
        return
    unbounded = dataset["layer_curve"] != ""
    for name in {f"layer_{key}" for key in STRENGTH_KEYS[:3]} & dataset.variables.keys():
        unbounded = unbounded & dataset[name].isnull()
    beyond = unbounded & (dataset["site_peak_strain"] > _UNMEASURED_STRAIN) & (dataset["site_status"] == 0)
    cases = beyond.any(LAYER) if LAYER in beyond.dims else beyond
    if count := int(cases.sum().compute(scheduler="synchronous")):
        yield (
            f"In {count:,} of the answers a layer with no strength is strained beyond "
            f"{_UNMEASURED_STRAIN:g}, where its curve may imply a wrong one. Give it a "
            "friction_angle or an undrained_strength."
        )
