"""What will go wrong in a run, seen by trying its cheap system stages on a few cases."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.status import Status
from ..declarations import arguments_of
from .assembly import Plan
from .evaluate import InMemory, aligned, evaluate
from .reduction import case_by_case
from .stages import Stage

_MOST_CASES = 256
_DEAREST_CASE = 0.05
"""Seconds. Finite elements cost more, and are never tried."""
_SECONDS = 1.0
"""Roughly, for each stage."""


def foresee(plan: Plan) -> list[str]:
    """A warning if no system tried has an answer, and whatever each step's own `foresee` finds."""
    stages = [case_by_case(stage) for stage in plan.stages]
    cheap = [
        stage
        for stage in stages
        if stage.table == "system" and not stage.takes_record and stage.step.cost.per_case < _DEAREST_CASE
    ]
    chosen = _positions(cheap, {axis for stage in stages for axis in stage.axes})
    known = InMemory()
    for name, variable in plan.variables.items():
        known[name] = variable.values
        for axis, dim in enumerate(variable.dims):
            if dim in chosen:
                known[name] = known[name].take(chosen[dim], axis)

    notes: list[str] = []
    failed = False
    for stage in stages:
        if stage.step.foresee:
            notes += (f"{plan.study.tables[stage.table].heading} {each}" for each in _own(stage, known))
        if any(stage is each for each in cheap) and all(
            source.name in known for source in stage.sources.values()
        ):
            sizes = {dim: len(chosen[dim]) if dim in chosen else size for dim, size in stage.sizes.items()}
            known |= evaluate(
                replace(stage, sizes=sizes, chosen=None),
                {dim: slice(0, n) for dim, n in sizes.items()},
                known,
            )
            status = known[stage.status]
            if status.all() and not failed:  # later stages would only inherit it
                notes.append(_no_answer(stage, status))
                failed = True
    return notes


def _positions(stages: list[Stage], whole: set[str]) -> Mapping[str, NDArray[np.intp]]:
    """Evenly spread along each dimension, ends included, and few enough for the dearest stage."""
    sizes = {dim: size for stage in stages for dim, size in stage.sizes.items() if dim not in whole}
    most = min([_MOST_CASES, *(_SECONDS / max(stage.step.cost.per_case, 1e-9) for stage in stages)])
    counts = {dim: min(size, _MOST_CASES) for dim, size in sizes.items()}
    while math.prod(counts.values()) > most:
        counts[max(counts, key=counts.__getitem__)] -= 1
    return {
        dim: np.linspace(0, sizes[dim] - 1, count).round().astype(np.intp) for dim, count in counts.items()
    }


def _own(stage: Stage, known: InMemory) -> list[str]:
    assert stage.step.foresee is not None
    sources = {name: stage.sources.get(name) for name in arguments_of(stage.step.foresee)}
    arguments = {}
    for name, source in sources.items():
        if source is None or source.name not in known:
            return []
        dims = (*stage.dims, *(axis for axis in stage.step.axes if axis in source.dims))
        arguments[name] = aligned(known[source.name], source.dims, dims)
    with np.errstate(all="ignore"):
        return list(stage.step.foresee(**arguments))


def _no_answer(stage: Stage, status: NDArray[Any]) -> str:
    reasons = " or ".join(Status(code).name.lower().replace("_", " ") for code in np.unique(status))
    total = math.prod(stage.sizes.values())
    which = "its only case" if total == 1 else f"any of its {total:,} cases"
    which = f"any of the {status.size:,} cases tried, of {total:,}" if status.size < total else which
    step = "" if stage.name == stage.table else f" ({stage.name})"
    unstable = (status == Status.STATICALLY_UNSTABLE).all()
    advice = "It fails with no earthquake. " * bool(unstable) + "Check its sizes, strengths and units."
    return f"[system]{step} will have no answer in {which}: {reasons}. {advice}"
