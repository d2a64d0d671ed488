"""A dear analysis with a budget, and a quick one that states its scatter. Both have closed forms."""

import numpy as np
import pytest

from quakewall import Record
from quakewall.studies import registry
from quakewall.studies.declarations import Analysis, Cost, Output, Step
from quakewall.studies.plan.budget import BUDGET
from quakewall.studies.variables import Variable
from tests.cluster.models import MODELS as WALLS

CALLS = {"built": 0, "shaken": 0}
"""Cases computed in this process."""


def _build(capacity, node):
    CALLS["built"] += capacity.size
    return {"built_state": capacity[..., None] * node}


def _shake(record, polarity_sign, scale_factor, built_state):
    peak = record.acceleration.max()
    found = scale_factor * peak / built_state[..., 0] * 2 * np.exp(0.3 * polarity_sign * np.sin(1e3 * peak))
    CALLS["shaken"] += found.size
    return {"dear_displacement": found}


def _guess(record, polarity_sign, scale_factor, capacity):
    median = scale_factor * record.acceleration.max() / capacity + 0 * polarity_sign
    return {"guess_displacement": median, "guess_sigma": np.where(polarity_sign > 0, 0.3, 0.6)}


def _dear_steps(context):
    state = Output("built_state", "1", "its capacity at each node", axes=["node"])
    moved = Output("dear_displacement", "m", "dear displacement", displacement=True, reference=True)
    return [
        Step(_build, [state], name="built", axes=["node"], cost=Cost(per_case=1.0)),
        Step(_shake, [moved], axes=["node"], cost=Cost(per_case=0.5), budget=context.options["budget"]),
    ]


GUESS = Output("guess_displacement", "m", "guessed displacement", displacement=True, sigma="guess_sigma")
MODELS = (
    Analysis(
        "dear",
        "About twice the drift.",
        options=[BUDGET],
        steps=_dear_steps,
        load=lambda _: [Variable("node", ("node",), np.arange(1.0, 4), "1", "node", coordinate=True)],
    ),
    Analysis(
        "guess", "The drift, as a median.", steps=[Step(_guess, [GUESS, Output("guess_sigma", "1", "")])]
    ),
)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    for model in (*WALLS, *MODELS):
        known = registry.ANALYSES if isinstance(model, Analysis) else registry.SYSTEMS
        monkeypatch.setitem(known, model.name, model)
    CALLS.update(built=0, shaken=0)


def study(analysis, *, records=12, samples=64, weight=None, **scaling):
    """The drift is the record's peak over the weight. An earthquake has two records, apart in the list."""
    peaks = np.random.default_rng(0).lognormal(-1, 0.5, records)
    files = [
        Record(f"p{i}", np.array([0, peak, 0, 0.0]), 0.01, {"event": f"quake {i % max(records // 2, 1)}"})
        for i, peak in enumerate(peaks)
    ]
    weight = weight or {"distribution": "lognormal", "median": 10, "sigma": 0.4}
    return {
        "records": {"files": files, **scaling},
        "sampling": {"samples": samples},
        "system": {"model": "heavy", "weight": weight, "load": 0},
        "analysis": analysis,
    }
