"""The parameter space: what each key of a study becomes in the store."""

import json
from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from ...engine.errors import InputError
from ...engine.units import Floats
from ..declarations import Loading, Parameter
from ..file.distributions import Distribution
from ..file.forms import Form, Sweep, parse_form
from ..file.study import Study, Table
from ..file.usual import warn_of_unusual
from ..file.validation import Problems
from ..variables import Variable
from .cases import Cases, Key, read_cases
from .sampling import draw
from .spill import numbered


@dataclass(frozen=True)
class Space:
    keys: Mapping[Key, Variable]
    """Keys that vary alike in several tables share one variable."""
    labels: list[Variable]
    """The coordinates of `case` and `sample`."""


def build_space(study: Study) -> Space:
    """Read the case table, fill in the defaults, name every key and draw the samples."""
    problems = Problems()
    cases = Cases()
    if "system" in study.tables and (rows := study.tables["system"].options["cases"]):
        with problems.at(f"{study.source}: [system] cases"):
            cases = read_cases(study.folder / rows if isinstance(rows, str) else rows, study.tables)
        problems.raise_any()

    given: dict[Key, tuple[Parameter, Form | Floats]] = {}
    for table in study.tables.values():
        for parameter in table.model.parameters:
            key = table.name, parameter.name
            if key in cases.columns:
                given[key] = parameter, cases.columns[key]
            elif parameter.name in table.forms:
                given[key] = parameter, table.forms[parameter.name]
            elif parameter.in_ground and "ground" in study.tables:
                continue
            elif parameter.default is not None:
                given[key] = parameter, parse_form(parameter.default, parameter)
            elif not parameter.optional:
                units = "" if parameter.units == "1" else f", in {parameter.units}"
                problems.add(
                    f"{study.source}: {table.heading} needs {parameter.name}: {parameter.help}{units}."
                )
    problems.raise_any()

    for table in study.tables.values():
        written = (each for key, each in given.items() if key[0] == table.name)
        warn_of_unusual(table.heading, ((parameter, typical_values(form)) for parameter, form in written))

    names = _store_names({key: form for key, (_, form) in given.items()})
    distributions = {names[key]: form for key, (_, form) in given.items() if isinstance(form, Distribution)}
    try:
        samples = draw(distributions, study.sampling, study.seed)
    except InputError as error:
        raise InputError(f"{study.source}: [sampling] {error}") from None

    variables: dict[str, Variable] = {}
    for key, (parameter, form) in given.items():
        variables.setdefault(names[key], _variable(names[key], parameter, form, samples))
    keys = {key: variables[names[key]] for key in given}
    for table in study.tables.values():
        with problems.at(f"{study.source}: {table.heading}"):
            _add_loaded(study, table, keys)
        if table.name == "ground":  # the others read it
            problems.raise_any()
    problems.raise_any()
    labels = list(cases.labels)
    if any("sample" in variable.dims for variable in keys.values()):
        numbers = numbered(study.sampling.samples)
        labels.append(Variable("sample", ("sample",), numbers, "1", "sample number", coordinate=True))
    return Space(keys, labels)


def distributions_of(study: Study, keys: Mapping[Key, Variable]) -> dict[str, Distribution]:
    """The distribution of each sampled key, by its name in the store."""
    return {
        keys[table.name, key].name: form
        for table in study.tables.values()
        for key, form in table.forms.items()
        if isinstance(form, Distribution)
    }


def _add_loaded(study: Study, table: Table, keys: dict[Key, Variable]) -> None:
    """Add the table's lists of names, and whatever its model loads."""
    taken = {variable.name for variable in keys.values()}
    for option in table.model.options:
        if option.dimension and (value := table.options[option.name]) is not None:
            name = f"{table.name}_{option.name}" if option.name in taken else option.name
            dims = (name,) if isinstance(value, list) else ()
            if dims and not 0 < len(value) == len(set(value)):
                raise InputError(f"{option.name}: list at least one, and each once.")
            names = np.array(value, dtype=object)
            keys[table.name, option.name] = Variable(name, dims, names, "1", option.help, coordinate=True)
    if table.model.load:
        own = {key: variable for (owner, key), variable in keys.items() if owner == table.name}
        loading = Loading(
            table.options,
            own,
            study.folder,
            study.seed,
            study.sampling.samples,
            study.tables,
            dict(keys),
            study.sampling.correlations,
        )
        for variable in table.model.load(loading):
            if variable.name in taken:
                raise InputError(f"needs the name '{variable.name}', which another table has taken.")
            keys[table.name, variable.name] = variable


def typical_values(form: Form | Floats) -> Floats:
    """The values by which a key's unit is judged: all of them, or a distribution's median."""
    if isinstance(form, Distribution):
        low, median, high = form.quantiles(np.array([0.25, 0.5, 0.75]))
        return np.array([] if low < 0 < high else [median])  # one that is centred near zero shows no unit
    return np.array(form.values) if isinstance(form, Sweep) else np.asarray(form, dtype=np.float64)


def _variable(
    name: str, parameter: Parameter, form: Form | Floats, samples: Mapping[str, Floats]
) -> Variable:
    described = parameter.units, parameter.help
    if isinstance(form, Sweep):
        return Variable(name, (name,), np.array(form.values), *described, coordinate=True)
    if isinstance(form, Distribution):
        attributes = {"distribution": json.dumps(form.to_table())}
        return Variable(name, ("sample",), samples[name], *described, attributes=attributes)
    return Variable(name, ("case",) if np.ndim(form) else (), np.asarray(form, dtype=np.float64), *described)


def _store_names(forms: Mapping[Key, Form | Floats]) -> dict[Key, str]:
    """A key keeps its own name unless tables disagree on it. Then the one that varies keeps it, if any."""
    variations: dict[str, set[Hashable]] = defaultdict(set)
    for (_, key), form in forms.items():
        variations[key].add(_identity(form))
    names = {}
    for (table, key), form in forms.items():
        varying = [identity for identity in variations[key] if not isinstance(identity, float)]
        keeps_name = len(variations[key]) == 1 or varying == [_identity(form)]
        names[table, key] = key if keeps_name else f"{table}_{key}"
    return names


def _identity(form: Form | Floats) -> Hashable:
    if isinstance(form, Distribution):
        return form.name, frozenset(form.keys.items())
    return form.tobytes() if isinstance(form, np.ndarray) else form
