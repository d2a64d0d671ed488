"""One case in time: the ground's motion, the response and its hysteresis loops."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...engine.errors import InputError, suggest
from ...studies.presentation import Scene
from ...studies.registry import ANALYSES
from .style import axis_label, finish, line_style, panels, plain, value_label

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_QUANTITIES = {
    "ground_acceleration": "Ground acceleration",
    "ground_velocity": "Ground velocity",
    "velocity": "Relative velocity",
    "displacement": "Displacement",
}
_SCENE_INCHES = 5.0


def scene_of(analysis: str) -> Scene | None:
    model = ANALYSES.get(analysis)
    return model.presentation.scene if model else None


def last_value(series: xr.DataArray) -> float:
    """Where it ends, which may be before another analysis does."""
    return float(series.dropna("time")[-1])


def plot_history(history: xr.Dataset, quantity: str = "displacement", axes: Axes | None = None) -> Axes:
    """`ground_acceleration`, `ground_velocity`, or each analysis's `velocity` or `displacement`.

    Finite elements have an `acceleration` and a `settlement`, and may have a `moment` and a `support_force`.
    """
    if not (names := _lines(history, quantity)):
        raise InputError(f"This history has no '{quantity}'. {suggest(quantity, _quantities(history))}")
    axes = axes or panels()[0]
    units = history[next(iter(names))].attrs["units"]
    for number, (name, label) in enumerate(names.items()):
        style = _style(number)
        if quantity == "displacement" and (total := f"{label}_total_displacement") in history:
            faint: dict[str, Any] = style | {"linestyle": "-", "linewidth": 0.6, "alpha": 0.45}
            axes.plot(history["time"], history[total], label=plain(f"{label}, total"), **faint)
        if quantity == "displacement":
            style["linewidth"], label = 1.5, f"{label}: {last_value(history[name]):.4g} {units}"
        elif "panel" in history[name].attrs:
            style["linestyle"], label = "-", f"{label}: peak {float(abs(history[name]).max()):.4g} {units}"
        axes.plot(history["time"], history[name], label=plain(label), **style)
    axes.set(xlabel=axis_label("time", "s"), ylabel=axis_label(_QUANTITIES.get(quantity, quantity), units))
    axes.margins(x=0)
    finish(axes, None)
    if quantity not in history:
        _legend(axes)
    return axes


def _lines(history: xr.Dataset, quantity: str) -> dict[str, str]:
    """The variables of one panel, and their labels."""
    own = {str(name): data.label for name, data in history.items() if data.attrs.get("panel") == quantity}
    if quantity not in _QUANTITIES:
        return own
    if quantity in history:
        return {quantity: quantity}
    return {f"{name}_{quantity}": name for name in _analyses(history)} | own


def _quantities(history: xr.Dataset) -> list[str]:
    own = [data.attrs["panel"] for data in history.values() if "panel" in data.attrs]
    return list(dict.fromkeys([*(_QUANTITIES if _analyses(history) else ()), *own]))


def plot_hysteresis(history: xr.Dataset, axes: Axes | None = None) -> Axes:
    """The seismic coefficient that each analysis's system carries, against its displacement."""
    if not _analyses(history):
        raise InputError("No analysis of this history carries a seismic coefficient, so there is no loop.")
    axes = axes or panels()[0]
    for number, name in enumerate(_analyses(history)):
        displacement = history.get(f"{name}_total_displacement", history[f"{name}_displacement"])
        axes.plot(displacement, history[f"{name}_resistance"], label=plain(name), **_style(number))
    units = history[f"{_analyses(history)[0]}_displacement"].attrs["units"]
    axes.set(xlabel=axis_label("displacement", units), ylabel=axis_label("seismic coefficient", "g"))
    finish(axes, None)
    _legend(axes)
    return axes


def trace_figure(history: xr.Dataset) -> Figure:
    """The histories, with any loops beside them, and any analysis's scene above."""
    from matplotlib.figure import Figure

    quantities, loops = _quantities(history), bool(_analyses(history))
    scene = scene_of(history.attrs.get("scene", ""))
    heights = [_SCENE_INCHES] * bool(scene) + [max(8.5 - 2 * bool(scene), 1.6 * len(quantities))]
    figure = Figure(figsize=(12, sum(heights)), layout="constrained")
    parts = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    if scene:
        scene.draw(history, parts[0].add_subplot())
    grid = parts[-1].add_gridspec(len(quantities), 1 + loops, width_ratios=(2, 1)[: 1 + loops])
    above = None
    for row, quantity in enumerate(quantities):
        above = plot_history(history, quantity, parts[-1].add_subplot(grid[row, 0], sharex=above))
        if scene and row < len(quantities) - 1:
            above.set_xlabel("")
    if loops:
        plot_hysteresis(history, parts[-1].add_subplot(grid[: len(_QUANTITIES), 1]))
    figure.suptitle(case_title(history), fontsize="medium", wrap=True)
    return figure


def case_title(history: xr.Dataset) -> str:
    """The study's name, the case, and what a reader must know of it."""
    case = [f"{plain(name)} = {value_label(each)}" for name, each in history.coords.items() if not each.ndim]
    case += ["simulated record"] if history.attrs.get("simulated") else []
    notes = [plain(history.attrs["notes"])] if "notes" in history.attrs else []
    return "\n".join([plain(history.attrs["name"]), ", ".join(case), *notes])


def _analyses(history: xr.Dataset) -> list[str]:
    return [str(name).removesuffix("_resistance") for name in history if str(name).endswith("_resistance")]


def _style(number: int) -> dict[str, Any]:
    return line_style(number, 0) | {"marker": None, "linewidth": 0.8}


def _legend(axes: Axes) -> None:
    lines = axes.get_lines()
    axes.legend(lines, [str(line.get_label()) for line in lines], fontsize="small", loc="best")
