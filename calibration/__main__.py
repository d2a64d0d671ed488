"""`make calibrate`: run the design, fit the formulas, judge them, and write the product's fitted.json."""

import json
import sys
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Any

from quakewall.engine.status import Status
from quakewall.models.best_estimate.fitted import FILE, RANGES, TARGETS

from .analyses import Results, run_all
from .fitting import fit_formula
from .judging import judged
from .samples import cases_of, described
from .terms import TERMS


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _rounded(each) for name, each in value.items()}
    return [_rounded(each) for each in value] if isinstance(value, list) else float(f"{value:.4g}")


def calibrated(results: Results, descriptions: dict[str, Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for kind, targets in TARGETS.items():
        cases = cases_of(kind, results, descriptions)
        fitted = cases.where(~cases["held_out"])
        formulas = {target: fit_formula(TERMS[kind], fitted, target) for target in targets}
        ranges = {name: [fitted[name].min(), fitted[name].max()] for name in RANGES if name in fitted.values}
        ranges["displacement"] = [0, fitted[f"dynamic_{targets[-1]}"].max()]
        found[kind] = {
            "fitted_cases": len(fitted["height"]),
            "formulas": _rounded({target: asdict(formula) for target, formula in formulas.items()}),
            "ranges": _rounded(ranges),
            "figures": judged(formulas, cases),
        }
        if len(parts := sorted(set(cases["of"]))) > 1:
            found[kind]["figures_of"] = {
                part: judged(formulas, cases.where(cases["of"] == part)) for part in parts
            }
    statuses = Counter(
        Status(int(each["dynamic_status"])).name.lower() for own in results.values() for each in own
    )
    return found | {"analyses": dict(statuses.most_common())}


def main(folder: Path) -> None:
    """The folder keeps what has been computed. Empty it after a change to the solver or the design."""
    found = calibrated(run_all(folder / "dynamic.jsonl"), described(folder / "described.pickle"))
    FILE.write_text(json.dumps(found, indent=1) + "\n", encoding="utf-8")
    for kind in TARGETS:
        for part, figures in ({kind: found[kind]["figures"]} | found[kind].get("figures_of", {})).items():
            for method, own in figures.items():
                print(
                    f"{part:<11} {method:<32}",
                    *(f"{name} {value:g}" for name, value in own.items()),
                    sep="  ",
                )
    print(found["analyses"])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
