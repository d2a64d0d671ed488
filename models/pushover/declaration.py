"""An embedded wall whose capacity curve comes from finite elements (Visone, 2008)."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from ...engine.continuum.pushover import ElasticLayer, PushoverWall
from ...engine.continuum.pushover.wall import (
    DIAGRAM_POINTS,
    LARGEST_FRICTION_ANGLE,
    LEAST_SOIL_DEPTH,
    LOADINGS,
    MESHES,
)
from ...engine.errors import InputError
from ...engine.oscillator.tabulated import polygons
from ...engine.status import Status
from ...engine.units import Floats
from ...studies.declarations import Context, Cost, Loading, Option, Output, Parameter, Rule, Step, System
from ...studies.variables import FIELD_AXIS, Variable
from ..excavation.declaration import solve_each
from ..ground.soil_layers import LAYER, LAYERS, SOIL_KEYS, SOIL_RULES, layer_variables
from ..oscillator.declaration import SHAPE_KEYS
from ..oscillator.tabulated import CURVE_STEPS
from ..shared import usual
from ..shared.walls import HEIGHT, PROP_STIFFNESS, WALL_UNIT_WEIGHT
from . import presentation
from .ground import pushover_ground, wall_in_ground

LOAD_STEPS = 81
"""Every curve is stored at this many points, evenly spread over the steps that it took."""
_SECONDS = {"coarse": 5.0, "medium": 15.0, "fine": 60.0}

_WEIGHT, _FRICTION, _DILATION, _WALL_FRICTION, _COHESION = SOIL_KEYS
_REQUIRED = ("unit_weight", "friction_angle", "young_modulus")
_SOIL = (
    _WEIGHT,
    replace(_FRICTION, at_least=None, above=0, below=None, at_most=LARGEST_FRICTION_ANGLE),
    replace(_DILATION, help="dilation angle of the soil; 0 if absent"),
    replace(_WALL_FRICTION, help="friction angle on both faces of the wall; if absent, 2/3 of the soil's"),
    _COHESION,
    # The bound keeps out a modulus written in MPa.
    Parameter(
        "young_modulus",
        "kPa",
        "Young's modulus of the soil; required, here, in layers or in [ground]",
        optional=True,
        in_ground=True,
        usual=usual.SOIL_MODULUS,
        at_least=1000,
    ),
    Parameter(
        "poisson_ratio",
        "1",
        "Poisson's ratio of the soil; 0.25 if absent",
        optional=True,
        in_ground=True,
        at_least=0,
        below=0.5,
    ),
    Parameter(
        "at_rest_coefficient",
        "1",
        "K0 of the soil; if absent, 1 - sin(friction_angle)",
        optional=True,
        in_ground=True,
        usual=usual.FACTOR,
        above=0,
    ),
)
_WALL = (
    HEIGHT,
    Parameter("embedment", "m", "depth of the wall below the dredge level", above=0, usual=usual.HEIGHT),
    Parameter(
        "wall_thickness",
        "m",
        "thickness of the wall, for its stiffness and weight",
        above=0,
        usual=usual.MEMBER,
    ),
    WALL_UNIT_WEIGHT,
    Parameter(
        "wall_young_modulus",
        "kPa",
        "Young's modulus of the wall",
        default=3e7,
        at_least=1e6,
        usual=(5e6, 2.5e8),
    ),
    Parameter(
        "prop_depth",
        "m",
        "depth of a prop; if absent, a cantilever",
        optional=True,
        at_least=0,
        usual=usual.LENGTH,
    ),
    PROP_STIFFNESS,
    Parameter(
        "soil_depth",
        "m",
        "depth to rock; if absent, twice the wall's length",
        optional=True,
        above=0,
        usual=usual.DEPTH,
    ),
    Parameter(
        "step_growth",
        "1",
        "share that each load step adds to the displacement",
        default=0.25,
        at_least=0.05,
        at_most=0.5,
    ),
)
_PROP_RULE = Rule(
    lambda prop_depth, height: prop_depth < height,
    "prop_depth must be less than height, so that the prop is above the dredge level.",
)
SHORT_FORM_RULES = (
    *SOIL_RULES,
    _PROP_RULE,
    Rule(
        lambda soil_depth, height, embedment: soil_depth >= LEAST_SOIL_DEPTH * (height + embedment) - 1e-9,
        f"the soil must reach below the wall. Make soil_depth, or the layers, at least {LEAST_SOIL_DEPTH} "
        "times height + embedment.",
    ),
)

_CURVE, _DIAGRAM = ("load_step",), ("load_step", "relative_depth")
_FIELDS = {
    field: Output(f"capacity_{field}", units, help, axes=_CURVE)
    for field, units, help in (
        ("coefficient", "g", "seismic coefficient on the capacity curve"),
        ("displacement", "m", "largest outward displacement of the wall since the end of excavation"),
        ("moment", "kNm/m", "largest bending moment in the wall, static part included"),
        ("settlement", "m", "largest settlement behind the wall since the end of excavation"),
        ("prop_force", "kN/m", "compression in the prop, static part included"),
    )
} | {
    name: Output(name, units, help, axes=_DIAGRAM)
    for name, units, help in (
        ("displacement_diagram", "m", "outward displacement of the wall since before the excavation"),
        ("back_pressure_diagram", "kPa", "normal pressure of the retained soil"),
        ("front_pressure_diagram", "kPa", "normal pressure of the soil in front"),
        ("moment_diagram", "kNm/m", "bending moment, positive with the back in tension"),
    )
}
"""The output that holds each array of a `Pushover`."""
_OUTPUTS = (
    *_FIELDS.values(),
    Output("diagram_depth", "m", "depth below the top, for the diagrams", axes=_DIAGRAM[1:]),
    Output("level_ground_governs", "1", "1 if the curve ends because level ground slides"),
    Output("unloading_stiffness", "g/m", "mean slope of unloading and reloading"),
    Output("unloading_ratio", "1", "that slope over the curve's initial one: a value for reload_ratio"),
    Output(
        "collapse_stage", "1", "excavation stage at which a statically unstable wall falls", diagnostic=True
    ),
)


def _load(loading: Loading) -> Iterator[Variable]:
    step, help = "load_step", "point of the curve; 0 is the end of excavation"
    yield Variable(step, (step,), np.arange(LOAD_STEPS), "1", help, coordinate=True)
    depth, help = "relative_depth", "depth below the top of the wall, over its whole length"
    shares = np.arange(DIAGRAM_POINTS) / (DIAGRAM_POINTS - 1)
    yield Variable(depth, (depth,), shares, "1", help, coordinate=True, attributes=FIELD_AXIS)
    yield from layer_variables(loading, _SOIL, _REQUIRED)


def _solve(loading: Any, mesh: str, excavation_stages: int, **keys: Floats) -> dict[str, ArrayLike]:
    columns = {
        key.removeprefix(f"{LAYER}_"): keys.pop(key).ravel() for key in list(keys) if key.startswith(LAYER)
    }

    return _solve_with(partial(short_form_wall, columns), loading, mesh, excavation_stages, keys)


def _solve_with(
    build: Callable[..., PushoverWall], loading: Any, mesh: str, stages: int, keys: Mapping[str, Floats]
) -> dict[str, ArrayLike]:
    from ...engine.continuum.pushover.curve import pushover

    def solve(choice: float, step_growth: float, **case: Any) -> Mapping[str, ArrayLike]:
        try:
            wall = build(excavation_stages=stages, **case)
        except InputError:  # a sampled key that does not go with one of the layers
            return {"status": Status.INVALID_INPUT}
        found = pushover(wall, LOADINGS[int(choice)], mesh=mesh, step_growth=step_growth)
        if found.status:
            return {"status": found.status, "collapse_stage": found.collapse_stage}
        stored = {output.name: _spread(getattr(found, field)) for field, output in _FIELDS.items()}
        initial = polygons(stored["capacity_displacement"], stored["capacity_coefficient"]).stiffness
        return stored | {
            "status": np.array(Status.OK),
            "diagram_depth": np.linspace(0, wall.length, DIAGRAM_POINTS),
            "unloading_stiffness": np.array(found.unloading_stiffness),
            "level_ground_governs": np.array(found.level_ground),
            "unloading_ratio": found.unloading_stiffness / initial,
        }

    sizes = {"load_step": LOAD_STEPS, "relative_depth": DIAGRAM_POINTS}
    shapes = {output.name: tuple(sizes[axis] for axis in output.axes) for output in _OUTPUTS}
    return solve_each(solve, shapes, {"choice": np.vectorize(LOADINGS.index)(loading), **keys})


def short_form_wall(columns: Mapping[str, Floats], **keys: Any) -> PushoverWall:
    depth = keys.pop("soil_depth", 2 * (keys["height"] + keys["embedment"]))
    shared = {key.name: keys.pop(key.name) for key in _SOIL if key.name in keys}
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    layers = []
    for own in [dict(zip(columns, row, strict=True)) for row in rows] or [{"thickness": depth}]:
        soil = shared | own
        absent = {"dilation_angle": 0.0, "wall_friction_angle": 2 / 3 * soil["friction_angle"]}
        layers.append(ElasticLayer(**absent | soil))
    return PushoverWall(layers=tuple(layers), **keys)


def _spread(values: Floats) -> Floats:
    """The values at `LOAD_STEPS` points. Every computed step is among them, unless there are more."""
    last = len(values) - 1
    if last >= LOAD_STEPS - 1:
        return values[np.linspace(0, last, LOAD_STEPS).round().astype(int)]
    points = np.linspace(0, LOAD_STEPS - 1, last + 1).round()
    return np.apply_along_axis(lambda each: np.interp(np.arange(LOAD_STEPS), points, each), 0, values)


def short_form_inputs(context: Context) -> list[str]:
    names = [key.name for key in (*_WALL, *_SOIL)]
    names += [f"{LAYER}_{name}" for name in ("thickness", *(key.name for key in _SOIL))]
    return [name for name in names if name in context.available]


def _steps(context: Context) -> list[Step]:
    given = context.available
    if "prop_stiffness" in given and "prop_depth" not in given:
        raise InputError("has prop_stiffness, which does nothing without prop_depth. Add that, or drop it.")
    outputs = [each for each in _OUTPUTS if each is not _FIELDS["prop_force"] or "prop_depth" in given]
    cost = Cost(per_case=_SECONDS[context.options["mesh"]])
    if "ground" in context.tables:
        soil, rules = pushover_ground(context)

        def solve(loading: Any, mesh: str, excavation_stages: int, **keys: Floats) -> dict[str, ArrayLike]:
            return _solve_with(partial(wall_in_ground, soil), loading, mesh, excavation_stages, keys)

        inputs = [*soil.inputs, *(key.name for key in _WALL if key.name in given)]
        return [Step(solve, outputs, inputs=inputs, rules=[*rules, _PROP_RULE], cost=cost), *CURVE_STEPS]
    inputs = short_form_inputs(context)
    return [
        Step(_solve, outputs, inputs=inputs, rules=SHORT_FORM_RULES, cost=cost, axes=[LAYER]),
        *CURVE_STEPS,
    ]


_Loading = Literal[LOADINGS]  # type: ignore[valid-type]

PUSHOVER_WALL = System(
    "pushover_wall",
    "An embedded wall whose capacity curve comes from a [finite-element pushover](theory/pushover.md).",
    parameters=(*_WALL, *_SOIL, SHAPE_KEYS[-1]),
    options=(
        Option(
            "loading",
            _Loading | list[_Loading],
            "`body_force`, or a `triangular` or `rectangular` pressure on the wall; or a list of these",
            default="body_force",
            dimension=True,
        ),
        LAYERS,
        Option("mesh", Literal[tuple(MESHES)], "`coarse`, `medium` or `fine`", default="medium"),
        Option("excavation_stages", Annotated[int, Field(ge=1, le=20)], "equal lifts of the dig", default=4),
    ),
    steps=_steps,
    outputs=(*_OUTPUTS, *(output for step in CURVE_STEPS for output in step.outputs)),
    load=_load,
    presentation=presentation.PUSHOVER_WALL,
)
