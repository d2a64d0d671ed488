"""The built-in models. A folder holds all that is particular to one family, and lists it as `MODELS`.

A family is imported, with its mechanics, only when one of its models is asked for.
"""

import importlib
import pkgutil
from collections.abc import Sequence
from typing import Any

from ..studies.declarations import Analysis, Model, System
from ..studies.records.declaration import RECORDS

_SIMPLEST = ("rigid_block", "oscillator", "spectra")
"""These lead every list of models. The other families follow by name."""
_FAMILIES = tuple(dict.fromkeys([*_SIMPLEST, *(each.name for each in pkgutil.iter_modules(__path__))]))

_HOLDS = {
    "best_estimate": "best_estimate",
    "capacity_spectrum": "capacity_spectrum",
    "codes": "code_check uwabe",
    "dynamic": "dynamic",
    "earth_pressure": "earth_pressure",
    "embedded_walls": "cantilever_wall anchored_wall",
    "empirical": "whitman_liao empirical",
    "excavation": "propped_excavation generalized_newmark",
    "gravity_walls": "two_blocks gravity_wall three_wedge_wall inverted_t_wall",
    "ground": "ground",
    "limit_analysis": "limit_analysis",
    "oscillator": "hyperbolic tabulated sdof",
    "pushover": "pushover_wall",
    "rigid_block": "block newmark",
    "site": "site",
    "sliding_mass": "sliding_mass decoupled coupled",
    "slopes": "slope",
    "spectra": "response_spectrum cyclic_demand fourier_spectrum",
}
"""Where to look first. A model that is missing here is still found, after other families are imported."""


def _family(name: str) -> Sequence[Model]:
    return getattr(importlib.import_module(f".{name}", __name__), "MODELS", ())


def named(name: str) -> Model | None:
    """The built-in model or shared table of this name."""
    if name == RECORDS.name:
        return RECORDS

    def unlikely(family: str) -> tuple[bool, bool]:
        return name not in _HOLDS.get(family, family).split(), family in _HOLDS

    models = (model for family in sorted(_FAMILIES, key=unlikely) for model in _family(family))
    return next((model for model in models if model.name == name), None)


def __getattr__(name: str) -> Any:
    """`TABLES`, and the systems and analyses of `BUILT_IN`. Either imports every family."""
    if name in _FAMILIES:
        return importlib.import_module(f".{name}", __name__)
    if name not in ("TABLES", "BUILT_IN"):
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    declared = [model for family in _FAMILIES for model in _family(family)]
    if name == "TABLES":
        return (RECORDS, *(each for each in declared if not isinstance(each, System | Analysis)))
    return tuple(each for kind in (System, Analysis) for each in declared if isinstance(each, kind))
