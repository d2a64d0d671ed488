"""A structured mesh of the works: level rows, and columns that lean with steep faces.

Every row has the same nodes. The first two columns and the last two are the free field. A sheet is a column
of cells with no width. Where the surface cuts a cell, the nodes above it collapse onto it and are tied.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..continuum.limit.terrain import height
from ..continuum.mesh import Flags, Indices, graded
from ..continuum.sections.rigid import within
from ..lanes import WIDTH
from ..site.column import REFERENCE_STRESS
from ..units import GRAVITY, Floats
from .works import Site, Works, steep_runs

MESHES = {"coarse": 1.5, "medium": 1.0, "fine": 0.5}
"""The size of the elements at each setting, over the default's."""
_PER_SECOND = 100.0
"""A medium mesh has this many elements in the way that a shear wave goes in 1 s: eight a wave at 12.5 Hz."""
_GROWTH, _WIDEST = 0.2, 16.0
"""Outside the heart, elements grow by this share of their distance, up to this many times their size."""


@dataclass(frozen=True, eq=False)
class Grid:
    """A node or a cell is numbered row by row from the base. A cell has the number of its lower left node."""

    points: Floats
    """(row, column, xy)"""
    solid: Flags
    """(row, column): the cells of soil."""
    body: Flags
    """Those inside a block."""
    cut: Flags
    """Those that the surface has made smaller."""
    twins: tuple[Indices, ...]
    """Groups of nodes that are one."""
    floor: Indices
    """The nodes on the base: the first row, and any that have collapsed onto it."""
    sheet_columns: tuple[int, ...]
    """The column on the left of each sheet."""
    toe_row: int
    """The row of the sheets' lowest nodes."""
    size: float

    @property
    def stride(self) -> int:
        return self.solid.shape[1]

    @cached_property
    def cells(self) -> Indices:
        return np.flatnonzero(self.solid)

    @cached_property
    def nodes(self) -> Indices:
        """(cell, corner), anticlockwise from the lower left."""
        return self.cells[:, None] + np.array([0, 1, self.stride + 1, self.stride])

    @cached_property
    def corners(self) -> Floats:
        return np.asarray(self.points.reshape(-1, 2)[self.nodes])

    @cached_property
    def centres(self) -> Floats:
        return np.asarray(self.corners.mean(axis=1))

    @cached_property
    def area(self) -> Floats:
        one, other = self.corners[:, 2] - self.corners[:, 0], self.corners[:, 3] - self.corners[:, 1]
        return np.asarray(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]) / 2

    @cached_property
    def gradient(self) -> Floats:
        """(cell, xy, corner): the weights of the corners' values in a cell's mean gradient."""
        across = np.roll(self.corners, -1, axis=1) - np.roll(self.corners, 1, axis=1)
        return np.stack([across[..., 1], -across[..., 0]], axis=1) / (2 * self.area[:, None, None])

    @cached_property
    def inner(self) -> Flags:
        """The cells that are not the free field's."""
        return np.asarray((self.cells % self.stride > 0) & (self.cells % self.stride < self.stride - 2))

    def embedded(self, point: Floats) -> tuple[Indices, Floats]:
        """The nodes round a point, and weights for their motion there that no hourglass mode can satisfy."""
        away = np.linalg.norm(self.centres - point, axis=1)
        cell = int(np.where(self.inner, away, np.inf).argmin())
        return self.nodes[cell], 0.25 + (point - self.centres[cell]) @ self.gradient[cell]


def make_grid(works: Works, mesh: str = "medium") -> Grid:
    scale, velocity = MESHES[mesh], _velocities(works.site)
    size = scale * max(min(works.size, velocity.min() / _PER_SECOND), works.size / 3)
    y, toe_row = _levels(works, size, scale * velocity / _PER_SECOND)
    steps = steep_runs(works.surface)
    x = _verticals(works, size, [line[0, 0] for line in (*works.faces, *steps)])
    points = np.stack(np.broadcast_arrays(_leaning(works, x, y), y[:, None]), axis=-1)
    middles = (points[:-1, :-1] + points[1:, 1:] + points[1:, :-1] + points[:-1, 1:]) / 4
    body = np.zeros(points.shape[:2], bool)
    if works.block:
        inside = within(np.vstack([works.block.outline, works.block.outline[0]]))
        body[:-1, :-1] = inside(middles.reshape(-1, 2)).reshape(middles.shape[:2])

    surface = _surface(works, points, x, steps)
    left, right = np.abs(surface[..., None] - y).argmin(axis=-1)
    rows, top = np.arange(len(y))[:, None], np.maximum(left, right)
    solid = np.zeros_like(body)
    solid[:, :-1] = (rows < np.maximum(right[:-1], left[1:])) & (np.diff(x) > 0)
    solid &= ~body
    columns, level = np.arange(len(x)), np.where(top > 0, surface.max(axis=0), y[0])
    moved = (rows > top) | ((rows == top) & (np.abs(level - y[top]) > 1e-6 * size))
    along = [np.interp(at, y, column) for at, column in zip(level, points[..., 0].T, strict=True)]
    points[top, columns] = np.column_stack([along, level])
    points = points[np.minimum(rows, top), columns]
    cut = solid & (np.roll(moved, -1, 0) | np.roll(moved, (-1, -1), (0, 1)))

    number = np.arange(solid.size).reshape(solid.shape)
    used = solid | np.roll(solid, 1, 1)
    used |= np.roll(used, 1, 0)
    twins = [number[top[i] :, i][used[top[i] :, i]] for i in np.flatnonzero((used & (rows > top)).any(0))]
    sheets = tuple(int(np.abs(x - sheet.x).argmin()) for sheet in works.sheets)
    for column, end in ((0, len(y)), (len(x) - 2, len(y)), *((each, toe_row) for each in sheets)):
        twins += [number[row, column : column + 2] for row in range(1, end) if used[row, column]]
    floor = np.unique(np.concatenate([number[0], *(each for each in twins if each[0] < len(x))]))
    twins = [each for each in twins if each[0] >= len(x)]
    return Grid(points, solid, body, cut, tuple(twins), floor, sheets, toe_row, size)


def _velocities(site: Site) -> Floats:
    """Each layer's shear velocity, roughly, at its middle."""
    ground = site.ground
    stress = (
        np.cumsum(ground.unit_weight * ground.thickness) - ground.unit_weight * ground.thickness / 2
    ) / 2
    return np.array(
        [
            soil.layer.shear_velocity
            or np.sqrt(
                (soil.layer.reference_modulus or 0) * np.sqrt(mean / REFERENCE_STRESS) * GRAVITY / weight
            )
            for soil, mean, weight in zip(site.soils, stress, ground.unit_weight, strict=True)
        ]
    )


def _kept(lines: list[float], more: Iterable[float], gap: Callable[[float], float]) -> None:
    """Add each of `more` that lies between the first two lines, and is not too near any."""
    for each in more:
        if lines[0] < each <= lines[1] and min(abs(each - line) for line in lines) >= gap(each):
            lines.append(float(each))


def _levels(works: Works, size: float, longest: Floats) -> tuple[Floats, int]:
    """The rows' levels, and the row of a sheet's last node.

    That node is half an element above the toe, so that the soil shears at the toe and not below it.
    """
    terrain, ground = works.terrain, works.site.ground
    bottoms = np.array([height(line, np.array(works.crest[0])) for line in terrain.bottoms])

    def spacing(y: Floats) -> Floats:
        wave = longest[np.minimum(np.searchsorted(-bottoms, -y), len(bottoms) - 1)]
        return np.minimum(size + 1.5 * _GROWTH * np.maximum(works.heart[2] - y, 0), np.maximum(wave, size))

    lines = [float(terrain.bottoms[-1][:, 1].min()), float(works.surface[:, 1].max())]
    _kept(lines, sorted(works.levels, key=abs), lambda y: 0.3 * size)
    last = 0.0
    if works.sheets:
        length = works.sheets[0].length
        floor = -works.height
        # Rows of one height from the floor down, with the toe in the middle of one.
        pitch = (length + floor) / (max(round((length + floor) / size - 0.5), 2) + 0.5)
        lines.append(last := max(pitch / 2 - length, lines[0] + pitch / 2))
        _kept(lines, [last - pitch], lambda y: 0.6 * pitch)
    strength = np.column_stack([ground.friction_angle, ground.cohesion])
    weaker, contrast = np.diff(strength, axis=0).any(axis=1), np.abs(np.diff(np.log(longest)))
    level = np.array([np.ptp(line[:, 1]) == 0 for line in terrain.bottoms[:-1]], bool)
    wanted = [*bottoms[:-1][level & weaker], *bottoms[:-1][level & (contrast > 0.2)]]
    wanted += [-works.support.depth] if works.support else []
    _kept(lines, wanted, lambda y: 0.75 * min(float(spacing(np.array(y))), 2 * size))
    y = graded(lines, spacing)
    return y, int(np.abs(y - last).argmin())


def _verticals(works: Works, size: float, feet: list[float]) -> Floats:
    """The columns' x at the base, in whole packets. A sheet and each end have two columns at one x."""
    left, right, _ = works.heart
    mirrored = len(works.sheets) == 2

    def spacing(x: Floats) -> Floats:
        x = np.abs(x) if mirrored else x
        bare = np.minimum(size + _GROWTH * np.maximum(np.maximum(left - x, x - right), 0), _WIDEST * size)
        # A cell may not rise by much more than its own height.
        rise = np.abs(height(works.surface, x + size) - height(works.surface, x - size)) / (2 * size)
        return np.minimum(bare, size / np.clip(rise, 1 / _WIDEST, 1))

    lines, sheets = list(works.span), [sheet.x for sheet in works.sheets]
    _kept(lines, [*sheets, *feet, *works.verticals], lambda x: 0.3 * size)
    _kept(lines, [] if works.sheets or works.block else [works.crest[0]], lambda x: 0.7 * size)
    x = np.sort(np.r_[graded(lines, spacing), sheets])
    spare = -(len(x) + 4) % WIDTH
    before, after = x[1] - x[0], x[-1] - x[-2]
    x = np.r_[
        x[0] - before * np.arange(spare // 2, 0, -1), x, x[-1] + after * np.arange(1, 1 + spare - spare // 2)
    ]
    return np.r_[x[0] - before, x[0], x, x[-1], x[-1] + after]


def _leaning(works: Works, x: Floats, y: Floats) -> Floats:
    """(row, column): x, with the column at each face's foot moved onto the face."""
    faces = sorted(works.faces, key=lambda face: face[0, 0])
    if not faces:
        return np.tile(x, (len(y), 1))
    known = [x[1], *(x[np.abs(x - face[0, 0]).argmin()] for face in faces), x[-2]]
    shifts = np.array([np.interp(y, face[:, 1], face[:, 0]) - face[0, 0] for face in faces]).T
    return x + np.array([np.interp(x, known, np.r_[0, shift, 0]) for shift in shifts])


def _surface(works: Works, points: Floats, x: Floats, steps: list[Floats]) -> Floats:
    """(left and right, column): the level of the ground on each side of a column. They differ at a step."""
    low, high = np.full((2, len(x)), -np.inf), np.full((2, len(x)), np.inf)
    for line in steps:
        column, tiny = int(np.abs(x - line[0, 0]).argmin()), 1e-9 * works.height
        start, end = line[:, 0].min() - tiny, line[:, 0].max() + tiny
        high[:, :column], high[0, column] = np.minimum(high[:, :column], start), start
        low[:, column + 1 :], low[1, column] = np.maximum(low[:, column + 1 :], end), end
    if not works.faces:
        return height(works.surface, np.clip(x, low, high))
    # A leaning column ends where it first comes out of the ground.
    y = points[:, 0, 1]
    cover = height(works.surface, np.clip(points[..., 0].T, low[..., None], high[..., None])) - y
    row = np.maximum((cover < 1e-9 * works.height).argmax(axis=-1), 1)
    below, above = (np.take_along_axis(cover, each[..., None], -1)[..., 0] for each in (row - 1, row))
    share = np.maximum(below, 0) / np.maximum(below - above, 1e-9 * works.height)
    return np.asarray(y[row - 1] + share * (y[row] - y[row - 1]))
