"""The section on fragility, and on the hazard that follows from it at a site or over a map."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import xarray as xr

from ...engine.errors import InputError, QuakewallWarning
from ...studies.registry import simplest_displacement
from .. import plots
from ..maps.hazard import highest, readable
from ..statistics import HazardModel, displacement_hazard, fragility
from ..statistics.cases.outcomes import Intensities
from ..statistics.cases.selection import RANDOM_DIMENSIONS
from ..statistics.sites.inventory import case_places
from ..statistics.sites.model import SiteCurve
from ..tables.curves import FIT_COLUMNS, curve_heading, curve_notes, hazard_columns
from ..tables.summary import failure_notes
from .figures import figure
from .page import Block, Table, Text
from .site_map import site_map
from .subject import MOST_ROWS, Subject
from .tables import bounded_table, shown_note

_MOST_SYSTEMS = 6
_CURVE_LIMITS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0)
"""m. The points of a site's curve on the map."""


def _shaken(subject: Subject) -> list[str]:
    return [name for name in subject.permanent if "record" in subject.data(name).dims]


def _systems(subject: Subject, name: str) -> dict[str, int]:
    """The swept dimensions that do not scale the records."""
    return {
        dim: size
        for dim, size in subject.swept(name).items()
        if not dim.startswith(("scale_to_",)) and dim != "scale"
    }


def hazards(subject: Subject) -> list[xr.Dataset]:
    """Computed before the sections, because a curve that does not suit the study is the user's mistake."""
    if subject.hazard is None:
        return []
    if not _shaken(subject):
        raise InputError(
            "A hazard curve needs displacements under records. Add [records] and an analysis such as "
            f"{simplest_displacement()}, or leave the curve out."
        )
    return [_hazard(subject, name) for name in _shaken(subject)]


def _free(subject: Subject, name: str) -> list[str]:
    """The dimensions that stay whole for many sites. The rest are at the drawn case."""
    placed = case_places(subject.results) is not None and "case" not in subject.at
    own = [subject.hazard_options.get("key"), *["case"] * placed]
    return [
        *RANDOM_DIMENSIONS,
        *(subject.swept(name).keys() - _systems(subject, name).keys()),
        *filter(None, own),
    ]


def _hazard(subject: Subject, name: str, **changes: Any) -> xr.Dataset:
    assert subject.hazard is not None
    if isinstance(subject.hazard, HazardModel):
        results = subject.case(*_free(subject, name))
    else:
        systems = {
            dim: n for dim, n in _systems(subject, name).items() if dim != subject.hazard_options.get("key")
        }
        results = subject.thinned(systems, _MOST_SYSTEMS)
    options = {"limits": subject.limits, "years": subject.years, **subject.hazard_options, **changes}
    return subject.shown(displacement_hazard(results, subject.hazard, name, **options))


def blocks(subject: Subject, rates: list[xr.Dataset]) -> Iterator[Block]:
    if not _shaken(subject) or not (rates or Intensities.of(subject.results, "pga").levels.size > 1):
        return
    limits = ("--limits", ",".join(map(str, subject.limits)))
    for number, name in enumerate(_shaken(subject)):
        systems, facts = _systems(subject, name), rates[number].attrs if rates else {}
        intensity, period = facts.get("intensity_measure", "pga"), facts.get("period")
        compute = partial(
            fragility,
            variable=name,
            limits=subject.limits,
            intensity=intensity,
            period=period,
            component=facts.get("component"),
        )
        measure = ["-i", intensity] * (intensity != "pga") + ["--period", f"{period}"] * (period is not None)
        measure += ["--component", facts["component"]] if "component" in facts else []
        curves = subject.shown(compute(subject.thinned(systems, _MOST_SYSTEMS)))
        scalings = subject.swept(name).keys() - systems.keys()
        drawn = subject.shown(compute(subject.case(*RANDOM_DIMENSIONS, *scalings))) if systems else curves
        if drawn["probability"].notnull().any():
            where = subject.where(name, free=(*RANDOM_DIMENSIONS, *scalings))
            marks = " Marks: the shares observed." * ("observed" in drawn)
            caption = f"Fragility of {name}{where}. Shaded: confidence limits.{marks}"
            yield figure(caption, partial(plots.plot_fragility, drawn), height=2.8)
        rows = shown_note(curves["cases"].size, math.prod(systems.values()), "systems")
        command = subject.command("fragility", "-v", name, *limits, *measure)
        yield _table(f"Fragility of {curve_heading(curves)}.", curves, FIT_COLUMNS, rows, command)
        if rates:
            yield from _hazard_blocks(subject, rates[number], [*limits, *measure], rows, with_map=not number)
    if not rates:
        yield Text("For annual rates and lifetime probabilities, give the site's hazard curve with --hazard.")


def _hazard_blocks(
    subject: Subject, result: xr.Dataset, options: list[str], rows: list[str], *, with_map: bool
) -> Iterator[Block]:
    assert subject.hazard is not None
    name, dim, key = result.attrs["variable"], result.attrs.get("places"), subject.hazard_options.get("key")
    options = [subject.hazard.source, "-v", name, *options, "--years", f"{subject.years:g}"]
    if periods := subject.hazard_options.get("return_periods"):
        options += [
            "--return-periods",
            ",".join(f"{each:g}" for each in periods),
            *["--key", str(key)] * bool(key),
        ]
    if isinstance(subject.hazard, SiteCurve):
        options.append(f"--site={subject.hazard.row.label(0, quoted=False)}")
    free = _free(subject, name)
    fixed = [each for each in _systems(subject, name) if dim and each not in free]
    command = subject.command("hazard", *options, at=fixed)
    where = f"at each {dim}{subject.where(name, free=free)}" if dim else "at the site"
    captions = {
        "annual_rate": f"How often {name} exceeds each limit {where}.",
        "displacement": f"The {name} of each return period {where}.",
        f"required_{key}": f"The {key} that keeps {name} within each limit {where}.",
    }
    caption = captions[result.attrs["answer"]]
    if dim and with_map and result["longitude"].notnull().any():
        with warnings.catch_warnings(action="ignore", category=QuakewallWarning):
            limits = subject.limits if key else _CURVE_LIMITS
            curves = _hazard(subject, name, limits=limits, return_periods=(), key=None)
        legend = f"Click a {dim} for its curve. Black: beyond the study or the curve. Grey: no value."
        yield site_map(f"{caption} {legend}", result, curves, key or "limit")
    for answer in (each for each in reversed(captions) if each in result):
        shown = result.assign_attrs(answer=answer)
        columns = [each for each in hazard_columns(shown) if result[each].dims == result[answer].dims]
        if dim:
            chosen = highest(shown, MOST_ROWS)
            rows = [f"These are the highest of {result.sizes[dim]:,}."] * (chosen.size < result.sizes[dim])
            columns = [
                "longitude",
                "latitude",
                *["rank"] * (dim == "case" and answer == result.attrs["answer"]),
                *columns,
            ]
            yield _table(captions[answer], shown, columns, rows, command, {dim: chosen})
        else:
            yield _table(captions[answer], shown, columns, rows, command)
    if not dim and (result[result.attrs["answer"]] > 0).any():
        yield figure(f"{caption} Shaded: confidence limits.", partial(plots.plot_hazard, result), height=2.6)


def _table(
    caption: str,
    result: xr.Dataset,
    columns: Sequence[str],
    rows: list[str],
    command: str,
    at: Mapping[str, Any] | None = None,
) -> Table:
    unstable = ["unstable_share"] * bool(
        result["unstable_share"].fillna(0).any() and "required_status" not in result
    )
    notes = [*failure_notes(result), *curve_notes(result), *rows]
    return bounded_table(
        caption, readable(result.isel(at or {})), (*columns, *unstable), notes=notes, command=command
    )
