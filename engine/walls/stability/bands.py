"""The ground beside one wall, cut into bands within which every stress is linear in depth.

Depths are from the top of the wall. An angle is its unit vector, a complex number.
"""

from typing import Any

import numpy as np

from ...jit import part, small_part
from ..wedges import strength

Record = Any
"""One element of a structured array, whose fields a kernel reads as attributes."""
Records = Any

THIN = 1e-9
"""m. A boundary this close to a level is on it."""

LAYER = np.dtype(
    [
        (name, "f8")
        for name in (
            "bottom",
            "unit_weight",
            "saturated_unit_weight",
            "shaken_unit_weight",  # Below the water: without it, where it is free.
            "free",  # 1 where the pore water moves by itself, else 0.
            "friction_angle",
            "cohesion",
            "wall_friction_angle",
            "adhesion",
            "dilation_ratio",
            "pore_pressure_ratio",
        )
    ]
)

BAND = np.dtype(
    [
        *((name, "c16") for name in ("friction", "dilation", "contact", "contact_dilation")),
        *(
            (name, "f8")
            for name in (
                "top",
                "bottom",
                "stress",  # Vertical and effective, at the top, before any excess pore pressure.
                "shaken",  # The weight above the top that shakes with the soil.
                "effective_weight",  # Each of these three is a unit weight.
                "shaken_weight",
                "total_weight",
                "free",
                "cohesion",
                "adhesion",
                "pore_pressure_ratio",
            )
        ),
        # A wedge's terms, which `pressure.wedge_terms` sets.
        *((name, "f8") for name in ("n0", "n1", "n1_sigma", "n1_tau", "n2", "n2_sigma", "n2_tau")),
        ("closing", "c16"),
        ("layer", "i8"),
    ]
)


@part
def _alike(one: Record, other: Record) -> bool:
    return (
        one.friction_angle == other.friction_angle
        and one.cohesion == other.cohesion
        and one.unit_weight == other.unit_weight
        and one.saturated_unit_weight == other.saturated_unit_weight
        and one.free == other.free
        and one.wall_friction_angle == other.wall_friction_angle
        and one.dilation_ratio == other.dilation_ratio
        and one.pore_pressure_ratio == other.pore_pressure_ratio
    )


@part
def cut(
    bands: Records,
    count: int,
    layers: Records,
    span: tuple[float, float],
    load: tuple[float, float],
    water: tuple[float, float],
    reduce: bool,
) -> tuple[int, tuple[float, float]]:
    """Write the bands between two depths from place `count` on. Neighbours of one soil are one layer.

    `load` is the effective and the shaken weight on the first, kPa, and `water` the table's depth and the
    unit weight. The answer is the new count and the load under the last.
    """
    (top, end), (stress, shaken), (table, water_weight) = span, load, water
    for place in range(len(layers)):
        layer = layers[place]
        bottom = min(layer.bottom, end)
        if bottom <= top + THIN or (place + 1 < len(layers) and _alike(layer, layers[place + 1])):
            continue
        soil = strength(layer.friction_angle, layer.cohesion, layer.dilation_ratio, reduce)
        contact = strength(layer.wall_friction_angle, layer.adhesion, layer.dilation_ratio, reduce)
        while top < bottom - THIN:
            band, wet = bands[count], top >= table - THIN
            band.top, band.bottom, band.layer = top, bottom if wet else min(bottom, table), place
            band.friction, band.dilation, band.cohesion = soil
            band.contact, band.contact_dilation, band.adhesion = contact
            band.total_weight = layer.saturated_unit_weight if wet else layer.unit_weight
            band.effective_weight = band.total_weight - wet * water_weight
            band.shaken_weight = layer.shaken_unit_weight if wet else layer.unit_weight
            band.free, band.pore_pressure_ratio = wet * layer.free, layer.pore_pressure_ratio
            band.stress, band.shaken = stress, shaken
            stress += band.effective_weight * (band.bottom - top)
            shaken += band.shaken_weight * (band.bottom - top)
            top, count = band.bottom, count + 1
    return count, (stress, shaken)


@small_part
def stresses(band: Record, below: float) -> tuple[float, float]:
    """The vertical effective stress and the shaken weight, kPa, this far below the top of a band."""
    stress = (band.stress + band.effective_weight * below) * (1 - band.pore_pressure_ratio)
    return stress, band.shaken + band.shaken_weight * below
