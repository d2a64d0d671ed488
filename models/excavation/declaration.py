"""A propped excavation, whose critical coefficients and mechanisms come from limit analysis."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...engine.continuum.excavation import (
    MAX_ELEMENTS,
    MAX_WALL_NODES,
    Excavation,
    ExcavationBounds,
    default_soil_depth,
)
from ...engine.continuum.materials import Layer
from ...engine.continuum.participation import mass_and_momentum, surface_profile
from ...engine.errors import InputError
from ...engine.status import Status
from ...engine.units import Floats
from ...studies.declarations import Context, Cost, Loading, Option, Output, Parameter, Rule, Step
from ...studies.variables import FIELD_AXIS, Variable
from ..ground.soil_layers import LAYER, LAYERS, SOIL_KEYS, SOIL_RULES, layer_variables
from ..shared import usual
from ..shared.walls import (
    CRITICAL_COEFFICIENT,
    HEIGHT,
    PROP_STIFFNESS,
    STIFFNESS_KEYS,
    WALL_UNIT_WEIGHT,
    wall_system,
)
from . import presentation
from .ground import excavation_ground, excavation_in_ground

SURFACE_STRIP, SURFACE_STRIPS = 1 / 8, 64
"""The ground behind each wall is averaged over strips of this share of the height."""
SOLVE_COSTS = {"coarse": Cost(per_case=10), "medium": Cost(per_case=60), "fine": Cost(per_case=250)}

MESH = Option(
    "mesh",
    Literal[tuple(MAX_ELEMENTS)],
    "`coarse`, `medium` or `fine`: a finer mesh takes longer, and narrows the gap between the bounds",
    default="medium",
)
YIELD_MOMENT = Parameter(
    "yield_moment", "kNm/m", "bending moment at which a wall forms a hinge", above=0, usual=usual.MOMENT
)

_GEOMETRY = (
    HEIGHT,
    Parameter("width", "m", "distance between the walls", above=0, usual=(1, 500)),
    Parameter("embedment", "m", "depth of the walls below the floor", above=0, usual=usual.HEIGHT),
    YIELD_MOMENT,
    Parameter(
        "surcharge",
        "kPa",
        "pressure on the ground behind the right wall",
        default=0.0,
        at_least=0,
        in_ground=True,
        usual=usual.SURCHARGE,
    ),
    Parameter(
        "prop_depth",
        "m",
        "depth of the prop below the ground surface",
        default=0.0,
        at_least=0,
        usual=usual.LENGTH,
    ),
    Parameter(
        "wall_thickness",
        "m",
        "thickness of the walls, for their weight",
        default=0.0,
        at_least=0,
        usual=usual.MEMBER,
    ),
    WALL_UNIT_WEIGHT,
    Parameter(
        "soil_depth",
        "m",
        "depth to rock; if absent, the larger of 25/8 of the height and 1.75 times the walls' length",
        optional=True,
        usual=usual.DEPTH,
        above=0,
    ),
)
_PROP_RULE = Rule(
    lambda prop_depth, height: prop_depth < height,
    "prop_depth must be less than height, so that the prop is above the floor.",
)
_RULES = (
    *SOIL_RULES,
    _PROP_RULE,
    Rule(
        lambda soil_depth, height, embedment: soil_depth > height + embedment,
        "the soil must reach below the walls. Make soil_depth, or the layers, exceed height + embedment.",
    ),
)


def _directed(name: str, units: str, help: str, *axes: str) -> Output:
    return Output(name, units, help, axes=("direction", *axes))


_SOIL, _WALLS = ("element", "corner"), ("side", "wall_node")
_OUTPUTS = (
    _directed(CRITICAL_COEFFICIENT.name, "g", "mean of the two bounds on the critical coefficient"),
    _directed("critical_coefficient_lower", "g", "lower bound on the critical coefficient"),
    _directed("critical_coefficient_upper", "g", "upper bound on the critical coefficient"),
    _directed("level_ground_governs", "1", "1 if level ground slides before the walls' mechanism forms"),
    _directed("displacement_factor", "1", "M/Qx: the mechanism's largest displacement over a rigid block's"),
    _directed("moving_mass", "t/m", "M: mass that takes part in the mechanism"),
    _directed("moving_momentum", "t/m", "Qx: its normalised momentum in the direction of the inertia"),
    Output("mesh_x", "m", "position of a corner, to the right of the centre line", axes=_SOIL),
    Output("mesh_y", "m", "position of a corner, above the ground surface", axes=_SOIL),
    _directed("velocity_x", "1", "normalised velocity of the soil, to the right", *_SOIL),
    _directed("velocity_y", "1", "normalised velocity of the soil, upward", *_SOIL),
    Output("wall_x", "m", "position of a wall's node, to the right of the centre line", axes=_WALLS),
    Output("wall_y", "m", "position of a wall's node, above the ground surface", axes=_WALLS),
    _directed("wall_velocity_x", "1", "normalised velocity of a wall, to the right", *_WALLS),
    _directed("wall_velocity_y", "1", "normalised velocity of a wall, upward", *_WALLS),
    _directed("hinge_rotation", "1/m", "normalised rate of rotation of a plastic hinge", *_WALLS),
    _directed(
        "surface_velocity_y", "1", "mean upward normalised velocity of a strip of ground", "side", "strip"
    ),
)


def _load(loading: Loading) -> Iterator[Variable]:
    names = np.array(["positive", "negative"], dtype=object)
    help = "direction of the soil's inertia: positive is to the right"
    yield Variable("direction", ("direction",), names, "1", help, coordinate=True)
    mesh = loading.options["mesh"]
    axes = {
        "element": (np.arange(MAX_ELEMENTS[mesh]), "triangle of the mesh; those past its last are NaN"),
        "corner": (np.arange(3), "corner of a triangle, anticlockwise"),
        "side": (np.array(["left", "right"], dtype=object), "side of the excavation"),
        "wall_node": (
            np.arange(MAX_WALL_NODES[mesh]),
            "node from the crest down; those past the toe are NaN",
        ),
        "strip": (
            SURFACE_STRIP * (np.arange(SURFACE_STRIPS) + 0.5),
            "distance of a strip's middle behind the wall, over the height",
        ),
    }
    for name, (values, help) in axes.items():
        yield Variable(name, (name,), values, "1", help, coordinate=True, attributes=FIELD_AXIS)
    layers = list(layer_variables(loading, SOIL_KEYS, [key.name for key in SOIL_KEYS[:-1]]))
    if layers:
        _require_room({each.name: each.values for each in layers}, mesh)
    yield from layers


def _require_room(loaded: Mapping[str, Floats], mesh: str) -> None:
    """Refuse more layers than the mesh holds. That depends on no key, so any valid values of them serve."""
    columns = {
        name.removeprefix(f"{LAYER}_"): loaded[name] for name in loaded if name.startswith(f"{LAYER}_")
    }
    soil = dict(zip((key.name for key in SOIL_KEYS), (1.0, 89.99, 0.0, 0.0, 1.0), strict=True))
    walls = dict.fromkeys(("height", "width", "embedment", "yield_moment"), float(loaded["soil_depth"]) / 4)
    shared = {name: value for name, value in soil.items() if name not in columns}
    _excavation(columns, mesh, wall_thickness=0, wall_unit_weight=0, **walls, **shared)


def solve_each(
    solve: Callable[..., Mapping[str, ArrayLike]],
    shapes: Mapping[str, tuple[int, ...]],
    keys: Mapping[str, Floats],
) -> dict[str, ArrayLike]:
    """Call `solve` with each case's numbers, and pad the arrays that it gives to `shapes` with NaN."""
    arrays = np.broadcast_arrays(*keys.values())
    cases = arrays[0].shape
    found = {name: np.full(cases + shape, np.nan) for name, shape in shapes.items()}
    status = np.empty(cases, np.int8)
    for case in np.ndindex(cases):
        one = dict(solve(**{key: float(values[case]) for key, values in zip(keys, arrays, strict=True)}))
        status[case] = one.pop("status")
        for name, values in one.items():
            found[name][(*case, *map(slice, np.shape(values)))] = values
    return {**found, "status": status}


def solve_excavation(excavation: Excavation) -> ExcavationBounds:
    """The solver is imported only by the studies that use it."""
    from ...engine.continuum import collapse

    return collapse.solve_excavation(excavation)


def _solve(mesh: str, **keys: Floats) -> dict[str, ArrayLike]:
    # The layers are the same for every case, so all their axes but the last have a length of one.
    columns = {
        key.removeprefix(f"{LAYER}_"): keys.pop(key).ravel() for key in list(keys) if key.startswith(LAYER)
    }

    return _solve_with(partial(_excavation, columns), mesh, keys)


def _solve_with(
    build: Callable[..., Excavation], mesh: str, keys: Mapping[str, Floats]
) -> dict[str, ArrayLike]:
    def solve(**case: float) -> Mapping[str, ArrayLike]:
        try:
            excavation = build(mesh, **case)
        except InputError:  # a sampled key that does not go with one of the layers
            return {"status": Status.INVALID_INPUT}
        return _stored(excavation, solve_excavation(excavation))

    sizes = {"direction": 2, "corner": 3, "side": 2, "strip": SURFACE_STRIPS}
    sizes |= {"element": MAX_ELEMENTS[mesh], "wall_node": MAX_WALL_NODES[mesh]}
    return solve_each(solve, {each.name: tuple(map(sizes.__getitem__, each.axes)) for each in _OUTPUTS}, keys)


def _excavation(columns: Mapping[str, Floats], mesh: str, **keys: float) -> Excavation:
    depth = keys.pop("soil_depth", default_soil_depth(keys["height"], keys["embedment"]))
    soil = {key.name: keys.pop(key.name) for key in SOIL_KEYS if key.name in keys}
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    layers = [Layer(**soil, **dict(zip(columns, row, strict=True))) for row in rows] or [Layer(depth, **soil)]
    if any(layer.wall_friction_angle > layer.friction_angle for layer in layers):
        raise InputError("wall_friction_angle must not exceed friction_angle.")
    weight = keys.pop("wall_thickness") * keys.pop("wall_unit_weight")
    return Excavation(layers=tuple(layers), wall_weight=weight, mesh=mesh, water=None, **keys)


def _stored(excavation: Excavation, bounds: ExcavationBounds) -> dict[str, Any]:
    """Every output, or only a status: a displacement needs both mechanisms."""
    both = bounds.positive, bounds.negative
    if failures := [each.status for each in both if each.status]:
        return {
            "status": Status.STATICALLY_UNSTABLE if Status.STATICALLY_UNSTABLE in failures else failures[0]
        }
    mechanisms = [each.mechanism for each in both if each.mechanism]
    mass, momentum = np.transpose([mass_and_momentum(bounds, m, excavation.wall_weight) for m in mechanisms])
    momentum = momentum * [1, -1]
    edges = excavation.width / 2 + excavation.height * SURFACE_STRIP * np.arange(SURFACE_STRIPS + 1)
    found = {
        "status": Status.OK,
        CRITICAL_COEFFICIENT.name: [each.mean for each in both],
        "critical_coefficient_lower": [each.lower for each in both],
        "critical_coefficient_upper": [each.upper for each in both],
        "level_ground_governs": [each.level_ground for each in both],
        "displacement_factor": mass / momentum,
        "moving_mass": mass,
        "moving_momentum": momentum,
        "hinge_rotation": [each.hinge_rotation for each in mechanisms],
        "surface_velocity_y": [
            [surface_profile(bounds.mesh, each, sign * edges) for sign in (-1, 1)] for each in mechanisms
        ],
    }
    vectors = {
        "mesh": bounds.mesh.corners,
        "wall": bounds.wall_points,
        "velocity": np.array([each.velocity for each in mechanisms]),
        "wall_velocity": np.array([each.wall_velocity for each in mechanisms]),
    }
    return found | {
        f"{name}_{xy}": each[..., i] for name, each in vectors.items() for i, xy in enumerate("xy")
    }


def _steps(context: Context) -> list[Step]:
    names = [key.name for key in (*_GEOMETRY, *SOIL_KEYS)]
    names += [f"{LAYER}_{name}" for name in ("thickness", *(key.name for key in SOIL_KEYS))]
    inputs = [name for name in names if name in context.available]
    cost = SOLVE_COSTS[context.options["mesh"]]
    if "ground" in context.tables:
        soil, rules = excavation_ground(context)

        def solve(mesh: str, **keys: Floats) -> dict[str, ArrayLike]:
            return _solve_with(partial(excavation_in_ground, soil), mesh, keys)

        inputs = [*soil.inputs, *(key.name for key in _GEOMETRY if key.name in context.available)]
        return [Step(solve, _OUTPUTS, inputs=inputs, rules=[*rules, _PROP_RULE], cost=cost)]
    return [Step(_solve, _OUTPUTS, inputs=inputs, rules=_RULES, cost=cost, axes=[LAYER])]


PROPPED_EXCAVATION = replace(
    wall_system(
        "propped_excavation",
        "Two embedded walls with a prop between them: bounds on the critical coefficient and "
        "the [collapse mechanism](theory/generalized-newmark.md) in each `direction`, by limit analysis.",
        parameters=(*_GEOMETRY, *SOIL_KEYS, *STIFFNESS_KEYS, PROP_STIFFNESS),
        options=(LAYERS, MESH),
        steps=_steps,
        outputs=_OUTPUTS,
    ),
    load=_load,
    presentation=presentation.PROPPED_EXCAVATION,
)
