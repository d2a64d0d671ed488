"""The closing sections, for a checker: ranges, methods, warnings, versions and checksums."""

import hashlib
import re
from collections.abc import Iterator, Sequence

import numpy as np

from ...engine.version import VERSION
from ...studies.presentation import Method
from ..tables.summary import range_frame
from .page import Block, Cell, Heading, Table, Text
from .records import listed
from .subject import Subject
from .tables import frame_table, number

_MOST_WARNINGS = 50
_STATISTICS = Method(
    "Every sample meets every record, and the statistics pool records, polarities and samples. A quantile "
    "is the least value with that share of the weight at or below it. Confidence limits resample whole "
    "earthquakes and runs of samples, and add the two margins in quadrature. Lognormal fits and fragility "
    "curves are by maximum likelihood, with x the intensity and u the share of unstable systems:",
    limits="The numbers are conditional on these records and these distributions. There are no confidence "
    "limits with under five earthquakes or samples, and with a dozen very unequal earthquakes 95 % "
    "should be read as about 90 %.",
    equations=[
        "P(D > d) = (1 − P(zero)) (1 − Φ(ln(d / fit median) / fit sigma))",
        "P(D > limit | x) = u + (1 − u) Φ(ln(x / median) / sigma)",
    ],
    page="reference/statistics.md",
)


def plain_help(text: str) -> str:
    """A declaration's help without its Markdown."""
    text = re.sub(r" ?See the \[theory\]\([^)]*\)\.", "", text)
    return re.sub(r"\[([^\]]*)\]\([^)]*\)", r"\1", text).replace("`", "")


def range_blocks(subject: Subject) -> Iterator[Block]:
    names = filter(subject.is_number, sorted({*subject.computed, *subject.displacements}))
    frame = range_frame(subject.results, names, subject.units)
    if len(frame):
        notes = ["Over every case. The least and the greatest cover those with an answer."]
        notes += ["No answer here includes a result that does not apply to its case."] * (
            "no answer" in frame
        )
        yield frame_table("Every result that is one number for each case.", frame, {}, words=2, notes=notes)


def method_blocks(subject: Subject) -> Iterator[Block]:
    yield Text(
        "Units are m, s, kN, kPa and degrees, with accelerations in g (9.80665 m/s²). Forces and moments "
        "are per metre of wall, ratios are fractions, and displacement is positive outward."
        + f" Displacements are shown in {subject.units} where they are so marked."
        * (subject.units != "m")
    )
    for table, written in subject.tables.items():
        if table != "records":
            model = subject.model(table)
            name, help = (
                written["model"] if table == "system" else table,
                plain_help(model.help) if model else "",
            )
            yield from _method(name, help, subject.presentation(table).method)
    if any(
        subject.data(name).ndim > len(subject.swept(name))
        for name in (*subject.computed, *subject.displacements)
    ):
        yield from _method("statistics", "", _STATISTICS)


def _method(name: str, help: str, method: Method | None) -> Iterator[Block]:
    yield Heading(name)
    if method is None:
        yield Text(f"{help} The report has no further account of this model: ask its author for one.".strip())
        return
    yield Text(f"{help} {method.text}".strip(), equations=method.equations)
    yield Text(
        method.limits + f" The manual has more in docs/{method.page}." * bool(method.page), lead="Limits."
    )


def warning_blocks(doubts: Sequence[str]) -> Iterator[Block]:
    yield from map(Text, doubts[:_MOST_WARNINGS] or ["None, from the run or from this report."])
    if len(doubts) > _MOST_WARNINGS:
        yield Text(f"And {len(doubts) - _MOST_WARNINGS:,} more, in the store's attribute named warnings.")


def provenance_blocks(subject: Subject) -> Iterator[Block]:
    versions = subject.stored("versions", {})
    yield Text(
        f"Computed with {', '.join(f'{name} {version}' for name, version in versions.items())}. Store format "
        f"{subject.whole.attrs['format_version']}. Report by quakewall {VERSION}."
    )
    records, inputs = subject.stored("record_checksums", {}), subject.stored("input_checksums", {})
    wholes = {"study": (subject.whole.attrs["study"], "the store's attribute named study, in UTF-8")}
    if records:
        wholes["records"] = "".join(sorted(records.values())), "the records' own checksums, sorted and joined"
    if inputs:
        wholes["other inputs"] = (
            "".join(sorted(inputs.values())),
            "those in input_checksums, sorted and joined",
        )
    rows = [[Cell(name, of), Cell(_sha256(text.encode()))] for name, (text, of) in wholes.items()]
    if subject.hazard:
        points = np.r_[subject.hazard.levels.ravel(), subject.hazard.rates.ravel()].astype("<f8")
        rows.append(
            [Cell("hazard curve", "its levels, then its rates, as doubles"), Cell(_sha256(points.tobytes()))]
        )
    notes = ["The same study, records, seed and versions give the same numbers."]
    yield Table(
        "Checksums of the inputs.",
        [Cell("input"), Cell("SHA-256")],
        rows,
        words=2,
        notes=notes,
        fixed_width=True,
    )
    if records:
        names = subject.results["record"].to_numpy()[listed(subject)].tolist()
        notes = [
            "Of the unscaled samples in g, any vertical ones, then the time step: little-endian doubles."
        ]
        notes += [f"{len(names)} of {len(records):,} are shown; record_checksums holds all."] * (
            len(names) < len(records)
        )
        rows = [[Cell(number(name)), Cell(records[name])] for name in names]
        yield Table(
            "Checksum of each record.",
            [Cell("record"), Cell("SHA-256")],
            rows,
            words=2,
            notes=notes,
            fixed_width=True,
        )


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
