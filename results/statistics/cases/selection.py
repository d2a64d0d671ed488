"""Choosing a variable, its dimensions and a part of a study by the names a user gives."""

from collections.abc import Iterable, Mapping

import numpy as np
import xarray as xr

from ....engine.errors import InputError, nearest, suggest
from ....engine.quantities import parse_quantity, split_quantity
from ....studies.plan.reduction import GROUP
from ....studies.variables import FIELD_AXIS
from ...keys import data_variables
from ...presentation import formula_variables

RANDOM_DIMENSIONS = ("record", "polarity", "sample")
"""What a distribution is taken over by default. Every other dimension is a choice of the engineer's."""

_TYPED_PRECISION = 5e-4
"""A swept value typed to the four digits that tables show still finds its coordinate."""


def displacement_variables(dataset: xr.Dataset) -> list[str]:
    """The names of the displacements that a study's analyses computed."""
    whole = [
        name for name, data in data_variables(dataset).items() if data.attrs.get("role") == "displacement"
    ]
    return sorted([*whole, *reduced_variables(dataset)])


def permanent_displacements(results: xr.Dataset) -> list[str]:
    """What a report leads with: the main displacement of each analysis that is not a formula."""
    formulas = formula_variables(results, among=displacement_variables(results))
    names = [name for name in displacement_variables(results) if name not in formulas]
    stems = tuple(name.removesuffix("displacement") for name in names if name.endswith("_displacement"))
    return [
        name
        for name in names
        if not any(name.startswith(stem) and name != f"{stem}displacement" for stem in stems)
    ]


def reference_variable(dataset: xr.Dataset) -> str | None:
    """The displacement that its model declares right, if the study has one."""
    marked = (name for name, data in data_variables(dataset).items() if data.attrs.get("reference"))
    return min((name.removesuffix("_histogram") for name in marked), default=None)


def field_variables(dataset: xr.Dataset) -> set[str]:
    """The variables over a mesh. They are padded with NaN, and belong in no table of results."""
    axes = {
        name
        for name, each in dataset.coords.variables.items()
        if each.attrs.get("role") == FIELD_AXIS["role"]
    }
    return {name for name, data in data_variables(dataset).items() if axes.intersection(data.dims)}


def reduced_variables(dataset: xr.Dataset) -> list[str]:
    """The displacements of which only statistics were kept."""
    found = (name for name, data in data_variables(dataset).items() if data.attrs.get("role") == "histogram")
    return [name.removesuffix("_histogram") for name in found]


def needs_cases(name: str, detail: str = "This needs its single cases.") -> InputError:
    return InputError(
        f"Only statistics of '{name}' were kept. {detail} Use summary, fragility or hazard on all the "
        'samples, or run the study with keep = "cases", and fewer samples if need be.'
    )


def _stand_in(dataset: xr.Dataset, name: str) -> xr.DataArray:
    """The dimensions, labels and units that a reduced variable's cases would have, with no values."""
    mean = dataset[f"{name}_mean"].isel({GROUP: 0}, missing_dims="ignore").drop_vars(GROUP, errors="ignore")
    blank = np.broadcast_to(np.float32(np.nan), (*mean.shape, dataset[f"{name}_histogram"].attrs["samples"]))
    attributes = {"units": mean.attrs["units"], "role": "displacement"}
    return xr.DataArray(blank, mean.coords, (*mean.dims, "sample"), name, attributes)


def choose_variable(dataset: xr.Dataset, name: str | None, *, reduced: bool = False) -> xr.DataArray:
    """The numeric variable of this name, or the study's only displacement.

    One whose cases were not kept is refused, unless `reduced` says that its layout is all that is needed.
    """
    if name is not None and name in reduced_variables(dataset):
        if not reduced:
            raise needs_cases(name)
        return _stand_in(dataset, name)
    numeric = [str(key) for key, data in dataset.variables.items() if data.dtype.kind in "fiu"]
    if name is None:
        displacements = displacement_variables(dataset)
        if len(displacements) == 1:
            return choose_variable(dataset, displacements[0], reduced=reduced)
        options = displacements or [key for key in numeric if key in dataset.data_vars]
        raise InputError(f"Name the variable to use. Choose from: {', '.join(options)}.")
    if name not in numeric:
        hint = suggest(name, [*reduced_variables(dataset), *numeric])
        raise InputError(f"The results have no numeric variable '{name}'. {hint}")
    return dataset[name]


def choose_dimensions(data: xr.DataArray, over: str | Iterable[str] | None) -> tuple[str, ...]:
    """The dimensions named in `over`, or the random ones that `data` has, in the order of `data`."""
    present = [str(dimension) for dimension in data.dims]
    if over is None:
        return tuple(dimension for dimension in present if dimension in RANDOM_DIMENSIONS)
    names = [over] if isinstance(over, str) else list(over)
    for name in names:
        if name not in present:
            hint = suggest(name, present) if present else "It is a single number."
            raise InputError(f"'{data.name}' has no dimension '{name}'. {hint}")
    return tuple(dimension for dimension in present if dimension in names)


def select(dataset: xr.Dataset, at: Mapping[str, str]) -> xr.Dataset:
    """The part of a study at one typed value of each named dimension."""
    return dataset.isel({name: position(dataset, name, text) for name, text in at.items()})


def position(dataset: xr.Dataset, dimension: str, text: str) -> int:
    """Where a typed value stands along a dimension."""
    if dimension not in dataset.dims:
        hint = suggest(dimension, map(str, dataset.dims))
        raise InputError(f"The results have no dimension '{dimension}'. {hint}")
    values = dataset[dimension].to_numpy()
    if values.dtype.kind not in "fiu":
        labels = [str(value) for value in values]
        if text in labels:
            return labels.index(text)
        hint = suggest(text, labels) if len(labels) <= 20 else _near_or_first(text, labels)
        raise InputError(f"'{dimension}' has no value '{text}'. {hint}")
    try:
        number = float(text)
    except ValueError:
        number, units = np.nan, dataset[dimension].attrs.get("units", "1")
        if split_quantity(text):
            try:
                number = parse_quantity(text, units)
            except InputError as error:
                raise InputError(f"{dimension} = {text}: {error}") from None
    if not np.isfinite(number):
        raise InputError(f"'{dimension}' takes a number such as {values[0]:g}, not '{text}'.")
    closest = int(np.abs(values - number).argmin())
    tolerance = _TYPED_PRECISION * abs(number) if values.dtype.kind == "f" else 0
    if abs(values[closest] - number) > tolerance:
        raise InputError(f"'{dimension}' has no value {text}. The nearest is {values[closest]:g}.")
    return closest


def _near_or_first(text: str, labels: list[str]) -> str:
    match = nearest(text, labels)
    return f"Did you mean '{match}'?" if match else f"Its {len(labels)} values begin with '{labels[0]}'."
