"""The progress bar."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import (
    BarColumn,
    Progress,
    TaskProgressColumn,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)

from ..engine.compiler.notice import announced
from .execute import Report


@contextmanager
def progress_bar(title: str, shown: bool, dashboard_link: str | None = None) -> Iterator[Report]:
    """Show progress on standard error, which keeps standard output for results."""
    console = Console(stderr=True)
    if dashboard_link:
        console.print(f"Dashboard: {dashboard_link}", markup=False)
    if not shown:
        yield lambda share: None
        return
    columns = BarColumn(), TaskProgressColumn(), TimeElapsedColumn(), TimeRemainingColumn()
    title_column = TextColumn("{task.description}", markup=False)
    with Progress(title_column, *columns, console=console, refresh_per_second=4) as bar, announced():
        task = bar.add_task(title if len(title) <= 36 else f"{title[:33]}...", total=1.0)
        yield lambda share: bar.update(task, completed=round(share, 9))
