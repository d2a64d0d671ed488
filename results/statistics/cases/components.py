"""The intensity of a whole recording in the place of each record's own, as hazard models state it."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np
import xarray as xr

from ....engine.errors import InputError, suggest
from ....engine.motions.formats.source import describe_component
from ....engine.motions.pairs import PAIRED_MEASURES, measure_by_direction
from ....engine.motions.record import Record
from ....studies.records.filters import comparable
from ....studies.records.suite import listed, warn
from ...store import open_results, store_of
from .outcomes import spectrum_key
from .selection import choose_variable

COMPONENTS = {"single": "one component", "geometric_mean": "geometric mean", "rotd50": "RotD50"}

_ENDING = re.compile(r"(.*?)(?:[-_.: ]+([^-_.: ]+)|(\d{3}))")
_SENSOR = re.compile(r"(?i)([bhe][hnlg])[ne12]|(?:ns|ew)(\d)")
_IDENTITY = ("event", "station", "network", "date")
_SKEW = 5.0
"""Degrees by which two stated azimuths may miss a right angle."""
_HOW_TO_PAIR = "Give the two components of each recording one value in a catalog column named `recording`."


def checked_component(component: str | None) -> str | None:
    name = component and re.sub(r"[- ]", "_", component.lower()).replace("geomean", "geometric_mean")
    if name is not None and name not in COMPONENTS:
        raise InputError(f"There is no component '{component}'. {suggest(name, COMPONENTS)}")
    return name


def with_component(dataset: xr.Dataset, intensity: str, component: str | None) -> xr.Dataset:
    """The results with `intensity` taken over both components, each scaled by the record's own factor.

    A record with no partner has no such intensity, and is left out of a fit.
    """
    if (component := checked_component(component)) in (None, "single"):
        return dataset
    data, measure = choose_variable(dataset, intensity), intensity.removeprefix("scaled_")
    of_the_soil = "site_pga" in dataset and data.attrs.get("ancillary_variables") != "motion_status"
    if measure not in PAIRED_MEASURES or of_the_soil:
        raise InputError(
            f"Two components are combined only for the records' own {', '.join(PAIRED_MEASURES)}, and not "
            f"for '{intensity}'{' in the soil of a [site]' * of_the_soil}. Choose one of those."
        )
    if "source" not in dataset.encoding:
        raise InputError("Pairing components needs the records. Pass results opened from their store.")
    spectral = [_one_value(dataset, key) for key in ("period", "damping") if measure.startswith("spectral")]
    store, wanted = store_of(dataset), dataset["record"].to_numpy().ravel().tolist()
    whole = open_results(store)
    names = whole["record"].to_numpy().tolist()
    ratios = dict.fromkeys(wanted, np.nan)
    pairs = [pair for pair in record_pairs(whole) if ratios.keys() & {names[row] for row in pair}]
    if not pairs:
        raise InputError(f"No two records are the horizontal components of one recording. {_HOW_TO_PAIR}")
    uneven = []
    for first, second in _together(store.records(), pairs):
        values = measure_by_direction(first, second, measure, *spectral)
        both = np.median(values) if component == "rotd50" else np.sqrt(values[0] * values[90])
        ratios |= {first.name: both / values[0], second.name: both / values[90]}
        durations = [len(each.acceleration) * each.time_step for each in (first, second)]
        uneven += [first.name] * (component == "rotd50" and max(durations) > 1.01 * min(durations))
    if alone := [name for name in wanted if np.isnan(ratios[name])]:
        warn(f"Left out, for lack of a second horizontal component: {listed(alone)}. {_HOW_TO_PAIR}")
    if uneven:
        warn(
            f"{listed(uneven)} and the other component differ in length. RotD50 takes them to start "
            "together. If they do not, use the geometric mean."
        )
    ratio = dataset["record"].variable.copy(
        data=np.reshape([ratios[n] for n in wanted], dataset["record"].shape)
    )
    meaning = f"{data.attrs.get('long_name', intensity)}, {COMPONENTS[str(component)]}"
    combined = data.variable * ratio.to_base_variable()
    combined.attrs = data.attrs | {"long_name": meaning}
    return dataset.assign({intensity: combined})


def record_pairs(whole: xr.Dataset) -> list[tuple[int, int]]:
    """The positions of the two horizontal components of each recording.

    They share a `recording`; or else they are the only two of an earthquake at a station; or else their names
    differ only in the component at their end.
    """
    facts = {
        name: [comparable(value) for value in whole[name].to_numpy().tolist()]
        if name in whole.variables and whole[name].dims == ("record",)
        else [None] * whole.sizes["record"]
        for name in (*_IDENTITY, "recording", "component", "orientation")
    }
    stems, endings = zip(*map(_split, whole["record"].to_numpy().tolist()), strict=True)
    parts = [
        comparable(own) if stated is None else stated
        for stated, own in zip(facts["component"], endings, strict=True)
    ]
    # A stated 1 or 2 may number the channels, and be no azimuth.
    parts = [
        None if stated in (1, 2) else part for stated, part in zip(facts["component"], parts, strict=True)
    ]
    free = [
        row
        for row, part in enumerate(parts)
        if "vertical" not in (facts["orientation"][row], describe_component(str(part)).get("orientation"))
    ]
    identities = list(zip(*(facts[name] for name in _IDENTITY), strict=True))
    ways: list[Sequence[Hashable]] = [
        facts["recording"],
        [each if each[1] is not None and (each[0], each[3]) != (None, None) else None for each in identities],
        [(stem, *each) if stem else None for stem, each in zip(stems, identities, strict=True)],
    ]
    pairs: list[tuple[int, int]] = []
    for keys in ways:
        groups, told = defaultdict(list), keys is facts["recording"]
        for row in free:
            groups[keys[row]].append(row)
        groups.pop(None, None)
        for key, rows in groups.items():
            if told and len(rows) > 2:
                raise InputError(f"The recording '{key}' has {len(rows)} horizontal records. {_HOW_TO_PAIR}")
            if len(rows) == 2 and (told or _at_right_angles(*(parts[row] for row in rows))):
                pairs.append((rows[0], rows[1]))
        taken = {row for pair in pairs for row in pair}
        free = [row for row in free if row not in taken and facts["recording"][row] is None]
    return pairs


def _split(name: str) -> tuple[str, str]:
    """A name without the component at its end, and that component. Blank if it ends in none."""
    found = _ENDING.fullmatch(name)
    if found and found[2] and "orientation" not in describe_component(found[2]):
        found = re.fullmatch(r"(.*)()(\d{3})", name)
    if not found:
        return "", ""
    ending = found[2] or found[3]
    sensor = _SENSOR.fullmatch(ending)
    return found[1] + (f" {sensor[1] or sensor[2]}" if sensor else ""), ending


def _at_right_angles(one: object, other: object) -> bool:
    """As far as the components' labels show."""
    if isinstance(one, float) and isinstance(other, float):
        return abs((one - other) % 180 - 90) <= _SKEW
    sensors = [found and (found[1] or found[2]) for found in map(_SENSOR.fullmatch, (str(one), str(other)))]
    return (one is None or one != other) and sensors[0] == sensors[1]


def _together(records: Iterator[Record], pairs: Sequence[tuple[int, int]]) -> Iterator[tuple[Record, Record]]:
    """In one pass, holding only the records whose partner is still to come."""
    firsts, first_of = {first for first, _ in pairs}, {second: first for first, second in pairs}
    waiting = {}
    for row, record in enumerate(records):
        if row in firsts:
            waiting[row] = record
        elif row in first_of:
            yield waiting.pop(first_of[row]), record


def _one_value(dataset: xr.Dataset, key: str) -> float:
    name = spectrum_key(dataset, key)
    if dataset[name].size != 1:
        raise InputError(f"Two components are combined at one {key}. Choose it, as in --at {name}=VALUE.")
    return float(dataset[name].to_numpy().item())
