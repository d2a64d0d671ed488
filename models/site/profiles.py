"""A site's profiles as variables of the store, and each case's column built from them again."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.errors import InputError
from ...engine.site import Base, Column, Curves, Layer, soil_column
from ...engine.site.curve_names import curve_name
from ...engine.site.response import ROUNDING
from ...engine.units import Floats
from ...studies.declarations import Loading
from ...studies.file.validation import Problems
from ...studies.records.suite import warn
from ...studies.variables import Variable
from ..ground.declaration import PROFILES, is_listed
from ..ground.inputs import GroundInputs
from .ground import layers_of, reaches_strength, typical_profiles, with_rayleigh
from .layers import CURVE_KEYS, LAYER_KEYS, MENQ_KEYS, STRENGTH_KEYS, read_layers

LAYER, SUBLAYER, CURVE_POINT = "layer", "sublayer", "curve_point"
HEIGHT, SCATTER = "site_height", "velocity_scatter"
DEPTH_KEYS = ("depth", "average_to", "input_depth")

_SUBLAYERS, _CURVE, _TABLE = "layer_sublayers", "layer_curve", "table"
LAYER_VARIABLES = (
    *(f"layer_{name}" for name in LAYER_KEYS),
    *(f"curve_{name}" for name in CURVE_KEYS),
    _CURVE,
    _SUBLAYERS,
    SCATTER,
)
"""Those that a column is built from, where the study has them. They end in the axis `layer`, or in both."""
_COLUMN_KEYS = (
    "water_depth",
    "at_rest_coefficient",
    "thickness_factor",
    "reference_strain_factor",
    "damping_factor",
)
_SCATTER_STREAM = 0x517E
"""Keeps the layers' random numbers apart from all others that come from the study's seed."""


def profile_variables(loading: Loading) -> Iterator[Variable]:
    """The layers of each profile, padded to one length."""
    if "ground" in loading.tables:
        profiles, dims = typical_profiles(loading)
    else:
        profiles, dims = _own_profiles(loading)
        if dims:
            files = np.array(loading.options["layers"], dtype=object)
            yield Variable(PROFILES, dims, files, "1", "soil profile", coordinate=True)
    if not reaches_strength(loading.options):
        absent: dict[str, Any] = dict.fromkeys(STRENGTH_KEYS)
        profiles = [[replace(layer, **absent) for layer in each] for each in profiles]
    listed, top = bool(dims), loading.options["max_frequency"]
    counts = [np.bincount(soil_column(layers, None, max_frequency=top).layer) for layers in profiles]
    rows = max(map(len, profiles))
    for name, size in ((LAYER, rows), (SUBLAYER, max(map(sum, counts)))):
        meaning = f"{name} of the site, from the surface down"
        yield Variable(name, (name,), np.arange(1, size + 1), "1", meaning, coordinate=True)

    def by_layer(name: str, values: Sequence[Any], units: str, meaning: str, blank: Any = np.nan) -> Variable:
        array = np.array([[*each, *[blank] * (rows - len(each))] for each in values])
        array = array.astype(object) if array.dtype.kind == "U" else array.astype(np.float64)
        axes = (LAYER, CURVE_POINT)[: array.ndim - 1]
        return Variable(name, dims + axes, array if listed else array[0], units, meaning)

    heights = np.array([sum(layer.thickness for layer in each) for each in profiles], dtype=np.float64)
    yield Variable(HEIGHT, dims, heights.reshape((-1,) * len(dims)), "m", "depth of the base, as given")
    how = "at the median of its keys" if "ground" in loading.tables else "as given"
    for name, (units, meaning) in LAYER_KEYS.items():
        values = [[getattr(layer, name) for layer in each] for each in profiles]
        if name not in (*MENQ_KEYS, *STRENGTH_KEYS) or any(map(any, values)):
            yield by_layer(f"layer_{name}", values, units, f"{meaning}, {how}")
    _warn_of_assumed_gravel(profiles)
    yield by_layer(_SUBLAYERS, counts, "1", "sublayers that the layer, as given, is cut into")
    curves = [[layer.curve for layer in each] for each in profiles]
    names = [[_TABLE if isinstance(curve, Curves) else curve or "" for curve in each] for each in curves]
    yield by_layer(_CURVE, names, "1", "the layer's modulus and damping curves", blank="")
    if points := max((c.strain.size for each in curves for c in each if isinstance(c, Curves)), default=0):
        for name, meaning in CURVE_KEYS.items():
            tables = [[_points(curve, name, points) for curve in each] for each in curves]
            yield by_layer(f"curve_{name}", tables, "1", f"{meaning} of a table", _points(None, name, points))
    if "velocity_sigma" in loading.keys and loading.keys["velocity_sigma"].values.any():
        # A stream for each layer, so that more samples or more layers leave these ones as they are.
        streams = (np.random.default_rng([loading.seed, _SCATTER_STREAM, row]) for row in range(rows))
        scores = np.stack([stream.standard_normal(loading.samples) for stream in streams], axis=1)
        yield Variable(SCATTER, ("sample", LAYER), scores, "1", "independent normal scores of the velocities")


def _warn_of_assumed_gravel(profiles: list[list[Layer]]) -> None:
    layers = (layer for each in profiles for layer in each if isinstance(layer.curve, str))
    menq = [layer for layer in layers if curve_name(layer.curve).family == "menq"]
    if absent := [key for key in MENQ_KEYS if any(getattr(layer, key) is None for layer in menq)]:
        warn(
            f"[site] a layer with Menq's curves lacks {' and '.join(absent)}. What is absent is taken as "
            "for a gravel: uniformity_coefficient = 10, grain_size = 5 mm."
        )


def _own_profiles(loading: Loading) -> tuple[list[list[Layer]], tuple[str, ...]]:
    given = loading.options["layers"]
    if given is None:
        raise InputError(
            "needs layers, here or in [ground]: a table of thickness, unit_weight, shear_velocity, and "
            "damping or curve."
        )
    problems, profiles, top = Problems(), [], loading.options["max_frequency"]
    for source in given if is_listed(given) else [given]:
        with problems.at("layers"):
            layers, last = read_layers(source, loading.folder)
            with problems.at(f"layers: {source}" if isinstance(source, str) else "layers"):
                soil_column(layers, None, max_frequency=top)
                soil_column(layers, None, max_frequency=top, **_extremes(loading.keys))
            profiles.append(layers)
            for problem in _below_the_base(loading.keys, sum(each.thickness for each in layers), last):
                problems.add(problem)
    problems.raise_any()
    return profiles, (PROFILES,) * is_listed(given)


def _extremes(keys: Mapping[str, Variable]) -> dict[str, Any]:
    """The fixed and swept values that are the likeliest to make an impossible column."""
    worst = {"water_depth": min, "velocity_factor": min, "thickness_factor": max, "damping_factor": max}
    return {
        name: float(choose(keys[name].values.flat))
        for name, choose in worst.items()
        if name in keys and "sample" not in keys[name].dims
    }


def _points(curve: Curves | str | None, name: str, size: int) -> Floats:
    values = getattr(curve, name) if isinstance(curve, Curves) else np.empty(0)
    return np.pad(values, (0, size - values.size), constant_values=np.nan)


def _below_the_base(keys: Mapping[str, Variable], height: float, last_row: str) -> Iterator[str]:
    """Fixed and swept depths. Samples are left to the steps' rules."""
    factor = keys["thickness_factor"]
    for name in DEPTH_KEYS:
        if name in keys and "sample" not in (*keys[name].dims, *factor.dims):
            paired = factor.dims == keys[name].dims == ("case",)
            depth, base = np.broadcast_arrays(
                keys[name].values.ravel(), height * (factor.values if paired else factor.values.min())
            )
            for row in np.flatnonzero(depth >= base * ROUNDING)[:5]:
                case = f" in row {row + 1} of the cases" if keys[name].dims == ("case",) else ""
                yield (
                    f"{name}: {depth[row]:g} m{case} is below the base, which lies at {base[row]:g} m, under "
                    f"the last layer ({last_row}). Give a smaller depth, or add a layer."
                )


def column_of(case: Mapping[str, Any], soil: GroundInputs | None = None) -> Column:
    """One case's column, from its values of the site's keys, of `LAYER_VARIABLES`, and of any `[ground]`."""
    count = int(np.isfinite(case["layer_thickness"]).sum())
    layers = []
    keys = [key for key in LAYER_KEYS if f"layer_{key}" in case]
    for row, *values in zip(range(count), *(case[f"layer_{key}"].tolist() for key in keys), strict=False):
        curve = case[_CURVE][row] or None
        if curve == _TABLE:
            table = np.array([case[f"curve_{name}"][row] for name in CURVE_KEYS])
            curve = Curves(*table[:, np.isfinite(table[0])])
        known = {key: value for key, value in zip(keys, values, strict=True) if not math.isnan(value)}
        layers.append(Layer(**known, curve=curve))
    if soil:
        layers = layers_of(soil, case, [layer.curve for layer in layers])
        case = {**case, **{key: case[name] for key, name in soil.whole.items()}}
        case["at_rest_coefficient"] = soil.column(case, "at_rest_coefficient", 0.5)
    factor = case["velocity_factor"]
    if SCATTER in case:
        scores = _correlated(case[SCATTER][:count], case.get("layer_correlation", 0.0))
        factor = factor * np.exp(case["velocity_sigma"] * scores)
    base = {
        key: case[f"base_{key}"]
        for key in ("shear_velocity", "unit_weight", "damping")
        if f"base_{key}" in case
    }
    column: Callable[[list[Layer]], Column] = partial(
        soil_column,
        base=Base(**base) if base else None,
        max_frequency=case["max_frequency"],
        velocity_factor=factor,
        **{key: case[key] for key in _COLUMN_KEYS if key in case},
    )
    return column(with_rayleigh(layers, soil, case, column) if soil else layers)


def _correlated(scores: Floats, correlation: float) -> Floats:
    """Each layer's normal score leans on that of the layer above (Toro, 1995), and keeps a unit variance."""
    linked = scores.copy()
    for row in range(1, scores.size):
        linked[row] = correlation * linked[row - 1] + math.sqrt(1 - correlation**2) * scores[row]
    return linked


def reported(column: Column, case: Mapping[str, Any]) -> NDArray[np.intp]:
    """Which of a case's own sublayers stand along `sublayer`, which has those of the layers as given.

    A softer or thicker case has more, of which an even choice is reported. A stiffer one repeats some.
    """
    own = np.bincount(column.layer)
    wanted = case[_SUBLAYERS][: own.size].astype(np.intp)
    layer = np.repeat(np.arange(own.size), wanted)
    share = (np.arange(layer.size) - (wanted.cumsum() - wanted)[layer]) / np.maximum(wanted - 1, 1)[layer]
    return (own.cumsum() - own)[layer] + np.rint(share * (own - 1)[layer]).astype(np.intp)
