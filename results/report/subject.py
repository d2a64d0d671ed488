"""The study that a report is about: its parts, the rows that fit on a page, and the case that is drawn."""

import json
import math
import shlex
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import xarray as xr

from ...engine.errors import InputError, QuakewallWarning
from ...engine.motions.record import Record
from ...studies.declarations import Model
from ...studies.plan.reduction import GROUP
from ...studies.presentation import Presentation, ReportPart
from ..keys import data_variables, stored_keys, stored_tables
from ..presentation import formula_variables, internal_variables, known_models, models_of
from ..statistics import HazardCurve, HazardModel, displacement_variables, summarize
from ..statistics.calibration import corrected, paired
from ..statistics.cases.selection import (
    RANDOM_DIMENSIONS,
    choose_variable,
    field_variables,
    permanent_displacements,
    position,
)
from ..store import store_of
from ..tables.cells import place_words as place_words
from ..tables.headline import best_displacement, wants_calibration
from ..tables.summary import thinned as thinned
from ..units import in_units
from .page import Block

MOST_ROWS = 24
CONFIDENCE = 0.95
USUAL_LIMITS = (0.02, 0.05, 0.1)
"""m. They show the scale of the risk where the user names no limit."""

_SAMPLES_SEARCHED = 4096
_ROWS_SEARCHED = 1_000_000


class Subject:
    """The study that a report is about. `results` holds its results, and `case()` the one case that is drawn.

    The arguments are those of `write_report`. A dimension that `at` names stays, with its one value.
    """

    def __init__(
        self,
        whole: xr.Dataset,
        at: Mapping[str, object],
        limits: Sequence[Any],
        hazard: HazardCurve | HazardModel | None,
        years: float,
        sobol: Sequence[xr.Dataset],
        units: str = "m",
        hazard_options: Mapping[str, Any] | None = None,
    ) -> None:
        self.units, self.hazard_options = units, dict(hazard_options or {})
        self.whole, self.hazard, self.years, self.sobol = whole, hazard, years, sobol
        self.at = {name: str(value) for name, value in at.items()}
        unlabelled = {
            name: np.arange(whole.sizes[name]) for name in at if name in whole.sizes.keys() - whole.coords
        }
        chosen = {name: [position(whole, name, text)] for name, text in self.at.items()}
        self._part = lambda results: results.assign_coords(unlabelled).isel(chosen)
        self.results: xr.Dataset = self._part(whole)
        self.name = str(whole.attrs.get("name") or "Results")
        self.tables = stored_tables(whole)
        self._models = models_of(whole)
        self.keys = {key: name for key, name in stored_keys(whole).items() if self._is_key(key, name)}
        self.loaded = sorted(
            {*stored_keys(whole).values()} - {*self.keys.values(), *internal_variables(whole)}
        )
        """What the models read from files or made for their own axes."""
        allowed = (table.get("allowed_displacement") for table in self.tables.values())
        self.asked_limits = list(limits) or sorted({each for each in allowed if isinstance(each, float)})
        self.limits = self.asked_limits or list(USUAL_LIMITS)
        self._summaries: dict[str, xr.Dataset] = {}
        self._wholes: dict[str, xr.Dataset] = {}

    def _is_key(self, key: str, name: str) -> bool:
        table, _, own = key.partition(".")
        if own in self.tables[table]:
            return True
        if (model := self.model(table)) is None:
            return set(self.whole[name].dims) <= {"case", "sample"}
        return own in [each.name for each in model.parameters] + [each.name for each in model.options]

    @property
    def system_keys(self) -> list[str]:
        """The variables that say what is shaken."""
        return [name for key, name in self.keys.items() if key.startswith(("ground.", "system."))]

    def stored(self, attribute: str, default: Any) -> Any:
        return json.loads(self.whole.attrs[attribute]) if attribute in self.whole.attrs else default

    def model(self, table: str) -> Model | None:
        """A table's declaration. A user's own is known only while it is registered."""
        return self._models.get(table)

    def presentation(self, table: str) -> Presentation:
        return self._models[table].presentation if table in self._models else Presentation()

    @cached_property
    def parts(self) -> list[ReportPart]:
        """The models' own parts, in an order that does not depend on that of the study's tables."""
        used = {model.name for model in self._models.values()}
        return [
            part
            for each in known_models(self.whole)
            if each.name in used
            for part in each.presentation.report
        ]

    def model_blocks(self, title: str) -> Iterator[Block]:
        """What the study's models add to the section of this title."""
        for blocks in dict.fromkeys(part.blocks for part in self.parts if part.title == title):
            yield from blocks(self)

    def data(self, name: str) -> xr.DataArray:
        return (
            self.results[name] if name in self.results else choose_variable(self.results, name, reduced=True)
        )

    def meaning(self, name: str) -> str:
        kept = self.results.get(f"{name}_histogram")
        words = (self.results[name] if kept is None else kept).attrs.get("long_name", name)
        return str(words).removeprefix("cases in each bin of ")

    @cached_property
    def computed(self) -> list[str]:
        """Every result that is stored case by case."""
        outputs = {
            name for name, data in data_variables(self.results).items() if "ancillary_variables" in data.attrs
        }
        outputs -= field_variables(self.results)
        return sorted(name for name in outputs if GROUP not in self.results[name].dims)

    def outputs(self, table: str) -> list[str]:
        """A table's results, in the order declared. Those of an unknown model are told by their status."""
        if (model := self.model(table)) is None:
            statuses = (f"{table}_status", f"{self.tables[table].get('model')}_status")
            return [name for name in self.computed if self.results[name].ancillary_variables in statuses]
        declared = (output.name for output in model.all_outputs)
        return [name for name in declared if name in self.computed or name in self.displacements]

    @cached_property
    def displacements(self) -> list[str]:
        return displacement_variables(self.results)

    @cached_property
    def mechanical(self) -> list[str]:
        """The displacements that mechanics gave, case by case."""
        return [name for name in self.displacements if name not in formula_variables(self.whole)]

    @cached_property
    def permanent(self) -> list[str]:
        """The best first. One that a budget thinned comes last, since no drawn case need have it."""
        return sorted(
            permanent_displacements(self.results),
            key=lambda name: (wants_calibration(self.whole, name), name != best_displacement(self.whole)),
        )

    @cached_property
    def calibration(self) -> xr.Dataset | None:
        """The reference's distribution, if a budget thinned it. A warning says why it cannot be had."""
        name = best_displacement(self.whole)
        if not (name and wants_calibration(self.whole, name)):
            return None
        try:
            pairs = paired(self.whole)
        except InputError as error:
            warnings.warn(f"There is no calibrated answer. {error}", QuakewallWarning, stacklevel=2)
            return None
        rows = thinned(self._part(pairs.results), self.swept(name), MOST_ROWS, self.largest(pairs.variable))
        return self.shown(corrected(pairs, rows, limits=self.limits, confidence=CONFIDENCE))

    def swept(self, name: str) -> dict[str, int]:
        """The sizes of the dimensions that give a variable's summary its rows."""
        return {str(dim): size for dim, size in self.data(name).sizes.items() if dim not in RANDOM_DIMENSIONS}

    def is_number(self, name: str) -> bool:
        """Whether each case of a variable is one number, and not a curve or a profile."""
        return self.swept(name).keys() <= {*self.focus, "direction"}

    def thinned(self, sizes: Mapping[str, int], rows: int, results: xr.Dataset | None = None) -> xr.Dataset:
        """The results at no more than so many combinations of these dimensions, the drawn one among them."""
        return thinned(self.results if results is None else results, sizes, rows, self.focus)

    def shown(self, statistic: xr.Dataset) -> xr.Dataset:
        """A statistic of the results, with its displacements in the report's units."""
        return in_units(statistic, self.units)

    def whole_summary(self, name: str) -> xr.Dataset:
        """A variable's counts and moments in every row, or in one for all if the rows are very many."""
        if name not in self._wholes:
            many = math.prod(self.swept(name).values()) > _ROWS_SEARCHED
            over = list(map(str, self.data(name).dims)) if many else None
            self._wholes[name] = self.shown(
                summarize(self.results, name, over=over, quantiles=(), scatter=False)
            )
        return self._wholes[name]

    def largest(self, name: str) -> dict[str, int]:
        """The row with the largest mean, if one can be found."""
        means = self.whole_summary(name)["mean"] if self.swept(name) else xr.DataArray(np.nan)
        if not means.ndim or means.isnull().all():
            return {}
        return dict(
            zip(self.swept(name), map(int, np.unravel_index(np.nanargmax(means), means.shape)), strict=True)
        )

    def summary(self, name: str) -> xr.Dataset:
        """A mechanical displacement's rows, with everything that any table shows of them."""
        if name not in self._summaries:
            sizes = self.swept(name)
            pooled = len(sizes) < self.data(name).ndim
            options: dict[str, Any] = {"fit": True, "confidence": CONFIDENCE} if pooled else {}
            shown = thinned(self.results, sizes, MOST_ROWS, self.largest(name))
            self._summaries[name] = self.shown(summarize(shown, name, limits=self.limits, **options))
        return self._summaries[name]

    def summary_command(self, name: str) -> str:
        options = ["--fit", "--intervals"] if self.summary(name).attrs["over"] else []
        return self.command("summary", "-v", name, "--limits", ",".join(map(str, self.limits)), *options)

    def command(self, verb: str, *options: str, at: Iterable[str] = ()) -> str:
        """What to type beside the store, with the drawn case's value of the dimensions in `at`."""
        place = {dim: self.label(dim) for dim in at} | self.at
        store = PurePosixPath(str(self.whole.encoding["source"]).replace("\\", "/").partition("?")[0]).name
        chosen = (part for dim, value in place.items() for part in ("--at", f"{dim}={value}"))
        if self.units != "m" and verb in ("summary", "calibrate", "fragility", "hazard"):
            options = (*options, "--units", self.units)
        return shlex.join(["quakewall", verb, store, *options, *chosen])

    @cached_property
    def focus(self) -> dict[str, int]:
        """The case that is drawn: in the row that moves most, the sample and the record in the middle."""
        dims = {str(dim) for name in self.keys.values() for dim in self.results[name].dims}
        dims |= {dim for name in self.displacements for dim in self.swept(name)}
        dims |= {dim for dim in (*RANDOM_DIMENSIONS, "case") if dim in self.results.dims}
        place = {
            dim: 0 if dim in RANDOM_DIMENSIONS else (self.results.sizes[dim] - 1) // 2 for dim in sorted(dims)
        }
        place |= self.largest(self.permanent[0]) if self.permanent else {}
        for dim, names in (
            ("sample", ["critical_coefficient", *self.permanent]),
            ("record", [*self.permanent, "pgv"]),
        ):
            if name := next(
                (each for each in names if each in self.results and dim in self.results[each].dims), None
            ):
                line = self.results[name].isel(place | {dim: slice(_SAMPLES_SEARCHED)}, missing_dims="ignore")
                values = line.compute(scheduler="synchronous").transpose(dim, ...).to_numpy()
                values = values.reshape(len(values), -1)[:, 0]
                place[dim] = int(np.argsort(values)[np.isfinite(values).sum() // 2])
        return place

    def label(self, dim: str) -> str:
        """The drawn case's value of a dimension, as it would be typed."""
        return str(self.results[dim].to_numpy()[self.focus[dim]])

    def case(self, *free: str) -> xr.Dataset:
        """The results of the drawn case, with these dimensions left whole."""
        return self.results.isel({dim: i for dim, i in self.focus.items() if dim not in free})

    def where(self, *names: str, free: Sequence[str] = ()) -> str:
        """Words for the drawn case, as far as these variables depend on it, such as ", at height = 4 m"."""
        dims = dict.fromkeys(str(dim) for name in names for dim in self.data(name).dims)
        place = {dim: self.focus[dim] for dim in dims if dim in self.focus and dim not in free}
        words = place_words(self.results, place)
        return f", at {words}" if words else ""

    def record(self, number: int) -> Record:
        """The samples of one of the results' records, unscaled."""
        start = position(self.whole, "record", self.at["record"]) if "record" in self.at else 0
        return next(store_of(self.whole).records(slice(start + number, start + number + 1)))
