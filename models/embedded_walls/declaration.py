"""Cantilever and anchored walls, by limit equilibrium (Visone, 2008)."""

from dataclasses import replace
from functools import partial
from typing import Literal

from ...engine.errors import InputError
from ...engine.walls.embedded.wall import LARGEST_FRICTION_ANGLE
from ...studies.declarations import Context, Option, Parameter, Step
from ..ground.keys import LAYER_KEYS, WHOLE_KEYS
from ..shared import usual
from ..shared.modes import GLOBAL_COEFFICIENT, GOVERNING_MODE
from ..shared.walls import (
    CRITICAL_COEFFICIENT,
    FRICTION_ANGLE,
    HEIGHT,
    STIFFNESS_KEYS,
    UNIT_WEIGHT,
    WALL_FRICTION_ANGLE,
    WALL_UNIT_WEIGHT,
    wall_system,
)
from . import outputs as out
from . import presentation
from .checks import gazetas_steps, rowe_steps
from .steps import diagram_depths, equilibrium_steps

_optional = partial(Parameter, optional=True)
_WHOLE = {key.name: key for key in WHOLE_KEYS}

_SOIL = (
    UNIT_WEIGHT,
    replace(FRICTION_ANGLE, above=None, at_least=0, below=None, at_most=LARGEST_FRICTION_ANGLE),
    replace(
        WALL_FRICTION_ANGLE, help="wall friction behind; if absent, 2/3 of friction_angle", optional=True
    ),
    *(LAYER_KEYS[name] for name in ("cohesion", "saturated_unit_weight")),
    replace(LAYER_KEYS["pore_pressure_ratio"], help="excess pore pressure over vertical effective stress"),
    *(_WHOLE[name] for name in ("surcharge", "water_depth", "front_water_depth")),
    replace(_WHOLE["water_unit_weight"], help="unit weight of the water", default=9.81, optional=False),
)
_EMBEDMENT = Parameter(
    "embedment", "m", "depth of the wall below the dredge level", above=0, usual=usual.HEIGHT
)
_WALL = (
    *(replace(key, in_ground=True) for key in _SOIL),
    _optional(
        "passive_wall_friction_angle",
        "degrees",
        "wall friction in front; if absent, half of friction_angle, or wall_friction_angle if less",
        at_least=0,
        below=90,
        usual=usual.ANGLE,
    ),
    _optional(
        "backfill_slope",
        "degrees",
        "slope of the ground, rising away from the wall without end; 0 if absent",
        above=-90,
        below=90,
        usual=usual.ANGLE,
    ),
    _optional(
        "vertical_ratio",
        "1",
        "vertical over horizontal coefficient, positive where it lightens the soil; 0 if absent",
        at_least=-1,
        at_most=1,
    ),
    Parameter(
        "wall_thickness",
        "m",
        "thickness of the wall, for its inertia",
        default=0.0,
        at_least=0,
        usual=usual.MEMBER,
    ),
    WALL_UNIT_WEIGHT,
    _optional(
        "yield_moment",
        "kNm/m",
        "moment at which the wall hinges; if absent, it never does",
        above=0,
        usual=usual.MOMENT,
    ),
    *STIFFNESS_KEYS,
    _optional(
        "embedment_factor",
        "1",
        "embedment over that in the equilibrium; if absent, 1.2 for a cantilever or a fixed toe, else 1",
        at_least=1,
        usual=(1, 3),
    ),
    _optional(
        "seismic_coefficient",
        "g",
        "coefficient for which to find the required embedment",
        at_least=0,
        usual=usual.COEFFICIENT,
    ),
)
_ANCHOR = (
    Parameter("anchor_depth", "m", "depth of the anchor below the top", at_least=0, usual=usual.LENGTH),
    _optional(
        "anchor_capacity",
        "kN/m",
        "static capacity of the anchor; if absent, it never yields",
        at_least=0,
        usual=usual.LINE_FORCE,
    ),
    _optional(
        "anchor_distance",
        "m",
        "distance from the wall to the anchor: for a slip behind it in [ground], else for Gazetas' indices",
        above=0,
        usual=usual.LENGTH,
    ),
    _optional(
        "anchor_stiffness",
        "kN/m2",
        "anchor force over its stretch, for a time history; 20,000 if absent",
        above=0,
        usual=(500, 1e6),
    ),
)
_CHECKS = (
    _optional("rowe_factor", "1", "reduced over free-earth moment, from Rowe's curves", above=0, at_most=1),
    _optional(
        "effective_coefficient",
        "g",
        "coefficient of Gazetas' indices; if absent, a dry wall's seismic_coefficient",
        at_least=0,
        usual=usual.COEFFICIENT,
    ),
)
_DIAGRAMS = Option(
    "diagrams",
    bool | None,
    "keep pressure, shear and moment diagrams; if absent, when no key here or in [ground] is sampled",
)

_OUTPUTS = (
    *(
        CRITICAL_COEFFICIENT,
        GOVERNING_MODE,
        GLOBAL_COEFFICIENT,
        out.MOMENT,
        out.MOMENT_DEPTH,
        out.IN_USE,
        out.PIPING,
    ),
    *(*out.CRITICAL_DIAGRAMS, out.REQUIRED, out.DESIGN_MOMENT, *out.DESIGN_DIAGRAMS, out.FLEXIBILITY),
)


def _cantilever_steps(context: Context) -> list[Step]:
    return [*equilibrium_steps(context, [out.MOMENT, out.IN_USE], [out.DESIGN_MOMENT]), *rowe_steps(context)]


def _anchored_steps(context: Context) -> list[Step]:
    method, given = context.options["method"], context.available
    if "anchor_capacity" not in given:
        if method == "wedge":
            raise InputError('method = "wedge" drags the anchor along. Add anchor_capacity, in kN/m.')
        if context.options["anchor_type"] == "plate":
            raise InputError('anchor_type = "plate" says how the capacity falls. Add anchor_capacity.')
    if method != "wedge":
        made = [out.MOMENT, out.FORCE, out.IN_USE], [out.DESIGN_MOMENT, out.DESIGN_FORCE]
    elif "yield_moment" in given:
        raise InputError(
            'method = "wedge" balances forces only. Drop yield_moment, or choose another method.'
        )
    else:
        made = [out.FORCE, out.ANGLE], []
    return [*equilibrium_steps(context, *made), *rowe_steps(context), *gazetas_steps(context)]


CANTILEVER_WALL = wall_system(
    "cantilever_wall",
    "An embedded wall with no support, by Blum's method.",
    parameters=(HEIGHT, _EMBEDMENT, *_WALL),
    options=[_DIAGRAMS],
    steps=_cantilever_steps,
    outputs=_OUTPUTS,
    load=diagram_depths,
    presentation=presentation.CANTILEVER_WALL,
)

ANCHORED_WALL = wall_system(
    "anchored_wall",
    "An embedded wall with one row of anchors.",
    parameters=(HEIGHT, _EMBEDMENT, *_ANCHOR, *_WALL, *_CHECKS),
    options=[
        Option(
            "method",
            Literal["free_earth", "fixed_earth", "wedge"],
            "free or fixed earth support, or Towhata and Islam's sliding wedge",
            default="free_earth",
        ),
        Option(
            "anchor_type",
            Literal["tie", "plate"],
            "a tie keeps its capacity; a plate's falls with shaking, as Kp - Ka does",
            default="tie",
        ),
        _DIAGRAMS,
    ],
    steps=_anchored_steps,
    outputs=(
        *_OUTPUTS,
        out.FORCE,
        out.ANGLE,
        out.DESIGN_FORCE,
        out.REDUCED,
        out.DESIGN_REDUCED,
        *out.INDICES,
    ),
    load=diagram_depths,
    presentation=presentation.ANCHORED_WALL,
)
