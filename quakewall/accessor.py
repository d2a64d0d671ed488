"""`results.quakewall`: each statistic, plot and the report, from the dataset itself."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr
from numpy.typing import ArrayLike

from .engine.errors import suggest
from .results import statistics
from .results.export import export_part
from .results.presentation import known_models, model_notes, model_warnings
from .results.statistics import HazardCurve, HazardModel, comparison
from .results.statistics.cases.records import GroupBy
from .results.statistics.cases.selection import select
from .results.statistics.sites.reading import read_hazard
from .results.statistics.summary import QUANTILES
from .results.tables.summary import default_variables
from .results.units import checked_units, in_units

if TYPE_CHECKING:
    from .figures import Plots

At = Mapping[str, Any] | None
Names = str | Sequence[str] | None
Units = str | None
PathLike = str | os.PathLike[str]


class Accessor:
    """`results.quakewall`, on any dataset once `quakewall` is imported.

    Each method has the name and the arguments of a command: `quakewall summary wall.zarr --limits 0.05 --at
    scale_to_pga=0.3` is `results.quakewall.summary(limits=0.05, at={"scale_to_pga": 0.3})`. It returns a
    dataset. With several variables or methods, their results are joined along `variable`. A model's own
    statistics are methods here too. `units="mm"`, `"cm"` or `"in"` gives displacements and their limits
    in that unit; a limit that you give is in m unless it has its own, as in `"2 in"`.
    """

    def __init__(self, results: xr.Dataset) -> None:
        self._results = results

    @property
    def plot(self) -> "Plots":
        """The figures, as in `results.quakewall.plot.fragility(limits=0.05)`."""
        from .figures import Plots

        return Plots(self._results)

    def notes(self) -> list[str]:
        """What the study's models say that a reader must know, as `quakewall summary` prints it."""
        return [*model_notes(self._results), *model_warnings(self._results)]

    def summary(
        self,
        variable: Names = None,
        *,
        by: GroupBy = None,
        over: Names = None,
        at: At = None,
        quantiles: ArrayLike = QUANTILES,
        limits: ArrayLike = (),
        fit: bool = False,
        intervals: bool = False,
        confidence: float | None = None,
        convergence: str | None = None,
        unweighted: bool = False,
        seed: int = 0,
        units: Units = None,
    ) -> xr.Dataset:
        """Moments, quantiles and exceedance probabilities; by default, of every displacement."""
        compute = partial(
            partial(statistics.convergence, along=convergence) if convergence else statistics.summarize,
            by=by,
            over=over,
            quantiles=quantiles,
            limits=limits,
            fit=fit,
            confidence=0.95 if intervals and confidence is None else confidence,
            weighted=not unweighted,
            seed=seed,
        )
        return self._of_each(compute, variable, at, units, default_variables)

    def fragility(
        self,
        limits: ArrayLike,
        *,
        intensity: str = "pga",
        period: float | None = None,
        component: str | None = None,
        levels: ArrayLike | None = None,
        variable: Names = None,
        over: Names = None,
        at: At = None,
        confidence: float = 0.95,
        unweighted: bool = False,
        units: Units = None,
    ) -> xr.Dataset:
        """The probability of exceeding each limit, against the intensity of shaking."""
        keys: dict[str, Any] = {"intensity": intensity, "period": period, "levels": levels, "over": over}
        keys["component"] = component
        compute = partial(
            statistics.fragility, limits=limits, confidence=confidence, weighted=not unweighted, **keys
        )
        return self._of_each(compute, variable, at, units)

    def hazard(
        self,
        curve: HazardCurve | HazardModel | PathLike,
        limits: ArrayLike = (),
        *,
        return_periods: ArrayLike = (),
        key: str | None = None,
        years: float = 50.0,
        intensity: str | None = None,
        period: float | None = None,
        component: str | None = None,
        investigation_time: float | None = None,
        rates: bool = False,
        site: str | None = None,
        variable: Names = None,
        over: Names = None,
        at: At = None,
        confidence: float = 0.95,
        unweighted: bool = False,
        units: Units = None,
    ) -> xr.Dataset:
        """How often each limit is exceeded at each site, or what holds at `return_periods`."""
        keys: dict[str, Any] = {"intensity": intensity, "period": period}
        curve = _hazard(curve, site, investigation_time=investigation_time, rates=rates, **keys)
        keys |= {
            "years": years,
            "over": over,
            "return_periods": return_periods,
            "key": key,
            "component": component,
        }
        keys |= {"curve": curve, "limits": limits, "confidence": confidence, "weighted": not unweighted}
        return self._of_each(partial(statistics.displacement_hazard, **keys), variable, at, units)

    def regional(
        self,
        *,
        by: GroupBy = None,
        zones: PathLike | None = None,
        zone_field: str | None = None,
        place: str = "station",
        group: At = None,
        at: At = None,
        quantiles: ArrayLike = (0.16, 0.5, 0.84),
        confidence: float = 0.95,
        unweighted: bool = False,
        save: PathLike | None = None,
    ) -> xr.Dataset:
        """The cyclic demand spectrum of the records. `save` writes it for another study to name."""
        from .models.spectra.regional import regional_spectrum, save_regional_spectrum
        from .results.maps.zones import read_zones

        groupings = by if isinstance(by, Mapping) else dict.fromkeys(_listed(by))
        by = {**dict.fromkeys(group or ()), **groupings}
        keys: dict[str, Any] = {"quantiles": quantiles, "confidence": confidence, "weighted": not unweighted}
        keys |= {"zones": zones and read_zones(zones, zone_field), "place": place}
        spectrum = part_at(regional_spectrum(part_at(self._results, at), by=by, **keys), group)
        if save:
            save_regional_spectrum(spectrum, save)
        return spectrum

    def compare(
        self,
        method: Names = None,
        reference: str | None = None,
        *,
        levels: ArrayLike = comparison.LEVELS,
        drift: bool = False,
        above: float = comparison.ABOVE,
        over: Names = None,
        at: At = None,
        confidence: float = 0.95,
        unweighted: bool = False,
    ) -> xr.Dataset:
        """Bias, scatter and a model-error term; by default, of every other method against the best."""
        part = part_at(self._results, at)
        keys: dict[str, Any] = {"levels": levels, "drift": drift, "above": above, "over": over}
        keys |= {"confidence": confidence, "weighted": not unweighted}
        methods = _listed(method) or comparison.other_methods(part, reference)
        return _joined([statistics.compare(part, each, reference, **keys) for each in methods])

    def calibrate(
        self,
        variable: str | None = None,
        *,
        reference: str | None = None,
        at: At = None,
        quantiles: ArrayLike = QUANTILES,
        limits: ArrayLike = (),
        confidence: float = 0.95,
        unweighted: bool = False,
        seed: int = 0,
        units: Units = None,
    ) -> xr.Dataset:
        """A quick method's quantiles and exceedance probabilities, corrected by the reference's few cases."""
        keys: dict[str, Any] = {"reference": reference, "at": at, "quantiles": quantiles, "limits": limits}
        keys |= {"confidence": confidence, "weighted": not unweighted, "seed": seed}
        return in_units(statistics.calibrate(self._results, variable, **keys), units)

    def chart(
        self,
        method: str | None = None,
        *,
        quantiles: ArrayLike = QUANTILES,
        against: str = "critical_coefficient",
        lines: str | None = None,
        at: At = None,
        unweighted: bool = False,
        units: Units = None,
    ) -> xr.Dataset:
        """A design chart: displacement against critical coefficient and period."""
        keys: dict[str, Any] = {"quantiles": quantiles, "against": against, "lines": lines}
        chart = statistics.design_chart(part_at(self._results, at), method, weighted=not unweighted, **keys)
        return in_units(chart, units)

    def refit(
        self,
        variable: str | None = None,
        *,
        at: At = None,
        ratios: Sequence[float] = (0.1, 0.7),
        confidence: float = 0.95,
        unweighted: bool = False,
        seed: int = 0,
    ) -> xr.Dataset:
        """Whitman and Liao's model, fitted to the study's displacements."""
        from .models.empirical.refit import refit

        part = part_at(self._results, at)
        return refit(part, variable, ratios=ratios, confidence=confidence, weighted=not unweighted, seed=seed)

    def fit_spectrum(
        self, *, period_range: Sequence[float] | None = None, at: At = None, unweighted: bool = False
    ) -> xr.Dataset:
        """The code shape nearest to the records' mean spectrum."""
        from .models.spectra.code_shape import fit_spectrum

        return fit_spectrum(part_at(self._results, at), period_range=period_range, weighted=not unweighted)

    def trends(self, variable: str | None = None, *, at: At = None, units: Units = None) -> xr.Dataset:
        """How the mean result moves with each sampled key, from the stored cases alone."""
        return in_units(statistics.input_trends(part_at(self._results, at), variable), units)

    def trace(
        self,
        at: At = None,
        *,
        analysis: str | None = None,
        fields: bool = False,
        output: PathLike | Sequence[PathLike] = (),
        units: Units = None,
    ) -> xr.Dataset:
        """One case in time, with any mesh if `fields`. Each `output` is written as its ending says."""
        from .results.trace import without_fields, write_trace

        paths = [output] if isinstance(output, str | os.PathLike) else output
        history = write_trace(
            self._results, at, [Path(each).expanduser() for each in paths], analysis=analysis, units=units
        )
        return history if fields else without_fields(history)

    def sensitivity(
        self, variable: str | None = None, *, unweighted: bool = False, **options: Any
    ) -> xr.Dataset:
        """Sobol indices, from further runs. The options are those of `quakewall.sensitivity`."""
        from .reruns.sensitivity import sensitivity

        return sensitivity(self._results, variable, **{"weighted": not unweighted, **options})

    def design(
        self, key: str, limit: float | str, *, unweighted: bool = False, units: Units = None, **options: Any
    ) -> xr.Dataset:
        """The value of a key that meets a limit, from further runs. The options are `quakewall.design`'s."""
        from .reruns.design import design

        units = checked_units(units)  # before the runs
        return in_units(
            design(self._results, key, limit=limit, **{"weighted": not unweighted, **options}), units
        )

    def export(
        self, output: PathLike, variable: Names = None, *, at: At = None, bare_names: bool = False
    ) -> None:
        """Write CSV, NetCDF or a model's own format, as the file's ending says."""
        export_part(self._results, output, at or {}, _listed(variable), bare_names)

    def report(
        self,
        output: PathLike | None = None,
        *,
        limits: ArrayLike = (),
        at: At = None,
        hazard: HazardCurve | HazardModel | PathLike | None = None,
        years: float = 50.0,
        site: str | None = None,
        return_periods: ArrayLike = (),
        key: str | None = None,
        component: str | None = None,
        sensitivity: bool = False,
        units: Units = None,
    ) -> Path:
        """Write the HTML report, by default beside the store, and return its path."""
        from .reruns.sensitivity import displacement_indices
        from .results.replay import whole_results
        from .results.report.writing import checked_path, default_path, write_report

        whole = whole_results(self._results)
        path = checked_path(output or default_path(str(whole.encoding["source"])))
        keys: dict[str, Any] = {
            "years": years,
            "return_periods": return_periods,
            "key": key,
            "component": component,
        }
        hazard = None if hazard is None else _hazard(hazard, site)
        indices = displacement_indices(whole, at or {}) if sensitivity else []
        write_report(
            whole, path, at=at, limits=limits, hazard=hazard, sensitivity=indices, units=units, **keys
        )
        return path

    def __getattr__(self, name: str) -> Callable[..., Any]:
        own = {} if name.startswith("_") else self._own()
        if name not in own:
            raise AttributeError(f"results.quakewall has no '{name}'." + hint(name, self))
        return partial(own[name], self._results)

    def __dir__(self) -> list[str]:
        return sorted({*(name for name in vars(Accessor) if not name.startswith("_")), *self._own()})

    def __repr__(self) -> str:
        return f"<quakewall: {', '.join(dir(self))}>"

    def _own(self) -> dict[str, Callable[..., Any]]:
        models = known_models(self._results)
        return {name: each for model in models for name, each in model.presentation.statistics.items()}

    def _of_each(
        self,
        compute: Callable[..., xr.Dataset],
        variable: Names,
        at: At,
        units: Units,
        default: Callable[[xr.Dataset], list[str]] = statistics.displacement_variables,
    ) -> xr.Dataset:
        part = part_at(self._results, at)
        names: Sequence[str | None] = _listed(variable) or default(part) or [None]
        return _joined([in_units(compute(part, variable=name), units) for name in names])


def hint(name: str, holder: object) -> str:
    return "" if name.startswith("_") else f" {suggest(name, dir(holder))}"


def _hazard(
    given: HazardCurve | HazardModel | PathLike, site: str | None, **keys: Any
) -> HazardCurve | HazardModel:
    if isinstance(given, HazardModel) and site is not None:
        return given.curve(site)
    return given if isinstance(given, HazardCurve | HazardModel) else read_hazard(given, site=site, **keys)


def _listed(names: Any) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def part_at(results: xr.Dataset, at: At) -> xr.Dataset:
    return select(results, {name: str(value) for name, value in at.items()}) if at else results


def _joined(results: Sequence[xr.Dataset]) -> xr.Dataset:
    if len(results) == 1:
        return results[0]
    names = xr.Variable("variable", [each.attrs["variable"] for each in results])
    return xr.concat(
        results,
        names,
        data_vars="all",
        coords="minimal",
        compat="override",
        join="outer",
        combine_attrs="drop_conflicts",
    )
