"""The rigid block, and Newmark's (1965) analysis of any system with a critical coefficient."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...engine.errors import InputError
from ...engine.motions.record import Record
from ...engine.sliding import block_displacement, block_history
from ...engine.status import Status
from ...engine.units import Floats
from ...studies.declarations import (
    Analysis,
    Context,
    Cost,
    History,
    Option,
    Output,
    Parameter,
    Rule,
    Step,
    System,
)
from ..shared import usual
from . import presentation
from .strength import POINT, load_strength_curves

CRITICAL_COEFFICIENT = Parameter(
    "critical_coefficient",
    "g",
    "horizontal acceleration at which the system yields",
    above=0,
    at_most=5,
    usual=usual.COEFFICIENT,
)

BLOCK = System(
    "block",
    "A rigid block that slides outward once the ground's acceleration exceeds its critical coefficient.",
    parameters=(
        CRITICAL_COEFFICIENT,
        Parameter(
            "displacement_factor",
            "1",
            "the system's displacement over the block's",
            default=1.0,
            above=0,
            usual=usual.FACTOR,
        ),
    ),
    presentation=presentation.BLOCK,
)


def _block_arguments(
    record: Record, scale: Floats, displacement_factor: Floats | float, options: dict[str, Any]
) -> dict[str, Any]:
    """The engine's arguments. A curve's distances are the system's, and the engine wants the block's."""
    arguments = {"scale": scale, "inward_coefficient": options.get("inward_coefficient")}
    if "toppling_displacement" in options:
        limit = options["toppling_displacement"]
        arguments["toppling_distance"] = np.where(np.isnan(limit), np.inf, limit / displacement_factor)
    if "vertical_pga" in options:
        arguments |= {
            "vertical": record.vertical,
            "vertical_sensitivity": options.get("vertical_sensitivity", 1),
        }
    if "residual_ratio" in options:
        distance = np.multiply.outer(options["residual_displacement"], [0.0, 1.0])
        ratio = np.power.outer(options["residual_ratio"], [0.0, 1.0])
    elif "strength_ratio" in options:
        distance, ratio = options["strength_displacement"], options["strength_ratio"]
    else:
        return arguments
    return {**arguments, "curve": (distance / np.expand_dims(displacement_factor, -1), ratio)}


def _slide(
    record: Record,
    scale_factor: Floats,
    polarity_sign: Floats,
    critical_coefficient: Floats,
    displacement_factor: Floats | float = 1.0,
    **options: Floats,
) -> dict[str, Floats]:
    arguments = _block_arguments(record, scale_factor * polarity_sign, displacement_factor, options)
    block = block_displacement(record.acceleration, record.time_step, critical_coefficient, **arguments)
    moved = displacement_factor * block if np.any(displacement_factor != 1) else block
    if "rotation_factor" not in options:
        return {"newmark_displacement": moved}
    turns = options["rotation_factor"]
    return {"newmark_displacement": moved, "newmark_rotation": turns * moved if turns.any() else turns}


def _history(
    record: Record,
    scale_factor: Any,
    polarity_sign: Any,
    critical_coefficient: Any,
    displacement_factor: Any = 1.0,
    **options: Any,
) -> History:
    arguments = _block_arguments(record, scale_factor * polarity_sign, displacement_factor, options)
    block = block_history(record.acceleration, record.time_step, critical_coefficient, **arguments)
    displacement, velocity = displacement_factor * block.displacement, displacement_factor * block.velocity
    return History(displacement, velocity, block.average_acceleration)


_DISPLACEMENT = Output(
    "newmark_displacement", "m", "permanent displacement of the rigid block", displacement=True
)
_ROTATION = Output("newmark_rotation", "degrees", "permanent tilt of a wall; 0 if it slides", single=True)
_PLAIN = Step(_slide, [_DISPLACEMENT], cost=Cost(per_case=4e-8, per_point=2e-7), history=_history)
_RESIDUAL = ("residual_ratio", "residual_displacement")
_CURVE = ("strength_displacement", "strength_ratio", "strength_start")
_RULES = (
    Rule(
        lambda critical_coefficient, strength_start: (
            ~(np.abs(critical_coefficient / strength_start - 1) > 1e-6)
        ),
        "the first coefficient of strength_curve must be the system's critical_coefficient. For a curve that "
        "scales with it, divide the column by its first value and name it 'ratio'.",
    ),
    Rule(
        lambda vertical_ratio: vertical_ratio == 0,
        "vertical_ratio and [records] vertical would count the vertical motion twice. Keep one.",
    ),
)


def _steps(context: Context) -> list[Step]:
    def given(*names: str) -> list[str]:
        return [name for name in names if name in context.available]

    residual, curve, vertical = given(*_RESIDUAL), given(*_CURVE), given("vertical_pga")
    if residual and curve:
        raise InputError(f"has both strength_curve and {residual[0]}. Keep one.")
    if len(residual) == 1:
        raise InputError(f"has {residual[0]} alone. Give both {' and '.join(_RESIDUAL)}, or neither.")
    if given("vertical_sensitivity") and not vertical:
        raise InputError("has vertical_sensitivity but no vertical motion. Add vertical = true to [records].")
    if vertical and given("site_pga"):
        raise InputError(
            "cannot use [records] vertical with a [site], whose soil column carries horizontal motion only. "
            "Remove one of them."
        )
    if vertical:
        vertical += given("vertical_sensitivity", "vertical_ratio")
    step = _PLAIN
    if tilt := given("rotation_factor", "toppling_displacement"):
        top = replace(_DISPLACEMENT, help="permanent displacement of the wall's top")
        cost = replace(step.cost, per_case_and_point=2e-10)
        step = replace(step, outputs=[top, _ROTATION], inputs=tilt, failure=Status.TOPPLED, cost=cost)
    if inputs := [*residual, *curve, *vertical, *given("inward_coefficient")]:
        cost = Cost(per_case_and_point=6e-9 if residual or curve or tilt else 3e-9, per_point=2e-8)
        return [
            replace(step, inputs=[*inputs, *tilt], rules=_RULES, cost=cost, axes=[POINT] if curve else [])
        ]
    return [step]


NEWMARK = Analysis(
    "newmark",
    "Permanent displacement of a rigid sliding block (Newmark, 1965), times the displacement factor. "
    "[Its keys](theory/sliding.md#options) are all optional.",
    parameters=(
        Parameter(
            "residual_ratio",
            "1",
            "critical coefficient after sliding far, over its initial value",
            optional=True,
            above=0,
            at_most=5,
        ),
        Parameter(
            "residual_displacement",
            "m",
            "distance slid at which that ratio is reached",
            optional=True,
            at_least=0,
            usual=usual.DISPLACEMENT,
        ),
        Parameter(
            "inward_coefficient",
            "g",
            "critical coefficient for sliding inward; without it the block slides one way",
            optional=True,
            usual=(0.001, 5),
            above=0,
            at_most=5,
        ),
        Parameter(
            "vertical_sensitivity",
            "1/g",
            "relative gain of the critical coefficient for each g of upward acceleration; 1 if absent",
            optional=True,
            usual=(0.01, 20),
        ),
    ),
    options=(
        Option(
            "strength_curve",
            str | list[str] | None,
            "a file of `displacement` and either `coefficient` or `ratio`, or a list of files",
            dimension=True,
        ),
    ),
    steps=_steps,
    outputs=[_DISPLACEMENT, _ROTATION],
    load=load_strength_curves,
    presentation=presentation.NEWMARK,
)
