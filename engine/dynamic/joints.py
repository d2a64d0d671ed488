"""The kernel's tables of what joins and bounds the soil in one stage."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..continuum.mesh import Flags, Indices
from ..lanes import WIDTH
from ..units import GRAVITY, Floats
from . import stepping
from .frame import ROCK, Frame
from .soil import KEPT
from .stepping import Joints, Places, Sides, Ties

JOINTS_SHARE = 0.15
"""Of the limit of stability, what the joints take at the nodes that they hold."""


def _places(values: ArrayLike, *shape: int) -> Places:
    return np.asarray(values, np.uint32).reshape(-1, *shape)


def _table(freedoms: Sequence[Sequence[int]], weights: Sequence[Floats], fields: int) -> Joints:
    starts = _places(np.cumsum([0, *map(len, freedoms)]))
    flat = _places([each for own in freedoms for each in own])
    return Joints(starts, flat, np.vstack([np.zeros((0, 2)), *weights]), np.zeros((len(freedoms), fields)))


def link_table(frame: Frame) -> Joints:
    links = frame.links
    weights = [np.column_stack([e.weights, e.weights if e.reactions is None else e.reactions]) for e in links]
    table = _table([each.freedoms for each in links], weights, stepping.LINK_FIELDS)
    limits = [(each.stiffness, each.least, each.most, each.slack) for each in links]
    table.values[:, : stepping.FORCE] = np.reshape(limits, (-1, stepping.FORCE))
    return table


class Interfaces:
    """The frame's contacts, with the two halves that meet at a node on one face joined into one."""

    def __init__(self, frame: Frame) -> None:
        contacts, stride = frame.contacts, frame.grid.stride
        keys = [(each.node, *each.normal.round(6).tolist()) for each in contacts]
        firsts = dict(zip(keys[::-1], contacts[::-1], strict=True))
        numbers = {key: number for number, key in enumerate(firsts)}
        self.owner = np.array([numbers[key] for key in keys], np.intp)
        self.cell = np.array([each.cell for each in contacts], np.intp)
        self.normal = np.reshape([each.normal for each in contacts], (-1, 2))
        self.length, self.grip, self.adhesion = np.reshape(
            [(each.length, each.grip, each.adhesion) for each in contacts], (-1, 3)
        ).T
        self.freedoms, self.weights = [], []
        for each in firsts.values():
            # The rock moves as one, and under a wall its nodes have no mass.
            node = stride - 1 if each.cell == ROCK else each.node
            axes = np.array([each.normal, each.normal[::-1] * [-1, 1]])
            self.freedoms.append([node, frame.nodes + node, *each.freedoms])
            self.weights.append(np.vstack([-axes.T, (axes @ each.motion).T]))

    def __len__(self) -> int:
        return len(self.freedoms)

    def total(self, values: Floats, present: Flags) -> Floats:
        """Of a value for each m2, over the halves whose cells are present."""
        there = present[self.cell] | (self.cell == ROCK)
        return np.asarray(np.bincount(self.owner, values * self.length * there, len(self)), float)

    def table(self, present: Flags) -> tuple[Joints, Indices]:
        """And which of the contacts it holds."""
        length = self.total(np.ones(len(self.cell)), present)
        kept = np.flatnonzero(length)
        freedoms, weights = [self.freedoms[each] for each in kept], [self.weights[each] for each in kept]
        table = _table(freedoms, weights, stepping.CONTACT_FIELDS)
        table.values[:, stepping.GRIP] = self.total(self.grip, present)[kept] / length[kept]
        table.values[:, stepping.ADHESION] = self.total(self.adhesion, present)[kept]
        return table, kept


def stiffen(links: Joints, contacts: Joints, mass: Floats, first: int, time_step: float) -> None:
    """Make every joint with the soil as stiff as the step allows, by Gershgorin's bound on them all.

    `mass` is infinite where nothing moves. The structures' freedoms start at `first`.
    """
    tables = (links, contacts)
    owners = [np.repeat(np.arange(len(each.values)), np.diff(each.starts)) for each in tables]
    sizes = [np.abs(links.weights[:, 1:]), np.abs(contacts.weights)]
    # The mass matrix takes up a stiffness that is known.
    free = np.isinf(links.values[:, stepping.STIFF])[owners[0]]
    sizes[0] = sizes[0] * (free | (links.freedoms < first))[:, None]
    shared = sum(
        np.bincount(t.freedoms, s.sum(axis=1), len(mass)) for t, s in zip(tables, sizes, strict=True)
    )
    limit = 4 * JOINTS_SHARE / (1 + 2 * stepping.CONTACT_VISCOSITY) / time_step**2
    for table, owner, size in zip(tables, owners, sizes, strict=True):
        terms = size * (shared / mass)[table.freedoms, None]
        give = np.max(
            [np.bincount(owner, each, len(table.values)) for each in terms.T], axis=0, initial=1e-300
        )
        given = table.values[:, stepping.STIFF] if table is links else math.inf
        with np.errstate(over="ignore"):
            table.values[:, 0] = np.minimum(given, limit / give)


def tie_table(frame: Frame, mass: Floats, time_step: float, shaken: bool) -> Ties:
    """At rest the sides are on rollers. In shaking an elastic base is a dashpot (Joyner and Chen, 1975)."""
    grid, count, base = frame.grid, frame.nodes, frame.works.site.base
    pairs: list[Indices] = []
    groups: list[tuple[Indices, float, float]] = []
    for twins in grid.twins:
        if len(own := twins[mass[twins] > 0]) == 2 and math.isclose(*mass[own], rel_tol=1e-9):
            pairs += [own, count + own]
        elif len(own) > 1:
            groups += [(own, 1.0, 0.0), (count + own, 1.0, 0.0)]
    if not shaken:
        ends: Indices = np.add.outer(np.arange(grid.stride, count, grid.stride), [2, grid.stride - 3])
        groups.append((ends[mass[ends] > 0], 0.0, 0.0))
    elif base:
        # Its last node stands for the rock, even where no soil is on it.
        floor, x = np.union1d(grid.floor[mass[grid.floor] > 0], [grid.stride - 1]), grid.points[0, :, 0]
        width = np.diff(x)[(grid.solid | grid.body)[0, :-1]].sum()
        half = base.unit_weight / GRAVITY * base.shear_velocity * width * time_step / mass[floor].sum() / 2
        groups += [(floor, 1 / (1 + half), -half / (1 + half)), (count + floor, 0.0, 0.0)]
    groups = [each for each in groups if len(each[0])]
    masses = [mass[own % count] for own, *_ in groups]
    rules = [(*rule, own.sum() / time_step**2, 0.0) for (_, *rule), own in zip(groups, masses, strict=True)]
    return Ties(
        _places(pairs, 2),
        _places(np.cumsum([0, *map(len, masses)])),
        _places([each for own, *_ in groups for each in own]),
        np.concatenate([np.zeros(0), *(each / each.sum() for each in masses)]),
        np.reshape(rules, (-1, 4)).astype(float),
    )


def side_table(frame: Frame, mobility: Floats, time_step: float, shaken: bool) -> Sides:
    """Lysmer and Kuhlemeyer's (1969) dashpots, on the difference from the free field. None at rest.

    Springs stand for the ground beyond, without which the mesh would creep outward as it is shaken.
    """
    grid, cells, stride = frame.grid, frame.cells, frame.grid.stride
    free = np.flatnonzero(~grid.inner & shaken)
    number = grid.cells[free]
    right = number % stride > 0
    beside = number + np.where(right, 0, 1)
    own = beside + np.where(right, -1, 1)
    nodes, ends = np.unique([own, own + stride], return_inverse=True)
    ends = ends.reshape(2, -1)
    half = np.ptp(grid.corners[free, :, 1], axis=1) / 2
    moduli = np.array([cells.bulk + cells.shear, cells.shear])[:, free]
    dashpots = [
        np.bincount(ends.ravel(), np.tile(each, 2)) for each in half * np.sqrt(cells.density[free] * moduli)
    ]
    values = np.zeros((len(nodes), 2, 6))
    # The base's nodes move as one, so a side may not move its own.
    values[..., 0] = (mobility[nodes] * (nodes >= stride))[:, None]
    values[..., 1] = np.transpose(dashpots) * values[..., 0] / (2 * time_step)
    # A static disturbance dies away along a layer of depth D as exp(-pi x sqrt(G / M) / 2 D).
    depth = 2 * np.bincount(right, half, 2)[right.astype(int)]
    springs = half * np.sqrt(moduli.prod(axis=0)) * math.pi / (2 * depth)
    values[..., 5] = np.bincount(ends.ravel(), np.tile(springs, 2))[:, None]
    faces = np.where(right, half, -half) / np.sqrt(grid.area[free])
    place = number // WIDTH * KEPT * WIDTH + number % WIDTH
    pairs = np.column_stack([nodes, nodes + np.where(nodes % stride > stride // 2, 1, -1)])
    return Sides(
        _places(np.column_stack([place, *ends]), 3),
        faces,
        _places(np.stack([pairs, frame.nodes + pairs], axis=1), 2, 2),
        values,
    )
