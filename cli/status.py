"""`quakewall status`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .check import duration
from .options import Store

if TYPE_CHECKING:
    from ..results.store.status import Progress


def status(
    store: Store,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write here.")] = None,
) -> None:
    """Show how far a store's run has come, and whether it is still going."""
    from ..results.store import ResultStore
    from ..results.store.status import progress_of
    from .printing import output_console

    opened = ResultStore(store)
    progress = progress_of(opened)
    with output_console(output) as console:
        for line in _lines(progress.name or str(opened), progress):
            console.print("".join(each if each.isprintable() else " " for each in line), soft_wrap=True)


def _lines(name: str, progress: Progress) -> Iterator[str]:
    yield f"{name}: {'running' if progress.alive else 'finished' if progress.complete else 'unfinished'}."
    width = max(map(len, progress.stages), default=0)
    for stage, (done, total) in progress.stages.items():
        yield f"  {stage:<{width}} {done:>7,} of {total:>7,} blocks {100 * done // max(total, 1):>4} %"
    if progress.run and progress.alive:
        silence = duration(max(progress.run.silent_for, 0))
        yield f"Run by {progress.run}, last heard from {silence} ago."
        share = f"{100 * (progress.share or 0):.1f} % of the work is done"
        if progress.share is None:
            yield "It is starting: laying out or checking the store."
        elif progress.rate and (left := progress.seconds_left) is not None:
            yield f"{share}, at {6000 * progress.rate:,.4g} % a minute: about {duration(left)} left."
        else:
            yield f"{share}. Nothing has advanced lately to give a rate."
    elif not progress.complete:
        if progress.run:
            silence = duration(max(progress.run.silent_for, 0))
            yield f"Its run, {progress.run}, has stopped. It was last heard from {silence} ago."
        yield "No run is writing it. Run the same command again to finish it."
