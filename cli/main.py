"""The `quakewall` command: its sub-commands, and how it ends."""

import io
import os
import sys
import warnings
from collections.abc import Callable, Iterable
from typing import Annotated, Any

import typer

from ..engine.compiler.notice import announced
from ..engine.errors import InputError, QuakewallWarning, RunError
from ..engine.version import VERSION
from .calibrate import calibrate
from .chart import chart
from .check import check
from .clusters import with_cluster
from .compare import compare
from .design import design
from .example import example
from .export import export
from .fit_spectrum import fit_spectrum
from .fragility import fragility
from .haste import hasten
from .hazard import hazard
from .records import records
from .refit import refit
from .regional import regional
from .report import report
from .run import run
from .schema import schema
from .sensitivity import sensitivity
from .status import status
from .summary import summary
from .trace import trace

COMMANDS = (
    example,
    check,
    run,
    status,
    records,
    summary,
    report,
    fragility,
    hazard,
    regional,
    compare,
    calibrate,
    chart,
    export,
    trace,
    refit,
    fit_spectrum,
    sensitivity,
    design,
    schema,
)
_READ_EVERY_CASE = summary, report, fragility, hazard, regional, compare, chart, refit


def _show_version(asked: bool) -> None:
    if asked:
        print(f"quakewall {VERSION}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """How far will this wall, excavation or slope move in an earthquake, and how sure are we?

    Start with: quakewall example wall > wall.toml
    """


def _app_of(commands: Iterable[Callable[..., None]]) -> typer.Typer:
    made = typer.Typer(
        no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    made.callback()(_options)
    for command in commands:
        made.command()(with_cluster(command) if command in _READ_EVERY_CASE else command)
    return made


app = _app_of(COMMANDS)


def _app_for(arguments: list[str]) -> typer.Typer:
    """Typer works out the options of every command that it holds, so it is given only the one named."""
    named = [each for each in COMMANDS if [each.__name__.replace("_", "-")] == arguments[:1]]
    return _app_of(named) if named else app


def main(arguments: list[str] | None = None) -> None:
    """Exit with 2 for bad input and 1 for a failed run, with a plain message."""
    if arguments is None:
        hasten()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show
    usual = warnings.showwarning

    def show(message: Any, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, QuakewallWarning):
            print(f"Warning: {message}", file=sys.stderr)
        else:
            usual(message, category, *place, **more)

    try:
        with warnings.catch_warnings(), announced(sys.stderr.isatty()):
            warnings.simplefilter("default", QuakewallWarning)
            warnings.showwarning = show
            _app_for(sys.argv[1:] if arguments is None else arguments)(arguments, prog_name="quakewall")
    except InputError as error:
        for problem in error.problems:
            print(f"Error: {problem}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (RunError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(1)
