"""The finite elements' section of the report."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr

from ...engine.dynamic.shaking import LARGEST_ENERGY_ERROR
from ...engine.errors import InputError
from ...engine.status import Status
from ...results.plots.trace import plot_history
from ...results.report import Subject, Text, figure, results_table
from ...results.report.page import Block
from ...results.report.subject import place_words
from ...studies.plan.reduction import GROUP
from . import outputs as out
from . import plots
from .notes import status_counts

_ENERGY = out.SHAKEN["energy_error"].name


def dynamic_blocks(subject: Subject) -> Iterator[Block]:
    names = [name for name in subject.outputs("dynamic") if name not in subject.mechanical]
    yield from results_table(subject, "Construction, forces and the solver.", names)
    yield Text(_energy(subject.results), lead="Energy.")
    place, why = _telling(subject)
    at = {dim: subject.results[dim].to_numpy()[i] for dim, i in place.items()} | subject.at
    where = place_words(subject.results, place)
    try:
        history = plots.fields_of(subject.whole, at)
    except InputError as error:
        yield Text(f"There is no drawing at {where}. {error}")
        return
    options = (
        part for dim, value in at.items() if dim not in subject.at for part in ("--at", f"{dim}={value}")
    )
    command = subject.command("trace", "--analysis", "dynamic", *options)
    yield Text(f"The figures show {why}: {where}. {history.attrs.get('notes', '')} To follow it: {command}")
    caption = "The mesh, tinted by layer. A column of free field, which is not drawn, holds each side."
    yield figure(caption, partial(plots.plot_mesh, history), height=1.8)
    caption = (
        "The works as the record leaves them. The strain is that since construction, less its elastic part."
    )
    yield figure(caption, partial(plots.plot_deformed_mesh, history), height=3.6)
    for quantity, caption in (
        ("acceleration", "The shaking of the base, and of the ground far behind."),
        ("displacement", "The outward displacement, until the works are at rest."),
    ):
        yield figure(caption, partial(plot_history, subject.shown(history), quantity), height=1.9)
    parts = [partial(plots.plot_wall_moments, history)] * bool(history["member_moment"].notnull().any())
    if "dynamic_moment" in history:
        caption = (
            "Bending moments."
            + " Along the wall, they are positive with the retained side in tension." * len(parts)
        )
        yield figure(caption, *parts, partial(plot_history, history, "moment"), height=2.8)


def _energy(results: xr.Dataset) -> str:
    """The check of each case, in words."""
    counts = status_counts(results)
    words = (
        "In each case the work of the shaking and the boundaries is compared with the kinetic energy and the "
        f"work of the stresses. One with a gap over {100 * LARGEST_ENERGY_ERROR:g} % has the status not "
        f"converged, as has one that is not built to rest. That is {counts[Status.NOT_CONVERGED]:,} of "
        f"{counts.total():,}."
    )
    if _ENERGY in results and counts[Status.OK]:
        errors = results[_ENERGY].where(results["dynamic_status"] == Status.OK.value)
        largest = float(errors.max().compute(scheduler="synchronous"))
        words += f" The largest gap in a case with a number is {100 * largest:.2g} %."
    return words


def _telling(subject: Subject) -> tuple[dict[str, int], str]:
    """The case to draw, and words for why."""
    results = subject.results
    names = (out.SHAKEN[field].name for field in ("wall_displacement", "displacement"))
    name = next(each for each in names if each in subject.displacements)
    if name in results:
        distorted = results["dynamic_status"] == Status.DISTORTED.value
        values = results[name].fillna(distorted - 2.0)
    else:
        values = results[f"{name}_maximum"].fillna(-2.0).max(GROUP)
    place = np.unravel_index(int(values.chunk().data.argmax().compute(scheduler="synchronous")), values.shape)
    chosen = dict(zip(map(str, values.dims), map(int, place), strict=True))
    if name not in results:
        return chosen | {"sample": subject.focus["sample"]}, f"one sample, where {name} is largest"
    sound = float(values.isel(chosen).compute(scheduler="synchronous")) >= 0
    return chosen, f"the largest {name} that has a number" if sound else "a case with no number"
