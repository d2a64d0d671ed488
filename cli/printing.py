"""Tables for people and CSV for programs. No text is read as markup, and no number is cut short."""

from __future__ import annotations

import os
import sys
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.table import Table
from rich.text import Text

from ..engine.errors import InputError
from ..results.tables.cells import distinct_labels, format_number, is_number, printable, with_labels
from ..results.tables.cells import frame_of as frame_of

if TYPE_CHECKING:
    import pandas as pd

_GAP = 2
_UNBROKEN_HEADING = 14
_LAID_OUT = 200
_UNLIMITED = 100_000
"""The width of a file or a pipe."""


def plain_console(**options: Any) -> Console:
    """A console that prints text as it is given. Only a terminal, or COLUMNS, limits its width."""
    if not (sys.stdout.isatty() or os.environ.get("COLUMNS")):
        options.setdefault("width", _UNLIMITED)
    return Console(markup=False, highlight=False, emoji=False, **options)


@contextmanager
def output_console(path: Path | None) -> Iterator[Console]:
    """A console on standard output, or one whose text becomes a file if the block ends without error."""
    if path is None:
        yield plain_console()
        return
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{path}: cannot be written. Name a file in a folder that exists.")
    console = plain_console(width=_UNLIMITED, color_system=None)
    with console.capture() as captured:
        yield console
    try:
        path.write_text(captured.get(), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from error
    say_written(path)


def say_written(path: Path, *, aside: bool = False) -> None:
    """Name a file that a command wrote; `aside` where standard output holds CSV."""
    print(f"Wrote {path}", file=sys.stderr if aside else sys.stdout)


def print_csv(frame: pd.DataFrame, console: Console | None = None) -> None:
    """Bare names and full precision. Text that a spreadsheet would run gets a leading apostrophe."""
    table = with_labels(frame)
    rows = zip(*(_csv_cells(column) for _, column in table.items()), strict=True)
    text = "".join(",".join(row) + "\n" for row in (map(_as_text, table.columns), *rows))
    (console or plain_console()).print(Segments([Segment(text)]), crop=False, end="")


def print_table(
    frame: pd.DataFrame,
    console: Console | None = None,
    *,
    units: Mapping[str, str] | None = None,
    digits: int = 4,
) -> None:
    """Print a frame with each column's unit under its name. A named index labels the rows.

    Columns that do not fit the width go on in another table below, which repeats the labels.
    """
    console = console or plain_console()
    table = with_labels(frame)
    count = table.shape[1] - frame.shape[1]
    columns = [
        _Column(
            str(name), (units or {}).get(name, ""), list(table.iloc[:, position]), digits, position < count
        )
        for position, name in enumerate(table.columns)
    ]
    labels, rest = columns[:count], columns[count:]
    for column in columns:
        if column.is_text:
            column.width = min(column.width, max(console.width // 2, 8))
    room = console.width - sum(column.width + _GAP for column in labels) + _GAP
    pages: list[list[_Column]] = [[]]
    for column in rest:
        if pages[-1] and sum(other.width + _GAP for other in [*pages[-1], column]) > room:
            pages.append([])
        pages[-1].append(column)
    for number, page in enumerate(pages):
        if number:
            console.print()
        _print_page([*labels, *page], console)


class _Column:
    def __init__(self, name: str, unit: str, values: list[Any], digits: int, is_label: bool) -> None:
        self.is_text = not all(is_number(value) or value == "" for value in values)
        if is_label and all(map(is_number, values)):
            self.cells = distinct_labels(values)
        else:
            self.cells = [
                format_number(value, digits) if is_number(value) else printable(value) for value in values
            ]
        name = printable(name)
        words = [name] if len(name) <= _UNBROKEN_HEADING else name.replace("_", "_ ").split()
        self.width = max(map(cell_len, [*self.cells, *words, f"({unit})"]))
        lines = textwrap.wrap(" ".join(words), self.width, break_on_hyphens=False)
        heading = [line.replace("_ ", "_") for line in lines]
        self.heading = "\n".join(heading)
        self.unit = "" if unit in ("", "1") else f"({printable(unit)})"


def _print_page(columns: list[_Column], console: Console) -> None:
    """Rich is slow to lay out cells, so it gets only the top of a long table."""
    console.print(_rich_table(columns), crop=False)
    if len(columns[0].cells) > _LAID_OUT:
        padded = (
            [
                cell.ljust(each.width + len(cell) - cell_len(cell))
                if each.is_text
                else cell.rjust(each.width)
                for cell in each.cells[_LAID_OUT:]
            ]
            for each in columns
        )
        text = "".join((" " * _GAP).join(row) + "\n" for row in zip(*padded, strict=True))
        console.print(Segments([Segment(text)]), crop=False, end="")


def _rich_table(columns: list[_Column]) -> Table:
    # The width is given so that rich never squeezes a column, even on a terminal too narrow for one table.
    width = sum(column.width + _GAP for column in columns) - _GAP
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0), width=width)
    has_units = any(column.unit for column in columns)
    for column in columns:
        heading = Text(f"{column.heading}\n{column.unit}" if has_units else column.heading)
        table.add_column(
            heading, justify="left" if column.is_text else "right", overflow="fold", width=column.width
        )
    for row in zip(*(column.cells[:_LAID_OUT] for column in columns), strict=True):
        table.add_row(*map(Text, row))
    return table


def _csv_cells(column: pd.Series) -> list[str]:
    values = zip(column.to_numpy(), column.isna(), strict=True)
    return ["" if missing else _as_text(value) for value, missing in values]


def _as_text(value: object) -> str:
    from ..engine.files import csv_cell

    return csv_cell(value) if isinstance(value, str) else str(value)
