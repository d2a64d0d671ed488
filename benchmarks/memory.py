"""Peak memory against the samples, keeping statistics, up to those of ten billion sliding cases.

`python -m benchmarks memory` takes every 32nd record. `python -m benchmarks.memory` takes all 466.
"""

import csv
import tempfile
from pathlib import Path

from .harness import show, suite_catalog
from .scale import BILLION, SLIDING, run, write_study


def main(every: int = 32) -> None:
    with suite_catalog().open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))[::every]
    with tempfile.TemporaryDirectory() as name:
        catalog, peaks = Path(name, "catalog.csv"), []
        with catalog.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(row | {"file": suite_catalog().parent / row["file"]} for row in rows)
        for samples in (
            BILLION // 100,
            BILLION,
            3 * BILLION,
            10 * BILLION,
        ):  # The first compiles the kernels.
            usage, size, files = run(
                write_study(Path(name), SLIDING, samples, catalog), "--keep", "statistics"
            )
            if samples >= BILLION:
                peaks.append(usage.gigabytes)
                show(
                    f"{2 * len(rows) * samples:,} cases, of {samples:,} samples: memory",
                    usage.gigabytes,
                    "GB",
                )
                show(f"  time, for {size / 1e6:,.0f} MB in {files:,} files and folders", usage.seconds, "s")
    show("ten times the samples: memory", peaks[-1] / peaks[0], "times", "1")


if __name__ == "__main__":
    main(every=1)
