"""One case's mesh and fields as VTK files, for ParaView and its like."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ...engine.errors import import_extra
from ...results.export import replacing
from ...results.replay import Stored
from ...results.trace import write_trace
from ..shared.vtk_series import write_series
from .history import FIELDS


def export_vtk(results: Stored, target: str | os.PathLike[str], at: Mapping[str, Any] | None = None) -> None:
    write_trace(results, at, [Path(target).expanduser()], analysis="dynamic")


def write_frames(history: xr.Dataset, path: Path) -> None:
    times = history["frame_time"].to_numpy().tolist()
    write_series({time: partial(write_frame, history, frame=n) for n, time in enumerate(times)}, path)


def write_frame(history: xr.Dataset, path: Path, frame: int | None = None) -> None:
    """The soil is `part` 0. Walls are 1, supports 2 and reinforcement 3, and have 0 for the soil's fields."""
    meshio = import_extra("meshio", "vtk", "A VTK file")
    shot = history.isel(frame=int(history["frame_shown"]) if frame is None else frame)

    def vectors(name: str) -> Any:
        return np.pad(np.vstack([shot[f"{part}_{name}"] for part in ("node", "member")]), ((0, 0), (0, 1)))

    count, starts = shot.sizes["node"], np.flatnonzero(np.diff(shot["member_number"]) == 0)
    cells = [("quad", shot["cell_nodes"].data), ("line", count + np.column_stack([starts, starts + 1]))]
    blocks = 1 + bool(starts.size)
    soil = {"layer": shot["cell_layer"].data} | {name: shot[name].data for name in FIELDS}
    on_cells = {name: [each, np.zeros(starts.size, each.dtype)][:blocks] for name, each in soil.items()}
    on_cells["part"] = [np.zeros_like(soil["layer"]), 1 + shot["member_kind"].data[starts]][:blocks]
    on_points = {"displacement": vectors("movement")}
    if np.isfinite(moment := shot["member_moment"].data).any():
        on_points["bending_moment"] = np.pad(np.nan_to_num(moment), (count, 0))
    with replacing(path) as draft:
        mesh = meshio.Mesh(vectors("place"), cells[:blocks], on_points, on_cells)
        mesh.write(draft, file_format=path.suffix.lower().removeprefix("."))
