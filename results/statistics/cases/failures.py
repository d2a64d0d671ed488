"""Cases with no answer: counting them by reason, and what each stands for in a statistic."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ....engine.errors import InputError
from ....engine.status import Status

_FAILURES = tuple(each for each in Status if each not in (Status.OK, Status.NOT_COMPUTED, Status.NOT_CHOSEN))

REASONS = (*(status.name.lower() for status in _FAILURES), "unexplained")
"""Why a case is NaN. The last is for a NaN that no status variable accounts for."""

SHAKEN_DOWN = Status.TOPPLED, Status.DISTORTED
"""The collapses that depend on the shaking."""
COLLAPSES = Status.STATICALLY_UNSTABLE, *SHAKEN_DOWN
COLLAPSE_REASONS = [status.name.lower() for status in COLLAPSES]
"""Such a case exceeds every limit on a displacement."""

_UNFINISHED = "The run that writes these results has not finished. Run the study again to complete it."


def require_complete(dataset: xr.Dataset) -> None:
    """Refuse an unfinished store: the cases computed so far are not a fair sample of the study."""
    if not dataset.attrs.get("complete", True):
        raise InputError(_UNFINISHED)


def status_of(dataset: xr.Dataset, data: xr.DataArray) -> xr.Variable | None:
    """The status variable that says why values of `data` are missing, if it has one."""
    for name in str(data.attrs.get("ancillary_variables", "")).split():
        if name in dataset.variables:
            return dataset[name].variable
        if data.isnull().any().compute(scheduler="synchronous"):
            raise InputError(
                f"'{data.name}' needs '{name}', which says why some cases have no answer. "
                "Pass the dataset with both variables in it."
            )
    return None


def count_failures(missing: NDArray[np.bool_], status: NDArray[Any]) -> NDArray[np.int64]:
    """For each index of the first axis, how many values are missing for each of `REASONS`."""
    rows, missing = len(missing), missing & (status != Status.NOT_CHOSEN.value)
    codes = np.where(missing, status, np.int8(Status.OK)).reshape(rows, -1)
    if (codes == Status.NOT_COMPUTED.value).any():
        raise InputError(_UNFINISHED)
    explained = np.stack([_count(codes == reason.value) for reason in _FAILURES], axis=1)
    return np.column_stack([explained, _count(missing.reshape(rows, -1)) - explained.sum(axis=1)])


def _count(flags: NDArray[np.bool_]) -> NDArray[np.int64]:
    if flags.shape[1] > 1000:  # NumPy counts a whole array many times faster than along an axis.
        return np.array([np.count_nonzero(row) for row in flags], dtype=np.int64)
    return flags.sum(axis=1, dtype=np.int64)
