"""Binding each declared step to the variables of one study."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.errors import InputError
from ..declarations import Context, Output, Parameter, Step, arguments_of
from ..file.study import Study, Table
from ..registry import SHARED_TABLES
from ..space.cases import Key
from ..variables import Variable
from .site_motion import MOTION, STAND_INS, STEP

GROUND_PREFIX = "in_ground_"
"""Leads the name of each key of `[ground]` among a step's arguments, apart from a model's own."""


@dataclass(frozen=True)
class Source:
    """Where one argument of a step is found in the store."""

    name: str
    dims: tuple[str, ...]
    parameter: Parameter | None = None
    """The declaration, if this is a key of the study."""
    stage: str | None = None
    """The stage that computes it, if this is an output."""
    axes: tuple[str, ...] = ()
    """The last of `dims`, which that stage's status does not have."""


@dataclass(frozen=True, eq=False)
class Chosen:
    """The cases that a budget lets run. Along any other dimension of a stage, all do."""

    dims: tuple[str, ...]
    places: NDArray[np.intp]
    """Over (case, dimension)."""

    def along(self, dims: Sequence[str]) -> "Chosen":
        """Where any of them lies along those of its dimensions that are among these."""
        shared = tuple(dim for dim in dims if dim in self.dims)
        return Chosen(shared, np.unique(self.places[:, [self.dims.index(dim) for dim in shared]], axis=0))

    def within(self, region: Mapping[str, slice]) -> NDArray[np.intp]:
        """The places of those in a region, counted from its corner."""
        start, stop = np.array([[region[dim].start, region[dim].stop] for dim in self.dims]).reshape(-1, 2).T
        return np.asarray(self.places[((self.places >= start) & (self.places < stop)).all(axis=1)] - start)


@dataclass(frozen=True)
class Stage:
    """A step of one study: its cases are the product of its dimensions."""

    name: str
    table: str
    step: Step
    sizes: Mapping[str, int]
    sources: Mapping[str, Source]
    options: Mapping[str, Any]
    takes_record: bool
    axes: Mapping[str, int]
    """The size of each dimension that the step takes or gives entire."""
    chosen: Chosen | None = field(default=None, kw_only=True)
    """None if every case is run."""

    def share_run(self, region: Mapping[str, slice] | None = None) -> float:
        """Of its cases, or of those in a region."""
        if self.chosen is None:
            return 1.0
        region = region or {dim: slice(0, size) for dim, size in self.sizes.items()}
        cases = math.prod(region[dim].stop - region[dim].start for dim in self.chosen.dims)
        return len(self.chosen.within(region)) / cases

    @property
    def cases_run(self) -> int:
        total = math.prod(self.sizes.values())
        return total if self.chosen is None else round(total * self.share_run())

    @property
    def dims(self) -> tuple[str, ...]:
        return tuple(self.sizes)

    @property
    def status(self) -> str:
        return status_name(self.name)

    @property
    def motion(self) -> Source | None:
        """The site's motions, if the step gets them in the place of its record."""
        return self.sources.get("record")

    @property
    def upstream(self) -> set[str]:
        return {source.stage for source in self.sources.values() if source.stage}

    @property
    def dtypes(self) -> dict[str, np.dtype[Any]]:
        """Every array that the stage writes."""
        outputs = {output.name: output.dtype for output in self.step.outputs}
        return {**outputs, self.status: np.dtype("i1")}

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of one case's value in each of those arrays."""
        outputs = {each.name: tuple(self.axes[axis] for axis in each.axes) for each in self.step.outputs}
        return {**outputs, self.status: ()}

    @property
    def bytes_per_case(self) -> int:
        return sum(self.dtypes[name].itemsize * math.prod(shape) for name, shape in self.shapes.items())


def status_name(stage: str) -> str:
    return f"{stage}_status"


def bind_stages(
    study: Study,
    keys: Mapping[Key, Variable],
    columns: Mapping[str, Variable],
    sizes: Mapping[str, int],
    record_duration: float = 0.0,
) -> list[Stage]:
    """The study's stages, each after those it reads. `sizes` holds every dimension, in the store's order."""
    shared = {
        f"catalog_{name}": Source(column.name, column.dims)
        for name, column in columns.items()
        if column.values.dtype.kind in "fi"
    }
    if "records" in study.tables:
        shared["record"] = Source("record", ("record",))
        shared["polarity_sign"] = Source("polarity_sign", ("polarity",))
    stages: list[Stage] = []
    problems, at_base, variables = [], dict[str, Source](), {each.name: each for each in keys.values()}
    for table in study.tables.values():
        scope = {**shared, **at_base} if getattr(table.model, "at_base", False) else dict(shared)
        parameters = {parameter.name: parameter for parameter in table.model.parameters}
        for (owner, key), variable in keys.items():
            if owner == table.name:
                name = GROUND_PREFIX + key if owner == "ground" else key
                scope[name] = Source(variable.name, variable.dims, parameters.get(key))
        try:
            declared = table.model.steps
            given = {name: variables[each.name] for name, each in scope.items() if each.name in variables}
            context = Context(table.options, set(scope), study.tables, given, record_duration)
            steps = declared(context) if callable(declared) else declared
            for step in steps:
                stage = _bind(study, table, step, scope, sizes)
                _claim(stage.step.outputs, stage, stages, keys)
                stages.append(stage)
                for output in step.outputs:
                    axes = tuple(output.axes)
                    scope[output.name] = Source(output.name, stage.dims + axes, stage=stage.name, axes=axes)
        except InputError as error:
            problems += [f"{study.source}: {table.heading} {problem}" for problem in error.problems]
        if table.name in SHARED_TABLES:  # later tables see their outputs, and the keys of all but the site
            if table.name == "site":
                at_base = {name: shared[name] for name in STAND_INS if name in shared}
            shared = _under_site(shared, scope) if table.name == "site" else scope
            if problems:
                break
    if problems:
        raise InputError(*problems)
    arguments = (name for stage in stages for name in stage.sources)
    if "ground" in study.tables and not any(name.startswith(GROUND_PREFIX) for name in arguments):
        raise InputError(
            f"{study.source}: [ground] is read by nothing in this study. Add a [site], choose a [system] "
            "that "
            "stands in it, such as a wall or a slope, or remove it."
        )
    return stages


def _under_site(shared: Mapping[str, Source], scope: Mapping[str, Source]) -> dict[str, Source]:
    """What later tables see: the site's results, and its motion in the place of the scaled record."""
    results = {name: source for name, source in scope.items() if source.stage}
    stand_ins = {name: scope[stored] for name, stored in STAND_INS.items()} if MOTION in scope else {}
    return {**shared, **results, **stand_ins}


def _bind(
    study: Study, table: Table, step: Step, scope: Mapping[str, Source], sizes: Mapping[str, int]
) -> Stage:
    wanted = arguments_of(step.function) | dict.fromkeys(step.inputs, True)
    options = {name: table.options[name] for name in wanted if name in table.options and name not in scope}
    missing = [name for name, required in wanted.items() if required and name not in {*scope, *options}]
    if missing:
        raise InputError(_what_is_missing(study, missing))
    for output in step.outputs:
        if output.sigma not in (None, *(each.name for each in step.outputs)):
            raise InputError(f"{output.name} names the sigma {output.sigma}, which its step does not give.")
    sources = {name: scope[name] for name in wanted if name in scope}
    used = {dim for source in sources.values() for dim in source.dims}
    takes_record = "record" in sources
    entire = set(step.axes)
    if takes_record and sources["record"].stage:
        entire.add(STEP)
    elif takes_record:
        del sources["record"]  # the records themselves are no array over the cases
    rules = [rule for rule in step.rules if arguments_of(rule.holds).keys() <= sources.keys()]
    own_sizes = {dim: size for dim, size in sizes.items() if dim in used and dim not in entire}
    entire |= {axis for output in step.outputs for axis in output.axes}
    axes = {dim: size for dim, size in sizes.items() if dim in entire}
    bound = replace(step, rules=rules)
    return Stage(step.name or table.name, table.name, bound, own_sizes, sources, options, takes_record, axes)


def _what_is_missing(study: Study, missing: Sequence[str]) -> str:
    if "record" in missing or "scale_factor" in missing:
        return "needs ground motions. Add a [records] table."
    if "system" not in study.tables:
        return f"needs a [system] that gives {', '.join(missing)}. Add one."
    model = study.tables["system"].model
    optional = {parameter.name for parameter in model.parameters}
    fix = (
        "Add to [system]."
        if optional.issuperset(missing)
        else "Choose a model that does, or drop the analysis."
    )
    return f"needs {', '.join(missing)}, which this {model.name} system does not give. {fix}"


def _claim(
    outputs: Sequence[Output], stage: Stage, earlier: Sequence[Stage], keys: Mapping[Key, Variable]
) -> None:
    """Two variables of one name would overwrite each other in the store."""
    taken = {name for other in earlier for name in other.dtypes} | {
        variable.name for variable in keys.values()
    }
    if clashes := taken & {stage.status, *(output.name for output in outputs)}:
        raise InputError(
            f"computes {', '.join(sorted(clashes))}, which the study already has. Remove one of them."
        )
