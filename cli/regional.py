"""The `regional` command."""

import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from .fragility import Confidence
from .options import (
    At,
    By,
    Csv,
    Store,
    Texts,
    Unweighted,
    open_selection,
    parse_grouping,
    parse_numbers,
    parse_selection,
    repeated,
    wants_csv,
    wants_figure,
)

_MOST_POINTS = 30
_GROUP = repeated("--group", "NAME=LABEL", 'Keep one group of --by: "magnitude_mw=6 to 7".')
_QUANTILES = repeated("--quantiles -q", "FRACTIONS", "Quantiles to give; by default 0.16,0.5,0.84.")
_SAVE = typer.Option(metavar="FILE", help="Save the spectrum as a file that another study can name.")
_ZONES = typer.Option(metavar="FILE", help="Polygons (.geojson, .gpkg, .shp): a spectrum for each.")
_FIELD = typer.Option(metavar="NAME", help="The field that names the zones; by default zone, name or id.")
_PLACE = typer.Option(metavar="station|event", help="Whose coordinates put a record in a zone.")
_OUTPUT = typer.Option(
    "--output", "-o", metavar="FILE", help="A figure, .csv or text; with zones also .geojson, .gpkg or .nc."
)


def regional(
    store: Store,
    by: By = None,
    zones: Annotated[Path | None, _ZONES] = None,
    zone_field: Annotated[str | None, _FIELD] = None,
    place: Annotated[str, _PLACE] = "station",
    group: Annotated[Texts, _GROUP] = None,
    at: At = None,
    quantiles: Annotated[Texts, _QUANTILES] = None,
    confidence: Confidence = 0.95,
    unweighted: Unweighted = False,
    save: Annotated[Path | None, _SAVE] = None,
    csv: Csv = False,
    output: Annotated[Path | None, _OUTPUT] = None,
) -> None:
    """Give the cyclic demand spectrum of a catalog: mean, scatter and confidence band."""
    from ..engine.errors import InputError, QuakewallWarning
    from ..models.spectra.plots import regional_figure, zone_figure
    from ..models.spectra.regional import (
        regional_spectrum,
        save_regional_spectrum,
        spectrum_columns,
        zone_notes,
    )
    from ..results import plots
    from ..results.maps.layers import ENDINGS, Layer, in_words, write_layer
    from ..results.maps.zones import read_zones
    from ..results.statistics.cases.selection import select
    from ..results.statistics.estimators.resampling import FEWEST_CLUSTERS
    from ..results.tables.summary import failure_notes, spread
    from .printing import frame_of, output_console, print_csv, print_table, say_written
    from .summary_tables import print_heading

    options: dict[str, Any] = {"quantiles": parse_numbers("--quantiles", quantiles)} if quantiles else {}
    groupings, chosen = parse_grouping(by), parse_selection(group, "--group")
    if save and (save.suffix.lower() != ".csv" or save == output):
        raise InputError(f"{save}: --save writes a CSV file of its own. Give it a name such as region.csv.")
    layer = output is not None and output.suffix.lower() in ENDINGS
    if not zones and (layer or zone_field or place != "station"):
        raise InputError(
            "--zone-field, --place and files for a GIS go with polygons. Give them with --zones."
        )
    areas = read_zones(zones, zone_field) if zones else None
    dataset = open_selection(store, at)
    spectrum = regional_spectrum(
        dataset,
        by=dict.fromkeys(chosen) | groupings,
        confidence=confidence,
        weighted=not unweighted,
        zones=areas,
        place=place,
        **options,
    )
    spectrum = select(spectrum, chosen)
    if not spectrum["records"].any():
        raise InputError("This group has no records. Choose another, or wider bins.")
    if save:
        save_regional_spectrum(spectrum, save)
    columns, counts = spectrum_columns(spectrum), spectrum[["records", "events"]]
    drawn = layer or wants_figure(output)
    if areas:
        counts["zone_status"] = spectrum["zone_status"]
        for note in () if save else zone_notes(spectrum):
            warnings.warn(note, QuakewallWarning, stacklevel=1)
    if output and areas and layer:
        table = (
            columns[["mean"]]
            .assign(counts)
            .assign(simulated_records=spectrum["simulated_records"])
            .assign(columns)
        )
        table = (table if "zone" in table.dims else table.expand_dims("zone")).assign_attrs(spectrum.attrs)
        write_layer(Layer(table, "zone", [areas.shapes[name] for name in table["zone"].values]), output)
    elif output and areas and drawn and spectrum["mean"].size == spectrum.sizes.get("zone"):
        plots.save_figure(zone_figure(spectrum, areas.shapes), output)
    elif output and drawn:
        plots.save_figure(regional_figure(spectrum), output)

    if areas:
        counts["zone_status"] = (counts["events"].dims, in_words(spectrum["zone_status"].variable))
    with output_console(None if drawn else output) as console:
        if wants_csv(csv, output):
            more = counts.assign(simulated_records=spectrum["simulated_records"])
            more["no_answer"] = spectrum["no_answer"].sum("reason")
            print_csv(frame_of(columns.assign(more.reset_coords(drop=True)))[0], console)
            for path in filter(None, (save, output if drawn else None)):
                say_written(path, aside=drawn or not output)
            return
        print_heading(dataset, console)
        for name, label in chosen.items():
            console.print(f"Group: {name} = {label}")
        print_table(frame_of(counts.rename(events="earthquakes"))[0], console)
        if not (save or drawn) or (output and not drawn):
            sizes = {dim: columns.sizes[dim] for dim in ("period", "threshold") if dim in columns.dims}
            shown = {} if output else spread(sizes, _MOST_POINTS)
            frame, units = frame_of(columns.isel(shown))
            console.print()
            print_table(frame.dropna(how="all"), console, units=units, digits=3)
            console.print(
                f"mean_low, mean_high: {100 * confidence:g} % confidence limits for the choice of "
                "earthquakes, given five or more."
            )
            if shown:
                console.print("These are some of the points. For all of them, add --csv or -o FILE.")
        elif not areas and (counts["events"] < FEWEST_CLUSTERS).any():
            console.print("A group of fewer than five earthquakes has no confidence band.")
        if "event" not in dataset.variables:
            console.print("The records name no event, so each counts as an earthquake of its own.")
        if spectrum.attrs["weighted"]:
            console.print("Records are weighted by their `weight`.")
        for note in failure_notes(spectrum):
            console.print(note)
    for path in filter(None, (save, output if drawn else None)):
        say_written(path)
