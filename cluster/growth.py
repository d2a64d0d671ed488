"""Whether one study only adds to another, and where the other's values lie in it."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ..studies.file.study import Table
from ..studies.file.validation import as_written
from ..studies.plan.assembly import Plan
from ..studies.plan.budget import BUDGET
from ..studies.variables import Variable
from .reuse import Match


def match_dimensions(old: Plan, new: Plan) -> dict[str, Match]:
    """For each dimension of the new study that the old one had too. Records are known by their samples."""
    names = {dim: dim for dim in new.sizes if dim in old.sizes}
    for key, before in old.keys.items():
        after = new.keys.get(key)
        if after and before.dims == (before.name,) and after.dims == (after.name,):
            names[after.name] = before.name  # a second table that varies the key gives it a prefix
    matches = {}
    for dim, was in names.items():
        indices = None
        if dim != "sample" and dim in new.variables and was in old.variables:
            places = {label: index for index, label in enumerate(_labels(old, was))}
            indices = np.array([places.get(label, -1) for label in _labels(new, dim)], dtype=np.intp)
        matches[dim] = Match(was, indices, old.sizes[was])
    return matches


def _labels(plan: Plan, dim: str) -> Sequence[Hashable]:
    return plan.suite.checksums if dim == "record" and plan.suite else plan.variables[dim].values.tolist()


def losses(old: Plan, new: Plan, matches: Mapping[str, Match]) -> list[str]:
    """A line for each thing that the new study changes or drops, rather than adds."""
    found = [*_sampling_losses(old, new), *_record_losses(old, new)]
    for name, table in old.study.tables.items():
        found += _table_losses(table, new.study.tables.get(name))
    if old.suite and "site" in new.study.tables.keys() - old.study.tables.keys():
        found.append("[site] is new, and changes the motion of every case")
    if found:
        return found
    for key, before in old.keys.items():
        table = old.study.tables[key[0]]
        after = new.keys.get(key)
        if after is None or not _contains(after, before, matches):
            found.append(f"{table.heading} {key[1]} no longer holds every value that it had")
    found += [f"{new.study.tables[key[0]].heading} {key[1]} is new" for key in _new_keys(old, new)]
    found += _budget_losses(old, new, matches)
    computed = {name for stage in new.stages for name in stage.dtypes}
    dropped = [name for stage in old.stages for name in stage.dtypes if name not in computed]
    return found or [f"{name} is no longer computed" for name in dropped]


def _budget_losses(old: Plan, new: Plan, matches: Mapping[str, Match]) -> Iterator[str]:
    """A budget spreads over the whole study, so in a grown one it falls on other cases."""
    stages = {stage.name: stage for stage in old.stages}
    for stage in new.stages:
        if not (stage.step.budget and stage.chosen and (before := stages.get(stage.name))):
            continue
        was = {
            match.dim: match.within(slice(0, stage.sizes[dim]))[places].tolist()
            for dim, places in zip(stage.chosen.dims, stage.chosen.places.T, strict=True)
            if (match := matches.get(dim))
        }
        kept = {
            each for each in zip(*(was.get(dim, ()) for dim in before.dims), strict=False) if -1 not in each
        }
        if before.chosen:
            kept &= set(map(tuple, before.chosen.places.tolist()))
        if lost := before.cases_run - len(kept):
            yield (
                f"{new.study.tables[stage.table].heading} budget would leave out {lost:,} of the "
                f"{before.cases_run:,} cases that were run; a budget can rise, but its study cannot grow"
            )


def _sampling_losses(old: Plan, new: Plan) -> Iterator[str]:
    if old.study.seed != new.study.seed:
        yield f"the seed was {old.study.seed}, and is now {new.study.seed}"
    if "sample" not in old.sizes:
        return
    before, after = old.study.sampling, new.study.sampling
    if before.method == "latin_hypercube" and before.samples != after.samples:
        yield 'a Latin hypercube cannot grow, since more samples move every stratum; method = "sobol" can'
    elif after.samples < before.samples:
        yield f"there were {before.samples:,} samples, and now only {after.samples:,}"


def _record_losses(old: Plan, new: Plan) -> Iterator[str]:
    if old.suite and new.suite:
        kept, names = set(new.suite.checksums), set(new.suite.names)
        for name, checksum in zip(old.suite.names, old.suite.checksums, strict=True):
            if checksum not in kept:
                yield f"record '{name}' {'has changed' if name in names else 'is gone'}"


def _table_losses(old: Table, new: Table | None) -> Iterator[str]:
    if new is None:
        yield f"{old.heading} is gone"
    elif old.model.name != new.model.name:
        yield f"{old.heading} model was {old.model.name}, and is now {new.model.name}"
    elif old.name != "records":  # its options only find the records, which are compared themselves
        listed = {option.name for option in old.model.options if option.dimension}
        for key, before in old.options.items():
            after = new.options[key]
            if (
                key not in (*listed, "cases", BUDGET.name)
                and before != after
                and not _is_longer_list(after, before)
            ):
                yield f"{old.heading} {key} was {as_written(before)}, and is now {as_written(after)}"


def _is_longer_list(after: Any, before: Any) -> bool:
    return isinstance(after, list) and isinstance(before, list) and all(item in after for item in before)


def _new_keys(old: Plan, new: Plan) -> list[tuple[str, str]]:
    """Optional keys that an old table lacked. They would change its cases instead of adding to them."""
    return [
        (table, key)
        for table, key in new.keys.keys() - old.keys.keys()
        if table in old.study.tables and key in new.study.tables[table].forms
    ]


def _contains(after: Variable, before: Variable, matches: Mapping[str, Match]) -> bool:
    """Whether every old value is still there, at the same labels."""
    if not before.dims and after.dims == (after.name,):
        return before.values in after.values  # a constant became one value of a sweep
    if tuple(matches[dim].dim if dim in matches else None for dim in after.dims) != before.dims:
        return False
    kept, had = after.values, before.values
    for axis, dim in enumerate(after.dims):
        places = matches[dim].within(slice(0, kept.shape[axis]))
        if dim != "record" and np.unique(places[places >= 0]).size < had.shape[axis]:
            return False
        kept, had = kept.compress(places >= 0, axis), had.take(places[places >= 0], axis)
    return bool(np.all((kept == had) | ((kept != kept) & (had != had))))
