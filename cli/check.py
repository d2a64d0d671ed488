"""`quakewall check`."""

import sys
import threading
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..engine.errors import InputError, QuakewallWarning

if TYPE_CHECKING:
    from ..studies.file.study import Study

StudyFile = Annotated[Path, typer.Argument(help="The study file, in TOML.", metavar="STUDY")]
Keep = Annotated[
    str | None,
    typer.Option(metavar="cases|statistics", help="Store every case, or only statistics over the samples."),
]


def load_study(path: Path, keep: str | None) -> "Study":
    """The study in a file, with the command line's `keep` in the place of its own."""
    from ..studies.file.study import Study

    if keep not in (None, "cases", "statistics"):
        raise InputError(f"--keep takes cases or statistics, not '{keep}'.")
    return Study(path, keep=keep) if keep else Study(path)


_OUTPUT = typer.Option("--output", "-o", metavar="FILE", help="Draw the section here: .png, .svg or .pdf.")
_WAITING = "Trying the system. Its first use compiles it, which can take a minute or two."


def check(study: StudyFile, keep: Keep = None, output: Annotated[Path | None, _OUTPUT] = None) -> None:
    """Validate a study and its files, try its system; print its cases, time, memory and store size."""
    from dask.system import CPU_COUNT
    from rich.filesize import decimal

    from ..cluster.capacity import disk_shortage, plan_that_fits
    from ..cluster.estimate import estimate
    from ..studies.plan.foresight import foresee
    from ..studies.plan.reduction import case_by_case

    plan = plan_that_fits(load_study(study, keep), None, cores=0)
    plan.warn()
    waiting = threading.Timer(5, print, [_WAITING], {"file": sys.stderr})
    if sys.stderr.isatty():
        waiting.start()
    try:
        foreseen = list(foresee(plan))
    finally:
        waiting.cancel()
    for message in foreseen:
        warnings.warn(message, QuakewallWarning, stacklevel=1)
    cost = estimate(plan)
    print(f"{plan.study.name}: the study is valid.")
    if suite := plan.suite:
        if simulated := sum(suite.columns.get("simulated", ())):
            print(f"{simulated:,} of the {len(suite):,} records are simulated, not recorded.")
        for note in suite.notes:
            print(note)
    width = max((len(stage.name) for stage in plan.stages), default=0)
    for stage in plan.stages:
        product = " x ".join(f"{size:,} {dim}" for dim, size in case_by_case(stage).sizes.items())
        product += "" if case_by_case(stage) is stage else " (only statistics are kept)"
        product = f"of {product}, by the budget" if stage.chosen else product
        print(f"  {stage.name:<{width}} {cost.cases[stage.name]:>13,} cases  {product}".rstrip())
    print(f"Store size: {decimal(cost.store_bytes)} before compression, in about {cost.files:,} files")
    print(f"Memory estimate: about {decimal(int(cost.memory(CPU_COUNT)))}")
    print(f"Time estimate: about {duration(cost.seconds(CPU_COUNT))} on {CPU_COUNT} cores")
    for stage in plan.stages:
        if stage.step.remark:
            print(f"  {stage.name}: {stage.step.remark}")
    if shortage := disk_shortage(plan, cost, str(study.with_suffix(".zarr"))):
        warnings.warn(
            f"`run` would refuse a store beside the file. {shortage}", QuakewallWarning, stacklevel=1
        )
    if output:
        from ..results.plots import save_figure
        from ..results.preview import section_figure

        save_figure(section_figure(plan), output)
        print(f"Wrote {output}")


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.0f} s"
