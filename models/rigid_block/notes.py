"""Where the rigid block is known to fall short, by the calibration of the best estimate."""

from collections.abc import Iterator, Mapping
from typing import Any

import xarray as xr

from ...results.keys import stored_tables

_EMBEDDED = "cantilever_wall", "anchored_wall", "pushover_wall"
_CURVES = "hyperbolic", "tabulated"
_ON_SOIL = {"gravity_wall": "standing", "inverted_t_wall": "standing", "slope": "slope"}
_BETTER = {"dynamic", "best_estimate"}
_FLEXIBLE = "The rigid block is unsafe on a flexible wall, which moves well below its critical coefficient"


def _shortfall(kind: str, tables: Mapping[str, Any]) -> str:
    from ..best_estimate.fitted import fitted

    share = fitted()[kind]["figures"]["newmark_mean" if "site" in tables else "newmark_base"]["under_half"]
    taken = "" if "site" in tables else "with the base's motion as its own, "
    return (
        f"{taken}it gave under half of what dynamic finite elements did in {100 * share:.0f} % of such "
        "cases. Give [ground] a stiffness and a base, and add [analysis.best_estimate]."
    )


def flexible_wall(results: xr.Dataset) -> Iterator[str]:
    """Unless the study also has a method that follows such a wall."""
    tables = stored_tables(results)
    system = tables.get("system", {})
    if system.get("model") in _CURVES and "sdof" not in tables:
        yield f"{_FLEXIBLE}. Add [analysis.sdof], which follows this wall's curve."
    if system.get("model") in _EMBEDDED and not tables.keys() & _BETTER:
        kind = "anchored" if system.keys() & {"anchor_depth", "prop_depth"} else "cantilever"
        yield f"{_FLEXIBLE}: {_shortfall(kind, tables)}"


def deforming_ground(results: xr.Dataset) -> Iterator[str]:
    tables = stored_tables(results)
    kind = _ON_SOIL.get(tables.get("system", {}).get("model", ""))
    if kind and "ground" in tables and not tables.keys() & _BETTER:
        yield f"The rigid block leaves out the ground's own deformation: {_shortfall(kind, tables)}"
