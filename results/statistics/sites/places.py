"""Sites on the globe: whether they form a grid, and which of them lie around a place."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from .model import SITE_DEGREES

_Array = NDArray[np.float64]
_Rows = NDArray[np.intp]

KM_PER_DEGREE = 111.2
_OFF_GRID = 0.02
"""Of a grid's step: what rounded coordinates may miss its lines by."""
_LEAST_FILLED = 0.02
_NEIGHBOURS = 16
_LONGEST_SIDE = 2.5
"""Of the spacing at a triangle's corners. A longer side spans a gap in the model."""


def centre_of(longitude: _Array) -> float:
    """The meridian opposite the widest gap between the sites."""
    around = np.unique(longitude[np.isfinite(longitude)] % 360)
    gaps = np.diff(around, append=around[0] + 360)
    return 0.0 if gaps.max() < 5 else float((around[gaps.argmax()] + gaps.max() / 2) % 360 - 180)


def near(longitude: _Array, centre: float = 0.0) -> _Array:
    """The same longitudes within 180 degrees of `centre`, so that a map can cross the date line."""
    return longitude - 360 * np.round((longitude - centre) / 360)


@dataclass(frozen=True)
class Grid:
    """Evenly spaced longitudes and latitudes, and over (latitude, longitude) each node's site, or -1."""

    longitude: _Array
    latitude: _Array
    sites: _Rows

    @classmethod
    def of(cls, longitude: _Array, latitude: _Array) -> Self | None:
        """The grid that the sites lie on, each at a node of its own and most beside others; or None."""
        if not np.isfinite([longitude, latitude]).all():
            return None
        across, up = _axis(near(longitude, centre_of(longitude))), _axis(latitude)
        if across is None or up is None or across[0].size * up[0].size * _LEAST_FILLED > longitude.size:
            return None
        sites = np.full((up[0].size, across[0].size), -1)
        sites[up[1], across[1]] = np.arange(longitude.size)
        filled = sites >= 0
        beside = min((filled[1:] & filled[:-1]).sum(), (filled[:, 1:] & filled[:, :-1]).sum())
        return cls(across[0], up[0], sites) if filled.sum() == longitude.size <= 2 * beside else None

    def spread(self, values: NDArray[np.generic], fill: float) -> NDArray[np.generic]:
        """Values over (..., site) as over (..., latitude, longitude)."""
        spread = values[..., self.sites]
        spread[..., self.sites < 0] = fill
        return spread

    def around(self, longitude: _Array, latitude: _Array) -> tuple[_Rows, _Array]:
        """The corners of each place's cell, with bilinear weights."""
        cells = []
        for lines, values in (
            (self.latitude, latitude),
            (self.longitude, near(longitude, self.longitude.mean())),
        ):
            step = lines[1] - lines[0]
            place = (values - lines[0]) / step
            place = np.where(np.abs(place - place.round()) * step <= SITE_DEGREES, place.round(), place)
            first = np.floor(place).clip(0, lines.size - 2).astype(np.intp)
            share = np.where((place >= 0) & (place <= lines.size - 1), place - first, np.nan)
            cells.append([(first, 1 - share), (first + 1, share)])
        corners = [
            (self.sites[row, column], up * across) for row, up in cells[0] for column, across in cells[1]
        ]
        rows, weights = (np.stack(each, axis=1) for each in zip(*corners, strict=True))
        weights[((rows < 0) & (weights > 0)).any(axis=1)] = np.nan
        return rows, weights


def _axis(values: _Array) -> tuple[_Array, _Rows] | None:
    """Evenly spaced lines through all the values, and the line of each."""
    distinct = np.unique(values)
    gaps = np.diff(distinct)
    gaps = gaps[gaps > SITE_DEGREES]
    if not gaps.size:
        return None
    count = int(np.round(gaps / np.median(gaps[gaps < 1.5 * gaps.min()])).sum())
    place = (values - distinct[0]) / (distinct[-1] - distinct[0]) * count
    if np.abs(place - place.round()).max() > _OFF_GRID:
        return None
    return np.linspace(distinct[0], distinct[-1], count + 1).round(9), place.round().astype(np.intp)


def around(sites: tuple[_Array, _Array], places: tuple[_Array, _Array]) -> tuple[_Rows, _Array, _Array]:
    """Over (place, corner), the sites around each place and their weights; and the km to the nearest site.

    A place outside the model, or in a gap of it, has weights of NaN.
    """
    from scipy.spatial import Delaunay, KDTree, QhullError

    centre, squeeze = centre_of(sites[0]), np.cos(np.radians(np.median(sites[1])))
    model, asked = (np.column_stack([near(x, centre) * squeeze, y]) for x, y in (sites, places))
    tree = KDTree(model, balanced_tree=False)
    distances, nearest = tree.query(asked, k=list(range(1, min(_NEIGHBOURS, len(model)) + 1)))
    if grid := Grid.of(*sites):
        rows, weights = grid.around(*places)
    else:
        rows, weights = np.zeros((len(asked), 3), np.intp), np.full((len(asked), 3), np.nan)
        used = np.unique(nearest)
        try:
            mesh = Delaunay(model[used])
        except QhullError:  # the sites lie on a line
            pass
        else:
            triangle = mesh.find_simplex(asked)
            rows, affine = used[mesh.simplices[triangle]], mesh.transform[triangle]
            shares = np.einsum("pij,pj->pi", affine[:, :2], asked - affine[:, 2])
            corners = model[rows]
            longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
            inside = (triangle >= 0) & (
                longest <= _LONGEST_SIDE * tree.query(corners, k=[3])[0].max(axis=(1, 2))
            )
            weights[inside] = np.column_stack([shares, 1 - shares.sum(axis=1)])[inside].clip(0)
    at_site = distances[:, 0] <= SITE_DEGREES
    rows[at_site], weights[at_site] = nearest[at_site, :1], np.eye(rows.shape[1])[0]
    return rows, weights, KM_PER_DEGREE * distances[:, 0]
