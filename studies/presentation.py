"""How a model's results are shown: all that summaries, the report and the accessor know of it."""

import importlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

Notes = Callable[[Any], Iterable[str]]
"""From a study's results, or a selection of them, to sentences."""


@dataclass(frozen=True)
class Method:
    """What the report says of a model, after its `help`."""

    text: str
    limits: str
    _: KW_ONLY
    equations: Sequence[str] = ()
    page: str = ""
    """Of quakewall's manual, under docs/."""


@dataclass(frozen=True)
class Plot:
    """A figure. `draw` takes a dataset and `axes=None`, and returns the axes."""

    draw: Callable[..., Any]
    statistic: Callable[..., Any] | None = None
    """Makes the dataset that `draw` takes from a study's results. Without one, it takes the results."""


@dataclass(frozen=True)
class Drawing:
    """The system itself. `draw` takes one case and axes. Before a run the case has the inputs alone."""

    draw: Callable[..., Any]
    caption: str
    height: float = 3.0
    """Inches, in the report."""


@dataclass(frozen=True)
class Scene:
    """What `trace` shows of an analysis in space. Its functions take the history, with the fields."""

    draw: Callable[..., Any]
    """It also takes axes, above the figure's histories."""
    files: Mapping[str, Callable[..., None]] = field(default_factory=dict)
    """By a file's ending, what writes it from the history and the path."""


@dataclass(frozen=True)
class ReportPart:
    """Text, tables and figures for a section of the report. Parts of one title share a section."""

    title: str
    blocks: Callable[[Any], Iterable[Any]]
    """From the report's `Subject` to blocks, which `quakewall.results.report` has the makings of."""
    after: str = "Displacement distributions"
    """The general section that a new section follows."""


@dataclass(frozen=True, kw_only=True)
class Presentation:
    """All that is particular to a model once it has run. Every part is optional."""

    method: Method | None = None
    drawing: Drawing | None = None
    scene: Scene | None = None
    notes: Sequence[Notes] = ()
    """What a reader of the summary or the report must know beside the numbers."""
    warnings: Sequence[Notes] = ()
    """The same for doubts, which the report counts among its warnings."""
    report: Sequence[ReportPart] = ()
    """An analysis with none gets a table of its results."""
    plots: Mapping[str, Plot] = field(default_factory=dict)
    """Each is `results.quakewall.plot.<name>()`."""
    statistics: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    """Each takes the results, and is `results.quakewall.<name>()`."""
    exports: Mapping[str, Callable[..., None]] = field(default_factory=dict)
    """By a file's ending, what writes it from the results, the path and the values chosen with `at`."""
    leads: Sequence[Sequence[str]] = ()
    """What a report with no mechanical displacement leads with: the first group of which it has any."""
    headlines: Sequence[str] = ()
    """What a summary gives where there is no displacement."""
    details: Sequence[str] = ()
    """Variables, and axes of variables, that tables give only when they are asked for by name."""
    internal: Sequence[str] = ()
    """Variables that only the model's own steps read. No export or report has them unasked."""
    formula: bool = False
    """Each of its displacements is itself a mean, a median or an envelope."""
    estimate: str = ""
    """Its estimate of the permanent displacement, if that is not `<name>_displacement`."""
    reference: bool = False
    """`compare` takes it as right unless told otherwise."""


@dataclass(frozen=True)
class _Later:
    module: str
    name: str

    @property
    def __wrapped__(self) -> Callable[..., Any]:
        return getattr(importlib.import_module(self.module), self.name)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.__wrapped__(*arguments, **keywords)


class Deferred:
    """A module's functions, imported when first called, so that a run never waits for a plotting library."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        return _Later(self._module, name)
