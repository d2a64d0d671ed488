"""One record through works that have been built."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..status import Status
from ..units import GRAVITY, Floats
from .frame import BENDING, SUPPORT
from .model import Model, State
from .reshaping import Reshaping
from .running import (
    LARGEST_MOVEMENT,
    crest_movements,
    energies,
    furthest,
    link_forces,
    out_of_balance,
    outwards,
    run,
    set_load,
    wall_movements,
)
from .stepping import Machine

VISCOSITIES = ("tangent", "initial")
LARGEST_ENERGY_ERROR = 0.05
_BRIEF, _QUIET, _NOTICED = 0.06, 4, 2.5e-3
"""The weights follow the ground this often, s, or this many times less often until a wall or a crest has
moved this share of the height again."""
_CHECKED = 2.0
"""Seconds between two checks of the energy and the movement."""
_RUN_OUT, _CALMED = 1.0, 3.0
"""After the record: seconds of free vibration, then periods of the ground under heavy damping."""

Watcher = Callable[[float, Machine], None]
"""It gets the share of the run that is done, and the machine, which it must not change."""


@dataclass(frozen=True)
class Shaken:
    """Movements are outward, from the end of construction and relative to the base, in m.

    With two walls each number is the larger of theirs. Any status but OK leaves only the energy's error,
    and for distorted works the histories up to where they stopped.
    """

    status: Status
    energy_error: float = math.nan
    """The largest gap in the balance, over the largest of its terms."""
    displacement: float = math.nan
    """Permanent, of a wall's top or a slope's crest."""
    peak_displacement: float = math.nan
    wall_displacement: float = math.nan
    """The largest permanent one anywhere on a wall."""
    settlement: float = math.nan
    """The largest of the retained ground."""
    peak_moment: float = math.nan
    peak_support_force: float = math.nan
    crest: Floats = field(default_factory=lambda: np.zeros((0, 0)), repr=False)
    """(gauge, step): the movement of each top or crest, from time 0 in the model's time steps."""
    free_field: Floats = field(default_factory=lambda: np.zeros(0), repr=False)
    """The acceleration of the level ground far behind, at those times, g."""
    base: Floats = field(default_factory=lambda: np.zeros(0), repr=False)
    """That of the mesh's base. It is the record's only if the base is rigid."""


def at_steps(acceleration: Floats, time_step: float, step: float) -> Floats:
    """The mean over each of the model's steps of a record that is linear between its samples."""
    times = (np.arange(math.ceil((len(acceleration) - 1) * time_step / step) + 2) - 0.5) * step / time_step
    times = np.clip(times, 0, len(acceleration) - 1)
    sample = np.minimum(times.astype(np.intp), len(acceleration) - 2)
    part, slope = times - sample, np.diff(acceleration)
    velocity = np.r_[0.0, np.cumsum(acceleration[:-1] + slope / 2)][sample]
    return np.diff(velocity + part * (acceleration[sample] + part * slope[sample] / 2)) * time_step / step


def released(model: Model, state: State, viscosity: str = "tangent") -> Machine:
    """Ready to be shaken: the boundaries that held the works at rest are replaced by their reactions."""
    machine, count = model.machine(model.stages[-1], state, viscosity), model.frame.nodes
    base = model.grid.floor
    held = np.concatenate([base, count + base, machine.sides.nodes[..., 0].ravel()])
    # The first call also shows the sides what stresses the free field starts from.
    out_of_balance(model, machine)
    load = machine.load.copy()
    load[held] -= out_of_balance(model, machine)[held]
    set_load(machine, load)
    return machine


@np.errstate(over="ignore", invalid="ignore")  # a run that blows up gets a status
def shake(
    model: Model,
    state: State,
    acceleration: Floats,
    time_step: float,
    *,
    viscosity: str = "tangent",
    watcher: Watcher = lambda share, machine: None,
    every: float | None = None,
) -> Shaken:
    """`acceleration` is in g, and pushes outward when positive. The watcher is called `every` so many s."""
    machine, dt, grid = released(model, state, viscosity), model.time_step, model.grid
    ground = GRAVITY * at_steps(acceleration, time_step, dt)
    free = len(ground) + round(_RUN_OUT / dt)
    ground = np.pad(
        ground, (0, free + round(_CALMED * 2 * math.pi / model.cells.frequency / dt) - len(ground))
    )
    surface = int(np.flatnonzero(grid.solid[:, -2]).max(initial=-1) + 2) * grid.stride - 1
    gauged = [each for freedoms, _ in model.frame.gauges for each in freedoms]
    watched = np.array([grid.stride - 1, surface, *gauged], np.uint32)
    brief, shown = max(round(_BRIEF / dt), 1), max(round((every or _CHECKED) / dt), 1)
    reshaping, seen, followed = Reshaping(model, machine), [], machine.moved[gauged]
    gap, scale, shift, end, due = 0.0, _least_energy(model), 0.0, 0, brief
    while (start := end) < len(ground):
        if start == free:
            model.calm(machine)
        end = min(due, (start // shown + 1) * shown, free if start < free else len(ground))
        seen.append(run(model, machine, ground[start:end], watched))
        if end == due:
            if far := not np.abs(machine.moved[gauged] - followed).max() < _NOTICED * model.works.height:
                shift, followed = shift + reshaping.follow(), machine.moved[gauged]
            due += brief if far else _QUIET * brief
        if end % shown and end < len(ground):
            continue
        supplied, absorbed, kinetic = energies(model, machine)
        if not math.isfinite(absorbed + kinetic):
            return Shaken(Status.NOT_CONVERGED)
        gap, scale = max(gap, abs(supplied - absorbed - shift - kinetic)), max(scale, abs(supplied), kinetic)
        if furthest(model, machine) > LARGEST_MOVEMENT:
            break
        watcher(end / len(ground), machine)
    if gap > LARGEST_ENERGY_ERROR * scale:
        return Shaken(Status.NOT_CONVERGED, gap / scale)
    steps = np.concatenate(seen).astype(float)
    crest = _crest_history(model, steps)
    base, free_field = (np.diff(steps[:, :2].T, prepend=0) / dt**2 + ground[: len(steps)]) / GRAVITY
    if max(furthest(model, machine), np.abs(crest).max() / model.works.height) > LARGEST_MOVEMENT:
        return Shaken(Status.DISTORTED, gap / scale, crest=crest, free_field=free_field, base=base)
    top = float(crest_movements(model, machine).max())
    walls = [
        (each[:, 0] * way).max()
        for each, way in zip(wall_movements(model, machine), outwards(model), strict=False)
    ]
    moment, force = (
        link_forces(model, machine, role, peak=True).max(initial=0) for role in (BENDING, SUPPORT)
    )
    return Shaken(
        Status.OK,
        gap / scale,
        top,
        float(crest.max()),
        float(max([top, *walls])),
        settlement(model, machine),
        float(moment),
        float(force),
        crest,
        free_field,
        base,
    )


def _least_energy(model: Model) -> float:
    """That of the whole ground at 1 mm/s. Errors far below it are rounding."""
    return float((model.cells.density * model.grid.area).sum()) * 1e-6 / 2


def _crest_history(model: Model, steps: Floats) -> Floats:
    moved, first, found = np.cumsum(steps, axis=0) - steps, 2, []
    for (freedoms, weights), outward in zip(model.frame.gauges, outwards(model), strict=True):
        own = moved[:, first : first + len(freedoms)]
        found.append((own * np.asarray(weights)).sum(axis=1) - outward * moved[:, 0])
        first += len(freedoms)
    return np.array(found)


def settlement(model: Model, machine: Machine) -> float:
    """The largest mean drop of a cell's top, behind a wall or a crest, m."""
    grid = model.grid
    top = model.surface_cells(model.stages[-1])
    if not model.frame.outlines:
        top = top[grid.centres[top, 0] > model.works.crest[0]]
    return float(-machine.moved[model.frame.nodes + grid.nodes[top, 2:]].mean(axis=1).min(initial=0))
