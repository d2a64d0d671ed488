"""Taking up a store again, which an earlier release may have written, whose models gave less."""

import json
import warnings
from dataclasses import replace
from typing import Any, Literal

from ...engine.errors import InputError, QuakewallWarning
from ...studies.plan.assembly import Plan
from ...studies.plan.reduction import CODE
from ...studies.plan.stages import Stage, status_name
from .access import ResultStore
from .changes import differences, listed, other_releases
from .layout import describe


def to_resume(store: ResultStore, plan: Plan) -> Plan | Literal["afresh", "left alone"]:
    """The plan as the store has it, or why it is not resumed. A store of another study is refused."""
    stored = store.attributes()
    if stored is None or "study" not in stored:
        return "afresh"
    stored, plan = store.require(), _with_stored_statuses(store, plan)
    wanted = _as_it_would_be(store, plan)
    changes = differences(stored, wanted)
    if not stored["complete"]:
        releases = other_releases(stored, wanted).items()
        changes += [f"it was begun by {name} {old}, and this is {new}" for name, (old, new) in releases]
    if changes:
        raise InputError(
            f"{store} holds the results of a different study:\n{listed(changes)}"
            "Choose another store with -o, add to this one with --extend, or replace it with --overwrite."
        )
    if not (missing := lacking(store, *plan.stages)):
        return plan
    warnings.warn(
        f"{store} was {'written' if stored['complete'] else 'begun'} by an earlier release, whose models did "
        f"not give {', '.join(missing[:4])}{' and more' * (len(missing) > 4)}. "
        + (
            "Its results stay as they are, and today's may differ. To bring it up to date, run with "
            f"--{'overwrite' if plan.study.keep == 'statistics' else 'extend'}."
            if stored["complete"]
            else "It is computed again from the start."
        ),
        QuakewallWarning,
        stacklevel=4,
    )
    return "left alone" if stored["complete"] else "afresh"


def holds(store: ResultStore, plan: Plan) -> bool:
    """Whether the store is of this study, and has all that today's models give or can still gain it."""
    stored = store.attributes()
    if stored is None or "study" not in stored:
        return False
    plan = _with_stored_statuses(store, plan)
    same = not differences(stored, _as_it_would_be(store, plan))
    return same and not (store.require()["complete"] and lacking(store, *plan.stages))


def lacking(store: ResultStore, *stages: Stage) -> list[str]:
    """The arrays that these stages read or write, and that the store does not have over the same cases."""
    nodes = store.nodes()

    def fits(name: str, dims: tuple[str, ...]) -> bool:
        return name in nodes and tuple(nodes[name].get("dimension_names") or ())[: len(dims)] == dims

    wanted: dict[str, tuple[str, ...]] = {}
    for stage in stages:
        wanted |= dict.fromkeys(stage.dtypes, stage.dims)
        wanted |= {source.name: source.dims for source in stage.sources.values()}
        wanted |= {status_name(name): () for name in stage.upstream}
    return [name for name, dims in wanted.items() if not fits(name, dims)]


def _as_it_would_be(store: ResultStore, plan: Plan) -> dict[str, Any]:
    """`describe`, without the constants and axes that the models have gained since the store was written."""
    described, nodes = describe(plan), store.nodes()
    gained = {
        name for name, each in plan.variables.items() if each.dims in ((), (name,)) and name not in nodes
    }
    checksums = {
        name: each for name, each in json.loads(described["input_checksums"]).items() if name not in gained
    }
    return described | {"input_checksums": json.dumps(checksums)}


def _with_stored_statuses(store: ResultStore, plan: Plan) -> Plan:
    """The plan that counts only the statuses that the store does. Only a newer model gives another."""
    if CODE not in plan.sizes or CODE not in (nodes := store.nodes()):
        return plan
    [size], codes = nodes[CODE]["shape"], plan.variables[CODE]
    stages = [
        replace(each, axes={**each.axes, CODE: size}) if CODE in each.axes else each for each in plan.stages
    ]
    variables = {**plan.variables, CODE: replace(codes, values=codes.values[:size])}
    return replace(plan, variables=variables, sizes={**plan.sizes, CODE: size}, stages=stages)
