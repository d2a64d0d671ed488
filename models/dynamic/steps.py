"""The analysis's two steps: building each wall once, and shaking it with each record."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ...engine.errors import InputError
from ...engine.motions.record import Record
from ...engine.status import Status
from ...engine.units import Floats
from ...studies.plan.site_motion import part_of, place_of
from ...studies.progress import in_turn, report_progress
from ..ground.soil_layers import LAYER
from . import outputs as out
from .systems import WorksInputs

if TYPE_CHECKING:
    import xarray as xr

    from ...engine.dynamic.construction import Built
    from ...engine.dynamic.model import Model, State

_Place = tuple[slice, ...]
_Arrays = dict[str, NDArray[Any]]
_MODELS: "WeakKeyDictionary[Solver, dict[str, Model]]" = WeakKeyDictionary()
_MOST_KEPT = 8


def each_case(arrays: Mapping[str, NDArray[Any]], rank: int) -> Iterator[tuple[_Place, dict[str, Any]]]:
    """Each combination of the arrays along their first `rank` axes, and the place that it broadcasts to."""
    shape = np.broadcast_shapes(*(values.shape[:rank] for values in arrays.values()))
    for index in in_turn(np.ndindex(shape), math.prod(shape)):
        place = place_of(index, shape)
        yield place, {name: part_of(values, place)[(0,) * rank] for name, values in arrays.items()}


@dataclass(frozen=True, eq=False)
class Solver:
    """The steps' functions, for one study."""

    works: WorksInputs
    mesh: str
    viscosity: str
    static: Sequence[str]
    shaken: Sequence[str]
    """The names of each step's outputs."""

    def model(self, case: Mapping[str, Any]) -> "Model":
        """The last few are kept, since a wall meets one record after another."""
        from ...engine.dynamic.model import Model

        key = repr([np.asarray(case[name]).tolist() for name in self.works.inputs])
        kept = _MODELS.setdefault(self, {})
        if (model := kept.get(key)) is None:
            if len(kept) >= _MOST_KEPT:
                kept.clear()
            model = kept[key] = Model(self.works.build(case), self.mesh)
        return model

    def build(self, **keys: Any) -> _Arrays:
        """The first step. A state that does not fit its axis is left out, and is computed again."""
        from ...engine.dynamic.construction import construct

        axis = keys.pop(out.STATE_AXIS, None)
        rank = case_rank(keys)
        shape = np.broadcast_shapes(*(values.shape[:rank] for values in keys.values()))
        found = {name: np.full(shape, np.nan) for name in self.static} | {"status": np.zeros(shape, np.int8)}
        if axis is not None:
            found[out.STATE.name] = np.full((*shape, axis.shape[-1]), np.nan, np.float32)
        for place, case in each_case(keys, rank):
            try:
                model = self.model(case)
            except InputError:  # a sampled key that does not go with the others
                found["status"][place] = Status.INVALID_INPUT
                continue
            built = construct(model, report_progress)
            _put(found, place, built.status, _static_results(model, built))
            if built.state and axis is not None and model.state_size <= axis.shape[-1]:
                found[out.STATE.name][place][..., : model.state_size] = built.state.packed()
        return found

    def state(self, model: "Model", case: Mapping[str, Any]) -> "State":
        from ...engine.dynamic.construction import construct

        stored = case.get(out.STATE.name)
        # A machine that rounds otherwise may have given the mesh one more row.
        if stored is not None and np.isfinite(stored).sum() == model.state_size:
            return model.unpacked(stored)
        if (state := construct(model).state) is None:
            raise InputError("The works do not stand, though they did when they were built.")
        return state

    def shake(self, record: Record, scale_factor: Floats, polarity_sign: Floats, **keys: Any) -> _Arrays:
        """The second step."""
        from ...engine.dynamic.shaking import shake

        factor = scale_factor * polarity_sign
        rank = factor.ndim
        shape = np.broadcast_shapes(factor.shape, *(values.shape[:rank] for values in keys.values()))
        found = {name: np.full(shape, np.nan) for name in self.shaken} | {"status": np.zeros(shape, np.int8)}
        for place, case in each_case(keys, rank):
            model = self.model(case)
            state, own = self.state(model, case), {name: part_of(each, place) for name, each in found.items()}
            for inner, motion in each_case({"factor": part_of(factor, place)}, rank):
                result = shake(
                    model,
                    state,
                    motion["factor"] * record.acceleration,
                    record.time_step,
                    viscosity=self.viscosity,
                    watcher=lambda share, machine: report_progress(share),
                )
                values = {each.name: getattr(result, field) for field, each in out.SHAKEN.items()}
                values |= {name: np.maximum(values[name], 0) for name in out.OUTWARD}
                _put(own, inner, result.status, values)
        return found

    def history(
        self, record: Record, scale_factor: Any, polarity_sign: Any, instant: float | None = None, **case: Any
    ) -> "xr.Dataset":
        """One case in time, with its mesh at that instant or else at rest."""
        from ...engine.dynamic.watching import Watch
        from .history import history_of

        model, motion = self.model(case), scale_factor * polarity_sign * record.acceleration
        state, step = self.state(model, case), record.time_step
        watch = Watch(model, state, motion, step, viscosity=self.viscosity, instant=instant)
        return history_of(model, watch, step, self.shaken, instant)


def case_rank(keys: Mapping[str, NDArray[Any]]) -> int:
    """How many axes run over the cases."""
    return next(values.ndim for name, values in keys.items() if not name.startswith(LAYER))


def _static_results(model: "Model", built: "Built") -> dict[str, float]:
    found = {each.name: getattr(built, field) for field, each in out.BUILT.items()}
    return found | {out.ELEMENTS.name: len(model.grid.cells), out.TIME_STEP.name: model.time_step}


def _put(found: _Arrays, place: _Place, status: Status, values: Mapping[str, float]) -> None:
    for name, value in {**values, "status": status}.items():
        if name in found:
            found[name][place] = value
