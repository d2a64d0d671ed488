"""Embedded walls: beams in bending that hinge at their nodes, and the props and anchors that hold them."""

import math

import numpy as np

from ..continuum.mesh import Indices
from ..units import GRAVITY, Floats
from .cells import overburden
from .frame import BENDING, SUPPORT, Contact, Frame, Link
from .works import Sheet, Support

_LEAST_INERTIA = 0.25
"""Over that of a cell of the soil beside it. A lighter wall would need a softer interface."""
_SHARES = (np.arange(4) + 0.5) / 4


def add_sheets(frame: Frame) -> None:
    works, grid = frame.works, frame.grid
    rows = np.arange(grid.toe_row, int(np.abs(grid.points[:, grid.sheet_columns[0], 1]).argmin()) + 1)
    y = grid.points[rows, grid.sheet_columns[0], 1]
    walls = [_add_sheet(frame, *each, rows, y) for each in zip(works.sheets, grid.sheet_columns, strict=True)]
    if works.support:
        _add_support(frame, works.support, walls, y)


def _add_sheet(frame: Frame, sheet: Sheet, column: int, rows: Indices, y: Floats) -> Indices:
    """Its freedoms are each node's x from the toe up, and then the whole wall's y."""
    terrain, bed = frame.works.terrain, -frame.works.height
    edges = np.r_[-sheet.length, (y[1:] + y[:-1]) / 2, 0.0]
    levels, lengths = edges[:-1, None] + np.diff(edges)[:, None] * _SHARES, np.diff(edges)
    behind, front = (
        np.stack(np.broadcast_arrays(sheet.x + side * 1e-9 * sheet.length, levels), axis=-1)
        for side in (-sheet.outward, sheet.outward)
    )
    water = sheet.outward * (terrain.pore_pressure(behind) - terrain.pore_pressure(front)).mean(axis=1)
    # The mesh has soil where the wall is, so the wall weighs only the difference (Visone, 2008, Table 6-12).
    soil = terrain.weight(behind)
    weight = sheet.thickness * np.maximum(sheet.unit_weight - soil, 0)
    own = weight.mean(axis=1) * lengths / GRAVITY
    shaken = own + frame.pond_mass(levels, bed).mean(axis=1) * lengths
    least = _LEAST_INERTIA * soil.mean(axis=1) / GRAVITY * frame.grid.size * lengths
    mass = np.r_[np.maximum(shaken, least), np.maximum(own, least).sum()]
    freedoms = frame.add(
        np.diag(mass), np.r_[shaken, 0], np.r_[0 * own, -GRAVITY * own.sum()], np.r_[water * lengths, 0]
    )
    slopes = 1 / np.diff(y)
    sway, places = np.diff(np.eye(len(y)), axis=0), freedoms[:-1] - 2 * frame.nodes
    thrust = GRAVITY * np.cumsum(own[::-1])[-2::-1]
    frame.leaning[np.ix_(places, places)] = sway.T @ (sway * (thrust * slopes)[:, None])
    for node in range(1, len(y) - 1):
        weights = [slopes[node - 1], -slopes[node - 1] - slopes[node], slopes[node]]
        stiffness, limit = sheet.bending_stiffness / lengths[node], sheet.yield_moment
        frame.links.append(
            Link(freedoms[node - 1 : node + 2].tolist(), weights, stiffness, -limit, limit, role=BENDING)
        )
    _add_faces(frame, sheet, column, rows, freedoms)
    _add_toe(frame, sheet, column, int(freedoms[-1]), GRAVITY * own.sum())
    frame.gauges.append(([freedoms[-2]], [sheet.outward]))
    motion = np.zeros((len(y), 2, len(freedoms)))
    motion[np.arange(len(y)), 0, np.arange(len(y))] = motion[:, 1, -1] = 1
    frame.outlines.append((np.column_stack([sheet.x + 0 * y, y]), freedoms.tolist(), motion, sheet.outward))
    return freedoms


def _add_faces(frame: Frame, sheet: Sheet, column: int, rows: Indices, freedoms: Indices) -> None:
    """The adhesion is the same share of the cohesion as tan(delta) is of tan(phi)."""
    grid, ground = frame.grid, frame.works.site.ground
    grips, tangent = np.tan(np.radians(sheet.friction)), np.tan(np.radians(ground.friction_angle))
    adhesion = ground.cohesion * grips / np.where(tangent > 0, tangent, 1)
    for side, own, beside in ((-1, column, column - 1), (1, column + 1, column + 1)):
        face, normal = int(side == sheet.outward), np.array([side, 0.0])
        for place, row in enumerate(rows.tolist()):
            for strip in (row - 1, row)[: 1 if row == rows[-1] else 2]:
                if (cell := frame.cell_at(strip, beside)) is not None:
                    half = float(grid.points[strip + 1, own, 1] - grid.points[strip, own, 1]) / 2
                    grip, sticking = (each[face, frame.cells.layer[cell]] for each in (grips, adhesion))
                    moving = [freedoms[place], freedoms[-1]]
                    node = row * grid.stride + own
                    frame.contacts.append(
                        Contact(cell, node, normal, half, grip, sticking, moving, np.eye(2))
                    )


def _add_toe(frame: Frame, sheet: Sheet, column: int, freedom: int, weight: float) -> None:
    """The toe bears the wall's own weight, and Prandtl's pressure over its thickness."""
    grid, cells, ground = frame.grid, frame.cells, frame.works.site.ground
    cell = frame.cell_at(grid.toe_row - 1, column + (1 if sheet.outward > 0 else -1))
    assert cell is not None
    stress = overburden(grid, cells.body_force, grid.centres[:, 1] < -frame.works.height)[cell]
    phi = max(math.radians(ground.friction_angle[cells.layer[cell]]), 1e-6)
    factor = math.exp(math.pi * math.tan(phi)) * math.tan(math.pi / 4 + phi / 2) ** 2
    pressure = factor * stress + (factor - 1) / math.tan(phi) * ground.cohesion[cells.layer[cell]]
    under = frame.nodes + (grid.toe_row - 1) * grid.stride + column
    most = weight + sheet.thickness * pressure
    frame.links.append(Link([freedom, under, under + 1], [-1, 0.5, 0.5], math.inf, most=most, slack=0.0))


def _add_support(frame: Frame, support: Support, walls: list[Indices], y: Floats) -> None:
    """Its force is positive as it holds the wall back."""
    grid, works = frame.grid, frame.works
    shares = np.maximum(1 - np.abs(np.arange(len(y)) - np.interp(-support.depth, y, np.arange(len(y)))), 0)
    near = np.flatnonzero(shares)
    freedoms = [int(each) for wall in walls for each in wall[near]]
    weights = [share * sheet.outward for sheet in works.sheets for share in shares[near]]
    reactions = list(weights)
    if support.held:
        x, level = grid.centres.T
        (start, end), deepest = support.held, max(2 * support.depth, works.height / 3)
        away = np.where(grid.inner, np.abs(x - np.clip(x, start, end)), np.inf)
        holding = (away <= away.min() + 1e-9) & (level > -deepest) & (level < 0)
        nodes, counts = np.unique(grid.nodes[holding], return_counts=True)
        freedoms += nodes.tolist()
        reactions = weights = weights + (counts / counts.sum()).tolist()
    elif len(walls) == 1:
        levels = grid.points[:, -1, 1]
        freedoms.append(int(np.abs(levels + support.depth).argmin() + 1) * grid.stride - 1)
        weights, reactions = [*weights, 1.0], [*weights, 0.0]
    least, slack = (-math.inf, 0.0) if support.pulls else (-support.capacity, -math.inf)
    frame.links.append(
        Link(
            freedoms,
            weights,
            support.stiffness,
            least,
            support.capacity,
            slack,
            SUPPORT,
            support.depth,
            reactions,
        )
    )
