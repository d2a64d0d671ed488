"""What the walls' declarations share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ...engine.errors import InputError
from ...studies.declarations import Context, Option, Output, Parameter, Step, System
from ..oscillator.declaration import HEIGHT as HEIGHT
from ..oscillator.declaration import RELOAD_PERIOD, SHAPE_KEYS
from . import usual
from .outputs import CRITICAL_COEFFICIENT as CRITICAL_COEFFICIENT

UNIT_WEIGHT = Parameter("unit_weight", "kN/m3", "unit weight of the soil", above=0, usual=usual.UNIT_WEIGHT)
FRICTION_ANGLE = Parameter(
    "friction_angle", "degrees", "friction angle of the soil", above=0, below=90, usual=usual.FRICTION_ANGLE
)
WALL_FRICTION_ANGLE = Parameter(
    "wall_friction_angle",
    "degrees",
    "friction angle between the wall and the soil",
    at_least=0,
    below=90,
    usual=usual.ANGLE,
)
WALL_UNIT_WEIGHT = Parameter(
    "wall_unit_weight",
    "kN/m3",
    "unit weight of the wall",
    default=25.0,
    above=0,
    usual=usual.WALL_UNIT_WEIGHT,
)
STIFFNESS_KEYS = (
    Parameter(
        "wall_young_modulus",
        "kPa",
        "Young's modulus of a solid wall, wall_thickness thick; a time history takes 30,000,000 if absent",
        optional=True,
        above=0,
        usual=(1e6, 3e8),
    ),
    Parameter("bending_stiffness", "kNm2/m", "or the wall's EI", optional=True, above=0, usual=(100, 1e8)),
)
PROP_STIFFNESS = Parameter(
    "prop_stiffness",
    "kN/m2",
    "prop force over its shortening; 100,000 if absent",
    optional=True,
    above=0,
    usual=(1e3, 1e7),
)

DISPLACEMENT_FACTOR = Output("displacement_factor", "1", "the wall's displacement over a rigid block's")

_SHAPE_KEYS = tuple(
    replace(key, help=f"{key.help}; for the hyperbolic curve", optional=key.default is None)
    for key in SHAPE_KEYS
)
_CURVE = ("height", *(key.name for key in _SHAPE_KEYS if key.optional))
_RELOAD_PERIOD = replace(RELOAD_PERIOD, name="reload_period")


def wall_system(
    name: str,
    help: str,
    *,
    parameters: Sequence[Parameter],
    steps: Sequence[Step] | Callable[[Context], Sequence[Step]],
    outputs: Sequence[Output] = (),
    options: Sequence[Option] = (),
    **declared: Any,
) -> System:
    """A system that derives its critical coefficient, with the hyperbola's shape keys added as optional.

    Given those keys it derives `reload_period` too. `parameters` must include `height`; the arguments are
    otherwise those of `System`.
    """

    def all_steps(context: Context) -> list[Step]:
        own = list(steps(context) if callable(steps) else steps)
        given = [key for key in _CURVE[1:] if key in context.available]
        if given and (missing := [key for key in _CURVE if key not in context.available]):
            raise InputError(f"has {given[0]}, and the hyperbolic curve also needs {' and '.join(missing)}.")
        return [*own, _RELOAD_PERIOD] if given else own

    derived = outputs if callable(steps) else [output for step in steps for output in step.outputs]
    return System(
        name,
        help,
        parameters=(*parameters, *_SHAPE_KEYS),
        steps=all_steps,
        outputs=(*derived, *_RELOAD_PERIOD.outputs),
        options=options,
        **declared,
    )
