"""Where a study's records come from, and the way to its suite: channels, filter, processing and matching."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...engine.errors import InputError, suggest
from ...engine.files import read_table
from ...engine.files.layout import column_name
from ...engine.motions import distinct_names, read_file
from ...engine.motions.measures import MEASURES, intensity_measures
from ...engine.motions.reading import Reader, files_in
from ...engine.motions.record import Record
from ...engine.motions.sets import load_set
from ..file.paths import located, matching_files
from ..file.validation import Problems
from .ahead import Ahead, Request
from .channels import Channels, pick_channel
from .filters import Filter, comparable
from .matching import load_target, match_suite
from .processing import process_record
from .simulation import simulate_records
from .suite import Suite, warn
from .verticals import Verticals

SOURCES = ("files", "catalog", "set", "simulate")

_TRUTH = {"yes": 1, "true": 1, 1.0: 1, "no": 0, "false": 0, 0.0: 0, None: 0}


def load_suite(options: Mapping[str, Any], folder: Path, seed: int) -> Suite:
    """Read every record that a `[records]` table names, or list all that cannot be read."""
    given = [source for source in SOURCES if options[source] is not None]
    if len(given) != 1:
        raise InputError(f"give {'just one' if given else 'one'} of: {', '.join(given or SOURCES)}.")
    problems = Problems()
    if match := options["match"]:
        with problems.at("match: target"):
            periods, target = load_target(match, folder)
    with problems.at():
        intake = _Intake(options)
        if given == ["files"]:
            files = options["files"]
            _add_files(intake, files if isinstance(files, list) else [files], folder)
        elif given == ["catalog"]:
            _add_catalog(intake, located(options["catalog"], folder))
        else:
            simulation = options["simulate"]
            for record in simulate_records(simulation, seed) if simulation else load_set(options["set"]):
                intake.offer(record, Path(record.name))
        suite = intake.finished()
    problems.raise_any()
    _mark_simulated(suite)
    if match:
        with problems.at("match"):
            suite = match_suite(suite, match, periods, target)
        problems.raise_any()
    _set_weights(suite, options["weights"])
    if match and len(set(suite.columns.get("weight", ()))) > 1:
        warn("[records.match] fits the plain mean of the records, but statistics will use their weights.")
    return suite


class _Intake:
    """Takes records one at a time, and keeps those that the study wants."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self.units, self.time_step = options["units"], options["time_step"]
        self.processing = options["process"]
        self.suite = Suite()
        self.channels = Channels(options["channels"])
        self.filter = Filter(options["filter"])
        self.filter.known |= dict.fromkeys(("time_step", *MEASURES))
        self.settled: set[str] = set()
        """Names whose conditions a catalog's rows have met already."""
        self.verticals = Verticals(options) if options["vertical"] else None
        self._paths: list[Path] = []

    def offer(self, record: Record, path: Path, listed: Mapping[str, Any] | None = None) -> bool:
        """Whether the record was kept. `listed` is what a catalog says of it."""
        listed = listed or {}
        if self.verticals and self.verticals.keeps(record, path, listed):
            return False
        if not self.channels.admits(record, listed.get("component") or listed.get("channel", "")):
            return False
        facts = {**record.metadata, "time_step": record.time_step, **listed}
        self.filter.known |= dict.fromkeys(facts)
        pending = [each for each in self.filter.conditions if each.name not in self.settled]
        if not self.filter.passes(facts, [each for each in pending if each.name not in MEASURES]):
            return False
        as_read = _checked(record)
        record = replace(as_read, vertical=None)
        if self.processing:
            record = _checked(process_record(record, self.processing))
        if measured := self.filter.asks_for(MEASURES):
            measures = intensity_measures(record.acceleration, record.time_step)
            if not self.filter.passes(measures, measured):
                return False
        if self.verticals:
            self.verticals.expect(as_read, path, listed)
        self.suite.add(record)
        self._paths.append(path)
        return True

    def finished(self) -> Suite:
        suite = self.suite
        suite.notes = [*self.channels.conclude(), *self.filter.conclude(len(suite))]
        if self.verticals:
            suite = self.verticals.paired(suite)
        if not len(suite):
            raise InputError("filter: no record meets every condition. Loosen one.")
        if self.processing and (steps := self.processing.model_dump(exclude_defaults=True)):
            settings = ", ".join(f"{key} = {value:g}" for key, value in steps.items())
            suite.notes.append(f"The records are processed, with {settings}.")
        suite.names = distinct_names(suite.names, self._paths)
        return suite


def _set_weights(suite: Suite, weights: Sequence[float] | str | None) -> None:
    if isinstance(weights, str):
        if weights.lower() not in suite.columns:
            hint = suggest(weights, suite.columns) if suite.columns else "Without a catalog, give a list."
            raise InputError(f"weights: there is no catalog column '{weights}'. {hint}")
        values = suite.columns[weights.lower()]
    elif weights is not None:
        values = np.array(weights)
        if len(values) != len(suite):
            raise InputError(f"weights: {len(values)} values for {len(suite)} records. Give one for each.")
    elif "weight" in suite.columns:
        values = suite.columns["weight"]
    else:
        return
    numbers = np.full(len(suite), np.nan)
    for row, value in enumerate(values):
        with contextlib.suppress(ValueError):
            numbers[row] = float(value)
        if not 0 <= numbers[row] < np.inf:
            raise InputError(f"the weight of record '{suite.names[row]}' is '{value}'. Write 0 or more.")
    suite.columns["weight"] = numbers
    if not suite.columns["weight"].any():
        raise InputError("every record's weight is 0. Give at least one a weight above 0.")


def _mark_simulated(suite: Suite) -> None:
    """Make `simulated` 1 or 0, whether the records or a catalog say so."""
    if (values := suite.facts().get("simulated")) is None:
        return
    for name, value in zip(suite.names, values, strict=True):
        if comparable(value) not in _TRUTH:
            raise InputError(f"simulated is '{value}' for record '{name}'. Write yes or no.")
    suite.columns["simulated"] = np.array([_TRUTH[comparable(value)] for value in values], dtype=np.int64)


def _add_files(intake: _Intake, entries: Sequence[str | Record], folder: Path) -> None:
    problems = Problems()
    seen: set[Path] = set()

    def requests() -> Iterator[Request]:
        for entry in (entry for entry in entries if isinstance(entry, str)):
            with contextlib.suppress(InputError):
                named = located(entry, folder)
                paths = files_in(named) if named.is_dir() else [named] if named.exists() else None
                for path in matching_files(entry, folder) if paths is None else paths:
                    yield path, intake.units, intake.time_step

    ahead = Ahead(requests())
    for entry in entries:
        with problems.at():
            if isinstance(entry, Record):
                intake.offer(entry, Path(entry.name))
                continue
            reader = Reader(intake.units, intake.time_step, ahead)
            if (named := located(entry, folder)).exists():
                reader.add(named)
            else:
                reader.add_found(matching_files(entry, folder), entry)
            # Patterns may overlap, and a record must not count twice.
            found = [(path, record) for path, record in reader.found() if path.resolve() not in seen]
            seen.update(path.resolve() for path, _ in found)
            for path, record in found:
                with problems.at():
                    intake.offer(record, path)
    problems.raise_any()


def _checked(record: Record) -> Record:
    samples = np.asarray(record.acceleration, dtype=np.float64)
    if samples.ndim != 1 or len(samples) < 2 or not np.isfinite(samples).all():
        raise InputError(f"record '{record.name}' needs a row of at least two samples, all finite.")
    if not 0 < record.time_step < np.inf:
        raise InputError(f"record '{record.name}' needs a time step above 0 s.")
    if not samples.any():
        raise InputError(f"record '{record.name}' is zero throughout. Leave it out.")
    return replace(record, acceleration=samples)


def _add_catalog(intake: _Intake, path: Path) -> None:
    table = read_table(path, expect=("file",))
    if "file" not in table.columns or not len(table):
        raise InputError(f"{path}: a catalog needs a column named 'file', and a row for each record.")
    step_columns = [name for name in ("dt_s", "time_step") if name in table.columns]
    blank = np.full(len(table), np.nan)
    steps = table.numbers(step_columns[0], blank=True) if step_columns else blank
    counts = table.numbers("npts", blank=True) if "npts" in table.columns else blank
    units = table.text("units") if "units" in table.columns else [""] * len(table)
    picks = {name: table.text(name) for name in ("channel", "component") if name in table.columns}
    columns = {name: table.values(name) for name in table.columns}
    # The filter knows a column by the name that it has in the store.
    facts = {f"catalog_{name}" if name in MEASURES else name: values for name, values in columns.items()}
    intake.filter.known |= dict.fromkeys(facts)
    column = intake.verticals and intake.verticals.column
    vertical_files = table.text(column_name(column)) if column else []
    problems = Problems()
    rows: list[int] = []
    wanted = []
    for row, name in enumerate(table.text("file")):
        listed = {key: values[row] for key, values in facts.items() if comparable(values[row]) is not None}
        listed |= {key: cells[row] for key, cells in picks.items() if key in listed}
        if intake.filter.passes(listed, intake.filter.asks_for(listed)):
            wanted.append(
                (row, name, listed, intake.time_step if np.isnan(steps[row]) else float(steps[row]))
            )

    def requests() -> Iterator[Request]:
        for row, name, _, time_step in wanted:
            with contextlib.suppress(InputError):
                yield located(name, path.parent), units[row] or intake.units, time_step

    ahead = Ahead(requests())
    for row, name, listed, time_step in wanted:
        # A blank cell leaves its condition to the file's header.
        intake.settled = set(listed)
        with problems.at(table.place(row)):
            if not name:
                raise InputError("the file cell is empty. Name the record's file, or delete the row.")
            file = located(name, path.parent)
            reader = Reader(units[row] or intake.units, time_step, ahead)
            reader.add_file(file)
            channels = records = reader.records()
            if len(records) > 1 and (key := next((key for key in picks if key in listed), None)):
                records = [pick_channel(records, listed[key], by_number=key == "channel")]
            if intake.verticals:
                intake.verticals.notice([each for each in channels if each not in records], file, listed)
                if vertical_files and vertical_files[row]:
                    named = located(vertical_files[row], path.parent)
                    found = read_file(named, units=units[row] or intake.units, time_step=time_step)
                    intake.verticals.name(found, named, listed)
            for record in records:
                _check_against_row(record, file, steps[row], counts[row])
                if intake.offer(record, file, listed):
                    rows.append(row)
    problems.raise_any()
    used = ("units", *step_columns[:1])
    intake.suite.columns = {name: values[rows] for name, values in columns.items() if name not in used}


def _check_against_row(record: Record, file: Path, step: float, count: float) -> None:
    if abs(record.time_step - step) > 0.01 * step:
        raise InputError(
            f"the catalog gives a time step of {step:g} s, but {file} states {record.time_step:g} s. "
            "Correct or empty the cell."
        )
    if len(record.acceleration) < count:
        raise InputError(
            f"{file} looks truncated: it holds {len(record.acceleration)} samples, and the catalog's "
            f"npts is {count:.0f}. Fetch the file again, or correct the cell."
        )
