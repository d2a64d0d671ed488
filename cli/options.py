"""Options that several commands share, and reading their text."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..engine.errors import InputError

if TYPE_CHECKING:
    import xarray as xr


def repeated(names: str, metavar: str, help: str) -> Any:
    return typer.Option(*names.split(), metavar=metavar, help=help, show_default=False)


Texts = list[str] | None
Store = Annotated[str, typer.Argument(metavar="STORE", help="The results of a run.", show_default=False)]
At = Annotated[Texts, repeated("--at", "DIM=VALUE", 'Keep one value of a dimension: "height=14 ft".')]
Unweighted = Annotated[bool, typer.Option("--unweighted", help="Ignore the records' weights.")]
Csv = Annotated[bool, typer.Option("--csv", help="CSV with bare names and full precision.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write here; CSV if it ends in .csv.")
]
Drawing = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="A figure (.png, .svg, .pdf), CSV (.csv) or text."),
]


def _units(given: str | None) -> str | None:
    from ..results.units import checked_units

    return given and checked_units(given)


Units = Annotated[
    str | None,
    typer.Option(metavar="mm|cm|in", callback=_units, help="Show displacements in this unit, not m."),
]
LIMITS = 'A bare number is in m, whatever --units says: 0.1,"2 in",pianc_serviceable.'
By = Annotated[
    Texts,
    repeated("--by", "NAME[=EDGES]", "Group records by a coordinate, or by bins: magnitude_mw=5,6,7,8."),
]


def wants_figure(output: Path | None) -> bool:
    """Whether the name is a picture's. A kind that is not drawn is then refused, not filled with text."""
    pictures = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".eps", ".tif", ".tiff", ".gif", ".webp")
    return output is not None and output.suffix.lower() in pictures


def wants_csv(csv: bool, output: Path | None) -> bool:
    return csv or (output is not None and output.suffix.lower() == ".csv")


def split_items(given: Texts) -> list[str]:
    """The items of an option that may be repeated, or hold several with commas between."""
    return [item.strip() for text in given or () for item in text.split(",") if item.strip()]


def parse_numbers(option: str, given: Texts) -> list[float]:
    try:
        return [float(item) for item in split_items(given)]
    except ValueError:
        text = ",".join(given or ())
        raise InputError(
            f"{option} takes plain numbers with commas between, such as 0.1,0.5, not '{text}'."
        ) from None


def parse_quantities(option: str, given: Texts) -> list[float | str]:
    """Numbers, of which any with a unit stays text until the key that it is for is known."""
    from ..engine.quantities import split_quantity

    return [item if split_quantity(item) else parse_numbers(option, [item])[0] for item in split_items(given)]


def parse_grouping(given: Texts) -> dict[str, list[float] | None]:
    parts = (text.partition("=") for text in given or ())
    return {
        name.strip(): parse_numbers(f"--by {name}=", [edges]) if binned else None
        for name, binned, edges in parts
    }


def parse_selection(given: Texts, option: str = "--at") -> dict[str, str]:
    selection: dict[str, str] = {}
    for text in given or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"{option} takes DIM=VALUE, such as polarity=positive, not '{text}'.")
        if name in selection:
            raise InputError(f"{option} names '{name}' twice. Give one value for each dimension.")
        selection[name] = value
    return selection


def open_selection(store: str, at: Texts) -> xr.Dataset:
    """The part of a store that `--at` chooses."""
    from ..results.statistics.cases.selection import select
    from ..results.store import open_results

    selection = parse_selection(at)
    return select(open_results(store), selection)


Quantiles = Annotated[
    Texts, repeated("--quantiles -q", "FRACTIONS", "Quantiles to give; by default 0.5,0.84,0.95.")
]
Exceeded = Annotated[
    Texts, repeated("--limits -l", "VALUES", f"Give the chance of exceeding these. {LIMITS}")
]
