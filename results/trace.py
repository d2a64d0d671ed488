"""One case of a study in time, computed again from its store."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ..engine.errors import InputError, RunError, suggest
from ..engine.status import Status
from ..engine.units import GRAVITY
from ..studies.declarations import History, call_with
from ..studies.plan.evaluate import evaluate
from ..studies.plan.reduction import case_by_case
from ..studies.plan.stages import Stage
from ..studies.registry import simplest_displacement
from .export import write_table
from .plots.style import FORMATS, save_figure
from .plots.trace import last_value, scene_of, trace_figure
from .replay import Stored, stored_plan, whole_results
from .statistics.cases.failures import SHAKEN_DOWN
from .statistics.cases.selection import position
from .store import store_of
from .units import checked_units, in_units

_RELATIVE, _ABSOLUTE = 2e-3, 2e-6
"""Allowed between a history's end and the stored value, m: the rigid block's tables are this accurate."""
_MOST_SEARCHED = 50_000_000


def trace(
    results: Stored, at: Mapping[str, Any] | None = None, *, analysis: str | None = None, fields: bool = False
) -> xr.Dataset:
    """The ground's motion and the system's response at each `time`, for one case.

    Args:
        results: a store, or the whole results opened from it.
        at: a value of each dimension that has several, such as `{"record": "Kobe", "sample": 12}`.
            For an analysis with a mesh, `time` is the instant at which that is shown, in s.
        analysis: the one to follow. The default is all that work in time.
        fields: add the mesh and its fields at each `frame`, if an analysis has them.

    A variable named like a stored displacement ends at the stored value, or where the system collapses.
    An analysis may go on after the record, and the variables of the others are then NaN.
    """
    results, at = whole_results(results), dict(at or {})
    stages = [_as_stored(stage, results) for stage in _stages(results, analysis)]
    shown = next((stage for stage in stages if scene_of(stage.table)), None)
    instant = {"instant": seconds(at.pop("time", None))} if shown else {}
    index = case_index(results, stages, at)
    series: dict[str, Any] = {}
    own: list[xr.Dataset] = []
    notes = []
    # The ground's motion is that which the quick methods feel, if there are any.
    for stage in sorted(stages, key=lambda stage: stage is shown):
        arguments = case_arguments(results, stage, index)
        assert stage.step.history is not None
        series = series or dict(ground_series(arguments))
        history = call_with(stage.step.history, arguments | (instant if stage is shown else {}))
        if isinstance(history, History):
            series |= dict(_response(stage, history))
        else:
            own.append(history if fields else without_fields(history))
            notes += history.attrs.get("notes", [])
        if _stored_status(results, stage, index) == Status.NOT_CHOSEN:
            notes.append(f"This case of {stage.table} lies outside its budget, so the store has no value.")
    case = results.isel(index)
    found = xr.Dataset(series, {name: case[name].variable for name in index})
    for each in own:
        found = found.merge(each, join="outer", compat="override", combine_attrs="override")
    for stage in stages:
        require_stored_end(found, case, stage)
    simulated = int(case["simulated"]) if "simulated" in case else 0
    found = found.assign_attrs(name=results.attrs["name"], simulated=simulated)
    return found.assign_attrs(
        ({"notes": " ".join(notes)} if notes else {}) | ({"scene": shown.table} if shown and fields else {})
    )


def seconds(time: Any) -> float | None:
    """The instant that a user chose, if any."""
    try:
        return None if time is None else float(time)
    except ValueError:
        raise InputError(f"'time' takes a number of seconds, such as 5.2, not '{time}'.") from None


def without_fields(history: xr.Dataset) -> xr.Dataset:
    series = history.drop_dims([dim for dim in history.dims if dim != "time"])
    series.attrs = {name: value for name, value in history.attrs.items() if name != "scene"}
    return series.drop_vars([name for name, data in series.items() if not data.ndim])


def write_trace(
    results: Stored,
    at: Mapping[str, Any] | None,
    paths: Sequence[Path],
    *,
    analysis: str | None = None,
    units: str | None = None,
    bare_names: bool = False,
) -> xr.Dataset:
    """`trace` in these units, written to each path as its ending says."""
    results = whole_results(results)
    scenes = (scene_of(stage.table) for stage in _stages(results, analysis))
    own = next((scene.files for scene in scenes if scene), {})
    endings = [*FORMATS, ".csv", *own]
    for path in paths:
        if path.suffix.lower() not in endings:
            choices = f"{', '.join(endings[:-1])} or {endings[-1]}"
            raise InputError(f"{path}: the ending chooses the format. Use {choices}.")
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"{path}: cannot be written. Name a file in a folder that exists.")
    units = None if units is None else checked_units(units)
    history = in_units(trace(results, at, analysis=analysis, fields=True), units)
    for path in paths:
        if path.suffix.lower() in FORMATS:
            save_figure(trace_figure(history), path)
        elif write := own.get(path.suffix.lower()):
            write(history, path)
        else:
            write_table(without_fields(history), path, bare_names=bare_names)
    return history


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


class _Heard(Exception):
    """Ends an evaluation once its arguments are known."""


class _BeyondBudget:
    """A store as one case sees it, with the earlier stages computed that a budget left out."""

    def __init__(self, results: xr.Dataset, stage: Stage, index: Mapping[str, int]) -> None:
        self._store = store_of(results)
        self.records, self._own = self._store.records, dict[str, NDArray[Any]]()
        wanted, earlier = set(stage.upstream), list[Stage]()
        for each in reversed(stored_plan(results).stages if stage.chosen else ()):
            if each.name in wanted and _stored_status(results, each, index) == Status.NOT_CHOSEN:
                wanted |= each.upstream
                earlier.insert(0, each)
        for each in earlier:
            self._own |= evaluate(replace(each, chosen=None), _region(each, index), self)

    def read(self, name: str, index: tuple[slice, ...]) -> NDArray[Any]:
        return self._own[name] if name in self._own else self._store.read(name, index)


def _region(stage: Stage, index: Mapping[str, int]) -> dict[str, slice]:
    return {dim: slice(index[dim], index[dim] + 1) for dim in stage.dims}


def _stored_status(results: xr.Dataset, stage: Stage, index: Mapping[str, int]) -> Status | None:
    """None if only statistics were kept."""
    status = results.get(stage.status)
    if status is None or not set(status.dims) <= index.keys():
        return None
    return Status(status.isel(index, missing_dims="ignore").compute(scheduler="synchronous").item())


def case_arguments(results: xr.Dataset, stage: Stage, index: Mapping[str, int]) -> dict[str, Any]:
    """What the stage's function gets for the case, without the axes that broadcast over a batch."""
    given: dict[str, Any] = {}
    status = _stored_status(results, stage, index)

    def listen(**arguments: Any) -> Mapping[str, ArrayLike]:
        given.update(arguments)
        if status not in (None, Status.NOT_CHOSEN):
            raise _Heard
        return stage.step.function(**arguments)

    heard = replace(stage, chosen=None, step=replace(stage.step, function=listen))
    with suppress(_Heard):
        found = evaluate(heard, _region(stage, index), _BeyondBudget(results, stage, index))
        status = Status(found[stage.status].item())
    assert status is not None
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
    if name in case and int(case.get(stage.status, 0)) not in (*SHAKEN_DOWN, Status.NOT_CHOSEN):
        end, stored = last_value(found[name]), float(case[name].compute(scheduler="synchronous"))
        end = end if stored else max(end, 0.0)  # A store has 0 for a movement inward.
        if not np.isclose(end, stored, rtol=_RELATIVE, atol=_ABSOLUTE):
            raise RunError(
                f"The history ends at {end:.6g} m, but the store has {name} = {stored:.6g} m. It was written "
                "by a version that computes this case differently. Run the study again with --overwrite."
            )
