"""A case table: a row for each case, a column for each key that differs."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...engine.errors import InputError, QuakewallWarning, nearest
from ...engine.files import read_table
from ...engine.files.coordinates import misplaced, off_the_globe
from ...engine.units import Floats
from ..declarations import Parameter
from ..file.forms import out_of_range
from ..file.study import Table, column_meanings
from ..file.validation import Problems
from ..file.written_rows import WrittenRows
from ..variables import Variable, label

Key = tuple[str, str]
"""A table's name, and the name of one of its keys."""

PLACE_COLUMNS = (("longitude", "latitude"), ("lon", "lat"))
"""Either pair places each case on the globe, in degrees."""
_DEGREES = {"lon": "degrees_east", "lat": "degrees_north"}


@dataclass(frozen=True)
class Cases:
    columns: dict[Key, Floats] = field(default_factory=dict)
    labels: list[Variable] = field(default_factory=list)
    """The `case` coordinate, and the columns that are not keys."""


def read_cases(source: Path | Sequence[Mapping[str, object]], tables: Mapping[str, Table]) -> Cases:
    """A column is named after a key, or `<table>_<key>` where several tables have that key."""
    meanings = column_meanings(tables)
    units = {column: found[0][1].units for column, found in meanings.items()}
    table = read_table(source, measured=units) if isinstance(source, Path) else WrittenRows(source, units)
    path = table.path
    if not len(table):
        raise InputError(f"{path} has no rows. Add a row for each case under the header.")
    names = table.values("case") if "case" in table.columns else np.arange(len(table))
    if len({str(name) for name in names}) < len(table):
        raise InputError(f"{path}: the 'case' column repeats a value. Give each row its own.")
    cases = Cases(labels=[Variable("case", ("case",), names, "1", "row of the case table", coordinate=True)])
    problems = Problems()
    placed = next((pair for pair in PLACE_COLUMNS if {*pair} <= {*table.columns} - {*meanings}), ())
    for column in table.columns:
        with problems.at():
            if column in meanings:
                owner, parameter = _meaning(path, column, meanings[column])
                values = table.numbers(column)
                for row in np.flatnonzero(~parameter.admits(values))[:5]:
                    problems.add(f"{table.place(row)}, {column}: {out_of_range(values[row], parameter)}")
                cases.columns[owner.name, parameter.name] = values
            elif match := _misspelling_of(column, meanings):
                raise InputError(f"{path}: unknown column '{column}'. Did you mean '{match}'?")
            elif column != "case":
                own = label(column, "case", table.values(column), "the case table")
                cases.labels.append(replace(own, units=_DEGREES[column[:3]]) if column in placed else own)
    problems.raise_any()
    if placed and all(table.values(column).dtype.kind in "fi" for column in placed):
        longitude, latitude = map(table.values, placed)
        for row in np.flatnonzero(off_the_globe(longitude, latitude))[:1]:
            raise InputError(
                f"{table.place(row)}, case {names[row]}: {misplaced(longitude[row], latitude[row])}"
            )
    if not (cases.columns or placed):
        keys = ", ".join(parameter.name for parameter in tables["system"].model.parameters)
        raise InputError(f"{path}: no column is named after a key. Name them from: {keys}.")
    for variable in cases.labels[1:]:
        if variable.values.dtype.kind == "f" and variable.name not in placed:
            message = f"{path}: the column '{variable.name}' is not a key, so it only labels the cases."
            warnings.warn(message, QuakewallWarning, stacklevel=1)
    return cases


def _misspelling_of(column: str, keys: Mapping[str, object]) -> str | None:
    with_unit = [key for key in keys if column.startswith(f"{key}_")]
    return max(with_unit, key=len) if with_unit else nearest(column, keys, cutoff=0.8)


def _meaning(path: Path, column: str, candidates: list[tuple[Table, Parameter]]) -> tuple[Table, Parameter]:
    owner, parameter = candidates[0]
    if len(candidates) > 1 and owner.name != "system":
        choices = " or ".join(f"'{owner.name}_{column}'" for owner, _ in candidates)
        raise InputError(f"{path}: several tables have the key '{column}'. Name the column {choices}.")
    if parameter.name in owner.forms:
        raise InputError(f"{path}: '{column}' is also set in {owner.heading}. Keep one of the two.")
    return owner, parameter
