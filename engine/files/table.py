"""A table with named columns, from delimited text or a workbook."""

import re
import unicodedata
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, QuakewallWarning, suggest
from ..quantities import conversion_factor, converted, is_unit, parse_quantity, same_unit, split_quantity
from ..units import Floats
from .headings import bare_unit, readings, squeezed
from .layout import (
    column_name,
    find_header,
    find_separator,
    has_expected,
    is_comment,
    is_units_row,
    split_rows,
)
from .limits import check_cells
from .numbers import MISSING, Notation, is_number
from .text import PathLike, decode, quote, read_bytes
from .workbook import Row, is_workbook, read_sheets

_CODE = re.compile(r"0\d+|\d{19,}")
_INTEGER = re.compile(r"[-+]?\d{1,18}", re.ASCII)
_PROBLEMS_SHOWN = 10
_OWN_UNITS = {"", "m", "km", "s", "sec", "g", "deg", "degrees", "kn", "kpa", "kn_m", "kn_m2", "kn_m3", "m_s"}
_TOTALS = {"total", "totals", "grand_total", "sum"}


class Table:
    """The cells under a header row. Rows count from 0, and columns have lower_snake_case names."""

    def __init__(
        self,
        path: Path,
        cells: dict[str, list[str]],
        lines: Sequence[int],
        decimal_mark: str,
        titles: dict[str, str] | None = None,
        units: Mapping[str, str] | None = None,
        measured: Mapping[str, str] | None = None,
    ) -> None:
        self.path = path
        self.columns = tuple(cells)
        self.titles = titles or {name: name for name in cells}
        """Each column's heading as it was typed."""
        self.lines = lines
        """Each row's line in the file."""
        self.above: list[list[str]] = []
        """The cells of the titles and comments over the header."""
        self._units = units or {}
        self._measured = measured or {}
        self._cells = cells
        self._decimal_mark = decimal_mark

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int) -> str:
        """The file and line of a row, to begin a message with."""
        return f"{self.path}, line {self.lines[row]}"

    def text(self, name: str) -> list[str]:
        """A column as it was typed, without padding."""
        if name not in self._cells:
            raise InputError(f"{self.path}: there is no column '{name}'. {suggest(name, self.columns)}")
        return list(self._cells[name])

    def numbers(self, name: str, *, blank: bool = False) -> Floats:
        """A column of finite numbers. With `blank`, a cell that is empty or says n/a becomes NaN.

        A measured column is converted from the unit in each cell, or else from its own.
        """
        values = np.full(len(self), np.nan)
        problems = []
        units = self._measured.get(name)
        stated = self._unit_of(name, units) if units else ""
        for row, cell in enumerate(self.text(name)):
            if blank and cell.lower() in MISSING:
                continue
            try:
                values[row] = self._measure(cell, stated, units) if units else self._notation.parse(cell)
            except InputError as error:
                problems.append(f"{self.place(row)}: {name}: {error}")
            except ValueError as error:
                fault = f"{quote(cell)} {error}" if cell else "is empty. Write a number there."
                problems.append(f"{self.place(row)}: {name} {fault}")
        if len(problems) > _PROBLEMS_SHOWN:
            more = len(problems) - _PROBLEMS_SHOWN
            problems[_PROBLEMS_SHOWN:] = [f"{self.path}: and {more} more in the column {name}."]
        if problems:
            raise InputError(*problems)
        return values

    def _measure(self, cell: str, stated: str, units: str) -> float:
        if not is_number(cell) and split_quantity(cell):
            return parse_quantity(cell, units, self._notation.parse)
        return converted(self._notation.parse(cell), stated, units)

    def _unit_of(self, name: str, wanted: str) -> str:
        """The unit of a column's bare numbers. They may not stand among cells in another."""
        if stated := self._units.get(name):
            try:
                conversion_factor(stated, wanted)
            except InputError as error:
                raise InputError(f"{self.path}: the column {quote(self.titles[name])}: {error}") from None
            return stated
        cells = self.text(name)
        written = (parts[1] for cell in cells if not is_number(cell) and (parts := split_quantity(cell)))
        unit = next((each for each in written if is_unit(each) and not same_unit(each, wanted)), None)
        for row, cell in enumerate(cells if unit and wanted != "1" else ()):
            if is_number(cell) and cell.strip("0.,"):
                raise InputError(
                    f"{self.place(row)}: {name} {quote(cell)} has no unit, and other cells are in {unit}. "
                    "Give it one, or put the column's in its heading."
                )
        return wanted

    def values(self, name: str) -> NDArray[Any]:
        """A column as int64 or float64 (blanks are NaN) if it is numeric, else as str objects.

        Codes with leading zeros, such as 090, are text.
        """
        cells = self.text(name)
        filled = [cell for cell in cells if cell.lower() not in MISSING]
        if not filled or not all(map(is_number, filled)) or any(map(_CODE.fullmatch, filled)):
            # macOS stores an accent apart from its letter, which would make two groups of one name.
            return np.array([unicodedata.normalize("NFC", cell) for cell in cells], dtype=object)
        if all(map(_INTEGER.fullmatch, cells)):
            return np.array([int(cell) for cell in cells], dtype=np.int64)
        return self.numbers(name, blank=True)

    def levels(self) -> dict[str, float]:
        """The columns whose heading is a number, as in `lon,lat,0.1,0.2`, each with that number."""
        levels = {}
        for name in self.columns:
            if is_number(title := self.titles[name]):
                try:
                    levels[name] = self._notation.parse(title)
                except ValueError as error:
                    raise InputError(f"{self.path}: the heading {quote(title)} {error}") from None
        return levels

    @cached_property
    def _notation(self) -> Notation:
        columns = (self.titles.values(), *self._cells.values())
        cells = {cell for column in columns for cell in column if "," in cell or "." in cell}
        measures = (split_quantity(cell) for cell in cells if cell[-1] not in "0123456789" or "/" in cell)
        cells |= {parts[0] for parts in measures if parts and is_unit(parts[1])}
        return Notation.of(cells, usual=self._decimal_mark)


def read_table(
    path: PathLike, *, expect: Iterable[str] = (), measured: Mapping[str, str] | None = None
) -> Table:
    """Read CSV, tab-, semicolon- or space-separated text, or an xlsx workbook.

    Titles, blank rows and comments are skipped. `expect` lists column names, any of which marks the
    header row (and the sheet); whether the ones you need are there is for you to check. `measured` gives
    further such names, each with the unit that `numbers` is to convert it to. Those columns may state a unit
    in their heading, in a row under it, or in their cells.
    """
    return parse_table(read_bytes(path), path, expect=expect, measured=measured)


def parse_table(
    data: bytes, path: PathLike, *, expect: Iterable[str] = (), measured: Mapping[str, str] | None = None
) -> Table:
    """`read_table` of a file's content."""
    with_unit = {squeezed(name): name for name in measured or ()}
    expected = {squeezed(name): name for name in expect} | with_unit
    if is_workbook(data):
        separator, rows = "", _choose_sheet(read_sheets(data, str(path)), expected)
    else:
        if data.startswith((b"\xd0\xcf\x11\xe0", b"PK\x03\x04")):
            raise InputError(f"{path}: this kind of workbook or archive is not read. Save it as xlsx or CSV.")
        text = decode(data, str(path))
        separator = find_separator(text, expected)
        rows = split_rows(text, separator, str(path))

    header = find_header(rows, expected)
    if header is None:
        example = f", such as {', '.join(list(expected.values())[:3])}" if expected else ""
        raise InputError(f"{path}: the table has no header. Add a first row that names its columns{example}.")
    line, titles = rows[header]
    if separator == " " and titles[0] in ("#", "%", "!", "//"):
        titles = titles[1:]
    body = [row for row in rows[header + 1 :] if not is_comment(row[1]) and row[1] != titles]
    headings = [name_and_unit(title, with_unit) for title in titles]
    names = [expected.get(name.replace("_", ""), name) for name, _ in headings]
    units = {name: unit for name, unit in headings if unit}
    if len(body) > 1 and _holds_units(body[0], names, with_unit) and not is_units_row(body[1][1]):
        _take_units(path, names, body.pop(0), with_unit.values(), units)
    body = _without_total(path, body)
    if not body:
        raise InputError(f"{path}: the table has no rows under its header on line {line}. Add at least one.")
    check_cells(len(names) * len(body), str(path))
    _check_widths(path, names, body, separator)

    cells: dict[str, list[str]] = {}
    for index, name in enumerate(names):
        column = [row[index] if index < len(row) else "" for _, row in body]
        if name in cells:
            raise InputError(f"{path}, line {line}: two columns are named '{name}'. Rename or remove one.")
        if name:
            cells[name] = column
        elif any(column) and not (index == 0 and all(map(str.isdigit, column))):  # an exported row index
            raise InputError(
                f"{path}, line {line}: column {index + 1} has values but no name. Name or remove it."
            )
    # Semicolons are the sign of a locale in which 1.234 may be more than a thousand.
    decimal_mark = "" if separator == ";" else "."
    typed = dict(zip(names, titles, strict=True))
    table = Table(Path(path), cells, [line for line, _ in body], decimal_mark, typed, units, measured)
    table.above = [cells for _, cells in rows[:header]]
    return table


def name_and_unit(title: str, measured: Mapping[str, str]) -> tuple[str, str]:
    """A column's name and, if it is one of those `measured` (by their squeezed names), its heading's unit."""
    found = ((measured[name], unit) for name, unit in readings(title) if name in measured)
    return next(found, (_name(title), ""))


def _name(title: str) -> str:
    """A column's name. Numbers that differ only by a minus, as 1e-3 and 1e+3 do, keep distinct ones."""
    if title == "#":
        return "number"
    title = re.sub(r"(?<=\d[eE])-(?=\d+$)", " minus ", title)
    return column_name(re.sub("[-\u2212\u2013]", " minus ", title) if is_number(title) else title)


def _choose_sheet(sheets: list[list[Row]], expected: Collection[str]) -> list[Row]:
    """The first sheet with an expected column, or else the first."""
    for rows in sheets:
        header = find_header(rows, expected)
        if header is not None and has_expected(rows[header][1], expected):
            return rows
    return sheets[0]


def _holds_units(row: Row, names: list[str], measured: Mapping[str, str]) -> bool:
    """Whether a row is one of units. Beside the measured columns' units, the others may hold any remark."""
    own = [cell for name, cell in zip(names, row[1], strict=False) if name in measured.values()]
    return is_units_row(row[1]) or (is_units_row(own) and any(map(bare_unit, own)))


def _take_units(
    path: PathLike, names: list[str], row: Row, measured: Collection[str], units: dict[str, str]
) -> None:
    """Add a row of units to those of the headings. A reader that converts nothing accepts only our own."""
    line, cells = row
    for name, cell in zip(names, cells, strict=False):
        plain, unit = column_name(cell), bare_unit(cell)
        if name in measured and unit and not same_unit(units.setdefault(name, unit), unit):
            raise InputError(
                f"{path}, line {line}: {name} is in {quote(unit)} here, and in {quote(units[name])} in its "
                "heading. Keep one."
            )
        own = (plain in _OWN_UNITS and "%" not in cell) or name.endswith(f"_{plain or 'percent'}")
        if unit and not (measured or own):
            raise InputError(
                f"{path}, line {line}: {name} is given in {quote(cell)}, and this table's units are not "
                "converted. Use m, s, kN, kPa, degrees, g and fractions, and remove this row."
            )


def _without_total(path: PathLike, body: list[Row]) -> list[Row]:
    if len(body) > 1 and column_name(body[-1][1][0]) in _TOTALS:
        *body, (line, cells) = body
        message = f"{path}, line {line}: the row {quote(cells[0])} was left out. Rename it if it is data."
        warnings.warn(message, QuakewallWarning, stacklevel=3)
    return body


def _check_widths(path: PathLike, names: list[str], body: list[Row], separator: str) -> None:
    for line, cells in body:
        if any(cells[len(names) :]) or (separator == " " and len(cells) < len(names)):
            fix = {
                ",": "Write decimals with a point, and put quotes around text that holds a comma.",
                " ": "Fill every cell, and put quotes around text that holds a space.",
            }.get(separator, "Name every column, or remove the extra cells.")
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells under {len(names)} column names. {fix}"
            )
