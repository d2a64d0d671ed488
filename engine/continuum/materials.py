"""Horizontal layers of Mohr-Coulomb soil, and Davis' reduction for flow that is not associated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import numbers
from ..errors import InputError
from ..units import Floats

POSITIVE = math.ulp(0.0)
"""The `low` of `numbers` that leaves zero out."""


@dataclass(frozen=True)
class Strength:
    """A Mohr-Coulomb material with associated flow: cohesion in kPa, friction angle in degrees."""

    cohesion: float
    friction_angle: float


def davis(cohesion: float, friction_angle: float, dilation_angle: float) -> Strength:
    """The associated material that stands for one which dilates less (Davis 1968).

    c and tan(phi) are both multiplied by cos(psi) cos(phi) / (1 - sin(psi) sin(phi)).
    A dilation angle above the friction angle counts as equal to it.
    """
    return Strength(*map(float, davis_strengths(cohesion, friction_angle, dilation_angle)))


def davis_strengths(cohesion: Any, friction_angle: Any, dilation_angle: Any) -> tuple[Floats, Floats]:
    """The cohesion and the friction angle of `davis`, for arrays."""
    phi, psi = np.radians(friction_angle), np.radians(np.minimum(dilation_angle, friction_angle))
    factor = np.cos(psi) * np.cos(phi) / (1 - np.sin(psi) * np.sin(phi))
    return factor * cohesion, np.degrees(np.arctan(factor * np.tan(phi)))


@dataclass(frozen=True)
class Layer:
    """One layer of dry soil, in m, kN/m3, degrees and kPa. Layers are listed from the ground surface down."""

    thickness: float
    unit_weight: float
    friction_angle: float
    dilation_angle: float
    wall_friction_angle: float = 0.0
    cohesion: float = 0.0

    def __post_init__(self) -> None:
        numbers("thickness", self.thickness, "above 0 m", low=POSITIVE)
        numbers("unit_weight", self.unit_weight, "0 kN/m3 or more", low=0)
        numbers("cohesion", self.cohesion, "0 kPa or more", low=0)
        for name in ("friction_angle", "dilation_angle", "wall_friction_angle"):
            numbers(name, getattr(self, name), "at least 0 and below 90 degrees", low=0, high=90)
        if self.dilation_angle > self.friction_angle:
            raise InputError(
                f"dilation_angle is {self.dilation_angle:g}. "
                f"It must be no more than friction_angle, {self.friction_angle:g} degrees."
            )
        if self.friction_angle == 0 and self.cohesion == 0:
            raise InputError("friction_angle and cohesion are both 0. Give the soil one of them.")

    @property
    def strength(self) -> Strength:
        """The soil's strength after Davis' reduction."""
        return davis(self.cohesion, self.friction_angle, self.dilation_angle)

    @property
    def wall_friction(self) -> float:
        """tan(delta) against a wall after Davis' reduction, and no more than the soil's own."""
        angle = min(self.wall_friction_angle, self.friction_angle)
        return math.tan(math.radians(davis(0.0, angle, self.dilation_angle).friction_angle))


def layer_bottoms(layers: Sequence[Layer]) -> Floats:
    """The depth of each layer's base, m."""
    return np.cumsum([layer.thickness for layer in layers], dtype=np.float64)


def layer_at(layers: Sequence[Layer], depth: ArrayLike) -> NDArray[np.intp]:
    """The index of the layer at each depth. A boundary belongs to the layer below it."""
    return np.searchsorted(layer_bottoms(layers)[:-1], np.asarray(depth, dtype=np.float64), side="right")


def overburden(layers: Sequence[Layer], depth: ArrayLike) -> Floats:
    """The weight of the soil above each depth, kPa."""
    weights = np.cumsum([0.0] + [layer.thickness * layer.unit_weight for layer in layers])
    return np.asarray(np.interp(np.asarray(depth, dtype=np.float64), [0.0, *layer_bottoms(layers)], weights))


def strength_boundaries(layers: Sequence[Layer]) -> list[float]:
    """The depths at which the weight or the strength changes, and the depth of the base, m."""
    kinds = [(layer.unit_weight, layer.strength, layer.wall_friction) for layer in layers]
    below = [*kinds[1:], None]
    return [float(depth) for depth, a, b in zip(layer_bottoms(layers), kinds, below, strict=True) if a != b]


def level_ground_coefficient(layers: Sequence[Layer]) -> float:
    """The seismic coefficient at which a long slab of level ground slides, whatever walls stand in it.

    It is the least of tan(phi) + c / overburden at the base of each layer, after Davis' reduction.
    """
    return min(
        math.tan(math.radians(layer.strength.friction_angle)) + layer.strength.cohesion / float(weight)
        for layer, weight in zip(layers, overburden(layers, layer_bottoms(layers)), strict=True)
    )
