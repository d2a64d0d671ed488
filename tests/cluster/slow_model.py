"""A model whose one case lasts until a file appears, and says that it is 40 % done. As a script, it runs."""

import sys
import time
from pathlib import Path

import quakewall
from quakewall.cli.main import main
from quakewall.studies.declarations import Cost, Output, Parameter, Step, System
from quakewall.studies.progress import report_progress

STUDY = '[system]\nmodel = "slow"\nlength = 1.0\n'


def _wait(length):
    while not Path("gate").exists():
        try:
            report_progress(0.4)
        except Exception:  # as a careless step might
            continue
        time.sleep(0.02)
    return {"twice": 2 * length}


if __name__ == "__main__":
    step = Step(_wait, [Output("twice", "m", "twice the length")], cost=Cost(per_case=60))
    quakewall.register(
        System("slow", "It waits.", parameters=[Parameter("length", "m", "any")], steps=[step])
    )
    main(sys.argv[1:])
