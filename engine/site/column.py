"""A soil profile, and the column of sublayers that is solved in its place."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import numbers
from ..errors import InputError
from ..jit import kernel
from ..units import GRAVITY, Floats
from .curve_names import NAMED_CURVES as NAMED_CURVES
from .curves import (
    MOST_DAMPING,
    Curves,
)
from .layer import Layer as Layer
from .strength import with_strength

MAX_FREQUENCY = 25.0
"""Hz"""
MOST_SUBLAYERS = 1000
REFERENCE_STRESS = 100.0
"""kPa, at which the shear modulus is a layer's `reference_modulus`."""

_WATER = 9.81
"""kN/m3"""
_POSITIVE = math.ulp(0.0)


@dataclass(frozen=True)
class Base:
    """An elastic half-space, in m/s and kN/m3."""

    shear_velocity: float
    unit_weight: float = 22.0
    damping: float = 0.01

    def __post_init__(self) -> None:
        numbers("the base's shear_velocity", self.shear_velocity, "above 0 m/s", low=_POSITIVE)
        numbers("the base's unit_weight", self.unit_weight, "above 0 kN/m3", low=_POSITIVE)
        numbers("the base's damping", self.damping, "a fraction from 0 to under 0.5", 0, MOST_DAMPING)


@dataclass(frozen=True, eq=False)
class Column:
    """Sublayers from the surface down, as `soil_column` makes them."""

    layer: NDArray[np.intp]
    """The layer that each is cut from."""
    thickness: Floats
    density: Floats
    """t/m3"""
    velocity: Floats
    curves: Floats
    """Over (sublayer, quantity, point): log strain, G / G0 and damping. A short one repeats its end."""
    base: Base | None
    """None is rigid."""
    max_frequency: float

    @cached_property
    def depths(self) -> Floats:
        """m: the top of each sublayer, and then the base."""
        return np.concatenate([[0.0], np.cumsum(self.thickness)])

    @property
    def height(self) -> float:
        return float(self.depths[-1])

    @property
    def damping(self) -> Floats:
        """At small strain."""
        return self.curves[:, 2, 0]

    def at(self, strain: Floats) -> tuple[Floats, Floats]:
        """G / G0 and the damping ratio of each sublayer at its own strain."""
        return _look_up(self.curves, strain)

    def mass_above(self, depth: ArrayLike) -> Floats:
        """t/m2"""
        masses = np.concatenate([[0.0], np.cumsum(self.density * self.thickness)])
        return np.asarray(np.interp(np.asarray(depth, dtype=np.float64), self.depths, masses))


def soil_column(
    layers: Sequence[Layer],
    base: Base | None,
    *,
    max_frequency: float = MAX_FREQUENCY,
    water_depth: float = math.inf,
    at_rest_coefficient: ArrayLike = 0.5,
    velocity_factor: ArrayLike = 1.0,
    thickness_factor: float = 1.0,
    reference_strain_factor: float = 1.0,
    damping_factor: float = 1.0,
) -> Column:
    """Cut layers into sublayers no thicker than a quarter of the wavelength at `max_frequency` (Hz).

    `base` is None for a rigid one. `water_depth` (m) and `at_rest_coefficient` give the mean effective stress
    of layers that do not state it. That coefficient and `velocity_factor` may differ from layer to layer.
    """
    if not layers:
        raise InputError("A column needs at least one layer.")
    for name, value in (
        ("max_frequency", max_frequency),
        ("at_rest_coefficient", at_rest_coefficient),
        ("velocity_factor", velocity_factor),
        ("thickness_factor", thickness_factor),
        ("reference_strain_factor", reference_strain_factor),
        ("damping_factor", damping_factor),
    ):
        numbers(name, value, "above 0", low=_POSITIVE)
    if not water_depth >= 0:
        raise InputError(f"water_depth is {water_depth:g}. It must be 0 m or more.")
    for name, value in (("velocity_factor", velocity_factor), ("at_rest_coefficient", at_rest_coefficient)):
        if np.shape(value) not in ((), (len(layers),)):
            raise InputError(f"{name} must be one number, or one for each of the {len(layers)} layers.")
    factors, at_rest = (
        np.broadcast_to(np.asarray(each, dtype=np.float64), len(layers)).tolist()
        for each in (velocity_factor, at_rest_coefficient)
    )

    rows: list[tuple[int, float, float, float]] = []
    curves: list[tuple[Curves, float | None]] = []
    top = overburden = 0.0
    for number, (layer, factor) in enumerate(zip(layers, factors, strict=True)):
        thickness = layer.thickness * thickness_factor
        soil = _InPlace(layer, number, top, overburden, water_depth, at_rest[number])
        # Stiffness that grows with stress is lowest, and changes fastest, at the top of its layer.
        quarters = 4 * max_frequency * thickness / (factor * soil.velocity(thickness / 2))
        count = max(1, math.ceil(quarters * (2 if layer.reference_modulus else 1) - 1e-9))
        if len(rows) + count > MOST_SUBLAYERS:
            raise InputError(
                f"the layers need over {MOST_SUBLAYERS:,} sublayers to carry {max_frequency:g} Hz. "
                "Check that they are in m and m/s, or lower max_frequency."
            )
        for part in range(count):
            within = (part + 0.5) * thickness / count
            velocity = factor * soil.velocity(within)
            rows.append((number, thickness / count, layer.unit_weight / GRAVITY, velocity))
            if not part or layer.curves_vary:
                own = soil.curves(within)
            # The strains are stretched below, and the stresses with them.
            modulus = layer.unit_weight / GRAVITY * velocity**2 * reference_strain_factor
            strength = soil.strength(within)
            curves.append((with_strength(own, strength / modulus) if strength else own, layer.damping))
        top, overburden = top + thickness, overburden + layer.unit_weight * thickness

    owner, thicknesses, densities, velocities = np.array(rows).T.copy()
    packed = _packed(curves)
    packed[:, 0] += math.log(reference_strain_factor)
    packed[:, 2] *= damping_factor
    if (most := packed[:, 2].max(axis=1)).max() >= MOST_DAMPING:
        raise InputError(
            f"the damping of layer {owner[most.argmax()] + 1:.0f} reaches {most.max():.3g} at large strain. "
            f"It must stay under {MOST_DAMPING}."
        )
    return Column(owner.astype(np.intp), thicknesses, densities, velocities, packed, base, max_frequency)


@dataclass(frozen=True)
class _InPlace:
    """A layer under its overburden. Its methods take the depth below the layer's top."""

    layer: Layer
    number: int
    top: float
    overburden: float
    water_depth: float
    at_rest_coefficient: float

    def mean_stress(self, within: float) -> float:
        return self.layer.mean_stress or self.vertical_stress(within) * (1 + 2 * self.at_rest_coefficient) / 3

    def vertical_stress(self, within: float) -> float:
        pore_pressure = _WATER * max(self.top + within - self.water_depth, 0.0)
        vertical = self.overburden + self.layer.unit_weight * within - pore_pressure
        if vertical <= 0:
            raise InputError(
                f"layer {self.number + 1} has no effective stress. Give total unit weights, not buoyant ones."
            )
        return vertical

    def strength(self, within: float) -> float | None:
        """A layer with no curve stays linear."""
        return self.layer.strength(lambda: self.vertical_stress(within)) if self.layer.curve else None

    def velocity(self, within: float) -> float:
        if not self.layer.reference_modulus:
            return self.layer.shear_velocity or math.nan
        modulus = self.layer.reference_modulus * math.sqrt(self.mean_stress(within) / REFERENCE_STRESS)
        return math.sqrt(modulus * GRAVITY / self.layer.unit_weight)

    def curves(self, within: float) -> Curves:
        return self.layer.curves_at(self.top + within, lambda: self.mean_stress(within))


def _packed(curves: Sequence[tuple[Curves, float | None]]) -> Floats:
    """Each sublayer's curves, with the damping shifted to start from its own, if it has one."""
    packed = np.empty((len(curves), 3, max(each.strain.size for each, _ in curves)))
    for into, (each, least) in zip(packed, curves, strict=True):
        size = each.strain.size
        damping = each.damping if least is None else np.maximum(each.damping - each.damping[0] + least, 0)
        into[:, :size] = np.log(each.strain), each.modulus_ratio, damping
        into[:, size:] = into[:, size - 1 : size]
    return packed


@kernel
def _look_up(curves: Floats, strain: Floats) -> tuple[Floats, Floats]:
    modulus_ratio, damping = np.empty(strain.size), np.empty(strain.size)
    for row in range(strain.size):
        known, where = curves[row, 0], math.log(max(strain[row], 1e-300))
        low, high = 0, known.size - 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if known[middle] <= where else (low, middle)
        span = known[high] - known[low]
        share = min(max((where - known[low]) / span, 0.0), 1.0) if span > 0 else 0.0
        modulus_ratio[row] = (1 - share) * curves[row, 1, low] + share * curves[row, 1, high]
        damping[row] = (1 - share) * curves[row, 2, low] + share * curves[row, 2, high]
    return modulus_ratio, damping
