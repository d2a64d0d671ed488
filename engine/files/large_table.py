"""A table of millions of numbers, as programs write them, read at the speed of NumPy's parser."""

import csv
from array import array
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..units import Floats
from .headings import squeezed
from .layout import find_separator, split_rows
from .numbers import is_number
from .table import Table, parse_table, read_table
from .text import MAX_FILE_BYTES, PathLike, decode, read_bytes, too_large
from .workbook import Row, is_workbook, read_sheets

MAX_LARGE_BYTES = 2**31
_TOP_BYTES = 2**16


class _LargeTable(Table):
    """Its columns of numbers are held as numbers, and have no text."""

    def __init__(self, top: Table, columns: Mapping[str, NDArray[Any]], lines: "array[int]") -> None:
        texts = {name: [cell.strip() for cell in each] for name, each in columns.items() if each.dtype == "O"}
        super().__init__(top.path, texts, lines, ".", top.titles)
        self.columns, self.above, self._parsed = top.columns, top.above, columns

    def numbers(self, name: str, *, blank: bool = False) -> Floats:
        if name in self._parsed.keys() - self._cells.keys():
            return self._parsed[name]
        return super().numbers(name, blank=blank)


def top_rows(path: PathLike, expect: Collection[str]) -> list[Row]:
    """The first rows of a file of any size, from which to tell what kind of table it holds."""
    data = _top(path) or read_bytes(path)
    if is_workbook(data):
        return read_sheets(data, str(path))[0]
    text = decode(data, str(path))
    return split_rows(text, find_separator(text, expect), str(path), strict=False)


def read_large_table(path: PathLike, *, expect: Collection[str], text: Collection[str]) -> Table:
    """As `read_table`. Only the columns named in `text` are sure to keep their cells as they were typed.

    A large file of plain numbers is streamed. Any other goes through `read_table`, which also says what is
    wrong with a faulty one.
    """
    if data := _top(path):
        size = Path(path).stat().st_size
        if size > MAX_LARGE_BYTES:
            raise too_large(str(path), MAX_LARGE_BYTES)
        try:
            return _streamed(Path(path), data, expect, text)
        except (ValueError, StopIteration, csv.Error) as error:
            if size > MAX_FILE_BYTES:
                raise InputError(
                    f"{path}: a file over {MAX_FILE_BYTES >> 20} MB must be UTF-8 with a plain number in "
                    f"each cell, and this is not ({error}). Correct it, or split it."
                ) from None
    return read_table(path, expect=expect)


def _top(path: PathLike) -> bytes | None:
    """The first lines of a large file of text with one byte to a digit."""
    try:
        if not Path(path).is_file() or Path(path).stat().st_size <= _TOP_BYTES:
            return None
        with Path(path).open("rb") as file:
            data = file.read(_TOP_BYTES)
    except (OSError, ValueError):
        return None
    return None if b"\0" in data else data[: data.rfind(b"\n") + 1]


def _streamed(path: Path, data: bytes, expect: Collection[str], text: Collection[str]) -> Table:
    top = parse_table(data, path, expect=expect)
    separator = find_separator(decode(data, str(path)), {squeezed(name) for name in expect})
    numeric = [name for name in top.columns if name not in text and all(map(is_number, top.text(name)))]
    lines, blank = array("q"), f"{separator} \t\n"

    def body() -> Iterator[str]:
        with path.open(encoding="utf-8-sig") as file:
            for number, line in enumerate(file, 1):
                if number >= top.lines[0] and line.strip(blank) and line[0] != "#":
                    lines.append(number)
                    yield line

    kinds = [(name, float if name in numeric else object) for name in top.columns]
    delimiter = None if separator == " " else separator
    rows = np.loadtxt(body(), kinds, comments=None, delimiter=delimiter, quotechar='"', ndmin=1)
    if len(rows) != len(lines):
        raise ValueError("a quote runs over several lines")
    for name in numeric:
        if not (np.isfinite(rows[name]).all() and np.array_equal(rows[name][: len(top)], top.numbers(name))):
            raise ValueError(f"the column {name} holds something else")
    return _LargeTable(top, {name: rows[name] for name in top.columns}, lines)
