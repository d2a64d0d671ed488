"""What a reader of an embedded wall's results must know beside its numbers."""

import re
from collections.abc import Iterator

import xarray as xr

from ...engine.walls.modes import Mode
from ...results.keys import stored_keys, stored_tables
from ..shared.modes import mode_notes

LEAST_PIPING_FACTOR = 1.5
"""What EN 1997-1's partial factors for hydraulic heave amount to, 1.35 / 0.9."""
USUAL_EMBEDMENT_FACTOR = 1.2

_WITH_THE_GROUND = "A displacement is that of the ground, which takes the wall along."
_SHARED = {
    Mode.GLOBAL: f"A slip passes under the wall. {_WITH_THE_GROUND}",
    Mode.GROUND: f"The ground beside the wall slides by itself. {_WITH_THE_GROUND}",
}
_MEAN = "A rigid block's displacement is a mean for the soil that slides, and the {} may move more."
_CANTILEVER = _SHARED | {
    Mode.ROTATION: f"The soil in front gives way, and the wall tilts. {_MEAN.format('top')}",
    Mode.BENDING: f"The wall hinges, and tilts above the hinge. {_MEAN.format('top')}",
}
_ANCHORED = _SHARED | {
    Mode.SLIDING: "The wall slides with its backfill and its anchor. A displacement is theirs.",
    Mode.ROTATION: f"The soil in front gives way, and the toe kicks out. {_MEAN.format('toe')}",
    Mode.ANCHOR: "The anchor yields; or, where anchor_force is under anchor_capacity, the soil that holds it "
    f"slides, and it must lie further back. {_MEAN.format('top')}",
    Mode.BENDING: f"The wall forms its first hinge, and bulges. {_MEAN.format('hinge')}",
}


def wall_notes(results: xr.Dataset) -> Iterator[str]:
    keys, tables = stored_keys(results), stored_tables(results)
    anchored, wedge = "system.anchor_depth" in keys, tables["system"].get("method") == "wedge"
    unchecked = {}
    if wedge:
        unchecked["rotation or bending"] = 'method = "free_earth"'
    elif "system.yield_moment" not in keys:
        unchecked["bending"] = "yield_moment"
    if anchored and "system.anchor_capacity" not in keys:
        unchecked["the anchor"] = "anchor_capacity"
    if "ground" not in tables:
        unchecked["global stability"] = "[ground]"
    elif anchored and "system.anchor_distance" not in keys:
        unchecked["a slip behind the anchor"] = "anchor_distance"
    yield from mode_notes(results, _ANCHORED if anchored else _CANTILEVER, unchecked)


def wall_warnings(results: xr.Dataset) -> Iterator[str]:
    if "piping_safety_factor" in results:
        factors = results["piping_safety_factor"].compute(scheduler="synchronous")
        if (factors < LEAST_PIPING_FACTOR).any():
            yield (
                f"The safety factor against piping or uplift is as low as {float(factors.min()):.2f}, where "
                f"codes ask for {LEAST_PIPING_FACTOR:g} or more. Lengthen the wall, or relieve the water."
            )
    keys = stored_keys(results)
    if (
        "system.anchor_depth" not in keys
        and (factor := results.get(keys.get("system.embedment_factor"))) is not None
    ):
        angles = (results[name] for key, name in keys.items() if re.search(r"(?<!wall_)friction_angle$", key))
        in_clay = any(key.endswith("_undrained_strength") for key in keys) or any(
            _least(each) == 0 for each in angles
        )
        if in_clay and _least(factor) < USUAL_EMBEDMENT_FACTOR:
            yield (
                f"In undrained clay, Blum's method with an embedment_factor under {USUAL_EMBEDMENT_FACTOR:g} "
                "can put the critical coefficient a quarter too high. Drop that key, or add "
                "[analysis.limit_analysis]."
            )


def _least(data: xr.DataArray) -> float:
    return float(data.min().compute(scheduler="synchronous"))
