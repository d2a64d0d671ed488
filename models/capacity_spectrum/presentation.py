"""What summaries, plots and the report show of these models."""

from ...studies.presentation import Deferred, Method, Plot, Presentation, ReportPart

_notes = Deferred(f"{__package__}.notes")
_plots = Deferred(f"{__package__}.plots")
_report = Deferred(f"{__package__}.report")


CAPACITY_SPECTRUM = Presentation(
    method=Method(
        "The performance point is where the capacity curve first meets the spectrum at the curve's own "
        "damping. First loading leaves uI, and later cycles add uII (Laguardia et al., 2020).",
        limits="It estimates the larger of the oscillator's two polarities. Nothing is extrapolated: the "
        "cases that leave the spectrum are mostly those that move furthest, so statistics of the "
        "rest run low.",
        equations=["u = uI + Neq(T0, RT) SdT,  RT = kC / SaT"],
        page="theory/capacity-spectrum.md",
    ),
    notes=[_notes.bias_notes],
    warnings=[_notes.stiff_and_weak],
    report=[
        ReportPart("Cyclic demand", _report.cyclic_blocks, after="Sensitivity"),
        ReportPart("Capacity-spectrum construction", _report.construction_blocks, after="Sensitivity"),
    ],
    plots={"capacity_spectrum": Plot(_plots.plot_capacity_spectrum)},
)
