"""The non-linear oscillator against OpenSeesPy: the whole command, the kernel, and its vectorisation."""

import json
import re
import tempfile
import time
from pathlib import Path

import numba
import numpy as np
import openseespy.opensees as ops

from benchmarks.harness import best_time, run_command, show, suite_catalog, suite_records
from quakewall.engine.motions.record import Record
from quakewall.engine.oscillator import hyperbolic_response, reload_period, stepping
from quakewall.engine.oscillator.capacity import corner_period
from quakewall.engine.oscillator.time_steps import longest_step, schedules
from quakewall.engine.units import GRAVITY

CURVES = 2000
HEIGHT = 4.0
RANGES = {
    "critical_coefficient": (0.1, 0.5),
    "collapse_drift": (0.01, 0.022),
    "asymptote_ratio": (0.8, 0.9),
    "reload_ratio": (1.0, 2.5),
}
"""Embedded walls, after Laguardia et al. (2020); each parameter is uniform over its range."""


def write_study(folder: Path) -> Path:
    lines = [
        'name = "Oscillator benchmark"\nseed = 2026',
        f"[records]\ncatalog = {json.dumps(str(suite_catalog()))}",
        f"[sampling]\nsamples = {CURVES}",
        f'[system]\nmodel = "hyperbolic"\nheight = {HEIGHT}',
        *(f'{key} = {{ distribution = "uniform", low = {a}, high = {b} }}' for key, (a, b) in RANGES.items()),
        "[analysis.sdof]\n",
    ]
    study = folder / "study.toml"
    study.write_text("\n".join(lines), encoding="utf-8")
    return study


def opensees(
    record: Record, critical: float, period: float, substeps: int, folder: Path | None = None
) -> float:
    """Shake an undamped `ElasticPP` spring that never yields inward, with one `analyze` call.

    It is the cheapest OpenSees model of the job: no curved backbone, no damping and, unless `folder` is
    given, no recorder. Returns the seconds in `analyze`, or with `folder` the peak displacement, m.
    """
    stiffness = (2 * np.pi / period) ** 2
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 1.0)
    ops.fix(1, 1)
    ops.uniaxialMaterial("ElasticPP", 1, stiffness, critical * GRAVITY / stiffness, -1e6)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    ops.timeSeries("Path", 1, "-dt", record.time_step, "-values", *record.acceleration, "-factor", -GRAVITY)
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    if folder:
        ops.recorder("EnvelopeNode", "-file", str(folder / "peak.txt"), "-node", 2, "-dof", 1, "disp")
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-10, 20)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    start = time.perf_counter()
    if ops.analyze((record.acceleration.size - 1) * substeps, record.time_step / substeps):
        raise RuntimeError(f"OpenSees did not converge on {record.name}")
    seconds = time.perf_counter() - start
    ops.wipe()
    return float(np.loadtxt(folder / "peak.txt")[1]) if folder else seconds


def refinement_for_accuracy(records: list[Record], folder: Path) -> int:
    """How finely OpenSees must cut each record's step to come within 1 % or 0.1 mm of our peak.

    The two models coincide for a straight backbone and no damping; the period here is 0.46 s.
    """
    critical = 0.15
    curve = {
        "height": HEIGHT,
        "critical_coefficient": critical,
        "collapse_drift": 0.002,
        "asymptote_ratio": 0,
    }
    period = float(reload_period(**curve))
    ours = np.array(
        [hyperbolic_response(r.acceleration, r.time_step, damping=0, **curve).peak for r in records]
    )
    accurate = []
    for count in 1, 2, 3, 4, 6, 16:
        difference = np.abs([opensees(r, critical, period, count, folder) for r in records] - ours)
        if count in (1, 16):
            show(
                f"largest difference from OpenSees' peak, steps a sample: {count}",
                100 * max(difference / ours),
                "%",
            )
        if np.all(difference <= np.maximum(0.01 * ours, 1e-4)):
            accurate.append(count)
    if not accurate:
        raise RuntimeError("OpenSees and quakewall disagree")
    return accurate[0]


def show_packed_instructions() -> None:
    """Count vector arithmetic in both passes. Cached code cannot be inspected, so they are compiled again."""
    linear = (numba.from_dtype(stepping.SINGLE), numba.int64, numba.float32[::1], numba.float32[::1])
    passes = {
        "linear": (stepping.cross_linear, linear),
        "yielding": (stepping.cross_yielding, (*linear, numba.int64, numba.types.none)),
    }
    registers = {512: r"ps\s.*%zmm", 256: r"ps\s.*%ymm", 128: r"(?:ps\s.*%xmm|\.4s)"}
    for name, (function, signature) in passes.items():
        compiled = numba.njit(signature, error_model="numpy", fastmath={"contract"})(function.py_func)
        code = compiled.inspect_asm(signature)
        counts = {
            bits: len(re.findall(rf"(?:add|sub|mul|mla|div).*{r}", code)) for bits, r in registers.items()
        }
        bits = max(counts, key=counts.get)
        show(f"packed {bits}-bit arithmetic instructions in the {name} pass", counts[bits])


def main() -> None:
    generator = np.random.default_rng(2026)
    curves = {key: generator.uniform(low, high, CURVES) for key, (low, high) in RANGES.items()}
    period = reload_period(height=HEIGHT, **curves)
    longest = longest_step(period, corner_period(period, curves["asymptote_ratio"], curves["reload_ratio"]))
    records = suite_records()
    sample = records[::12]

    def intervals(records: list[Record]) -> int:
        return sum(record.acceleration.size - 1 for record in records)

    def shake(cases: slice, scale: object) -> None:
        chosen = {key: values[cases] for key, values in curves.items()}
        for record in sample:
            hyperbolic_response(record.acceleration, record.time_step, height=HEIGHT, scale=scale, **chosen)

    def peer() -> float:
        return sum(opensees(r, curves["critical_coefficient"][n], period[n], 1) for n, r in enumerate(sample))

    # OpenSees is charged one step for each sample of a record: it cannot take fewer and still see them all.
    # The kernel subdivides some intervals and spans others, so its own count of steps is given too.
    peer_step = min(peer() for _ in range(3)) / intervals(sample)
    batch = best_time(lambda: shake(slice(None), [[1], [-1]])) / (2 * CURVES * intervals(sample))
    single = best_time(lambda: [shake(slice(n, n + 1), 1) for n in range(8)]) / (8 * intervals(sample))
    own_steps = sum(
        group.cases.size * group.level.size * group.substeps
        for record in records
        for group in schedules(record.acceleration, record.time_step, longest, np.ones(CURVES))
    ) / (CURVES * intervals(records))
    show(f"OpenSeesPy, one step ({len(sample)} cases)", peer_step * 1e9, "ns")
    show("kernel, one sample of a record, one core", batch * 1e9, "ns")
    show("kernel's steps for each sample", own_steps)
    show("kernel against OpenSeesPy at the record's step, one core", peer_step / batch, "times")
    show("a batch against one case at a time", single / batch, "times")
    show_packed_instructions()

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        refinement = refinement_for_accuracy(records[::40], folder)
        study = write_study(folder)
        # The first run may also compile.
        runs = [run_command("run", study, "-o", folder / f"{n}.zarr") for n in range(2)]
    seconds = min(run.seconds for run in runs)
    ratio = peer_step * 2 * CURVES * intervals(records) / seconds
    show(f"whole command, {len(records)} records x 2 polarities x {CURVES:,} curves", seconds, "s")
    show("against OpenSeesPy at the record's time step", ratio, "times", "3,000")
    show("against OpenSeesPy charged only the kernel's count of steps", ratio * own_steps, "times")
    show(
        f"against OpenSeesPy within 1 % ({refinement} steps a sample)", ratio * refinement, "times", "10,000"
    )
    show("peak memory", max(run.gigabytes for run in runs), "GB", "under 1.5")


if __name__ == "__main__":
    main()
