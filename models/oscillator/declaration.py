"""The hyperbolic capacity curve and the non-linear oscillator on it (Laguardia et al., 2020)."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...engine.errors import InputError
from ...engine.motions.record import Record
from ...engine.oscillator import hyperbolic_response, reload_period, tabulated_response
from ...engine.oscillator.batches import hyperbolic_batches, tabulated_batches
from ...engine.oscillator.history import oscillator_history
from ...engine.oscillator.tabulated import polygons
from ...engine.status import Status
from ...engine.units import GRAVITY, Floats
from ...studies.declarations import Analysis, Context, Cost, History, Output, Parameter, Step, System
from ..rigid_block.declaration import CRITICAL_COEFFICIENT
from ..shared import usual
from ..shared.outputs import outputs_option
from . import presentation

HEIGHT = Parameter("height", "m", "retained height", above=0, usual=usual.HEIGHT)
SHAPE_KEYS = (
    Parameter(
        "collapse_drift",
        "1",
        "displacement over height at the critical coefficient",
        above=0,
        below=1,
        usual=(1e-5, 0.2),
    ),
    Parameter(
        "asymptote_ratio", "1", "critical coefficient over the hyperbola's asymptote", at_least=0, below=1
    ),
    Parameter("reload_ratio", "1", "reloading stiffness over the initial stiffness", default=1.0, at_least=1),
)
_CURVE = ("height", "critical_coefficient", *(parameter.name for parameter in SHAPE_KEYS))


def _period(**curve: Floats) -> dict[str, Floats]:
    return {"reload_period": reload_period(**curve)}


RELOAD_PERIOD = Step(
    _period, [Output("reload_period", "s", "natural period in unloading and reloading")], inputs=_CURVE
)

_DRIFT, _PERIOD = SHAPE_KEYS[0], RELOAD_PERIOD.outputs[0]


def _drift(
    reload_period: Floats,
    height: Floats,
    critical_coefficient: Floats,
    asymptote_ratio: Floats,
    reload_ratio: Floats,
) -> dict[str, Floats]:
    """T0 = 2 pi sqrt(H sC (1 - alpha) / (g beta kC)), solved for sC."""
    yielding = GRAVITY * reload_ratio * critical_coefficient * (reload_period / (2 * np.pi)) ** 2
    drift = yielding / (height * (1 - asymptote_ratio))
    return {"collapse_drift": drift, "status": np.where(drift < 1, Status.OK, Status.INVALID_INPUT)}


_COLLAPSE_DRIFT = Step(_drift, [Output(_DRIFT.name, _DRIFT.units, _DRIFT.help)])


def _hyperbolic_steps(context: Context) -> list[Step]:
    has_drift, has_period = (key.name in context.available for key in (_DRIFT, _PERIOD))
    if has_drift and has_period:
        raise InputError("has both collapse_drift and reload_period, and each fixes the other. Keep one.")
    if not (has_drift or has_period):
        raise InputError(f"needs collapse_drift: {_DRIFT.help}. Or give reload_period, in s.")
    return [RELOAD_PERIOD if has_drift else _COLLAPSE_DRIFT]


HYPERBOLIC = System(
    "hyperbolic",
    "A wall described by a hyperbolic capacity curve: seismic coefficient against drift. Give "
    "`collapse_drift` or `reload_period`; the other is derived.",
    parameters=(
        HEIGHT,
        CRITICAL_COEFFICIENT,
        replace(_DRIFT, optional=True),
        Parameter(_PERIOD.name, _PERIOD.units, _PERIOD.help, optional=True, above=0, usual=usual.PERIOD),
        *SHAPE_KEYS[1:],
    ),
    steps=_hyperbolic_steps,
    outputs=(_PERIOD, *_COLLAPSE_DRIFT.outputs),
    presentation=presentation.HYPERBOLIC,
)

_OUTPUTS = (
    Output("sdof_displacement", "m", "permanent displacement of the oscillator", displacement=True),
    Output(
        "sdof_peak_displacement", "m", "largest outward displacement of the oscillator", displacement=True
    ),
)


def _oscillate(
    record: Record, scale_factor: Floats, polarity_sign: Floats, damping: Floats, **curve: Floats
) -> dict[str, Floats]:
    scale = scale_factor * polarity_sign
    response = hyperbolic_response(
        record.acceleration, record.time_step, damping=damping, scale=scale, **curve
    )
    return {"sdof_displacement": response.permanent, "sdof_peak_displacement": response.peak}


def _oscillate_on_table(
    record: Record,
    scale_factor: Floats,
    polarity_sign: Floats,
    damping: Floats,
    capacity_displacement: Floats,
    capacity_coefficient: Floats,
    reload_ratio: Floats | float = 1.0,
) -> dict[str, ArrayLike]:
    # A computed curve may be faulty. Its case gets a status, and a straight line holds its place meanwhile.
    faulty = polygons(capacity_displacement, capacity_coefficient).fault != 0
    line = np.arange(1.0, capacity_displacement.shape[-1] + 1)
    response = tabulated_response(
        record.acceleration,
        record.time_step,
        displacement=np.where(faulty[..., None], line, capacity_displacement),
        coefficient=np.where(faulty[..., None], line, capacity_coefficient),
        reload_ratio=reload_ratio,
        damping=damping,
        scale=scale_factor * polarity_sign,
    )
    status = np.where(faulty, Status.INVALID_INPUT, Status.OK)
    return {
        "sdof_displacement": response.permanent,
        "sdof_peak_displacement": response.peak,
        "status": status,
    }


def _history(
    record: Record, scale_factor: Floats, polarity_sign: Floats, damping: Floats, **curve: Floats
) -> History:
    shaking = record.acceleration, record.time_step
    scale = scale_factor * polarity_sign
    if "capacity_displacement" in curve:
        points = curve["capacity_displacement"], curve["capacity_coefficient"]
        batches = tabulated_batches(*shaking, *points, curve.get("reload_ratio", 1.0), damping, scale)
    else:
        shape: dict[str, Any] = {key: curve[key] for key in _CURVE}
        batches = hyperbolic_batches(*shaking, **shape, damping=damping, scale=scale)
    found = oscillator_history(batches, record.time_step, record.acceleration.size)
    return History(found.permanent, found.velocity, found.resistance, found.displacement)


def _steps(context: Context) -> list[Step]:
    kept = [output for output in _OUTPUTS if output.name in context.options["outputs"]]
    step = partial(Step, outputs=kept, failure=Status.NOT_CONVERGED, history=_history)
    if "capacity_displacement" in context.available:
        cost = Cost(per_case_and_point=3e-9, per_point=2e-7)
        return [step(_oscillate_on_table, cost=cost, axes=["load_step"])]
    return [step(_oscillate, inputs=_CURVE, cost=Cost(per_case_and_point=1.5e-9, per_point=2e-7))]


_NAMES = tuple(output.name for output in _OUTPUTS)

SDOF = Analysis(
    "sdof",
    "Time history of a non-linear oscillator that follows the system's capacity curve.",
    parameters=(
        Parameter(
            "damping",
            "1",
            "viscous damping ratio in unloading and reloading",
            default=0.01,
            at_least=0,
            below=1,
            usual=usual.DAMPING,
        ),
    ),
    options=(outputs_option(_NAMES),),
    steps=_steps,
    outputs=_OUTPUTS,
    presentation=presentation.SDOF,
)
