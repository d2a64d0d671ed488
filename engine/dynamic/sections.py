"""Each kind of wall, and a slope, as `Works`. A wall's back has its top at the origin."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..continuum.limit.terrain import Line, Side, level
from ..continuum.sections.rigid import from_the_toe, front_and_share
from ..continuum.sections.section import terrain_of
from ..continuum.sections.slopes import distinct
from ..continuum.sections.walls import pit_terrain, sheet_terrain, wall_sides
from ..errors import InputError
from ..slopes.geometry import Slope, crest
from .works import Block, Sheet, Site, Support, Works, steep_runs

REACH = 8.0
"""How far the mesh runs beyond the works on each side, in lengths of the wall or depths of a slope."""


def _sheet_size(height: float, length: float) -> float:
    return max(min(length / 16, height / 6, (length - height) / 5), length / 28)


def _backfill(behind: Side, start: float) -> Line:
    """The retained ground's surface, with the level ground before it."""
    return np.vstack([(start, 0.0), behind.surface[behind.surface[:, 0] > start]])


def _require_depth(site: Site, needed: float, beyond: float = 0.0) -> float:
    if (depth := float(site.ground.bottoms[-1])) < (needed + beyond) * (1 - 1e-9):
        raise InputError(f"The layers are {depth:g} m deep. Give them down to {needed + beyond:g} m or more.")
    return depth


def embedded_works(
    site: Site,
    sheet: Sheet,
    height: float,
    support: Support | None = None,
    *,
    backfill_slope: float = 0.0,
    lifts: int = 4,
    reach: float = REACH,
) -> Works:
    """A cantilever, propped or anchored wall that retains `height`."""
    length = sheet.length
    _require_depth(site, length)
    terrain = sheet_terrain(site.ground, height, length, backfill_slope)
    surface = _backfill(terrain.behind, 0.0)
    furthest = max(surface[-1, 0], support.held[1] if support and support.held else 0.0)
    return Works(
        site=site,
        terrain=terrain,
        height=height,
        surface=surface,
        size=_sheet_size(height, length),
        heart=(-0.6 * (length - height), 0.4 * length, -length),
        span=(-reach * length, max(reach * length, furthest + length)),
        crest=(0.0, 0.0),
        levels=(0.0, -height, surface[-1, 1]),
        sheets=(sheet,),
        support=support,
        lifts=lifts,
    )


def excavation_works(
    site: Site, sheet: Sheet, height: float, width: float, prop: Support, *, reach: float = REACH
) -> Works:
    """Two such walls, `width` apart about x = 0. The surcharge is behind the right one."""
    length, edge = sheet.length, width / 2
    _require_depth(site, length)
    return Works(
        site=site,
        terrain=pit_terrain(site.ground, height, length, edge),
        height=height,
        surface=level(0.0),
        size=min(_sheet_size(height, length), width / 4),
        heart=(edge - 0.6 * (length - height), edge + 0.4 * length, -length),
        span=(-edge - reach * length, edge + reach * length),
        crest=(edge, 0.0),
        levels=(0.0, -height),
        sheets=(replace(sheet, x=edge, outward=-1), replace(sheet, x=-edge, outward=1)),
        support=prop,
    )


def block_works(
    site: Site,
    block: Block,
    *,
    foundation_depth: float = 0.0,
    backfill_slope: float = 0.0,
    reach: float = REACH,
) -> Works:
    """A gravity or an inverted-T wall, whose outline and stem are given from the underside of its toe.

    Where the layers end at its base, it stands on rock.
    """
    shape, top = from_the_toe(block.outline)
    height, buried = -float(shape[0, 1]), -float(shape[:, 1].min())
    depth = _require_depth(site, buried)
    if depth < height * (1 + 1e-9) and block.base_friction is None:
        raise InputError("A wall on rock needs the friction angle of its base.")
    bed = height - foundation_depth
    front, behind = wall_sides(site.ground, bed, height, backfill_slope)
    bottoms = map(level, -site.ground.bottoms)
    terrain = terrain_of(site.ground, height, bottoms, (front, behind), front_and_share(shape, top)[1])
    edges = [np.array(edge) for edge in pairwise(np.vstack([shape, shape[0]]))]
    upright = [edge[edge[:, 1].argsort()] for edge in edges if np.ptp(edge[:, 1]) > 1e-9]
    leaning = [edge for edge in upright if np.ptp(edge[:, 0]) > 1e-9]
    tops = {tuple(face[1]) for face in leaning}
    verticals = np.unique([x for x, y in shape if (x, y) not in tops])
    step = min(x for x, y in shape if y > -1e-9) if not leaning else float(shape[0, 0])
    thinnest = min(np.diff(np.unique(each.round(9))).min() for each in (verticals, shape[:, 1]))
    surface = np.vstack([(step, -bed), _backfill(behind, step)])
    return Works(
        site=site,
        terrain=terrain,
        height=height,
        surface=surface,
        size=min(height / 10, max(1.5 * float(thinnest), height / 20)),
        heart=(verticals[0] - 0.3 * height, verticals[-1] + 0.4 * height, -buried - 0.2 * height),
        span=(verticals[0] - reach * height, max(verticals[-1] + reach * height, surface[-1, 0] + height)),
        crest=(0.0, 0.0),
        levels=(*np.unique(shape[:, 1]), -bed, surface[-1, 1]),
        verticals=tuple(verticals),
        faces=tuple(upright if leaning else ()),
        block=replace(block, outline=shape, stem=block.stem and (block.stem[0] - height, block.stem[1])),
    )


def slope_works(site: Site, slope: Slope, *, reach: float = REACH) -> Works:
    """One case of a slope, whose ground is the site's."""
    surface, (start, end) = distinct(slope.surface), slope.loaded.tolist()
    height, low = float(np.ptp(surface[:, 1])), float(surface[:, 1].min())
    deep = float(surface[:, 1].max() - slope.bottoms[-1][:, 1].min())
    lines = [distinct(line)[:, 0] for line in (*slope.bottoms, slope.water, slope.pond)]
    ends = slope.rows[:, 0] + slope.rows[:, 3] * np.cos(np.radians(slope.rows[:, 2]))
    left, right = surface[0, 0], max([surface[-1, 0], *ends])
    bends, beyond = np.concatenate(lines), reach * min(deep, 2 * height)
    span = min([left - beyond, *(bends - height)]), max([right + beyond, *(bends + height)])
    first, last = np.clip([start, end], span[0] - 1e3, span[1] + 1e3)
    load = float(slope.ground.surcharge)
    side = Side(
        surface, slope.water, slope.pond, np.array([(first, 0), (first, load), (last, load), (last, 0)])
    )
    top, faces = float(crest(surface)[0]), steep_runs(surface)
    return Works(
        site=site,
        terrain=terrain_of(site.ground, height, slope.bottoms, (side, side), _everywhere),
        height=height,
        surface=surface,
        size=height / 10,
        heart=(left - 0.3 * height, max([top + 0.8 * height, *ends]), low - 0.3 * height),
        span=span,
        crest=(top, float(surface[surface[:, 0] == top, 1].max())),
        levels=(
            surface[0, 1],
            surface[-1, 1],
            surface[:, 1].max(),
            *(y for face in faces for y in face[:, 1]),
        ),
        faces=tuple(faces),
        bars=slope.rows if len(slope.rows) else None,
    )


def _everywhere(points: Line) -> Line:
    return np.ones(points.shape[:-1])
