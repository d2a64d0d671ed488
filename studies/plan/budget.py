"""`budget = N`: which few cases of a dear step are run.

They follow a Sobol sequence through the step's dimensions, shifted by the study's seed. So every case has
the same chance, each earthquake, swept value and range of a sampled key gets its share, and a larger budget
only adds cases.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ..declarations import Option
from ..variables import Variable
from .stages import Chosen, Stage

BUDGET = Option(
    "budget",
    Annotated[int, Field(ge=1, le=10_000_000)],
    "the most cases to run, [spread over the study](how-to/calibration.md); all if absent",
)
"""For a model's options. Its value goes to `Step(budget=...)`."""

_STREAM = 0xB0D6
"""Keeps the shift apart from all other random numbers that come from the study's seed."""
_BITS = 32
_HALVINGS = 20
"""Of the sampled keys' space, by which samples are put in order."""


def within_budgets(stages: Sequence[Stage], variables: Mapping[str, Variable], seed: int) -> list[Stage]:
    """The stages, with the cases to run of each that has a budget, follows one, or only serves one."""
    chosen: dict[str, Chosen] = {}
    for stage in stages:
        budget = stage.step.budget
        if inherited := sorted(stage.upstream & chosen.keys()):
            chosen[stage.name] = chosen[inherited[0]].along(stage.dims)
        elif budget is not None and budget < math.prod(stage.sizes.values()):
            orders = {"record": _by_earthquake(variables), "sample": _by_keys(stage, stages, variables)}
            chosen[stage.name] = _choose(stage.sizes, budget, orders, seed)
    for stage in reversed(stages):
        readers = [each for each in stages if stage.name in each.upstream]
        serves = readers and all(each.table == stage.table and each.name in chosen for each in readers)
        if serves and stage.name not in chosen and not any(each.displacement for each in stage.step.outputs):
            needed = [chosen[each.name].along(stage.dims) for each in readers]
            if needed[0].dims and all(each.dims == needed[0].dims for each in needed):
                places = np.unique(np.concatenate([each.places for each in needed]), axis=0)
                chosen[stage.name] = Chosen(needed[0].dims, places)
    return [replace(each, chosen=chosen[each.name]) if each.name in chosen else each for each in stages]


def _choose(
    sizes: Mapping[str, int], budget: int, orders: Mapping[str, NDArray[np.intp] | None], seed: int
) -> Chosen:
    from scipy.stats import qmc

    # The first dimensions of the sequence are the most even. It is not scrambled, because a store is resumed
    # and traced by choosing again, and a scramble may change with SciPy's version.
    dims = sorted(sizes, key=lambda dim: {"record": 0, "sample": 1}.get(dim, 2))
    shape = [sizes[dim] for dim in dims]
    shift = np.random.SeedSequence([seed, _STREAM]).generate_state(len(dims))
    power, places = budget.bit_length(), np.empty((0, len(dims)), np.intp)
    while len(places) < budget:
        points = qmc.Sobol(len(dims), scramble=False, bits=_BITS).random_base2(power)
        places = (((points * 2**_BITS).astype(np.uint32) ^ shift) / 2**_BITS * shape).astype(np.intp)
        places = places[np.sort(np.unique(places, axis=0, return_index=True)[1])[:budget]]
        power += 1
    for column, dim in zip(places.T, dims, strict=True):
        if (order := orders.get(dim)) is not None:
            column[...] = order[column]
    return Chosen(tuple(dims), places).along(tuple(sizes))


def _by_earthquake(variables: Mapping[str, Variable]) -> NDArray[np.intp] | None:
    event = variables.get("event")
    return (
        np.argsort(event.values.astype(str), kind="stable") if event and event.dims == ("record",) else None
    )


def _by_keys(
    stage: Stage, stages: Sequence[Stage], variables: Mapping[str, Variable]
) -> NDArray[np.intp] | None:
    """The samples along a Z-order curve through the ranks of the keys that the stage depends on."""
    wanted, names = {stage.name}, set()
    for each in reversed(stages):
        if each.name in wanted:
            wanted |= each.upstream
            names |= {source.name for source in each.sources.values()}
    # In the study's own order, since a key's name takes a prefix when another table gains one like it.
    keys = [each.values for name, each in variables.items() if name in names and each.dims == ("sample",)]
    if not keys:
        return None
    ranks = [np.argsort(np.argsort(each, kind="stable")) for each in keys[:_HALVINGS]]
    code = np.zeros(keys[0].size, np.int64)
    for halving in range(_HALVINGS):
        level, key = divmod(halving, len(ranks))
        code = 2 * code + (ranks[key] << level + 1) // code.size % 2
    return np.argsort(code, kind="stable")
