"""One excavation's field as a VTK file, for ParaView and its like."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ...engine.errors import InputError, import_extra
from ...engine.units import Floats
from ...results.export import replacing
from ..shared.vtk_series import write_series

__all__ = ["export_vtk"]

ENDINGS = (".vtu", ".vtk", ".pvd")
FRAMES = 50
"""Of a series in time, evenly spaced from the first movement to the last."""


def export_vtk(
    results: xr.Dataset | str | os.PathLike[str],
    target: str | os.PathLike[str],
    at: Mapping[str, Any] | None = None,
) -> None:
    """Write one case's mesh and walls, with both mechanisms and, if the study has one, the displacement.

    Args:
        results: a store, or the whole results opened from it.
        target: a `.vtu` or `.vtk` file for one instant. A `.pvd` file is a series in time, whose frames go
            in the folder `<name>_frames` beside it.
        at: a value of each dimension that has several. `time`, in s, is by default the record's end.
    """
    from ...results.replay import whole_results
    from ...results.trace import seconds
    from .fields import collapse_mechanisms, displacement_field, excavation_history

    path, chosen = Path(target).expanduser(), dict(at or {})
    if path.suffix.lower() not in ENDINGS:
        raise InputError(f"{path}: the ending chooses the format. Use one of {', '.join(ENDINGS)}.")
    import_extra("meshio", "vtk", "A VTK file")
    results, time = whole_results(results), seconds(chosen.pop("time", None))
    if path.suffix.lower() == ".pvd":
        if time is not None:
            raise InputError(f"{path} is a series in time. For one instant, write a .vtu file.")
        history = excavation_history(results, chosen)
        fields = {each: displacement_field(history, each) for each in _instants(history)}
        write_series({each: partial(_write, field) for each, field in fields.items()}, path)
    elif time is None and "generalized_newmark_status" not in results:
        _write(collapse_mechanisms(results, chosen), path)
    else:
        _write(displacement_field(excavation_history(results, chosen), time), path)


def _instants(history: xr.Dataset) -> list[float]:
    moving = np.flatnonzero(np.diff(history["amplitude"].sum("direction")))
    first, last = (moving[0], moving[-1] + 1) if moving.size else (0, 0)
    return (
        history["time"].to_numpy()[np.unique(np.linspace(first, last, FRAMES).round().astype(int))].tolist()
    )


def _write(field: xr.Dataset, path: Path) -> None:
    """Each triangle has points of its own, because the field may jump from one to the next."""
    import meshio

    def vectors(data: xr.Dataset, soil: str, wall: str) -> Floats:
        x, y = (np.concatenate([data[f"{name}_{xy}"].data.ravel() for name in (soil, wall)]) for xy in "xy")
        return np.column_stack([x, y, np.zeros_like(x)])

    triangles = np.arange(field["mesh_x"].size).reshape(-1, 3)
    nodes = triangles.size + np.arange(field["wall_x"].size).reshape(2, -1)
    lines = np.stack([nodes[:, :-1], nodes[:, 1:]], axis=-1).reshape(-1, 2)
    values = {
        f"mechanism_{direction}": vectors(field.sel(direction=direction), "velocity", "wall_velocity")
        for direction in field["direction"].to_numpy()
    }
    if "displacement_x" in field:
        values["displacement"] = vectors(field, "displacement", "wall_displacement")
    parts = [np.zeros(len(triangles), np.int32), np.repeat(np.array([1, 2], np.int32), len(lines) // 2)]
    cells = [("triangle", triangles), ("line", lines)]
    mesh = meshio.Mesh(vectors(field, "mesh", "wall"), cells, values, {"part": parts})
    with replacing(path) as draft:
        mesh.write(draft, file_format=path.suffix.lower().removeprefix("."))
