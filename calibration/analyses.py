"""The dynamic analyses of the design, kept line by line so that a stopped study goes on."""

import json
from multiprocessing import get_context
from pathlib import Path

from .design import Trial, trials
from .solving import dynamic_results

Results = dict[str, list[dict[str, float]]]


def finished(path: Path) -> Results:
    lines = path.read_text(encoding="utf-8").splitlines(keepends=True) if path.exists() else []
    return dict(json.loads(line) for line in lines if line.endswith("]\n"))


def _line(trial: Trial) -> str:
    return json.dumps([trial.name, dynamic_results(trial)])


def run_all(path: Path, processes: int | None = None) -> Results:
    done, everything = finished(path), trials()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{json.dumps(each)}\n" for each in done.items()), encoding="utf-8")
    with get_context("spawn").Pool(processes) as pool, path.open("a", encoding="utf-8") as file:
        lines = pool.imap_unordered(_line, [trial for trial in everything if trial.name not in done])
        for count, line in enumerate(lines, len(done) + 1):
            print(line, file=file, flush=True)
            print(f"\r{count:,} of {len(everything):,} systems", end="", flush=True)
    print()
    return finished(path)
