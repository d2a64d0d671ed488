"""One-dimensional site response: shear waves that travel vertically through level layers."""

from .column import Base, Column, Layer, soil_column
from .curves import Curves, cattoni, darendeli, epri, menq, seed_idriss, vucetic_dobry
from .iwan import iwan_stress
from .modes import natural_frequencies
from .response import SiteResponse, site_response, transfer_function
from .strength import with_strength

__all__ = [
    "Base",
    "Column",
    "Curves",
    "Layer",
    "SiteResponse",
    "cattoni",
    "darendeli",
    "epri",
    "iwan_stress",
    "menq",
    "natural_frequencies",
    "seed_idriss",
    "site_response",
    "soil_column",
    "transfer_function",
    "vucetic_dobry",
    "with_strength",
]
