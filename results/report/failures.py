"""The section that counts every case with no answer."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from ...engine.status import Status
from ...studies.plan.reduction import CODE
from ..keys import data_variables
from ..statistics.cases.streaming import Block as Values
from ..statistics.cases.streaming import Cases
from .page import Block, Cell, Table, Text
from .subject import Subject, place_words

_MEANINGS = {
    Status.INVALID_INPUT: "a sampled or derived value lies outside its range, or the geometry is impossible",
    Status.STATICALLY_UNSTABLE: "the system fails with no earthquake",
    Status.NO_SOLUTION: "the model's equations have no solution",
    Status.NOT_CONVERGED: "the solver did not reach its accuracy",
    Status.OUTSIDE_SPECTRUM: "the elastic spectrum does not reach the system's period or its capacity curve",
    Status.OUTSIDE_CYCLIC_TABLE: "the cyclic demand spectrum does not reach the period or the threshold",
    Status.EXCESSIVE_STRAIN: "the soil is strained beyond strain_limit",
    Status.TOPPLED: "the record tilts the wall until it falls",
    Status.DISTORTED: "the record moves the works further than the model can follow",
}


@dataclass(frozen=True)
class Tally:
    """The cases of one step of the study."""

    step: str
    cases: int
    reasons: dict[int, int]
    """How many cases have each status other than `OK`."""
    examples: dict[int, str]
    """Where one of them is."""

    @property
    def failed(self) -> int:
        return sum(self.reasons.values())

    @property
    def share(self) -> str:
        return f"{100 * self.failed / self.cases:.3g} %"


def count(subject: Subject) -> list[Tally]:
    """One pass over each status variable."""
    results = subject.results
    names = sorted(
        name
        for name, data in data_variables(results).items()
        if data.attrs.get("flag_meanings", "").startswith("ok ")
    )
    return [_kept(results, name) if f"{name}_count" in results else _read(results, name) for name in names]


def _kept(results: xr.Dataset, name: str) -> Tally:
    counts = results[f"{name}_count"].astype(np.int64)
    totals = counts.sum([dim for dim in counts.dims if dim != CODE]).compute(scheduler="synchronous")
    reasons = {code: total for code, total in enumerate(totals.to_numpy().tolist()) if code and total}
    return Tally(name.removesuffix("_status"), int(totals.sum()), reasons, {})


def _read(results: xr.Dataset, name: str) -> Tally:
    def failed(block: Values) -> list[tuple[int, int, dict[str, int]]]:
        codes, found = block.values.ravel(), []
        shape = [part.stop - part.start for part in block.region.values()]
        for code in np.unique(codes[codes != Status.OK.value]):
            first = np.unravel_index((codes == code).argmax(), shape) if shape else ()
            place = {
                dim: part.start + int(i) for (dim, part), i in zip(block.region.items(), first, strict=True)
            }
            found.append((int(code), int(np.count_nonzero(codes == code)), place))
        return found

    reasons: dict[int, int] = {}
    examples: dict[int, str] = {}
    cases = Cases.of(results, name, list(map(str, results[name].dims)), weighted=False)
    for code, total, place in cases.total(failed, {}):
        reasons[code] = reasons.get(code, 0) + total
        examples[code] = examples.get(code) or place_words(results, place)
    run = math.prod(results[name].shape) - reasons.pop(Status.NOT_CHOSEN, 0)
    return Tally(name.removesuffix("_status"), run, dict(sorted(reasons.items())), examples)


def blocks(subject: Subject, tallies: Sequence[Tally]) -> Iterator[Block]:
    if not any(each.failed for each in tallies):
        yield Text("None. Every case of every step has an answer.")
    else:
        yield Text(
            "A case with no answer is stored as NaN with its reason, never as zero, and its failure carries "
            "on to every step computed from it. A statically unstable, toppled or distorted case exceeds "
            "every limit on a displacement. Other failures are left out of the statistics, which are biased "
            "if those cases are not typical."
        )
        rows = [
            [
                Cell(each.step),
                _reason(code),
                Cell(each.examples.get(code, "")),
                Cell(f"{total:,}"),
                Cell(f"{100 * total / each.cases:.3g} %"),
            ]
            for each in tallies
            for code, total in each.reasons.items()
        ]
        headings = [Cell(word) for word in ("step", "reason", "for example", "cases", "share")]
        yield Table("Why cases have no answer.", headings, rows, words=3)
    if tallies:
        rows = [[Cell(each.step), Cell(f"{each.cases:,}"), Cell(f"{each.failed:,}")] for each in tallies]
        notes = ["Each step's status is the store's variable of that name, followed by _status."]
        yield Table(
            "The cases of each step.", [Cell("step"), Cell("cases"), Cell("no answer")], rows, notes=notes
        )


def _reason(code: int) -> Cell:
    status = next((each for each in Status if each == code), None)
    name = f"status {code}" if status is None else status.name.lower().replace("_", " ")
    return Cell(name, "" if status is None else _MEANINGS.get(status, ""))
