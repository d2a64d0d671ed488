"""Bounds on the critical coefficient of a wall or a slope, as the referee of its quick method."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from ...engine.continuum.excavation import Excavation, default_soil_depth
from ...engine.continuum.materials import Layer
from ...engine.errors import InputError
from ...engine.status import Status
from ...engine.units import Floats
from ...studies.declarations import Analysis, Context, Output, Parameter, Step
from ..excavation.declaration import MESH, SOLVE_COSTS, YIELD_MOMENT, solve_each, solve_excavation
from ..ground.inputs import GroundInputs, ground_inputs
from ..ground.soil_layers import SOIL_RULES
from ..shared import usual
from . import presentation
from .soil import dilating

WIDTH = 4.0
"""Of the level ground in front of the wall, in lengths of the wall."""

_OUTPUTS = (
    Output("limit_analysis_coefficient", "g", "mean of the two bounds on the critical coefficient"),
    Output("limit_analysis_lower", "g", "lower bound on the critical coefficient"),
    Output("limit_analysis_upper", "g", "upper bound on the critical coefficient"),
)
_GROUND_GOVERNS = Output(
    "limit_analysis_ground_governs",
    "1",
    "1 if the upper bound is where level ground or a bare surface slides",
)
_REQUIRED = ("height", "embedment", "unit_weight", "friction_angle", "wall_thickness", "wall_unit_weight")
_OPTIONAL = ("wall_friction_angle", "passive_wall_friction_angle", "dilation_angle", "yield_moment")


def _bounds(
    mesh: str, height: float, embedment: float, unit_weight: float, friction_angle: float, **keys: float
) -> Mapping[str, ArrayLike]:
    """A cantilever in dry, uniform sand, as one wall of a wide excavation."""
    behind = keys.get("wall_friction_angle", 2 / 3 * friction_angle)
    in_front = keys.get("passive_wall_friction_angle", friction_angle / 2)
    dilation, depth = keys.get("dilation_angle", friction_angle), default_soil_depth(height, embedment)
    excavation = Excavation(
        height,
        WIDTH * (height + embedment),
        embedment,
        (Layer(depth, unit_weight, friction_angle, dilation, min(behind, in_front)),),
        keys.get("yield_moment", math.inf),
        prop_depth=None,
        wall_weight=keys["wall_thickness"] * keys["wall_unit_weight"],
        mesh=mesh,
    )
    found = solve_excavation(excavation).positive
    values = found.mean, found.lower, found.upper
    return {"status": found.status} | {each.name: value for each, value in zip(_OUTPUTS, values, strict=True)}


def _check(mesh: str, **keys: Floats) -> dict[str, ArrayLike]:
    return solve_each(partial(_bounds, mesh), {output.name: () for output in _OUTPUTS}, keys)


_BODY = (
    "height",
    "wall_unit_weight",
    "base_friction_angle",
    "backfill_slope",
    "foundation_depth",
    "vertical_ratio",
)
_GRAVITY = *_BODY, "wall_weight", "top_width", "base_width", "back_inclination", "front_inclination"
_FILL = "unit_weight", "cohesion", "friction_angle", "wall_adhesion", "wall_friction_angle", "height"
_SHEET = "height", "embedment", "wall_thickness", "wall_unit_weight", "passive_wall_friction_angle"
_LOADING = "backfill_slope", "vertical_ratio", "yield_moment"
WALL_KEYS = {
    "gravity_wall": _GRAVITY,
    "three_wedge_wall": (
        *_GRAVITY,
        *("wall_adhesion", "base_adhesion", "dilation_ratio", "reduce_strength"),
        *(f"front_{name}" for name in _FILL),
    ),
    "inverted_t_wall": (*_BODY, "toe_length", "heel_length", "stem_thickness", "base_thickness", "key_depth"),
    "cantilever_wall": (*_SHEET, *_LOADING),
    "anchored_wall": (*_SHEET, *_LOADING, "anchor_depth", "anchor_capacity", "anchor_type"),
}
"""The keys and options of each wall that describe the wall itself, beside those of its ground."""
_DRY_SAND = {
    "unit_weight",
    "friction_angle",
    "wall_friction_angle",
    "saturated_unit_weight",
    "water_unit_weight",
}


def _wall(
    soil: GroundInputs, options: Mapping[str, Any], dilation_angle: float | None = None, **keys: float
) -> Any:
    from . import walls

    section = walls.embedded if "embedment" in keys else walls.rigid
    return section(dilating(soil.build(keys), dilation_angle), soil.described, **soil.others(keys), **options)


def _referee(section_of: Callable[..., Any]) -> Callable[..., dict[str, ArrayLike]]:
    """The step's function. The solver is imported only by the studies that use it."""

    def solve(mesh: str, **keys: Floats) -> dict[str, ArrayLike]:
        from ...engine.continuum.sections.critical import solve_section

        def one(**case: float) -> Mapping[str, ArrayLike]:
            try:
                found = solve_section(section_of(**case), mesh)
            except InputError:
                return {"status": Status.INVALID_INPUT}
            except ArithmeticError:
                return {"status": Status.NOT_CONVERGED}
            values = found.mean, found.lower, found.upper, found.ground_governs
            return {"status": found.status} | dict(zip(shapes, values, strict=True))

        shapes = {output.name: () for output in (*_OUTPUTS, _GROUND_GOVERNS)}
        return solve_each(one, shapes, keys)

    return solve


def _steps(context: Context) -> list[Step]:
    system, own = context.tables.get("system"), context.tables["limit_analysis"].forms
    model = system.model.name if system else ""
    if model == "propped_excavation":
        raise InputError("is not needed: a propped_excavation gives its own bounds. Drop the table.")
    if system is None or model not in (*WALL_KEYS, "slope"):
        raise InputError(
            f"needs a [system] whose model is {', '.join(WALL_KEYS)} or slope. Add one, or drop the analysis."
        )
    if "yield_moment" in own and "yield_moment" not in WALL_KEYS.get(model, ()):
        raise InputError(f"has yield_moment, and a {model} has no hinge. Drop it.")
    if "yield_moment" in own and "yield_moment" in system.forms:
        raise InputError("has yield_moment, which [system] gives too. Keep one of the two.")
    soil, cost = ground_inputs(context, level=model != "slope"), SOLVE_COSTS[context.options["mesh"]]
    dilation = ["dilation_angle"] * ("dilation_angle" in own)
    if dilation and all(layer.keys() & {"dilation_angle", "undrained_strength"} for layer in soil.layers):
        raise InputError("has dilation_angle, which no layer needs. Drop it.")
    rules = [*soil.rules, SOIL_RULES[0]]
    outputs = [*_OUTPUTS, _GROUND_GOVERNS]
    if model == "slope":
        from . import slopes

        slope, rules = slopes.refereed_inputs(context)
        inputs = [*slope.inputs, *dilation]
        return [
            Step(
                _referee(partial(slopes.section, slope)),
                outputs,
                inputs=inputs,
                rules=[*rules, SOIL_RULES[0]],
                cost=cost,
            )
        ]
    # The section's own step derives the keys that are not given, and may fail with the quick method.
    keys = [name for name in WALL_KEYS[model] if name in context.given]
    plain = {*soil.layers[0], *soil.whole} <= _DRY_SAND and not {"backfill_slope", "vertical_ratio"} & {*keys}
    if model == "cantilever_wall" and plain and not soil.described:
        inputs = [*_REQUIRED, *(key for key in _OPTIONAL if key in context.available)]
        return [Step(_check, _OUTPUTS, inputs=inputs, rules=SOIL_RULES, cost=cost)]
    options = {name: value for name, value in system.options.items() if name in WALL_KEYS[model]}
    depth = [name for name in ("height", "embedment", "key_depth") if name in keys]
    rules += soil.reaching(depth, "the bottom of the wall")
    inputs = [*soil.inputs, *keys, *dilation]
    return [Step(_referee(partial(_wall, soil, options)), outputs, inputs=inputs, rules=rules, cost=cost)]


LIMIT_ANALYSIS = Analysis(
    "limit_analysis",
    "Bounds on the critical coefficient of a wall or a slope by finite elements, as the "
    "[referee](theory/referee.md) of its quick method. It needs no records.",
    parameters=(
        Parameter(
            "dilation_angle",
            "degrees",
            "dilation angle of the layers that give none; if absent, their friction_angle",
            optional=True,
            at_least=0,
            below=90,
            usual=usual.ANGLE,
        ),
        replace(YIELD_MOMENT, help=f"{YIELD_MOMENT.help}; if absent, it never does", optional=True),
    ),
    options=(MESH,),
    steps=_steps,
    outputs=(*_OUTPUTS, _GROUND_GOVERNS),
    presentation=presentation.LIMIT_ANALYSIS,
)
