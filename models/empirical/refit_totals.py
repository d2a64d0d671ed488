"""One pass over a study, totalling what a refit needs by cluster of records and by kc / PGA.

Below, r is kc / PGA, y is the normalised displacement D PGA / PGV^2, and z is ln y. Every total is weighted.
"""

import math
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ...engine.jit import kernel
from ...results.statistics.cases.failures import REASONS
from ...results.statistics.cases.streaming import Block, Cases, Region, cell_count, load_region

_Array = NDArray[np.float64]

BINS_PER_UNIT = 100
"""Bins of r, centred on hundredths. Within one, exp(-B r) is taken at the centre of mass of y."""

COUNT, WEIGHT, R, Y, YR = range(5)
"""Over the cases with an answer."""
SLIDING, SLIDING_R, SLIDING_RR, Z, ZZ, ZR = range(5, 11)
"""Over the cases that slide."""
PAIRS, PAIR_VARIANCE = 11, 12
"""Over the pairs of polarities that both slide."""
WALLS, WALL_Z_VARIANCE, WALL_R_VARIANCE = 13, 14, 15
"""Over the walls: one motion with all the samples, placed at their mean r."""
_COLUMNS = 16
_WALL_COLUMNS = 6


@dataclass(frozen=True)
class Totals:
    sums: _Array
    """Over (cluster, bin, column)."""
    failures: NDArray[np.int64]
    sliding: NDArray[np.bool_]
    """Which records slide somewhere within the range."""


@dataclass(frozen=True)
class Design:
    """What places each case on the curve: y = displacement x `normaliser` at r = `critical` / `pga`."""

    critical: xr.Variable
    pga: xr.Variable
    normaliser: tuple[xr.Variable, ...]
    """Factors, kept apart because their product may be as large as the study."""
    clusters: NDArray[np.intp]
    low: float
    high: float


def total(cases: Cases, design: Design) -> Totals:
    """`cases` must be pooled over the record, the polarity and the sample, with polarities in one chunk."""
    room = 8 * _WALL_COLUMNS * cases.weights.size * cases.values.sizes.get("polarity", 1)
    return reduce(_both, (each for _, each in cases.by_tile(partial(_of_tile, cases, design), room)))


def _both(one: Totals, other: Totals) -> Totals:
    return Totals(one.sums + other.sums, one.failures + other.failures, one.sliding | other.sliding)


def _of_tile(cases: Cases, design: Design, tile: Region) -> Totals:
    polarities = cases.values.sizes.get("polarity", 1)
    bins = (int(design.clusters.max()) + 1, BINS_PER_UNIT + 1, _COLUMNS)

    def nothing() -> tuple[_Array, Totals]:
        walls = np.zeros((cell_count(tile), cases.weights.size, polarities, _WALL_COLUMNS))
        counts = np.zeros(len(REASONS), np.int64)
        return walls, Totals(np.zeros(bins), counts, np.zeros(cases.weights.size, np.bool_))

    def of_block(block: Block) -> tuple[slice, _Array, Totals]:
        region, shape = block.region, block.values.shape
        ratio = (load_region(design.critical, region) / load_region(design.pga, region)).reshape(shape)
        normalised = block.values.astype(np.float64).reshape(
            [part.stop - part.start for part in region.values()]
        )
        for factor in design.normaliser:
            normalised *= load_region(factor, region)
        part = Totals(np.zeros(bins), block.failures.sum(axis=0), np.zeros(shape[1], np.bool_))
        walls = np.zeros((*shape[:3], _WALL_COLUMNS))
        records = cases.weights[block.records], design.clusters[block.records]
        _add_cases(
            normalised.reshape(shape),
            ratio,
            *records,
            design.low,
            design.high,
            part.sums,
            walls,
            part.sliding,
        )
        return block.records, walls, part

    def of_run(blocks: list[Region]) -> tuple[_Array, Totals]:
        walls, totals = nothing()
        for records, own, part in cases.map(of_block, tile, blocks):
            walls[:, records] += own
            totals.sums[...] += part.sums
            totals.failures[...] += part.failures
            totals.sliding[records] |= part.sliding
        return walls, totals

    walls, totals = reduce(lambda a, b: (a[0] + b[0], _both(a[1], b[1])), cases.by_run(of_run, tile))
    _add_walls(walls, cases.weights, design.clusters, design.low, design.high, totals.sums)
    return totals


@kernel
def _add_cases(
    normalised: _Array,
    ratio: _Array,
    weights: _Array,
    clusters: NDArray[np.intp],
    low: float,
    high: float,
    sums: _Array,
    walls: _Array,
    sliding: NDArray[np.bool_],
) -> None:
    cells, records, polarities, samples = normalised.shape
    for cell, record in np.ndindex(cells, records):
        weight, into = weights[record], sums[clusters[record]]
        for sample in range(samples):
            other = np.nan
            for polarity in range(polarities):
                y, r = normalised[cell, record, polarity, sample], ratio[cell, record, polarity, sample]
                if not (math.isfinite(y) and math.isfinite(r)):
                    continue
                z = math.log(y) if y > 0 else 0.0
                for column, term in enumerate((1.0, r, r * r, 1.0 * (y > 0), z, z * z)):
                    walls[cell, record, polarity, column] += term
                if not low <= r <= high:
                    continue
                at = int(r * BINS_PER_UNIT + 0.5)
                into[at, COUNT] += 1
                for column, term in enumerate((1.0, r, y, y * r)):
                    into[at, WEIGHT + column] += weight * term
                if y <= 0:
                    continue
                sliding[record] = True
                for column, term in enumerate((1.0, r, r * r, z, z * z, z * r)):
                    into[at, SLIDING + column] += weight * term
                if not math.isnan(other):
                    into[at, PAIRS] += weight
                    into[at, PAIR_VARIANCE] += weight * ((z - other) / 2) ** 2
                other = z


@kernel
def _add_walls(
    walls: _Array, weights: _Array, clusters: NDArray[np.intp], low: float, high: float, sums: _Array
) -> None:
    """A wall's samples all count, even those beyond the range: cutting them off would hide their scatter."""
    for cell, record, polarity in np.ndindex(walls.shape[:3]):
        answered, r, rr, sliding, z, zz = walls[cell, record, polarity]
        if sliding < 2 or not low <= r / answered <= high:
            continue
        into = sums[clusters[record], int(r / answered * BINS_PER_UNIT + 0.5)]
        weight = weights[record] * sliding
        into[WALLS] += weight
        into[WALL_Z_VARIANCE] += weight * max(zz - z * z / sliding, 0.0) / (sliding - 1)
        into[WALL_R_VARIANCE] += weight * max(rr - r * r / answered, 0.0) / (answered - 1)
