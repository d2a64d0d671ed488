"""One case of each wall, from its keys to a section that limit analysis can solve."""

import math
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...engine.continuum.excavation import default_soil_depth
from ...engine.continuum.materials import davis
from ...engine.continuum.sections.rigid import Fill, rigid_section
from ...engine.continuum.sections.section import Section, divided, soil_layers
from ...engine.continuum.sections.walls import embedded_section, sheet_terrain
from ...engine.earth_pressure.closed_forms import lancellotta_passive, mononobe_okabe_active
from ...engine.ground import Ground
from ...engine.units import Floats
from ...engine.walls import stability
from ...engine.walls.inputs import base_width_of

_FILL_KEYS = {key.name: key.name for key in fields(Fill)} | {"adhesion": "wall_adhesion"}


def wall_friction(ground: Ground) -> Floats:
    """Each layer's own, or two thirds of its friction angle."""
    given, friction = ground.wall_friction_angle, ground.friction_angle
    return np.minimum(np.where(np.isnan(given), 2 / 3 * friction, given), friction)


def outline_of(
    height: float,
    wall_weight: float | None = None,
    top_width: float | None = None,
    base_width: float | None = None,
    back_inclination: float = 0.0,
    front_inclination: float = 0.0,
    wall_unit_weight: float = 25.0,
    **inverted: float,
) -> tuple[Floats, float]:
    """The corners and the weight. A wall known by its weight gets a section with the same faces."""
    if inverted:
        section = stability.inverted_t(height=height, wall_unit_weight=wall_unit_weight, **inverted)
    else:
        batter = float(base_width_of(*np.array([height, 0, back_inclination, front_inclination])))
        if top_width is None:
            top_width = height + abs(batter) if base_width is None else max(base_width - batter, 0)
        section = stability.trapezoid(
            height=height,
            top_width=top_width,
            base_width=base_width or top_width + batter,
            back_inclination=back_inclination,
            wall_unit_weight=wall_unit_weight,
        )
    assert section.outline is not None
    return section.outline, wall_weight or float(section.weight)


def rigid(
    ground: Ground,
    described: bool,
    *,
    base_friction_angle: float | None = None,
    base_adhesion: float = 0.0,
    wall_adhesion: float = 0.0,
    foundation_depth: float = 0.0,
    front_height: float = 0.0,
    backfill_slope: float = 0.0,
    vertical_ratio: float = 0.0,
    dilation_ratio: float = 1.0,
    reduce_strength: bool = True,
    **keys: float,
) -> Section:
    """Without `[ground]` the wall stands on a firm base, and without a section it can only slide."""
    fill = Fill(**{name: keys.pop(f"front_{key}", None) for name, key in _FILL_KEYS.items()})
    outline, weight = outline_of(**keys)
    if not described:
        ground = divided(ground, keys["height"] - float(outline[:, 1].min()), keep_below=False)
    adhesion, rubbing = np.minimum(wall_adhesion, ground.cohesion), wall_friction(ground)
    if reduce_strength and dilation_ratio < 1:
        if replace(fill, unit_weight=None) != Fill():
            beside = np.searchsorted(ground.bottoms, keys["height"] * (1 - 1e-9))
            given = fill.cohesion, fill.friction_angle, fill.adhesion, fill.wall_friction_angle
            behind = ground.cohesion, ground.friction_angle, adhesion, rubbing
            own = [old[beside] if new is None else new for new, old in zip(given, behind, strict=True)]
            (cohesion, sticking), (friction, angle) = _reduced(own[::2], own[1::2], dilation_ratio)
            fill = Fill(fill.unit_weight, friction, cohesion, angle, sticking)
        cohesions, frictions = _reduced(ground.cohesion, ground.friction_angle, dilation_ratio)
        ground = replace(
            ground, cohesion=cohesions, friction_angle=frictions, dilation_angle=frictions * math.nan
        )
        adhesion, rubbing = _reduced(adhesion, rubbing, dilation_ratio)
        if base_friction_angle is not None:
            base_adhesion, base_friction_angle = _reduced(base_adhesion, base_friction_angle, dilation_ratio)[
                :, 0
            ]
    return rigid_section(
        ground,
        outline,
        wall_weight=weight,
        wall_friction_angle=rubbing,
        adhesion=adhesion,
        base_friction_angle=base_friction_angle,
        base_adhesion=base_adhesion,
        foundation_depth=max(foundation_depth, front_height),
        backfill_slope=backfill_slope,
        vertical_ratio=vertical_ratio,
        fill=fill,
        slides_only="wall_weight" in keys,
    )


def _reduced(cohesion: ArrayLike, angle: ArrayLike, ratio: float) -> Floats:
    """(cohesion and angle, ...) after Davis, where each dilates at this share of its own friction."""
    found = [davis(c, phi, ratio * phi) for c, phi in np.broadcast(cohesion, angle)]
    return np.array([(each.cohesion, each.friction_angle) for each in found]).T


def embedded(
    ground: Ground,
    described: bool,
    *,
    height: float,
    embedment: float,
    wall_thickness: float,
    wall_unit_weight: float,
    passive_wall_friction_angle: float | None = None,
    anchor_type: str = "tie",
    **keys: Any,
) -> Section:
    """Both faces have the lesser of the two wall frictions. Without `[ground]` the soil is deep."""
    if not described:
        ground = divided(ground, default_soil_depth(height, embedment), keep_below=False)
    friction, behind = ground.friction_angle, wall_friction(ground)
    rubbing = np.minimum(
        behind, friction / 2 if passive_wall_friction_angle is None else passive_wall_friction_angle
    )
    share = np.tan(np.radians(rubbing)) / np.tan(np.radians(np.where(friction > 0, friction, 45)))
    if anchor_type == "plate" and "anchor_capacity" in keys:
        keys["anchor_share"] = _plate(
            ground, height, behind, rubbing, keys["anchor_depth"], keys.get("vertical_ratio", 0.0)
        )
    return embedded_section(
        ground,
        height=height,
        embedment=embedment,
        wall_friction_angle=rubbing,
        adhesion=share * np.array([layer.strength.cohesion for layer in soil_layers(ground)]),
        wall_weight=wall_thickness * wall_unit_weight,
        **keys,
    )


def _plate(
    ground: Ground, height: float, behind: Floats, ahead: Floats, depth: float, lift: float
) -> Callable[[float], float] | None:
    """What is left of a plate's capacity, which follows Kp - Ka at its depth (Towhata and Islam, 1987)."""
    terrain = sheet_terrain(replace(ground, front_water_depth=ground.water_depth), height, height)
    point = np.array([1.0, -max(depth, 1e-3 * height)])
    total, layer = terrain.overburden(point) + ground.surcharge, terrain.layer(point)
    ratio = float(total / (total - terrain.pore_pressure(point)))
    phi, active, passive = np.radians([ground.friction_angle[layer], behind[layer], ahead[layer]]).tolist()

    def resistance(coefficient: float) -> float:
        if (theta := math.atan2(ratio * coefficient, 1 - lift * coefficient)) >= phi:
            return 0.0
        pushing = math.cos(active) * mononobe_okabe_active(phi, active, 0.0, 0.0, theta)
        return (1 - lift * coefficient) * max(0.0, lancellotta_passive(phi, passive, 0.0, theta) - pushing)

    return (lambda coefficient: resistance(coefficient) / resistance(0.0)) if phi else None
