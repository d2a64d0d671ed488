"""The first effect of large movement: the mesh keeps its shape, but the weights follow the ground.

Backfill that sinks pushes less, and ground that heaves in front resists more. Each column of cells gains or
loses, at its top, the soil that has crossed its two sides. A leaning sheet's weight leans with it.
"""

import numpy as np

from ..units import Floats
from . import soil
from .model import Model
from .running import relative, set_load
from .stepping import Machine

_EMPTIEST = 0.25
"""A cell keeps this share of its weight, so that it still follows the soil under it."""


class Reshaping:
    """Of one machine, from the end of construction."""

    def __init__(self, model: Model, machine: Machine) -> None:
        grid, present = model.grid, model.stages[-1].present
        self._model, self._machine, self._load = model, machine, machine.load.copy()
        self._mass = machine.packets.constants[:, soil.MASS].copy()
        self._weight = np.maximum(-model.cells.body_force[:, 1], 0) * grid.area * present
        self._own_mass = model.cells.density * grid.area * present
        self._column = grid.cells % grid.stride
        # (cell, left and right, xy): each side's normal into the cell, as long as the side.
        sides = grid.corners[:, [3, 1]] - grid.corners[:, [0, 2]]
        self._inward = sides[..., ::-1] * [1, -1] * (self._weight / grid.area * grid.inner)[:, None, None] / 2
        stacked = np.zeros(grid.solid.shape)
        stacked.flat[grid.cells] = self._weight
        self._over = (np.cumsum(stacked[::-1], axis=0)[::-1] - stacked).flat[grid.cells]
        self._top = (self._over == 0) & (self._weight > 0)

    def follow(self) -> float:
        """Move the weights to where the ground now is. Gives their gain times the movements so far."""
        model, machine, count = self._model, self._machine, self._model.frame.nodes
        moved = relative(model, machine)
        x, y = moved[model.grid.nodes], moved[count + model.grid.nodes]
        crossed = sum(
            (each[:, [0, 1]] + each[:, [3, 2]]) * self._inward[..., axis] for axis, each in enumerate((x, y))
        )
        gain = np.bincount(self._column, np.sum(crossed, axis=1))[self._column]
        room = 1 - _EMPTIEST
        change: Floats = np.where(
            gain > 0, gain * self._top, np.clip(gain + room * self._over, -room * self._weight, 0)
        )
        load = self._load.copy()
        load[count : 2 * count] -= model.lumped(change)
        load[2 * count :] += model.frame.leaning @ moved[2 * count :]
        mass = model.lumped(self._own_mass * change / np.maximum(self._weight, 1e-30))
        machine.packets.constants[:, soil.MASS] = self._mass + mass.reshape(self._mass.shape)
        shift = float(((load - machine.load) * machine.moved).sum(dtype=float))
        set_load(machine, load)
        return shift
