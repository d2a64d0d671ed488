"""What the analysis adds to a store."""

from ...studies.declarations import Output

BUILT = {
    "displacement": Output(
        "dynamic_static_displacement", "m", "outward movement of the top or the crest during construction"
    ),
    "moment": Output("dynamic_static_moment", "kNm/m", "largest bending moment at the end of construction"),
    "support_force": Output(
        "dynamic_static_support_force", "kN/m", "force in the prop or the anchor at the end of construction"
    ),
}
"""The output that holds each field of the engine's `Built`."""
ELEMENTS = Output("dynamic_elements", "1", "elements in the mesh", diagnostic=True)
TIME_STEP = Output("dynamic_time_step", "s", "the solver's time step", diagnostic=True)

STATE_AXIS = "dynamic_state_index"
STATE = Output(
    "dynamic_state", "1", "the solver's own forces at the end of construction", axes=[STATE_AXIS], single=True
)
STATE_SIZES = {"coarse": 10_000, "medium": 20_000, "fine": 60_000}

SHAKEN = {
    "displacement": Output(
        "dynamic_displacement",
        "m",
        "permanent outward displacement of the wall's top or the slope's crest, relative to the base",
        displacement=True,
        reference=True,
    ),
    "peak_displacement": Output(
        "dynamic_peak_displacement", "m", "its largest value during the shaking", displacement=True
    ),
    "wall_displacement": Output(
        "dynamic_wall_displacement",
        "m",
        "largest permanent outward displacement anywhere on a supported wall",
        displacement=True,
    ),
    "settlement": Output(
        "dynamic_settlement", "m", "largest settlement behind the wall or the crest", displacement=True
    ),
    "peak_moment": Output(
        "dynamic_peak_moment", "kNm/m", "largest bending moment, static part included", single=True
    ),
    "peak_support_force": Output(
        "dynamic_peak_support_force",
        "kN/m",
        "largest force in the prop or the anchor, static part included",
        single=True,
    ),
    "energy_error": Output(
        "dynamic_energy_error",
        "1",
        "largest gap in the balance of energy, over the energy supplied",
        diagnostic=True,
        single=True,
    ),
}
"""The same for `Shaken`."""
OUTWARD = [each.name for each in SHAKEN.values() if each.displacement]
"""These are 0 where the movement is the other way."""
