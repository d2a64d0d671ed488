"""The layers of a `[site]` and its users' curves, from files or from the study itself."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...engine.errors import InputError
from ...engine.site import Curves, Layer
from ...engine.site.column import NAMED_CURVES
from ...engine.site.curve_names import curve_name
from ...engine.site.curves import first_fault
from ...studies.file.paths import located
from ...studies.file.quantities import rows_in_units
from ...studies.file.validation import Problems, as_written, unknown_key
from ...studies.records.suite import warn
from ..ground.files import read_columns, read_rows, warn_of_layers

LAYER_KEYS = {
    "thickness": ("m", "thickness"),
    "unit_weight": ("kN/m3", "total unit weight"),
    "shear_velocity": ("m/s", "small-strain shear-wave velocity"),
    "damping": ("1", "small-strain damping ratio"),
    "plasticity_index": ("percent", "plasticity index"),
    "ocr": ("1", "overconsolidation ratio"),
    "mean_stress": ("kPa", "mean effective stress"),
    "reference_modulus": ("kPa", "small-strain shear modulus at a mean stress of 100 kPa"),
    "uniformity_coefficient": ("1", "uniformity coefficient, D60 / D10"),
    "grain_size": ("mm", "median grain size"),
    "friction_angle": ("degrees", "effective friction angle"),
    "cohesion": ("kPa", "effective cohesion"),
    "undrained_strength": ("kPa", "undrained shear strength"),
    "pore_pressure_ratio": ("1", "excess pore pressure over the vertical effective stress"),
}
"""The unit and the meaning of each number of a `Layer`."""
MENQ_KEYS = ("uniformity_coefficient", "grain_size")
STRENGTH_KEYS = ("friction_angle", "cohesion", "undrained_strength", "pore_pressure_ratio")
"""A store has these, and Menq's, only if a layer does."""
CURVE_KEYS = {"strain": "shear strain", "modulus_ratio": "G / G0", "damping": "damping ratio"}

_UNITS = {name: units for name, (units, _) in LAYER_KEYS.items()} | {"curve": "1"}
_SOFTEST = 0.01
"""No soil keeps half its modulus to this strain, except some peats. At three times this, none does."""

Rows = Sequence[Mapping[str, Any]]


def read_layers(source: str | Rows, folder: Path) -> tuple[list[Layer], str]:
    """The layers from the surface down, and the place of the last. Curves' files lie beside the table."""
    if isinstance(source, str):
        path = located(source, folder)
        rows, folder = read_rows(path, _UNITS), path.parent
    else:
        rows = {f"row {number}": dict(row) for number, row in enumerate(source, 1)}
    warn_of_layers(f"[site] {source if isinstance(source, str) else 'layers'},", list(rows.values()))
    problems = Problems()
    layers: list[Layer] = []
    tables: dict[str, Curves] = {}
    for place, row in rows.items():
        with problems.at(place):
            layers.append(_layer(row, folder, tables, last=place == next(reversed(rows))))
    problems.raise_any()
    return layers, place


def rows_converted(rows: Rows) -> list[dict[str, Any]]:
    """Layers written in the study, in the project's units."""
    return rows_in_units(rows, {name: units for name, (units, _) in LAYER_KEYS.items()})


def _layer(row: dict[str, Any], folder: Path, tables: dict[str, Curves], last: bool) -> Layer:
    curve = row.pop("curve", None)
    for key, value in row.items():
        if key not in LAYER_KEYS:
            raise InputError(unknown_key(key, _UNITS))
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(
                f"{key} is {as_written(value)}. Give one number, and vary the layers with keys of [site], "
                "such as velocity_factor."
            )
    if last and not row.get("thickness"):
        raise InputError(
            "thickness must be above 0 m. If this row is the rock, remove it and give it as base in [site]."
        )
    if missing := [key for key in ("thickness", "unit_weight") if key not in row]:
        raise InputError(*(f"{key} is missing. Give it, in {_UNITS[key]}." for key in missing))
    if curve is not None and not isinstance(curve, str):
        raise InputError(
            f"curve is {as_written(curve)}. Name {', '.join(NAMED_CURVES)} or a file, in quotes."
        )
    return Layer(**row, curve=curve_of(curve, folder, tables))


def curve_of(curve: str | None, folder: Path, tables: dict[str, Curves]) -> Curves | str | None:
    """A model's name, or the table in the file of that name. `tables` keeps those already read."""
    if curve is None or curve.lower() in NAMED_CURVES:
        return curve and curve.lower()
    if curve not in tables:
        if not (path := located(curve, folder)).is_file():
            try:
                curve_name(curve)
            except InputError as error:
                hint = f"There is no file {path}." if path.suffix else error
                raise InputError(f"curve '{curve}' is neither a model nor a file. {hint}") from None
            return curve
        tables[curve] = read_curves(path)
    return tables[curve]


def read_curves(path: Path) -> Curves:
    """A table of strain, modulus ratio and damping, as fractions unless a heading says percent."""
    table, columns = read_columns(path, dict.fromkeys(CURVE_KEYS, "1"))
    if missing := [name for name in CURVE_KEYS if name not in columns]:
        raise InputError(f"{path}: there is no column '{missing[0]}'. Curves need {', '.join(CURVE_KEYS)}.")
    strain, ratio, damping = (table.numbers(columns[name]) for name in CURVE_KEYS)
    if fault := first_fault(strain, ratio, damping):
        raise InputError(f"{table.place(fault[0])}: {fault[1]}")
    stiff = int(np.argmax(ratio < 0.5)) - 1  # the last point above one half, if any lies below
    halved = np.sqrt(strain[stiff] * strain[stiff + 1]) if stiff >= 0 else 0.0
    if strain[-1] > 1 or halved > 3 * _SOFTEST:
        raise InputError(
            f"{table.place(len(table) - 1)}: strain is {strain[-1]:g}, and the column looks like percent. "
            "Write fractions (0.1 % is 0.001), or head the column 'strain (%)'."
        )
    if halved > _SOFTEST:
        warn(f"{path}: the modulus halves at a strain of {halved:.2g}. Check that it is not in percent.")
    if ratio[0] < 0.95:
        warn(f"{table.place(0)}: the curve starts from G / G0 = {ratio[0]:g}, which smaller strains get too.")
    return Curves(strain, ratio, damping)
