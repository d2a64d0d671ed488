"""A study's keys, found in its results whatever prefix their names have taken there."""

from __future__ import annotations

import json
import math
from typing import TYPE_CHECKING, Any

from ..engine.errors import InputError
from ..studies.registry import SHARED_TABLES

if TYPE_CHECKING:
    import xarray as xr


def stored_keys(results: xr.Dataset) -> dict[str, str]:
    """The variable that holds each `table.key`."""
    return json.loads(results.attrs.get("keys", "{}"))


def stored_tables(results: xr.Dataset) -> dict[str, dict[str, Any]]:
    """The study's tables as written, each analysis under its own name."""
    study = json.loads(results.attrs.get("study", "{}"))
    tables = {name: study[name] for name in SHARED_TABLES if name in study}
    return tables | study.get("analysis", {})


def data_variables(results: xr.Dataset) -> dict[str, xr.Variable]:
    """Without their coordinates, which `results.items()` takes long to attach to each."""
    return {str(name): results.variables[name] for name in results.data_vars}


def one_value(case: xr.Dataset, key: str, default: float = math.nan, *, table: str = "system") -> float:
    """A key of the table, or else a result, in one case of a study; `default` if there is neither."""
    keys = stored_keys(case)
    name = keys.get(f"{table}.{key}")
    if name is None and key in case.data_vars and key not in keys.values():
        name = key
    if name is None:
        return default
    data = case[name]
    if varying := [str(dim) for dim, size in data.sizes.items() if size > 1]:
        raise InputError(
            f"This needs one case, and {name} varies with {varying[0]}. Choose one, as in "
            f"results.isel({varying[0]}=0)."
        )
    return float(data.compute(scheduler="synchronous").item())
