"""A site whose layers, water and base are those of `[ground]`."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...engine.errors import InputError
from ...engine.site import Curves, Layer
from ...studies.declarations import Context, Loading
from ...studies.file.validation import Problems
from ...studies.plan.stages import GROUND_PREFIX
from ..ground.base import BASE_KEYS
from ..ground.declaration import PROFILES, is_listed, read_profiles
from ..ground.inputs import STIFFNESS, GroundInputs, ground_inputs
from .layers import LAYER_KEYS, STRENGTH_KEYS, curve_of

COLUMN_KEYS = (*LAYER_KEYS, *STIFFNESS, "saturated_unit_weight", "at_rest_coefficient", "water_depth")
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
    """One case's layers. One that the water table crosses has its mean weight."""
    columns = {key: soil.column(case, key) for key in LAYER_KEYS} | {
        "shear_velocity": soil.shear_velocity(case)
    }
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
        profiles.append(layers_of(soil, case, [curve_of(name, loading.folder, tables) for name in names]))
    return profiles, (PROFILES,) * listed
