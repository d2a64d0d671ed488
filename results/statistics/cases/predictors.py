"""What is known of every case of a study, and may tell what a dear method would give there."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ...keys import stored_keys
from ..estimators.correction import COLLAPSED, UNANSWERED, linear_scale
from .failures import COLLAPSES, status_of
from .selection import RANDOM_DIMENSIONS

_Array = NDArray[np.float64]

_MEASURES = ("pga", "pgv", "arias_intensity", "critical_coefficient")
_MOST_LEVELS = 32
"""Of a swept dimension, for each of its values to get a term of its own."""
_REACH = 1.5
"""Standard deviations beyond the known cases, after which a predictor is held."""


def position_name(dim: str) -> str:
    return f"{dim} position"


def quick_variable(dataset: xr.Dataset, name: str, reference: str) -> xr.Variable:
    """A displacement that is infinite where it collapses. Of a dimension of its own, it is the middle."""
    data, status = dataset[name].variable.to_base_variable(), status_of(dataset, dataset[name])
    if status is not None:
        for collapse in COLLAPSES:
            data = data.where(status != collapse.value, np.inf)
    return data.isel(own_dimensions(dataset, name, reference))


def own_dimensions(dataset: xr.Dataset, name: str, reference: str) -> dict[str, int]:
    sizes = dataset[name].sizes
    return {str(dim): (size - 1) // 2 for dim, size in sizes.items() if dim not in dataset[reference].dims}


def other_variables(dataset: xr.Dataset, reference: str) -> dict[str, xr.Variable]:
    """The measures of the shaking, the keys that vary, and the place along each dimension but `sample`."""
    sizes = dataset[reference].sizes
    found = {
        name: data.to_base_variable()
        for name in dict.fromkeys([*_MEASURES, *stored_keys(dataset).values()])
        if (data := dataset.variables.get(name)) is not None
        and data.dtype.kind == "f"
        and data.ndim
        and set(data.dims) <= set(sizes)
    }
    swept = (str(dim) for dim in sizes if dim not in RANDOM_DIMENSIONS)
    return found | {position_name(dim): xr.Variable(dim, np.arange(sizes[dim])) for dim in swept}


@dataclass(frozen=True)
class Predictors:
    """How stored values become the columns of a regression, as fixed by the known cases."""

    scale: float
    knee: float
    """The quick method's median on its scale, above which it gets another slope."""
    logged: frozenset[str]
    levels: Mapping[str, int]
    standards: Mapping[int, tuple[float, float, float, float]]
    """For each column that varies: its mean, its standard deviation, and the bounds that it is held in."""

    @classmethod
    def of(cls, quick: _Array, others: Mapping[str, _Array], sizes: Mapping[Any, int]) -> Self:
        scale, finite = linear_scale(quick), np.isfinite(quick)
        knee = float(np.median(np.arcsinh(quick[finite] / scale)))
        logged = frozenset(name for name, values in others.items() if not (values <= 0).any())
        levels = {position_name(dim): size * (size <= _MOST_LEVELS) for dim, size in sizes.items()}
        standards = {}
        for number, column in enumerate(cls(scale, knee, logged, levels, {})._raw(quick, others)):
            known = column[finite & np.isfinite(column)]
            if known.size and (deviation := known.std()) > 1e-9 * np.abs(known).max():
                bounds = known.min() - _REACH * deviation, known.max() + _REACH * deviation
                standards[number] = (known.mean(), deviation, *(bounds if number > 1 else (-np.inf, np.inf)))
        return cls(scale, knee, logged, levels, {0: (0.0, 1.0, 0.0, 0.0)} | standards)

    def _raw(self, quick: _Array, others: Mapping[str, _Array]) -> Iterator[_Array]:
        scaled = np.arcsinh(np.where(np.isfinite(quick), quick, 0) / self.scale)
        yield from (scaled, np.maximum(scaled, self.knee), 1.0 * (quick == 0))
        for name, values in others.items():
            if name in self.levels:
                yield from (1.0 * (values == level) for level in range(self.levels[name]))
            else:
                yield np.log(np.maximum(values, 1e-300)) if name in self.logged else values

    def columns(self, quick: _Array, others: Mapping[str, _Array]) -> list[_Array]:
        """A constant, the quick method, and the rest. They broadcast as the values do."""
        found = [np.ones(())]
        for number, column in enumerate(self._raw(quick, others)):
            if number in self.standards:
                mean, deviation, low, high = self.standards[number]
                found.append(np.nan_to_num((column.clip(low, high) - mean) / deviation))
        return found


def kinds_of(quick: _Array) -> NDArray[np.intp]:
    return np.where(np.isnan(quick), UNANSWERED, np.where(np.isinf(quick), COLLAPSED, 0))
