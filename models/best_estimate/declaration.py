"""`[analysis.best_estimate]`."""

from collections.abc import Iterator

import numpy as np

from ...engine.errors import InputError
from ...studies.declarations import Analysis, Context, Cost, Loading, Step
from ...studies.variables import FIELD_AXIS, Variable
from ..dynamic.ground import DAMPING, load_curves
from ..dynamic.systems import works_inputs
from ..ground.soil_layers import LAYER
from . import outputs as out
from . import presentation
from .steps import Estimator

NAME = "best_estimate"


def _load(loading: Loading) -> Iterator[Variable]:
    yield from load_curves(NAME, loading)
    for name, values, help in (
        (out.QUANTITY, np.array(out.NAMES, dtype=object), "quantity of the formula"),
        (out.COLUMN_INDEX, np.arange(out.COLUMN_SIZE, dtype=np.int32), "place in a free field"),
    ):
        yield Variable(name, (name,), values, "1", help, coordinate=True, attributes=FIELD_AXIS)


def kind_of(system: str, propped: bool) -> str:
    """The formula that serves a system."""
    if system == "pushover_wall":
        return "propped" if propped else "cantilever"
    return "standing" if system in ("gravity_wall", "inverted_t_wall") else system.partition("_")[0]


def _steps(context: Context) -> list[Step]:
    works = works_inputs(context, NAME)
    if "record" not in context.available:
        raise InputError("needs ground motions. Add a [records] table.")
    if case := works.typical(context):
        works.build(case)  # so that a layer that cannot be built is refused now, with its reason
    kind = kind_of(works.system, "prop_depth" in works.inputs)
    wanted = out.BORROWED if kind in ("standing", "slope") else ["vertical_ratio"]
    borrowed = [name for name in wanted if name in context.available]
    estimator, described = Estimator(works, kind, borrowed), [out.QUANTITIES, out.COLUMN]
    return [
        Step(
            estimator.describe,
            [out.COEFFICIENT, *described],
            name="best_estimate_system",
            inputs=list(dict.fromkeys([*works.inputs, *borrowed])),
            rules=works.rules,
            cost=Cost(per_case=3e-3),
            axes=[LAYER],
        ),
        Step(
            estimator.estimate,
            out.estimates(kind),
            inputs=[each.name for each in described],
            cost=Cost(per_case=float(f"{2e-4 + 2e-5 * context.record_duration:.1g}")),
            keep_whole=["polarity_sign"],
            axes=[out.QUANTITY, out.COLUMN_INDEX],
        ),
    ]


BEST_ESTIMATE = Analysis(
    NAME,
    "What `dynamic` would give, with its scatter, by "
    "[a formula that is fitted to it](theory/best-estimate.md). The records are the motion of the "
    "ground's base.",
    parameters=[DAMPING],
    steps=_steps,
    outputs=[*out.estimates("anchored"), out.COEFFICIENT, out.QUANTITIES, out.COLUMN],
    load=_load,
    presentation=presentation.BEST_ESTIMATE,
    at_base=True,
)
