"""What summaries, plots and the report show of the analysis."""

from ...studies.presentation import Method, Presentation
from . import outputs as out

DYNAMIC = Presentation(
    method=Method(
        "The ground and the works are meshed in plane strain, built in stages, and shaken from the base. The "
        "soil is Mohr-Coulomb with non-associated flow, and hysteretic where a layer has a curve. Walls may "
        "hinge, and their interfaces open and slide. Each case checks its own balance of energy.",
        limits="Shaking is horizontal. Pore pressure does not build up, and soil neither densifies nor loses "
        "strength. The mesh keeps its shape, so a case that moves over 30 % of the height has no number, and "
        "counts as exceeding every limit.",
        page="theory/dynamic.md",
    ),
    details=[out.STATE.name, out.STATE_AXIS, out.ELEMENTS.name, out.TIME_STEP.name],
)
