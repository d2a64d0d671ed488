"""The displacement hazard of many places, as maps and tables show it and as files hold it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ...engine.errors import InputError, suggest
from ..export import write_columns
from ..statistics.sites.inversion import BEYOND
from ..tables.curves import hazard_columns
from .layers import Layer, in_words, write_layer


def mapped(result: xr.Dataset, name: str | None = None) -> xr.DataArray:
    """What a map of displacement hazard shows: infinite where the answer lies beyond the study."""
    name = name or result.attrs["answer"]
    name = "total_rate" if name == "annual_rate" and "total_rate" in result else name
    options = [str(each) for each in result.data_vars if result.attrs.get("places") in result[each].dims]
    if not options:
        raise InputError("A map needs the hazard of a model with many sites, and this is that of one.")
    if name not in options:
        raise InputError(f"There is no '{name}' to map. {suggest(str(name), options)}")
    data, status = result[name], result.get(result[name].attrs.get("ancillary_variables", ""))
    return (
        data
        if status is None
        else data.where(~status.isin(BEYOND), np.inf).assign_attrs(data.attrs).rename(name)
    )


def highest(result: xr.Dataset, rows: int) -> NDArray[np.intp]:
    """The places with the highest answers, as many as fill about so many rows."""
    dim = result.attrs["places"]
    values = mapped(result).transpose(dim, ...).fillna(-np.inf).to_numpy().reshape(result.sizes[dim], -1)
    order = np.arange(len(values)) if dim == "case" else np.argsort(-values.max(axis=1), kind="stable")
    return order[: max(1, rows // values.shape[1])]


def readable(result: xr.Dataset) -> xr.Dataset:
    """With statuses in words, whole ranks, and the coordinates as text that no rounding shortens."""
    words = {name: in_words(each.variable) for name, each in result.items() if "flag_meanings" in each.attrs}
    if "rank" in result:
        words["rank"] = np.vectorize(lambda rank: "" if np.isnan(rank) else int(rank), "O")(
            result["rank"].values
        )
    if "places" in result.attrs:
        result = result.reset_coords(["longitude", "latitude"])
        for name in ("longitude", "latitude"):
            words[name] = np.array(
                [f"{each:.8g}".replace("nan", "") for each in result[name].values], dtype=object
            )
    return result.assign({name: (result[name].dims, values) for name, values in words.items()})


def hazard_table(result: xr.Dataset) -> tuple[dict[str, xr.Variable], dict[str, int]]:
    """The columns of a row for each place and each other value, and the dimensions that span the rows.

    The columns are those of one site's table, after the place.
    """
    dim, facts = result.attrs.get("places"), result.attrs
    shown = [result[name] for name in hazard_columns(result)]
    order = dict.fromkeys([*[dim] * bool(dim), *(name for each in shown for name in each.dims)])
    if "return_period" in order:
        order["return_period"] = order.pop("return_period")
    sizes = {str(name): result.sizes[name] for name in order}
    counts = result["no_answer"].to_dataset("reason")
    result = result.assign({f"no_answer_{reason}": values for reason, values in counts.items()})
    labels = [name for name in (dim, "longitude", "latitude", "rank", *sizes) if name in result.variables]
    names = [*labels, *(name for name, each in result.items() if set(each.dims) <= set(sizes))]
    units = {
        name: result[name].attrs["units"] for name in ("limit", "displacement") if name in result.variables
    }
    fixed = {
        **{f"{name}_units": unit for name, unit in units.items()},
        **({"intensity_units": result["median"].attrs["units"]} if "median" in names else {}),
        **{name: facts.get(name) for name in ("variable", "intensity_measure", "period", "component")},
        **{name: facts[name] for name in ("years", "confidence")},
    }
    columns = {str(name): result[name].variable for name in names}
    return columns | {
        name: xr.Variable((), np.array(value))
        for name, value in fixed.items()
        if value is not None and name not in columns
    }, sizes


def write_hazard_table(result: xr.Dataset, target: Path | TextIO) -> None:
    write_columns(*hazard_table(result), target, bare_names=True)


def write_hazard_layer(result: xr.Dataset, path: Path) -> None:
    first = [name + side for name in hazard_columns(result) for side in ("", "_low", "_high")]
    names = dict.fromkeys(name for name in (*first, *result.data_vars) if name in result.data_vars)
    dim = result.attrs["places"]
    wanted: list[Any] = [name for name in names if name != "no_answer"]
    write_layer(Layer(result[wanted].assign_coords(result[dim].coords), dim), path)


def joined(results: Sequence[xr.Dataset]) -> xr.Dataset:
    """Several displacements' results along `variable`, with the places in the order of the first.

    One that does not depend on a dimension of another is repeated along it.
    """
    first = results[0]
    if len(results) == 1:
        return first
    if first.attrs.get("places") == "case":
        results = [each.sel(case=first["case"]) for each in results]
    axes = {dim: each[dim] for each in results for dim in each.dims}
    whole = [
        each.expand_dims({dim: axis.values for dim, axis in axes.items() if dim not in each.dims})
        for each in results
    ]
    names = xr.Variable("variable", [each.attrs["variable"] for each in results])
    both = xr.concat(
        whole,
        names,
        data_vars="all",
        coords="minimal",
        compat="override",
        join="override",
        combine_attrs="drop_conflicts",
    )
    return both.assign_attrs(variable="displacement")
