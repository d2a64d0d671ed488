"""The structures of the works as degrees of freedom, springs between them, and contacts with the soil."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..continuum.mesh import Indices
from ..units import GRAVITY, Floats
from .cells import Cells
from .grid import Grid
from .works import Works

BENDING, SUPPORT = "bending", "support"
ROCK = -1
"""The cell of a contact with the base."""


@dataclass(frozen=True)
class Link:
    """A spring whose stretch is `weights` times the movements of `freedoms`."""

    freedoms: Sequence[int]
    weights: ArrayLike
    stiffness: float
    """One that is tied to the soil gets no more than the time step allows."""
    least: float = -math.inf
    most: float = math.inf
    slack: float = -math.inf
    role: str = ""
    depth: float = -math.inf
    """It is put in once the digging is this deep."""
    reactions: ArrayLike | None = None
    """The weights of its force, where one end is not loaded by it."""


@dataclass(frozen=True)
class Contact:
    """Half of a cell's edge against a structure."""

    cell: int
    node: int
    normal: Floats
    """Into the soil."""
    length: float
    grip: float
    """tan(delta)"""
    adhesion: float
    freedoms: Sequence[int]
    motion: Floats
    """(xy, freedom): how the structure moves there."""


@dataclass
class Frame:
    """Filled by the functions of `sheets`, `blocks` and `bars`. Its freedoms follow the nodes'."""

    works: Works
    grid: Grid
    cells: Cells
    mass: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    leaning: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    """The force on each freedom for a unit movement of each, as the weight of a sheet moves off its toe."""
    shaken: Floats = field(default_factory=lambda: np.zeros(0))
    weight: Floats = field(default_factory=lambda: np.zeros(0))
    water: Floats = field(default_factory=lambda: np.zeros(0))
    links: list[Link] = field(default_factory=list)
    contacts: list[Contact] = field(default_factory=list)
    gauges: list[tuple[Sequence[int], ArrayLike]] = field(default_factory=list)
    """The outward movement of the top of each wall, or of a slope's crest."""
    outlines: list[tuple[Floats, Sequence[int], Floats, int]] = field(default_factory=list)
    """Each wall's points, its freedoms, how they move the points as (point, xy, freedom), and its outward."""

    @property
    def nodes(self) -> int:
        return self.grid.solid.size

    def add(self, mass: Floats, shaken: Floats, weight: Floats, water: Floats) -> Indices:
        """More degrees of freedom, with their mass matrix and their loads."""
        first, count = len(self.shaken), len(shaken)
        self.mass, self.leaning = np.pad(self.mass, (0, count)), np.pad(self.leaning, (0, count))
        self.mass[first:, first:] = mass
        self.shaken, self.weight = np.r_[self.shaken, shaken], np.r_[self.weight, weight]
        self.water = np.r_[self.water, water]
        return 2 * self.nodes + first + np.arange(count)

    def cell_at(self, row: int, column: int) -> int | None:
        number = row * self.grid.stride + column
        return int(np.searchsorted(self.grid.cells, number)) if self.grid.solid[row, column] else None

    def pond_mass(self, y: Floats, bed: float) -> Floats:
        """Westergaard's (1933) mass of the water in front, at these levels, t/m2."""
        ground = self.works.site.ground
        surface = -min(float(ground.front_water_depth), -bed)
        depth = np.where(y > bed, np.maximum(surface - y, 0), 0)
        return np.asarray(7 / 8 * ground.water_unit_weight / GRAVITY * np.sqrt(depth * (surface - bed)))
