"""The `trace` command."""

from pathlib import Path
from typing import Annotated

import typer

from .options import Store, Texts, Units, parse_selection, repeated

_OUTPUT = typer.Option(
    "--output",
    "-o",
    metavar="FILE",
    help="A figure (.png, .svg, .pdf) or a table (.csv); may be repeated. Default: both, beside the store. "
    "A mesh can also go to an animation (.gif), or to ParaView as a series (.pvd) or an instant (.vtu).",
    show_default=False,
)


def trace(
    store: Store,
    at: Annotated[Texts, repeated("--at", "DIM=VALUE", "The case: a value of each dimension.")] = None,
    analysis: Annotated[
        str | None, typer.Option(metavar="NAME", help="The analysis to follow. Default: all.")
    ] = None,
    output: Annotated[list[Path] | None, _OUTPUT] = None,
    bare_names: Annotated[bool, typer.Option("--bare-names", help="No units in the CSV header.")] = False,
    units: Units = None,
) -> None:
    """Follow one case in time: ground motion, velocity, displacement, hysteresis loop and any mesh."""
    from ..results.plots.trace import last_value
    from ..results.trace import write_trace

    stem = Path(Path(store).name if "://" in store else store)
    paths = output or [stem.with_name(f"{stem.stem}-trace{ending}") for ending in (".png", ".csv")]
    history = write_trace(
        store, parse_selection(at), paths, analysis=analysis, units=units, bare_names=bare_names
    )
    if notes := history.attrs.get("notes"):
        print(notes)
    for name in map(str, history):
        if name.endswith("_displacement") and not name.endswith("_total_displacement"):
            print(f"{name} ends at {last_value(history[name]):.4g} {history[name].units}")
    for path in paths:
        print(f"Wrote {path}")
