"""Driving the kernel, and reading the works' movements and energy from its arrays."""

import numpy as np

from ..lanes import Singles, aligned_zeros
from ..units import Floats
from . import soil, stepping
from .model import Model
from .stepping import Machine, Places, advance

LARGEST_MOVEMENT = 0.3
"""Of a wall or a crest, over the height. The mesh keeps its first shape, so beyond this it is not trusted."""
_NONE = np.zeros(0, np.uint32)


def run(model: Model, machine: Machine, shaking: Floats, watched: Places = _NONE) -> Singles:
    """Take a step for each acceleration, m/s2. Gives (step, watched): how far each moved in that step."""
    seen = np.empty((len(shaking), len(watched)), np.float32)
    advance(machine, model.time_step, shaking, watched, seen, np.empty(len(model.frame.shaken)))
    return seen


def out_of_balance(model: Model, machine: Machine) -> Singles:
    """The net force on each degree of freedom of a machine at rest."""
    constants, count = machine.packets.constants.copy(), len(model.frame.shaken)
    constants[:, soil.MOBILITY] = 1
    values = machine.sides.values.copy()
    values[..., 0], values[..., 1] = values[..., 0] > 0, 0
    free = machine._replace(
        packets=machine.packets._replace(constants=constants),
        structures=machine.structures._replace(mobility=np.eye(count)),
        ties=machine.ties._replace(pairs=machine.ties.pairs[:0], rules=machine.ties.rules[:0]),
        sides=machine.sides._replace(values=values),
        step=aligned_zeros(len(machine.step)),
        energy=machine.energy.copy(),
    )
    run(model, free, np.zeros(1))
    return free.step


def set_load(machine: Machine, load: Floats | Singles) -> None:
    machine.load[:] = machine.force[:] = load


def relative(model: Model, machine: Machine) -> Floats:
    """How far each degree of freedom has moved, with the base's own sliding taken from the nodes'."""
    moved = machine.moved.astype(float)
    moved[: model.frame.nodes] -= moved[model.grid.stride - 1]
    return moved


def crest_movements(model: Model, machine: Machine) -> Floats:
    """Outward and relative to the base, at each of the frame's gauges, m."""
    moved, base = machine.moved.astype(float), float(machine.moved[model.grid.stride - 1])
    return np.array(
        [
            moved[freedoms] @ np.asarray(weights) - outward * base
            for (freedoms, weights), outward in zip(model.frame.gauges, outwards(model), strict=True)
        ]
    )


def outwards(model: Model) -> list[int]:
    return [each[-1] for each in model.frame.outlines] or [-1]


def wall_movements(model: Model, machine: Machine) -> list[Floats]:
    """(point, xy) of each of the frame's outlines, relative to the base, m."""
    base = np.array([machine.moved[model.grid.stride - 1], 0])
    return [motion @ machine.moved[freedoms] - base for _, freedoms, motion, _ in model.frame.outlines]


def furthest(model: Model, machine: Machine) -> float:
    """The largest movement of any wall or of a crest, over the height. NaN if the run has blown up."""
    movements = [crest_movements(model, machine), *wall_movements(model, machine)]
    if not model.frame.outlines:
        top = model.grid.nodes[model.surface_cells(model.stages[-1])]
        moved = relative(model, machine)
        movements += [moved[top].mean(axis=1), moved[model.frame.nodes + top].mean(axis=1)]
    return float(np.abs(np.concatenate([each.ravel() for each in movements])).max()) / model.works.height


def energies(model: Model, machine: Machine) -> tuple[float, float, float]:
    """What the shaking and the boundaries supplied, what the materials took beyond the weights' work, and
    the kinetic energy, kJ/m. The first is the sum of the others."""
    count, step = model.frame.nodes, machine.step.astype(float) / model.time_step
    mass, own = machine.packets.constants[:, soil.MASS].ravel(), step[2 * count :]
    kinetic = (mass * step[: 2 * count].reshape(2, -1) ** 2).sum() + own @ model.frame.mass @ own
    absorbed = machine.energy[stepping.ABSORBED] - (machine.load * machine.moved.astype(float)).sum()
    return float(machine.energy[stepping.SUPPLIED]), float(absorbed), float(kinetic) / 2


def link_forces(model: Model, machine: Machine, role: str, *, peak: bool = False) -> Floats:
    """Of the frame's links with this role: now, or the largest in size since the machine was made."""
    values = machine.links.values[[each.role == role for each in model.frame.links]]
    now = np.maximum(values[:, stepping.FORCE], values[:, stepping.SLACK])
    return values[:, stepping.PEAK] if peak else now
