"""Hazard curves of any number of sites: nshmp-haz's, OpenQuake's, and plain wide or long tables."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from ....engine.errors import InputError
from ....engine.files import Table
from ....engine.files.large_table import read_large_table, top_rows
from ....engine.files.layout import column_name
from ....engine.files.numbers import is_number
from ....engine.files.text import PathLike
from ....studies.records.suite import warn
from ..cases.components import checked_component
from ..hazard_curve import HazardCurve, annual_rates, is_hazard, is_rate, measure_of, two_columns
from .layouts import USGS_FOLDER, Asked, long_layout, usgs_measure, wide_layout
from .model import HazardModel, find_site

_Array = NDArray[np.float64]

_LONGITUDES, _LATITUDES = ("longitude", "lon", "long", "lng"), ("latitude", "lat")
_NAMES = ("name", "site_name", "custom_site_id", "site", "site_id", "id")
_EXPECTED = (*_LONGITUDES, *_LATITUDES, *_NAMES, "iml")
_FACT = re.compile(r"\b(imt|kind|investigation_time|component) ?[=:] ?['\"]*([\w.()+-]+)", re.IGNORECASE)
_USGS_FILES = ("curves.csv", "total.csv")


def read_hazard_model(
    path: PathLike,
    *,
    intensity: str | None = None,
    period: float | None = None,
    investigation_time: float | None = None,
    rates: bool = False,
) -> HazardModel:
    """Read the curves of every site, as nshmp-haz or OpenQuake wrote them, or from a wide or a long table.

    Args:
        path: CSV, other delimited text or xlsx; or a folder that nshmp-haz wrote.
        intensity: The measure, such as `pga` or `pgv_cm_s`, if the file names none or holds several.
        period: Of a spectral measure, in s, if the file holds several.
        investigation_time: The years that probabilities refer to, if the file does not say.
        rates: The values are annual rates, though the file does not say so.
    """
    asked = Asked(intensity, period, investigation_time, rates)
    return _model(_file(Path(path), asked), asked, None)


def read_hazard(
    path: PathLike,
    *,
    site: str | None = None,
    intensity: str | None = None,
    period: float | None = None,
    investigation_time: float | None = None,
    rates: bool = False,
) -> HazardCurve | HazardModel:
    """The curve of the file's only site or of the one asked for, or else the whole model."""
    asked = Asked(intensity, period, investigation_time, rates)
    file = _file(Path(path), asked)
    rows = top_rows(file, _EXPECTED)
    if not any(_heads_sites(cells) for _, cells in rows[:200]):
        if site is not None:
            raise InputError(
                f"{path}: this is a single curve, so there is no site to choose. Leave that out."
            )
        stated = _facts([cells for _, cells in rows]).get("component")
        return replace(two_columns(path, rows, investigation_time), component=_component(stated))
    model = _model(file, asked, site)
    return model.curve() if len(model) == 1 else model


def _heads_sites(cells: list[str]) -> bool:
    """Whether a row is the header of a table of sites, and not a title such as `lon,13.4,lat,42.3`."""
    names = [column_name(cell) for cell in cells if cell]
    first_number = next((at for at, cell in enumerate(cells) if is_number(cell)), len(cells))
    placed = all(_first(names[:first_number], each) for each in (_LONGITUDES, _LATITUDES))
    keyed = _first(names, (*_NAMES, "imt")) and sum(map(is_hazard, names)) == 1 and len(names) > 2
    return bool((placed and len(names) > 3) or keyed or sum(name.startswith("poe_") for name in names) > 1)


def _first(columns: Any, names: tuple[str, ...]) -> str | None:
    """The column of the first of these names, perhaps in degrees."""
    spelled = (name + ending for name in names for ending in ("", "_deg", "_degrees", "_dd"))
    return next((name for name in spelled if name in columns), None)


def _facts(rows: list[list[str]]) -> dict[str, str]:
    found = _FACT.findall(" ".join(cell for cells in rows for cell in cells if cell))
    return {name.lower(): value if name.lower() == "imt" else value.lower() for name, value in found}


def _component(stated: str | None) -> str | None:
    """A comment that uses the word for something else is passed over."""
    try:
        return checked_component(stated)
    except InputError:
        return None


def _file(path: Path, asked: Asked) -> Path:
    """The file itself, or the one to read in a folder of nshmp-haz."""
    if asked.time is not None and not 0 < asked.time < math.inf:
        raise InputError(f"The investigation time is in years and above zero, not {asked.time:g}.")
    if not path.is_dir():
        return path
    files = {
        folder.resolve().name: folder / name
        for folder in (path, *sorted(path.iterdir()))
        for name in _USGS_FILES
        if USGS_FOLDER.fullmatch(folder.resolve().name) and (folder / name).is_file()
    }
    return files[asked.choose(path, {name: usgs_measure(name) for name in files})] if files else path


def _model(path: Path, asked: Asked, site: str | None) -> HazardModel:
    table = read_large_table(path, expect=_EXPECTED, text=(*_NAMES, "imt"))
    facts = _facts(table.above)
    if facts.get("kind") == "std":
        raise InputError(f"{path}: these are standard deviations of curves. Export the mean curve.")
    if facts.get("kind", "mean") != "mean" and site is None and len(table) > 1:
        warn(f"{path}: these are the curves of {facts['kind']}, and not the mean hazard.")
    name = _first(table.columns, _NAMES)
    names = np.array([normalize("NFC", each) for each in table.text(name)], object) if name else None
    places = _places(table, named=bool(name or "imt" in table.columns))
    hazards = [column for column in table.columns if is_hazard(column)]
    if len(hazards) == 1:
        layout = long_layout(table, hazards[0], [*places, *([] if names is None else [names])], facts, asked)
    else:
        layout = wide_layout(table, facts, asked)

    longitude, latitude = (each[layout.first_rows] for each in places)
    names = None if names is None else names[layout.first_rows]
    chosen = slice(None) if site is None else [find_site(str(path), longitude, latitude, names, site)]
    measure = layout.measure or column_name(asked.intensity or "im")
    intensity, period, (units, factor) = measure_of(str(path), measure)
    if intensity is None and asked.intensity and units is None:
        intensity, period, (units, factor) = measure_of(str(path), column_name(asked.intensity))
    values = layout.values[chosen]
    blank = HazardModel(
        longitude[chosen],
        latitude[chosen],
        factor * (layout.levels if layout.levels.ndim == 1 else layout.levels[chosen]),
        np.broadcast_to(0.0, values.shape),
        None if names is None else names[chosen],
        intensity,
        period,
        layout.damping if intensity == "spectral_acceleration" else None,
        units,
        _component(facts.get("component")),
        str(path),
        layout.lines[chosen],
    )
    kind, time = layout.kind or _asked_kind(path, asked), facts.get("investigation_time")
    if asked.rates and not is_rate(kind):
        raise InputError(f"{path}: it holds {kind}, and not rates. Leave out --rates.")
    return replace(blank, rates=annual_rates(path, kind, values, time, asked.time, blank.place))


def _places(table: Table, *, named: bool) -> list[_Array]:
    columns = [_first(table.columns, each) for each in (_LONGITUDES, _LATITUDES)]
    if named and not any(columns):
        return [np.full(len(table), np.nan)] * 2
    if not all(columns):
        raise InputError(f"{table.path}: the sites need columns named longitude and latitude, in degrees.")
    return [table.numbers(str(column)) for column in columns]


def _asked_kind(path: Path, asked: Asked) -> str:
    if not asked.rates and asked.time is None:
        raise InputError(
            f"{path}: the file does not say whether it holds rates or probabilities. Give --rates for "
            "annual rates, or --investigation-time for probabilities."
        )
    return "rate" if asked.rates else "poe"
