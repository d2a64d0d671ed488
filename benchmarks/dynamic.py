"""Dynamic finite elements: Visone's wall against OpenSeesPy, and a thousand analyses as one command.

`python -m benchmarks.dynamic 20` runs a study of twenty in the place of the thousand, and 0 leaves it out.
"""

import csv
import json
import math
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import openseespy.opensees as ops
from threadpoolctl import threadpool_limits

from quakewall.engine.dynamic.shaking import shake
from quakewall.engine.motions.record import Record
from quakewall.engine.units import GRAVITY
from tests.engine.dynamic.driving import built
from tests.engine.dynamic.published import visone_layers, visone_record, visone_works

from .harness import run_command, show, suite_catalog

COLUMNS, ROWS, WIDTH, DEPTH = 72, 20, 128.0, 16.0
"""The peer's 1,440 elements fill the ground of our mesh."""
YOUNG, POISSON, WEIGHT, FRICTION = 1.6e5, 0.25, 13.44, math.sin(math.radians(33))
WALLS = 10


def opensees(record: Record, steps: int, plastic: bool) -> float:
    """Seconds for the whole record at its own time step, scaled from so many steps before its peak.

    It is level ground on rollers, and has no wall, interface, construction or recorder. The elastic one
    is factored once, which is not timed. The other has von Mises' soil of the sand's strength at each depth.
    """
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    tags = np.arange((COLUMNS + 1) * (ROWS + 1)).reshape(COLUMNS + 1, ROWS + 1)
    mass = WEIGHT / GRAVITY * WIDTH * DEPTH / (COLUMNS * ROWS)
    for (column, row), tag in np.ndenumerate(tags):
        own = mass / (1 + (column in (0, COLUMNS))) / (1 + (row in (0, ROWS)))
        ops.node(int(tag), column * WIDTH / COLUMNS, row * DEPTH / ROWS, "-mass", own, own)
        if not row:
            ops.fix(int(tag), 1, 1)
        elif column in (0, COLUMNS):
            ops.fix(int(tag), 0, 1)
    bulk, shear = YOUNG / (3 - 6 * POISSON), YOUNG / (2 + 2 * POISSON)
    for row in range(ROWS):
        limit = math.sqrt(3) * FRICTION * WEIGHT * DEPTH * (1 - (row + 0.5) / ROWS)
        soil = (
            ("J2Plasticity", bulk, shear, limit, limit, 0.0, 0.0)
            if plastic
            else ("ElasticIsotropic", YOUNG, POISSON)
        )
        ops.nDMaterial(soil[0], row + 1, *soil[1:])
        for column in range(COLUMNS):
            corners = tags[[column, column + 1, column + 1, column], [row, row, row + 1, row + 1]].tolist()
            ops.element("SSPquad", column * ROWS + row + 1, *corners, row + 1, "PlaneStrain", 1.0)
    first = int(np.abs(record.acceleration).argmax()) - steps
    ops.timeSeries(
        "Path", 1, "-dt", record.time_step, "-values", *record.acceleration[first:], "-factor", GRAVITY
    )
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.rayleigh(0.44, 0.0, 0.0, 0.0)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandSPD")
    ops.test("NormDispIncr", 1e-6, 50)
    ops.algorithm(*(["Newton"] if plastic else ["Linear", "-factorOnce"]))
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    ops.analyze(1, record.time_step)
    start = time.process_time()
    if ops.analyze(steps, record.time_step):
        sys.exit("OpenSees did not converge.")
    return (time.process_time() - start) / steps * len(record.acceleration)


def against_opensees() -> None:
    record, times = visone_record(suite_catalog().parents[2], "TMZ"), []
    for _ in range(3):  # the first compiles
        start = time.process_time()
        model, found = built(visone_works("loose", 0.6))
        middle = time.process_time()
        result = shake(model, found.state, record.acceleration, record.time_step)
        times.append((middle - start, time.process_time() - middle))
    building, shaking = np.min(times, axis=0)
    show(f"Visone's wall, {len(model.root):,} elements: mesh and construction", building, "s")
    show(f"the whole Tolmezzo record, {result.crest.shape[1]:,} steps", shaking, "s")
    for name, steps, plastic in (("elastic, factored once", 200, False), ("non-linear", 30, True)):
        seconds = opensees(record, steps, plastic)
        show(f"OpenSeesPy, {name}, scaled from {steps} steps", seconds, "s")
        show("its time over ours", seconds / shaking, "x", "" if plastic else "at least 40")


def write_study(folder: Path, cases: int) -> Path:
    """Sampled embedments of that wall, on records spread through the suite, in both polarities."""
    with (catalog := suite_catalog()).open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    chosen = [rows[each] for each in np.linspace(0, len(rows) - 1, max(cases // (2 * WALLS), 1), dtype=int)]
    with (folder / "records.csv").open("w", encoding="utf-8", newline="") as file:
        lines = [(catalog.parent / row["file"], row["dt_s"], "g") for row in chosen]
        csv.writer(file).writerows([("file", "dt_s", "units"), *lines])
    lines = [
        'seed = 2026\n[records]\ncatalog = "records.csv"\nscale_to_pga = 0.25',
        f"[sampling]\nsamples = {WALLS}",
        '[system]\nmodel = "cantilever_wall"\nheight = 4.0\nwall_thickness = 0.6',
        'embedment = { distribution = "uniform", low = 4.0, high = 5.0 }',
        '[analysis.dynamic]\n[ground]\nbase = "rigid"',
    ]
    for layer in visone_layers("loose"):
        lines += ["[[ground.layers]]", *(f"{key} = {json.dumps(value)}" for key, value in layer.items())]
    (study := folder / "study.toml").write_text("\n".join(lines), encoding="utf-8")
    return study


def main(cases: int = 1000) -> None:
    with threadpool_limits(1):  # idle BLAS threads spin, and would count as processor time
        against_opensees()
    if cases:
        with tempfile.TemporaryDirectory() as name:
            usage = run_command("run", write_study(Path(name), cases), "-o", Path(name) / "walls.zarr")
        show(f"{cases:,} analyses on every core: time", usage.seconds, "s")
        show("peak memory", usage.gigabytes, "GB", "under 1")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
