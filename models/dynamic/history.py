"""One case as a dataset: its series in time, and its mesh with the fields of each frame."""

import math
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...engine.dynamic.model import Model
from ...engine.dynamic.running import LARGEST_MOVEMENT
from ...engine.dynamic.watching import Members, Watch
from ...engine.errors import InputError
from ...engine.status import Status
from . import outputs as out

FIELDS = {
    "plastic_shear_strain": ("shear_strain", "1", "largest plastic shear strain since construction"),
    "plastic_volume_strain": ("volume_strain", "1", "plastic gain of volume since construction"),
    "mean_effective_stress": ("mean_stress", "kPa", "in the plane, compression positive"),
    "mobilised_strength": ("mobilised", "1", "largest shear stress over the strength"),
}
"""Of each cell: the field of a `Snapshot` that holds it, its unit and its meaning."""
_VIEW = 2.8
"""The part of the mesh that is drawn is at least this many times as wide as it is deep."""


def _variable(dims: str, values: ArrayLike, units: str, meaning: str, **more: str) -> tuple[Any, ...]:
    return dims.split(), np.asarray(values), {"units": units, "long_name": meaning, **more}


def _shown(model: Model) -> tuple[Any, Any, Any]:
    """The cells of the finished works without the free field's, their nodes, and each cell's among those."""
    cells = np.flatnonzero(model.stages[-1].present & model.grid.inner)
    nodes, corners = np.unique(model.grid.nodes[cells], return_inverse=True)
    return cells, nodes, corners.reshape(-1, 4)


def mesh_of(model: Model) -> xr.Dataset:
    """The works as they are built. Its x runs into the retained ground, and its y upward."""
    (cells, nodes, corners), members, works = _shown(model), Members(model), model.works
    left, right, bottom = works.heart
    left = -right if len(works.sheets) == 2 else left
    points, room = model.grid.points.reshape(-1, 2)[nodes], works.height
    bottom = max(bottom - room / 2, points[:, 1].min())
    reach = max((_VIEW * (works.crest[1] - bottom) - (right - left)) / 2, room / 2)
    left, right = max(left - reach, points[:, 0].min()), min(right + reach, points[:, 0].max())
    top = points[(points[:, 0] >= left) & (points[:, 0] <= right), 1].max()
    view = [(left, bottom), (right, max(top, works.crest[1]))]
    return xr.Dataset(
        {
            "node_place": _variable("node xy", points, "m", "where the node starts"),
            "cell_nodes": _variable("cell corner", corners, "1", "the cell's nodes, anticlockwise"),
            "cell_layer": _variable("cell", model.cells.layer[cells] + 1, "1", "layer, from the top"),
            "member_place": _variable("member_point xy", members.points, "m", "where the point starts"),
            "member_number": _variable("member_point", members.number, "1", "the line that it lies on"),
            "member_kind": _variable("member_point", members.kind, "1", "wall, support or reinforcement"),
            "works_view": _variable("end xy", view, "m", "the corners of the part that is drawn"),
            "works_height": _variable("", room, "m", "the retained height, or the slope's"),
        }
    )


def history_of(
    model: Model, watch: Watch, time_step: float, kept: Collection[str], instant: float | None
) -> xr.Dataset:
    """At the record's step, until the works are at rest. `kept` names the outputs that the system has."""
    result, frames, end = watch.result, watch.frames, watch.times[-1]
    if result.status == Status.NOT_CONVERGED:
        raise InputError("This case of dynamic has no answer (not converged). Choose another with --at.")
    if instant is not None and not 0 <= instant <= end:
        raise InputError(f"time is {instant:g} s. This case runs from 0 to {math.floor(100 * end) / 100} s.")
    (cells, nodes, _), starts = _shown(model), np.array([each.time for each in frames])

    def framed(dims: str, field: str, part: Any, units: str, meaning: str) -> tuple[Any, ...]:
        values = np.array([getattr(each, field)[part] for each in frames], np.float32)
        return _variable(f"frame {dims}", values, units, meaning)

    moved, bending = "since construction, relative to the base", "positive with the retained side in tension"
    shown = len(frames) - 1 if instant is None else np.abs(starts - instant).argmin()
    fields = {
        "frame_time": _variable("frame", starts.round(6), "s", "time"),
        "frame_shown": _variable("", shown, "1", "the frame that a figure shows"),
        "node_movement": framed("node xy", "nodes", nodes, "m", moved),
        "member_movement": framed("member_point xy", "members", ..., "m", moved),
        "member_moment": framed("member_point", "moment", ..., "kNm/m", bending),
        "member_envelope": _variable(
            "end member_point", watch.envelope, "kNm/m", "least and greatest moment"
        ),
        **{name: framed("cell", field, cells, *words) for name, (field, *words) in FIELDS.items()},
    }
    times = np.round(time_step * np.arange(math.ceil(end / time_step) + 1), 12)
    series = dict(_series(model, watch, times, kept))
    stopped = (
        f"The finite elements stop at {end:.2f} s, distorted: the works have moved over "
        f"{100 * LARGEST_MOVEMENT:g} % of their height."
    )
    return xr.Dataset(
        {**series, **mesh_of(model).variables, **fields},
        {"time": _variable("time", times, "s", "time")},
        {"notes": [stopped] * (result.status == Status.DISTORTED)},
    )


def _series(model: Model, watch: Watch, times: Any, kept: Collection[str]) -> Iterator[tuple[str, Any]]:
    result, steps = watch.result, model.time_step * np.arange(len(watch.result.base))

    def series(name: str, values: Any, units: str, meaning: str, panel: str, label: str) -> tuple[str, Any]:
        values = np.interp(times, steps if len(values) == len(steps) else watch.times, values) + 0.0
        return f"dynamic_{name}", _variable("time", values, units, meaning, panel=panel, label=label)

    for name, values, meaning in (
        ("free field", result.free_field, "of the surface far behind the works"),
        ("base", result.base, "of the mesh's base"),
    ):
        meaning = f"acceleration {meaning}; positive pushes outward"
        yield series(f"{name.replace(' ', '_')}_acceleration", values, "g", meaning, "acceleration", name)
    meaning = "outward displacement of the {}, relative to the base, with its recoverable part"
    first, tops = int(result.crest[:, -1].argmax()), ["top" if model.frame.outlines else "crest"]
    tops = ["right wall's top", "left wall's top"] if len(result.crest) == 2 else tops
    for name, number in zip(("displacement", "other_displacement"), (first, 1 - first), strict=True):
        if number < len(tops):
            top = tops[number]
            yield series(
                name, result.crest[number], "m", meaning.format(top), "displacement", f"dynamic, {top}"
            )
    wall, settlement, moment, force = watch.readings
    if out.SHAKEN["wall_displacement"].name in kept:
        words = meaning.format("point of a wall that is furthest out")
        yield series("wall_displacement", wall, "m", words, "displacement", "dynamic, anywhere on a wall")
    words = out.SHAKEN["settlement"].help
    yield series("settlement", settlement, "m", words, "settlement", "largest behind the crest")
    if out.SHAKEN["peak_moment"].name in kept:
        words = "largest bending moment in size, static part included"
        yield series("moment", moment, "kNm/m", words, "moment", "largest in a wall")
    if out.SHAKEN["peak_support_force"].name in kept:
        words = "force in the prop or the anchor, static part included"
        yield series("support_force", force, "kN/m", words, "support_force", "support")
