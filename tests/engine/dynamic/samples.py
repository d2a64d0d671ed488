"""Works from a few numbers, and random ones with every shape that a study allows."""

import math

import numpy as np

from quakewall.engine.dynamic.sections import block_works, embedded_works, excavation_works, slope_works
from quakewall.engine.dynamic.works import Block, Sheet, Site, Soil, Support
from quakewall.engine.ground import layered
from quakewall.engine.site import Base, Layer
from quakewall.engine.slopes import slope
from quakewall.models.limit_analysis.walls import outline_of, wall_friction

_OF_LAYER = "shear_velocity", "damping", "curve", "plasticity_index", "mean_stress"
_OF_SOIL = "poisson_ratio", "at_rest_coefficient", "rayleigh"


def site(*layers, base=None, **water):
    """Each layer has the keys of `[ground]`. Unless it says, it weighs 19 kN/m3 and has 200 m/s."""
    rows = [{"unit_weight": 19.0, "shear_velocity": 200.0, "damping": 0.02} | each for each in layers]
    soils = []
    for row in rows:
        own, rest = ({key: row.pop(key) for key in keys if key in row} for keys in (_OF_LAYER, _OF_SOIL))
        soils.append(Soil(Layer(row["thickness"], row["unit_weight"], **own), **rest))
    return Site(layered(rows, **water), tuple(soils), base)


def sheet(ground, length, bending_stiffness=5e5, **more):
    friction = np.tile(wall_friction(ground.ground), (2, 1))
    return Sheet(length=length, bending_stiffness=bending_stiffness, friction=friction, **more)


def embedded(ground, height, embedment, support=None, backfill_slope=0.0, **more):
    wall = sheet(ground, height + embedment, **more)
    return embedded_works(ground, wall, height, support, backfill_slope=backfill_slope)


def block(ground, base_friction=None, foundation_depth=0.0, backfill_slope=0.0, stem=None, **section):
    outline, weight = outline_of(**section)
    friction = wall_friction(ground.ground)
    body = Block(outline=outline, weight=weight, friction=friction, base_friction=base_friction, stem=stem)
    return block_works(ground, body, foundation_depth=foundation_depth, backfill_slope=backfill_slope)


def sloping(ground, surface, **more):
    return slope_works(ground, slope(ground.ground, surface, **more))


KINDS = "cantilever", "supported", "excavation", "gravity", "inverted_t", "embankment", "cut", "inclined"


def random_works(kind, seed):
    """Mostly strong enough to stand. Each odd feature comes in a third to a half of them."""
    random = np.random.default_rng([seed, KINDS.index(kind)])
    between = random.uniform

    def sometimes(value, otherwise=0.0, share=0.4):
        return value if between() < share else otherwise

    height = between(3, 12)

    def ground(depth, cohesion=(0.0, 0.05), count=None):
        cuts = np.sort(between(0.05, 0.95, count - 1 if count else random.integers(3)))
        if len(cuts) == 2 and between() < 0.5:
            cuts[1] = cuts[0] + between(0.002, 0.03)
        layers = [
            {
                "thickness": thickness,
                "unit_weight": (weight := between(16, 20)),
                "saturated_unit_weight": weight + 2,
                "friction_angle": (angle := between(30, 42)),
                "dilation_angle": sometimes(between(0, angle)),
                "cohesion": 19 * height * sometimes(between(*cohesion), cohesion[0]),
                "shear_velocity": between(120, 350),
                "poisson_ratio": between(0.15, 0.45),
                "curve": sometimes("darendeli", None, 0.15),
            }
            for thickness in depth * np.diff([0, *cuts, 1])
        ]
        behind = between(0, 1.3) * height
        water = {"water_depth": behind, "front_water_depth": behind + sometimes(between(0, 0.15) * height)}
        base, load = sometimes(Base(between(400, 1500)), None), sometimes(between(0, 25))
        return site(*layers, base=base, surcharge=load, **sometimes(water, {}))

    tilt = sometimes(between(-25, 15))
    if kind in ("cantilever", "supported", "excavation"):
        embedment = height * (between(1.2, 2) if kind == "cantilever" else between(0.35, 1))
        soil = ground((height + embedment) * sometimes(1.0, between(1, 2)))
        wall = {
            "bending_stiffness": height**4 * 10 ** between(2, 4),
            "thickness": sometimes(between(0.3, 1.2)),
            "yield_moment": sometimes(height**3 * between(2, 8), math.inf),
        }
        near = height * between(0.5, 3)
        held = sometimes((near, near + sometimes(height)), None) if kind == "supported" else None
        depth, stiffness = sometimes(0.0, between(0, 0.5) * height), 10 ** between(3.5, 6)
        support = Support(depth=depth, stiffness=stiffness, pulls=held is not None, held=held)
        if kind == "excavation":
            one = sheet(soil, height + embedment, **wall)
            return excavation_works(soil, one, height, height * between(0.5, 5), support)
        return embedded(soil, height, embedment, None if kind == "cantilever" else support, tilt, **wall)
    if kind in ("gravity", "inverted_t"):
        if kind == "gravity":
            section = {"top_width": sometimes(0.0, between(0.1, 0.7) * height)}
            section |= {
                "base_width": between(0.7, 1) * height,
                "back_inclination": sometimes(between(-20, 25)),
            }
        else:
            lengths = {"toe_length": sometimes(0.0, between(0.1, 0.3)), "heel_length": between(0.5, 0.9)}
            lengths |= {"stem_thickness": between(0.05, 0.12), "base_thickness": between(0.06, 0.14)}
            section = {key: height * share for key, share in lengths.items()}
            section |= {"stem": (section["base_thickness"], 1e6), "key_depth": sometimes(0.12 * height)}
        rock = between() < 0.3 and not section.get("key_depth")
        soil = ground(height * (1 if rock else between(1.13, 2.5)))
        friction, buried = between(28, 38), sometimes(between(0, 0.3) * height, share=0.6)
        return block(
            soil, friction if rock else sometimes(friction, None), buried, tilt, height=height, **section
        )
    if kind == "embankment":
        runs = height * np.cumsum([between(0.3, 2.5), between(0.2, 2), between(0.3, 2.5)])
        surface = [(0, 0), (runs[0], height), (runs[1], height), (runs[2], sometimes(0.5 * height))]
        return sloping(ground(height * sometimes(1.0, between(1, 2)), (0.15, 0.3)), surface)
    if kind == "cut":
        first, bench, rise = sometimes(0.0, between(0, 0.6)), between(0.1, 1), between(0.2, 0.8)
        steps = [(0, 0), (first, rise), (first + bench, rise), (first + bench + sometimes(0.3), 1)]
        surface = height * np.array(sometimes(steps, [(0, 0), (first, 1)]))
        return sloping(ground(height * sometimes(between(0.6, 1), between(1, 2)), (0.25, 0.4)), surface)
    run, soil = height * between(1.2, 3.5), ground(height * between(1.5, 2.5), (0.05, 0.15), count=3)
    top = np.array([(-run, -height * between(0, 0.4)), (2 * run, height * between(0, 0.8))])
    tops = [None, top, top - [0, height * between(0.005, 0.08)]]
    return sloping(soil, [(0, 0), (run, height)], tops=tops)
