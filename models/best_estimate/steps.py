"""The analysis's two steps: describing each wall and its free field once, and estimating for each record."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.errors import InputError
from ...engine.motions.record import Record
from ...engine.status import Status
from ...engine.units import Floats
from ...studies.plan.site_motion import part_of
from ..dynamic.steps import case_rank, each_case
from ..dynamic.systems import WorksInputs
from . import outputs as out
from .fitted import TARGETS, first_outside, formula_of

_Arrays = dict[str, NDArray[Any]]
_MOVEMENTS = "racking", "sway", "racking_cycles", "sway_cycles", "drift"


@dataclass(frozen=True)
class Estimator:
    """The steps' functions, for one study."""

    works: WorksInputs
    kind: str
    borrowed: Sequence[str]
    """The system's own results and keys that are among the quantities."""

    def describe(self, **keys: Any) -> _Arrays:
        """The first step."""
        from ...engine.estimate.free_field import column_of
        from ...engine.estimate.quantities import quantities_of

        rank = case_rank(keys)
        shape = np.broadcast_shapes(*(values.shape[:rank] for values in keys.values()))
        found: _Arrays = {
            out.QUANTITIES.name: np.full((*shape, len(out.NAMES)), np.nan),
            out.COLUMN.name: np.full((*shape, out.COLUMN_SIZE), np.nan, np.float32),
            "status": np.full(shape, Status.INVALID_INPUT, np.int8),
        }
        batch, valid = [], np.zeros(shape, bool)
        for place, case in each_case(keys, rank):
            try:
                batch.append(self.works.build(case))
            except InputError:  # a sampled key that does not go with the others
                continue
            valid[place] = True
        if batch:
            columns = np.array([column_of(works.site) for works in batch])
            own = {name: np.broadcast_to(keys[name], shape)[valid] for name in self.borrowed}
            own |= quantities_of(batch, columns)
            found["status"][valid] = own.pop("status", Status.OK)
            found[out.COLUMN.name][valid] = columns.reshape(len(batch), -1)
            found[out.QUANTITIES.name][valid] = np.transpose(
                [own.get(name, 0 * own["height"]) for name in out.NAMES]
            )
        return found | {out.COEFFICIENT.name: found[out.QUANTITIES.name][..., 0]}

    def estimate(self, record: Record, scale_factor: Floats, polarity_sign: Floats, **keys: Any) -> _Arrays:
        """The second step."""
        from ...engine.sliding import sliding_displacement

        quantities = keys[out.QUANTITIES.name]
        shape = np.broadcast_shapes(quantities.shape[:-1], scale_factor.shape, polarity_sign.shape)
        found = {each.name: np.empty(shape) for each in out.estimates(self.kind)}
        for place, values, history, step in shaken_cases(record, scale_factor, polarity_sign, keys):
            sign, largest = part_of(polarity_sign, place), np.array(0.0)
            for target in TARGETS[self.kind]:
                formula = formula_of(self.kind, target)
                slid = sliding_displacement(history, step, formula.threshold(values), scale=sign)
                median = formula.median(values, slid / values["height"])
                # No point of a wall moves less than its top.
                largest = np.maximum(largest, median)
                displacement, sigma = out.ESTIMATES[target]
                part_of(found[displacement.name], place)[...] = largest * values["height"]
                part_of(found[sigma.name], place)[...] = formula.sigma(largest)
            part_of(found[out.OUTSIDE.name], place)[...] = first_outside(
                self.kind, {**values, "displacement": largest}
            )
        return found


def shaken_cases(
    record: Record, scale_factor: Floats, polarity_sign: Floats, keys: Mapping[str, Any]
) -> Iterator[tuple[tuple[slice, ...], dict[str, Floats], Floats, float]]:
    """For each wall and scale: its place, the formula's values at each polarity, and the block's shaking."""
    from ...engine.estimate.demand import demand_of
    from ...engine.estimate.free_field import ELEMENTS

    arrays = {"scale": scale_factor, "quantities": keys[out.QUANTITIES.name], "column": keys[out.COLUMN.name]}
    for place, case in each_case(arrays, scale_factor.ndim):
        values = dict(zip(out.NAMES, case["quantities"], strict=True))
        column, motion = case["column"].reshape(-1, ELEMENTS), case["scale"] * record.acceleration
        demand = demand_of(column, motion, record.time_step, values["depth"])
        negative = (part_of(polarity_sign, place) < 0).astype(np.intp)
        values |= {name: pair[negative] for name, pair in demand.measures.items()}
        values |= {name: values[name] / values["height"] for name in _MOVEMENTS}
        yield place, values, demand.coefficient, demand.time_step
