"""What summaries and the report show of the analysis."""

from ...studies.presentation import Deferred, Method, Presentation
from . import outputs as out

_notes = Deferred(f"{__package__}.notes")

BEST_ESTIMATE = Presentation(
    method=Method(
        "A column of sixteen elements carries each record up through the ground. The wall's displacement is "
        "the sum of a first loading and a ratcheting, which follow that column's racking, and of a block "
        "that slides under its acceleration. The three are fitted to dynamic finite elements.",
        limits="It is a fitted model. It is calibrated against computation, not against the field, and so "
        "has every limit of the dynamic analysis. Its scatter holds only within the calibrated range.",
        equations=["u = H (first + cycles) + share × Newmark(threshold × kc)"],
        page="theory/best-estimate.md",
    ),
    notes=[_notes.standing],
    warnings=[_notes.outside, _notes.horizontal],
    details=[out.QUANTITY, out.COLUMN_INDEX],
)
