"""Drawing the samples that all of a study's distributions share."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from ...engine.errors import InputError, suggest
from ...engine.units import Floats
from ..file.distributions import Distribution
from ..file.validation import Strict
from .sobol import sobol_points
from .spill import AT_ONCE, Row

MOST_SAMPLES = 2**25


class Correlation(Strict):
    """The correlation of two sampled keys' normal scores."""

    between: Annotated[list[str], Field(min_length=2, max_length=2)]
    coefficient: Annotated[float, Field(gt=-1, lt=1)]


class Sampling(Strict):
    """The `[sampling]` table."""

    samples: Annotated[int, Field(ge=1, le=MOST_SAMPLES)] = 1024
    method: Literal["sobol", "latin_hypercube", "random"] = "sobol"
    correlations: list[Correlation] = Field(default_factory=list)


def draw(distributions: Mapping[str, Distribution], sampling: Sampling, seed: int) -> dict[str, Floats]:
    """Samples of each distribution. The order of the keys in the study file does not matter."""
    if not distributions:
        return values_at(np.empty((0, 0)), distributions, sampling.correlations)
    rows = {name: Row(sampling.samples, np.float64) for name in sorted(distributions)}
    for points in _points(sampling.method, sampling.samples, len(rows), seed):
        for name, values in values_at(points, distributions, sampling.correlations).items():
            rows[name].add(values)
    return {name: row.whole() for name, row in rows.items()}


def values_at(
    points: Floats, distributions: Mapping[str, Distribution], correlations: Sequence[Correlation]
) -> dict[str, Floats]:
    """The samples that points of the unit cube stand for, with a column for each name in sorted order."""
    names = sorted(distributions)
    factor = _copula_factor(names, correlations)
    columns = list(points.T)
    if correlations:
        from scipy.special import ndtr, ndtri

        # Summed column by column, because a matrix product may round differently as the samples grow.
        scores = [ndtri(column) for column in columns]
        columns = [ndtr(sum(row[j] * scores[j] for j in range(len(names)))) for row in factor]
    return {name: distributions[name].quantiles(column) for name, column in zip(names, columns, strict=True)}


def unit_points(method: str, count: int, dimensions: int, seed: int) -> Floats:
    """Points strictly inside the unit cube. Except in a Latin hypercube, more points extend fewer."""
    return np.vstack(list(_points(method, count, dimensions, seed)))


def _points(method: str, count: int, dimensions: int, seed: int) -> Iterator[Floats]:
    if method == "sobol":  # Half a cell keeps 0 out.
        yield from (points + 2.0**-31 for points in sobol_points(count, dimensions, seed, AT_ONCE))
        return
    generator, whole = np.random.default_rng(seed), None
    if method == "latin_hypercube":
        from scipy.stats import qmc

        whole = qmc.LatinHypercube(dimensions, rng=generator).random(count)
    for start in range(0, count, AT_ONCE):
        size = min(count - start, AT_ONCE)
        points = generator.random((size, dimensions)) if whole is None else whole[start : start + size]
        yield np.clip(points, 2.0**-53, 1 - 2.0**-53)


def _copula_factor(names: Sequence[str], correlations: Sequence[Correlation]) -> Floats:
    """The Cholesky factor of the Gaussian copula's correlation matrix."""
    matrix = np.eye(len(names))
    seen: set[frozenset[str]] = set()
    for correlation in correlations:
        for name in correlation.between:
            if name not in names:
                hint = suggest(name, names) if names else "No key has a distribution."
                raise InputError(f"correlations: '{name}' is not a sampled key. {hint}")
        pair = frozenset(correlation.between)
        if len(pair) == 1 or pair in seen:
            raise InputError(
                f"correlations: {correlation.between} repeats a key or a pair. Give each pair once."
            )
        seen.add(pair)
        first, second = map(names.index, correlation.between)
        matrix[first, second] = matrix[second, first] = correlation.coefficient
    try:
        return np.linalg.cholesky(matrix).astype(np.float64)
    except np.linalg.LinAlgError:
        raise InputError(
            "correlations: these coefficients contradict each other (their matrix is not positive definite). "
            "Pairs left out count as 0: add them, or weaken the others."
        ) from None
