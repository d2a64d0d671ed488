"""Numbers and labels as the text of a table's cells."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr


def format_number(value: float, digits: int = 4) -> str:
    """A number to so many significant digits, with an exponent if very large or small. NaN is a dash."""
    if isinstance(value, numbers.Integral):
        return f"{value:,}"
    if math.isnan(value):
        return "-"
    if value == 0 or math.isinf(value):
        return f"{value + 0.0:g}"
    scientific = f"{value:.{digits - 1}e}"
    exponent = int(scientific.partition("e")[2])
    return f"{value:,.{max(digits - 1 - exponent, 0)}f}" if -4 <= exponent < 7 else scientific


def frame_of(dataset: xr.Dataset) -> tuple[pd.DataFrame, dict[str, str]]:
    """A dataset as one row for each combination of its dimensions, and the unit of each column."""
    import pandas as pd

    units = {str(name): values.attrs.get("units", "") for name, values in dataset.variables.items()}
    if dataset.dims:
        order = dict.fromkeys([*(name for values in dataset.values() for name in values.dims), *dataset.dims])
        return dataset.reset_coords(drop=True).to_dataframe(list(order)), units
    return pd.DataFrame({name: [values.item()] for name, values in dataset.items()}), units


def with_labels(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.reset_index(drop=all(name is None for name in frame.index.names), allow_duplicates=True)


def distinct_labels(values: list[Any]) -> list[str]:
    """Four significant digits, or as many more as it takes to tell the values apart."""
    if all(isinstance(value, numbers.Integral) for value in values):
        return [str(value) for value in values]
    distinct = {value for value in values if not math.isnan(value)}
    digits = next(
        (n for n in range(4, 17) if len({f"{value:.{n}g}" for value in distinct}) == len(distinct)), 17
    )
    return ["unknown" if math.isnan(value) else f"{float(f'{value:.{digits}g}'):.15g}" for value in values]


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def printable(value: object) -> str:
    """Control characters in a name would be obeyed by the terminal."""
    return "".join(character if character.isprintable() else " " for character in str(value))


def shortened(text: str, longest: int) -> str:
    """The text, without its middle if it is too long: names often differ only at their ends."""
    half = (longest - 1) // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[-half:]}"


def quantile_name(level: float) -> str:
    return "median" if level == 0.5 else f"{100 * level:.10g}%"


def place_words(results: xr.Dataset, place: Mapping[Any, int]) -> str:
    """One value of each of some dimensions, with its unit."""

    def words(dim: str) -> str:
        label = results[dim][place[dim]]
        value, units = label.item(), label.attrs.get("units", "1")
        text = f"{value:.6g}" if isinstance(value, float) else str(value)
        return f"{dim} = {text}" + ("" if units in ("", "1", "unknown") else f" {units}")

    return ", ".join(map(words, place))
