"""What the models of a study declare about showing its results."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from ..studies.declarations import Model
from ..studies.registry import ANALYSES, SHARED_TABLES, SYSTEMS, built_in, shared_table
from .keys import data_variables, stored_tables

if TYPE_CHECKING:
    import xarray as xr


def models_of(dataset: xr.Dataset) -> dict[str, Model]:
    """Each table's declaration. A model that is neither installed nor registered here is left out."""
    found = {
        table: SYSTEMS.get(keys.get("model", ""))
        if table == "system"
        else shared_table(table) or ANALYSES.get(table)
        for table, keys in stored_tables(dataset).items()
    }
    return {table: model for table, model in found.items() if model}


def known_models(dataset: xr.Dataset) -> list[Model]:
    """The built-in models and then the study's others, for what holds even of data that names no study."""
    return list({each.name: each for each in (*built_in(), *models_of(dataset).values())}.values())


def model_notes(dataset: xr.Dataset) -> list[str]:
    """What a reader must know beside the numbers. Most studies need none."""
    sources = (each for model in models_of(dataset).values() for each in model.presentation.notes)
    return list(dict.fromkeys(note for source in sources for note in source(dataset)))


def model_warnings(dataset: xr.Dataset) -> list[str]:
    """The models' doubts about their own results."""
    sources = (each for model in models_of(dataset).values() for each in model.presentation.warnings)
    return list(dict.fromkeys(note for source in sources for note in source(dataset)))


def detail_variables(dataset: xr.Dataset) -> set[str]:
    """Profiles, curves and time histories, many of them padded with NaN. Tables give them by name."""
    details = {name for model in models_of(dataset).values() for name in model.presentation.details}
    return {
        name for name, data in data_variables(dataset).items() if details.intersection((name, *data.dims))
    }


def internal_variables(dataset: xr.Dataset) -> set[str]:
    names = {name for model in models_of(dataset).values() for name in model.presentation.internal}
    return names & set(map(str, dataset.variables))


def formula_variables(dataset: xr.Dataset, *, among: Collection[str] | None = None) -> set[str]:
    """The outputs whose every case is itself a mean, a median or an envelope.

    If only those `among` some names matter, and the study's own models give them all, no other is imported.
    """
    models = list(models_of(dataset).values())
    if among is None or set(among) - {output.name for model in models for output in model.all_outputs}:
        models = known_models(dataset)
    formulas = (model for model in models if model.presentation.formula)
    return {output.name for model in formulas for output in model.all_outputs}


def headlines(dataset: xr.Dataset) -> list[str]:
    """What a study with no displacements is most likely run for."""
    models = known_models(dataset)
    analyses, shared = (
        [
            name
            for each in models
            if (each.name in SHARED_TABLES) is late
            for name in each.presentation.headlines
        ]
        for late in (False, True)
    )
    return [*analyses, "critical_coefficient", *shared]
