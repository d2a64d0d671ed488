"""A slow push, against the bounds of limit analysis."""

import pytest

from tests.engine.dynamic.collapses import BOUNDS, collapse_coefficient

QUICK = "A4 cohesive, with a hinge", "G1 on rock, loaded", "two_layers"
SHEETS = [name for name in BOUNDS if name[0] in "CA"]
SEAM = "acads_weak_layer"
"""Its seam weakens whole elements, so it is on the safe side."""


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK)) for name in BOUNDS]
)
def test_the_default_mesh_collapses_as_near_the_bounds_as_the_docs_say(name):
    """Like any mesh of displacements, it is too strong."""
    (lower, upper), found = BOUNDS[name], collapse_coefficient(name)
    if name == SEAM:
        assert lower - 0.02 < found < upper
    else:
        assert lower < found < upper + (0.02 if name in SHEETS else 0.05)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["G3 on sand", "two_layers", "baker_steep"])
def test_the_excess_falls_with_the_size_of_the_elements(name):
    medium, fine = (collapse_coefficient(name, mesh) - BOUNDS[name][0] for mesh in ("medium", "fine"))
    assert 0 < fine < 0.7 * medium
