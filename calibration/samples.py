"""Each trial as the formula sees it, beside its dynamic results and those of the quick methods."""

import pickle
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

import quakewall
from quakewall.engine.sliding import sliding_displacement
from quakewall.engine.status import Status
from quakewall.engine.units import Floats
from quakewall.models.best_estimate import outputs as out
from quakewall.models.best_estimate.steps import shaken_cases

from .analyses import Results
from .design import Trial, records, trials
from .solving import Solution

THRESHOLDS = np.linspace(0.02, 1, 50)
"""Of the peak coefficient, at which a case's sliding is tabulated for the fit."""
KINDS = {"gravity": "standing", "inverted_t": "standing"}
"""The formula of each kind of trial that does not have its own."""


@dataclass(frozen=True)
class Cases:
    """Dynamic analyses of one formula's systems. Displacements are over the height."""

    values: dict[str, Floats]
    """The formula's, with "slid" over (case, threshold), and each quick method's displacement."""

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def where(self, kept: Any) -> "Cases":
        return Cases({name: values[kept] for name, values in self.values.items()})

    def slid(self, threshold: Floats) -> Floats:
        """Between the table's points, its root is nearly straight."""
        place = np.interp(threshold / self["peak_coefficient"], THRESHOLDS, np.arange(len(THRESHOLDS)))
        lower, rows = np.minimum(place.astype(np.intp), len(THRESHOLDS) - 2), np.arange(len(place))
        before, after = np.sqrt(self["slid"][rows, lower]), np.sqrt(self["slid"][rows, lower + 1])
        return np.asarray((before + (place - lower) * (after - before)) ** 2)


def _described(trial: Trial) -> list[dict[str, Any]]:
    """Empty for a system that a study refuses, or that limit equilibrium finds to fall."""
    try:
        solution = Solution(trial, {"best_estimate": {}})
    except quakewall.InputError:
        return []
    known = solution.systems(every=trial.kind != "propped")
    if known["best_estimate_system_status"]:
        return []
    keys, one, found = (
        {each.name: known[each.name][None] for each in (out.QUANTITIES, out.COLUMN)},
        np.ones(1),
        [],
    )
    for place, scale in trial.motions:
        record = records()[place]
        [(_, values, history, step)] = shaken_cases(record, abs(scale) * one, np.sign(scale) * one, keys)
        own = {name: np.ravel(value)[0] for name, value in values.items()}
        history, height = np.sign(scale) * history, own["height"]
        own["slid"] = sliding_displacement(history, step, own["peak_coefficient"] * THRESHOLDS) / height
        # As `newmark` has it: the system's own coefficient and factor.
        critical, factor = known.get("critical_coefficient", np.nan), known.get("displacement_factor", 1.0)
        for name, motion in (
            ("base", (scale * record.acceleration, record.time_step)),
            ("mean", (history, step)),
        ):
            moved = factor * sliding_displacement(*motion, critical) / height if critical > 0 else np.nan
            own[f"newmark_{name}"] = float(moved)
        found.append(own)
    return found


def described(path: Path, processes: int | None = None) -> dict[str, list[dict[str, Any]]]:
    """Of every trial. It is kept in the file."""
    if not path.exists():
        with get_context("spawn").Pool(processes) as pool:
            found = pool.map(_described, trials(), 8)
        path.write_bytes(pickle.dumps({trial.name: own for trial, own in zip(trials(), found, strict=True)}))
    return dict(pickle.loads(path.read_bytes()))


def cases_of(kind: str, results: Results, descriptions: dict[str, list[dict[str, Any]]]) -> Cases:
    """A case that distorted is kept, with the least displacement that it can have had."""
    from quakewall.engine.dynamic.running import LARGEST_MOVEMENT

    rows = []
    for number, trial in enumerate(trials()):
        if KINDS.get(trial.kind, trial.kind) != kind or trial.name not in results:
            continue
        for values, result in zip(descriptions[trial.name], results[trial.name], strict=False):
            if (status := result["dynamic_status"]) in (Status.OK, Status.DISTORTED):
                row = {
                    "trial": number,
                    "of": trial.kind,
                    "held_out": trial.held_out,
                    "distorted": bool(status),
                }
                for target in ("displacement", "wall_displacement"):
                    moved = result.get(f"dynamic_{target}", np.nan) / values["height"]
                    row[f"dynamic_{target}"] = LARGEST_MOVEMENT if status else moved
                rows.append(values | row | {"coarse": float(trial.mesh == "coarse")})
    return Cases({name: np.array([row[name] for row in rows]) for name in rows[0]})
