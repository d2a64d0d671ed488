"""Small studies of dynamic finite elements: coarse walls in soft ground, under records of a second or so."""

import numpy as np
import pytest

from quakewall import Record

SAND = {"name": "sand", "thickness": 9, "unit_weight": 18, "friction_angle": 35, "shear_velocity": 130}
WALL = {"model": "cantilever_wall", "height": 3, "embedment": 4, "wall_thickness": 0.5}
CASE = {"record": "r0", "polarity": "positive"}


def about(value, rel=None, **keys):
    return pytest.approx(float(value), rel, **keys)


def pulses(count=1, seconds=1.2):
    """Sine bursts of unequal frequency, whose peaks are near 0.3 g."""
    time = np.arange(0, seconds, 0.01)
    shapes = (np.sin(2 * np.pi * (2 + n) * time) * np.hanning(time.size) for n in range(count))
    return [Record(f"r{n}", 0.3 * shape, 0.01) for n, shape in enumerate(shapes)]


def study(sand=(), ground=(), system=(), records=(), dynamic=(), **tables):
    """One wall and one record, with these keys changed. None removes a key."""

    def changed(table, changes):
        return {key: value for key, value in (table | dict(changes)).items() if value is not None}

    return {
        "records": changed({"files": pulses()}, records),
        "ground": changed({"layers": [changed(SAND, sand)], "base": {"shear_velocity": 600}}, ground),
        "system": changed(WALL, system),
        "analysis": {"dynamic": changed({"mesh": "coarse"}, dynamic)},
        **tables,
    }
