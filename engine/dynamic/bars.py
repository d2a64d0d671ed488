"""A slope's crest, and its reinforcement: chains of springs in the soil, which carry tension alone."""

import math
from itertools import pairwise

import numpy as np

from ..continuum.mesh import Indices
from ..continuum.sections.slopes import FACING
from ..units import Floats
from .frame import Frame, Link

_SEGMENT = 1.5
"""Its length, in elements."""


def add_slope(frame: Frame) -> None:
    grid, works = frame.grid, frame.works
    nodes, _ = grid.embedded(np.array(works.crest) + np.array([0.5, -0.5]) * grid.size)
    frame.gauges.append((nodes.tolist(), np.full(4, -0.25)))
    rows = np.zeros((0, 8)) if works.bars is None else works.bars
    for row in rows:
        gaps = np.linalg.norm(rows[:, :2] - row[:2], axis=1)
        _add_bar(frame, row, min(FACING * works.height, gaps[gaps > 1e-3 * works.height].min(initial=np.inf)))


def _facing(frame: Frame, head: Floats, reach: float) -> tuple[Indices, Floats] | None:
    """The cells of the surface that a head bears on, if it is at the surface."""
    grid = frame.grid
    buried = np.roll(grid.solid, -1, 0) & np.roll(grid.solid, 1, 1) & np.roll(grid.solid, -1, 1)
    away = np.where(
        buried.flat[grid.cells] | ~grid.inner, np.inf, np.linalg.norm(grid.centres - head, axis=1)
    )
    if away.min() > grid.size:
        return None
    shares = np.maximum(1 - away / max(reach, 1.5 * grid.size), 0) * grid.area
    return grid.nodes[shares > 0].ravel(), np.repeat(shares[shares > 0], 4) / (4 * shares.sum())


def _add_bar(frame: Frame, row: Floats, reach: float) -> None:
    """Each segment holds no more than the bar, nor than the bond on either side of it."""
    x, y, inclination, length, strength, bond, bonded, head_strength = row.tolist()
    head, angle = np.array([x, y]), math.radians(inclination)
    direction, free = np.array([math.cos(angle), -math.sin(angle)]), max(length - bonded, 0.0)
    count = max(round((length - free) / (_SEGMENT * frame.grid.size)), 1)
    # Each point takes the bond of the stretch round it.
    along = np.r_[0.0, free + (length - free) * (np.arange(count) + 0.5) / count]
    points = [frame.grid.embedded(head + each * direction) for each in along]
    facing = _facing(frame, head, reach)
    points[0] = facing or points[0]
    for number, ((nodes, weights), (next_nodes, next_weights)) in enumerate(pairwise(points)):
        before, after = (length - free) * number / count, (length - free) * (count - number) / count
        most = min(
            strength, bond * after, (head_strength if facing else 0.0) + (bond * before if before else 0)
        )
        both, signed = np.r_[nodes, next_nodes], np.r_[-weights, next_weights]
        freedoms = np.r_[both, frame.nodes + both].tolist()
        frame.links.append(
            Link(freedoms, np.outer(direction, signed).ravel(), math.inf, most=most, slack=0.0)
        )
