"""Where a table of many sites keeps its levels and values, and what its format says that they are."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....engine.errors import InputError
from ....engine.files import Table, read_json
from ....engine.files.layout import column_name
from ....engine.files.numbers import ASCII_FORMS
from ....engine.files.text import quote
from ....studies.records.suite import warn
from ..hazard_curve import is_hazard, is_measure, measure_of

_Array = NDArray[np.float64]

_LEVEL = re.compile(r"(.*?)[-_ =]*((?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)")
_PROGRAM_UNITS = {"pga": "g", "pgv": "cm_s", "ia": "m_s", "sa": "g"}
"""OpenQuake and nshmp-haz agree on these, and on the damping."""
_PROGRAM_DAMPING = 0.05
USGS_FOLDER = re.compile(r"PG[AVD]|AI|[AD]?SI|CAV|DS5[79]5|SA\d+P\d+")


@dataclass(frozen=True)
class Asked:
    """What the user says of a file that does not say it itself."""

    intensity: str | None
    period: float | None
    time: float | None
    rates: bool

    def choose(self, source: object, measures: dict[str, str]) -> str:
        """Which of several measures, each under the name that the file gives it."""
        found = {name: measure_of(str(source), each)[:2] for name, each in measures.items()}
        wanted = self.intensity and measure_of(str(source), with_unit(column_name(self.intensity)))[0]
        fitting = [
            name
            for name, (intensity, period) in found.items()
            if wanted in (None, intensity) and (self.period is None or math.isclose(period or 0, self.period))
        ]
        if len(measures) > 1 and len(fitting) != 1:
            raise InputError(
                f"{source} holds curves of {', '.join(measures)}. Choose one, as in --intensity pga, or "
                "--intensity spectral_acceleration --period 1."
            )
        return next(iter(fitting or measures))


@dataclass(frozen=True)
class Layout:
    """The numbers of a table over (site, level), and what they are as far as the file says."""

    first_rows: NDArray[np.intp]
    levels: _Array
    values: _Array
    lines: NDArray[np.int64]
    measure: str | None
    kind: str | None
    damping: float | None = None


def usgs_measure(folder: str) -> str:
    return with_unit(re.sub(r"sa(\d+)p", r"sa_\1_", folder.lower()).replace("ai", "ia"))


def with_unit(measure: str) -> str:
    """A measure's heading, with the unit that the two programs give it unless it has one."""
    unit = _PROGRAM_UNITS.get(measure.partition("_")[0], "m_s" * (measure == "arias_intensity"))
    return f"{measure}_{unit}" if unit and not re.search(r"_(g|gal|c?m_s2?)$", measure) else measure


def _stated_measure(path: Path, imt: str) -> str:
    measure = with_unit(column_name(imt))
    if not is_measure(measure):
        raise InputError(
            f"{path}: the export is for {imt}. Give a whole export for PGA, PGV, IA or SA(period)."
        )
    return measure


def wide_layout(table: Table, facts: dict[str, str], asked: Asked) -> Layout:
    """A column for each level, headed like `0.1`, `poe-0.1`, `rate_0.1` or `pga_0.1`."""
    path, groups = table.path, defaultdict[str, dict[str, float]](dict)
    for column in table.columns:
        found = _LEVEL.fullmatch(table.titles[column].translate(ASCII_FORMS).removesuffix("g").strip())
        if found and (not (word := column_name(found[1])) or is_hazard(word) or is_measure(word)):
            groups[word][column] = float(found[2].replace(",", "."))
    if len(groups) != 1:
        raise InputError(
            f"{path}: the columns are {', '.join(table.columns[:8])}. Give a column for each level, all "
            "headed like rate_0.1 or poe-0.1; or a row for each level, under pga and annual_rate."
        )
    [(word, by_column)] = groups.items()
    among = [table.columns.index(column) for column in by_column]
    for column in (each for each in table.columns[among[0] : among[-1]] if each not in by_column):
        raise InputError(f"{path}: the heading {quote(table.titles[column])} is not a level. Correct it.")
    columns = sorted((name for name in by_column if by_column[name] > 0), key=by_column.__getitem__)
    levels = np.array([by_column[name] for name in columns])
    if levels.size < 2 or not np.diff(levels).all():
        raise InputError(f"{path}: give two or more levels above zero, and each of them once.")
    values = np.empty((len(table), len(columns)))
    for at, column in enumerate(columns):
        values[:, at] = table.numbers(column, blank=True)
    for row, at in np.argwhere(np.isnan(values))[:1]:
        filled = len(table.columns) - np.isnan(values[row]).sum()
        raise InputError(
            f"{table.place(row)}: {filled} cells under {len(table.columns)} column names. Give "
            f"{quote(table.titles[columns[at]])} a number, which is 0 where there is no hazard."
        )

    measure = word if is_measure(word) else None
    layout = Layout(np.arange(len(table)), levels, values, np.array(table.lines)[:, None], measure, None)
    if "imt" in facts:
        layout = replace(layout, measure=_stated_measure(path, facts["imt"]), damping=_PROGRAM_DAMPING)
    if is_hazard(word) or "investigation_time" in facts:
        if word == "poe" and not (layout.measure or asked.intensity):
            raise InputError(
                f"{path}: the export lacks the comment line that names its imt. Give a whole export, or "
                "name the measure, as in --intensity pga."
            )
        return replace(layout, kind=word if is_hazard(word) else "poe")
    labels = [column for column in table.columns if column not in by_column]
    return (
        _of_usgs(path, layout, asked)
        if not word and labels in (["lon", "lat"], ["name", "lon", "lat"])
        else layout
    )


def _of_usgs(path: Path, layout: Layout, asked: Asked) -> Layout:
    """nshmp-haz names the measure in a folder, and writes annual rates unless its configuration says not.

    The curves of one kind of source, or of one ground-motion model, lie two folders deeper.
    """
    parents = path.absolute().parents
    depth = 2 if len(parents) > 3 and parents[1].name in ("source", "gmm") else 0
    if not USGS_FOLDER.fullmatch((folder := parents[depth]).name):
        if asked.rates or asked.time is not None:
            return layout
        if layout.measure or asked.intensity:
            warn(
                f"{path}: its columns are those of nshmp-haz, so the values are read as annual rates. Give "
                "--rates to confirm, or --investigation-time if they are probabilities."
            )
        return replace(layout, kind="rate")
    if not is_measure(measure := usgs_measure(folder.name)):
        raise InputError(f"{path}: these curves are for {folder.name}. Give those of PGA, PGV, AI or SA.")
    kind = "rate" if asked.time is None else "poe"
    for settings in (folder.parent / name for name in ("calc-config.json", "config.json")):
        document = read_json(settings) if settings.is_file() else None
        if isinstance(document, dict) and isinstance(hazard := document.get("hazard"), dict):
            kind = "annual_probability" if hazard.get("valueFormat") == "POISSON_PROBABILITY" else "rate"
            break
    return replace(layout, measure=measure, kind=kind, damping=_PROGRAM_DAMPING)


def long_layout(
    table: Table, hazard: str, keys: list[NDArray[Any]], facts: dict[str, str], asked: Asked
) -> Layout:
    """A row for each site and level, in any order. The sites keep the order in which they first appear."""
    path, own = table.path, column_name(asked.intensity or "")
    columns = [name for name in table.columns if is_measure(name, unnamed=True) or name == own]
    if len(columns) != 1:
        raise InputError(
            f"{path}: the columns are {', '.join(table.columns[:8])}. Beside {hazard}, give one for the "
            "level, named after its measure, such as pga or pgv_cm_s."
        )
    for column in (columns[0], hazard):
        if "%" in table.titles[column]:
            raise InputError(
                f"{path}: {quote(table.titles[column])}: percentages are not read. Write 10 % as 0.1."
            )
    measure, damping, levels = columns[0], None, table.numbers(columns[0])
    for row in np.flatnonzero(levels < 0)[:1]:
        raise InputError(f"{table.place(row)}: a level cannot be negative.")
    used, imt = levels > 0, facts.get("imt")
    if "imt" in table.columns:
        stated = np.array(table.text("imt"), dtype=object)
        imt = asked.choose(path, {name: with_unit(column_name(name)) for name in pd.unique(stated)})
        used &= stated == imt
    if imt and measure in ("im", "iml", "level"):
        measure, damping = _stated_measure(path, imt), _PROGRAM_DAMPING

    rows = np.flatnonzero(used)
    if not rows.size:
        raise InputError(f"{path}: give each site two or more levels above zero.")
    frame = pd.DataFrame({number: key[rows] for number, key in enumerate(keys)})
    sites = frame.groupby(list(frame), sort=False, dropna=False).ngroup().to_numpy()
    counts, rows = np.bincount(sites), rows[np.lexsort((levels[rows], sites))]
    starts = counts.cumsum() - counts
    for row in rows[starts[counts < 2]][:1]:
        raise InputError(
            f"{table.place(row)}: this site has one level. Give it more, with the same name and coordinates."
        )
    if counts.max() * counts.size > 20 * rows.size + 10**6:
        longest = table.place(rows[starts[counts.argmax()]])
        raise InputError(
            f"{longest}: this site has {counts.max():,} levels, far more than the rest. Thin them."
        )
    # A site with fewer levels repeats its last.
    grid = rows[starts[:, None] + np.minimum(np.arange(counts.max()), counts[:, None] - 1)]
    at, values = levels[grid], table.numbers(hazard)[grid]
    for site, level in np.argwhere((np.diff(at) == 0) & (values[:, 1:] != values[:, :-1]))[:1]:
        place = table.place(grid[site, level + 1])
        raise InputError(f"{place}: the level {at[site, level]:g} is given twice for this site. Keep one.")
    shared = at[0] if (at == at[0]).all() else at
    return Layout(grid[:, 0], shared, values, np.array(table.lines)[grid], measure, hazard, damping)
