"""Figures. Each `plot_` function draws on the axes that it is given, or on new ones, and returns them."""

from .chart import chart_figure, plot_chart
from .distribution import plot_convergence, plot_exceedance, plot_quantiles
from .fragility import plot_fragility, plot_hazard
from .maps import plot_map
from .sensitivity import plot_sobol, plot_trends
from .spectra import plot_match, plot_spectra
from .style import save_figure
from .trace import plot_history, plot_hysteresis, trace_figure

__all__ = [
    "chart_figure",
    "plot_chart",
    "plot_convergence",
    "plot_exceedance",
    "plot_fragility",
    "plot_hazard",
    "plot_history",
    "plot_hysteresis",
    "plot_map",
    "plot_match",
    "plot_quantiles",
    "plot_sobol",
    "plot_spectra",
    "plot_trends",
    "save_figure",
    "trace_figure",
]
