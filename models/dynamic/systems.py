"""From the keys of each kind of system to the works that finite elements solve."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np

from ...engine.continuum.pushover import PushoverWall
from ...engine.dynamic.works import Block, Sheet, Site, Soil, Support, Works
from ...engine.errors import InputError
from ...engine.ground import Ground, layered
from ...engine.site import Layer
from ...engine.units import GRAVITY
from ...studies.declarations import Context, Rule
from ..ground.inputs import Keys
from ..ground.soil_layers import LAYER
from .ground import DAMPING, SiteInputs, site_inputs

CONCRETE_MODULUS = 3e7
"""kPa, of a wall that gives none."""
ANCHOR_STIFFNESS = 2e4
"""kN/m for each m of wall, of an anchor that gives none."""
_GROUTED = 0.4
"""The length of ground that holds a tie, over the wall's."""

_SHEET = "height", "embedment", "wall_thickness", "wall_unit_weight", "wall_young_modulus", "yield_moment"
_EMBEDDED = *_SHEET, "bending_stiffness", "passive_wall_friction_angle", "backfill_slope"
_BODY = "height", "wall_unit_weight", "base_friction_angle", "backfill_slope", "foundation_depth"
WALL_KEYS = {
    "cantilever_wall": _EMBEDDED,
    "anchored_wall": (
        *_EMBEDDED,
        *(f"anchor_{key}" for key in ("depth", "capacity", "distance", "stiffness")),
    ),
    "pushover_wall": (*_SHEET, "prop_depth", "prop_stiffness"),
    "propped_excavation": (*_SHEET, "bending_stiffness", "width", "prop_depth", "prop_stiffness"),
    "gravity_wall": (*_BODY, "top_width", "base_width", "back_inclination", "front_inclination"),
    "inverted_t_wall": (*_BODY, "toe_length", "heel_length", "stem_thickness", "base_thickness", "key_depth"),
}
"""The keys of each wall that describe the wall itself."""
SYSTEMS = (*WALL_KEYS, "slope")


@dataclass(frozen=True)
class WorksInputs:
    """The arguments that describe a system in its ground, and how one case of them becomes works."""

    system: str
    inputs: Sequence[str]
    rules: Sequence[Rule]
    build: Callable[[Keys], Works]
    site: SiteInputs | None = None
    """None for the short form of a pushover wall."""

    def typical(self, context: Context) -> Keys | None:
        """A case in the middle of the study. None if it breaks a rule, whose own message then follows."""
        case = {name: context.typical(name, whole=[LAYER]) for name in self.inputs}
        return case if all(np.all(rule.applied_to(case)) for rule in self.rules) else None


def works_inputs(context: Context, table: str, systems: Sequence[str] = SYSTEMS) -> WorksInputs:
    """Of the study's system, for the analysis of this table."""
    system = context.tables.get("system")
    if system is None or (name := system.model.name) not in systems:
        choices = f"{', '.join(systems[:-1])} or {systems[-1]}"
        raise InputError(f"needs a [system] whose model is {choices}. Add one, or drop the analysis.")
    if name == "slope":
        return _slope_inputs(context, table)
    # A system's own steps derive the keys that are not given. Those may fail, or be slow, on their own.
    keys = [key for key in WALL_KEYS[name] if key in context.given]
    if name == "pushover_wall" and "ground" not in context.tables:
        return _pushover_inputs(context, keys)
    site = site_inputs(
        context, table, level=True, **({"poisson_ratio": 0.25} if name == "pushover_wall" else {})
    )
    if "embedment" in keys:
        rules = [
            *site.soil.reaching(["height", "embedment"], "the wall's toe"),
            *_sheet_rules(keys, system.options),
        ]
        options = {
            key: system.options[key] for key in ("anchor_type", "excavation_stages") if key in system.options
        }
        build: Callable[..., Works] = partial(embedded_wall, **options)
    elif name == "gravity_wall" and "top_width" not in keys:
        raise InputError("needs the wall's section. Give [system] top_width in the place of wall_weight.")
    else:
        rules, build = (
            site.soil.reaching([key for key in ("height", "key_depth") if key in keys], "its base"),
            standing_wall,
        )
    inputs = [*site.inputs, *keys]
    return WorksInputs(name, inputs, [*site.soil.rules, *rules], partial(_in_site, site, keys, build), site)


def _in_site(site: SiteInputs, names: Sequence[str], build: Callable[..., Works], keys: Keys) -> Works:
    return build(site.build(keys), **{name: float(keys[name]) for name in names})


def _sheet_rules(keys: Sequence[str], options: Mapping[str, Any]) -> list[Rule]:
    if options.get("anchor_type") == "plate" and "anchor_distance" not in keys:
        raise InputError("needs the place of a plate anchor. Give [system] an anchor_distance.")
    if {"bending_stiffness", "wall_young_modulus"} <= {*keys}:
        raise InputError("takes one stiffness of the wall, and [system] has two. Drop wall_young_modulus.")
    rules = [
        Rule.on([key, "height"], np.less, f"{key} must be less than height.")
        for key in ("anchor_depth", "prop_depth")
        if key in keys
    ]
    if "bending_stiffness" not in keys:
        message = (
            "the wall needs a stiffness. Give [system] a wall_thickness above 0, or a bending_stiffness."
        )
        rules.append(Rule.on(["wall_thickness"], partial(np.less, 0), message))
    return rules


def embedded_wall(
    site: Site,
    *,
    height: float,
    embedment: float,
    wall_thickness: float,
    wall_unit_weight: float,
    wall_young_modulus: float = CONCRETE_MODULUS,
    bending_stiffness: float | None = None,
    yield_moment: float = math.inf,
    passive_wall_friction_angle: float | None = None,
    backfill_slope: float = 0.0,
    width: float | None = None,
    excavation_stages: int = 4,
    **support: Any,
) -> Works:
    from ...engine.dynamic.sections import embedded_works, excavation_works
    from ..limit_analysis.walls import wall_friction

    behind = wall_friction(site.ground)
    ahead = behind if passive_wall_friction_angle is None else passive_wall_friction_angle
    sheet = Sheet(
        length=height + embedment,
        bending_stiffness=bending_stiffness or wall_young_modulus * wall_thickness**3 / 12,
        friction=np.array([behind, np.minimum(ahead, site.ground.friction_angle)]),
        thickness=wall_thickness,
        unit_weight=wall_unit_weight,
        yield_moment=yield_moment,
    )
    if not sheet.bending_stiffness:
        raise InputError(_sheet_rules([], {})[0].message)
    held = _support(sheet.length, **support)
    if width is not None and held:
        return excavation_works(site, sheet, height, width, held)
    return embedded_works(site, sheet, height, held, backfill_slope=backfill_slope, lifts=excavation_stages)


def _support(
    length: float,
    prop_depth: float | None = None,
    prop_stiffness: float = PushoverWall.prop_stiffness,
    anchor_depth: float | None = None,
    anchor_capacity: float = math.inf,
    anchor_stiffness: float = ANCHOR_STIFFNESS,
    anchor_distance: float | None = None,
    anchor_type: str = "tie",
) -> Support | None:
    if anchor_depth is None:
        return None if prop_depth is None else Support(depth=prop_depth, stiffness=prop_stiffness)
    bonded = _GROUTED * length if anchor_type == "tie" else 0.0
    held = None if anchor_distance is None else (anchor_distance, anchor_distance + bonded)
    return Support(
        depth=anchor_depth, stiffness=anchor_stiffness, capacity=anchor_capacity, pulls=True, held=held
    )


def standing_wall(
    site: Site,
    base_friction_angle: float | None = None,
    backfill_slope: float = 0.0,
    foundation_depth: float = 0.0,
    **section: float,
) -> Works:
    from ...engine.dynamic.sections import block_works
    from ..limit_analysis.walls import outline_of, wall_friction

    outline, weight = outline_of(**section)
    stem = None
    if "stem_thickness" in section:
        foot, bending = section["base_thickness"], CONCRETE_MODULUS * section["stem_thickness"] ** 3 / 12
        # Under a triangular load a cantilever's top moves M L^2 / (5 EI).
        stem = foot, 5 * bending / (section["height"] - foot)
    friction = wall_friction(site.ground)
    block = Block(
        outline=outline, weight=weight, friction=friction, base_friction=base_friction_angle, stem=stem
    )
    return block_works(site, block, foundation_depth=foundation_depth, backfill_slope=backfill_slope)


def _slope_inputs(context: Context, table: str) -> WorksInputs:
    from ..slopes.inputs import slope_inputs

    site, slope = site_inputs(context, table, level=False), slope_inputs(context)
    rules = list(slope.rules)
    if "crack_depth" in slope.others:
        rules.append(
            Rule.on(["crack_depth"], partial(np.equal, 0), "the mesh has no crack. Drop crack_depth.")
        )
    inputs = list(dict.fromkeys([*site.inputs, *slope.inputs]))
    return WorksInputs("slope", inputs, rules, partial(_slope, site, slope), site)


def _slope(site: SiteInputs, slope: Any, keys: Keys) -> Works:
    from ...engine.dynamic.sections import slope_works

    return slope_works(site.build(keys), slope.build({name: np.asarray(keys[name]) for name in slope.inputs}))


def _pushover_inputs(context: Context, keys: Sequence[str]) -> WorksInputs:
    from ..pushover.declaration import SHORT_FORM_RULES, short_form_inputs

    names = short_form_inputs(context)
    return WorksInputs(
        "pushover_wall",
        [*names, DAMPING.name],
        SHORT_FORM_RULES,
        partial(_pushover, context.tables["system"].options["excavation_stages"], names),
    )


def _pushover(stages: int, names: Sequence[str], keys: Keys) -> Works:
    """The short form stands on rigid rock."""
    from ..pushover.declaration import short_form_wall

    columns = {
        name.removeprefix(f"{LAYER}_"): np.asarray(keys[name]) for name in names if name.startswith(LAYER)
    }
    own = {name: float(keys[name]) for name in names if not name.startswith(LAYER) and name != "step_growth"}
    wall = short_form_wall(columns, **own)
    strength = [each.name for each in fields(wall.layers[0]) if each.name in Ground.__dataclass_fields__]
    ground = layered([{name: getattr(layer, name) for name in strength} for layer in wall.layers])
    soils = []
    for each in wall.layers:
        velocity = math.sqrt(each.shear_modulus * GRAVITY / each.unit_weight)
        layer = Layer(each.thickness, each.unit_weight, velocity, float(keys[DAMPING.name]))
        soils.append(Soil(layer, each.poisson_ratio, each.at_rest_coefficient))
    sizes = {name: getattr(wall, name) for name in WALL_KEYS["pushover_wall"] if name != "yield_moment"}
    return embedded_wall(Site(ground, tuple(soils)), excavation_stages=stages, **sizes)
