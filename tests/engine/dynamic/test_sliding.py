"""A block on a plane, against the rigid block of Newmark (1965)."""

import math
from dataclasses import replace

import numpy as np
import pytest

from quakewall.engine.sliding import block_history
from tests.engine.dynamic.driving import at_samples, shaken
from tests.engine.dynamic.samples import block, site
from tests.engine.shaking import noise_burst


def lone_block(friction):
    """A squat wall on rock, whose backfill starts well behind it."""
    clay = site({"thickness": 2, "undrained_strength": 200, "shear_velocity": 300})
    works = block(clay, math.degrees(math.atan(friction)), height=2, top_width=6, base_width=6)
    return replace(works, surface=np.array([(4, -2), (4, 0.0)]))


def test_a_rectangular_pulse_slides_it_as_far_as_the_closed_form():
    pulse = np.r_[0, np.full(300, 0.5), np.zeros(1000)]
    _, result = shaken(lone_block(0.2), pulse, 0.001)
    assert result.displacement == pytest.approx(9.80665 * 0.3**2 / 2 * (0.5 - 0.2) * 0.5 / 0.2, rel=0.01)


@pytest.mark.parametrize("friction", [0.1, 0.25])
def test_it_slides_both_ways_as_a_rigid_block_does(friction):
    motion = np.pad(0.6 * noise_burst(2, 400, 15), (0, 100))
    model, result = shaken(lone_block(friction), motion, 0.01)
    rigid = block_history(motion, 0.01, friction, inward_coefficient=friction).displacement
    ours = at_samples(model, result.crest[0], len(motion), 0.01)
    assert np.abs(ours - rigid).max() < 0.02 * np.abs(rigid).max()
