"""From files to records in g."""

import math
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from ..errors import InputError, NotAcceleration, QuakewallWarning
from ..files.text import PathLike, read_bytes
from .acceleration_units import PER_G, parse_units
from .archives import Member, gunzipped, is_archive, is_clutter, other_packing, unpack
from .formats import read_channels
from .formats.fortran import DigitisedWarning
from .formats.header import KNOWN_FORMATS, checked_count
from .formats.source import Channel, Source, is_xml, xml_beside
from .names import distinct_names, record_name
from .record import Record
from .strays import is_stray

PLAUSIBLE_PEAK = (1e-5, 5.0)
"""g. The largest on record are a little over 4 g, and the smallest of any use lie well above the floor."""

PLAUSIBLE_TIME_STEP = (1e-5, 0.1)
"""s"""

MAX_ARCHIVE_SAMPLES = 100_000_000
"""In all the records of one archive: 800 MB of memory."""

Known = Callable[[PathLike, str | None, float | None], list[Record] | None]
"""The records of a file, with those units and that time step, if they have been read already."""

_SURELY_A_RECORD = 50
_NAMES_SHOWN = 5


def read_records(
    paths: PathLike | Iterable[PathLike], *, units: str | None = None, time_step: float | None = None
) -> list[Record]:
    """Read files, folders and archives: a record for each channel, in g, in order, with distinct names.

    The format is recognised by content. `units` (g, m/s2, cm/s2, ...) and `time_step` (s) are used only
    for files that do not state their own. What a folder or an archive holds besides acceleration records
    is left out with a warning. One `InputError` lists every file that cannot be read.
    """
    reader = Reader(units, time_step)
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        reader.add(path)
    return reader.records()


def read_file(path: PathLike, *, units: str | None = None, time_step: float | None = None) -> list[Record]:
    """The records in one file or archive, named after their file, and their channel where it has several."""
    reader = Reader(units, time_step)
    reader.add_file(path)
    return reader.records()


def files_in(folder: PathLike) -> list[Path]:
    """The files in and below a folder, sorted, without hidden ones and stores of results."""
    files: list[Path] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not is_clutter(name) and not name.endswith(".zarr")]
        files += [Path(parent, name) for name in names if not is_clutter(name)]
    return sorted((file for file in files if file.is_file()), key=Path.as_posix)


class Reader:
    """Gathers records from several places, so that their problems can be listed together."""

    def __init__(self, units: str | None, time_step: float | None, known: Known | None = None) -> None:
        self._options = _checked_options(units, time_step)
        self._known = lambda path: known(path, units, time_step) if known else None
        self._found: list[tuple[Path, Record]] = []
        self._errors: list[InputError] = []
        self._left_out: list[tuple[str, str]] = []
        self._digitised: list[tuple[str, list[Record], list[warnings.WarningMessage]]] = []

    def add(self, path: PathLike) -> None:
        """A file, an archive or a folder."""
        if os.path.isdir(path):  # noqa: PTH112 (takes any name without raising)
            self.add_found(files_in(path), str(path))
        else:
            self.add_file(path)

    def add_file(self, path: PathLike) -> None:
        """A file that was asked for by name, and so must be a record or an archive of them."""
        with self._place(str(path)):
            self._read(path, named=True)

    def add_found(self, paths: Iterable[PathLike], place: str) -> None:
        """The files that a folder or a pattern, called `place` in messages, happens to hold.

        Those that are not acceleration records are left out with one warning. Damaged records are refused,
        as is a place without any record.
        """
        with self._place(place):
            for path in paths:
                if not is_clutter(Path(path).name) and "__MACOSX" not in Path(path).parts:
                    self._read(path, named=False)

    def found(self) -> list[tuple[Path, Record]]:
        """Each record with its origin, for `distinct_names`, or else every problem."""
        if len(self._errors) == 1:
            raise self._errors[0]
        if self._errors:
            raise InputError(*(problem for error in self._errors for problem in error.problems))
        return self._found

    def records(self) -> list[Record]:
        """The records under distinct names, or else every problem."""
        found = self.found()
        names = distinct_names([record.name for _, record in found], [origin for origin, _ in found])
        return [replace(record, name=name) for (_, record), name in zip(found, names, strict=True)]

    @contextmanager
    def _place(self, place: str) -> Iterator[None]:
        """Accounts for what is left out of one place, which must hold a record."""
        records, errors = len(self._found), len(self._errors)
        self._left_out, self._digitised = [], []
        yield
        if self._digitised:
            self._prefer_corrected(records)
        if len(self._errors) > errors:
            return
        listing = _listing(self._left_out, place)
        if len(self._found) == records:
            self._errors.append(
                InputError(
                    f"{place}: no acceleration record was found{f', only {listing}' if listing else ''}. "
                    "Name the acceleration files, or their folder."
                )
            )
        elif listing:
            warnings.warn(f"{place}: left out {listing}.", QuakewallWarning, stacklevel=2)

    def _read(self, path: PathLike, *, named: bool) -> None:
        if records := self._known(path):
            self._found += [(Path(path), record) for record in records]
            return
        try:
            source = Source(str(path), gunzipped(str(path), read_bytes(path)), lambda: xml_beside(path))
            if is_archive(source.data):
                self._read_archive(source)
            elif named and (packing := other_packing(source.data)):
                raise source.error(f"{packing} archives are not opened. Unpack it, or use zip, tar or gzip.")
            elif named:
                self._keep(source, read_source(source, record_name(path), *self._options))
            else:
                self._sift(source)
        except InputError as error:
            self._errors.append(error)

    def _read_archive(self, archive: Source) -> None:
        samples = 0
        for members in unpack(archive.name, archive.data):
            siblings = _xml_among(members)
            for member in members:
                before = len(self._found)
                try:
                    self._sift(Source(member.name, gunzipped(member.name, member.read()), siblings))
                except InputError as error:
                    self._errors.append(error)
                samples += sum(len(record.acceleration) for _, record in self._found[before:])
                if samples > MAX_ARCHIVE_SAMPLES:
                    raise archive.error(
                        f"the archive holds more than the limit of {MAX_ARCHIVE_SAMPLES:,} samples. "
                        "Split it, or unpack the records that you need."
                    )

    def _sift(self, source: Source) -> None:
        """Keep a record, refuse a damaged one, and note anything else as left out."""
        if b"FDSNStationXML" in source.data[:2000]:  # part of the miniSEED records beside it
            return
        # Doubts about a file, such as its encoding, matter only if it is kept.
        with warnings.catch_warnings(record=True, action="always") as doubts:
            try:
                records = read_source(source, record_name(source.name), *self._options)
                if len(records[0].acceleration) < _SURELY_A_RECORD and is_stray(source):
                    records = []
            except NotAcceleration:
                self._left_out.append(("velocities, spectra or other data", source.name))
                return
            except InputError:
                if not is_stray(source):
                    raise
                records = []
        if not records:
            self._left_out.append(("no record", source.name))
            return
        if any(doubt.category is DigitisedWarning for doubt in doubts):
            self._digitised.append((source.name, records, doubts))
        else:
            _repeat(doubts)
        self._keep(source, records)

    def _prefer_corrected(self, start: int) -> None:
        """Leave out the digitised films whose corrected records are among those found from `start` on."""
        films = {record for _, records, _ in self._digitised for record in records}
        others = {_identity(record) for _, record in self._found[start:] if record not in films} - {None}
        superseded = set()
        for name, records, doubts in self._digitised:
            if all(_identity(record) in others for record in records):
                self._left_out.append(("the uncorrected form of another record", name))
                superseded.update(records)
            else:
                _repeat(doubts)
        self._found[start:] = [each for each in self._found[start:] if each[1] not in superseded]

    def _keep(self, source: Source, records: list[Record]) -> None:
        self._found += [(Path(source.name), record) for record in records]


def _repeat(doubts: list[warnings.WarningMessage]) -> None:
    for doubt in doubts:
        warnings.warn(doubt.message, stacklevel=3)


def _identity(record: Record) -> tuple[str, ...] | None:
    """What the volumes of one channel of one recording have in common, if the header gives it all."""
    facts = tuple(str(record.metadata.get(key, "")).lower() for key in ("station", "date", "component"))
    return facts if all(facts) else None


def _xml_among(members: list[Member]) -> Callable[[], Iterator[Source]]:
    """Gives the XML files in any folder of an archive. They are looked for once, and only if asked for."""

    @cache
    def found() -> list[Member]:
        xml = []
        for member in members:
            with suppress(InputError):  # refused in its own turn
                xml += [member] if is_xml(member.read(64)) else []
        return xml

    return lambda: (Source(member.name, member.read()) for member in found())


def _listing(left_out: list[tuple[str, str]], place: str) -> str:
    """Such as "2 files with no record (a.pdf, b.png)"."""
    phrases = []
    for reason in sorted({reason for reason, _ in left_out}):
        names = [name.removeprefix(place.rstrip("/") + "/") for why, name in left_out if why == reason]
        more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
        shown = ", ".join(names[:_NAMES_SHOWN])
        phrases.append(f"{len(names)} file{'s' * (len(names) > 1)} with {reason} ({shown}{more})")
    return " and ".join(phrases)


def read_source(source: Source, name: str, units: str | None, time_step: float | None) -> list[Record]:
    """The records in a file's content. `units` is a key of `PER_G`."""
    with np.errstate(over="ignore", invalid="ignore"):  # absurd numbers are refused, or warned of, by name
        channels = read_channels(source)
    return [
        _record(source, channel, f"{name}:{channel.label}" if len(channels) > 1 else name, units, time_step)
        for channel in channels
    ]


def _checked_options(units: str | None, time_step: float | None) -> tuple[str | None, float | None]:
    if time_step is not None:
        try:
            valid = 0 < float(time_step) < math.inf
        except (TypeError, ValueError):
            valid = False
        if not valid:
            raise InputError(
                f"time_step: {time_step!r} is not a time step. Give a positive number of seconds."
            )
        time_step = float(time_step)
    return units if units is None or units in PER_G else parse_units(units), time_step


def _record(
    source: Source, channel: Channel, name: str, units: str | None, time_step: float | None
) -> Record:
    checked_count(source, len(channel.samples))
    units = channel.units or units
    time_step = time_step if channel.time_step is None else channel.time_step
    if units is None or time_step is None:
        needs = [
            *([("units", 'units = "g" (or m/s2, cm/s2, ...)', "--units")] if units is None else []),
            *([("time step", "time_step in seconds", "--time-step")] if time_step is None else []),
        ]
        what, keys, options = (" and ".join(words) for words in zip(*needs, strict=True))
        fix = f"Give {keys} under [records], or {options} to `quakewall records`."
        if channel.under_unknown_header:
            raise source.error(
                f"the file has a header that fits no known format, and its {what} could not be found there. "
                f"{fix} {KNOWN_FORMATS}"
            )
        raise source.error(f"the file does not state its {what}. {fix}")
    if not 0 < time_step < math.inf:
        raise source.error(f"the time step is {time_step:g}. Write a positive one, in seconds.")

    acceleration = channel.samples / PER_G[units]
    acceleration.flags.writeable = False
    peak = max(acceleration.max(), -acceleration.min())
    if not np.isfinite(peak):
        raise source.error("the samples are too large to work with. Check their exponents and their scale.")
    doubts = []
    if peak == 0:
        doubts.append(f"every sample of {name} is zero.")
    elif not PLAUSIBLE_PEAK[0] <= peak <= PLAUSIBLE_PEAK[1]:
        doubts.append(f"a peak of {peak:.3g} g is implausible for {name}. Check that its units are {units}.")
    if not PLAUSIBLE_TIME_STEP[0] <= time_step <= PLAUSIBLE_TIME_STEP[1]:
        doubts.append(f"a time step of {time_step:g} s is implausible. Check that it is in seconds.")
    for doubt in doubts:
        warnings.warn(f"{source.name}: {doubt}", QuakewallWarning, stacklevel=2)
    return Record(name, acceleration, time_step, channel.metadata)
