"""What a reader of the best estimate must know."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from ...results.keys import stored_tables
from . import outputs as out
from .declaration import kind_of
from .fitted import RANGES, TARGETS, WALL, fitted


def _kind(results: xr.Dataset) -> str:
    system = stored_tables(results)["system"]
    return kind_of(system["model"], "prop_depth" in system)


def standing(results: xr.Dataset) -> Iterator[str]:
    kind = _kind(results)
    figures = fitted()[kind]["figures"][f"best_estimate_{TARGETS[kind][0]}"]
    yield (
        "The best estimate is fitted to dynamic finite elements, not to the field. On such systems and "
        f"earthquakes left out of the fit it gave {figures['bias']:.2f} of their displacement, with a "
        f"sigma of {figures['sigma']:.2f}."
    )
    if WALL in TARGETS[kind]:
        yield f"A supported wall moves most below its support: read {out.ESTIMATES[WALL][0].name}."


def outside(results: xr.Dataset) -> Iterator[str]:
    if out.OUTSIDE.name not in results:
        return
    data = results[out.OUTSIDE.name]
    first = data.dims[0] if data.dims and data.size > 2**22 else None
    counts = np.zeros(len(RANGES) + 1, np.int64)
    for part in (data.isel({first: row}) for row in range(data.sizes[first])) if first else [data]:
        places = part.compute(scheduler="synchronous").to_numpy()
        counts += np.bincount(places[np.isfinite(places)].astype(np.intp), minlength=len(counts))
    if beyond := int(counts[1:].sum()):
        ranges, names = fitted()[_kind(results)]["ranges"], list(RANGES)
        worst = [names[place] for place in np.argsort(-counts[1:], kind="stable")[:3] if counts[1 + place]]
        reasons = "; ".join(
            "{:,} by the {} ({:.3g} to {:.3g})".format(
                counts[1 + names.index(name)], RANGES[name], *ranges[name]
            )
            for name in worst
        )
        yield (
            f"The best estimate is extrapolated in {beyond:,} of {int(counts.sum()):,} cases, which lie "
            f"outside its calibration: {reasons}. Its sigma does not cover that. Add [analysis.dynamic] "
            "with a budget."
        )


def horizontal(results: xr.Dataset) -> Iterator[str]:
    if "vertical_pga" in results:
        yield "The best estimate is of horizontal shaking: it ignores the vertical records."
