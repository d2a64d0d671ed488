"""The tables of docs/theory/dynamic.md: `python -m benchmarks.dynamic_validation [TABLE ...]`."""

import sys
import time

import numpy as np

import quakewall
from quakewall.engine.dynamic.shaking import shake
from tests.engine.dynamic import published
from tests.engine.dynamic.collapses import BOUNDS, collapse_coefficient
from tests.engine.dynamic.driving import built, pushed

from .harness import suite_catalog


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def run(**tables: object) -> object:
    return quakewall.run(quakewall.Study(tables), workers=1)


def visone() -> None:
    for case, (drift, moment) in published.TABLE_6_13.items():
        ours = published.visone_row(run, suite_catalog().parents[2], *case)
        row(*case, drift, f"{ours[0]:.2f}", moment, f"{ours[1]:.3f}")


def effects() -> None:
    """Of each setting on the 0.6 m walls under TMZ, in its positive polarity."""
    record = published.visone_record(suite_catalog().parents[2], "TMZ")
    changes = {"mesh": ("coarse", "fine"), "reach": (4, 16), "viscosity": ("initial",)}
    for change in ({}, *({key: value} for key, values in changes.items() for value in values)):
        settings, cells = {"mesh": "medium", "reach": 8, "viscosity": "tangent"} | change, []
        for sand in published.SANDS:
            model, found = built(published.visone_works(sand, 0.6, reach=settings["reach"]), settings["mesh"])
            motion = record.acceleration, record.time_step
            result = shake(model, found.state, *motion, viscosity=settings["viscosity"])
            drift, moment = published.as_in_table(
                sand, result.displacement, result.peak_moment - found.moment
            )
            cells += [f"{drift:.2f}", f"{moment:.3f}"]
        row(change or "default", len(model.root), *cells)


def collapses(meshes: tuple[str, ...] = ("coarse", "medium", "fine")) -> None:
    for name, bounds in BOUNDS.items():
        row(name, bounds, *(f"{collapse_coefficient(name, mesh):.3f}" for mesh in meshes))


def pushover() -> None:
    """Visone's 0.6 m wall in loose sand: the largest coefficient, and the seconds that the push took."""
    for dilation in (0, 33):
        for mesh in ("coarse", "medium", "fine"):
            start = time.process_time()
            _, coefficient = pushed(published.visone_works("loose", 0.6, dilation), mesh, 0.05)
            row(
                dilation,
                mesh,
                *np.round([coefficient.max(), coefficient[-1], time.process_time() - start], 3),
            )


def r07() -> None:
    print(*published.R07_RECORDS)
    for analysis, curve in (("generalized_newmark", "cattoni"), ("dynamic", None), ("dynamic", "cattoni")):
        found = published.r07_movements(run, suite_catalog().parents[2], analysis, curve)
        row(analysis, curve, *np.round(1e3 * found))


if __name__ == "__main__":
    tables = {each.__name__: each for each in (visone, effects, collapses, pushover, r07)}
    for name in sys.argv[1:] or tables:
        print(f"\n{name}")
        tables[name]()
