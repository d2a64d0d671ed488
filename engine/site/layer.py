"""One soil of a profile, and its curves."""

import math
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass

import numpy as np

from ..errors import InputError
from .curve_names import MOST_PLASTIC, NAMED_CURVES, curve_name
from .curves import (
    DAMPING_FAULT,
    MOST_DAMPING,
    Curves,
    cattoni,
    darendeli,
    epri,
    menq,
    seed_idriss,
    vucetic_dobry,
)

_ELASTIC = Curves(np.ones(1), np.ones(1), np.zeros(1))


@dataclass(frozen=True)
class Layer:
    """One soil. It needs `shear_velocity` or `reference_modulus`, and `damping` or a `curve`."""

    thickness: float
    """m"""
    unit_weight: float
    """kN/m3, total"""
    shear_velocity: float | None = None
    """m/s, at small strain"""
    damping: float | None = None
    """At small strain. Beside a curve, it shifts the curve's damping to start from this."""
    curve: Curves | str | None = None
    _: KW_ONLY
    plasticity_index: float = 0.0
    """percent"""
    ocr: float = 1.0
    mean_stress: float | None = None
    """kPa, effective. If absent, each sublayer has that of its depth."""
    reference_modulus: float | None = None
    """kPa: G0 = reference_modulus sqrt(mean_stress / 100 kPa) (Cattoni et al., 2019, equation 22)."""
    uniformity_coefficient: float | None = None
    """D60 / D10, for Menq's curves; 10 if absent."""
    grain_size: float | None = None
    """mm: the median, D50, for Menq's curves; 5 if absent."""
    friction_angle: float | None = None
    """degrees. With this, `cohesion` or `undrained_strength` (kPa), the curve bends to the strength."""
    cohesion: float | None = None
    undrained_strength: float | None = None
    pore_pressure_ratio: float | None = None
    """The share of the vertical effective stress that friction loses to excess pore pressure."""

    def __post_init__(self) -> None:
        if problems := list(self._problems()):
            raise InputError(*problems)

    def _problems(self) -> Iterator[str]:
        for name, units in (
            ("thickness", "m"),
            ("shear_velocity", "m/s"),
            ("mean_stress", "kPa"),
            ("reference_modulus", "kPa"),
            ("grain_size", "mm"),
            ("undrained_strength", "kPa"),
        ):
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                yield f"{name} is {value:g}. It must be above 0 {units}."
        if not 3 <= self.unit_weight <= 50:
            yield f"unit_weight is {self.unit_weight:g}. It must be from 3 to 50 kN/m3, not a density."
        if (self.shear_velocity is None) == (self.reference_modulus is None):
            yield "give either shear_velocity, in m/s, or reference_modulus, in kPa."
        if self.damping is None and self.curve is None:
            yield f"give damping, as a fraction, or a curve: {', '.join(NAMED_CURVES)} or a table."
        if self.damping is not None and not 0 <= self.damping < MOST_DAMPING:
            yield "damping " + DAMPING_FAULT.format(self.damping)
        if isinstance(self.curve, str):
            yield from self._name_problems(self.curve)
        if self.uniformity_coefficient is not None and not 1 <= self.uniformity_coefficient < math.inf:
            yield f"uniformity_coefficient is {self.uniformity_coefficient:g}. It is D60 / D10, 1 or more."
        if not 0 <= self.plasticity_index <= 1000:
            yield f"plasticity_index is {self.plasticity_index:g}. It must be from 0 to 1000, in percent."
        if not 1 <= self.ocr < math.inf:
            yield f"ocr is {self.ocr:g}. It must be 1 or more."
        yield from self._strength_problems()

    def _strength_problems(self) -> Iterator[str]:
        for name, below, wanted in (
            ("friction_angle", 90, "from 0 to under 90 degrees"),
            ("cohesion", math.inf, "0 kPa or more"),
            ("pore_pressure_ratio", 1, "from 0 to under 1"),
        ):
            if (value := getattr(self, name)) is not None and not 0 <= value < below:
                yield f"{name} is {value:g}. It must be {wanted}."
        if (self.friction_angle, self.cohesion) != (None, None):
            if self.undrained_strength is not None:
                yield "it has a drained and an undrained strength. Give one of them."
            elif not (self.friction_angle or self.cohesion):
                yield "it has no strength. Give it a friction_angle or a cohesion above 0, or neither key."

    def strength(self, vertical_stress: Callable[[], float]) -> float | None:
        """kPa, on a level plane, if it has one. `vertical_stress` gives the effective one, if needed."""
        if not self.friction_angle:
            return self.undrained_strength or self.cohesion
        friction = (1 - (self.pore_pressure_ratio or 0.0)) * math.tan(math.radians(self.friction_angle))
        return (self.cohesion or 0.0) + friction * vertical_stress()

    def _name_problems(self, written: str) -> Iterator[str]:
        try:
            name = curve_name(written)
        except InputError as error:
            yield f"unknown curve '{written}'. {error}"
            return
        index = self.plasticity_index if name.plasticity_index is None else name.plasticity_index
        if self.plasticity_index not in (0, index):
            yield f"the curve '{written}' contradicts plasticity_index = {self.plasticity_index:g}. Keep one."
        if name.depth is None and index > MOST_PLASTIC.get(name.family, math.inf):
            yield (
                f"the plasticity index is {index:g}, and {name.family} ends at "
                f"{MOST_PLASTIC[name.family]:g}. Use darendeli, or a table."
            )

    @property
    def curves_vary(self) -> bool:
        """Whether the curves depend on where in the layer they are taken."""
        family = curve_name(self.curve).family if isinstance(self.curve, str) else None
        return family == "epri" or (family in ("darendeli", "menq") and not self.mean_stress)

    def curves_at(self, depth: float, mean_stress: Callable[[], float]) -> Curves:
        """The curves at a depth below the surface, m. `mean_stress` gives that there, kPa, if needed."""
        if not isinstance(self.curve, str):
            return self.curve or _ELASTIC
        name = curve_name(self.curve)
        index = self.plasticity_index if name.plasticity_index is None else name.plasticity_index
        match name.family:
            case "darendeli":
                return darendeli(index, self.ocr, mean_stress())
            case "menq":
                return menq(self.uniformity_coefficient or 10.0, self.grain_size or 5.0, mean_stress())
            case "vucetic_dobry":
                return vucetic_dobry(index)
            case "epri":
                return epri(depth, index) if name.depth is None else epri(name.depth)
            case "cattoni":
                return cattoni()
        return seed_idriss(upper=name.family == "seed_idriss_upper")
