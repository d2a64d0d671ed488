"""Walls and slopes with coordinates: the hazard at the place of each, and their order of risk."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from ....engine.errors import InputError
from ....studies.records.suite import listed, warn
from ....studies.space.cases import PLACE_COLUMNS
from .model import HazardModel
from .places import KM_PER_DEGREE, around, near

_Array = NDArray[np.float64]

_FAR_KM = 15.0


def case_places(dataset: xr.Dataset) -> tuple[_Array, _Array] | None:
    """The longitude and latitude of each row of the case table, if it has them."""
    for names in PLACE_COLUMNS:
        if all(name in dataset.variables and dataset[name].dims == ("case",) for name in names):
            if any(dataset[name].dtype.kind not in "fiu" for name in names):
                raise InputError(f"The cases' {' and '.join(names)} must be decimal degrees, as in -122.25.")
            return dataset[names[0]].to_numpy().astype(float), dataset[names[1]].to_numpy().astype(float)
    return None


def hazard_at(
    model: HazardModel, places: tuple[_Array, _Array], names: list[str]
) -> tuple[HazardModel, NDArray[np.bool_]]:
    """A model with a site at each place, and which places are outside the given one. Those have no hazard.

    The rate at each level is interpolated linearly between the sites around.
    """
    sites = model.longitude, model.latitude
    if np.isnan(sites).any():
        raise InputError(f"{model.source} does not place its sites. Add columns of longitude and latitude.")
    known = np.isfinite(places).all(axis=0)
    both = [np.nan_to_num(np.r_[one, other]) for one, other in (places, places[::-1])]
    rows, weights, distances = (np.split(each, 2) for each in around(sites, (both[0], both[1])))
    outside, if_swapped = (np.asarray(np.isnan(each).any(axis=1) | ~known) for each in weights)
    swapped = [name for name, odd in zip(names, outside & ~if_swapped, strict=True) if odd]
    if outside.all() and swapped:
        raise InputError(
            f"No case lies within {model.source}, but {listed(swapped)} would with the longitude and the "
            "latitude swapped. Correct the case table, or that file."
        )
    if outside.any():
        hint = f" With longitude and latitude swapped, {listed(swapped)} would be inside." * bool(swapped)
        lost = listed([name for name, out in zip(names, outside, strict=True) if out])
        warn(f"Outside the sites of {model.source}, and so given no hazard and no rank: {lost}.{hint}")
    if far := [names[row] for row in np.flatnonzero(~outside & (distances[0] > _FAR_KM))]:
        warn(
            f"The hazard at {listed(far)} is interpolated between sites of {model.source} that are all over "
            f"{_FAR_KM:g} km away. Near a fault, use a finer model."
        )
    shares = np.where(outside[:, None], 0, weights[0])
    corners = np.where(shares > 0, rows[0], np.take_along_axis(rows[0], shares.argmax(axis=1)[:, None], 1))
    levels, rates = (
        (model.levels, model.rates[corners]) if model.levels.ndim == 1 else _common(model, corners)
    )
    mixed = (shares[..., None] * np.where(shares[..., None] > 0, rates, 0)).sum(axis=1)
    labels: dict[str, Any] = {"longitude": places[0], "latitude": places[1], "names": names, "lines": None}
    return replace(model, levels=levels, rates=mixed, **labels), outside


def warn_of_distance(site: HazardModel, dataset: xr.Dataset) -> None:
    """Where one site's curve serves every case, name those that stand far from it."""
    with suppress(InputError):
        if places := case_places(dataset):
            east = near(places[0] - site.longitude) * np.cos(np.radians(site.latitude))
            far = KM_PER_DEGREE * np.hypot(east, places[1] - site.latitude) > _FAR_KM
            if names := [str(name) for name in dataset["case"].to_numpy()[far]]:
                distance = f"over {_FAR_KM:g} km from {listed(names)}"
                warn(f"Every case takes the hazard at {site.label(0)}, {distance}.")


def _common(model: HazardModel, corners: NDArray[np.intp]) -> tuple[_Array, _Array]:
    """The levels of a place's corners, within the range that they share, and each one's rates there."""
    own, own_rates = model.levels[corners], model.rates[corners]
    ends = np.where(own_rates[..., -1] > 0, own[..., -1], own[..., -1].max(axis=1, keepdims=True))
    levels = np.sort(own.reshape(len(own), -1)).clip(own[..., :1].max(axis=1), ends.min(axis=1)[:, None])
    rates = np.empty((*corners.shape, levels.shape[1]))
    for place, corner in np.ndindex(corners.shape):
        at, known = np.log(own[place, corner]), own_rates[place, corner]
        usable, logs = np.isfinite(known) & (known > 0), np.log(levels[place])
        if usable.any():
            rates[place, corner] = np.exp(np.interp(logs, at[usable], np.log(known[usable]), np.inf, -np.inf))
        else:
            rates[place, corner] = 0
    return levels, rates


def ranked(result: xr.Dataset, risk: xr.DataArray) -> xr.Dataset:
    """The result with a `rank` of 1 for the greatest risk, and the cases in the order of their first rank."""
    risk = risk.transpose("case", ...)
    ranks = (
        pd.DataFrame(risk.to_numpy().reshape(len(risk), -1)).rank(method="min", ascending=False).to_numpy()
    )
    result = result.assign(
        rank=(
            risk.dims,
            ranks.reshape(risk.shape),
            {"units": "1", "long_name": "1 for the case most at risk"},
        )
    )
    return result.isel(case=np.argsort(ranks[:, 0], kind="stable"))
