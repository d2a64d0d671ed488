"""The critical coefficient and the safety factor of a batch of slopes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, suggest
from ..jit import kernel
from ..lanes import NONE, WIDTH
from ..status import Status
from ..units import Floats
from . import outcome as found
from . import section as at
from .descent import new_work
from .fields import KINSHIP, realise
from .geometry import Slope, first_reaching
from .options import METHODS, MOST_EFFORT, POINTS, SCORES, SURFACES, Field
from .outcome import conclude
from .search import new_plan, worst_surfaces
from .section import Case, cut
from .slices import MOST_SLICES, PROPERTIES

_CHUNK = 2048


class Wall(NamedTuple):
    """What a wall adds to a slope, with the shape of its cases."""

    body: Floats
    under: Floats
    numbers: Floats
    """The body's unit weight; the free water's pull at 1 g, with its x and y; and the search's reach."""


@dataclass(frozen=True, eq=False)
class Slip:
    """The worst surface of each case. Where `status` is not OK there is no coefficient and no factor."""

    value: Floats
    """The coefficient or the safety factor searched for, even of a slope that does not stand."""
    status: NDArray[np.uint8]
    surface: Floats
    """(*cases, 25, 2): from the exit to the entry, and up the crack. The last point may repeat."""
    circle: Floats
    """(*cases, 3): the centre's x and y, and the radius. NaN for another surface."""
    interslice_angle: Floats
    """Degrees. NaN where the value is Bishop's."""
    displacement_factor: Floats
    """The slip along the surface, over a rigid block's on level ground."""
    height: Floats
    """The mass's thickness, averaged over its area."""
    layer_shares: Floats
    """(*cases, layer): of that height."""
    support_shares: Floats
    """(*cases, layer + 1): of the surface's length, by what lies just below it. The last is the firm base."""
    skin: NDArray[np.bool_]
    """Cohesionless soil fails at no depth, as an infinite slope."""
    at_base: NDArray[np.bool_]
    at_limit: NDArray[np.bool_]
    """An end of the surface is as far out as the search goes."""

    @property
    def coefficient(self) -> Floats:
        """g."""
        return np.where(self.status == Status.OK, self.value, np.nan)


def critical_slip(
    slope: Slope,
    *,
    method: str = "spencer",
    surfaces: str = "any",
    fields: Sequence[Field] = (),
    seeds: ArrayLike = 0,
    effort: int = 1,
) -> Slip:
    """The surface with the least critical coefficient.

    Bishop's method holds on circles alone, so Spencer's judges the other surfaces. A case's `fields` follow
    from its whole number in `seeds`. `effort`, up to 4, multiplies the grids' points along each axis, and the
    starts.
    """
    return search(slope, None, _options(slope, method, surfaces, effort), False, fields, seeds)


def static_slip(
    slope: Slope,
    *,
    method: str = "spencer",
    surfaces: str = "any",
    fields: Sequence[Field] = (),
    seeds: ArrayLike = 0,
    effort: int = 1,
) -> Slip:
    """As `critical_slip`, for the least safety factor on the soil's strength, which is the slip's `value`."""
    return search(slope, None, _options(slope, method, surfaces, effort), True, fields, seeds)


def _options(slope: Slope, method: str, surfaces: str, effort: int) -> tuple[bool, Floats, int]:
    for name, word, valid in (("method", method, METHODS), ("surfaces", surfaces, SURFACES)):
        if word not in valid:
            raise InputError(f"{name} is '{word}'. {suggest(word, valid)}")
    if effort not in range(1, MOST_EFFORT + 1):
        raise InputError(f"effort is {effort}. It must be a whole number from 1 to {MOST_EFFORT}.")
    return method == "spencer", np.full(slope.ground.thickness.shape, float(surfaces == "any")), int(effort)


def search(
    slope: Slope,
    wall: Wall | None,
    options: tuple[bool, Floats, int],
    static: bool = False,
    fields: Sequence[Field] = (),
    seeds: ArrayLike = 0,
) -> Slip:
    """`options` are whether circles are Spencer's, the floors to try polylines on, and the effort."""
    shape, layers, (spencer, polylines, effort) = slope.shape, slope.bottoms.shape[-3], options
    total = math.prod(shape)
    outcomes, origins = np.zeros((total, found.SHARES + 2 * layers + 1)), np.empty((total, 2))
    quantiles = np.array([_table(field) for field in fields]).reshape(len(fields), len(SCORES))
    keys = np.broadcast_to(np.asarray(seeds).astype(np.uint64), shape)
    crossed = np.asarray(slope.crossings().any(-1) if slope.bottoms.shape[-2] > 1 else np.zeros(shape, bool))
    for first in range(0, total, _CHUNK):
        rows = slice(first, min(first + _CHUNK, total))
        index = np.unravel_index(np.arange(rows.start, rows.stop), shape) if shape else None
        some = slope[index]
        origins[rows] = some.surface[:, 0]
        cases = _cases(some, None if wall is None else Wall(*(each[index] for each in wall)))
        varying = _fields(slope, fields, index)
        seed, tried, possible = [np.array(each[index], order="C") for each in (keys, polylines, ~crossed)]
        _search(
            cases,
            varying,
            quantiles,
            _normals(),
            seed,
            tried,
            possible,
            spencer,
            static,
            effort,
            outcomes[rows],
        )
    return _slip(outcomes.reshape(*shape, outcomes.shape[1]), origins.reshape(*shape, 2), crossed, static)


def _cases(slope: Slope, wall: Wall | None) -> Case:
    """Flat cases, from the surface's first point: single precision has no digits for a map's coordinates."""
    ground, origin, count = slope.ground, slope.surface[:, :1], len(slope.surface)
    x, y, top = origin[:, 0, 0], origin[:, 0, 1], slope.surface[..., 1].max(-1)
    numbers = np.zeros((count, at.PULL_Y + 1))
    numbers[:, at.SIZE], numbers[:, at.REACH] = top - slope.surface[..., 1].min(-1), slope.reach
    numbers[:, at.CREST] = first_reaching(slope.surface, top) - x
    numbers[:, at.SURCHARGE], numbers[:, at.WATER_WEIGHT] = ground.surcharge, ground.water_unit_weight
    numbers[:, at.LOADED_FROM : at.LOADED_TO + 1] = slope.loaded - x[:, None]
    numbers[:, at.CRACK], numbers[:, at.LEAST_DEPTH] = slope.crack_depth, slope.least_depth
    numbers[:, at.CRACK_WATER] = np.minimum(slope.crack_water_depth, slope.crack_depth)
    numbers[:, at.VERTICAL_RATIO] = slope.vertical_ratio
    body = under = np.empty((count, 0, 2))
    if wall is not None:
        body, under, (weight, pull, pull_x, pull_y, reach, size) = (
            wall.body - origin,
            wall.under - origin,
            wall.numbers.T,
        )
        numbers[:, at.BODY_WEIGHT], numbers[:, at.REACH], numbers[:, at.SIZE] = weight, reach, size
        numbers[:, at.PULL], numbers[:, at.PULL_X], numbers[:, at.PULL_Y] = pull, pull_x - x, pull_y - y
        numbers[:, at.CREST] = numbers[:, at.LOADED_FROM]
    rows = slope.rows.copy()
    rows[..., :2] -= origin
    rows[..., at.INCLINATION] = np.radians(rows[..., at.INCLINATION])
    soil = ground.unit_weight, ground.saturated_unit_weight, ground.cohesion
    soils = np.stack([*soil, np.tan(np.radians(ground.friction_angle)), ground.pore_pressure_ratio], -1)
    lines = slope.surface - origin, slope.bottoms - origin[:, None], slope.water - origin, slope.pond - origin
    return Case(*(np.ascontiguousarray(each) for each in (*lines, body, under, rows, soils, numbers)))


def _table(field: Field) -> Floats:
    return np.tan(np.radians(field.quantiles)) if field.key == "friction_angle" else field.quantiles


def _fields(slope: Slope, fields: Sequence[Field], index: Any) -> Floats:
    varying = np.empty((len(np.asarray(slope.crack_depth)[index]), len(fields), KINSHIP + 1))
    for number, field in enumerate(fields):
        score = np.interp(getattr(slope.ground, field.key)[..., field.layer][index], field.quantiles, SCORES)
        given = field.length, field.vertical_length, field.correlation
        across, down, kinship = (np.broadcast_to(each, slope.shape)[index] for each in given)
        columns = field.layer, field.key == "friction_angle", across, down, score, kinship
        varying[:, number] = np.stack(np.broadcast_arrays(*columns), -1)
    return varying


@cache
def _normals() -> Floats:
    """Normal quantiles at equal steps of probability. Those at the ends keep the variance at 1."""
    inner = [NormalDist().inv_cdf(step / 4096) for step in range(1, 4096)]
    return np.array([-3.98, *inner, 3.98])


@kernel
def _search(
    cases: Case, fields: Floats, quantiles: Floats, normals: Floats, seeds: Any, polylines: Any,
    possible: Any, spencer: bool, static: bool, effort: int, outcomes: Floats,
) -> None:  # fmt: skip
    work = new_work(np.empty((MOST_SLICES, PROPERTIES, WIDTH), np.float32))
    for i in range(len(outcomes)):
        if not possible[i]:
            continue
        case = Case(
            cases.surface[i], cases.bottoms[i], cases.water[i], cases.pond[i], cases.body[i], cases.under[i],
            cases.rows[i], cases.soils[i], cases.numbers[i],
        )  # fmt: skip
        grids, values = realise(case, fields[i], quantiles, seeds[i], normals)
        section = cut(case, grids, values)
        plan = new_plan(case, section, spencer, static, polylines[i], effort)
        skin = len(case.under) == 0 and case.numbers[at.LEAST_DEPTH] == 0
        conclude(section, work, plan, worst_surfaces(section, work, plan), skin, outcomes[i])


def _slip(outcomes: Floats, origins: Floats, crossed: NDArray[np.bool_], static: bool) -> Slip:
    least, layers = outcomes[..., found.LEAST], (outcomes.shape[-1] - found.SHARES) // 2
    status = np.select(
        [crossed, least > NONE / 2, least <= (-1 if static else 0)],
        [Status.INVALID_INPUT, Status.NO_SOLUTION, Status.STATICALLY_UNSTABLE],
    ).astype(np.uint8)
    outcomes[(status == Status.INVALID_INPUT) | (status == Status.NO_SOLUTION)] = np.nan
    outline = outcomes[..., found.OUTLINE : found.SHARES].reshape(*least.shape, POINTS, 2)
    outline += origins[..., None, :]
    circle, ratio = outcomes[..., found.CENTRE_X : found.RADIUS + 1], outcomes[..., found.RATIO]
    circle[..., :2] += origins
    # A surface at the edge of having a root can lose it to the mass's inertia. It then slides as a level
    # block.
    factor = np.where(outcomes[..., found.FACTOR] > 1e-6, outcomes[..., found.FACTOR], 1.0)
    return Slip(
        value=np.asarray(-1 / least if static else least),
        status=status,
        surface=outline,
        circle=np.where(circle[..., 2:] > 0, circle, np.nan),
        interslice_angle=np.where(ratio < NONE / 2, np.degrees(np.arctan(ratio)), np.nan),
        displacement_factor=np.where((status == Status.OK) & (not static), factor, np.nan),
        height=outcomes[..., found.HEIGHT],
        layer_shares=outcomes[..., found.SHARES : found.SHARES + layers],
        support_shares=outcomes[..., found.SHARES + layers :],
        skin=outcomes[..., found.SKIN] > 0,
        at_base=outcomes[..., found.AT_BASE] > 0,
        at_limit=outcomes[..., found.AT_LIMIT] > 0,
    )
