"""A clay embankment that yields, and the same mesh in OpenSeesPy.

`python -m tests.engine.dynamic.peer` runs the peer, and writes the fixture that the test reads.
"""

import math
from pathlib import Path

import numpy as np

from quakewall.engine.dynamic.model import Model
from quakewall.engine.units import GRAVITY
from tests.engine.dynamic.samples import site, sloping

FIXTURE = Path(__file__).parents[2] / "fixtures" / "opensees_embankment.csv"
WEIGHT, VELOCITY, STRENGTH, POISSON, RAYLEIGH = 19.0, 150.0, 42.0, 0.45, (0.8, 2e-4)
STEP = 0.004
TIME = np.arange(626) * STEP
MOTION = 0.3 * np.sin(2 * math.pi * 2.5 * TIME) * np.sin(math.pi * np.minimum(TIME / 2, 1)) ** 2


def embankment():
    """On rigid rock, so that it has no sides. The columns follow both faces, so that no cell is cut."""
    clay = {"thickness": 8, "unit_weight": WEIGHT, "shear_velocity": VELOCITY, "undrained_strength": STRENGTH}
    clay |= {"poisson_ratio": POISSON, "at_rest_coefficient": POISSON / (1 - POISSON), "rayleigh": RAYLEIGH}
    return sloping(site(clay), [(0, 0), (5, 8), (21, 8), (26, 0)])


def in_opensees(model):
    """The crest's outward movement, m. B-bar elements of von Mises' soil, with Newton's iterations."""
    import openseespy.opensees as ops

    grid, shear = model.grid, WEIGHT / GRAVITY * VELOCITY**2
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    bulk, limit = 2 * shear * (1 + POISSON) / (3 - 6 * POISSON), math.sqrt(3) * STRENGTH
    ops.nDMaterial("J2Plasticity", 1, bulk, shear, limit, limit, 0.0, 0.0)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    weights = model.lumped(WEIGHT * grid.area)
    for node in np.unique(grid.nodes).tolist():
        ops.node(node, *grid.points.reshape(-1, 2)[node], "-mass", *[weights[node] / GRAVITY] * 2)
        ops.load(node, 0.0, -weights[node])
        if node < grid.stride:
            ops.fix(node, 1, 1)
    for number, nodes in enumerate(grid.nodes.tolist()):
        ops.element("bbarQuad", number + 1, *nodes, 1.0, 1)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-7, 50)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    assert ops.analyze(10) == 0
    ops.loadConst("-time", 0.0)
    ops.timeSeries("Path", 2, "-dt", STEP, "-values", *MOTION, "-factor", GRAVITY)
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    ops.rayleigh(RAYLEIGH[0], 0.0, RAYLEIGH[1], 0.0)
    ops.analysis("Transient")  # its default is Newmark's average acceleration
    ((nodes, shares),) = model.frame.gauges
    crest = []
    for _ in TIME:
        crest.append(np.dot([ops.nodeDisp(node, 1) for node in nodes], shares))
        assert ops.analyze(1, STEP) == 0
    return np.array(crest) - crest[0]


if __name__ == "__main__":
    from importlib.metadata import version

    header = (
        f"The crest's outward movement, m, by OpenSeesPy {version('openseespy')}. See engine/dynamic/peer.py."
    )
    np.savetxt(FIXTURE, in_opensees(Model(embankment())), "%.5f", header=header)
