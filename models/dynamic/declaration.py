"""`[analysis.dynamic]`: non-linear time histories by finite elements (Visone, 2008; Cattoni et al., 2019)."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, Literal

import numpy as np

from ...engine.errors import InputError
from ...studies.declarations import Analysis, Context, Cost, Loading, Option, Output, Step
from ...studies.plan.budget import BUDGET
from ...studies.variables import FIELD_AXIS, Variable
from ..ground.soil_layers import LAYER
from . import outputs as out
from . import presentation
from .ground import DAMPING, load_curves
from .steps import Solver
from .systems import WorksInputs, works_inputs

NAME = "dynamic"
_SECONDS, _HYSTERETIC = 6e-9, 2.0
"""For each element and time step on one core, and the factor on that for an element with a curve."""
_SETTLING, _RUN_OUT = 12.0, 2.0
"""Seconds of the model's time that construction takes, roughly, and that follow a record."""


def _load(loading: Loading) -> Iterator[Variable]:
    yield from load_curves(NAME, loading)
    if not loading.options["budget"]:  # with one, few records share a wall
        places, help = np.arange(out.STATE_SIZES[loading.options["mesh"]], dtype=np.int32), "place in a state"
        yield Variable(
            out.STATE_AXIS, (out.STATE_AXIS,), places, "1", help, coordinate=True, attributes=FIELD_AXIS
        )


def _kept(outputs: Mapping[str, Output], works: WorksInputs) -> list[Output]:
    """Those that the system has."""
    supported = any(key in works.inputs for key in ("prop_depth", "anchor_depth"))
    bends = works.system not in ("gravity_wall", "slope")
    absent = [*["support", "wall_"] * (not supported), *["moment"] * (not bends)]
    return [each for field, each in outputs.items() if not any(word in field for word in absent)]


def _typical(solver: Solver, context: Context) -> tuple[float, dict[str, Any]]:
    """Of a typical case, whose inputs this tries: the seconds of computing for each second of shaking, and
    what `check` shows of it."""
    if (case := solver.works.typical(context)) is None:
        return 0.01, {}
    model = solver.model(case)
    remark = (
        f"a typical case has {len(model.grid.cells):,} elements, the finest {model.grid.size:.2g} m in size, "
        f"and a time step of {1e3 * model.time_step:.2g} ms"
    )
    rate = float(_SECONDS * np.where(model.cells.hysteretic, _HYSTERETIC, 1).sum() / model.time_step)
    return rate, {"remark": remark, "preview": partial(presentation.PREVIEW, solver, case)}


def _steps(context: Context) -> list[Step]:
    works, options = works_inputs(context, NAME), context.options
    if "record" not in context.available:
        raise InputError("needs ground motions. Add a [records] table.")
    static, shaken = [*_kept(out.BUILT, works), out.ELEMENTS, out.TIME_STEP], _kept(out.SHAKEN, works)
    names = [[each.name for each in own] for own in (static, shaken)]
    solver = Solver(works, options["mesh"], options["viscosity"], *names)
    (rate, shown), stored = _typical(solver, context), out.STATE_AXIS in context.available
    duration = context.record_duration + _RUN_OUT + _SETTLING * (not stored)
    axes = [LAYER, out.STATE_AXIS]
    return [
        Step(
            solver.build,
            [*static, *[out.STATE] * stored],
            name="construction",
            inputs=[*works.inputs, *[out.STATE_AXIS] * stored],
            rules=works.rules,
            cost=Cost(per_case=float(f"{0.03 + rate * _SETTLING:.1g}")),
            axes=axes,
        ),
        Step(
            solver.shake,
            shaken,
            inputs=[*works.inputs, (out.STATE if stored else out.ELEMENTS).name],
            cost=Cost(per_case=float(f"{0.03 + rate * duration:.2g}")),
            axes=axes,
            history=solver.history,
            budget=options["budget"],
            **shown,
        ),
    ]


DYNAMIC = Analysis(
    NAME,
    "Non-linear time histories of a wall or a slope in its ground, by [finite elements](theory/dynamic.md). "
    "The records are the motion of the ground's base.",
    parameters=[DAMPING],
    options=[
        Option(
            "mesh",
            Literal[tuple(out.STATE_SIZES)],
            "`coarse`, `medium` or `fine`: elements 1.5, 1 or 0.5 times the default's size",
            default="medium",
        ),
        Option(
            "viscosity",
            Literal["tangent", "initial"],
            "damping acts on the soil's actual stress rate, or on its elastic one, which slows a slip",
            default="tangent",
        ),
        BUDGET,
    ],
    steps=_steps,
    outputs=[*out.SHAKEN.values(), *out.BUILT.values(), out.ELEMENTS, out.TIME_STEP, out.STATE],
    load=_load,
    presentation=presentation.DYNAMIC,
    at_base=True,
)
