"""Dynamic finite elements, as an analysis of any wall or slope that stands in a ground with a stiffness."""

from .declaration import DYNAMIC

MODELS = (DYNAMIC,)
