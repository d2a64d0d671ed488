"""`results.quakewall.plot`: every figure, from the dataset itself."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from .accessor import Accessor, Units, hint, part_at
from .engine.errors import InputError
from .results import plots
from .results.plots.rescaling import show_in
from .results.presentation import known_models, models_of
from .results.units import in_units
from .studies.presentation import Plot


class Plots:
    """`results.quakewall.plot`. Each method draws on `axes`, or on new ones, and returns them.

    A figure of a statistic takes that statistic's arguments too, or is called on its result.
    Each takes `units`.
    """

    def __init__(self, results: xr.Dataset) -> None:
        self._results = results

    def _all(self) -> dict[str, Plot]:
        def of(name: str) -> Callable[..., Any]:
            return lambda results, at=None, **keys: getattr(Accessor(results), name)(at=at, **keys)

        tail = 1 - np.geomspace(0.001, 0.99, 80)
        general = {
            "quantiles": Plot(plots.plot_quantiles, of("summary")),
            "exceedance": Plot(plots.plot_exceedance, partial(of("summary"), quantiles=tail)),
            "convergence": Plot(plots.plot_convergence, partial(of("summary"), convergence="sample")),
            "chart": Plot(plots.plot_chart, of("chart")),
            "fragility": Plot(plots.plot_fragility, of("fragility")),
            "hazard": Plot(plots.plot_hazard, of("hazard")),
            "map": Plot(plots.plot_map, of("hazard")),
            "trends": Plot(plots.plot_trends, of("trends")),
            "sobol": Plot(plots.plot_sobol, of("sensitivity")),
            "history": Plot(plots.plot_history, of("trace")),
            "hysteresis": Plot(plots.plot_hysteresis, of("trace")),
            "spectra": Plot(plots.plot_spectra),
            "match": Plot(plots.plot_match),
        }
        if (system := models_of(self._results).get("system")) and system.presentation.drawing:
            general["system"] = Plot(system.presentation.drawing.draw)
        own = (model.presentation.plots for model in known_models(self._results))
        return {name: plot for each in (*own, general) for name, plot in each.items()}

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_") or name not in (known := self._all()):
            raise AttributeError(f"results.quakewall.plot has no '{name}'." + hint(name, self))
        plot = known[name]
        draw = inspect.unwrap(plot.draw)

        def method(axes: Any = None, *, units: Units = None, **keys: Any) -> Any:
            data = self._results
            if plot.statistic and "study" in data.attrs:
                own = inspect.signature(draw).parameters
                asked = {key: keys.pop(key) for key in list(keys) if key not in own}
                if "at" not in inspect.signature(plot.statistic).parameters:
                    data = part_at(data, asked.pop("at", None))
                data = plot.statistic(data, **asked)
                if "variable" in data.dims:
                    raise InputError(
                        f"A figure takes one variable. Choose from: {', '.join(data['variable'].data)}."
                    )
            else:
                data = part_at(data, keys.pop("at", None))
            # A model's plot computes with the store's numbers, so only its finished axes are converted.
            general = "study" not in data.attrs and draw.__module__.startswith(plots.__name__)
            drawn = draw(in_units(data, units) if general else data, axes=axes, **keys)
            if units is not None:
                show_in(drawn, units)
            return drawn

        method.__doc__ = draw.__doc__
        return method

    def __dir__(self) -> list[str]:
        return sorted(self._all())

    def __repr__(self) -> str:
        return f"<quakewall plots: {', '.join(dir(self))}>"
