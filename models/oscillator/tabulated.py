"""A wall whose capacity curve is a table."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from ...engine.errors import InputError
from ...engine.oscillator import fit_hyperbola
from ...engine.oscillator.tabulated import natural_period, polygons
from ...engine.units import Floats
from ...studies.declarations import Cost, Loading, Option, Output, Step, System
from ...studies.file.paths import located
from ...studies.file.validation import Problems
from ...studies.variables import Variable
from ..shared.curves import read_curve
from ..shared.outputs import CRITICAL_COEFFICIENT
from . import presentation
from .declaration import HEIGHT, RELOAD_PERIOD, SHAPE_KEYS


def _load(loading: Loading) -> Iterator[Variable]:
    if "curve" not in loading.keys:
        raise InputError("needs curve: a file of displacement and coefficient, or a list of such files.")
    files, options = loading.keys["curve"], loading.options
    columns = {kind: options[f"{kind}_column"] for kind in ("displacement", "coefficient")}
    height = loading.keys["height"].values.max()
    problems, curves = Problems(), []
    for file in files.values.flat:
        with problems.at("curve"):
            path = located(file, loading.folder)
            displacement, coefficient = read_curve(path, columns, options["units"])
            if (collapse := displacement[coefficient.argmax()]) >= height:
                raise InputError(
                    f"{path}: the curve peaks at {collapse:g} m, and the height is {height:g} m. "
                    "State the displacement's unit in its heading, as in 'displacement (mm)'."
                )
            curves.append(np.array([displacement, coefficient]))
    problems.raise_any()

    steps = max(curve.shape[1] for curve in curves)
    padded = [
        np.pad(curve, ((0, 0), (0, steps - curve.shape[1])), constant_values=np.nan) for curve in curves
    ]
    displacement, coefficient = np.stack(padded, axis=1).reshape(2, *files.values.shape, steps)
    dims = (*files.dims, "load_step")
    yield Variable("load_step", dims[-1:], np.arange(steps), "1", "point of the curve", coordinate=True)
    yield Variable("capacity_displacement", dims, displacement, "m", "displacement on the capacity curve")
    yield Variable(
        "capacity_coefficient", dims, coefficient, "g", "seismic coefficient on the capacity curve"
    )


def _fit(capacity_displacement: Floats, capacity_coefficient: Floats) -> dict[str, Floats]:
    fit = fit_hyperbola(capacity_displacement, capacity_coefficient)
    return {output.name: values for output, values in zip(_FITTED, fit, strict=True)}


def _drift(collapse_displacement: Floats, height: Floats) -> dict[str, Floats]:
    return {"collapse_drift": collapse_displacement / height}


def _period(
    capacity_displacement: Floats, capacity_coefficient: Floats, reload_ratio: Floats
) -> dict[str, Floats]:
    stiffness = reload_ratio * polygons(capacity_displacement, capacity_coefficient).stiffness
    return {"curve_reload_period": natural_period(stiffness)}


_FITTED = (
    CRITICAL_COEFFICIENT,
    Output("collapse_displacement", "m", "displacement at which the fitted hyperbola reaches that value"),
    Output("asymptote_ratio", "1", "critical coefficient over the fitted hyperbola's asymptote"),
    Output("fit_error", "1", "root mean square error of the hyperbola, over the critical coefficient"),
    Output("fit_largest_error", "1", "largest error of the hyperbola, over the critical coefficient"),
)
_DRIFT = Output("collapse_drift", "1", "collapse displacement of the fitted hyperbola, over the height")
_PERIOD = Output("curve_reload_period", "s", "reloading period of the curve itself, which sdof uses")

CURVE_STEPS = (
    Step(_fit, _FITTED, name="hyperbola", axes=["load_step"], cost=Cost(per_case=5e-3)),
    Step(_drift, [_DRIFT], name="collapse_drift"),
    replace(RELOAD_PERIOD, name="reload_period"),
    Step(_period, [_PERIOD], name="curve_reload_period", axes=["load_step"]),
)
"""What follows from `capacity_displacement` and `capacity_coefficient`, in any system that gives them."""

TABULATED = System(
    "tabulated",
    "A wall whose [capacity curve is a table](theory/oscillator.md#tabulated-curves), and its hyperbola.",
    parameters=(HEIGHT, SHAPE_KEYS[-1]),
    options=(
        Option("curve", str | list[str] | None, "the curve's file, or a list; required", dimension=True),
        Option("units", Literal["m", "cm", "mm", "in", "ft"] | None, "of displacement, if the file has none"),
        Option("displacement_column", str | None, "the heading of that column, if it is not recognised"),
        Option("coefficient_column", str | None, "the heading of that column, if it is not recognised"),
    ),
    steps=CURVE_STEPS,
    load=_load,
    presentation=presentation.TABULATED,
)
