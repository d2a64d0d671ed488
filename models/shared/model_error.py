"""A `model_error` key for an analysis: a factor on its displacement, in any of the four forms."""

from collections.abc import Mapping
from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...engine.units import Floats
from ...studies.declarations import Analysis, Context, History, Parameter, Step, call_with

MODEL_ERROR = Parameter(
    "model_error",
    "1",
    "factor on the displacement for the method's error, as `quakewall compare` gives it",
    optional=True,
    above=0,
)


def with_model_error(analysis: Analysis) -> Analysis:
    """The analysis, with a key that multiplies the displacements of the last step that gives any."""
    declared = analysis.steps

    def steps(context: Context) -> list[Step]:
        own = list(declared(context) if callable(declared) else declared)
        if MODEL_ERROR.name in context.available:
            last = max(i for i, step in enumerate(own) if any(each.displacement for each in step.outputs))
            own[last] = _multiplied(own[last])
        return own

    return replace(
        analysis, parameters=(*analysis.parameters, MODEL_ERROR), steps=steps, outputs=analysis.all_outputs
    )


def _multiplied(step: Step) -> Step:
    """The mechanics never see the factor, so a task solves a case once for all its values."""
    function = step.function
    axes = {output.name: len(output.axes) for output in step.outputs if output.displacement}

    @wraps(function)
    def multiplied(*, model_error: Floats, **arguments: Any) -> Mapping[str, ArrayLike]:
        found = dict(function(**arguments))
        for name, count in axes.items():
            found[name] = np.asarray(found[name]) * model_error.reshape(model_error.shape + (1,) * count)
        return found

    def history(*, model_error: Floats, **arguments: Any) -> History:
        assert step.history is not None
        found = call_with(step.history, arguments)
        assert isinstance(found, History)
        total = None if found.total_displacement is None else model_error * found.total_displacement
        return replace(found, displacement=model_error * found.displacement, total_displacement=total)

    return replace(
        step,
        function=multiplied,
        history=history if step.history else None,
        inputs=(*step.inputs, MODEL_ERROR.name),
        keep_whole=(*step.keep_whole, MODEL_ERROR.name),
    )
