"""One case of a study that has not run, in the form of its results, so that its system can be drawn."""

from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from ..engine.errors import InputError
from ..studies.plan.assembly import Plan
from .plots.style import plain
from .store.layout import describe


def middle_case(plan: Plan) -> xr.Dataset:
    """The inputs alone: the middle value of each sweep or table, and the median of each sampled key."""
    variables = {}
    for each in plan.keys.values():
        data = xr.Variable(each.dims, each.values, {"units": each.units, "long_name": each.long_name})
        if each.dims == ("sample",) and each.values.dtype.kind == "f":
            data = xr.Variable((), np.median(each.values), data.attrs)
        variables[each.name] = data
    axes = {axis for stage in plan.stages for axis in stage.axes}
    whole = xr.Dataset(variables, attrs=describe(plan))
    return whole.isel({dim: (size - 1) // 2 for dim, size in whole.sizes.items() if dim not in axes})


def section_figure(plan: Plan) -> Figure:
    """The system of that case, as its model draws it, and below that any step's own preview."""
    system = plan.study.tables.get("system")
    drawing = system.model.presentation.drawing if system else None
    parts = [stage.step.preview for stage in plan.stages if stage.step.preview]
    if drawing:
        parts.insert(0, partial(drawing.draw, middle_case(plan)))
    if not parts:
        what = f"the model {system.model.name} has no drawing" if system else "it has no [system]"
        raise InputError(f"{plan.study.source}: there is nothing to draw, since {what}. Drop -o.")
    figure = Figure(figsize=(9, 1.5 + 4 * len(parts)), layout="constrained")
    for draw, axes in zip(parts, rows := figure.subplots(len(parts), squeeze=False)[:, 0], strict=True):
        draw(axes)
    varied = any(each.dims for (table, _), each in plan.keys.items() if table in ("ground", "system"))
    rows[0].set_title(
        plain(plan.study.name) + "\nat the middle of each sweep and distribution" * varied, fontsize="medium"
    )
    return figure
