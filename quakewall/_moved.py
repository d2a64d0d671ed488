"""Released import paths that have moved. Each forwards to its new home, lazily and without a warning."""

import importlib
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from . import _hooks

MODULES = {
    "cluster.design": "reruns.design",
    "cluster.rerun": "reruns.rerun",
    "cluster.sensitivity": "reruns.sensitivity",
    "results.changes": "results.store.changes",
    "results.chunks": "results.store.chunks",
    "results.excavation": "models.excavation.fields",
    "results.layout": "results.store.layout",
    "results.lease": "results.store.lease",
    "results.plots.capacity": "models.capacity_spectrum.plots models.oscillator.plots",
    "results.plots.embedded_walls": "models.embedded_walls.plots",
    "results.plots.excavation": "models.excavation.plots",
    "results.plots.pushover": "models.pushover.plots",
    "results.plots.regional": "models.spectra.plots",
    "results.plots.site": "models.site.plots",
    "results.plots.sketch": "models.shared.sketch",
    "results.plots.sliding_walls": "models.gravity_walls.plots models.rigid_block.plots",
    "results.plots.whitman_liao": "models.empirical.plots",
    "results.repair": "results.store.repair",
    "results.report.capacity": "models.capacity_spectrum.report",
    "results.report.continuum": "models.excavation.report models.pushover.report",
    "results.report.estimates": "models.empirical.report results.report.writing",
    "results.report.site": "models.site.report",
    "results.statistics.code_shape": "models.spectra.code_shape",
    "results.statistics.distributions": "results.statistics.estimators.distributions",
    "results.statistics.excavation": "models.excavation.notes",
    "results.statistics.failures": "results.statistics.cases.failures",
    "results.statistics.intervals": "results.statistics.estimators.intervals",
    "results.statistics.limits": "results.statistics.cases.limits",
    "results.statistics.lognormal": "results.statistics.estimators.lognormal",
    "results.statistics.moments": "results.statistics.estimators.moments",
    "results.statistics.outcomes": "results.statistics.cases.outcomes",
    "results.statistics.probit": "results.statistics.estimators.probit",
    "results.statistics.pushover": "models.pushover.notes",
    "results.statistics.records": "results.statistics.cases.records",
    "results.statistics.refit": "models.empirical.refit",
    "results.statistics.refit_totals": "models.empirical.refit_totals",
    "results.statistics.regional": "models.spectra.regional",
    "results.statistics.resampling": "results.statistics.estimators.resampling",
    "results.statistics.selection": "results.statistics.cases.selection",
    "results.statistics.site": "models.site.notes",
    "results.statistics.sobol": "results.statistics.estimators.sobol",
    "results.statistics.streaming": "results.statistics.cases.streaming",
    "results.statistics.system_notes": "results.presentation",
    "results.statistics.tallies": "results.statistics.cases.tallies",
    "results.statistics.threshold": "results.statistics.estimators.threshold",
    "results.status": "results.store.status",
    "results.storage": "results.store.storage",
    "results.tables.refit": "models.empirical.refit_table",
    "results.vtk": "models.excavation.vtk",
    "studies.cases": "studies.space.cases",
    "studies.channels": "studies.records.channels",
    "studies.code_spectra": "studies.records.code_spectra",
    "studies.curves": "models.shared.curves",
    "studies.cyclic_table": "models.spectra.cyclic_table",
    "studies.display": "studies.file.display",
    "studies.distributions": "studies.file.distributions",
    "studies.evaluate": "studies.plan.evaluate",
    "studies.filters": "studies.records.filters",
    "studies.forms": "studies.file.forms",
    "studies.matching": "studies.records.matching",
    "studies.models": "models",
    "studies.models.capacity_spectrum": "models.capacity_spectrum.declaration",
    "studies.models.codes": "models.codes.declaration",
    "studies.models.earth_pressure": "models.earth_pressure.declaration",
    "studies.models.embedded_walls": "models.embedded_walls.declaration",
    "studies.models.empirical": "models.empirical.regressions",
    "studies.models.excavation": "models.excavation.declaration",
    "studies.models.fourier": "models.spectra.fourier",
    "studies.models.generalized_newmark": "models.excavation.generalized_newmark",
    "studies.models.gravity_walls": "models.gravity_walls.declaration",
    "studies.models.limit_analysis": "models.limit_analysis.declaration",
    "studies.models.model_error": "models.shared.model_error",
    "studies.models.oscillator": "models.oscillator.declaration",
    "studies.models.outputs": "models.shared.outputs",
    "studies.models.pushover": "models.pushover.declaration",
    "studies.models.records": "studies.records.declaration",
    "studies.models.site": "models.site.declaration",
    "studies.models.sliding": "models.rigid_block.declaration",
    "studies.models.sliding_mass": "models.sliding_mass.declaration",
    "studies.models.spectra": "models.spectra.declaration",
    "studies.models.tabulated": "models.oscillator.tabulated",
    "studies.models.walls": "models.shared.walls",
    "studies.models.whitman_liao": "models.empirical.whitman_liao",
    "studies.paths": "studies.file.paths",
    "studies.processing": "studies.records.processing",
    "studies.reduction": "studies.plan.reduction",
    "studies.reference": "studies.file.reference",
    "studies.sampling": "studies.space.sampling",
    "studies.schema": "studies.file.schema",
    "studies.shifting": "studies.plan.shifting",
    "studies.simulation": "studies.records.simulation",
    "studies.site_layers": "models.site.layers",
    "studies.site_motion": "studies.plan.site_motion",
    "studies.site_profiles": "models.site.profiles",
    "studies.site_steps": "models.site.steps",
    "studies.soil_layers": "models.ground.soil_layers",
    "studies.sources": "studies.records.sources",
    "studies.stages": "studies.plan.stages",
    "studies.strength": "models.rigid_block.strength",
    "studies.study": "studies.file.study",
    "studies.suite": "studies.records.suite",
    "studies.targets": "studies.records.targets",
    "studies.validation": "studies.file.validation",
    "studies.verticals": "studies.records.verticals",
    "studies.written_rows": "studies.file.written_rows",
}
"""A module that is gone, and those that now hold its names."""

PACKAGES = {
    **dict.fromkeys(("cluster", "results", "results.report", "results.tables", "studies"), ""),
    "results.plots": " ".join(
        f"models.{family}.plots"
        for family in (
            *("capacity_spectrum", "embedded_walls", "empirical", "excavation", "gravity_walls"),
            *("oscillator", "pushover", "rigid_block", "site", "spectra"),
        )
    ),
    "results.statistics": "models.empirical.refit models.spectra.code_shape models.spectra.regional",
    "results.store": "results.store.access",
    "studies.plan": "studies.plan.assembly",
    "studies.space": "studies.space.keys",
}
"""A package that stays, and the modules that hold names which it had."""

_EXPORTED = {
    "results.plots": "plot_blocks plot_capacity_curves plot_capacity_spectrum plot_displaced_field "
    "plot_embedded_diagram plot_embedded_wall plot_gravity_wall plot_hyperbola plot_mechanism plot_refit "
    "plot_regional_spectrum plot_site_profile plot_transfer_function plot_wall_diagrams plot_whitman_liao "
    "regional_figure",
    "results.statistics": "fit_spectrum refit regional_spectrum save_regional_spectrum",
}
"""Those of its names that were in its `__all__`."""
_RENAMED = {"system_notes": "model_notes", "site_details": "detail_variables", "Tabulated": "TargetTable"}


def _homes(old: str) -> list[str]:
    return [f"quakewall.{name}" for name in (MODULES | PACKAGES)[old].split()]


class _Forwarding(ModuleType):
    """A module that looks in the new homes for a name that it lacks."""

    def __getattr__(self, name: str) -> Any:
        old = self.__name__.removeprefix("quakewall.")
        exported = _EXPORTED.get(old, "").split()
        if name == "__all__" and old in MODULES:
            homes = [vars(importlib.import_module(home)) for home in _homes(old)]
            return [each for home in homes for each in home.get("__all__", home) if not each.startswith("_")]
        if f"{old}.{name}" in MODULES and name not in exported:
            return importlib.import_module(f"{self.__name__}.{name}")
        # `from package import name` tries the attribute first, and must fail before it imports the module.
        is_module = any(Path(folder, f"{name}.py").is_file() for folder in vars(self).get("__path__", ()))
        if (name in exported or not exported) and not name.startswith("__") and not is_module:
            for home in (*_homes(old), *["quakewall.results.presentation"] * (name in _RENAMED)):
                if (wanted := _RENAMED.get(name, name)) in (found := vars(importlib.import_module(home))):
                    return found[wanted]
                if "__getattr__" in found:
                    return found["__getattr__"](wanted)
        raise AttributeError(f"module '{self.__name__}' has no attribute '{name}'")

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the old module `refit` must not hide the function of that name.
        exported = _EXPORTED.get(self.__name__.removeprefix("quakewall."), "").split()
        if not (isinstance(value, ModuleType) and name in exported):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *getattr(self, "__all__", ())})


class _Loader:
    def create_module(self, spec: Any) -> ModuleType:
        return _Forwarding(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """A module that moved whole is its new self, so that setting one of its names still counts."""
        homes = _homes(module.__name__.removeprefix("quakewall."))
        renames = homes[0].endswith(("site.notes", "results.presentation", "records.targets"))
        if len(homes) == 1 and not renames and "__path__" not in vars(module):
            sys.modules[module.__name__] = importlib.import_module(homes[0])


def _extend(package: ModuleType) -> None:
    package.__class__ = _Forwarding
    vars(package).get("__all__", []).extend(
        _EXPORTED.get(package.__name__.removeprefix("quakewall."), "").split()
    )


def forward() -> None:
    for old in MODULES:
        _hooks.stand_in(f"quakewall.{old}", _Loader())
    for old in PACKAGES:
        _hooks.once_imported(f"quakewall.{old}", _extend)
