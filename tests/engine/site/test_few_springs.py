"""The ten springs of a finite element, against the backbone that they stand for."""

import math

import numpy as np
import pytest

from quakewall.engine.site import darendeli, menq, seed_idriss, vucetic_dobry, with_strength
from quakewall.engine.site.iwan import few_springs

CURVES = {
    "sand": darendeli(0, 1, 20),
    "plastic clay": darendeli(50, 2, 400),
    "gravel": menq(10, 5, 100),
    "table": vucetic_dobry(30),
    "seed_idriss": seed_idriss(),
}


def loop_damping(strain, stress):
    """Of Masing's loops, from the area under the backbone."""
    area = np.cumsum(np.diff(strain, prepend=0) * (stress + np.r_[0, stress[:-1]]) / 2)
    return 2 / math.pi * (2 * area / (stress * strain) - 1)


@pytest.mark.parametrize("strength", [1e-4, 1e-3, 4e-3])
@pytest.mark.parametrize("name", CURVES)
def test_ten_springs_follow_the_backbone_and_its_damping(name, strength):
    stiffness, share = few_springs(CURVES[name], strength, 10)
    assert (stiffness.sum(), share.sum()) == pytest.approx((1, 1))
    strain = np.geomspace(1e-8, 0.01, 600)
    wanted = strain * with_strength(CURVES[name], strength).at(strain)[0]
    stress = np.minimum(np.outer(strain, stiffness), share * strength).sum(axis=1)
    gap = loop_damping(strain, stress) - loop_damping(strain, wanted)
    # The last spring yields where the backbone carries nine tenths of the strength, and so runs ahead of it.
    early = wanted < 0.6 * strength
    assert np.abs(stress / wanted - 1)[early].max() < 0.06
    assert np.abs(gap[early]).max() < 0.045
    assert 0.95 < (stress / wanted).min() < (stress / wanted).max() < 1 / 0.89
