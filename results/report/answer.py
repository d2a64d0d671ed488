"""What a report leads with: the answer, its uncertainty, and what the reader must know first."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ...studies.registry import SHARED_TABLES
from ..plots import plot_chart, plot_quantiles
from ..presentation import model_notes
from ..statistics import summarize
from ..statistics.cases.records import record_events
from ..tables.calibration import calibration_frames, calibration_heading, calibration_notes
from ..tables.headline import best_displacement, error_note, key_figures, most_severe, wants_calibration
from ..tables.summary import (
    default_variables,
    simulation_note,
)
from .distributions import exceedance_tables
from .failures import Tally
from .figures import figure
from .page import Block, Cell, Figure, KeyFigures, Notice, Table, Text
from .subject import CONFIDENCE, MOST_ROWS, Subject, place_words, thinned
from .tables import counted, frame_table, shown_note, summary_table

_BOTH_TAILS = (0.05, 0.5, 0.95)
_MOST_LEADS = 3
_MOST_POINTS = 100
_MOST_LINES = 6


def scope(subject: Subject) -> str:
    """The study in one line."""
    results, tables = subject.results, subject.tables
    parts = [f"System: {tables['system']['model']}"] if "system" in tables else []
    parts += [f"Site: {tables['site']['method']}"] if "site" in tables else []
    if analyses := [name for name in tables if name not in SHARED_TABLES]:
        parts.append(f"Analyses: {', '.join(analyses)}")
    if "record" in results.dims:
        events = f" of {counted(int(record_events(results).max()) + 1, 'earthquake')}"
        parts.append(counted(results.sizes["record"], "record") + events * ("event" in results.variables))
    parts += [counted(results.sizes[dim], dim) for dim in ("case", "sample") if dim in results.dims]
    return " · ".join(parts)


def notices(subject: Subject, tallies: Sequence[Tally], doubts: Sequence[str]) -> Iterator[Notice]:
    if subject.at:
        place = place_words(subject.results, dict.fromkeys(subject.at, 0))
        yield Notice(f"This report covers a part of the study: {place}.")
    if note := simulation_note(subject.results):
        yield Notice(f"{note} Codes may restrict such records in geotechnical design.", "List of records")
    if failed := sorted((each for each in tallies if each.failed), key=lambda each: -each.cases):
        counts = [f"{each.failed:,} of {each.cases:,} in {each.step} ({each.share})" for each in failed[:3]]
        more = f", and others in {counted(len(failed) - 3, 'more step')}" * (len(failed) > 3)
        yield Notice(f"Cases with no answer: {'; '.join(counts)}{more}.", "Failed cases")
    if doubts:
        yield Notice(
            f"There {'is' if len(doubts) == 1 else 'are'} {counted(len(doubts), 'warning')}.", "Warnings"
        )


def blocks(subject: Subject) -> Iterator[Block]:
    names = subject.permanent or _leads(subject)
    summaries = [
        subject.summary(name) if subject.permanent else _plain_summary(subject, name) for name in names
    ]
    leading = _best(subject, summaries)
    for summary in leading or summaries:
        if summary.attrs["variable"] in subject.displacements or not summary["cases"].ndim:
            yield _key_figures(subject, summary)
    if subject.permanent:
        yield Text(_meaning(subject, leading or summaries, best=bool(leading)))
    if not subject.permanent and set(names) & set(subject.displacements):
        yield Text(
            "Each case here is the value of a published formula, such as its median. The formula's own "
            "scatter is not in these tables; it is with that analysis, below."
        )
    if remarks := model_notes(subject.results):
        yield Text(" ".join(remarks))
    if not names:
        yield Text("This study computes nothing beyond its inputs.")
    if subject.calibration is not None:
        yield from _calibration_tables(subject, subject.calibration)
    for summary in summaries:
        yield from _figure(subject, summary)
        name, intervals = summary.attrs["variable"], ["--intervals"] * bool(summary.attrs["over"])
        plain = subject.command("summary", "-v", name, "-q", "0.05,0.5,0.95", *intervals)
        yield summary_table(subject, summary, subject.summary_command(name) if subject.permanent else plain)
        if subject.permanent and subject.asked_limits and summary.attrs["over"]:
            yield from exceedance_tables(subject, name)


def _best(subject: Subject, summaries: Sequence[xr.Dataset]) -> list[xr.Dataset]:
    """The one answer that outranks the others, if any does."""
    if subject.calibration is not None:
        return [subject.calibration]
    whole = subject.whole.drop_vars(
        [name for name in subject.permanent if wants_calibration(subject.whole, name)]
    )
    return [each for each in summaries if each.attrs["variable"] == best_displacement(whole)]


def _meaning(subject: Subject, leading: Sequence[xr.Dataset], *, best: bool) -> str:
    allowed_for = " beyond its model_error" * any(key.endswith(".model_error") for key in subject.keys)
    error = error_note(subject.whole, leading[0])
    if not any(each.attrs["over"] for each in leading):
        return f"Nothing is sampled or pooled{', so there is no scatter' * (not best)}. {error}"
    return (
        "The step from the median to the 95 % value is the scatter among the cases: one in twenty "
        "exceeds that value. The 95 % confidence limits, given five earthquakes or more, say how well "
        "this study fixes each number. "
    ) + (error if best else f"Neither covers the error of the mechanical model{allowed_for}.")


def _calibration_tables(subject: Subject, result: xr.Dataset) -> Iterator[Table]:
    frames, units = calibration_frames(result)
    total = math.prod(subject.swept(result.attrs["reference"]).values())
    options = ("-v", result.attrs["variable"], "--limits", ",".join(map(str, subject.limits)))
    notes = [*calibration_notes(result), *shown_note(result["cases"].size, total)]
    for caption, prefix in (
        (calibration_heading(result), ""),
        ("The same, with the budget's limits", "budget "),
    ):
        sides = {side: frames[prefix + side] for side in ("low", "high")}
        more = {} if prefix else {"notes": notes}
        yield frame_table(
            f"{caption}.",
            frames["corrected"],
            units,
            sides,
            command=subject.command("calibrate", *options),
            **more,
        )


def _leads(subject: Subject) -> list[str]:
    present = {*subject.computed, *subject.displacements}
    spectra_or_strength = default_variables(subject.results)
    last = [name for table in reversed(subject.tables) for name in subject.outputs(table)]
    analyses = [subject.presentation(table) for table in subject.tables if table not in SHARED_TABLES]
    groups = (
        [name for each in analyses if each.formula for group in each.leads for name in group],
        *(group for each in (*analyses, subject.presentation("system")) for group in each.leads),
        spectra_or_strength,
        ["critical_coefficient"],
        *subject.presentation("site").leads,
        last,
        subject.computed,
    )
    found = ([name for name in group if name in present] for group in groups)
    return next(filter(None, found), [])[:_MOST_LEADS]


def _plain_summary(subject: Subject, name: str) -> xr.Dataset:
    sizes = subject.swept(name)
    confidence = CONFIDENCE if len(sizes) < subject.data(name).ndim else None
    rows = MOST_ROWS if math.prod(sizes.values()) < _MOST_POINTS else MOST_ROWS // 2
    results = thinned(subject.results, sizes, rows)
    return subject.shown(summarize(results, name, quantiles=_BOTH_TAILS, confidence=confidence))


def _key_figures(subject: Subject, summary: xr.Dataset) -> KeyFigures:
    """The row with the largest 95 % value."""
    name, rows = summary.attrs["variable"], summary["cases"]
    place = most_severe(summary)
    row, calibrated = summary.isel(place), "reference" in summary.attrs
    name = summary.attrs["reference"] if calibrated else name
    shown = key_figures(row, _MOST_LINES * bool(subject.asked_limits), rounded=name in subject.displacements)
    figures = [
        (label, Cell(value, f"confidence limits {limits}" * bool(limits))) for label, value, limits in shown
    ]
    words = [place_words(summary, place)] if place else []
    if rows.size > 1:
        total = math.prod(subject.swept(name).values())
        words.append(
            f"the most severe of {rows.size} combinations" + f" shown, of {total:,}" * (rows.size < total)
        )
    lost = int(row["no_answer"].sum())
    if calibrated:
        words.append(calibration_heading(row))
    elif summary.attrs["over"]:
        words.append(counted(row["cases"].item(), "case") + f", {lost:,} with no answer" * bool(lost))
    meaning = subject.meaning(name)
    return KeyFigures(meaning[:1].upper() + meaning[1:], "; ".join(words), figures)


def _figure(subject: Subject, summary: xr.Dataset) -> Iterator[Figure]:
    """Lines along the longest numeric sweep, or else a row for each combination."""
    name = summary.attrs["variable"]
    sizes = {dim: size for dim, size in subject.swept(name).items() if size > 1}
    if not sizes or not np.isfinite(summary["quantiles"]).any():
        return
    if not summary.attrs["over"]:
        summary = summary.sel(quantile=[0.5])
    numeric = [dim for dim in sizes if subject.results[dim].dtype.kind == "f" and dim in summary.dims]
    against = max(numeric, key=sizes.__getitem__, default=None)
    others = [dim for dim in sizes if dim != against]
    if against is None or sizes[against] < 3 + bool(others and summary.attrs["over"]):
        limits = ", with confidence limits (dotted: no upper one)" * ("confidence" in summary.attrs)
        height = 0.9 + summary["cases"].size * (0.34 if summary.attrs["over"] else 0.2)
        yield figure(
            f"{name} in each row of the table{limits}.", partial(plot_quantiles, summary), height=height
        )
    elif not others:
        if summary.sizes[against] < sizes[against]:
            results = subject.thinned(sizes, _MOST_POINTS)
            summary = subject.shown(summarize(results, name, quantiles=summary["quantile"].to_numpy()))
        bands = " Shaded: confidence limits, where both are finite." * ("confidence" in summary.attrs)
        plot = partial(plot_quantiles, summary, against=against)
        yield figure(f"{name} against {against}.{bands}", plot, height=2.5)
    else:
        lines = max(others, key=sizes.__getitem__)
        results = subject.case(against, lines, "record", "polarity", "sample")
        results = results.isel({dim: 0 for dim in others if dim != lines and dim in results.dims})
        results = subject.thinned({lines: sizes[lines]}, _MOST_LINES, results)
        chart = summarize(
            subject.thinned({against: sizes[against]}, _MOST_POINTS, results), name, quantiles=0.5
        )
        chart = (
            subject.shown(chart)
            .sortby(against)
            .assign_attrs(against=against, lines=chart["cases"].dims[chart["cases"].dims[0] == against])
        )
        place = place_words(
            subject.results, {dim: subject.focus.get(dim, 0) for dim in others if dim != lines}
        )
        zeros = " Zeros are not drawn." * bool(
            name in subject.displacements and (chart["quantiles"] == 0).any()
        )
        caption = f"{name} against {against}{f', at {place}' * bool(place)}.{zeros}"
        yield figure(caption, partial(_chart, chart, name in subject.displacements))


def _chart(chart: xr.Dataset, logarithmic: bool, axes: Axes) -> None:
    along = chart[chart.attrs["against"]].to_numpy()
    if along[0] > 0 and along[-1] > 30 * along[0]:
        axes.set_xscale("log")
    plot_chart(chart, axes, logarithmic=logarithmic)
