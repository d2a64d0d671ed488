"""Regional cyclic demand spectra (Laguardia et al., 2020): their statistics, and the file that keeps one."""

import hashlib
import itertools
import json
import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from ...engine.errors import InputError, QuakewallWarning
from ...engine.files.text import PathLike
from ...engine.version import VERSION
from ...results.maps.zones import Zones, read_zones
from ...results.statistics.cases.records import GroupBy, record_groupings
from ...results.statistics.cases.streaming import Block, Cases, Region
from ...results.statistics.estimators.intervals import event_clusters
from ...results.statistics.estimators.resampling import FEWEST_CLUSTERS, Resampler
from ...results.statistics.summary import summarize
from ...studies.records.suite import listed
from .cyclic_table import FORMAT_VERSION

_Array = NDArray[np.float64]

QUANTILES = (0.16, 0.5, 0.84)
_CYCLES = "equivalent_cycles"
_KEYS = ("damping", "period", "threshold")
_PER_GROUP = ("records", "events")


def regional_spectrum(
    dataset: xr.Dataset,
    *,
    by: GroupBy = None,
    quantiles: ArrayLike = QUANTILES,
    confidence: float = 0.95,
    weighted: bool = True,
    seed: int = 0,
    zones: Zones | PathLike | None = None,
    place: str = "station",
) -> xr.Dataset:
    """The equivalent number of cycles of a study's records, against `period` and `threshold`.

    It has `mean` with its confidence band (`mean_low`, `mean_high`), `cov`, `quantiles` and `no_answer`; and
    for each group its `records`, `events`, `simulated_records` and `records_checksum`. The band resamples
    earthquakes, and is NaN with under five. The arguments are those of `summarize`.

    `zones` is a file of polygons. Each is a group along `zone`, of the records whose `place`, `"station"` or
    `"event"`, lies in it. `zone_status` says where fewer than five earthquakes support the spectrum.
    """
    resampler = Resampler(confidence, seed)
    dataset = _with_plain_names(dataset)
    if zones is not None:
        holding = (zones if isinstance(zones, Zones) else read_zones(zones)).members(dataset, place)
        rows = [np.flatnonzero(each) for each in holding.values()]
        # A record stands once for each zone that it lies in.
        names = np.repeat(np.array(list(holding), dtype=object), list(map(len, rows)))
        dataset = dataset.isel(record=np.concatenate(rows)).assign_coords(zone=("record", names))
        by = {
            "zone": None,
            **(by if isinstance(by, Mapping) else dict.fromkeys([by] if isinstance(by, str) else by or ())),
        }
    result = summarize(dataset, _CYCLES, over="record", by=by, quantiles=quantiles, weighted=weighted)
    cases = Cases.of(dataset, _CYCLES, "record", weighted=weighted)
    groupings = record_groupings(dataset, by)
    mean = result["mean"]
    groups, shape = mean.dims[: len(groupings)], mean.shape[: len(groupings)]

    margins = np.full((2, *mean.shape), np.nan)
    simulated, checksums = np.zeros(shape, dtype=np.int64), np.full(shape, "", dtype=object)
    known = json.loads(dataset.attrs.get("record_checksums", "{}"))
    for group in itertools.product(*map(range, shape)):
        chosen = cases.weights > 0
        for grouping, number in zip(groupings, group, strict=True):
            chosen &= grouping.members == number
        if not chosen.any():
            continue
        members = cases.of_records(chosen)
        for tile in members.tiles(64 * max(members.events.size, 2048)):
            at: tuple[int | slice, ...] = (slice(None), *group, *tile.values())
            margins[at] = _mean_margins(members, tile, resampler).reshape(margins[at].shape)
        if "simulated" in dataset.variables:
            simulated[group] = np.count_nonzero(dataset["simulated"].to_numpy()[chosen] == 1)
        if known:
            each = sorted(known[name] for name in dataset["record"].to_numpy()[chosen])
            checksums[group] = hashlib.sha256("".join(each).encode()).hexdigest()

    margins = np.where(
        (result["standard_deviation"] == 0) & (result["events"] >= FEWEST_CLUSTERS), 0, margins
    )
    for name, values, meaning in (
        ("mean_low", np.maximum(mean.data - margins[0], 0), "lower confidence limit of the mean"),
        ("mean_high", mean.data + margins[1], "upper confidence limit of the mean"),
        ("cov", (result["standard_deviation"] / mean.where(mean > 0)).data, "coefficient of variation"),
    ):
        result[name] = (mean.dims, values, {"units": "1", "long_name": meaning})
    for name in _PER_GROUP:
        result[name] = result[name].isel(dict.fromkeys(cases.kept, 0), drop=True)
    result["simulated_records"] = (groups, simulated, {"units": "1", "long_name": "simulated records"})
    result["records_checksum"] = (groups, checksums, {"long_name": "SHA-256 of the records' own, sorted"})
    if "damping" not in result.dims:
        result.coords["damping"] = ((), float(dataset["damping"]), dataset["damping"].attrs)
    result.attrs |= {
        "name": dataset.attrs.get("name", ""),
        "groups": json.dumps(groups),
        "confidence": confidence,
        "seed": seed,
    }
    result = result.drop_vars("zero_share").transpose(*groups, *_KEYS, ..., missing_dims="ignore")
    return result if zones is None else _in_zones(result, list(holding)).assign_attrs(place=place)


def _in_zones(spectrum: xr.Dataset, zones: list[str]) -> xr.Dataset:
    """With every zone, in the order of its file, and how well each is supported."""
    blanks = {
        name: "" if each.dtype == object else 0 for name, each in spectrum.items() if each.dtype.kind != "f"
    }
    spectrum = spectrum.reindex(zone=np.array(zones, dtype=object), fill_value=blanks)
    events = spectrum["events"]
    flags = {"units": "1", "flag_values": [0, 1, 2], "flag_meanings": "ok too_few_earthquakes no_records"}
    status = (events < FEWEST_CLUSTERS).astype(np.int8) + (events == 0)
    return spectrum.assign(zone_status=(events.dims, status.data, flags))


def zone_notes(spectrum: xr.Dataset) -> Iterator[str]:
    """Where too few earthquakes support a spectrum."""
    if "zone_status" not in spectrum:
        return
    status = spectrum["zone_status"].min(set(spectrum["zone_status"].dims) - {"zone"}).to_numpy().ravel()
    names = spectrum["zone"].to_numpy().ravel()
    if few := names[status == 1].tolist():
        yield (
            f"Fewer than {FEWEST_CLUSTERS} earthquakes support the spectrum of {listed(few, 12)}: it "
            "describes those earthquakes, and not the zone. Add records, or join zones."
        )
    if empty := names[status == 2].tolist():
        yield f"No record, and so no spectrum: {listed(empty, 12)}."


def _with_plain_names(dataset: xr.Dataset) -> xr.Dataset:
    """The analysis's keys under their own names, whatever other tables made of them in the store."""
    if _CYCLES not in dataset or "record" not in dataset[_CYCLES].dims:
        raise InputError(
            f"These results have no {_CYCLES} over records. Run a study with [analysis.cyclic_demand]; "
            "see `quakewall example regional`."
        )
    stored = json.loads(dataset.attrs.get("keys", "{}"))
    for key in _KEYS:
        name = stored.get(f"cyclic_demand.{key}", key)
        if dataset[name].dims not in ((), (name,)):
            raise InputError(f"A regional spectrum needs {key} fixed or swept in [analysis.cyclic_demand].")
        if name != key:
            dataset = dataset.drop_dims(key, errors="ignore").drop_vars(key, errors="ignore")
            dataset = dataset.rename({name: key})
        if key != "damping" and key not in dataset.dims:
            value = dataset[key].variable.compute(scheduler="synchronous").set_dims(key)
            dataset = dataset.drop_vars(key)
            dataset = dataset.assign({_CYCLES: dataset[_CYCLES].expand_dims(key)}).assign_coords({key: value})
    return dataset


def _mean_margins(cases: Cases, tile: Region, resampler: Resampler) -> _Array:
    """Below and above the mean of each cell."""
    clusters = event_clusters(cases)

    def by_event(block: Block) -> _Array:
        values = block.values[:, :, 0, 0].T
        weights = np.isfinite(values) * cases.weights[block.records, None]
        totals = np.zeros((clusters.max() + 1, 2, values.shape[1]))
        np.add.at(totals, clusters[block.records], np.stack([np.nan_to_num(values) * weights, weights], 1))
        return totals

    sums, weights = np.moveaxis(cases.total(by_event, tile), 1, 0)
    margins = np.full((2, sums.shape[1]), np.nan)
    # Cells differ in their weights only where some record has no answer.
    patterns, pattern_of = np.unique(weights, axis=1, return_inverse=True)
    for number, pattern in enumerate(patterns.T):
        if np.count_nonzero(pattern) >= FEWEST_CLUSTERS:
            cells = pattern_of.ravel() == number
            margins[:, cells] = resampler.positive_margins(sums[:, cells], pattern)
    return margins


def save_regional_spectrum(spectrum: xr.Dataset, path: PathLike) -> None:
    """Write one group of a `regional_spectrum` as the CSV file that `[analysis.capacity_spectrum]` reads."""
    spectrum = _single(spectrum)
    for note in zone_notes(spectrum):
        warnings.warn(f"{path}: {note}", QuakewallWarning, stacklevel=2)
    groups = [f"{name} = {spectrum[name].item()}" for name in json.loads(spectrum.attrs["groups"])]
    records, simulated = int(spectrum["records"]), int(spectrum["simulated_records"])
    facts: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "quakewall_version": VERSION,
        "study": spectrum.attrs["name"],
        "group": " and ".join(groups) or "all records",
        "records": records,
        "earthquakes": int(spectrum["events"]),
        "records_sha256": spectrum["records_checksum"].item() or "unknown",
        "simulated": f"{simulated} of {records} records" if simulated else "no",
        "weighted": "yes" if spectrum.attrs["weighted"] else "no",
        "cases_with_no_answer": int(spectrum["no_answer"].sum()),
        "damping": float(spectrum["damping"]),
        "confidence": spectrum.attrs["confidence"],
        "points": spectrum["mean"].size,
    }
    columns = spectrum_columns(spectrum).rename(period="period_s")
    table = columns.to_dataframe(["period_s", "threshold"]).to_csv(lineterminator="\n")
    # A separator or a new line in a user's name would open a cell, which a spreadsheet might run.
    header = [f"# {name}: " + re.sub(r'[\s,;|"\x00-\x1f]+', " ", str(fact)) for name, fact in facts.items()]
    text = "\n".join(["# Cyclic demand spectrum: equivalent number of cycles", *header, table])
    try:
        Path(path).write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from error


def spectrum_columns(spectrum: xr.Dataset) -> xr.Dataset:
    """The statistics at each point, with a variable for each quantile."""
    columns = spectrum[["mean", "mean_low", "mean_high", "cov"]].reset_coords(drop=True)
    for level in spectrum["quantile"].to_numpy() if "quantiles" in spectrum else ():
        columns[f"quantile_{level}"] = spectrum["quantiles"].sel(quantile=level).reset_coords(drop=True)
    return columns


def _single(spectrum: xr.Dataset) -> xr.Dataset:
    """The spectrum, if it is one that another study could use."""
    for name in (str(name) for name in spectrum["mean"].dims if name not in ("period", "threshold")):
        if spectrum.sizes[name] > 1:
            option = "--at" if name == "damping" else "--group"
            labels = [str(label) for label in spectrum[name].to_numpy()]
            raise InputError(
                f"A file holds one spectrum, and {name} has {len(labels)} values. Choose one, as in "
                f'{option} "{name}={labels[0]}" (in Python, with .sel).'
            )
        spectrum = spectrum.squeeze(name)
    if min(spectrum.sizes.get(name, 1) for name in ("period", "threshold")) < 2:
        raise InputError(
            "A saved spectrum needs two or more periods and thresholds. Sweep both in the study."
        )
    if spectrum["mean"].isnull().any():
        raise InputError("This group has no record with an answer at some points. Choose a wider group.")
    return spectrum
