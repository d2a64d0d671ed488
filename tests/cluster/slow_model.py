"""Models that are slow or fail. As a script, this is the `quakewall` command with them registered."""

import signal
import sys
import time
from pathlib import Path

import numpy as np

import quakewall
from quakewall.cli.main import main
from quakewall.studies.declarations import Cost, Output, Parameter, Step, System
from quakewall.studies.progress import report_progress
from quakewall.studies.variables import Variable

STUDY = '[system]\nmodel = "slow"\nlength = 1.0\n'
WALLS = """
[sampling]
samples = 160
[system]
model = "built"
length = { distribution = "uniform", low = 1, high = 2 }
[analysis.newmark]
"""
POINTS = 12_500


def _wait(length):
    """It says that it is 40 % done, until the file `gate` appears. That may tell it how to fail."""
    while not Path("gate").exists():
        try:
            report_progress(0.4)
        except Exception:  # as a careless step might
            continue
        time.sleep(0.02)
    if Path("gate").read_text() == "crash":
        time.sleep(1)
        signal.raise_signal(signal.SIGSEGV)
    if Path("gate").read_text() == "raise":
        raise ArithmeticError("out of luck")
    return {"twice": 2 * length}


def _build(length):
    """Half a second and 100 kB for each wall."""
    time.sleep(0.5 * length.size)
    return {"critical_coefficient": length / 10, "stress": length[..., None] * np.arange(POINTS)}


if __name__ == "__main__":
    keys = [Parameter("length", "m", "any")]
    wait = Step(_wait, [Output("twice", "m", "twice the length")], cost=Cost(per_case=60))
    outputs = [
        Output("critical_coefficient", "1", "made up"),
        Output("stress", "kPa", "made up", axes=["node"]),
    ]
    points = Variable("node", ("node",), np.arange(POINTS), "1", "node", coordinate=True)
    build = Step(_build, outputs, cost=Cost(per_case=1))
    quakewall.register(System("slow", "It waits.", parameters=keys, steps=[wait]))
    quakewall.register(
        System("built", "It is built.", parameters=keys, steps=[build], load=lambda _: [points])
    )
    main(sys.argv[1:])
