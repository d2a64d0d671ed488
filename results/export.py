"""A study's results as CSV or NetCDF, written piece by piece so that a store may be larger than memory."""

import itertools
import math
import os
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

import dask
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ..engine.errors import InputError, QuakewallWarning, suggest
from ..engine.files import csv_cell
from .presentation import detail_variables, internal_variables, known_models, models_of
from .statistics.cases.failures import require_complete
from .statistics.cases.selection import (
    displacement_variables,
    field_variables,
    needs_cases,
    reduced_variables,
    select,
)

__all__ = ["export"]

_NETCDF_ENDINGS = (".nc", ".nc4", ".netcdf")
_VALUES_READ = 2**21
_CELLS_WRITTEN = 2**18
_SPREADSHEET_ROWS = 2**20


def export(
    dataset: xr.Dataset,
    target: str | os.PathLike[str] | TextIO,
    *,
    variables: str | Sequence[str] | None = None,
    bare_names: bool = False,
) -> None:
    """Write results as a table with one row for each case, or as NetCDF-4.

    Args:
        dataset: A study's results, whole or selected.
        target: A file ending in `.csv` or `.nc`, which is replaced once the new one is whole; or an open
            text stream, which gets CSV.
        variables: What to write; each brings its status. By default NetCDF gets everything, and CSV the
            displacements, or else the largest result, with everything that varies along their dimensions.
        bare_names: Leave the units out of a CSV header.
    """
    require_complete(dataset)
    names = _with_statuses(dataset, [variables] if isinstance(variables, str) else variables or ())
    if not isinstance(target, str | os.PathLike):
        _write_csv(*_table(dataset, names), target, bare_names)
        return
    path = Path(target).expanduser()
    if path.suffix.lower() in _NETCDF_ENDINGS:
        with replacing(path) as draft:
            _write_netcdf(dataset[names] if names else dataset.drop_vars(internal_variables(dataset)), draft)
    elif path.suffix.lower() == ".csv":
        columns, sizes = _table(dataset, names)
        if (rows := math.prod(sizes.values())) >= _SPREADSHEET_ROWS:
            _warn(f"{path} gets {rows:,} rows, more than a spreadsheet opens. Select a part, or write .nc.")
        _save_csv(columns, sizes, path, bare_names)
    else:
        field = " For one case's field, the command takes .vtu." if field_variables(dataset) else ""
        raise InputError(
            f"{path}: the ending chooses the format. Name a file that ends in .csv or .nc.{field}"
        )


def write_table(dataset: xr.Dataset, path: Path, *, bare_names: bool = False) -> None:
    """Write a dataset that is no study's results as CSV: its dimensions, then its variables, in order."""
    sizes = {str(name): size for name, size in dataset.sizes.items()}
    _save_csv({str(name): dataset[name].variable for name in [*sizes, *dataset]}, sizes, path, bare_names)


def write_columns(
    columns: Mapping[str, xr.Variable], sizes: dict[str, int], target: Path | TextIO, *, bare_names: bool
) -> None:
    """Write CSV with a row for each combination of these dimensions, to a file or a stream."""
    if isinstance(target, Path):
        _save_csv(columns, sizes, target, bare_names)
    else:
        _write_csv(columns, sizes, target, bare_names)


def _save_csv(columns: Mapping[str, xr.Variable], sizes: dict[str, int], path: Path, bare: bool) -> None:
    with replacing(path) as draft, draft.open("w", encoding=_encoding(columns), newline="") as file:
        _write_csv(columns, sizes, file, bare)


def _warn(message: str) -> None:
    warnings.warn(message, QuakewallWarning, stacklevel=3)


def _with_statuses(dataset: xr.Dataset, names: Sequence[str]) -> list[str]:
    statuses = []
    for name in names:
        if name in reduced_variables(dataset):
            raise needs_cases(name)
        if name not in dataset.variables:
            hint = suggest(name, sorted(map(str, dataset.variables)))
            raise InputError(f"The results have no variable '{name}'. {hint}")
        statuses += str(dataset[name].attrs.get("ancillary_variables", "")).split()
    return [name for name in dict.fromkeys([*names, *statuses]) if name in dataset.variables]


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A place to write, which becomes `path` only if the block ends without error."""
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{path}: cannot be written. Name a file in a folder that exists.")
    try:
        with tempfile.TemporaryDirectory(prefix=".export-", dir=path.parent) as folder:
            yield Path(folder) / "draft"
            (Path(folder) / "draft").replace(path)
    except PermissionError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Is it open elsewhere?") from error


def _write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    plain = dataset.drop_encoding()
    plain.attrs = {
        key: int(value) if isinstance(value, bool) else value for key, value in dataset.attrs.items()
    }
    encoding = {}
    for name, values in dataset.variables.items():
        if _is_text(values):
            plain[name] = (values.dims, np.array(values.to_numpy().tolist(), dtype=object), values.attrs)
        elif values.chunks and values.size:
            # The store's own chunks, so that each is read, compressed and written once.
            chunks = tuple(map(max, values.chunks))
            encoding[name] = {"zlib": True, "complevel": 1, "shuffle": True, "chunksizes": chunks}
    # A run's distributed client would otherwise take the work, and its workers cannot share the file.
    with dask.config.set(scheduler="synchronous"):
        plain.to_netcdf(path, engine="h5netcdf", encoding=encoding)


def _table(dataset: xr.Dataset, names: list[str]) -> tuple[dict[str, xr.Variable], dict[str, int]]:
    """The columns, labels first, and the dimensions whose combinations are the rows."""
    if not names:
        dataset = dataset.drop_vars(field_variables(dataset) | detail_variables(dataset))
    leading = names or displacement_variables(dataset) or sorted(map(str, dataset.data_vars))
    if not leading:
        raise InputError("The results hold no variable to export.")
    if reduced := sorted(set(leading) & set(reduced_variables(dataset))):
        raise needs_cases(reduced[0], "A table of its cases cannot be made, though .nc takes what was kept.")
    largest = dataset[max(leading, key=lambda name: (dataset[name].size, dataset[name].dtype.kind == "f"))]
    sizes = {str(name): size for name, size in largest.sizes.items()}
    everything = sorted(map(str, dataset.variables))
    fitting = [name for name in everything if set(dataset[name].dims) <= set(sizes)]
    if apart := [name for name in names if name not in fitting]:
        extra = ", ".join(str(dimension) for dimension in dataset[apart[0]].dims if dimension not in sizes)
        raise InputError(
            f"'{apart[0]}' varies with {extra} and '{largest.name}' does not, so they make no single table. "
            f"Select one value of {extra}, export them one at a time, or write .nc."
        )
    selected = [name for name in fitting if name in dataset.coords and not dataset[name].ndim]
    if not names:
        results = [name for name in fitting if "ancillary_variables" in dataset[name].attrs]
        first = _with_statuses(dataset, [name for name in leading if name in results] + results)
        names = first + [name for name in fitting if dataset[name].ndim or not sizes]
        if left := [name for name in everything if name not in fitting and _is_result(dataset, name)]:
            _warn(
                f"Left out, because they have other dimensions than '{largest.name}': {', '.join(left)}. "
                "Export them by name, or write .nc."
            )
    provenance = ["simulated"] if "simulated" in fitting else []
    return {name: dataset[name].variable for name in [*sizes, *selected, *names, *provenance]}, sizes


def _is_result(dataset: xr.Dataset, name: str) -> bool:
    return name in dataset.data_vars and "flag_meanings" not in dataset[name].attrs


def _is_text(values: xr.Variable) -> bool:
    return values.dtype.kind in "OTU"


def _encoding(columns: Mapping[str, xr.Variable]) -> str:
    """Excel reads accents only behind a byte-order mark, which a plain file is better without."""
    texts = (values.to_numpy().ravel() for values in columns.values() if _is_text(values))
    return "utf-8" if all(str(text).isascii() for text in itertools.chain(columns, *texts)) else "utf-8-sig"


def _write_csv(columns: Mapping[str, xr.Variable], sizes: dict[str, int], file: TextIO, bare: bool) -> None:
    units = {name: "1" if bare else values.attrs.get("units") or "1" for name, values in columns.items()}
    file.write(
        ",".join(csv_cell(name if unit == "1" else f"{name} ({unit})") for name, unit in units.items())
    )
    file.write("\n")
    if 0 in sizes.values():
        return
    for slab, extent in _slabs(sizes, _VALUES_READ):
        loaded = [
            values.isel(slab, missing_dims="ignore").to_base_variable().compute(scheduler="synchronous")
            for values in columns.values()
        ]
        for part, shape in _slabs(extent, max(_CELLS_WRITTEN // len(columns), 1)):
            pieces = (values.isel(part, missing_dims="ignore") for values in loaded)
            cells = (xr.Variable(piece.dims, _cells(piece)).set_dims(shape).values for piece in pieces)
            rows = zip(*(column.ravel().tolist() for column in cells), strict=True)
            file.write("\n".join(map(",".join, rows)) + "\n")


def _slabs(sizes: dict[str, int], room: int) -> Iterator[tuple[dict[str, slice], dict[str, int]]]:
    """Regions of at most `room` values, each with its sizes, that follow each other in the rows' order."""
    cuts = []
    for size in reversed(sizes.values()):
        step = min(size, room)
        cuts.append([slice(start, min(start + step, size)) for start in range(0, size, step)])
        room = max(room // size, 1)
    for parts in itertools.product(*reversed(cuts)):
        region = dict(zip(sizes, parts, strict=True))
        yield region, {name: part.stop - part.start for name, part in region.items()}


def _cells(piece: xr.Variable) -> NDArray[Any]:
    """Values as text: a number in the fewest digits that give it back, a status in words, NaN as a blank."""
    values = piece.to_numpy().ravel()
    if _is_text(piece):
        cells = np.array([csv_cell(str(value)) for value in values], dtype=object)
    elif values.dtype == np.float64:  # Python finds the digits sooner than NumPy.
        cells = np.array(list(map(repr, values.tolist())), dtype=object)
    else:
        cells = values.astype(str).astype(object)
    if values.dtype.kind == "f":
        cells[np.isnan(values)] = ""
    meanings = str(piece.attrs.get("flag_meanings", "")).split()
    for flag, meaning in zip(piece.attrs.get("flag_values", ()), meanings, strict=False):
        cells[values == flag] = csv_cell(meaning)
    return cells.reshape(piece.shape)


def export_part(
    results: xr.Dataset,
    target: str | os.PathLike[str] | TextIO,
    at: Mapping[str, Any],
    variables: Sequence[str] = (),
    bare_names: bool = False,
) -> None:
    """`export` of the part that `at` chooses, or a model's own format where the file's ending is one."""
    ending = Path(target).suffix.lower() if isinstance(target, str | os.PathLike) else ""
    for model in (*models_of(results).values(), *known_models(results)):
        if write := model.presentation.exports.get(ending):
            if variables or bare_names:
                raise InputError(f"A {ending} file holds the whole field. Drop --variable and --bare-names.")
            write(results, target, at)
            return
    chosen = select(results, {name: str(value) for name, value in at.items()})
    export(chosen, target, variables=variables, bare_names=bare_names)
