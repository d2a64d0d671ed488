"""Peak memory of one and of ten billion sliding cases, keeping statistics."""

import tempfile
from pathlib import Path

from .harness import show
from .scale import BILLION, SLIDING, run, write_study


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        run(write_study(Path(name), SLIDING, 64), "--keep", "statistics")  # compiles the kernels
        peaks = []
        for billions in (1, 10):
            study = write_study(Path(name), SLIDING, billions * BILLION)
            usage, size, files = run(study, "--keep", "statistics")
            peaks.append(usage.gigabytes)
            show(f"{billions} billion cases: memory", usage.gigabytes, "GB")
            show(f"  time, for {size / 1e6:,.0f} MB in {files:,} files and folders", usage.seconds, "s")
    show("ten times the cases: memory", peaks[1] / peaks[0], "times", "1")
