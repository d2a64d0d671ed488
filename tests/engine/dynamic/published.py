"""The studies of Visone's (2008) eight dynamic analyses, and of case r07 of Cattoni et al. (2019)."""

import math

from quakewall.engine.dynamic.sections import embedded_works
from quakewall.engine.motions import read_records
from quakewall.engine.units import GRAVITY
from tests.engine.continuum.known import TABLE_1
from tests.engine.continuum.pushover.visone import LAYERS, SANDS
from tests.engine.dynamic.samples import sheet, site

RECORDS = {"TMZ": "RSN125_FRIULI.A_A-TMZ270.txt", "STU": "RSN292_ITALY_A-STU270.AT2"}
RAYLEIGH_MASS = {
    "loose": (567, 549, 531, 517, 503, 478, 460, 443, 425, 407, 390, 372, 354, 336),
    "dense": (729, 706, 683, 665, 647, 615, 592, 569, 547, 524, 501, 478, 456, 433),
}
"""Of each layer in his Tables 6-10 and 6-11, in thousandths of 1/s."""
RAYLEIGH_RATIO = {"loose": 3.529e-4 / 0.567, "dense": 2.693e-4 / 0.729}
"""The factor on the stiffness over that on the mass, which is the same in every layer."""
TABLE_6_13 = {
    ("loose", 0.6, "TMZ"): (6.50, 0.242),
    ("loose", 0.6, "STU"): (10.75, 0.244),
    ("loose", 1.0, "TMZ"): (6.93, 0.256),
    ("loose", 1.0, "STU"): (11.15, 0.264),
    ("dense", 0.6, "TMZ"): (2.53, 0.311),
    ("dense", 0.6, "STU"): (3.68, 0.315),
    ("dense", 1.0, "TMZ"): (2.43, 0.316),
    ("dense", 1.0, "STU"): (3.63, 0.351),
}
"""The top's displacement in % of the height h, and the moment's increment over gamma h^3."""
HEIGHT = 4.0


def visone_layers(sand):
    weight, friction, dilation = SANDS[sand]
    soil = {"unit_weight": weight, "friction_angle": friction, "dilation_angle": dilation}
    soil |= {"wall_friction_angle": 2 / 3 * friction, "poisson_ratio": 0.25, "at_rest_coefficient": 0.5}
    return [
        soil
        | {"thickness": thickness, "young_modulus": 1e3 * moduli[sand == "dense"]}
        | {"rayleigh_mass": mass / 1e3, "rayleigh_stiffness": mass / 1e3 * RAYLEIGH_RATIO[sand]}
        for (thickness, *moduli), mass in zip(LAYERS, RAYLEIGH_MASS[sand], strict=True)
    ]


def visone_tables(reference_data, sand, thickness, record):
    return {
        "records": {"files": [str(reference_data / "records" / "italy" / RECORDS[record])], "units": "g"},
        "ground": {"layers": visone_layers(sand), "base": "rigid"},
        "system": {
            "model": "cantilever_wall",
            "height": HEIGHT,
            "embedment": 4.0,
            "wall_thickness": thickness,
        },
        "analysis": {"dynamic": {}},
    }


def as_in_table(sand, displacement, moment):
    return 100 * displacement / HEIGHT, moment / (SANDS[sand][0] * HEIGHT**3)


R07_RECORDS = "RSN125_FRIULI.A_A-TMZ000.txt", *RECORDS.values(), "RSN292_ITALY_A-STU000.AT2"


def r07_tables(reference_data, analysis, curve=None, pga=0.3):
    """On rigid rock. The paper gives neither the walls' section, here 0.8 m, nor the prop's stiffness."""
    embedment, friction, wall_friction, yield_moment, _ = TABLE_1["r07"]
    soil = {"thickness": 25, "unit_weight": 18, "friction_angle": friction, "dilation_angle": 15}
    soil |= {"wall_friction_angle": wall_friction, "reference_modulus": 127e3}
    soil |= {"poisson_ratio": 0.2, "at_rest_coefficient": 0.5} | ({"curve": curve} if curve else {})
    system = {"model": "propped_excavation", "height": 8.0, "width": 18.0, "embedment": embedment}
    files = [str(reference_data / "records" / "italy" / each) for each in R07_RECORDS]
    return {
        "records": {"files": files, "units": "g", "scale_to_pga": pga},
        "ground": {"layers": [soil], "base": "rigid"},
        "system": system | {"yield_moment": yield_moment, "wall_thickness": 0.8, "mesh": "coarse"},
        "analysis": {analysis: {}},
    } | ({} if analysis == "dynamic" else {"site": {"method": "equivalent_linear", "depth": 8.0}})


def visone_works(sand, thickness, dilation_angle=None, **more):
    """The same wall for the engine alone, which can vary what a study cannot."""
    layers = []
    for layer in visone_layers(sand):
        velocity = math.sqrt(layer.pop("young_modulus") / 2.5 * GRAVITY / layer["unit_weight"])
        layer["rayleigh"] = layer.pop("rayleigh_mass"), layer.pop("rayleigh_stiffness")
        layer["dilation_angle"] = layer["dilation_angle"] if dilation_angle is None else dilation_angle
        layers.append(layer | {"shear_velocity": velocity})
    ground = site(*layers)
    wall = sheet(ground, 2 * HEIGHT, 3e7 * thickness**3 / 12, thickness=thickness)
    return embedded_works(ground, wall, HEIGHT, **more)


def visone_record(reference_data, name):
    return read_records(reference_data / "records" / "italy" / RECORDS[name], units="g")[0]


def visone_row(run, reference_data, sand, thickness, record):
    """Each is that of the larger polarity. `run` takes a study's tables."""
    found = run(**visone_tables(reference_data, sand, thickness, record))
    assert not found.dynamic_status.any()
    increment = found.dynamic_peak_moment - found.dynamic_static_moment
    return as_in_table(sand, float(found.dynamic_displacement.max()), float(increment.max()))


def r07_movements(run, reference_data, analysis, curve=None):
    """(the walls' largest movement and the settlement, record), m, as the mean of the two polarities."""
    found = run(**r07_tables(reference_data, analysis, curve))
    wall = "dynamic_wall_displacement" if analysis == "dynamic" else f"{analysis}_displacement"
    return found[[wall, f"{analysis}_settlement"]].mean("polarity", skipna=False).to_array().values
