"""The models that a study can name: built in, from other installed packages, or registered."""

import importlib
import threading
import warnings
from collections.abc import Iterable, Iterator, MutableMapping, Sequence
from functools import cache
from types import ModuleType
from typing import Any, TypeVar

from ..engine.errors import QuakewallWarning
from .declarations import Analysis, Model, System

ENTRY_POINTS = "quakewall.models"
"""The group in which other packages list their models, and the package that holds the built-in ones."""
SHARED_TABLES = ("records", "ground", "site", "system")
"""In the order in which they are computed. The analyses follow."""

_Kind = TypeVar("_Kind", System, Analysis)
_added: dict[type, dict[str, Any]] = {System: {}, Analysis: {}}
_packages: dict[str, tuple[str, str]] = {}
_searching = threading.RLock()
_searched = threading.Event()


@cache
def built_in() -> Sequence[Model]:
    """The models that come with quakewall, the declarations of the shared tables among them."""
    package = importlib.import_module(ENTRY_POINTS)
    return (*package.TABLES, *package.BUILT_IN)


@cache
def _built_in_named(name: str) -> Model | None:
    """Unlike `built_in`, this spares a run the import of the models that it does not use."""
    return importlib.import_module(ENTRY_POINTS).named(name)


def shared_table(name: str) -> Model | None:
    """The declaration of a table that has only one, such as `[records]`."""
    return _built_in_named(name) if name in SHARED_TABLES and name != "system" else None


class _Catalog(MutableMapping[str, _Kind]):
    """Installed packages are searched only for a name that is not built in, so most runs never pay for it."""

    def __init__(self, kind: type[_Kind]) -> None:
        self._kind: type[_Kind] = kind
        self._added: dict[str, _Kind] = _added[kind]

    def _built_in(self) -> dict[str, _Kind]:
        return {each.name: each for each in built_in() if isinstance(each, self._kind)}

    def __getitem__(self, name: str) -> _Kind:
        if name not in self._added:
            if isinstance(model := _built_in_named(name), self._kind):
                return model
            _search_packages()
        return self._added[name]

    def __iter__(self) -> Iterator[str]:
        _search_packages()
        return iter(self._built_in() | self._added)

    def __len__(self) -> int:
        return len(list(iter(self)))

    def __setitem__(self, name: str, model: _Kind) -> None:
        self._added[name] = model

    def __delitem__(self, name: str) -> None:
        del self._added[name]


SYSTEMS: MutableMapping[str, System] = _Catalog(System)
ANALYSES: MutableMapping[str, Analysis] = _Catalog(Analysis)


def register(model: System | Analysis) -> None:
    """Make a model of your own available to studies. Registering its name again replaces it."""
    _require_new(model)
    _kind_of(model)[model.name] = model
    _packages.pop(model.name, None)


def package_of(model: Model) -> tuple[str, str] | None:
    """The name and version of the other package that a model comes from, if it does."""
    return _packages.get(model.name)


def giving(output: str) -> str:
    """The name of the first built-in analysis that can give this output."""
    analyses = (each for each in built_in() if isinstance(each, Analysis))
    return next((each.name for each in analyses if output in [one.name for one in each.all_outputs]), "")


def simplest_displacement() -> str:
    """The heading of an analysis to suggest to a study that has no displacement."""
    analyses = (each for each in built_in() if isinstance(each, Analysis))
    return next(
        f"[analysis.{each.name}]" for each in analyses if any(o.displacement for o in each.all_outputs)
    )


def _kind_of(model: System | Analysis) -> dict[str, Any]:
    return _added[System if isinstance(model, System) else Analysis]


def _require_new(model: object) -> None:
    if not isinstance(model, System | Analysis):
        raise TypeError(f"register takes a System or an Analysis, not {type(model).__name__}.")
    if model.name in ("sampling", *SHARED_TABLES, *(each.name for each in built_in())):
        raise ValueError(f"'{model.name}' is one of quakewall's own names. Give the model another.")


def _search_packages() -> None:
    """Once. A package that is broken costs a warning and its own models, and no other study."""
    from importlib import metadata

    with _searching:
        if _searched.is_set():
            return
        _searched.set()
        problems = []
        for entry in sorted(metadata.entry_points(group=ENTRY_POINTS), key=lambda each: each.value):
            package = (entry.dist.name, entry.dist.version) if entry.dist else (entry.module, "")
            try:
                for model in _models_in(entry.load()):
                    _require_new(model)
                    if (other := _packages.get(model.name, package)) != package:
                        raise ValueError(f"{other[0]} has a model '{model.name}' too. Uninstall one of them.")
                    if _kind_of(model).setdefault(model.name, model) is model:
                        _packages[model.name] = package
            except Exception as error:  # another package's code may raise anything
                problems.append(f"The models of {package[0]} ({entry.value}) cannot all be used: {error}")
    for problem in problems:
        warnings.warn(problem, QuakewallWarning, stacklevel=2)


def _models_in(found: Any) -> Iterable[Any]:
    """An entry point names a model, several, a function that gives them, or a module that holds them."""
    if isinstance(found, ModuleType):
        held = [each for each in vars(found).values() if isinstance(each, System | Analysis)]
        return getattr(found, "MODELS", [each for each in held if each not in built_in()])
    found = found() if callable(found) else found
    return found if isinstance(found, Iterable) else [] if found is None else [found]
