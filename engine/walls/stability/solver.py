"""The coefficient at which each mode starts, and how the wall then moves."""

import math
from typing import Any

import numpy as np

from ...jit import kernel, part, small_part
from ...status import Status
from ...units import Floats
from ..modes import Mode
from ..search import find_root
from ..wedges import strength, unit
from .bands import THIN, Record, Records, cut
from .bearing import bearing_margin, effective_width
from .body import BODY, load_body
from .pressure import FACE, Load, following, ground_limit, on_face, plus, thrust, wedge_terms

WALL = np.dtype(
    [
        (name, "f8")
        for name in (
            *("height", "base_width", "weight", "back_inclination", "front_inclination"),
            *("toe_length", "heel_length", "base_thickness", "key_depth"),
            *("water_depth", "front_water_depth", "surcharge", "water_unit_weight"),
            *("backfill_slope", "foundation_depth", "increment_height_ratio", "vertical_ratio"),
            *("base_friction_angle", "base_adhesion", "dilation_ratio", "horizontal_coefficient"),
            "sliding_coefficient",
        )
    ]
)

STRONGEST = 5.0
"""g. No coefficient is sought beyond it."""
_TOLERANCE = 1e-9
_TIE = 1e-7
"""g. Of two modes this close, the simpler governs."""
_SLIDING, _OVERTURNING, _BEARING = int(Mode.SLIDING), int(Mode.OVERTURNING), int(Mode.BEARING)
_GROUND = int(Mode.GROUND)


SETTING = np.dtype(
    [
        *((name, FACE) for name in ("back", "front", "key")),
        ("body", BODY),
        ("end", "i8"),  # The bands from the key's first up to this one lie under the base.
        ("increment_height", "f8"),
        ("static_moment", "f8"),  # Of the thrust at rest, beyond what it would have at that height.
        ("friction", "f8"),  # Under the base: a tangent, and a force.
        ("adhesion", "f8"),
        ("most_shear", "f8"),  # What a soil without friction can take there, kN/m.
        ("rise", "f8"),  # Of the wall as it slides by 1.
    ]
)
"""What does not change with the seismic coefficient."""


@part
def _place(
    face: Record, span: tuple[int, int], sense: float, inclination: float, slope: float, foot: float
) -> None:
    face.first, face.last = span
    face.sense, face.normal, face.surface, face.foot = sense, unit(inclination), unit(slope), foot
    face.lean = face.normal.imag / face.normal.real


@part
def _prepare(
    setting: Record,
    wall: Record,
    outline: Floats,
    layers: Records,
    fronts: Records,
    bands: Records,
    reduce: bool,
) -> None:
    back, front, key, height = setting.back, setting.front, setting.key, wall.height
    slope = math.tan(math.radians(wall.backfill_slope))
    top, tip = -wall.heel_length * slope, height + wall.key_depth
    # The surcharge as a weight of soil on the wedge's sloping top.
    load = wall.surcharge / (1 + slope * math.tan(math.radians(wall.back_inclination)))
    water = wall.water_depth, wall.water_unit_weight
    behind, _ = cut(bands, 0, layers, (top, height), (load, load), water, reduce)
    water, bed = (wall.front_water_depth, wall.water_unit_weight), height - wall.foundation_depth
    ahead, over = cut(bands, behind, fronts, (bed, height), (0.0, 0.0), water, reduce)
    keyed, over = cut(bands, ahead, layers, (height, tip), over, water, reduce)
    setting.end, _ = cut(bands, keyed, layers, (tip, math.inf), over, water, reduce)
    for place in range(ahead, keyed):
        bands[place].contact, bands[place].contact_dilation, bands[place].adhesion = 1 + 0j, 1 + 0j, 0.0

    _place(back, (0, behind), 1.0, wall.back_inclination, wall.backfill_slope, wall.base_width)
    _place(front, (behind, ahead), -1.0, wall.front_inclination, 0.0, 0.0)
    _place(key, (ahead, keyed), -1.0, 0.0, 0.0, wall.toe_length)
    for face in (back, front, key):
        face.base_depth, face.in_soil = height, face.sense > 0 and wall.heel_length > 0
        wedge_terms(bands, face)
    load_body(setting.body, wall, outline, bands, back, front)
    setting.increment_height, setting.static_moment = wall.increment_height_ratio * (height - top), 0.0
    setting.static_moment = thrust(bands, back, 0.0, 1.0).moment - _active(bands, setting, 0.0, 1.0).moment

    on_soil = setting.end > ahead
    soil = bands[ahead if on_soil else behind - 1]
    friction, dilation, adhesion = soil.friction, soil.dilation, soil.cohesion
    if not math.isnan(wall.base_friction_angle):
        friction, dilation, adhesion = strength(
            wall.base_friction_angle, wall.base_adhesion, wall.dilation_ratio, reduce
        )
    setting.friction = (1 - on_soil * soil.pore_pressure_ratio) * friction.imag / friction.real
    setting.adhesion, setting.rise = adhesion * wall.base_width, dilation.imag / dilation.real
    setting.most_shear = soil.cohesion * wall.base_width if on_soil and soil.friction.imag == 0 else math.inf


@small_part
def _active(bands: Records, setting: Record, k: float, gravity: float) -> Load:
    """The thrust, with its static part at its own centroid and the rest at the increment's height."""
    outward, downward, _ = thrust(bands, setting.back, k, gravity)
    moment = on_face(setting.back, complex(outward, downward), setting.increment_height).moment
    return Load(outward, downward, moment + setting.static_moment)


@part
def _loads(wall: Record, bands: Records, setting: Record, k: float) -> tuple[Load, Load, Load, Load]:
    """The body's load, the earth's thrust, and the passive resistances above the base and on the key."""
    g, body = 1 - wall.vertical_ratio * k, setting.body
    own = Load(g * body.outward + k * body.w, g * body.downward, g * body.moment - k * body.wy)
    return (
        own,
        _active(bands, setting, k, g),
        thrust(bands, setting.front, k, g),
        thrust(bands, setting.key, k, g),
    )


@part
def _on_base(wall: Record, bands: Records, setting: Record, k: float, mode: int) -> Load:
    """What the base must carry in a mode. A tilting wall draws its key away from the soil in front."""
    body, active, front, key = _loads(wall, bands, setting, k)
    pushed, resisted = plus(body, active, 1.0), plus(front, key, 0.0 if mode == _OVERTURNING else 1.0)
    if mode == _BEARING and pushed.outward < -resisted.outward:  # The soil in front pushes no wall back.
        return plus(pushed, resisted, max(pushed.outward, 0.0) / (1e-300 - resisted.outward))
    return plus(pushed, resisted, 1.0)


@part
def _margin(k: float, case: Any) -> float:
    """Positive until the mode starts."""
    wall, layers, bands, setting, mode, place = case
    load = _on_base(wall, bands, setting, k, mode)
    if mode == _SLIDING:
        return min(load.downward * setting.friction + setting.adhesion, setting.most_shear) - load.outward
    if mode == _OVERTURNING:
        return load.moment
    return bearing_margin(wall, layers, bands, setting.key.first, place, load, k)


@part
def _onset(case: Any, ceiling: float) -> float:
    """0 for a mode that starts at rest, and the ceiling for one that has not started there."""
    end = ceiling
    if case[4] == _OVERTURNING:  # Close to the ground's limit, the thrust's drag can right a wall again.
        for share in (0.8, 0.95):
            if end == ceiling and _margin(share * ceiling, case) < 0:
                end = share * ceiling
    root = find_root(_margin, case, 0.0, end, _TOLERANCE)
    return root if not math.isnan(root) else ceiling if _margin(0.0, case) > 0 else 0.0


@part
def _bearing(
    wall: Record, layers: Records, bands: Records, setting: Record, ceiling: float
) -> tuple[float, int]:
    """The least coefficient over the layers under the base, and the first band of the layer that has it."""
    founding = weakest = setting.key.first
    least, load = ceiling, Load(math.nan, math.nan, math.nan)
    for place in range(founding, setting.end):
        if place > founding:
            if bands[place].layer == bands[place - 1].layer:
                continue
            if math.isnan(load.outward):
                load = _on_base(wall, bands, setting, least, _BEARING)
            if least == 0 or bearing_margin(wall, layers, bands, founding, place, load, least) >= 0:
                continue
        least, weakest = _onset((wall, layers, bands, setting, _BEARING, place), least), place
        load = Load(math.nan, math.nan, math.nan)
    return least, weakest


@part
def _pivot(
    wall: Record, layers: Records, bands: Records, setting: Record, place: int, k: float
) -> tuple[float, float]:
    """The rotation for each metre of the top's movement in bearing, and the effective width.

    Rotation and slip are in the ratio of the margin's slopes in moment and shear, as plastic flow is.
    """
    load, founding = _on_base(wall, bands, setting, k, _BEARING), setting.key.first
    step = 1e-6 * load.downward
    now = bearing_margin(wall, layers, bands, founding, place, load, k)
    slip = now - bearing_margin(
        wall, layers, bands, founding, place, plus(load, Load(1.0, 0.0, 0.0), step), k
    )
    turn = now - bearing_margin(
        wall, layers, bands, founding, place, plus(load, Load(0.0, 0.0, -1.0), step), k
    )
    rotation = turn / (max(slip, 0.0) + turn * wall.height) if turn > 0 else 0.0
    return rotation, effective_width(load, wall.base_width)


@part
def _motion(
    wall: Record, bands: Records, setting: Record, k: float, field: Load, rise: float
) -> tuple[float, float, float]:
    """What the loads gain for each g of the ground's acceleration, over what they lose for each of the top's.

    A load's work is its product with `field`. The answer is that ratio, the gain, and the thrust's net gain.
    """
    body, ratio = setting.body, wall.vertical_ratio
    slip, lift, turn = field.outward, -field.downward, -field.moment
    driven = slip * body.w + turn * body.wy
    driven -= ratio * (slip * body.outward - lift * body.downward - turn * body.moment)
    moving = slip * (slip * body.w + 2 * turn * body.wy) + turn * turn * (body.wyy + body.solid_xx)
    moving += lift * (rise * body.solid if turn == 0 else lift * body.solid + 2 * turn * body.solid_x)
    gained = lost = 0j
    levels = setting.increment_height, wall.foundation_depth / 3, 0.0
    for place, face in enumerate((setting.back, setting.front, setting.key)):
        gain, loss, _ = following(bands, face, k, ratio, rise)
        loss *= slip + turn * levels[place]
        more, less = on_face(face, gain, levels[place]), on_face(face, loss, levels[place])
        work = slip * less.outward - lift * less.downward - turn * less.moment
        # A tilt hardly moves the soil in front, and a thrust that passes behind the pivot gets no credit.
        if turn == 0 or (place == 0 and work > 0):
            driven += slip * more.outward - lift * more.downward - turn * more.moment
            moving += work
        if place == 0:
            gained, lost = gain, loss
    return driven / moving, driven, abs(gained) - driven / moving * abs(lost)


@part
def _solve(
    wall: Record, layers: Records, bands: Records, setting: Record, modes: int, out: Floats
) -> tuple[Status, int]:
    """Fill `out` in the order of `Stability`'s numbers."""
    ratio = wall.vertical_ratio
    limit = ground_limit(bands, setting.back, ratio)
    ceiling = max(min(limit, STRONGEST, 0.999 / ratio if ratio > 0 else math.inf), 0.0)
    k, mode, weakest = ceiling, _GROUND, 0
    for each in range(modes):
        if each == _BEARING:
            out[1 + each], weakest = _bearing(wall, layers, bands, setting, out[1 + _OVERTURNING])
        elif each == _SLIDING and not math.isnan(wall.sliding_coefficient):
            out[1 + each] = wall.sliding_coefficient
        else:
            out[1 + each] = _onset((wall, layers, bands, setting, each, 0), ceiling)
        if out[1 + each] < k - _TIE:
            k, mode = out[1 + each], each
    if k <= THIN:
        return Status.STATICALLY_UNSTABLE, mode

    factor, rotation, toppling, width, gain = 1.0, 0.0, math.inf, math.nan, 0.0
    if mode == _BEARING:
        rotation, width = _pivot(wall, layers, bands, setting, weakest, k)
    elif mode == _OVERTURNING:
        rotation = 1 / wall.height
    if mode != _GROUND:
        field, rise = (
            Load(1 - rotation * wall.height, rotation * width / 2 if mode == _BEARING else 0.0, -rotation),
            0.0,
        )
        if mode == _SLIDING:
            shear = _on_base(wall, bands, setting, k, mode).downward * setting.friction + setting.adhesion
            if shear <= setting.most_shear:
                field, rise = Load(1.0, -setting.friction, 0.0), setting.rise
        factor, driven, gain = _motion(wall, bands, setting, k, field, rise)
        if rotation > 0:  # As it leans, the wall's weight moves out by its height times the rotation.
            body = setting.body
            # At the latest, it falls when that weight stands over the toe.
            upright = body.solid_x / math.hypot(body.solid_x, body.solid_y)
            toppling = (
                min(k * driven / (rotation * body.solid_y), upright if upright > 0 else math.inf) / rotation
            )
    if not factor > 0:
        return Status.NO_SOLUTION, mode
    active, chord = _loads(wall, bands, setting, k)[1], following(bands, setting.back, k, ratio, 0.0)[2]
    ahead = following(bands, setting.front, k, ratio, 0.0)[2]
    out[0], out[4], out[5], out[6] = k, factor, math.degrees(rotation), toppling
    out[7] = math.degrees(math.atan2(chord.imag, chord.real)) if chord.imag > 0 else math.nan
    out[8] = math.degrees(math.atan2(ahead.imag, ahead.real)) if ahead.imag > 0 else math.nan
    out[9], out[10] = math.hypot(active.outward, active.downward), gain
    if mode == _BEARING:
        out[11], out[12] = width, bands[weakest].top - wall.height
    return Status.OK, mode


@part
def _list_loads(wall: Record, bands: Records, setting: Record, out: Floats) -> None:
    k = wall.horizontal_coefficient
    body, active, front, key = _loads(wall, bands, setting, k)
    if k > ground_limit(bands, setting.back, wall.vertical_ratio) + _TIE:
        active = Load(math.nan, math.nan, math.nan)
    out[0], out[1], out[2] = body
    out[3], out[4], out[5] = active
    out[6], out[7], out[8] = plus(front, key, 1.0)


@kernel(_nrt=False)
def solve_all(
    walls: Records,
    outlines: Floats,
    layers: Records,
    fronts: Records,
    bands: Records,
    setting: Record,
    reduce: bool,
    modes: int,
    out: Floats,
) -> None:
    """A row of `out` for each wall: `Stability` for the first `modes` modes, or with none, `WallLoads`."""
    for i in range(len(walls)):
        _prepare(setting[0], walls[i], outlines[i], layers[i], fronts[i], bands, reduce)
        if modes:
            status, mode = _solve(walls[i], layers[i], bands, setting[0], modes, out[i])
            out[i, -2], out[i, -1] = mode, status.value
        else:
            _list_loads(walls[i], bands, setting[0], out[i])
