"""Longitudes and latitudes that cannot be right."""

import numpy as np
from numpy.typing import NDArray

from ..units import Floats


def off_the_globe(longitude: Floats, latitude: Floats) -> NDArray[np.bool_]:
    """Longitudes run on past 180 degrees in models that cross the date line."""
    return (np.abs(latitude) > 90) | (np.abs(longitude) > 360)


def misplaced(longitude: float, latitude: float) -> str:
    """What is wrong with a place that is not on Earth."""
    if abs(longitude) <= 90 < abs(latitude) <= 360:
        return f"{latitude:.10g} is no latitude. The longitude and the latitude seem to be swapped."
    return (
        f"{longitude:.10g},{latitude:.10g} is not a longitude and a latitude. Give them in degrees (WGS 84)."
    )
