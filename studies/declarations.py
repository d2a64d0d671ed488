"""How a model declares itself. Validation, help and the reference tables all come from these."""

import inspect
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..engine.status import Status
from ..engine.units import Floats
from .presentation import Presentation
from .variables import Variable

if TYPE_CHECKING:
    import xarray as xr

    from .file.study import Table
    from .space.sampling import Correlation

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Parameter:
    """A numeric key. A study may fix it, sweep it, sample it or take it from a case table."""

    name: str
    units: str
    help: str
    _: KW_ONLY
    default: float | Mapping[str, Any] | None = None
    """A number or a range, as in a study file. With none, the key is required unless `optional`."""
    optional: bool = False
    in_ground: bool = False
    """The short form of what `[ground]` describes. With that table it is not required, and has no default."""
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    usual: tuple[float, float] | None = None
    """The sizes, sign aside, of ordinary values. Any other but zero draws a warning about its unit."""

    def admits(self, values: ArrayLike) -> NDArray[np.bool_]:
        """Which of the values lie in the valid range."""
        numbers = np.asarray(values, dtype=np.float64)
        valid = np.isfinite(numbers)
        for compare, bound in (
            (np.greater, self.above),
            (np.greater_equal, self.at_least),
            (np.less, self.below),
            (np.less_equal, self.at_most),
        ):
            if bound is not None:
                valid &= compare(numbers, bound)
        return valid

    @property
    def valid_range(self) -> str:
        """The range in words, such as "at least 0 and below 1"."""
        bounds = {
            "above": self.above,
            "at least": self.at_least,
            "below": self.below,
            "at most": self.at_most,
        }
        words = " and ".join(f"{word} {bound:g}" for word, bound in bounds.items() if bound is not None)
        return f"{words} {self.units}".removesuffix(" 1") if words else "a finite number"

    @property
    def usual_range(self) -> str:
        """In words, such as "8 to 30 kN/m3". Empty if none is declared."""
        if self.usual is None:
            return ""
        return f"{self.usual[0]:,.15g} to {self.usual[1]:,.15g} {self.units}".removesuffix(" 1")


@dataclass(frozen=True)
class Option:
    """A key that is the same for every case, such as a choice or a file."""

    name: str
    type: Any
    """An annotation that pydantic can validate."""
    help: str
    default: Any = None
    _: KW_ONLY
    dimension: bool = False
    """A list of names becomes a dimension. Steps then get the names as an array, like a swept number."""


@dataclass(frozen=True)
class Output:
    """A variable that a step adds to the store."""

    name: str
    units: str
    help: str
    _: KW_ONLY
    displacement: bool = False
    """Summarised as a displacement, and stored in single precision."""
    axes: Sequence[str] = ()
    """Dimensions of one case's value, such as depth. They come last; `Model.load` gives their coordinates."""
    diagnostic: bool = False
    """Kept when the step fails, because it says how."""
    single: bool = False
    """Stored in single precision, because it is large."""
    labels: Sequence[str] = ()
    """For a choice among named things: the word that each of the values 0, 1, 2 ... stands for."""
    sigma: str | None = None
    """For a displacement that is a median: the step's output that holds the sigma of its natural logarithm.
    Distributions, fragility, hazard and design then include that scatter."""
    reference: bool = False
    """The displacement that is taken as right, and by which `quakewall calibrate` corrects the others."""

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype("f4" if self.displacement or self.single else "f8")


@dataclass(frozen=True)
class Rule:
    """A condition on several parameters. `holds` names them as its arguments and returns a mask."""

    holds: Callable[..., ArrayLike]
    message: str

    @classmethod
    def on(cls, names: Sequence[str], holds: Callable[..., ArrayLike], message: str) -> "Rule":
        """A rule on keys whose names are known only once the study is read. `holds` gets them in order."""
        return cls(_OnNames(tuple(names), holds), message)

    def applied_to(self, arguments: Mapping[str, Any]) -> ArrayLike:
        """Where it holds. One that names an absent argument holds everywhere."""
        names = arguments_of(self.holds).keys()
        return self.holds(**{name: arguments[name] for name in names}) if names <= arguments.keys() else True


@dataclass(frozen=True)
class _OnNames:
    names: tuple[str, ...]
    holds: Callable[..., ArrayLike]

    @property
    def __signature__(self) -> inspect.Signature:
        kind = inspect.Parameter.KEYWORD_ONLY
        return inspect.Signature([inspect.Parameter(name, kind) for name in dict.fromkeys(self.names)])

    def __call__(self, **keys: Any) -> ArrayLike:
        return self.holds(*(keys[name] for name in self.names))


@dataclass(frozen=True, kw_only=True)
class Cost:
    """Rough seconds on one core. They size the tasks and the time estimate, and never change a result."""

    per_case: float = 1e-7
    per_case_and_point: float = 0.0
    """For each case and each sample of its record."""
    per_point: float = 0.0
    """For each sample of a record, once for all the cases of a task."""


@dataclass(frozen=True)
class History:
    """One case at each sample of its record, relative to the ground and positive outward."""

    displacement: Floats
    """m. It ends at the value of the step's first displacement."""
    velocity: Floats
    """m/s"""
    resistance: Floats
    """The seismic coefficient that the system carries."""
    total_displacement: Floats | None = None
    """m, with the part that unloading recovers, if there is one."""


@dataclass(frozen=True)
class Step:
    """A function over a batch of cases.

    The function's arguments name what it needs: keys of its own table or of the system, outputs of
    earlier steps, `record`, `scale_factor` and `polarity_sign` for the motion, and `catalog_<name>` for a
    numeric fact about each record (NaN where unknown). An argument with a default may be absent from the
    study. Numbers arrive as arrays that broadcast against each other, and hold valid values only. The
    function returns an array for each output, and may add a `status`.

    With a `[site]`, `record` is each motion at its depth in turn, `scale_factor` is 1, and `pga` and the
    other measures are that motion's.

    The outputs get exactly the dimensions of the arguments, so a step is computed once however many
    records or other cases go on to use it.
    """

    function: Callable[..., Mapping[str, ArrayLike]]
    outputs: Sequence[Output]
    _: KW_ONLY
    name: str | None = None
    """Names the status variable, `<name>_status`. The default is the table's name."""
    inputs: Sequence[str] = ()
    """Further arguments, for a function that takes `**keywords`."""
    rules: Sequence[Rule] = ()
    failure: Status = Status.NO_SOLUTION
    """The status of a case whose first output is NaN with no other reason given."""
    cost: Cost = Cost()
    keep_whole: Sequence[str] = ()
    """Arguments whose values share one computation, so that tasks avoid splitting them."""
    axes: Sequence[str] = ()
    """Dimensions that the function takes entire. An argument that has any gets them last, in this order."""
    history: "Callable[..., History | xr.Dataset] | None" = None
    """One case in time, for `quakewall trace`. It gets those of the function's arguments that it names.

    A dataset has a `time` of its own, at the record's step. Each variable along that alone names its `panel`
    and its `label` in the figure, and the others are the fields of the model's `Scene`."""
    foresee: Callable[..., Iterable[str]] | None = None
    """Warnings for `quakewall check`. It gets such arguments for some cases, if they are cheaply known."""
    budget: int | None = None
    """The most cases to run, spread evenly over the study. The others get the status `NOT_CHOSEN`.
    Earlier steps of the table that serve only this one run only where a chosen case needs them."""
    remark: str = ""
    """What `quakewall check` says of a typical case, beside the time estimate."""
    preview: Callable[..., Any] | None = None
    """Draws that case on the axes that it is given, for `check -o`."""


@dataclass(frozen=True)
class Context:
    """What a model may consult to choose its steps."""

    options: Mapping[str, Any]
    available: Container[str]
    """Every argument that the model's steps could ask for."""
    tables: "Mapping[str, Table]" = field(default_factory=dict)
    """Every table of the study, with its `options` and the `forms` of its numbers."""
    given: Mapping[str, Variable] = field(default_factory=dict)
    """The values of those arguments that are keys, or that a model loaded."""
    record_duration: float = 0.0
    """The records' mean, s, for a `Cost`."""

    def typical(self, name: str, whole: Container[str] = ()) -> NDArray[Any]:
        """One of `given` at the median of its samples, and midway along each dimension but the `whole`."""
        values, dims = self.given[name].values, self.given[name].dims
        if "sample" in dims:
            values = np.median(values, dims.index("sample"), keepdims=True)
        middle = (
            slice(None) if dim in whole else size // 2 for dim, size in zip(dims, values.shape, strict=True)
        )
        return np.asarray(values[tuple(middle)])


@dataclass(frozen=True)
class Loading:
    """What a model may consult to read its files."""

    options: Mapping[str, Any]
    keys: Mapping[str, Variable]
    """The numeric keys of its table."""
    folder: Path
    """Paths are relative to it."""
    seed: int
    samples: int
    tables: "Mapping[str, Table]" = field(default_factory=dict)
    """Every table of the study."""
    all_keys: Mapping[tuple[str, str], Variable] = field(default_factory=dict)
    """By table and key, the numbers of every table, and what the earlier ones loaded."""
    correlations: "Sequence[Correlation]" = ()
    """Those of `[sampling]`."""


@dataclass(frozen=True)
class Model:
    """The keys of one table of a study file, and what is computed from them."""

    name: str
    help: str
    _: KW_ONLY
    parameters: Sequence[Parameter] = ()
    options: Sequence[Option] = ()
    steps: Sequence[Step] | Callable[[Context], Sequence[Step]] = ()
    """A function may raise `InputError` for keys that do not go together."""
    outputs: Sequence[Output] = ()
    """Where a function chooses the steps: every output that it may give, for the reference."""
    load: Callable[[Loading], Iterable[Variable]] | None = None
    """Further arguments for the steps, kept in the store: the content of files, the coordinates of axes."""
    read: "Callable[[Model, dict[str, Any], Path], tuple[Model, dict[str, Any]]] | None" = None
    """For keys inside nested tables. From the declaration, the table as written and the study's folder,
    it gives the declaration and the flat table that the study then holds."""
    presentation: Presentation = field(default_factory=Presentation, hash=False)
    example: str = ""
    """The study file that `quakewall example <name>` prints."""

    @property
    def all_outputs(self) -> list[Output]:
        """Every output that it may give, in the order declared."""
        fixed = () if callable(self.steps) else (each for step in self.steps for each in step.outputs)
        return list({each.name: each for each in (*self.outputs, *fixed)}.values())


@dataclass(frozen=True)
class System(Model):
    """A `[system] model`: what is shaken."""


@dataclass(frozen=True)
class Analysis(Model):
    """An `[analysis.<name>]`: how the response is computed."""

    at_base: bool = field(default=False, kw_only=True)
    """It carries the records up through the ground itself, so it gets them as they are beside a `[site]`."""


def call_with(function: Callable[..., _Result], arguments: Mapping[str, Any]) -> _Result:
    """Call a function with those of the arguments that it names, or with all if it takes `**keywords`."""
    parameters = inspect.signature(function).parameters
    takes_all = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    return function(**{name: value for name, value in arguments.items() if takes_all or name in parameters})


def arguments_of(function: Callable[..., Any]) -> dict[str, bool]:
    """A function's named arguments, and whether each is required."""
    return {
        name: argument.default is argument.empty
        for name, argument in inspect.signature(function).parameters.items()
        if argument.kind not in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL)
    }
