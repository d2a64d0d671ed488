"""How far a wall, excavation or slope moves in an earthquake, and how sure we are."""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _hooks, _moved

# Python started at the top of a checkout finds this folder before any installed copy, and there the
# sub-packages lie beside it instead of inside it.
_checkout = Path(__file__).parent.parent
if (_checkout / "engine" / "version.py").is_file():
    __path__.append(str(_checkout))


def _accessor(dataset: Any) -> Any:
    """quakewall's statistics, plots and report of these results."""
    return importlib.import_module(".accessor", __name__).Accessor(dataset)


_moved.forward()
_hooks.once_imported("xarray", lambda xarray: xarray.register_dataset_accessor("quakewall")(_accessor))

if TYPE_CHECKING:
    from .cluster.run import run as run
    from .cluster.tasks.connection import on_cluster as on_cluster
    from .engine.errors import InputError as InputError
    from .engine.errors import QuakewallWarning as QuakewallWarning
    from .engine.errors import RunError as RunError
    from .engine.motions import read_records as read_records
    from .engine.motions.record import Record as Record
    from .engine.status import Status as Status
    from .reruns.design import design as design
    from .reruns.sensitivity import sensitivity as sensitivity
    from .results.store import open_results as open_results
    from .results.trace import trace as trace
    from .studies.file.study import Study as Study
    from .studies.registry import register as register

# Each name is imported on first use, so that the command line starts at once.
_HOMES = {
    "InputError": ".engine.errors",
    "QuakewallWarning": ".engine.errors",
    "Record": ".engine.motions.record",
    "RunError": ".engine.errors",
    "Status": ".engine.status",
    "Study": ".studies.file.study",
    "design": ".reruns.design",
    "on_cluster": ".cluster.tasks.connection",
    "open_results": ".results.store",
    "read_records": ".engine.motions",
    "register": ".studies.registry",
    "run": ".cluster.run",
    "sensitivity": ".reruns.sensitivity",
    "trace": ".results.trace",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module(".engine.version", __name__).VERSION
    if name not in _HOMES:
        raise AttributeError(f"module 'quakewall' has no attribute '{name}'")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
