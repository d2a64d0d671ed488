"""The keys of `[ground]`, and of each of its layers."""

from functools import partial
from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator

from ...engine.site.curves import MOST_DAMPING
from ...studies.declarations import Parameter
from ...studies.file.quantities import Unit
from ...studies.file.validation import Strict
from ..shared import usual

_key = partial(Parameter, optional=True)
_angle = partial(_key, at_least=0, below=90)

LAYER_KEYS = {
    key.name: key
    for key in (
        _key("thickness", "m", "thickness; required", above=0, usual=usual.DEPTH),
        _key(
            "unit_weight",
            "kN/m3",
            "total unit weight above the water; required",
            above=0,
            usual=usual.UNIT_WEIGHT,
        ),
        _key(
            "saturated_unit_weight",
            "kN/m3",
            "total unit weight below the water; unit_weight if absent",
            above=0,
            usual=usual.UNIT_WEIGHT,
        ),
        _angle("friction_angle", "degrees", "effective friction angle", usual=usual.FRICTION_ANGLE),
        _key("cohesion", "kPa", "effective cohesion", at_least=0, usual=usual.COHESION),
        _key(
            "undrained_strength",
            "kPa",
            "undrained shear strength, in the place of those two",
            above=0,
            usual=usual.UNDRAINED_STRENGTH,
        ),
        _angle("dilation_angle", "degrees", "dilation angle", usual=usual.ANGLE),
        _angle("wall_friction_angle", "degrees", "friction angle against a wall", usual=usual.ANGLE),
        _key(
            "pore_pressure_ratio",
            "1",
            "pore pressure beyond the water table's, over the vertical stress that is effective without it",
            at_least=0,
            below=1,
        ),
        _key(
            "permeability",
            "m/s",
            "permeability; from 5e-4 up, the water does not shake with the soil",
            at_least=0,
            usual=(1e-13, 1),
        ),
        _key("at_rest_coefficient", "1", "K0", above=0, usual=(0.1, 5)),
        _key(
            "shear_velocity", "m/s", "small-strain shear-wave velocity", above=0, usual=usual.SHEAR_VELOCITY
        ),
        _key(
            "young_modulus",
            "kPa",
            "Young's modulus, in the place of shear_velocity",
            above=0,
            usual=usual.SOIL_MODULUS,
        ),
        _key(
            "reference_modulus",
            "kPa",
            "or the shear modulus at a mean stress of 100 kPa, for [site] and time histories",
            above=0,
            usual=usual.SOIL_MODULUS,
        ),
        _key("poisson_ratio", "1", "Poisson's ratio", at_least=0, below=0.5),
        _key(
            "damping", "1", "small-strain damping ratio", at_least=0, below=MOST_DAMPING, usual=usual.DAMPING
        ),
        _key("rayleigh_mass", "1/s", "or the damping's factor on the mass", at_least=0, usual=(0.01, 10)),
        _key("rayleigh_stiffness", "s", "and that on the stiffness", at_least=0, usual=(1e-5, 0.02)),
        _key(
            "plasticity_index",
            "percent",
            "plasticity index, for its curve",
            at_least=0,
            at_most=1000,
            usual=(1, 300),
        ),
        _key("ocr", "1", "overconsolidation ratio, for its curve", at_least=1),
        _key(
            "mean_stress",
            "kPa",
            "mean effective stress, for its curve; that of each depth if absent",
            above=0,
            usual=(2, 10_000),
        ),
        _key("uniformity_coefficient", "1", "D60 / D10, for Menq's curves", at_least=1),
        _key("grain_size", "mm", "median grain size, for Menq's curves", above=0, usual=(0.02, 200)),
        _key(
            "correlation_length",
            "m",
            "over which a sampled strength is alike, in a slope",
            above=0,
            usual=(0.1, 1000),
        ),
        _key("vertical_correlation_length", "m", "the same vertically", above=0, usual=(0.05, 100)),
    )
}
WHOLE_KEYS = (
    _key(
        "water_depth",
        "m",
        "depth of the water table below the top; dry if absent",
        at_least=0,
        usual=usual.DEPTH,
    ),
    _key(
        "front_water_depth",
        "m",
        "depth of the water in front, below the same top, which it cannot stand above; as behind if absent",
        at_least=0,
        usual=usual.DEPTH,
    ),
    _key(
        "surcharge",
        "kPa",
        "uniform load on the retained ground or behind the crest",
        at_least=0,
        usual=usual.SURCHARGE,
    ),
    _key(
        "water_unit_weight",
        "kN/m3",
        "unit weight of the water; 9.81 if absent",
        above=0,
        usual=usual.WATER_UNIT_WEIGHT,
    ),
)
ALTERNATIVES = (
    (("undrained_strength",), ("friction_angle", "cohesion")),
    (("shear_velocity",), ("young_modulus", "reference_modulus")),
    (("young_modulus",), ("reference_modulus",)),
    (("damping",), ("rayleigh_mass", "rayleigh_stiffness")),
)
"""Pairs of ways to say one thing. A layer takes one of each pair."""


class Point(Strict):
    """From the toe, with x into the slope and y up, m."""

    x: Annotated[float, Unit("m")]
    y: Annotated[float, Unit("m")]


def _rising(points: list[Point]) -> list[Point]:
    if len(points) < 2:
        raise ValueError("a line needs two points or more, as in [{ x = 0, y = 0 }, { x = 25, y = 5 }].")
    for number, (left, right) in enumerate(pairwise(points), 2):
        if right.x < left.x:
            raise ValueError(
                f"the line doubles back at point {number}, from x = {left.x:g} to {right.x:g}. List the "
                "points "
                "from the toe into the slope."
            )
    return points


Line = Annotated[list[Point], AfterValidator(_rising)]
