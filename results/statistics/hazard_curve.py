"""A site's hazard curve, and what the headings of a table of hazard say that it holds."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...engine.errors import InputError
from ...engine.files import read_table
from ...engine.files.layout import column_name
from ...engine.files.numbers import is_number
from ...engine.files.text import PathLike, quote
from ...engine.files.workbook import Row
from ...engine.units import GRAVITY

_Array = NDArray[np.float64]

_UNITS = {
    "g": ("g", 1.0),
    "m_s2": ("g", 1 / GRAVITY),
    "cm_s2": ("g", 0.01 / GRAVITY),
    "gal": ("g", 0.01 / GRAVITY),
    "m_s": ("m/s", 1.0),
    "cm_s": ("m/s", 0.01),
}
_MEASURES = {
    "pga": ("pga|peak_ground_acceleration", "g"),
    "pgv": ("pgv|peak_ground_velocity", "m/s"),
    "arias_intensity": ("ia|arias|arias_intensity", "m/s"),
    "spectral_acceleration": (r"(?:p?sa|spectral_acceleration)(?:_?t?_?(?P<period>\d+(?:_\d+)?)_?s?)?", "g"),
}
_UNNAMED = "im|iml|intensity|intensity_measure|level|ground_motion|acceleration"
_RATE = re.compile(
    r"(?:mean_)?(?:annual_|yearly_)?(?:rate|frequency|lambda|λ|m?afe|maf|m?are)(?:_(?:1|per)_y\w*)?"
)
_REMARKS = ("comment", "comments", "note", "notes", "remark", "remarks")
_RETURN_PERIOD = re.compile(r"(?:mean_)?return_period(?:_y\w*)?")
_PROBABILITY = re.compile(
    r"(?P<annual>annual_)?(?:probability|prob|poe)(?:(?:_in)?_?(?P<years>\d+)_?(?:y|yrs?|years?)?)?"
)


@dataclass(frozen=True)
class HazardCurve:
    """Mean annual `rates` at which rising `levels` of an intensity measure are exceeded at a site.

    `intensity` is the measure's name in a store, with the `period` (s) and `damping` of a spectral one. With
    no `units`, the levels are in the store's. `component` is `"single"`, `"geometric_mean"` or `"rotd50"`, if
    known.
    """

    levels: _Array
    rates: _Array
    intensity: str | None = None
    period: float | None = None
    damping: float | None = None
    units: str | None = None
    source: str = "The hazard curve"
    component: str | None = None

    def __post_init__(self) -> None:
        levels, rates = (np.array(values, dtype=np.float64) for values in (self.levels, self.rates))
        if levels.ndim != 1 or levels.shape != rates.shape or levels.size < 2:
            raise InputError(f"{self.source}: give two or more levels, each with a rate above zero.")
        if not all((np.isfinite(values) & (values > 0)).all() for values in (levels, rates)):
            raise InputError(f"{self.source}: levels and rates must be finite numbers above zero.")
        if (np.diff(levels) <= 0).any() or (np.diff(rates) > 0).any() or rates[0] == rates[-1]:
            raise InputError(f"{self.source}: the levels must rise and their rates of exceedance fall.")
        object.__setattr__(self, "levels", levels)
        object.__setattr__(self, "rates", rates)


def read_hazard_curve(
    path: PathLike, *, investigation_time: float | None = None, site: str | None = None
) -> HazardCurve:
    """Read a curve whose header says what it holds, such as `pga,annual_rate`, or one site of a model.

    Args:
        path: CSV, other delimited text, or xlsx.
        investigation_time: The years that probabilities refer to, if the file does not say.
        site: In a file of several sites, `"lon,lat"`, or the site's name or `custom_site_id`.
    """
    from .sites.reading import read_hazard

    found = read_hazard(path, investigation_time=investigation_time, site=site)
    return found if isinstance(found, HazardCurve) else found.curve()


def two_columns(path: PathLike, rows: list[Row], time: float | None) -> HazardCurve:
    if not any(re.search(r"[^\W\deE]", cell) for _, cells in rows for cell in cells):
        raise InputError(f"{path}: add a first row that says what the columns hold, such as pga,annual_rate.")
    table = read_table(path)
    columns = [name for name in table.columns if name not in _REMARKS]
    hazards = [name for name in columns if is_hazard(name)]
    if len(columns) != 2 or len(hazards) != 1:
        raise InputError(
            f"{path}: the columns are {', '.join(table.columns)}. A hazard curve has two: the intensity "
            "measure, such as pga or pgv_cm_s, and one of annual_rate, return_period or poe_50_years."
        )
    for line, cells in rows:
        if any(column_name(cell) in table.columns and "%" in cell[1:] for cell in cells):
            raise InputError(f"{path}, line {line}: percentages are not read. Write 10 % as 0.1.")
    [hazard], [measure] = hazards, set(columns) - set(hazards)
    values, places = table.numbers(hazard), [table.place(row) for row in range(len(table))]
    rates = annual_rates(path, hazard, values, None, time, table.place)
    return _curve(str(path), measure, table.numbers(measure), rates, places)


def annual_rates(
    path: PathLike,
    heading: str,
    values: _Array,
    stated: str | None,
    time: float | None,
    place: Callable[..., str],
) -> _Array:
    """From the values under a heading. Probabilities are those of a Poisson process: -ln(1 - P) / years.

    The file may have `stated` the years, and the user a `time`. `place` takes the indices of a value.
    """
    if probability := _PROBABILITY.fullmatch(_without_exceedance(heading)):
        years = _time(path, probability["years"] or (1 if probability["annual"] else stated), time)
        for at in map(tuple, np.argwhere((values < 0) | (values > 1))[:1]):
            raise InputError(
                f"{place(*at)}: {values[at]:g} is not a probability from 0 to 1. Write 10 % as 0.1."
            )
        with np.errstate(divide="ignore"):
            return -np.log1p(-values) / years
    if time is not None:
        raise InputError(f"{path}: {heading} is not a probability. Leave out the investigation time.")
    with np.errstate(divide="ignore"):
        return 1 / values if _RETURN_PERIOD.fullmatch(heading) else values


def _without_exceedance(name: str) -> str:
    return re.sub(r"(?:_of_|_|^)exceed[ae]nce(?=_|$)", "", name).strip("_")


def is_hazard(name: str) -> bool:
    return any(kind.fullmatch(_without_exceedance(name)) for kind in (_RATE, _RETURN_PERIOD, _PROBABILITY))


def is_rate(name: str) -> bool:
    return bool(_RATE.fullmatch(_without_exceedance(name)))


def is_measure(name: str, *, unnamed: bool = False) -> bool:
    """Whether a heading is that of a known measure, with or without a unit; or of a level, if `unnamed`."""
    stems = "|".join([pattern for pattern, _ in _MEASURES.values()] + [_UNNAMED] * unnamed)
    return bool(re.fullmatch(rf"(?:{stems})(?:_(?:g|gal|c?m_s\w*))?", name))


def _time(path: PathLike, stated: str | int | None, given: float | None) -> float:
    if stated is None:
        if given is None:
            raise InputError(
                f"{path}: the file does not say in how many years its probabilities are reached. "
                "Give --investigation-time, or name the column like poe_50_years."
            )
        return given
    if not is_number(str(stated)) or not float(stated) > 0:
        raise InputError(f"{path}: the investigation time {quote(str(stated))} must be years above zero.")
    if given not in (None, float(stated)):
        raise InputError(f"{path}: its probabilities are in {stated} years, not {given:g}. Leave that out.")
    return float(stated)


def _curve(source: str, column: str, levels: _Array, rates: _Array, places: Sequence[str]) -> HazardCurve:
    """The part of a curve that logarithms can hold: no level of zero, no certainty and no rate of zero."""
    order = np.argsort(levels, kind="stable")
    for before, row in zip([None, *order], order, strict=False):
        if levels[row] < 0 or rates[row] < 0:
            raise InputError(f"{places[row]}: a level or a rate cannot be negative.")
        if before is not None and levels[row] == levels[before] and rates[row] != rates[before]:
            raise InputError(f"{places[row]}: the level {levels[row]:g} is given twice. Keep one.")
        if before is not None and rates[row] > rates[before]:
            raise InputError(
                f"{places[row]}: {levels[row]:g} is exceeded more often than {levels[before]:g}. "
                "The rate of exceedance must fall as the level rises."
            )
    usable = (levels > 0) & (rates > 0) & np.isfinite(rates)
    levels, first = np.unique(levels[usable], return_index=True)
    intensity, period, (units, factor) = measure_of(source, column)
    return HazardCurve(levels * factor, rates[usable][first], intensity, period, None, units, source)


def measure_of(source: str, column: str) -> tuple[str | None, float | None, tuple[str | None, float]]:
    """What a column's name says: the measure, its period, and our unit with the factor that leads to it."""
    spelled = re.sub(r"_s(?:ec)?(?:_?2|_s)$", "_s2", re.sub(r"m_sec$", "m_s", column))
    endings = [
        (spelled.removesuffix(f"_{key}"), unit) for key, unit in _UNITS.items() if spelled.endswith(key)
    ]
    for stem, unit in [*endings, (spelled, None)]:
        if re.fullmatch(_UNNAMED, stem):
            return None, None, unit or (None, 1.0)
        for name, (pattern, own) in _MEASURES.items():
            if match := re.fullmatch(pattern, stem):
                if unit is None and own != "g":
                    raise InputError(f"{source}: give {stem} its unit. Name it {stem}_m_s or {stem}_cm_s.")
                if unit and unit[0] != own:
                    raise InputError(f"{source}: '{column}' has a unit that does not suit {name}. Use {own}.")
                period = match.groupdict().get("period")
                return name, float(period.replace("_", ".")) if period else None, unit or (own, 1.0)
    return column, None, (None, 1.0)
