"""A model's own lognormal scatter about its median, as fixed factors that need no random numbers."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
"""2^64 over the golden ratio, whose multiples fill an interval most evenly."""


def normal_scores(region: Mapping[str, slice], sizes: Mapping[str, int], draws: int) -> NDArray[np.float32]:
    """Over (*region, draw): a standard normal score in each of `draws` equally likely ranges, for each case.

    Where in its range a score lies depends on the case's place along the dimensions in `sizes`, and on
    nothing else. Along any other dimension the scores are shared, and the axis has length one.
    """
    from scipy.special import ndtri

    number = np.zeros((1,) * (len(region) + 1), np.uint64)
    for axis, (dim, part) in enumerate(region.items()):
        if dim in sizes:
            places = np.arange(part.start, part.stop, dtype=np.uint64)
            number = number * np.uint64(sizes[dim]) + places.reshape(-1, *[1] * (len(region) - axis))
    within = ((number * _GOLDEN + np.uint64(2**63) >> np.uint64(32)) + 0.5) / 2**32
    return np.asarray(ndtri((np.arange(draws) + within) / draws), np.float32)
