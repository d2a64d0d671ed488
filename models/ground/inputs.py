"""How a model gets its ground: from `[ground]`, from the short form in its own table, or from both."""

import math
from collections.abc import Collection, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, takewhile
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...engine.earth_pressure.water import WATER_UNIT_WEIGHT
from ...engine.errors import InputError
from ...engine.ground import Ground
from ...engine.units import GRAVITY, Floats
from ...studies.declarations import Context, Rule
from ...studies.file.validation import check_value
from ...studies.plan.stages import GROUND_PREFIX
from .base import BASE_KEYS
from .declaration import is_listed
from .keys import ALTERNATIVES, LAYER_KEYS, WHOLE_KEYS, Line

STRENGTH = (
    *(
        "thickness",
        "unit_weight",
        "saturated_unit_weight",
        "friction_angle",
        "cohesion",
        "undrained_strength",
    ),
    *("dilation_angle", "wall_friction_angle", "pore_pressure_ratio", "permeability"),
    *(key.name for key in WHOLE_KEYS),
)
"""The keys that a `Ground` holds."""
STIFFNESS = ("unit_weight", "shear_velocity", "young_modulus", "poisson_ratio")
"""Those that `shear_velocity` and `young_modulus` read."""
POISSON_RATIO = 0.3
"""Of a layer that gives none, where its modulus or its velocity comes from the other."""
DEEP = 1000.0
"""m: the one layer of the short form."""

_WHOLE = tuple(key.name for key in (*WHOLE_KEYS, *BASE_KEYS))
Keys = Mapping[str, Any]
"""The arguments that a step was called with."""


@dataclass(frozen=True)
class GroundInputs:
    """Which of a step's arguments describe the ground, and how to put them together. It pickles."""

    described: bool
    """Whether the study has a `[ground]`. Without one there is a single layer, `DEEP` thick."""
    names: tuple[str, ...]
    layers: tuple[Mapping[str, str], ...]
    """For each layer, the argument that holds each key that it has."""
    whole: Mapping[str, str]
    """The same for the water, the surcharge and the base."""
    curves: tuple[str | None, ...]
    tops: tuple[Floats | None, ...]
    """Each layer's top as (point, xy), where it is not level."""
    water_table: Floats | None

    @property
    def inputs(self) -> list[str]:
        """For `Step(inputs=...)`."""
        return list(dict.fromkeys(name for each in (*self.layers, self.whole) for name in each.values()))

    def has(self, key: str) -> bool:
        """Whether the whole ground, or any layer, has this key."""
        return any(key in each for each in (*self.layers, self.whole))

    def only(self, *keys: str) -> "GroundInputs":
        """With no other keys, so that a step does not span the dimensions of those it never reads."""
        *layers, whole = (
            {key: each[key] for key in keys if key in each} for each in (*self.layers, self.whole)
        )
        return replace(self, layers=tuple(layers), whole=whole)

    def require(self, *choices: str, why: str = "") -> None:
        """Refuse a layer that has none of these keys."""
        wanted = " or ".join(filter(None, (", ".join(choices[:-1]), choices[-1])))
        if lacking := [
            name for name, own in zip(self.names, self.layers, strict=True) if not own.keys() & {*choices}
        ]:
            where = (
                f" in the layer{'s' * (len(lacking) > 1)} {', '.join(lacking)} of [ground]" * self.described
            )
            raise InputError(f"needs {wanted}{where}{f', {why}' * bool(why)}.")

    def others(self, keys: Keys) -> dict[str, Any]:
        """The arguments that are not the ground's."""
        own = set(self.inputs)
        return {name: value for name, value in keys.items() if name not in own}

    def value(self, keys: Keys, key: str, default: ArrayLike = math.nan) -> Floats:
        """A key of the whole ground."""
        return np.asarray(keys[self.whole[key]] if key in self.whole else default, dtype=np.float64)

    def column(self, keys: Keys, key: str, default: ArrayLike = math.nan) -> Floats:
        """A key of the layers, as (..., layer), with `default` where one lacks it."""
        values = np.stack(
            np.broadcast_arrays(*(keys[own[key]] if key in own else math.nan for own in self.layers)), -1
        )
        return np.where(np.isnan(values), default, values)

    def shear_velocity(self, keys: Keys) -> Floats:
        """Each layer's, as given or from its modulus, m/s."""
        return self.column(
            keys, "shear_velocity", np.sqrt(self.column(keys, "young_modulus") / self._mass(keys))
        )

    def young_modulus(self, keys: Keys) -> Floats:
        """Each layer's, as given or from its velocity, kPa."""
        return self.column(keys, "young_modulus", self._mass(keys) * self.column(keys, "shear_velocity") ** 2)

    def _mass(self, keys: Keys) -> Floats:
        """E / Vs^2."""
        return (
            2
            * (1 + self.column(keys, "poisson_ratio", POISSON_RATIO))
            * self.column(keys, "unit_weight")
            / GRAVITY
        )

    def build(self, keys: Keys) -> Ground:
        """The batch's ground. It is not checked again: the step must have `rules`."""
        column, value = partial(self.column, keys), partial(self.value, keys)
        strength = column("undrained_strength")
        undrained, weight, behind = (
            np.isfinite(strength),
            column("unit_weight"),
            value("water_depth", math.inf),
        )
        layers: dict[str, Any] = {
            "thickness": column("thickness", DEEP),
            "unit_weight": weight,
            "saturated_unit_weight": column("saturated_unit_weight", weight),
            "friction_angle": column("friction_angle", 0.0),
            "cohesion": np.where(undrained, strength, column("cohesion", 0.0)),
            "undrained": undrained,
            "pore_pressure_ratio": column("pore_pressure_ratio", 0.0),
            **{key: column(key) for key in ("dilation_angle", "wall_friction_angle", "permeability")},
        }
        whole = {
            "water_depth": behind,
            "front_water_depth": value("front_water_depth", behind),
            "surcharge": value("surcharge", 0.0),
            "water_unit_weight": value("water_unit_weight", WATER_UNIT_WEIGHT),
        }
        shape = np.broadcast_shapes(
            *(each.shape[:-1] for each in layers.values()), *(each.shape for each in whole.values())
        )
        layers = {key: np.broadcast_to(each, (*shape, len(self.layers))) for key, each in layers.items()}
        layers |= {key: np.broadcast_to(each, shape) for key, each in whole.items()}
        return Ground(**layers)

    @property
    def rules(self) -> list[Rule]:
        """What `build` trusts: each layer has strength, and none floats."""
        return [rule for number in range(len(self.layers)) for rule in self._layer_rules(number)]

    def _layer_rules(self, number: int) -> Iterator[Rule]:
        own, who = self.layers[number], f"the layer '{self.names[number]}'" if self.described else "the soil"
        if strengths := [
            own[key] for key in ("friction_angle", "cohesion", "undrained_strength") if key in own
        ]:
            yield Rule.on(
                strengths,
                _any_positive,
                f"{who} has no strength. Give it a friction_angle or a cohesion above 0.",
            )
        # The wall's one friction angle meets every layer, and the models cap it at each one's own.
        for key in ("dilation_angle", "wall_friction_angle"):
            if {key, "friction_angle"} <= own.keys() and (own[key] != key or not self.described):
                within = f"in {who}, " * self.described
                yield Rule.on(
                    [own[key], own["friction_angle"]],
                    _at_most,
                    f"{within}{key} must not exceed friction_angle.",
                )
        levels = [self.whole[key] for key in ("water_depth", "front_water_depth") if key in self.whole]
        if (levels or self.water_table is not None) and "unit_weight" in own:
            roles = [own.get("saturated_unit_weight", own["unit_weight"]), own["unit_weight"]]
            roles += [self.whole[key] for key in ("water_unit_weight",) if key in self.whole]
            above = (
                [each["thickness"] for each in self.layers[: number + 1] if "thickness" in each]
                if levels
                else []
            )
            yield Rule.on(
                [*roles, *above, *levels],
                partial(_sinks, len(roles), len(above)),
                f"{who} is lighter than the water that it lies in. Give its total saturated_unit_weight, "
                "not the buoyant one.",
            )

    def reaching(self, lengths: Sequence[str], what: str, *, beyond: bool = False) -> list[Rule]:
        """The rule that the layers go down to the sum of these arguments, or `beyond` it."""
        if not self.described:
            return []
        message = (
            f"the layers of [ground] end {'at or ' * beyond}above {what}. Add a layer, or thicken the last."
        )
        thicknesses = [own["thickness"] for own in self.layers]
        return [Rule.on([*thicknesses, *lengths], partial(_reaches, len(thicknesses), beyond), message)]


def _any_positive(*strengths: Floats) -> ArrayLike:
    return sum(np.nan_to_num(each) for each in strengths) > 0


def _at_most(one: Floats, other: Floats) -> ArrayLike:
    return ~(one > other)


def _sinks(weights: int, layers: int, *values: Floats) -> ArrayLike:
    saturated, moist, water, *_ = *values[:weights], WATER_UNIT_WEIGHT
    heavy = np.where(np.isnan(saturated), moist, saturated) > water
    if not layers:
        return heavy
    base, levels = sum(values[weights : weights + layers]), values[weights + layers :]
    return heavy | (base <= np.minimum(levels[0], levels[-1]))


def _reaches(layers: int, beyond: bool, *values: Floats) -> ArrayLike:
    return sum(values[:layers]) >= sum(values[layers:]) * (1 + 1e-9 if beyond else 1 - 1e-9)


def ground_inputs(
    context: Context,
    keys: Collection[str] = STRENGTH,
    *,
    table: str = "system",
    level: bool = True,
    strong: bool = True,
) -> GroundInputs:
    """The ground of a model's steps, which are to take these of its keys.

    A key of `table` that is declared `in_ground` fills the layers that lack it, and is refused if none does.
    With the keys of `STRENGTH`, a layer with no strength is refused, if the model needs its ground `strong`.
    So are lines and random fields, if it needs it `level`.
    """
    short = context.tables[table].model.parameters if table in context.tables else ()
    given = [key.name for key in short if key.in_ground and key.name in context.available]
    options = context.tables["ground"].options if "ground" in context.tables else None
    found = assembled(options, context.available, given)
    if level:
        fields = ["correlation_length"] * found.has("correlation_length")
        lines = ["top"] * any(each is not None for each in found.tops) + ["water_table"] * (
            found.water_table is not None
        )
        for key in (*lines, *fields):
            raise InputError(
                f"takes level, uniform layers and water, and [ground] has a {key}, which is for slopes. "
                "Remove it."
            )
    if strong and "friction_angle" in keys:
        found.require("friction_angle", "cohesion", "undrained_strength", why="to have any strength")
    return found.only(*keys)


def assembled(
    options: Mapping[str, Any] | None, available: Container[str], short: Sequence[str]
) -> GroundInputs:
    """From the options of `[ground]` if there is one, the arguments that exist, and the short form's keys."""
    rows: Sequence[Mapping[str, Any]] = [{"name": "soil"}] if options is None else options["layers"]
    if is_listed(rows):
        numbered = (f"layer_{number}" for number in count(1))
        rows = [
            {"name": name}
            for name in takewhile(lambda name: f"{GROUND_PREFIX}{name}_thickness" in available, numbered)
        ]

    def held(stem: str, keys: Collection[str]) -> dict[str, str]:
        return {key: name for key in keys if (name := f"{GROUND_PREFIX}{stem}{key}") in available}

    layers, whole = [held(f"{row['name']}_", LAYER_KEYS) for row in rows], held("", _WHOLE)
    water_table = _line((options or {}).get("water_table"))
    for key in short:
        if key in _WHOLE:
            lacking = (
                [] if key in whole or (water_table is not None and key.endswith("water_depth")) else [whole]
            )
        else:
            rivals = {each for pair in ALTERNATIVES for a, b in (pair, pair[::-1]) if key in a for each in b}
            lacking = [own for own in layers if not own.keys() & {key, *rivals}]
        if not lacking:
            raise InputError(f"has {key}, which [ground] gives too. Keep one of the two.")
        for own in lacking:
            own[key] = key
    names, curves = tuple(row["name"] for row in rows), tuple(row.get("curve") for row in rows)
    tops = tuple(_line(row.get("top")) for row in rows)
    return GroundInputs(options is not None, names, tuple(layers), whole, curves, tops, water_table)


def _line(points: Any) -> Floats | None:
    if points is None:
        return None
    return np.array([(point.x, point.y) for point in check_value(Line, points)], dtype=np.float64)
