"""One case as it is shaken, read from the machine without changing its course."""

import math
from dataclasses import dataclass

import numpy as np

from ..continuum.mesh import Indices
from ..units import Floats
from . import soil
from .frame import BENDING, SUPPORT
from .model import Model, State
from .running import link_forces, outwards, relative, wall_movements
from .shaking import Shaken, released, settlement, shake
from .stepping import Machine

INTERVAL = 0.01
"""Seconds between two readings."""
MOST_FRAMES = 100
_STRONG = 0.001, 0.995
"""The shares of the record's Arias intensity between which the frames lie."""
WALL, PROP, BAR = range(3)
"""The kinds of member. An anchor is of the prop's."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The works at one time. Movements and strains count from the end of construction."""

    time: float
    nodes: Floats
    """(node, xy): the movement of every node of the grid, relative to the base, m."""
    members: Floats
    """The same for the points of the `Members`."""
    moment: Floats
    """At each of those points, kNm/m: positive with the retained side in tension. NaN where there is none."""
    shear_strain: Floats
    """Each cell's largest plastic shear strain in the plane: the difference of its principal values."""
    volume_strain: Floats
    """Their sum, which is positive as soil dilates or cracks."""
    mean_stress: Floats
    """Effective and in the plane, kPa, compression positive."""
    mobilised: Floats
    """The largest shear stress over the strength."""


class Members:
    """Walls, supports and reinforcement, each a line through some points."""

    def __init__(self, model: Model) -> None:
        self._model, works, outlines = model, model.works, model.frame.outlines
        lines = [(WALL, points) for points, *_ in outlines]
        self._in_soil: list[Floats] = []
        """The points that follow the walls' and a support's heads, and move with the soil."""
        if support := works.support:
            ends = np.array([(sheet.x, -support.depth) for sheet in works.sheets])
            if len(ends) == 1:  # The free field holds one with no distance, so only its start is shown.
                reach = support.held or [works.height / 2 * (1 if support.pulls else -1)]
                self._in_soil += [ends[0] + (each, 0) for each in reach] * bool(support.held)
                ends = np.vstack([ends, [ends[0] + (each, 0) for each in reach]])
            lines.append((PROP, ends))
        for x, y, inclination, length, *_ in () if works.bars is None else works.bars:
            angle = math.radians(inclination)
            along = np.outer(np.linspace(0, length, 9), (math.cos(angle), -math.sin(angle)))
            lines.append((BAR, along + np.array([x, y])))
            self._in_soil += list(lines[-1][1])
        self._hosts = [model.grid.embedded(point) for point in self._in_soil]
        counts = [len(points) for _, points in lines]
        self.points: Floats = np.vstack([np.zeros((0, 2)), *(points for _, points in lines)])
        self.number: Indices = np.repeat(np.arange(len(lines)), counts)
        self.kind: Indices = np.array([kind for kind, _ in lines], np.intp)[self.number]

    def movements(self, machine: Machine, nodes: Floats) -> Floats:
        works, outlines = self._model.works, self._model.frame.outlines
        walls, heads = wall_movements(self._model, machine), []
        if support := works.support:
            heads = [
                [np.interp(-support.depth, points[:, 1], each) for each in moved.T]
                for (points, *_), moved in zip(outlines, walls, strict=True)
            ]
            heads *= 2 if len(heads) == 1 and not support.held else 1
        held = [weights @ nodes[host] for host, weights in self._hosts]
        return np.vstack([np.zeros((0, 2)), *walls, *heads, *held])

    def moments(self, machine: Machine) -> Floats:
        """Along the sheets, whose ends carry none."""
        found, sheets = np.full(len(self.points), np.nan), self._model.works.sheets
        if sheets:
            forces = link_forces(self._model, machine, BENDING).reshape(len(sheets), -1)
            signed = np.pad(forces, ((0, 0), (1, 1))) * [[sheet.outward] for sheet in sheets]
            found[: signed.size] = signed.ravel()
        return found


class Watch:
    """Shakes the works as `shake` does, and keeps what they went through."""

    def __init__(
        self,
        model: Model,
        state: State,
        acceleration: Floats,
        time_step: float,
        *,
        viscosity: str = "tangent",
        instant: float | None = None,
    ) -> None:
        self._model, self._state, self._instant = model, state, instant
        self.members = Members(model)
        self._machine, every = released(model, state, viscosity), max(round(INTERVAL / model.time_step), 1)
        self._interval, self._stride, self._strong = every * model.time_step, 1, list[Snapshot]()
        intensity = np.cumsum(acceleration**2)
        self._window = np.searchsorted(intensity, intensity[-1] * np.array(_STRONG)) * time_step
        self._rows, self._marked = [self._reading()], [self._snapshot(0.0)]
        self.envelope: Floats = np.array([self._marked[0].moment] * 2)
        """The least and the greatest moment at each point of the members."""
        self.result: Shaken = shake(
            model,
            state,
            acceleration,
            time_step,
            viscosity=viscosity,
            watcher=self._see,
            every=self._interval,
        )
        times = self._interval * np.arange(len(self._rows))
        end = len(self.result.base) * model.time_step or times[-1]
        before = times < end - model.time_step / 2
        self.times: Floats = np.r_[times[before], end]
        self.readings: Floats = np.vstack([np.array(self._rows)[before], self._reading()]).T
        """At the `times`: the furthest that a wall is outward, the settlement, the largest moment in size,
        and the support's force."""
        shots = {each.time: each for each in (*self._marked, *self._strong) if each.time <= self.times[-2]}
        self.frames = [*(shots[time] for time in sorted(shots)), self._snapshot(end)]
        """The start, even steps through the strong shaking, any instant that was asked for, and the end."""

    def _see(self, share: float, machine: Machine) -> None:
        self._machine, time = machine, len(self._rows) * self._interval
        self._rows.append(self._reading())
        moment = self.members.moments(machine)
        self.envelope = np.array([np.fmin(self.envelope[0], moment), np.fmax(self.envelope[1], moment)])
        if self._instant is not None and abs(time - self._instant) <= self._interval / 2:
            self._marked.append(self._snapshot(time))
        passed = round((time - self._window[0]) / self._interval - 0.25)
        if time <= self._window[1] and passed >= len(self._strong) * self._stride:
            self._strong.append(self._snapshot(time))
            if len(self._strong) == MOST_FRAMES - 2:  # It is not known when distorted works will stop.
                self._strong, self._stride = self._strong[::2], 2 * self._stride

    def _reading(self) -> tuple[float, float, float, float]:
        model, machine = self._model, self._machine
        walls = zip(wall_movements(model, machine), outwards(model), strict=False)
        return (
            max(((each[:, 0] * way).max() for each, way in walls), default=math.nan),
            settlement(model, machine),
            np.abs(link_forces(model, machine, BENDING)).max(initial=0),
            link_forces(model, machine, SUPPORT).sum(),
        )

    def _snapshot(self, time: float) -> Snapshot:
        """Plastic strain is the total, less the change of stress over the elastic moduli."""
        model, machine, grid = self._model, self._machine, self._model.grid
        nodes = relative(model, machine)[: 2 * model.frame.nodes].reshape(2, -1).T
        (xx, yx), (xy, yy) = np.einsum("cin,cnj->ijc", grid.gradient, nodes[grid.nodes])
        fields = [soil.PRESSURE, soil.DIFFERENCE, soil.TANGENTIAL]
        now = model.state_of(machine, model.stages[-1]).stresses[:, fields].T / model.root
        pressure, difference, tangential = now - self._state.stresses[:, fields].T / model.root
        (shear, bulk), strength = model.moduli, model.cells.cohesion + model.cells.friction * now[0]
        return Snapshot(
            time,
            nodes,
            self.members.movements(machine, nodes),
            self.members.moments(machine),
            np.hypot(xx - yy - difference / shear, xy + yx - tangential / shear),
            xx + yy + pressure / bulk,
            now[0],
            np.minimum((np.hypot(*now[1:]) + 1e-6) / np.maximum(strength, 1e-6), 1),
        )
