"""`hazard` at every site of a large model, as whole commands, against one `fragility` of the same store."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import run_command, show
from quakewall.studies.bundled import example_text

LEVELS = 0.00233 * 1.5 ** np.arange(20)
"""g. As many as nshmp-haz uses, as far apart."""
KNOWN = ("--component", "geometric_mean", "--limits", "0.05")
NEEDED = ("--return-periods", "475,2475", "--key", "critical_coefficient")


def write_model(folder: Path, sites: int) -> Path:
    """A grid in the layout of nshmp-haz. Each site has a bent curve of its own, which ends in zeros."""
    generator, number = np.random.default_rng(0), np.arange(sites)
    logs = np.log(LEVELS / generator.uniform(0.002, 0.012, (sites, 1))).clip(0)
    rates = 0.3 * np.exp(-0.6 * logs - generator.uniform(0.18, 0.3, (sites, 1)) * logs**2)
    rows = np.column_stack(
        [-125 + 0.02 * (number % 500), 32 + 0.02 * (number // 500), rates * (rates > 1e-9)]
    )
    path = folder / str(sites) / "PGA" / "curves.csv"
    path.parent.mkdir(parents=True)
    header = ",".join(["lon", "lat", *(f"{level:.3g}" for level in LEVELS)])
    np.savetxt(path, rows, ["%.5f"] * 2 + ["%.8e"] * LEVELS.size, ",", header=header, comments="")
    return path


def worst_error(model: Path, output: Path, every: int = 200) -> float:
    """Against the trapezoidal rule on 20,000 points, with the fragility that the command printed."""
    from scipy.special import ndtr

    curves, found = pd.read_csv(model)[::every], pd.read_csv(output)[::every]
    logs, errors = np.log(curves.columns[2:].astype(float)), []
    for rates, row in zip(curves.to_numpy()[:, 2:], found.itertuples(), strict=True):
        fine = np.linspace(logs[0], logs[rates > 0][-1], 20_000)
        hazard = np.exp(np.interp(fine, logs[rates > 0], np.log(rates[rates > 0])))
        fragility = ndtr((fine - np.log(row.median)) / row.sigma)
        errors.append(
            abs(row.annual_rate / (hazard[-1] * fragility[-1] - np.trapezoid(fragility, hazard)) - 1)
        )
    return max(errors)


def main(sites: int = 100_000) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small, large = (write_model(folder, count) for count in (sites // 10, sites))
        for example, options, ending in (("fragility", (), "csv"), ("hazard_map", NEEDED, "gpkg")):
            study, store, output = (folder / f"{example}.{each}" for each in ("toml", "zarr", ending))
            study.write_text(example_text(example), encoding="utf-8")
            run_command("run", study, "-o", store)
            once = min(
                (run_command("fragility", store, *KNOWN[2:]) for _ in range(2)), key=lambda each: each.seconds
            )
            few, many = (
                run_command("hazard", store, model, *KNOWN, *options, "-o", output)
                for model in (small, large)
            )
            asked = "the coefficient needed" if options else "rates"
            print(f"The example {example}: {asked} at {sites:,} sites, as .{ending}")
            show("quakewall fragility", once.seconds, "s")
            show("quakewall hazard", many.seconds, "s")
            show("Against fragility", many.seconds / once.seconds, "times", "under 10")
            show("Peak memory", many.gigabytes, "GB", "under 1")
            show("Against a tenth of the sites", many.seconds / few.seconds, "times", "at most 11")
            if not options:
                show(
                    "Worst error of a rate, at every 200th site",
                    100 * worst_error(large, output),
                    "%",
                    "under 1",
                )


if __name__ == "__main__":
    main()
