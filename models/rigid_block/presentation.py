"""What summaries, plots and the report show of these models."""

from ...studies.presentation import Deferred, Drawing, Method, Plot, Presentation

_notes = Deferred(f"{__package__}.notes")
_plots = Deferred(f"{__package__}.plots")

SKETCH = _plots.plot_blocks

BLOCK = Presentation(
    method=Method(
        "Its critical coefficient kc and its displacement factor are given, not derived.",
        limits="Nothing moves below kc.",
        page="theory/sliding.md",
    ),
    drawing=Drawing(SKETCH, "The block, and the outward direction", 1.6),
    plots={"blocks": Plot(SKETCH)},
)

NEWMARK = Presentation(
    method=Method(
        "The block slides while the ground's acceleration a(t) exceeds kc, or while its relative velocity "
        "v is positive. Each record acts in both polarities.",
        limits="The system is rigid. Unless the analysis's keys say otherwise, it keeps its strength and "
        "never slides back. The displacement that mobilises its strength is not counted. A wall that "
        "tilts loses kc in proportion to its movement, and topples when none is left.",
        equations=["dv/dt = g (a(t) − kc) while sliding,  displacement = factor × ∫ v dt"],
        page="theory/sliding.md",
    ),
    notes=[_notes.deforming_ground],
    warnings=[_notes.flexible_wall],
)
