"""The methods that need a capacity curve, against the dynamic analysis on Visone's (2008) two 0.6 m walls.

A pushover is too dear for the whole design. Neither these walls nor these earthquakes are in the fit.
"""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import quakewall
from tests.engine.continuum.pushover.visone import LAYERS, SANDS

from .design import earthquakes, records
from .judging import LEAST, figures_of

_HEIGHT = 4.0
_METHODS = "newmark", "sdof", "capacity_spectrum", "best_estimate"


def _study(sand: str) -> quakewall.Study:
    weight, friction, dilation = SANDS[sand]
    soil = {"unit_weight": weight, "friction_angle": friction, "dilation_angle": dilation, "damping": 0.015}
    soil |= {"poisson_ratio": 0.25, "at_rest_coefficient": 0.5}
    layers = [
        soil | {"thickness": size, "young_modulus": 1e3 * moduli[sand == "dense"]} for size, *moduli in LAYERS
    ]
    chosen = [records()[place] for places in earthquakes(True).values() for place in places[:3]]
    wall = {
        "model": "pushover_wall",
        "height": _HEIGHT,
        "embedment": 4,
        "wall_thickness": 0.6,
        "mesh": "coarse",
    }
    return quakewall.Study(
        {
            "records": {"files": chosen, "scale_to_pga": 0.2},
            "ground": {"layers": layers, "base": "rigid"},
            "site": {"method": "linear", "depth": 0, "average_to": 2 * _HEIGHT},
            "system": wall,
            "analysis": {name: {} for name in (*_METHODS, "dynamic")},
        }
    )


def curve_figures(sand: str) -> dict[str, Any]:
    """The quick methods get a linear site's mean motion over the wall. One with no polarity is set
    against the larger of the two."""
    with tempfile.TemporaryDirectory() as folder:
        names = [f"{name}_displacement" for name in (*_METHODS, "dynamic")]
        results = quakewall.run(_study(sand), Path(folder) / "walls.zarr")[names].load()
    found = {}
    for method, name in zip(_METHODS, names, strict=False):
        estimate, moved = results[name], results["dynamic_displacement"]
        moved = moved if "polarity" in estimate.dims else moved.max("polarity")
        estimate, moved = (np.ravel(each.squeeze().transpose(..., "record")) for each in (estimate, moved))
        kept = (moved > LEAST * _HEIGHT) & np.isfinite(estimate)
        found[method] = figures_of(estimate[kept], moved[kept])
    return found


if __name__ == "__main__":
    for each in SANDS:
        for row in curve_figures(each).items():
            print(each, *row, flush=True)
