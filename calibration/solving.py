"""A trial through the product's own steps, in memory."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import quakewall
from benchmarks.harness import suite_catalog
from quakewall.engine.status import Status
from quakewall.studies.plan.assembly import plan_study
from quakewall.studies.plan.evaluate import InMemory, evaluate

from .design import Trial, records


class Solution:
    """One trial with these analyses."""

    def __init__(self, trial: Trial, analyses: dict[str, Any]) -> None:
        placeholder = {
            "files": [str(suite_catalog().parent / records()[0].name)],
            "units": "g",
            "time_step": 0.01,
        }
        self._plan = plan_study(
            quakewall.Study({**trial.tables, "records": placeholder, "analysis": analyses})
        )
        self._trial, self._known = (
            trial,
            InMemory({name: each.values for name, each in self._plan.variables.items()}),
        )
        self._needed = {stage.name for stage in self._plan.stages if stage.table in analyses}
        for stage in reversed(self._plan.stages):
            self._needed |= stage.upstream if stage.name in self._needed else set()

    def systems(self, every: bool = False) -> dict[str, Any]:
        """All that is known before any record: what the analyses need, or `every` result of the system."""
        for stage in self._plan.stages:
            if "record" not in stage.dims and (every or stage.name in self._needed):
                self._known |= evaluate(stage, {}, self._known)
        return self._known

    def shaken(self) -> Iterator[dict[str, float]]:
        """The analyses' numbers under each of the trial's motions."""
        self.systems()
        stages = [stage for stage in self._plan.stages if stage.name in self._needed]
        for place, scale in self._trial.motions:
            record = records()[place]
            self._known.motions = [replace(record, acceleration=scale * record.acceleration)]
            for stage in (stage for stage in stages if "record" in stage.dims):
                self._known |= evaluate(stage, dict.fromkeys(stage.dims, slice(0, 1)), self._known)
            found = {name: self._known[name] for stage in stages for name in stage.dtypes}
            yield {name: float(value.item()) for name, value in found.items() if value.size == 1}


def dynamic_results(trial: Trial) -> list[dict[str, float]]:
    try:
        return list(Solution(trial, {"dynamic": {"mesh": trial.mesh}}).shaken())
    except quakewall.InputError:  # the design is free to propose what a study refuses
        return [{"dynamic_status": Status.INVALID_INPUT}] * len(trial.motions)
