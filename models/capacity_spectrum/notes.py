"""What a reader of the capacity-spectrum method's results must know."""

from collections.abc import Iterator

import xarray as xr

from ...results.keys import stored_keys

_LEAST = 0.1
"""s: the reloading period times the critical coefficient over the PGA, under which the method runs low."""


def _measures(dataset: xr.Dataset) -> list[xr.DataArray]:
    """The period, the coefficient and the PGA, or fewer if the store lacks any."""
    keys = stored_keys(dataset)
    choices = (
        ("reload_period", keys.get("system.reload_period")),
        ("critical_coefficient", keys.get("system.critical_coefficient")),
        ("site_pga", "pga"),
    )
    names = (next((name for name in each if name in dataset.variables), None) for each in choices)
    return [dataset[name] for name in names if name]


def bias_notes(dataset: xr.Dataset) -> Iterator[str]:
    """Where there are no records to tell which walls those are."""
    if "sdof_status" not in dataset and len(_measures(dataset)) < 3:
        yield (
            "The capacity-spectrum method runs low for a stiff, weak wall, and can give less than half where "
            f"reload_period times critical_coefficient / PGA is under {_LEAST} s. Check it with sdof."
        )


def stiff_and_weak(dataset: xr.Dataset) -> Iterator[str]:
    if len(measures := _measures(dataset)) < 3:
        return
    period, coefficient, pga = measures
    unsafe = (period * coefficient < _LEAST * pga) & (coefficient < pga)
    if share := float(unsafe.mean().compute(scheduler="synchronous")):
        percent = float(f"{100 * share:.2g}")
        yield (
            f"The capacity-spectrum method is unsafe in {percent:g} % of the cases. Their walls are stiff "
            f"and weak, with reload_period times critical_coefficient / PGA under {_LEAST} s, and it can "
            "give less than half of the oscillator's displacement. Use sdof for them."
        )
