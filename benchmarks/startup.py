"""What a run costs before it has computed anything, against importing the libraries that it stands on."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from .harness import show

STUDY = """
[records]
files = ["record.txt"]

[system]
model = "block"
critical_coefficient = [0.1, 0.2]

[analysis.newmark]
"""
IMPORTS = "-c", "import distributed, numba, pydantic, xarray, zarr"
RUN = "-m", "quakewall", "run", "study.toml", "--overwrite"


def seconds(arguments: tuple[str, ...], folder: Path, cache: str) -> float:
    start, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": str(folder / cache)}
    subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, check=True)
    return time.perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, times = Path(name), np.arange(1000) * 0.01
        pulse = 0.3 * np.sin(6 * times) * np.exp(-((times - 4) ** 2) / 6)
        np.savetxt(folder / "record.txt", np.c_[times, pulse], header="time (s) acceleration (g)")
        (folder / "study.toml").write_text(STUDY, encoding="utf-8")
        seconds(IMPORTS, folder, "kept")  # brings the libraries into the disk's cache

        # The two take turns, so that they meet the same machine. An empty cache is what an install leaves.
        first, later = (
            [(seconds(RUN, folder, cache), seconds(IMPORTS, folder, cache)) for cache in caches]
            for caches in (["one", "two", "kept"], ["kept"] * 5)
        )
    imports = statistics.median(pair[1] for pair in (*first, *later))
    show("importing distributed, numba, pydantic, xarray and zarr", imports, "s")
    for figure, pairs, target in (("a tiny study", later, 1.6), ("its first run after an install", first, 8)):
        run = statistics.median(pair[0] for pair in pairs)
        show(figure, run, "s")
        show("  against the imports", run / imports, "times", f"at most {target}")


if __name__ == "__main__":
    main()
