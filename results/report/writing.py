"""Putting the sections in order, and the page on disk."""

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from ...engine.errors import InputError, QuakewallWarning
from ...studies.registry import SHARED_TABLES
from ..export import replacing
from ..presentation import model_warnings
from ..replay import Stored, whole_results
from ..statistics import HazardCurve, HazardModel
from ..units import checked_units
from . import answer, audit, distributions, failures, inputs, records, risk, sensitivity, system
from .figures import drawing_style
from .page import Block, Section, Text, render
from .subject import Subject
from .tables import results_table


def write_report(
    results: Stored,
    path: str | os.PathLike[str],
    *,
    at: Mapping[str, object] | None = None,
    limits: ArrayLike = (),
    hazard: HazardCurve | HazardModel | None = None,
    years: float = 50.0,
    sensitivity: Sequence[xr.Dataset] = (),
    units: str | None = None,
    return_periods: ArrayLike = (),
    key: str | None = None,
    component: str | None = None,
) -> None:
    """Write the report of a finished study. An existing file is replaced once the new one is whole.

    Args:
        results: A store, or the whole results opened from it.
        path: A name that ends in `.html`.
        at: One value for some dimensions, to report that part alone.
        limits: Displacements whose exceedance is wanted: in m, as "2 in", or PIANC degrees by name.
        hazard: The site's curve, for the annual rate and the lifetime probability of exceeding the limits.
            A model of many sites gives a map.
        years: That lifetime.
        sensitivity: Results of `quakewall.sensitivity`, whose Sobol indices are to be shown.
        units: `"mm"`, `"cm"` or `"in"`, for the displacements among the results. The default is m.
        return_periods: With `key` and `component`, as for `displacement_hazard`.
    """
    periods = np.ravel(return_periods).tolist()
    if hazard is None and (periods or key or component):
        raise InputError(
            "Return periods, a key and a component go with hazard curves. Give those with --hazard."
        )
    options = {"return_periods": periods, "key": key, "component": component}
    units = checked_units(units)
    with replacing(checked_path(path)) as draft:
        with warnings.catch_warnings(record=True) as caught, drawing_style(units):
            warnings.simplefilter("always", QuakewallWarning)
            given = np.asarray(limits, dtype=object).ravel().tolist()
            subject = Subject(
                whole_results(results), at or {}, given, hazard, years, sensitivity, units, options
            )
            sections = list(_findings(subject))
        raised = {str(each.message): each.category for each in caught}
        doubts = [text for text, category in raised.items() if category is QuakewallWarning]
        doubts = [*subject.stored("warnings", []), *model_warnings(subject.results), *doubts]
        tallies = failures.count(subject)
        sections += [
            Section("Warnings", list(audit.warning_blocks(doubts))),
            Section("Failed cases", list(failures.blocks(subject, tallies))),
            Section("Versions and checksums", list(audit.provenance_blocks(subject))),
        ]
        page = render(
            title=subject.name,
            scope=answer.scope(subject),
            notices=list(answer.notices(subject, tallies, doubts)),
            sections=[section for section in sections if section.blocks],
        )
        draft.write_text(page, encoding="utf-8", errors="replace")
    for text, category in raised.items():
        warnings.warn(text, category, stacklevel=2)


def default_path(store: str) -> Path:
    """Beside a store on disk, and in the current folder for one in object storage."""
    beside = Path(Path(store).name) if "://" in store else Path(store)
    return (beside if beside.stem else beside.resolve()).with_suffix(".html")


def checked_path(path: str | os.PathLike[str]) -> Path:
    """Another ending is refused, so that a slip of the hand cannot replace a study or a table."""
    target = Path(path).expanduser()
    if target.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{target}: a report's name must end in .html. For a PDF, print it from a browser.")
    if target.is_dir() or not target.parent.is_dir():
        raise InputError(f"{target}: cannot be written. Name a file in a folder that exists.")
    return target


def _findings(subject: Subject) -> Iterator[Section]:
    """The sections up to the warnings. One with nothing to say of this study has no blocks."""
    rates = risk.hazards(subject)
    yield Section("Answer", list(answer.blocks(subject)))
    general = {
        "System": system.blocks(subject),
        "Records": records.blocks(subject),
        "Displacement distributions": distributions.blocks(subject),
        "Other analyses": other_blocks(subject),
        "Fragility and hazard": risk.blocks(subject, rates),
        "Sensitivity": sensitivity.blocks(subject),
        "Range of every result": audit.range_blocks(subject),
        "Inputs": inputs.blocks(subject),
        "List of records": records.list_blocks(subject),
        "Methods": audit.method_blocks(subject),
    }
    places = {part.title: part.after for part in subject.parts if part.title not in general}
    places = {title: after if after in general else "Other analyses" for title, after in places.items()}
    for title, blocks in general.items():
        last = () if title in ("System", "Records") else subject.model_blocks(title)  # those two place theirs
        yield Section(title, list(_until_refused(chain(blocks, last))))
        for own in (each for each, after in places.items() if after == title):
            yield Section(own, list(_until_refused(subject.model_blocks(own))))


def other_blocks(subject: Subject) -> Iterator[Block]:
    """A table for each analysis that has no part of its own."""
    for table in subject.tables:
        if table not in SHARED_TABLES and not subject.presentation(table).report:
            names = [name for name in subject.outputs(table) if name not in subject.mechanical]
            yield from results_table(subject, f"[analysis.{table}]", names)


def _until_refused(blocks: Iterator[Block]) -> Iterator[Block]:
    """A section's blocks, up to any statistic that refuses the study, and then the reason."""
    try:
        yield from blocks
    except InputError as error:
        yield Text(f"The rest of this section cannot be given. {error}")
