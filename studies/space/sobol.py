"""Scrambled Sobol' points. They are scipy's to the bit, but `scipy.stats` takes a second to import."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...engine.units import Floats

_BITS = 30
_STARTS = {
    3: [1],
    7: [1, 3],
    11: [1, 3, 1],
    13: [1, 1, 1],
    19: [1, 1, 3, 3],
    25: [1, 3, 5, 13],
    37: [1, 1, 5, 5, 17],
    41: [1, 1, 5, 5, 5],
    47: [1, 1, 7, 11, 19],
    55: [1, 1, 5, 1, 1],
    59: [1, 1, 1, 3, 11],
    61: [1, 3, 5, 5, 31],
}
"""Joe and Kuo's (2008) polynomials and first direction numbers, from the second dimension. scipy has more."""


def sobol_points(count: int, dimensions: int, seed: int, at_once: int) -> Iterator[Floats]:
    """The sequence, in runs of `at_once` points."""
    generator = np.random.default_rng(seed)
    if dimensions > len(_STARTS) + 1:
        from scipy.stats import qmc

        engine = qmc.Sobol(dimensions, bits=_BITS, rng=generator)
        for start in range(0, count, at_once):
            # Drawing one point first lifts scipy's demand for a power of two.
            yield np.vstack([engine.random(1), engine.random(min(count - start, at_once) - 1)])
        return
    point, directions = _scrambled(dimensions, generator.spawn(1)[0])
    for start in range(0, count, at_once):
        # In Gray's order, the next point differs by the direction of the lowest bit that its number has.
        following = np.arange(start + 1, min(start + at_once, count) + 1, dtype=np.uint32)
        changes = directions[np.bitwise_count(following ^ (following - 1)) - 1]
        points = np.bitwise_xor.accumulate(np.vstack([point, changes]))
        point = points[-1]
        yield points[:-1] * 2.0**-_BITS


def _scrambled(dimensions: int, generator: np.random.Generator) -> tuple[NDArray[np.uint32], ...]:
    """The first point, and the directions over (bit, dimension), scrambled after Matousek (1998)."""
    powers = np.arange(_BITS, dtype=np.uint32)
    shift = generator.integers(2, size=(dimensions, _BITS), dtype=np.uint32) @ (1 << powers)
    below = np.tril(generator.integers(2, size=(dimensions, _BITS, _BITS), dtype=np.uint32), -1)
    numbers = [[1] * _BITS, *(_continued(*each) for each in _STARTS.items())][:dimensions]
    plain = np.array(numbers, np.uint32).reshape(-1, _BITS) << powers[::-1]
    digits = plain[:, None, :] >> powers[::-1, None] & 1
    return shift, ((1 << powers[::-1]) @ ((below @ digits + digits) & 1)).T


def _continued(polynomial: int, first: list[int]) -> list[int]:
    numbers, degree = list(first), len(first)
    while len(numbers) < _BITS:
        number = numbers[-degree]
        for back in range(1, degree + 1):
            number ^= (polynomial >> (degree - back) & 1) * numbers[-back] << back
        numbers.append(number)
    return numbers
