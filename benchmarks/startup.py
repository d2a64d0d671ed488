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
RUN, SAMPLED = (("-m", "quakewall", "run", f"{name}.toml", "--overwrite") for name in ("study", "sampled"))
LOGNORMAL = '{ distribution = "lognormal", mean = 0.15, cov = 0.4 }'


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
        (folder / "sampled.toml").write_text(STUDY.replace("[0.1, 0.2]", LOGNORMAL), encoding="utf-8")
        seconds(IMPORTS, folder, "kept")  # brings the libraries into the disk's cache

        # The two take turns, so that they meet the same machine. An empty cache is what an install leaves.
        trials = {
            "a tiny study's first run after an install": (RUN, ["one", "two", "kept"], "at most 8"),
            "its later runs": (RUN, ["kept"] * 5, "at most 1.6"),
            "the same with a lognormal coefficient": (SAMPLED, ["kept"] * 5, ""),
        }
        for figure, (command, caches, target) in trials.items():
            pairs = [(seconds(command, folder, cache), seconds(IMPORTS, folder, cache)) for cache in caches]
            run, imports = map(statistics.median, zip(*pairs, strict=True))
            show(figure, run, "s")
            show(f"  against {imports:.2f} s for the imports", run / imports, "times", target)
