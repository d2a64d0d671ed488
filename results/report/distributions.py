"""The section on each displacement's distribution: exceedance, fit and convergence."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from .. import plots
from ..statistics import convergence, summarize
from ..statistics.cases.failures import COLLAPSE_REASONS
from ..statistics.cases.selection import RANDOM_DIMENSIONS, reduced_variables
from ..tables.summary import failure_notes, interval_notes, method_notes, summary_frames
from ..units import METRES
from .figures import figure
from .page import Block, Heading, Table, Text
from .subject import USUAL_LIMITS, Subject
from .tables import frame_table, shown_note, summary_table

_MOST_CURVES = 4
_MOST_LIMITS = 5
_RAREST = 1e-3
_FEWEST_TO_SETTLE = 32


def blocks(subject: Subject) -> Iterator[Block]:
    names = [name for name in subject.mechanical if subject.summary(name).attrs["over"]]
    if names and not subject.asked_limits:
        least, middle, most = (f"{limit / METRES[subject.units]:.3g}" for limit in USUAL_LIMITS)
        yield Text(
            f"No limit on the displacement was named, so {least}, {middle} and {most} {subject.units} "
            "show the scale of the risk. They are not design criteria: give your own with --limits."
        )
    for name in names:
        if len(names) > 1:
            yield Heading(name)
        yield from _distribution(subject, name)
        if name in subject.permanent:
            yield from _settling(subject, name)


def _distribution(subject: Subject, name: str) -> Iterator[Block]:
    summary, sizes = subject.summary(name), subject.swept(name)
    rarest = min(max(_RAREST, 0.5 / summary["cases"].max().item()), 0.1)
    levels = 1 - np.r_[np.geomspace(rarest, 0.5, 48), np.linspace(0.52, 0.99, 16)]
    curves = summarize(subject.thinned(sizes, _MOST_CURVES), name, quantiles=levels, fit=True)
    if ((curves["quantiles"] > 0) & np.isfinite(curves["quantiles"])).any():
        unstable = curves["no_answer"].sel(reason=COLLAPSE_REASONS).any()
        caption = [
            f"The probability that {name} exceeds a value: the cases, and the lognormal fitted to them.",
            *["Collapsed cases exceed every value, and the fit leaves them out."] * bool(unstable),
            *shown_note(curves["cases"].size, math.prod(sizes.values()), "combinations"),
        ]
        yield figure(" ".join(caption), partial(plots.plot_exceedance, subject.shown(curves)))
    command = subject.summary_command(name)
    if name not in subject.permanent:
        yield summary_table(subject, summary, command)
        return
    if not subject.asked_limits:
        yield from exceedance_tables(subject, name)
    frame, sides, units = summary_frames(summary)
    notes = [
        *method_notes(summary),
        "Low and high: 95 % confidence limits.",
        *shown_note(len(frame), math.prod(sizes.values())),
    ]
    fits = frame[[column for column in frame if column.startswith("fit ")]]
    yield frame_table(f"The lognormal fit of {name}.", fits, units, sides, notes=notes, command=command)


def exceedance_tables(subject: Subject, name: str) -> Iterator[Table]:
    summary = subject.summary(name)
    frame, sides, units = summary_frames(summary)
    others = [key for key in map(str, summary) if key.endswith("_high") and key != "exceedance_high"]
    chances = [column for column in frame if column.startswith("P(>")]
    notes = [*failure_notes(summary), *interval_notes(subject.results, summary.drop_vars(others))]
    notes += shown_note(len(frame), math.prod(subject.swept(name).values()))
    for start in range(0, len(chances), _MOST_LIMITS):
        part, caption = (
            frame[chances[start : start + _MOST_LIMITS]],
            f"The probability that {name} exceeds a limit.",
        )
        yield frame_table(caption, part, units, sides, notes=notes, command=subject.summary_command(name))


def _settling(subject: Subject, name: str) -> Iterator[Block]:
    if subject.data(name).sizes.get("sample", 0) < _FEWEST_TO_SETTLE or name in reduced_variables(
        subject.results
    ):
        return
    steps = subject.shown(convergence(subject.case(*RANDOM_DIMENSIONS), name))
    caption = (
        f"Whether the samples are enough: {name} as they grow{subject.where(name, free=RANDOM_DIMENSIONS)}. "
        "Level lines mean that more samples would change little; more records still might."
    )
    yield figure(caption, partial(plots.plot_convergence, steps), height=2.3)
