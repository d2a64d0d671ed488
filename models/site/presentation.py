"""What summaries, plots and the report show of these models."""

from ...studies.plan.site_motion import STEP, UNIT_SCALE
from ...studies.presentation import Deferred, Method, Plot, Presentation, ReportPart
from .profiles import LAYER, SUBLAYER
from .steps import FREQUENCY, PERIOD

_notes = Deferred(f"{__package__}.notes")
_plots = Deferred(f"{__package__}.plots")
_report = Deferred(f"{__package__}.report")


SITE = Presentation(
    method=Method(
        "Shear waves travel vertically through level layers. The linear method is exact in the frequency "
        "domain; the equivalent-linear one repeats it with each sublayer's modulus and damping at "
        "strain_ratio times its peak strain; the non-linear one steps lumped masses joined by Iwan "
        "elements. pga and the other measures stay those of the scaled input, and site_pga and its like "
        "describe the motion that the analyses get. Where a layer has a strength, its curve is bent to reach "
        "it (Yee et al., 2013), unless strength_correction is false.",
        limits="The analysis is one-dimensional and in total stress: no pore pressure, liquefaction or "
        "basin effect, and the system does not act back on the soil. The curve of a layer with no "
        "strength may imply a wrong one. Cases that fail by strain are the strongest, so a statistic "
        "that leaves many out is too low.",
        page="theory/site.md",
    ),
    notes=[_notes.site_notes],
    warnings=[_notes.strain_warnings, _notes.strength_warnings],
    report=[ReportPart("Site response", _report.blocks, after="Records")],
    plots={
        "site_profile": Plot(_plots.plot_site_profile),
        "transfer_function": Plot(_plots.plot_transfer_function),
    },
    leads=[["site_frequency"]],
    headlines=["site_pga"],
    details=[STEP, LAYER, SUBLAYER, FREQUENCY, PERIOD, UNIT_SCALE],
)
