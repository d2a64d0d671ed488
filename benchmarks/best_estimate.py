"""The best estimate against the dynamic analysis that it stands for, on one core."""

import time
import tomllib
from typing import Any

import numpy as np

import quakewall
from benchmarks.harness import show
from quakewall.studies.bundled import example_text
from quakewall.studies.plan.assembly import plan_study
from quakewall.studies.plan.evaluate import InMemory, evaluate

RECORDS = [0, 11, 22, 33]


def _seconds(plan: Any, known: InMemory, table: str, records: list[int]) -> tuple[float, float, Any]:
    """For a wall, and for a case; and the displacements."""
    first, second = (stage for stage in plan.stages if stage.table == table)
    start = time.process_time()
    known |= evaluate(first, {dim: slice(0, size) for dim, size in first.sizes.items()}, known)
    middle, whole = time.process_time(), {dim: slice(0, size) for dim, size in second.sizes.items()}
    found = [evaluate(second, whole | {"record": slice(each, each + 1)}, known) for each in records]
    moved = np.array([each[f"{table}_displacement"] for each in found])
    return middle - start, (time.process_time() - middle) / moved.size, moved


def main() -> None:
    for name, curved in (("Hysteretic soil", True), ("Mohr-Coulomb soil", False)):
        tables = tomllib.loads(example_text("layered_wall"))
        tables |= {"sampling": {"samples": 1}, "analysis": {"best_estimate": {}, "dynamic": {}}}
        for layer in tables["ground"]["layers"] if not curved else ():
            layer.pop("curve", None)
        plan = plan_study(quakewall.Study(tables))
        known, records = InMemory({key: each.values for key, each in plan.variables.items()}), RECORDS
        known.motions = list(plan.suite.records())
        motion = plan.stages[0]
        known |= evaluate(motion, {dim: slice(0, size) for dim, size in motion.sizes.items()}, known)
        for table in ("best_estimate", "dynamic"):
            _seconds(plan, known, table, records[:1])
        wall, case, quick = _seconds(plan, known, "best_estimate", records)
        built, shaken, moved = _seconds(plan, known, "dynamic", records)
        show(f"{name}: a case", 1e3 * case, "ms")
        show("and a wall, once", 1e3 * wall, "ms")
        show(
            "Speed against dynamic, a wall on 44 records",
            (built + 88 * shaken) / (wall + 88 * case),
            "times",
            "at least 300",
        )
        show("and on one record", (built + 2 * shaken) / (wall + 2 * case), "times")
        show("Its displacement over dynamic's, geometric mean", np.exp(np.log(quick / moved).mean()))
