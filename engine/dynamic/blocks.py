"""Gravity and inverted-T walls: a body that slides, settles and turns, with a stem that leans on its own."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from ..units import GRAVITY, Floats
from .frame import BENDING, ROCK, Contact, Frame, Link
from .works import Block

_GAUSS = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)
_ALONG = (np.arange(32) + 0.5) / 32
"""Where the water's pressure on an edge is taken."""


def add_block(frame: Frame, block: Block) -> None:
    """Its freedoms are the centroid's x and y, the turn about it, and the stem's turn about its foot."""
    works, outline = frame.works, block.outline
    points, areas = _quadrature(outline)
    masses = block.weight / GRAVITY * areas / areas.sum()
    centre, base = masses @ points / masses.sum(), float(outline[0, 1])
    pivot = np.array([points[points[:, 1].argmax() :, 0].mean(), block.stem[0]]) if block.stem else None

    def motion(at: Floats) -> Floats:
        turned = [(at - centre)[:, ::-1] * [-1, 1]]
        if pivot is not None:
            turned.append((at - pivot)[:, ::-1] * [-1, 1] * (at[:, 1:] > pivot[1] + 1e-9))
        return np.dstack([np.broadcast_to(np.eye(2), (len(at), 2, 2)), *turned])

    moving = motion(points)
    mass, (shaken, weight) = (
        np.einsum("p,pxi,pxj->ij", masses, moving, moving),
        np.einsum("p,pxi->xi", masses, moving),
    )
    water, bed = np.zeros(len(mass)), float(works.surface[0, 1])
    for start, end in pairwise(np.vstack([outline, outline[0]])):
        outward = (end - start)[::-1] * [1, -1] / len(_ALONG)
        on = start + np.outer(_ALONG, end - start)
        moving = motion(on)
        water -= np.einsum("p,x,pxi->i", works.terrain.pore_pressure(on + 1e-3 * outward), outward, moving)
        added = frame.pond_mass(on[:, 1], bed) * max(-outward[0], 0)
        mass, shaken = mass + (added * moving[:, 0].T) @ moving[:, 0], shaken + added @ moving[:, 0]
    freedoms = frame.add(mass, shaken, -GRAVITY * weight, water).tolist()
    # As it tilts, its weight moves toward the toe.
    frame.links.append(Link(freedoms[2:3], [1.0], -block.weight * float(centre[1] - base)))
    if block.stem:
        frame.links.append(Link(freedoms[3:], [1.0], block.stem[1], role=BENDING))
    frame.contacts += _contacts(frame, block, freedoms, motion)
    frame.gauges.append((freedoms, -motion(np.zeros((1, 2)))[0, 0]))
    closed = np.vstack([outline, outline[0]])
    frame.outlines.append((closed, freedoms, motion(closed), -1))


def _quadrature(outline: Floats) -> tuple[Floats, Floats]:
    """Gauss's points and their areas, for a section that every level crosses once."""
    (x0, y0), (x1, y1) = outline.T, np.roll(outline, -1, axis=0).T
    points, areas = [], []
    for low, high in pairwise(np.unique(y0.round(9))):
        for y in low + (high - low) * _GAUSS:
            met = (y0 > y) != (y1 > y)
            x = x0[met] + (y - y0[met]) * (x1 - x0)[met] / (y1 - y0)[met]
            points += [(x.min() + np.ptp(x) * share, y) for share in _GAUSS]
            areas += [np.ptp(x) * (high - low) / 4] * 2
    return np.array(points), np.array(areas)


def _contacts(
    frame: Frame, block: Block, freedoms: list[int], motion: Callable[[Floats], Floats]
) -> Iterator[Contact]:
    """On each edge between a cell of the block and the soil or the rock."""
    grid, ground = frame.grid, frame.works.site.ground
    points = grid.points.reshape(-1, 2)
    for row, column in np.argwhere(grid.body).tolist():
        corners = row * grid.stride + column + np.array([0, 1, grid.stride + 1, grid.stride, 0])
        for edge, (up, right) in enumerate(((-1, 0), (0, 1), (1, 0), (0, -1))):
            cell = ROCK if row + up < 0 else frame.cell_at(row + up, column + right)
            if cell is None:
                continue
            ends = corners[edge : edge + 2]
            along = points[ends[1]] - points[ends[0]]
            length, layer = float(np.linalg.norm(along)), frame.cells.layer[cell]
            angle, adhesion = block.friction[layer], 0.0
            if up < 0 and block.base_friction is not None:
                angle = block.base_friction
            elif up < 0:
                angle, adhesion = ground.friction_angle[layer], ground.cohesion[layer]
            normal, grip = along[::-1] * [1, -1] / length, math.tan(math.radians(angle))
            for node, moving in zip(ends.tolist(), motion(points[ends]), strict=True):
                yield Contact(cell, node, normal, length / 2, grip, adhesion, freedoms, moving)
