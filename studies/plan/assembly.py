"""A study made ready to run: its files read, its samples drawn and its steps bound."""

import itertools
import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...engine.errors import InputError, QuakewallWarning, UnusualValueWarning
from ..declarations import Rule, arguments_of
from ..file.study import Study
from ..file.usual import warn_of_bare
from ..file.validation import Problems
from ..records.sources import load_suite
from ..records.suite import Suite
from ..space.cases import Key
from ..space.keys import Space, build_space
from ..space.spill import AT_ONCE, give_back, in_parts
from ..variables import Variable, label
from .budget import within_budgets
from .evaluate import aligned
from .reduction import BIN, CODE, GROUP, case_by_case, reduce_stages
from .site_motion import STEP
from .stages import GROUND_PREFIX, Stage, bind_stages

_FACT_UNITS = {
    "magnitude": "1",
    "simulated": "1",
    "weight": "1",
    **{
        f"{place}_{angle}": units
        for place in ("event", "station")
        for angle, units in (("latitude", "degrees_north"), ("longitude", "degrees_east"))
    },
}
"""Of the facts about a record whose names do not end in one."""

_RESERVED_NAMES = ("progress", "records", BIN, CODE, GROUP)
"""The store's own groups and dimensions."""


@dataclass(frozen=True)
class Plan:
    """Everything that a run needs, in a size that grows with the sum of the dimensions, not their product."""

    study: Study
    suite: Suite | None
    keys: Mapping[Key, Variable]
    variables: Mapping[str, Variable]
    """Every variable that is given and not computed."""
    sizes: Mapping[str, int]
    stages: Sequence[Stage]
    warnings: Sequence[str] = ()
    unusual: Sequence[str] = ()
    """Further warnings: of values outside their usual range."""

    def warn(self) -> None:
        """Raise each warning, for the caller of the function that calls this."""
        for messages, kind in ((self.unusual, UnusualValueWarning), (self.warnings, QuakewallWarning)):
            for message in messages:
                warnings.warn(message, kind, stacklevel=3)


def plan_study(study: Study, admit: Callable[[Plan], None] | None = None) -> Plan:
    """Check everything that can be checked without computing. Raises `InputError` listing each problem.

    `admit` may refuse the plan before the checks whose time grows with the product of the dimensions.
    """
    problems = Problems()
    suite = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", QuakewallWarning)
        warn_of_bare(study.typed)
        with problems.at():
            space = build_space(study)
        if "records" in study.tables:
            with problems.at(f"{study.source}: [records]"):
                suite = load_suite(study.tables["records"].options, study.folder, study.seed)
    unusual = list(
        dict.fromkeys(str(each.message) for each in caught if each.category is UnusualValueWarning)
    )
    notes = [str(each.message) for each in caught if issubclass(each.category, QuakewallWarning)]
    notes = [note for note in notes if note not in unusual]
    try:
        problems.raise_any()
        plan = assemble(study, space, suite)
        if admit:
            admit(plan)
        notes += [*_check_ranges(plan), *_check_rules(plan)]
    except InputError:
        for message in unusual:  # a slip of unit may be the cause
            warnings.warn(message, UnusualValueWarning, stacklevel=2)
        raise
    return replace(plan, warnings=notes, unusual=unusual)


def assemble(study: Study, space: Space, suite: Suite | None) -> Plan:
    """Lay out the dimensions and bind the steps."""
    given = [*(_record_variables(suite) if suite else ()), *space.keys.values()]
    variables = {variable.name: variable for variable in given}
    variables |= {variable.name: variable for variable in space.labels if variable.name in variable.dims}
    found = {
        dim: size
        for each in variables.values()
        for dim, size in zip(each.dims, each.values.shape, strict=True)
    }
    if suite and "site" in study.tables:
        found[STEP] = max(suite.lengths)
    sizes = dict(sorted(found.items(), key=lambda item: {"case": 1, "sample": 2}.get(item[0], 0)))

    # A user's column gives way to any name of ours, and a first binding tells which names those are.
    columns = {column.name: column for column in (_record_columns(suite) if suite else ())}
    matched = {each.name: each for each in (suite.variables if suite else ())}
    duration = float(np.multiply(suite.lengths, suite.time_steps).mean()) if suite else 0.0
    first = bind_stages(study, space.keys, columns | matched, sizes, duration)
    computed = (name for stage in first for name in stage.dtypes)
    taken = {*_RESERVED_NAMES, *variables, *sizes, *computed}

    def admit(column: Variable, prefix: str) -> Variable:
        name = column.name
        while name in taken or name in variables:
            name = f"{prefix}_{name}"
        return variables.setdefault(name, replace(column, name=name))

    columns = {name: admit(column, "catalog") for name, column in columns.items()} | matched
    for column in space.labels:
        if column.name not in column.dims:
            admit(column, "case")
    stages = within_budgets(bind_stages(study, space.keys, columns, sizes, duration), variables, study.seed)
    if study.keep == "statistics":
        stages, labels = reduce_stages(stages, study.source)
        variables |= {each.name: each for each in labels}
        sizes |= {each.name: each.values.size for each in labels}
    return Plan(study, suite, space.keys, variables, sizes, stages)


def _record_variables(suite: Suite) -> Iterator[Variable]:
    record, polarity = ("record",), ("polarity",)
    yield Variable("record", record, np.array(suite.names, dtype=object), "1", "record", coordinate=True)
    names = np.array(["positive", "negative"], dtype=object)
    yield Variable("polarity", polarity, names, "1", "which samples push the system outward", coordinate=True)
    signs = np.array([1.0, -1.0])
    yield Variable("polarity_sign", polarity, signs, "1", "sign applied to the record", coordinate=True)
    yield Variable(
        "time_step", record, np.array(suite.time_steps), "s", "time step of the record", coordinate=True
    )
    yield from suite.variables


def _record_columns(suite: Suite) -> Iterator[Variable]:
    for name, values in suite.facts().items():
        column = label(
            name, "record", values, "the catalog" if name in suite.columns else "the record's header"
        )
        if name == "simulated":
            column = replace(column, long_name="1 for a simulated record, 0 for a recorded one")
        yield replace(column, units=_FACT_UNITS.get(name, "unknown")) if column.units == "unknown" else column


def _check_ranges(plan: Plan) -> Iterator[str]:
    """A warning for each distribution that reaches outside its key's valid range."""
    for table in plan.study.tables.values():
        for parameter in table.model.parameters:
            variable = plan.keys.get((table.name, parameter.name))
            if variable and (
                count := sum(
                    np.count_nonzero(~parameter.admits(part)) for _, part in in_parts(variable.values)
                )
            ):
                yield (
                    f"{table.heading} {parameter.name}: {_share(count, variable.values.size)} samples "
                    f"are not {parameter.valid_range}. Their cases get no answer. To avoid that, truncate "
                    "the distribution with low and high."
                )


def _check_rules(plan: Plan) -> list[str]:
    """Refuse fixed or swept values that break a rule, and warn of samples that do."""
    notes, problems = [], []
    for stage in map(case_by_case, plan.stages):
        heading = plan.study.tables[stage.table].heading
        for rule in stage.step.rules:
            names = {argument: stage.sources[argument].name for argument in arguments_of(rule.holds)}
            if not set(names.values()) <= plan.variables.keys():
                continue  # it depends on results, and so can only give a status
            variables = {argument: plan.variables[name] for argument, name in names.items()}
            sizes = {
                dim: stage.sizes[dim] for dim in stage.dims if any(dim in v.dims for v in variables.values())
            }
            count, example = _breaches(rule, variables, sizes)
            if count and "sample" in sizes:
                share = _share(count, math.prod(sizes.values()))
                notes.append(f"{heading} {share} sampled cases get no answer: {rule.message}")
            elif count:
                problems.append(f"{plan.study.source}: {heading} {example}: {rule.message}")
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return list(dict.fromkeys(notes))


def _breaches(rule: Rule, variables: Mapping[str, Variable], sizes: Mapping[str, int]) -> tuple[int, str]:
    """How many combinations break the rule, and the first of them. Works through them a slab at a time."""
    shape = (1, *sizes.values())
    mesh = {
        name: np.broadcast_to(aligned(each.values, each.dims, ("", *sizes)), shape)
        for name, each in variables.items()
    }
    outer = next(axis for axis in range(1, len(shape) + 1) if math.prod(shape[axis + 1 :]) <= 1000)
    count, example = 0, ""
    runs = [slice(start, start + AT_ONCE) for start in range(0, (*shape, 1)[outer], AT_ONCE)]
    for index, run in itertools.product(np.ndindex(shape[:outer]), runs):
        slab = {name: np.atleast_1d(values[index])[run] for name, values in mesh.items()}
        with np.errstate(all="ignore"):
            broken = ~np.asarray(rule.holds(**slab), dtype=bool)
        if broken.any() and not count:
            example = ", ".join(
                f"{name.removeprefix(GROUND_PREFIX)} = {values.flat[broken.argmax()]:g}"
                for name, values in slab.items()
            )
        count += int(np.count_nonzero(broken))
        for each in variables.values():
            give_back(each.values)
    return count, example


def _share(count: int | np.integer, total: int) -> str:
    return f"{100 * count / total:.3g} % ({count:,} of {total:,}) of the"
