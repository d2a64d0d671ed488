"""Ways to load works that a study does not offer, and to read them."""

from dataclasses import replace

import numpy as np

from quakewall.engine.continuum.limit.terrain import level
from quakewall.engine.dynamic import soil
from quakewall.engine.dynamic.construction import construct
from quakewall.engine.dynamic.model import Model
from quakewall.engine.dynamic.running import furthest, run
from quakewall.engine.dynamic.shaking import released, shake
from quakewall.engine.units import GRAVITY
from tests.engine.dynamic.samples import embedded


def level_ground(ground, size=1.0, half_width=3.0):
    """With no wall. Its gauge is half an element below the surface, at x = 0."""
    depth = float(ground.ground.bottoms[-1])
    works = embedded(ground, depth / 2, depth / 2)
    terrain = replace(works.terrain, front=works.terrain.behind, share=lambda at: np.ones(at.shape[:-1]))
    sizes = {"size": size, "heart": (0.0, 0.0, -depth), "span": (-half_width, half_width), "height": depth}
    return replace(works, terrain=terrain, surface=level(0.0), sheets=(), levels=(), **sizes)


def built(works, mesh="medium"):
    model = Model(works, mesh)
    found = construct(model)
    assert found.state, found.status.name
    return model, found


def shaken(works, acceleration, time_step, mesh="medium", **options):
    model, found = built(works, mesh)
    result = shake(model, found.state, acceleration, time_step, **options)
    assert not result.status, result.status.name
    return model, result


def at_samples(model, history, count, time_step):
    return np.interp(np.arange(count) * time_step, np.arange(len(history)) * model.time_step, history)


def pushed(works, mesh="medium", drift=0.03, drag=0.01):
    """(movement over the height, seismic coefficient) as the ground is tilted, until the works move so far.

    The tilt is steered to keep the speed at which heavy damping resists with `drag` of the weight. The
    damping's share of the power is left out of the coefficient.
    """
    model, found = built(works, mesh)
    machine, dt, rate = released(model, found.state), model.time_step, model.cells.frequency
    model.calm(machine)
    steps, constants = round(max(2 / rate, 0.1) / dt), machine.packets.constants
    mass, dashpot = (constants[:, each].ravel() for each in (soil.MASS, soil.DRAG))
    shaken = np.r_[mass, 0 * mass, model.frame.shaken]
    dashpot = np.r_[dashpot, dashpot, machine.structures.drag]
    pace, tilt, curve = drag * GRAVITY / rate * steps * dt / works.height, drag, [(0.0, 0.0)]
    while curve[-1][0] < drift:
        assert len(curve) < 3 * drift / pace + 300, "The works do not keep pace."
        before = machine.moved.astype(float)
        run(model, machine, np.full(steps, GRAVITY * tilt))
        moved, far = machine.moved - before, furthest(model, machine)
        lost = (dashpot * moved**2).sum() / steps / (GRAVITY * abs((shaken * moved).sum()))
        speed = (far - curve[-1][0]) / pace
        curve.append((far, tilt - min(lost, 2 * drag)))
        tilt += 0.4 * drag * (1 - speed)
    return np.transpose(curve)
