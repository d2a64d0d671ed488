"""The fitted formula: first loading, cyclic ratcheting and sliding, added up and then tapered.

    u = H (first + cycles) + share * Newmark(threshold * kc),    median = u / (1 + taper u / H) + drift

Each of the first three, and the threshold, is the exponential of a few terms. Terms of the `wall` scale the
first two alike.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..units import Floats

PARTS = ("first", "cycles", "sliding", "threshold", "wall")
_LEAST_SHARE = 0.3
"""Ground that drifts inward leaves a wall this much of its own displacement."""
_SMALL = 0.003
"""The displacement, over the height, below which the scatter grows."""

Values = Mapping[str, Floats]


def term(name: str, values: Values) -> Floats:
    """A quantity, or with "log" or "root" before its name, that function of it."""
    *form, quantity = name.split()
    if quantity == "1":
        return np.array(1.0)
    return np.asarray(
        {"log": np.log, "root": np.sqrt}[form[0]](values[quantity]) if form else values[quantity]
    )


@dataclass(frozen=True)
class Formula:
    """For one kind of system. Movements among the values are over the height, and so are its results."""

    terms: Mapping[str, Mapping[str, float]]
    """For each part, the coefficient of each term."""
    taper: float
    drift: float
    """The share of the free field's permanent movement."""
    scatter: Sequence[float]
    """The sigma of large displacements, and what is added to it at none."""

    def _part(self, part: str, values: Values) -> Floats:
        return np.exp(
            sum((weight * term(name, values) for name, weight in self.terms[part].items()), np.array(0.0))
        )

    def threshold(self, values: Values) -> Floats:
        """The coefficient at which the block is to slide, g."""
        return np.asarray(self._part("threshold", values) * values["critical_coefficient"])

    def median(self, values: Values, slid: Floats) -> Floats:
        """`slid` is that block's displacement."""
        first, cycles, sliding, wall = (self._part(part, values) for part in PARTS if part != "threshold")
        own = wall * (first + cycles) + sliding * slid
        own = own / (1 + self.taper * own)
        return np.maximum(own + self.drift * values["drift"], _LEAST_SHARE * own)

    def sigma(self, median: Floats) -> Floats:
        return np.asarray(self.scatter[0] + self.scatter[1] * np.exp(-median / _SMALL))
