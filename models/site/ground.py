"""A site whose layers, water and base are those of `[ground]`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.errors import InputError
from ...engine.site import Column, Curves, Layer, natural_frequencies, soil_column
from ...engine.site.curves import MOST_DAMPING
from ...studies.declarations import Context, Loading
from ...studies.file.validation import Problems
from ...studies.plan.stages import GROUND_PREFIX
from ..ground.base import BASE_KEYS
from ..ground.declaration import PROFILES, is_listed, read_profiles
from ..ground.inputs import STIFFNESS, GroundInputs, ground_inputs
from .layers import LAYER_KEYS, STRENGTH_KEYS, curve_of

_RAYLEIGH = "rayleigh_mass", "rayleigh_stiffness"
COLUMN_KEYS = (
    *LAYER_KEYS,
    *STIFFNESS,
    *_RAYLEIGH,
    "saturated_unit_weight",
    "at_rest_coefficient",
    "water_depth",
)
WAVE_KEYS = tuple(key.name for key in BASE_KEYS)


def site_ground(context: Context) -> GroundInputs:
    """Beside a slope, the column is the one behind the crest, with the layers' thicknesses."""
    if context.options["layers"] is not None:
        raise InputError("has layers, which [ground] gives too. Keep one of the two.")
    soil = ground_inputs(context, (*COLUMN_KEYS, *WAVE_KEYS), table="site", level=False, strong=False)
    soil.require("shear_velocity", "young_modulus", "reference_modulus")
    if soil.water_table is not None:
        raise InputError("takes level water, and [ground] has a water_table. Give it water_depth instead.")
    # A strength that bends no curve is left out, or the site would be solved again for each of its values.
    wanted, listed = reaches_strength(context.options), is_listed(context.tables["ground"].options["layers"])
    layers = tuple(
        {key: name for key, name in own.items() if key not in STRENGTH_KEYS or (wanted and (curve or listed))}
        for own, curve in zip(soil.layers, soil.curves, strict=True)
    )
    return replace(soil, layers=layers)


def reaches_strength(options: Mapping[str, Any]) -> bool:
    return options.get("strength_correction") is not False and options["method"] != "linear"


def layers_of(soil: GroundInputs, case: Mapping[str, Any], curves: list[Curves | str | None]) -> list[Layer]:
    """One case's layers. One that the water table crosses has its mean weight.

    One with Rayleigh's factors has no damping until `with_rayleigh` gives it some.
    """
    columns = {key: soil.column(case, key) for key in LAYER_KEYS} | {
        "shear_velocity": soil.shear_velocity(case)
    }
    columns["damping"] = np.where(_viscous(soil, case), 0.0, columns["damping"])
    thickness, weight = columns["thickness"], columns["unit_weight"]
    submerged = np.clip((thickness.cumsum() - soil.value(case, "water_depth", math.inf)) / thickness, 0, 1)
    columns["unit_weight"] = weight + submerged * (
        soil.column(case, "saturated_unit_weight", weight) - weight
    )
    problems, layers = Problems(), []
    for number, (name, curve) in enumerate(zip(soil.names, curves, strict=True)):
        known = {key: float(each[number]) for key, each in columns.items() if not math.isnan(each[number])}
        with problems.at(f"the layer '{name}' of [ground]"):
            layers.append(Layer(**known, curve=curve))
    problems.raise_any()
    return layers


def _viscous(soil: GroundInputs, case: Mapping[str, Any]) -> NDArray[np.bool_]:
    return np.asarray(np.isfinite([soil.column(case, key) for key in _RAYLEIGH]).any(axis=0))


def with_rayleigh(
    layers: list[Layer], soil: GroundInputs, case: Mapping[str, Any], column: Callable[[list[Layer]], Column]
) -> list[Layer]:
    """Rayleigh's factors become their damping ratio at the first frequency of the layers' `column`."""
    if not (viscous := _viscous(soil, case)).any():
        return layers
    omega = 2 * math.pi * float(natural_frequencies(column(layers), 1)[0])
    mass, stiffness = (soil.column(case, key, 0.0) for key in _RAYLEIGH)
    ratios = (mass / omega + stiffness * omega) / 2
    if ratios.max() >= MOST_DAMPING:
        raise InputError(
            f"the layer '{soil.names[ratios.argmax()]}' of [ground]: its Rayleigh factors give a damping "
            f"ratio of {ratios.max():.2g} at {omega / (2 * math.pi):.3g} Hz, which must be under "
            f"{MOST_DAMPING}. Check that rayleigh_mass is in 1/s and rayleigh_stiffness in s."
        )
    return [
        replace(layer, damping=ratio) if own else layer
        for layer, own, ratio in zip(layers, viscous, ratios.tolist(), strict=True)
    ]


def typical_profiles(loading: Loading) -> tuple[list[list[Layer]], tuple[str, ...]]:
    """Each profile's layers at the median of every key, and their dimension. They set the sublayers shown."""
    given = {
        GROUND_PREFIX + key: each for (table, key), each in loading.all_keys.items() if table == "ground"
    }
    given |= loading.keys
    soil, files = (
        site_ground(Context(loading.options, given, loading.tables)),
        loading.tables["ground"].options["layers"],
    )
    listed = is_listed(files)
    named = (
        [[row.get("curve") for row in rows] for rows in read_profiles(files, loading.folder)]
        if listed
        else [soil.curves]
    )
    tables: dict[str, Curves] = {}
    profiles = []
    for number, names in enumerate(named):
        case = {
            name: each.values[number] if (each := given[name]).dims == (PROFILES,) else np.median(each.values)
            for name in soil.inputs
        }
        layers = layers_of(soil, case, [curve_of(name, loading.folder, tables) for name in names])
        stresses: dict[str, Any] = {
            "water_depth": float(soil.value(case, "water_depth", math.inf)),
            "at_rest_coefficient": soil.column(case, "at_rest_coefficient", 0.5),
        }
        profiles.append(with_rayleigh(layers, soil, case, partial(soil_column, base=None, **stresses)))
    return profiles, (PROFILES,) * listed
