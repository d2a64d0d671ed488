"""The mesh, as it is built and as a record deforms it, and the walls' moments."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.figure import Figure

from ...engine.dynamic.watching import WALL
from ...engine.errors import InputError
from ...engine.units import Floats
from ...results.export import replacing
from ...results.plots.style import axis_label, figure_of, finish, line_style, panels
from ...results.plots.trace import case_title, plot_history
from ...results.replay import Stored
from ...results.trace import trace
from ..shared.sketch import STRUCTURE, sheet
from .history import mesh_of
from .steps import Solver

_LAYERS = np.array(["#f1e6cf", "#dcc08a", "#cfd8c0", "#c9b8a8"])
_STRAINS = LinearSegmentedColormap.from_list(
    "strain", ["#f7f1e3", "#f3c566", "#d55e00", "#8c1d18", "#2b0a12"]
)
_SEEN = 0.12
"""Movements are magnified until the largest is up to this share of the height."""
_MOST_OUTLINED = 1000
"""More cells than this go into an SVG or a PDF file as an image."""
_LEAST_STRAIN = 1e-3
"""The scale of colours reaches at least this, so that rounding does not look like a mechanism."""


def fields_of(results: Stored, at: Mapping[str, Any] | None = None) -> xr.Dataset:
    return trace(results, at, analysis="dynamic", fields=True)


def _require_fields(history: xr.Dataset) -> None:
    if "node_place" not in history:
        raise InputError("This history has no mesh. Trace [analysis.dynamic] with fields=True.")


def _draw(axes: Axes, mesh: xr.Dataset, **style: Any) -> Callable[[Floats, Floats], PolyCollection]:
    """Draws the cells and the members. The result moves their points, and gives the cells."""
    nodes, points, corners = (mesh[name].to_numpy() for name in ("node_place", "member_place", "cell_nodes"))
    cells = PolyCollection(nodes[corners], edgecolors=(0.2, 0.2, 0.2, 0.45), linewidths=0.25, **style)
    cells.set_rasterized(len(corners) > _MOST_OUTLINED)
    axes.add_collection(cells)
    members, numbers = [], mesh["member_number"].to_numpy()
    for own in (np.flatnonzero(numbers == number) for number in np.unique(numbers)):
        wall = mesh["member_kind"][own[0]] == WALL
        if wall and np.allclose(points[own[0]], points[own[-1]]):
            members.append((own, axes.fill(*points[own].T, **STRUCTURE)[0].set_xy))
        else:
            [line] = axes.plot(*points[own].T, color="black" if wall else "#0072b2", linewidth=1.2 + wall)
            members.append((own, lambda moved, line=line: line.set_data(*moved.T)))  # type: ignore[misc]

    def move(soil: Floats, structure: Floats) -> PolyCollection:
        cells.set_verts((nodes + soil)[corners])
        for own, place in members:
            place((points + structure)[own])
        return cells

    return move


def _look_at_works(axes: Axes, mesh: xr.Dataset) -> None:
    (left, bottom), (right, top) = mesh["works_view"].to_numpy()
    axes.set(xlim=(left, right), ylim=(bottom, top + 0.15 * float(mesh["works_height"])))


def plot_mesh(history: xr.Dataset, axes: Axes | None = None, *, whole: bool = True) -> Axes:
    """The finite elements at the end of construction, tinted by layer: all, or those round the works."""
    _require_fields(history)
    axes = sheet(axes)
    _draw(axes, history, facecolors=_LAYERS[(history["cell_layer"].to_numpy() - 1) % len(_LAYERS)])
    axes.margins(0.01, 0.05)
    if not whole:
        _look_at_works(axes, history)
    return axes


def preview_mesh(solver: Solver, case: Mapping[str, Any], axes: Axes) -> None:
    plot_mesh(mesh_of(solver.model(case)), axes)
    axes.set_title("The finite elements", fontsize="medium")


def _in_view(history: xr.Dataset) -> Any:
    centres, (low, high) = (
        history["node_place"].data[history["cell_nodes"].data].mean(1),
        history["works_view"],
    )
    return ((centres >= low.data) & (centres <= high.data)).all(axis=1)


def _deformed(axes: Axes, history: xr.Dataset, scaled_by: Any, factor: float | None) -> Callable[[int], None]:
    """Draws the mesh on scales that suit these frames. The result shows any one frame."""
    seen, strain = _in_view(history), history["plastic_shear_strain"].to_numpy()
    soil, structure = history["node_movement"].to_numpy(), history["member_movement"].to_numpy()
    if factor is None:
        # A few cells of the surface may ravel far beyond the rest.
        cells = np.abs(soil[scaled_by][..., history["cell_nodes"].data[seen], :]).max(axis=(0, 2, 3))
        largest = max(np.quantile(cells, 0.99), np.abs(structure[scaled_by]).max(initial=0), 1e-12)
        most = min(max(_SEEN * float(history["works_height"]) / largest, 1), 1000)
        power = 10 ** math.floor(math.log10(most))
        factor = power * max(each for each in (1, 2, 5) if each * power <= most)
    top = max(float(np.quantile(strain[scaled_by][:, seen].max(axis=0), 0.99)), _LEAST_STRAIN)
    move = _draw(axes, history, cmap=_STRAINS, norm=PowerNorm(0.5, 0, 100 * top), array=100 * strain[0])
    _look_at_works(axes, history)
    scale = "true scale" if factor == 1 else f"movements \N{MULTIPLICATION SIGN} {factor:g}"

    def show(frame: int) -> None:
        move(factor * soil[frame], factor * structure[frame]).set_array(100 * strain[frame])
        axes.set_title(f"At {float(history['frame_time'][frame]):.2f} s, {scale}", fontsize="medium")

    bar = axes.inset_axes((1.02, 0, 0.02, 1))
    figure_of(axes).colorbar(axes.collections[-1], bar, label="Plastic shear strain (%)", extend="max")
    return show


def plot_deformed_mesh(
    history: xr.Dataset, axes: Axes | None = None, *, magnification: float | None = None
) -> Axes:
    """The mesh round the works, coloured by plastic shear strain: at rest, or at the `time` in `at`."""
    _require_fields(history)
    axes, frame = sheet(axes), int(history["frame_shown"])
    _deformed(axes, history, [frame], magnification)(frame)
    return axes


def plot_wall_moments(history: xr.Dataset, axes: Axes | None = None) -> Axes:
    """Along an embedded wall: as built, at the end or at the `time` in `at`, and the range in between."""
    _require_fields(history)
    moments, numbers = history["member_moment"].to_numpy(), history["member_number"].to_numpy()
    if not np.isfinite(moments).any():
        raise InputError("Only an embedded wall has moments along it.")
    axes, (least, most), frame = (
        axes or panels()[0],
        history["member_envelope"].data,
        int(history["frame_shown"]),
    )
    wall = numbers[np.nanargmax(np.maximum(-least, most))]
    own = numbers == wall
    level = history["member_place"].data[own, 1]
    axes.fill_betweenx(level, least[own], most[own], color="#0072b2", alpha=0.2, linewidth=0, label="range")
    axes.plot(moments[0, own], level, label="as built", **line_style(1, 0, marker=None))
    when = f"at {float(history['frame_time'][frame]):.2f} s"
    axes.plot(moments[frame, own], level, label=when, **line_style(0, 0, marker=None))
    axes.set(xlabel=axis_label("bending moment", "kNm/m"), ylabel=axis_label("elevation", "m"))
    if np.isfinite(least[~own]).any():
        axes.set_title(f"The {('right', 'left')[wall]} wall", fontsize="medium")
    axes.margins(y=0)
    finish(axes, None)
    axes.legend(fontsize="small")
    return axes


def write_animation(history: xr.Dataset, path: Path) -> None:
    """A GIF of the frames, over the shaking and the displacement so far."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    figure = Figure(figsize=(10, 7.6), dpi=90, layout="constrained")
    canvas, rows = FigureCanvasAgg(figure), figure.subplots(3, height_ratios=(3.6, 1, 1))
    figure.suptitle(case_title(history), fontsize="medium", wrap=True)
    show, cursors = _deformed(sheet(rows[0]), history, slice(None), None), []
    own = history[[name for name in history if str(name).startswith("dynamic_")]].dropna("time")
    for axes, quantity in zip(rows[1:], ("acceleration", "displacement"), strict=True):
        cursors.append(plot_history(own, quantity, axes).axvline(0, color="#d55e00", animated=True))
    rows[1].set_xlabel("")
    show(0)
    canvas.draw()
    # Only the mesh and the cursors are drawn again.
    figure.set_layout_engine("none")
    moving = [*rows[0].collections, *rows[0].patches, *rows[0].lines, *cursors]
    for each in moving:
        each.set_animated(True)
    rows[0].set_title("")
    canvas.draw()
    still, images = canvas.copy_from_bbox(figure.bbox), []
    for frame, time in enumerate(history["frame_time"].to_numpy()):
        show(frame)
        canvas.restore_region(still)
        for cursor in cursors:
            cursor.set_xdata([time, time])
        for each in (*moving, rows[0].title):
            figure.draw_artist(each)
        images.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    palette = images[-1].quantize(255, Image.Quantize.MAXCOVERAGE)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in images)
    with replacing(path) as draft:
        first.save(
            draft, "GIF", save_all=True, append_images=rest, duration=[*[100] * len(rest), 2000], loop=0
        )
