"""The `[site]` table: a soil column between the records and everything that they shake."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field

from ...engine.errors import InputError
from ...engine.motions.measures import MEASURES
from ...engine.site import response as engine
from ...engine.site.column import MAX_FREQUENCY
from ...engine.status import Status
from ...engine.units import Floats
from ...studies.declarations import Context, Cost, Loading, Model, Option, Output, Parameter, Rule, Step
from ...studies.file.quantities import Unit
from ...studies.plan.site_motion import MOTION, STEP, UNIT_SCALE
from ...studies.variables import Variable
from ..ground.base import BASE, BASE_KEYS, with_base_as_keys
from ..ground.inputs import GroundInputs
from ..shared import usual
from . import presentation
from . import steps as site_steps
from .ground import COLUMN_KEYS, WAVE_KEYS, site_ground
from .layers import STRENGTH_KEYS, rows_converted
from .profiles import CURVE_POINT, DEPTH_KEYS, HEIGHT, LAYER, LAYER_VARIABLES, SUBLAYER, profile_variables
from .steps import FREQUENCY, MODE, PERIOD, PLACE_OPTIONS, RANGE_KEYS, SOLVER_OPTIONS, EachColumn

_FREQUENCIES = np.logspace(-1, 1.7, 271)
_PERIODS = np.logspace(-2, 1, 64)
_SECONDS_PER_POINT = {"linear": 3e-7, "equivalent_linear": 1.5e-6, "nonlinear": 2e-5}


def _factor(name: str, what: str) -> Parameter:
    return Parameter(f"{name}_factor", "1", f"factor on {what}", default=1.0, above=0, usual=usual.FACTOR)


def _optional(name: str, units: str, help: str, **bounds: Any) -> Parameter:
    return Parameter(name, units, help, optional=True, **bounds)


_STIFFNESS = (
    _factor("velocity", "the shear velocity of every layer"),
    _factor("thickness", "the thickness of every layer"),
    _optional(
        "velocity_sigma", "1", "sigma of the natural log of each layer's velocity", at_least=0, at_most=1
    ),
    _optional(
        "layer_correlation", "1", "of that scatter in adjacent layers; 0 if absent", at_least=-1, at_most=1
    ),
    _optional(
        "water_depth",
        "m",
        "of the water table, for layers with no `mean_stress`",
        at_least=0,
        in_ground=True,
        usual=usual.DEPTH,
    ),
    _optional(
        "at_rest_coefficient",
        "1",
        "K0, for layers with no `mean_stress`; 0.5 if absent",
        above=0,
        in_ground=True,
        usual=(0.1, 5),
    ),
)
_WAVES = (
    *(replace(key, in_ground=True) for key in BASE_KEYS),
    _factor("damping", "every layer's damping, at every strain"),
    _optional(
        "depth", "m", "of the motion that the analyses get; 0 if absent", at_least=0, usual=usual.DEPTH
    ),
    _optional(
        "average_to",
        "m",
        "makes that motion the mean, by mass, from `depth` to here",
        above=0,
        usual=usual.DEPTH,
    ),
    _optional(
        "input_depth", "m", "where the records were taken; the base if absent", at_least=0, usual=usual.DEPTH
    ),
)
_STRAIN = (
    _factor("reference_strain", "the strains of every curve"),
    Parameter(
        "strain_ratio", "1", "effective over peak strain", default=engine.STRAIN_RATIO, above=0, at_most=1
    ),
)

_ABOVE_THE_BASE = "the depth lies below the base."


def _within(depth: Floats, factor: Floats, *thicknesses: Floats) -> ArrayLike:
    return depth < factor * sum(thicknesses) * engine.ROUNDING


def _rules(soil: GroundInputs | None) -> list[Rule]:
    heights = [own["thickness"] for own in soil.layers] if soil else [HEIGHT]
    return [
        *(Rule.on([key, "thickness_factor", *heights], _within, _ABOVE_THE_BASE) for key in DEPTH_KEYS),
        Rule(lambda depth, average_to: depth <= average_to, "average_to must lie below depth."),
    ]


def _motion(prefix: str, where: str) -> list[Output]:
    return [
        *(
            Output(f"{prefix}_{name}", units, f"{meaning}, {where}")
            for name, (units, meaning) in MEASURES.items()
        ),
        Output(
            f"{prefix}_spectral_acceleration",
            "g",
            f"5 % damped pseudo-spectral acceleration, {where}",
            axes=[PERIOD],
            single=True,
        ),
    ]


_PROFILE = (
    Output("site_frequency", "Hz", "natural frequency at small strain, on a fixed base", axes=[MODE]),
    Output("site_shear_velocity", "m/s", "the layer's velocity, with its factor and scatter", axes=[LAYER]),
    Output("sublayer_top", "m", "depth of the sublayer's top", axes=[SUBLAYER]),
    Output("sublayer_thickness", "m", "thickness of the sublayer", axes=[SUBLAYER]),
    Output("sublayer_velocity", "m/s", "small-strain shear-wave velocity of the sublayer", axes=[SUBLAYER]),
)
_TRANSFER = Output(
    "site_transfer_function", "1", "amplitude at depth over the input's, at small strain", axes=[FREQUENCY]
)
_COMPATIBLE = Output(
    "site_compatible_transfer_function",
    "1",
    "amplitude at depth over the input's, with strain-compatible soil",
    axes=[FREQUENCY],
    single=True,
)
_RESPONSE = (
    *_motion("site", "at the site's depth"),
    Output(MOTION, "g", "acceleration at the site's depth, at the record's step", axes=[STEP], single=True),
    Output("site_peak_strain", "1", "largest peak shear strain in the layer", axes=[LAYER], diagnostic=True),
    *(
        Output(f"sublayer_{name}", units, meaning, axes=[SUBLAYER], diagnostic=True)
        for name, units, meaning in (
            ("peak_acceleration", "g", "peak acceleration at the sublayer's top"),
            ("peak_strain", "1", "peak shear strain at the sublayer's middle"),
            ("modulus_ratio", "1", "strain-compatible G / G0"),
            ("damping", "1", "strain-compatible damping ratio"),
        )
    ),
    Output("site_iterations", "1", "solutions of the column", diagnostic=True),
    Output("site_residual", "1", "last relative change of a modulus or damping ratio", diagnostic=True),
)
_SURFACE = _motion("surface", "at the surface")


def _layers(value: Any) -> Any:
    rows = value if isinstance(value, list) else [value]
    if not rows or not (all(isinstance(row, str) for row in rows) or (rows is value and _are_rows(rows))):
        raise ValueError("name a file, list several, or list the rows, as in [{ thickness = 5, ... }].")
    if isinstance(rows[0], str) and len(set(rows)) < len(rows):
        raise ValueError("list each file once.")
    return rows_converted(rows) if _are_rows(rows) else value


def _are_rows(rows: Sequence[Any]) -> bool:
    return all(isinstance(row, dict) for row in rows)


def _load(loading: Loading) -> Iterator[Variable]:
    yield from profile_variables(loading)
    for name, values, units, meaning in (
        (MODE, np.arange(1, loading.options["modes"] + 1), "1", "mode of the soil column"),
        (FREQUENCY, _FREQUENCIES, "Hz", "frequency of the site's transfer function"),
        (PERIOD, _PERIODS, "s", "period of the site's spectrum"),
    ):
        yield Variable(name, (name,), values, units, meaning, coordinate=True)
    yield Variable(UNIT_SCALE, (), np.array(1.0), "1", "factor on the site's motion, which is already scaled")


def _check(context: Context, soil: GroundInputs | None) -> None:
    given, options = context.available, context.options
    elastic = [key for key in WAVE_KEYS if key in (soil.whole if soil else given)]
    rigid = [
        table.heading
        for name in ("ground", "site")
        if (table := context.tables.get(name)) and table.options["base"]
    ]
    if len(rigid) > 1:
        raise InputError("has base, which [ground] gives too. Keep one of the two.")
    if rigid and elastic:
        raise InputError(f'has both base = "rigid" and {elastic[0]}. Keep one.')
    if not rigid and WAVE_KEYS[0] not in elastic:
        raise InputError('needs base: "rigid", or the rock as { shear_velocity = 1200, unit_weight = 22 }.')
    if "layer_correlation" in given and "velocity_sigma" not in given:
        raise InputError("has layer_correlation without velocity_sigma. Add that, or remove it.")
    outcrop = options["output_motion"] == "outcrop"
    if outcrop and "average_to" in given:
        raise InputError(
            'averages the motion within the soil. Remove average_to or output_motion = "outcrop".'
        )
    if options["method"] == "nonlinear" and (outcrop or "input_depth" in given):
        raise InputError(
            f"has {'output_motion' if outcrop else 'input_depth'}, but the non-linear method takes its "
            'records at the base and gives motions within the soil. Remove it, or use "equivalent_linear".'
        )


def _steps(context: Context) -> list[Step]:
    soil = site_ground(context) if "ground" in context.tables else None
    _check(context, soil)
    method = context.options["method"]

    def step(solve: Callable[..., Any], outputs: Sequence[Output], keys: Sequence[str], **more: Any) -> Step:
        axes = list(dict.fromkeys([LAYER, *(axis for each in outputs for axis in each.axes if axis != STEP)]))
        wanted = [*(each.name for each in _STIFFNESS), *LAYER_VARIABLES, "max_frequency", *axes, *keys]
        inputs = [name for name in wanted if name in context.available or name in context.options]
        read = [key for key in COLUMN_KEYS if key not in STRENGTH_KEYS or "record" in keys]
        own = soil and soil.only(*read, *WAVE_KEYS * bool(keys))  # the profile has no base
        inputs += own.inputs if own else []
        function = EachColumn(solve, outputs, own)
        return Step(
            function, outputs, inputs=inputs, axes=[*axes, CURVE_POINT], keep_whole=RANGE_KEYS, **more
        )

    waves = [*(each.name for each in _WAVES), *PLACE_OPTIONS, HEIGHT]
    steps = [
        step(site_steps.profile, _PROFILE, [], name="site_profile", cost=Cost(per_case=1e-3)),
        step(
            site_steps.transfer,
            [_TRANSFER],
            waves,
            name="site_transfer",
            rules=_rules(soil),
            cost=Cost(per_case=1e-3),
        ),
    ]
    if "record" in context.available:
        strain = {"linear": (), "nonlinear": _STRAIN[:1]}.get(method, _STRAIN)
        outputs = [*_RESPONSE, *[_COMPATIBLE] * (method == "equivalent_linear")]
        outputs += _SURFACE * any(key in context.available for key in RANGE_KEYS)
        keys = [*waves, *(each.name for each in strain), *SOLVER_OPTIONS, "record", "scale_factor"]
        cost = Cost(per_case=2e-3, per_case_and_point=_SECONDS_PER_POINT[method])
        steps.append(
            step(
                site_steps.response,
                outputs,
                keys,
                rules=_rules(soil),
                failure=Status.NOT_CONVERGED,
                cost=cost,
            )
        )
    return steps


SITE = Model(
    "site",
    "A [soil column](theory/site.md) that each record passes through before any analysis gets it.",
    parameters=(*_STIFFNESS, *_WAVES, *_STRAIN),
    options=(
        Option(
            "method", engine.Method, '`"linear"`, `"equivalent_linear"` or `"nonlinear"`', "equivalent_linear"
        ),
        Option(
            "layers",
            Annotated[str | list[str] | list[dict[str, Any]], BeforeValidator(_layers)],
            "the [layers](theory/site.md#layers): a file, a list of files, or a list of rows; or give "
            "`[ground]`",
        ),
        BASE,
        Option("input_motion", engine.Field, 'what the records are: `"outcrop"` or `"within"`', "outcrop"),
        Option("output_motion", engine.Field, 'what the analyses get: `"within"` or `"outcrop"`', "within"),
        Option(
            "max_frequency",
            Annotated[float, Field(ge=1, le=1000), Unit("Hz")],
            "Hz that the sublayers resolve, and above which deconvolution fades out",
            MAX_FREQUENCY,
        ),
        Option(
            "strength_correction",
            bool,
            "`false` keeps a layer's curve from being [bent to reach its strength](theory/site.md#strength)",
        ),
        Option("modes", Annotated[int, Field(ge=1, le=100)], "natural frequencies to store", 3),
        Option(
            "tolerance",
            Annotated[float, Field(ge=1e-5, le=0.2), Unit("1")],
            "relative change of modulus and damping at which the iteration ends",
            engine.TOLERANCE,
        ),
        Option(
            "max_iterations",
            Annotated[int, Field(ge=1, le=10_000)],
            "after which a case is `not_converged`",
            engine.MAX_ITERATIONS,
        ),
        Option(
            "strain_limit",
            Annotated[float, Field(gt=0, le=1), Unit("1")],
            "peak strain, as a fraction, above which a case is `excessive_strain`",
            engine.STRAIN_LIMIT,
        ),
    ),
    steps=_steps,
    outputs=(*_PROFILE, _TRANSFER, _COMPATIBLE, *_RESPONSE, *_SURFACE),
    load=_load,
    read=lambda model, content, _: (model, with_base_as_keys(content)),
    presentation=presentation.SITE,
)
