"""A whole Monte Carlo study of the rigid block against pySLAMMER, and the summary of its store."""

import tempfile
from pathlib import Path

import numpy as np
import pyslammer

import quakewall
from benchmarks.harness import best_time, run_command, show, suite_catalog, suite_records
from quakewall.engine.motions.record import Record
from tests.engine.sliding.twins import exact_displacement

STUDY = """
[records]
catalog = '{catalog}'

[sampling]
samples = {samples}

[system]
model = "block"
critical_coefficient = {{ distribution = "lognormal", mean = 0.15, cov = 0.4 }}

[analysis.newmark]
"""
SAMPLES = 100_000


def peer(record: Record, coefficient: float) -> float:
    """One case in the positive polarity, m."""
    motion = pyslammer.GroundMotion(record.acceleration, record.time_step)
    return pyslammer.RigidAnalysis(coefficient, motion).max_sliding_disp


def exact(record: Record, coefficient: float) -> float:
    """The reference. The peer in smaller steps is none: on some records it drifts as they shrink."""
    return exact_displacement(record.acceleration, record.time_step, coefficient)


def peer_seconds(records: list[Record], coefficients: np.ndarray) -> float:
    """For one case, not counting start-up, reading the record or storing the result."""
    motions = [pyslammer.GroundMotion(record.acceleration, record.time_step) for record in records]
    cases = [(float(value), motion) for value, motion in zip(coefficients, motions, strict=False)]
    return best_time(lambda: [pyslammer.RigidAnalysis(*case) for case in cases], repeats=2) / len(cases)


def main() -> None:
    records = suite_records()
    with tempfile.TemporaryDirectory() as folder:
        study, store = Path(folder, "study.toml"), Path(folder, "study.zarr")
        # A small run first, so that compiling the kernels, done once for an installation, is not timed.
        for samples in (16, SAMPLES):
            study.write_text(STUDY.format(catalog=suite_catalog(), samples=samples), encoding="utf-8")
            run = run_command("run", study, "--overwrite")
        summary = run_command("summary", store, "--limits", "0.05,0.1")
        results = quakewall.open_results(store)
        cases, coefficients = results.newmark_displacement.size, results.critical_coefficient.to_numpy()
        checked = range(0, len(records), 24)
        ours = np.array([float(results.newmark_displacement[index, 0, index]) for index in checked])
        size = sum(path.stat().st_size for path in store.rglob("*"))

    seconds = peer_seconds(records, coefficients)
    print(f"Rigid block: {len(records)} records x 2 polarities x {SAMPLES:,} samples, {cases:,} cases stored")
    show("quakewall run, whole command with its summary", run.seconds, "s")
    show("pySLAMMER in one process, a case (one for each record)", 1e3 * seconds, "ms")
    show("Speed against pySLAMMER", seconds * cases / run.seconds, "times", "at least 100,000")
    show("Peak memory of the run", run.gigabytes, "GB", "under 1.5")
    show("Size of the store", size / 1e9, "GB")
    show("quakewall summary of that store", summary.seconds, "s")
    show("Peak memory of the summary", summary.gigabytes, "GB", "no more than the run")

    reference, theirs = (
        np.array([block(records[index], coefficients[index]) for index in checked]) for block in (exact, peer)
    )
    slid = reference > 1e-3
    for name, values in (("quakewall", ours), ("pySLAMMER", theirs)):
        error = np.abs(values[slid] / reference[slid] - 1).max()
        show(f"Worst error of {name} on {slid.sum()} cases that slide over 1 mm", 100 * error, "%")


if __name__ == "__main__":
    main()
