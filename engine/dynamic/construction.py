"""Staged construction by dynamic relaxation: each lift's forces come on slowly, under heavy damping."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..continuum.mesh import Flags
from ..status import Status
from . import soil
from .cells import overburden
from .frame import BENDING, ROCK, SUPPORT
from .model import Model, State
from .running import LARGEST_MOVEMENT, crest_movements, furthest, link_forces, out_of_balance, run, set_load
from .stepping import Machine

_RAMP, _RAMP_PARTS = 3.0, 36
"""Periods of the ground over which a lift comes on, and the parts in which it does."""
_AT_REST = 2e-6
"""Movement in a period, over the height."""
_PATIENCE, _MOST_PERIODS = 25, 400
"""Works that have not slowed by a tenth in the first of these periods are failing."""


@dataclass(frozen=True)
class Built:
    """The works at the end of construction. They have no `state` unless the status is OK."""

    status: Status
    state: State | None = None
    displacement: float = math.nan
    """Outward, of a wall's top or a slope's crest, m."""
    moment: float = math.nan
    """The largest in a wall, kNm/m."""
    support_force: float = math.nan


def construct(model: Model, progress: Callable[[float], None] = lambda share: None) -> Built:
    count = len(model.root)
    state = model.unpacked(np.zeros(model.state_size, np.float32))
    before, moved = np.zeros(count, bool), np.zeros(len(model.frame.gauges))
    for number, stage in enumerate(model.stages):
        # Ground that is to be dug has stood there, and the rest has felt its weight.
        standing = np.ones(count, bool) if model.works.sheets and not number else stage.present
        _place(model, state, stage.present & ~before, standing)
        machine = model.machine(stage, state)
        if status := settle(model, machine):
            return Built(status)
        state, before = model.state_of(machine, stage), before | standing
        moved += crest_movements(model, machine)
        if np.abs(moved).max() > LARGEST_MOVEMENT * model.works.height:
            return Built(Status.STATICALLY_UNSTABLE)
        progress((number + 1) / len(model.stages))
    moment, force = (np.abs(link_forces(model, machine, role)).max(initial=0) for role in (BENDING, SUPPORT))
    return Built(Status.OK, state, float(moved.max()), float(moment), float(force))


def _place(model: Model, state: State, new: Flags, standing: Flags) -> None:
    """Give new cells, and their contacts, the stresses of ground at rest."""
    cells, interfaces = model.cells, model.interfaces
    vertical = overburden(model.grid, cells.body_force, standing)
    mean, difference = vertical * (1 + cells.at_rest) / 2, vertical * (1 - cells.at_rest) / 2
    strength = cells.cohesion + cells.friction * mean
    difference = np.clip(difference, -strength, strength)
    state.stresses[new, soil.PRESSURE] = (mean * model.root)[new]
    state.stresses[new, soil.DIFFERENCE] = (difference * model.root)[new]
    squares = interfaces.normal**2
    pressure = mean[interfaces.cell] + difference[interfaces.cell] * (squares[:, 1] - squares[:, 0])
    state.contacts[:, 0] += interfaces.total(pressure * (interfaces.cell != ROCK), new)


def settle(model: Model, machine: Machine) -> Status:
    """Release the forces that are out of balance, and wait until the works are at rest or plainly failing."""
    period = max(round(2 * math.pi / model.cells.frequency / model.time_step), 100)
    load, excess = machine.load.copy(), out_of_balance(model, machine)
    for share in np.arange(1, _RAMP_PARTS + 1) / _RAMP_PARTS:
        set_load(machine, load - excess * (1 + math.cos(math.pi * share)) / 2)
        run(model, machine, np.zeros(round(_RAMP * period / _RAMP_PARTS)))
    mass = np.tile(machine.packets.constants[:, soil.MASS].ravel(), 2)
    drifts: list[float] = []
    while len(drifts) < _MOST_PERIODS:
        before, crest = machine.moved[: len(mass)].copy(), crest_movements(model, machine)
        run(model, machine, np.zeros(period))
        if math.isnan(far := furthest(model, machine)):
            return Status.NOT_CONVERGED
        ground = math.sqrt(np.average((machine.moved[: len(mass)] - before) ** 2, weights=mass))
        drifts.append(max(ground, np.abs(crest_movements(model, machine) - crest).max()) / model.works.height)
        if drifts[-1] < _AT_REST:
            return Status.OK
        steady = len(drifts) > _PATIENCE and drifts[-1] > max(0.9 * drifts[-1 - _PATIENCE], 10 * _AT_REST)
        if steady or far > LARGEST_MOVEMENT:
            return Status.STATICALLY_UNSTABLE
    return Status.OK if drifts[-1] < 5 * _AT_REST else Status.NOT_CONVERGED
