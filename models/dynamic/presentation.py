"""What summaries, plots and the report show of the analysis."""

from ...studies.presentation import Deferred, Method, Plot, Presentation, ReportPart, Scene
from ..excavation.presentation import DRAINING
from . import outputs as out

_plots = Deferred(f"{__package__}.plots")
_notes = Deferred(f"{__package__}.notes")
_report = Deferred(f"{__package__}.report")
_vtk = Deferred(f"{__package__}.vtk")
_VTK = {".pvd": _vtk.write_frames, ".vtu": _vtk.write_frame, ".vtk": _vtk.write_frame}
PREVIEW = _plots.preview_mesh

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
    notes=[_notes.dynamic_notes, DRAINING],
    warnings=[_notes.dynamic_warnings],
    report=[ReportPart("Dynamic finite elements", _report.dynamic_blocks)],
    scene=Scene(_plots.plot_deformed_mesh, {".gif": _plots.write_animation, **_VTK}),
    plots={
        "mesh": Plot(_plots.plot_mesh, _plots.fields_of),
        "deformed_mesh": Plot(_plots.plot_deformed_mesh, _plots.fields_of),
        "wall_moments": Plot(_plots.plot_wall_moments, _plots.fields_of),
    },
    exports=dict.fromkeys(_VTK, _vtk.export_vtk),
    details=[out.ELEMENTS.name, out.TIME_STEP.name],
    internal=[out.STATE.name, out.STATE_AXIS],
)
