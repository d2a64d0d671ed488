"""Strength that varies in space: a Markov random field on a grid, mapped to the strength's distribution.

The correlation of two normal scores is exp(-2 |dx| / length - 2 |dy| / vertical length). Such a field is a
first-order autoregression along each axis, so it costs one normal number a node, and is exact at the nodes.
"""

import math

import numpy as np

from ..jit import allocating, part, small_part
from ..lanes import Lanes, Singles, gather, lower, whole, within
from ..units import Floats
from .options import SCORES
from .section import CREST, REACH, Case, line_at

NODES_A_LENGTH = 8
MOST_NODES = 1024, 256

# A case's field: its layer, 0 for cohesion or 1 for friction, its lengths, its score at the anchor, and its
# correlation with the layer's field of cohesion.
OF_LAYER, OF_PROPERTY, ACROSS, DOWN, SCORE, KINSHIP = range(6)
# A grid. One with no columns is no field.
START, COLUMNS, LINES, LEFT, LOW, PER_X, PER_Y = range(7)


@small_part
def _mixed(state: np.uint64) -> np.uint64:
    """SplitMix64's output function."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@small_part
def _uncorrelated(key: np.uint64, column: int, line: int, normals: Floats) -> float:
    """The normal number of one node, by its place from the anchor: a grid's extent does not change it."""
    bits = _mixed(key + np.uint64((column + 4096) * 8192 + line + 4096) * np.uint64(0x9E3779B97F4A7C15))
    place = np.int64(bits >> np.uint64(11)) * 2.0**-53 * (len(normals) - 1)
    return normals[int(place)] + (place - int(place)) * (normals[int(place) + 1] - normals[int(place)])


@small_part
def _normal(key: np.uint64, field: Floats, column: int, line: int, normals: Floats) -> float:
    own = _uncorrelated(_mixed(key + np.uint64(field[OF_PROPERTY])), column, line, normals)
    if field[KINSHIP] == 0:
        return own
    shared = _uncorrelated(_mixed(key), column, line, normals)
    return field[KINSHIP] * shared + math.sqrt(1 - field[KINSHIP] ** 2) * own


@part
def _lay_out(case: Case, field: Floats, grid: Singles) -> tuple[int, int]:
    """Cover a layer with a grid, and give the node of its anchor: mid-height, under the crest."""
    layer, surface = int(field[OF_LAYER]), case.surface
    left, right = surface[0, 0] - case.numbers[REACH], surface[-1, 0] + case.numbers[REACH]
    roof, low, high = case.bottoms[layer - 1] if layer else surface, np.inf, -np.inf
    for i in range(case.bottoms.shape[1]):
        low = min(low, case.bottoms[layer, i, 1])
    for i in range(len(roof)):
        high = max(high, roof[i, 1])
    x, height = case.numbers[CREST], max(high - low, 1e-3)
    y = (line_at(roof, x)[0] + line_at(case.bottoms[layer], x)[0]) / 2
    y = min(max(y, low), low + height)
    step_x = min(max(field[ACROSS] / NODES_A_LENGTH, (right - left) / MOST_NODES[0]), (right - left) / 16)
    step_y = min(max(field[DOWN] / NODES_A_LENGTH, height / MOST_NODES[1]), height / 4)
    column, line = int((x - left) / step_x) + 1, int((y - low) / step_y) + 1
    grid[COLUMNS], grid[LINES] = (
        column + int((right - x) / step_x) + 2,
        line + int((low + height - y) / step_y) + 2,
    )
    grid[LEFT], grid[LOW], grid[PER_X], grid[PER_Y] = (
        x - column * step_x,
        y - line * step_y,
        1 / step_x,
        1 / step_y,
    )
    return column, line


@part
def _draw(
    field: Floats, grid: Singles, anchor: tuple[int, int], key: np.uint64, normals: Floats, values: Singles
) -> None:
    """Normal scores, by recursion outward from the anchor."""
    columns, lines, (column, line) = int(grid[COLUMNS]), int(grid[LINES]), anchor
    across, down = math.exp(-2 / (grid[PER_X] * field[ACROSS])), math.exp(-2 / (grid[PER_Y] * field[DOWN]))
    fresh_across, fresh_down = math.sqrt(1 - across**2), math.sqrt(1 - down**2)
    for j in range(lines):
        start = j * columns
        first = field[SCORE] if j == line else _normal(key, field, 0, j - line, normals)
        values[start + column] = first
        for step, end in ((1, columns), (-1, -1)):
            score = first
            for i in range(column + step, end, step):
                score = across * score + fresh_across * _normal(key, field, i - column, j - line, normals)
                values[start + i] = score
    for step, end in ((1, lines), (-1, -1)):
        for j in range(line + step, end, step):
            for i in range(j * columns, (j + 1) * columns):
                values[i] = down * values[i - step * columns] + fresh_down * values[i]


@allocating
def realise(
    case: Case, fields: Floats, quantiles: Floats, seed: np.uint64, normals: Floats
) -> tuple[Singles, Singles]:
    """One case's grids, and the strengths at their nodes."""
    grids, total = np.zeros((len(case.bottoms), 2, PER_Y + 1), np.float32), 0
    for field in fields:
        grid = grids[int(field[OF_LAYER]), int(field[OF_PROPERTY])]
        _lay_out(case, field, grid)
        grid[START] = total
        total += int(grid[COLUMNS] * grid[LINES])
    values = np.empty(total, np.float32)
    for number in range(len(fields)):
        field, table = fields[number], quantiles[number]
        grid = grids[int(field[OF_LAYER]), int(field[OF_PROPERTY])]
        own = values[int(grid[START]) : int(grid[START] + grid[COLUMNS] * grid[LINES])]
        key = _mixed(_mixed(seed) + np.uint64(field[OF_LAYER]))
        _draw(field, grid, _lay_out(case, field, grid), key, normals, own)
        for i in range(len(own)):
            place = min(max((own[i] - SCORES[0]) / (SCORES[1] - SCORES[0]), 0.0), len(SCORES) - 1.000001)
            own[i] = table[int(place)] + (place - int(place)) * (table[int(place) + 1] - table[int(place)])
    return grids, values


@part
def field_at(grid: Singles, values: Singles, x: Lanes, y: Lanes) -> Lanes:
    """Between the four nearest nodes."""
    across = within((x - grid[LEFT]) * grid[PER_X], 0.0, grid[COLUMNS] - 1)
    up = within((y - grid[LOW]) * grid[PER_Y], 0.0, grid[LINES] - 1)
    column, line = lower(whole(across), grid[COLUMNS] - 2), lower(whole(up), grid[LINES] - 2)
    low = grid[START] + line * grid[COLUMNS] + column
    high, across, up = low + grid[COLUMNS], across - column, up - line
    below = gather(values, low) * (1.0 - across) + gather(values, low + 1.0) * across
    above = gather(values, high) * (1.0 - across) + gather(values, high + 1.0) * across
    return below + (above - below) * up
