"""What a reader of the finite elements' results must know beside their numbers."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from ...engine.status import Status
from ...results.keys import stored_keys, stored_tables
from ...studies.plan.reduction import CODE
from ...studies.plan.stages import GROUND_PREFIX
from ..ground.inputs import assembled
from . import outputs as out
from .ground import DAMPING, curves_name

_NAME, _STATUS = "dynamic", "dynamic_status"
_BULGE, _VISIBLE = 2.0, 1e-3
"""A wall bulges if it moves this many times as far as its top, and this much further, m."""
_MANY_LOST = 0.05


def _key(results: xr.Dataset, key: str) -> xr.DataArray | None:
    return results.get(stored_keys(results).get(key, ""))


def _span(values: xr.DataArray) -> str:
    ends = (f"{float(each):.3g}" for each in (values.min(), values.max()))
    return " to ".join(dict.fromkeys(ends))


def status_counts(results: xr.Dataset) -> Counter[Status]:
    """Of the cases that were shaken or that failed before it."""
    if (kept := results.get(f"{_STATUS}_count")) is not None:
        counts = kept.astype(np.int64).sum([dim for dim in kept.dims if dim != CODE])
    elif _STATUS in results:
        counts = xr.concat([(results[_STATUS] == each.value).sum() for each in Status], CODE)
    else:
        return Counter()
    totals = counts.compute(scheduler="synchronous").to_numpy().tolist()
    return Counter({Status(code): n for code, n in enumerate(totals) if n and code != Status.NOT_CHOSEN})


def dynamic_notes(results: xr.Dataset) -> Iterator[str]:
    counts = status_counts(results)
    if counts.keys() - {Status.OK}:
        parts = (f"{n:,} {each.name.lower().replace('_', ' ')}" for each, n in sorted(counts.items()) if each)
        yield (
            f"Finite elements: {counts[Status.OK]:,} of {counts.total():,} cases have a number. "
            f"The rest: {', '.join(parts)}."
        )
    yield _base(results)
    if (damping := _key(results, f"{_NAME}.{DAMPING.name}")) is not None and (who := _undamped(results)):
        yield f"{who}, so the finite elements take their {DAMPING.name} of {_span(damping)}."


def _base(results: xr.Dataset) -> str:
    if (velocity := _key(results, "ground.base_shear_velocity")) is not None:
        return (
            f"The finite elements stand on an elastic base of {_span(velocity)} m/s, and take the records "
            "as the motion of its outcrop."
        )
    return (
        "The finite elements stand on a rigid base, and take the records as the motion at that depth. "
        "Records of the ground's surface are then amplified a second time."
    )


def _undamped(results: xr.Dataset) -> str:
    """Words for the layers that give no damping, Rayleigh factors or curve, in any of the profiles."""
    if (table := stored_tables(results).get("ground")) is None:
        return "The layers of [system] give no damping"
    keys = {
        GROUND_PREFIX + key.removeprefix("ground."): results[name]
        for key, name in stored_keys(results).items()
        if key.startswith("ground.") and name in results.variables
    }
    soil, texts = assembled(table, keys, ()), _key(results, f"{_NAME}.{curves_name(_NAME)}")
    names = []
    for number, (name, own) in enumerate(zip(soil.names, soil.layers, strict=True)):
        bare: Any = xr.DataArray(True)
        if texts is not None:
            curves = [json.loads(each)[number] is None for each in texts.to_numpy().ravel().tolist()]
            bare = xr.DataArray(np.reshape(curves, texts.shape), dims=texts.dims)
        for key in own.keys() & {"damping", "rayleigh_mass", "rayleigh_stiffness"}:
            bare = bare & keys[own[key]].isnull()
        names += [name] * bool(bare.any())
    many = len(names) > 1
    listed = f"The layer{'s' * many} {', '.join(names)} {'have' if many else 'has'} no damping or curve"
    return listed if names else ""


def dynamic_warnings(results: xr.Dataset) -> Iterator[str]:
    def given(key: str) -> bool:
        return (values := _key(results, key)) is not None and bool((values != 0).any())

    ignored = ["the vertical_ratio of [system]"] * given("system.vertical_ratio")
    ignored += ["the vertical records"] * ("vertical_pga" in results)
    if ignored:
        yield f"The finite elements are shaken horizontally: they ignore {' and '.join(ignored)}."
    if given("system.least_depth"):
        yield (
            "The finite elements ignore least_depth, so their surface is free to ravel. Trace a case to see "
            "whether the slide is the deep one."
        )
    counts = status_counts(results)
    if (lost := counts[Status.NOT_CONVERGED]) > _MANY_LOST * counts.total():
        yield (
            f"The finite elements did not converge in {lost:,} of {counts.total():,} cases. Statistics "
            "leave those out, though they may be the worst. Try another mesh."
        )
    top, wall = (out.SHAKEN[field].name for field in ("displacement", "wall_displacement"))
    kept = "" if wall in results else "_mean"
    if wall + kept in results and top + kept in results:
        means = results[[top + kept, wall + kept]].mean().compute(scheduler="synchronous")
        least, most = float(means[top + kept]), float(means[wall + kept])
        if most > max(_BULGE * least, least + _VISIBLE):
            yield (
                f"The wall moves most below its top: on average {most:.2g} m, against {least:.2g} m in "
                f"{top}. Judge it by {wall}."
            )
