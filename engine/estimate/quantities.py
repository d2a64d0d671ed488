"""The numbers that describe a wall or a slope to the formula, for a batch of cases."""

import math
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..continuum.materials import davis_strengths
from ..dynamic.works import Soil, Works
from ..ground import Ground
from ..lanes import Singles
from ..units import GRAVITY, Floats
from ..walls.embedded import LayeredWall
from .free_field import PERIOD, WHOLE

Quantities = dict[str, Floats]

_SHAKEN = 0.15
"""The coefficient at which a sheet's needs are taken besides at rest, g."""
_MOST_NEEDED = 1.5
"""Of an embedment, over the wall's own, where none would hold."""
_UNDER = 1.5
"""The depth of the ground that moves with a block or a slope, over its height."""
_DAMPING = 0.015
"""Of a layer that has only a curve."""
_BURIED = 7.0
"""kN/m3, by which a wall roughly outweighs the soil that it displaces."""


def _stacked(grounds: Sequence[Ground]) -> Ground:
    return Ground(
        **{key.name: np.stack([getattr(each, key.name) for each in grounds]) for key in fields(Ground)}
    )


def depth_of(works: Works) -> float:
    """Down to which the free field's shaking moves the works, m."""
    return works.sheets[0].length if works.sheets else _UNDER * works.height


def quantities_of(batch: Sequence[Works], columns: Singles) -> Quantities:
    """Of works of one kind, with the columns of their free fields."""
    ground, first = _stacked([works.site.ground for works in batch]), batch[0]
    found = _of_ground(batch, ground, columns)
    if first.sheets:
        return found | _of_sheets(batch, ground)
    own = [(_of_block if first.block else _of_slope)(works) for works in batch]
    return found | {name: np.array([each[name] for each in own], float) for name in own[0]}


def _of_ground(batch: Sequence[Works], ground: Ground, columns: Singles) -> Quantities:
    """Means are over the depth that the works reach."""
    height, depth = np.array([(works.height, depth_of(works)) for works in batch]).T
    shares = np.clip(depth[:, None] - (ground.bottoms - ground.thickness), 0, ground.thickness)
    shares /= shares.sum(axis=1, keepdims=True)

    def mean(values: Any) -> Floats:
        return np.asarray((shares * values).sum(axis=1))

    weight, drained = mean(ground.unit_weight), np.maximum(mean(~ground.undrained), 1e-9)
    behind, ahead = np.minimum(ground.water_depth, depth), np.minimum(ground.front_water_depth, depth)
    period = columns[:, WHOLE, PERIOD].astype(float)
    return {
        "height": height,
        "depth": depth,
        "ground_depth": ground.bottoms[:, -1] / depth,
        "site_period": period,
        "site_velocity": 4 * ground.bottoms[:, -1] / period,
        "stiffness": (4 * ground.bottoms[:, -1] / period) ** 2 / (GRAVITY * height),
        "unit_weight": weight,
        "friction_angle": mean(ground.friction_angle) / drained + 1e-9,
        "dilation_angle": mean(np.nan_to_num(ground.dilation_angle)),
        "cohesion": mean(ground.cohesion * ~ground.undrained) / (weight * height),
        "clay_share": mean(ground.undrained),
        "curve_share": mean([[soil.layer.curve is not None for soil in works.site.soils] for works in batch]),
        "damping": mean(
            [[_damping(soil, each) for soil in w.site.soils] for w, each in zip(batch, period, strict=True)]
        ),
        "rigid_base": np.array([works.site.base is None for works in batch], float),
        "submerged_share": 1 - behind / depth,
        "water_step": (ahead - behind) / height,
        "surcharge": ground.surcharge / (weight * height),
    }


def _damping(soil: Soil, period: float) -> float:
    """At small strain, and the ground's first period."""
    if soil.rayleigh:
        return max(soil.rayleigh[0] * period / (4 * math.pi) + soil.rayleigh[1] * math.pi / period, 1e-3)
    return _DAMPING if soil.layer.damping is None else max(soil.layer.damping, 1e-3)


def _backfill_slope(works: Works) -> float:
    (run, rise) = works.surface[-1] if works.surface[-1, 0] > 0 else (1.0, 0.0)
    return math.degrees(math.atan2(rise, run))


def _reduced(ground: Ground) -> Ground:
    """With Davis' (1968) strengths for flow that is not associated."""
    cohesion, angle = davis_strengths(
        ground.cohesion, ground.friction_angle, np.nan_to_num(ground.dilation_angle)
    )
    rubbing = np.minimum(ground.wall_friction_angle, angle)
    return replace(ground, friction_angle=angle, cohesion=cohesion, wall_friction_angle=rubbing)


def _of_sheets(batch: Sequence[Works], ground: Ground) -> Quantities:
    """By limit equilibrium on the whole embedment, whatever the system's own method and safety factor.

    The critical coefficient is NaN where the wall does not stand. The rest allow for the dilation.
    """

    def each(value: Any) -> Floats:
        return np.array([value(works) for works in batch], float)

    height, stiffness = each(lambda w: w.height), each(lambda w: w.sheets[0].bending_stiffness)
    embedment, hinge = each(lambda w: w.sheets[0].length) - height, each(lambda w: w.sheets[0].yield_moment)
    in_front = each(lambda w: w.sheets[0].friction[1, w.site.ground.bottoms > w.height].max())
    keys: dict[str, Any] = {"height": height, "backfill_slope": each(_backfill_slope), "embedment_factor": 1}
    keys |= {"wall_thickness": each(lambda w: w.sheets[0].thickness), "wall_unit_weight": _BURIED}
    keys["passive_wall_friction_angle"] = in_front
    limits: dict[str, Any] = {"yield_moment": hinge} if np.isfinite(hinge).all() else {}
    if support := batch[0].support:
        keys["anchor_depth"], capacity = each(lambda w: w.support.depth), each(lambda w: w.support.capacity)
        distance = each(lambda w: w.support.held[0] if w.support.held else math.inf)
        given = {"anchor_capacity": capacity, "anchor_distance": distance}
        limits |= {name: values for name, values in given.items() if np.isfinite(values).all()}
    wall = LayeredWall("free_earth" if support else "blum", ground, **keys)
    whole, reduced = replace(wall, **limits).critical_state(embedment), replace(wall, ground=_reduced(ground))
    turning, needs = reduced.critical_state(embedment), reduced.design(np.array([[0.0], [_SHAKEN]]))
    moment, force = (np.nan_to_num(np.fmax(*pair)) for pair in (needs.max_bending_moment, needs.anchor_force))
    found = {
        "status": whole.status,
        "critical_coefficient": whole.coefficient,
        "rotation_coefficient": np.fmax(turning.coefficient, 0.01),
        "embedment": embedment / height,
        "wall_friction": in_front,
        "static_need": np.fmin(needs.embedment[0] / embedment, _MOST_NEEDED),
        "bending": moment * height / stiffness + 2e-4,
        "backfill_slope": keys["backfill_slope"],
    }
    if not support:
        return found
    return found | {
        "support_depth": keys["anchor_depth"] / height,
        "support_stretch": np.abs(force) / (each(lambda w: w.support.stiffness) * height),
        "support_use": np.abs(force) / np.maximum(capacity, 1e-9),
        "anchor_nearness": height / distance,
        "excavation_width": each(lambda w: 2 * w.sheets[0].x) / height,
    }


def _of_block(works: Works) -> dict[str, float]:
    assert works.block
    x, y = works.block.outline.T
    return {
        "base_width": float(np.ptp(x[y < -works.height * (1 - 1e-9)])) / works.height,
        "foundation_depth": 1 + works.surface[0, 1] / works.height,
        "stem": works.block.stem is not None,
        "backfill_slope": _backfill_slope(works),
    }


def _of_slope(works: Works) -> dict[str, float]:
    """Its `unevenness` is the mean gap between its surface and one straight face, over its height."""
    surface, (top, _) = works.surface, works.crest
    toe = surface[(surface[:, 0] <= top), :][np.argmin(surface[surface[:, 0] <= top, 1])]
    x = np.linspace(toe[0], top + works.height, 41)
    plain = np.interp(x, [toe[0], top + 1e-9], [toe[1], works.crest[1]])
    return {
        "slope_angle": math.degrees(math.atan2(works.crest[1] - toe[1], top - toe[0])),
        "unevenness": round(float(np.abs(np.interp(x, *surface.T) - plain).mean()) / works.height, 2),
        "layer_relief": max(float(np.ptp(line[:, 1])) for line in works.terrain.bottoms) / works.height,
        "reinforcement": 0 if works.bars is None else len(works.bars),
    }
