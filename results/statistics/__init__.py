"""Statistics of a study's results, read chunk by chunk so that a store may be larger than memory."""

from .calibration import calibrate
from .cases.selection import displacement_variables
from .chart import design_chart
from .comparison import compare
from .fragility import fragility
from .growth import convergence
from .hazard import displacement_hazard
from .hazard_curve import HazardCurve, read_hazard_curve
from .sites.model import HazardModel
from .sites.reading import read_hazard_model
from .summary import summarize
from .trends import input_trends

__all__ = [
    "HazardCurve",
    "HazardModel",
    "calibrate",
    "compare",
    "convergence",
    "design_chart",
    "displacement_hazard",
    "displacement_variables",
    "fragility",
    "input_trends",
    "read_hazard_curve",
    "read_hazard_model",
    "summarize",
]
