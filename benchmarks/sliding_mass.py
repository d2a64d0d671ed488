"""Coupled and decoupled sliding of a deformable mass against pySLAMMER, on one core."""

import numpy as np
import pyslammer

from benchmarks.harness import best_time, show, suite_records
from quakewall.engine.motions.record import Record
from quakewall.engine.sliding import mass_displacement, mass_response

CASES = 512
"""For each record. No two have the same mass, so they share no work."""
PGA, BASE_VELOCITY, DAMPING = 0.4, 760.0, 0.05

_draws = np.random.default_rng(0)
COEFFICIENT = _draws.uniform(0.03, 0.25, CASES)
HEIGHT, VELOCITY = _draws.uniform(5, 60, CASES), _draws.uniform(200, 500, CASES)


def ours(record: Record, coupled: bool, strain: float | None) -> np.ndarray:
    motion = record.acceleration, record.time_step
    mass = {"height": HEIGHT, "scale": PGA / np.abs(record.acceleration).max()}
    soil = {"shear_velocity": VELOCITY, "base_shear_velocity": BASE_VELOCITY, "damping": DAMPING}
    response = mass_response(*motion, **mass, **soil, reference_strain=strain)
    mass |= {"shear_velocity": response.shear_velocity, "damping": response.damping}
    return mass_displacement(*motion, COEFFICIENT, coupled=coupled, **mass)


def peer(record: Record, case: int, coupled: bool, strain: float | None) -> float:
    return (pyslammer.Coupled if coupled else pyslammer.Decoupled)(
        float(COEFFICIENT[case]),
        pyslammer.GroundMotion(record.acceleration, record.time_step),
        float(HEIGHT[case]),
        float(VELOCITY[case]),
        BASE_VELOCITY,
        DAMPING,
        ref_strain=strain,
        target_pga=PGA,
        soil_model="equivalent_linear" if strain else "linear_elastic",
    ).max_sliding_disp


def compare(records: list[Record], coupled: bool, strain: float | None) -> None:
    """The peer solves one of each record's cases."""
    found, theirs = np.empty((2, len(records)))

    def batch() -> None:
        found[:] = [ours(record, coupled, strain)[case] for case, record in enumerate(records)]

    def one_by_one() -> None:
        theirs[:] = [peer(record, case, coupled, strain) for case, record in enumerate(records)]

    seconds, peer_seconds = best_time(batch) / CASES, best_time(one_by_one, repeats=1)
    print(f"{'Coupled' if coupled else 'Decoupled'}, {'equivalent-linear' if strain else 'linear'} soil")
    show("pySLAMMER, a case", 1e3 * peer_seconds / len(records), "ms")
    show("quakewall, a case with its response", 1e6 * seconds / len(records), "us")
    show("Speed against pySLAMMER", peer_seconds / seconds, "times", "at least 5,000" if coupled else "")
    slid = theirs > 0.005
    difference = 100 * np.abs(found[slid] / theirs[slid] - 1)
    show(f"Median difference on the {slid.sum()} cases that slide over 5 mm", np.median(difference), "%")
    show("Largest difference", difference.max(), "%")


def main() -> None:
    records = suite_records(every=16)
    print(f"Sliding mass: {len(records)} records x {CASES} different masses, at each record's own time step")
    for coupled in (True, False):
        for strain in (None, 0.001):
            compare(records, coupled, strain)


if __name__ == "__main__":
    main()
