"""One case of a study in time, computed again from its store."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ..engine.errors import InputError, RunError, suggest
from ..engine.status import Status
from ..engine.units import GRAVITY
from ..studies.declarations import History, call_with
from ..studies.plan.evaluate import evaluate
from ..studies.plan.reduction import case_by_case
from ..studies.plan.stages import Stage
from ..studies.registry import simplest_displacement
from .replay import Stored, stored_plan, whole_results
from .statistics.cases.failures import SHAKEN_DOWN
from .statistics.cases.selection import position
from .store import store_of

_RELATIVE, _ABSOLUTE = 2e-3, 2e-6
"""Allowed between a history's end and the stored value, m: the rigid block's tables are this accurate."""
_MOST_SEARCHED = 50_000_000


def trace(results: Stored, at: Mapping[str, Any] | None = None, *, analysis: str | None = None) -> xr.Dataset:
    """The ground's motion and the system's response at each `time`, for one case.

    Args:
        results: a store, or the whole results opened from it.
        at: a value of each dimension that has several, such as `{"record": "Kobe", "sample": 12}`.
        analysis: the one to follow. The default is all that work in time.

    A variable named like a stored displacement ends at the stored value, or where the wall topples.
    """
    results = whole_results(results)
    stages = [_as_stored(stage, results) for stage in _stages(results, analysis)]
    index = case_index(results, stages, at or {})
    series: dict[str, Any] = {}
    for stage in stages:
        arguments = case_arguments(results, stage, index)
        assert stage.step.history is not None
        series = series or dict(ground_series(arguments))
        series |= dict(_response(stage, call_with(stage.step.history, arguments)))
    case = results.isel(index)
    found = xr.Dataset(series, {name: case[name].variable for name in index})
    for stage in stages:
        require_stored_end(found, case, stage)
    simulated = int(case["simulated"]) if "simulated" in case else 0
    return found.assign_attrs(name=results.attrs["name"], simulated=simulated)


def _as_stored(stage: Stage, results: xr.Dataset) -> Stage:
    """Without the further results that a system has gained since an earlier release wrote the store."""
    gained = {name for name in stage.step.inputs if name in stage.sources and stage.sources[name].stage}
    gained = {name for name in gained if name not in results.variables}
    if not gained:
        return stage
    outputs = [each for each in stage.step.outputs if each.displacement or each.name in results.variables]
    sources = {name: source for name, source in stage.sources.items() if name not in gained}
    return replace(stage, sources=sources, step=replace(stage.step, outputs=outputs))


def _stages(results: xr.Dataset, analysis: str | None) -> list[Stage]:
    stages = [stage for stage in map(case_by_case, stored_plan(results).stages) if stage.step.history]
    if not stages:
        raise InputError(
            "This study has no analysis in time, so there is nothing to trace. Add one, such as "
            f"{simplest_displacement()}."
        )
    names = [stage.table for stage in stages]
    if analysis is not None and analysis not in names:
        raise InputError(f"The study has no analysis '{analysis}' to trace. {suggest(analysis, names)}")
    return [stage for stage in stages if analysis in (None, stage.table)]


def case_index(results: xr.Dataset, stages: Sequence[Stage], at: Mapping[str, Any]) -> dict[str, int]:
    sizes = {dim: size for stage in stages for dim, size in stage.sizes.items()}
    chosen = {dim: position(results, dim, str(value)) for dim, value in at.items()}
    if open_dims := [dim for dim, size in sizes.items() if size > 1 and dim not in chosen]:
        counts = ", ".join(f"{dim} ({sizes[dim]:,} values)" for dim in open_dims)
        example = _example(results.isel(chosen), stages[0], open_dims)
        raise InputError(f"This takes one case. Choose a value of {counts}. {example}")
    return {dim: chosen.get(dim, 0) for dim in sizes}


def _example(results: xr.Dataset, stage: Stage, dims: Sequence[str]) -> str:
    """The options that choose a case: the one that moves most, where that is quickly found."""
    name, lead, places = _displacement(stage), "For example, add", dict.fromkeys(dims, 0)
    if name in results and results[name].size <= _MOST_SEARCHED:
        values = results[name].variable.compute(scheduler="synchronous").to_numpy()
        if not np.isnan(values).all():
            largest = np.unravel_index(np.nanargmax(values), values.shape)
            places |= {str(dim): int(i) for dim, i in zip(results[name].dims, largest, strict=True)}
            lead = f"For the largest {name}, add"
    options = (shlex.quote(f"{dim}={results[dim].to_numpy()[places[dim]]}") for dim in dims)
    return f"{lead}: {' '.join(f'--at {option}' for option in options)}"


def _displacement(stage: Stage) -> str:
    return next((output.name for output in stage.step.outputs if output.displacement), "")


def case_arguments(results: xr.Dataset, stage: Stage, index: Mapping[str, int]) -> dict[str, Any]:
    """What the stage's function gets for the case, without the axes that broadcast over a batch."""
    given: dict[str, Any] = {}

    def listen(**arguments: Any) -> Mapping[str, ArrayLike]:
        given.update(arguments)
        return stage.step.function(**arguments)

    region = {dim: slice(index[dim], index[dim] + 1) for dim in stage.dims}
    found = evaluate(replace(stage, step=replace(stage.step, function=listen)), region, store_of(results))
    if (status := Status(found[stage.status].item())) == Status.NOT_CHOSEN:
        raise InputError(
            f"This case of {stage.table} lies outside its budget. Choose one that was run with --at."
        )
    if status not in (Status.OK, *SHAKEN_DOWN):
        reason = status.name.lower().replace("_", " ")
        raise InputError(f"This case of {stage.table} has no answer ({reason}). Choose another with --at.")
    for name in given.keys() & stage.sources.keys() - {"record"}:
        axes = sum(dim in stage.step.axes for dim in stage.sources[name].dims)
        values = np.asarray(given[name])
        given[name] = values.reshape(values.shape[values.ndim - axes :])
    return given


def _series(values: ArrayLike, units: str, description: str) -> tuple[Any, ...]:
    return "time", np.asarray(values, np.float64) + 0.0, {"units": units, "long_name": description}


def ground_series(arguments: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    record = arguments["record"]
    factor = arguments.get("scale_factor", 1.0) * arguments.get("polarity_sign", 1.0)
    acceleration, step = factor * record.acceleration, record.time_step
    gains = GRAVITY * step * (acceleration[1:] + acceleration[:-1]) / 2
    yield "time", _series(np.round(step * np.arange(acceleration.size), 12), "s", "time")
    yield "ground_acceleration", _series(acceleration, "g", "ground acceleration; positive pushes outward")
    yield "ground_velocity", _series(np.r_[0.0, gains.cumsum()], "m/s", "its integral from rest")


def _response(stage: Stage, history: History) -> Iterator[tuple[str, Any]]:
    name = stage.table
    yield f"{name}_velocity", _series(history.velocity, "m/s", "velocity relative to the ground")
    yield f"{name}_resistance", _series(history.resistance, "g", "seismic coefficient carried by the system")
    if history.total_displacement is not None:
        description = "displacement with its recoverable part"
        yield f"{name}_total_displacement", _series(history.total_displacement, "m", description)
    yield f"{name}_displacement", _series(history.displacement, "m", "permanent displacement so far")


def require_stored_end(found: xr.Dataset, case: xr.Dataset, stage: Stage) -> None:
    name = f"{stage.table}_displacement"
    if name in case and int(case.get(stage.status, 0)) not in SHAKEN_DOWN:
        end, stored = float(found[name][-1]), float(case[name].compute(scheduler="synchronous"))
        if not np.isclose(end, stored, rtol=_RELATIVE, atol=_ABSOLUTE):
            raise RunError(
                f"The history ends at {end:.6g} m, but the store has {name} = {stored:.6g} m. It was written "
                "by a version that computes this case differently. Run the study again with --overwrite."
            )
