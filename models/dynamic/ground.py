"""The ground as a time history needs it: with a stiffness, a damping, any curves, and a base."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ...engine.dynamic.works import Site, Soil
from ...engine.errors import InputError
from ...engine.site import Base, Curves, Layer
from ...engine.units import GRAVITY
from ...studies.declarations import Context, Loading, Parameter
from ...studies.file.validation import Problems
from ...studies.variables import Variable
from ..ground.base import BASE_KEYS
from ..ground.declaration import PROFILES, is_listed, read_profiles
from ..ground.inputs import POISSON_RATIO, STIFFNESS, STRENGTH, GroundInputs, Keys, ground_inputs
from ..shared import usual
from ..site.layers import curve_of

UNDRAINED_POISSON_RATIO = 0.45
DAMPING = Parameter(
    "default_damping",
    "1",
    "damping ratio of the layers that have no damping, Rayleigh factors or curve of their own",
    default=0.02,
    at_least=0,
    below=0.3,
    usual=usual.DAMPING,
)
_OF_CURVES = "plasticity_index", "ocr", "mean_stress", "uniformity_coefficient", "grain_size"
_OF_LAYERS = "reference_modulus", "damping", *_OF_CURVES
_RAYLEIGH = "rayleigh_mass", "rayleigh_stiffness"
_BASE = tuple(key.name for key in BASE_KEYS)


def curves_name(table: str) -> str:
    return f"{table}_curves"


def load_curves(table: str, loading: Loading) -> Iterator[Variable]:
    """The layers' curves as text, if any has one, so that a store holds what a user's files said."""
    if "ground" not in loading.tables:
        return
    layers, tables, problems = loading.tables["ground"].options["layers"], dict[str, Curves](), Problems()
    profiles = read_profiles(layers, loading.folder) if is_listed(layers) else [layers]
    if not any(row.get("curve") for rows in profiles for row in rows):
        return
    with problems.at("[ground]"):
        curves = [[curve_of(row.get("curve"), loading.folder, tables) for row in rows] for rows in profiles]
    problems.raise_any()
    texts = [
        json.dumps(own, default=lambda table: np.array([*vars(table).values()]).tolist()) for own in curves
    ]
    dims = (PROFILES,) * is_listed(layers)
    values = np.array(texts if dims else texts[0], dtype=object)
    yield Variable(curves_name(table), dims, values, "1", "each layer's curve: its name, or its table")


@lru_cache(maxsize=64)
def _curves(text: str) -> list[Curves | str | None]:
    return [Curves(*each) if isinstance(each, list) else each for each in json.loads(text)]


@dataclass(frozen=True)
class SiteInputs:
    """Which of a step's arguments describe the ground. It pickles."""

    soil: GroundInputs
    curves: str | None
    """The argument that holds them."""
    poisson_ratio: float = POISSON_RATIO

    @property
    def inputs(self) -> list[str]:
        return [*self.soil.inputs, DAMPING.name, *filter(None, [self.curves])]

    def build(self, keys: Keys) -> Site:
        """One case."""
        soil, column = self.soil, partial(self.soil.column, keys)
        ground = soil.build(keys)
        poisson = column("poisson_ratio", self.poisson_ratio)
        modulus = column("young_modulus") / (2 + 2 * poisson)
        columns = {key: column(key) for key in _OF_LAYERS} | {
            "thickness": ground.thickness,
            "unit_weight": ground.unit_weight,
            "shear_velocity": column("shear_velocity", np.sqrt(modulus * GRAVITY / ground.unit_weight)),
        }
        poisson = np.where(ground.undrained, column("poisson_ratio", UNDRAINED_POISSON_RATIO), poisson)
        curves = _curves(str(keys[self.curves])) if self.curves else [None] * len(soil.layers)
        at_rest, rayleigh = column("at_rest_coefficient"), np.transpose([column(key) for key in _RAYLEIGH])
        problems, soils = Problems(), []
        for number, (name, curve) in enumerate(zip(soil.names, curves, strict=True)):
            known: dict[str, Any] = {key: float(each[number]) for key, each in columns.items()}
            known = {key: value for key, value in known.items() if not math.isnan(value)}
            if curve is None:
                known.setdefault("damping", float(keys[DAMPING.name]))
            factors = (
                None if np.isnan(rayleigh[number]).all() else tuple(np.nan_to_num(rayleigh[number]).tolist())
            )
            own = None if np.isnan(at_rest[number]) else float(at_rest[number])
            with problems.at(f"the layer '{name}' of [ground]"):
                soils.append(Soil(Layer(**known, curve=curve), float(poisson[number]), own, factors))
        problems.raise_any()
        base = {key.removeprefix("base_"): float(keys[soil.whole[key]]) for key in _BASE if key in soil.whole}
        return Site(ground, tuple(soils), Base(**base) if base else None)


def site_inputs(
    context: Context, table: str, *, level: bool, poisson_ratio: float = POISSON_RATIO
) -> SiteInputs:
    """Refuses a ground that lacks what a time history needs, or has what it cannot follow."""
    if "ground" not in context.tables:
        raise InputError(
            "needs the ground's stiffness and its depth. Move the soil's keys from [system] into the layers "
            "of [ground], and give each a shear_velocity or a young_modulus, and the ground a base."
        )
    wanted = (
        *STRENGTH,
        *STIFFNESS,
        *_OF_LAYERS,
        *_RAYLEIGH,
        *_BASE,
        "at_rest_coefficient",
        "correlation_length",
    )
    soil = ground_inputs(context, wanted, level=level)
    soil.require("shear_velocity", "young_modulus", "reference_modulus", why="for its stiffness")
    _require_base(context.tables["ground"].options, soil)
    for key, why in (
        ("pore_pressure_ratio", "takes the pore pressure of still or seeping water alone"),
        ("correlation_length", "takes uniform layers"),
    ):
        if soil.has(key):
            raise InputError(f"{why}, and the ground has a {key}. Drop that, or the analysis.")
    curves = curves_name(table)
    return SiteInputs(soil, curves if curves in context.available else None, poisson_ratio)


def _require_base(options: Mapping[str, Any], soil: GroundInputs) -> None:
    if not (options["base"] or soil.has("base_shear_velocity")):
        raise InputError(
            "needs the base of [ground], whose motion the records are. For records of rock at the surface, "
            'write base = { shear_velocity = 900 } with its own velocity. For motions at that depth, "rigid".'
        )
