"""The cases of a median displacement, each spread over the lognormal scatter that its model states."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ....engine.errors import InputError
from ....studies.plan.scatter import normal_scores
from .streaming import Block, Cases, Region, load_region

_VALUES = 2**16
"""That a distribution is given at least, unless its cases are very few."""
_MOST_DRAWS = 2**10


def sigma_name(dataset: xr.Dataset, name: str) -> str | None:
    """The output with the sigma of a displacement's logarithm, if its model gives one."""
    stored = dataset.get(f"{name}_histogram", dataset.get(name))
    return None if stored is None else stored.attrs.get("log_sigma")


@dataclass(frozen=True)
class Scattered(Cases):
    """In a block each case is `draws` equally likely values, side by side along the third axis."""

    sigma: xr.Variable

    @classmethod
    def about(cls, cases: Cases, dataset: xr.Dataset, sigma: str) -> Self:
        if sigma not in dataset.variables:
            raise InputError(
                f"This displacement is a median, and needs '{sigma}' for its scatter. "
                "Pass the dataset with both variables in it."
            )
        return cls(**vars(cases), sigma=dataset[sigma].variable)

    @property
    def draws(self) -> int:
        return min(math.ceil(_VALUES / self.per_cell), _MOST_DRAWS)

    @property
    def block_values(self) -> int:
        return max(1, super().block_values // self.draws)

    def of_records(self, chosen: NDArray[np.bool_]) -> Self:
        if chosen.all():
            return self
        return replace(super().of_records(chosen), sigma=self.sigma.isel(record=np.flatnonzero(chosen)))

    def _read(self, tile: Region, part: Region) -> Block:
        block = super()._read(tile, part)
        cells, records, others, samples = block.values.shape
        medians = block.values[:, :, :, None]
        sigma = load_region(self.sigma, block.region).astype(self.dtype).reshape(medians.shape)
        scores = normal_scores(part, {dim: self.values.sizes[dim] for dim in part}, self.draws)
        scores = scores.reshape(records, others, samples, -1).swapaxes(2, 3)
        values = np.where(np.isfinite(medians), medians * np.exp(sigma * scores), medians)
        block.failures[:, -1] += (np.isfinite(medians) & np.isnan(sigma)).reshape(cells, -1).sum(axis=1)
        toppled = None if block.toppled is None else block.toppled.repeat(self.draws, axis=2)
        spread = np.ascontiguousarray(values).reshape(cells, records, -1, samples)
        return replace(block, values=spread, toppled=toppled)
