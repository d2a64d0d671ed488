"""The options that say where a command runs, and how it stops when told to."""

import inspect
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Annotated, Any

import typer


def _text(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


Cluster = Annotated[
    str | None,
    _text(
        "WHERE",
        "threads (the default), processes, tcp://HOST:PORT, tls://HOST:PORT, slurm, pbs, sge, lsf, moab, "
        "oar, htcondor, or a settings FILE.toml.",
    ),
]
Interface = Annotated[str | None, _text("NAME", "Batch queue: the network that joins the nodes, as ib0.")]
Queue = Annotated[str | None, _text("NAME", "Batch queue: the queue or partition.")]
Account = Annotated[str | None, _text("NAME", "Batch queue: the account or project to charge.")]
Cores = Annotated[int | None, typer.Option(min=1, help="Batch queue: cores of one job. Default: 1.")]
Memory = Annotated[str | None, _text("SIZE", "Batch queue: memory of one job. Default: 1GiB a core.")]
WallTime = Annotated[str | None, _text("TIME", "Batch queue: time limit of one job. Default: 1h.")]
Jobs = Annotated[int | None, typer.Option(min=1, help="Batch queue: most jobs at once. Default: 4.")]
JobScript = Annotated[bool, typer.Option("--job-script", help="Batch queue: print a job's script and stop.")]
TlsCaFile = Annotated[str | None, _text("FILE", "TLS: the authority's certificate.")]
TlsCert = Annotated[str | None, _text("FILE", "TLS: your certificate.")]
TlsKey = Annotated[str | None, _text("FILE", "TLS: its private key.")]


def print_job_script(where: dict[str, Any]) -> None:
    from ..cluster.clients import tls_security
    from ..cluster.jobs import job_script
    from ..cluster.settings import QUEUES, read_settings
    from ..engine.errors import InputError

    settings = read_settings(where)
    if settings.cluster not in QUEUES:
        raise InputError("Only a batch queue has a job script. Name one, as in --cluster slurm.")
    print(job_script(settings, tls_security(settings)).rstrip())


@contextmanager
def stopping(advice: str = "") -> Iterator[None]:
    """End tidily on Ctrl-C, `kill` or a closed terminal, with the shell's status for that signal."""
    received = [int(signal.SIGINT)]

    def stop(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 2:  # a closing terminal sends its signal twice
            handler = signal.getsignal(signal.SIGINT)  # which may be putting interruptions off
            (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, None)

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    ours = threading.current_thread() is threading.main_thread()
    taken = [number for number in numbers if ours and signal.getsignal(number) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, stop)
    try:
        yield
    except KeyboardInterrupt:
        print(f"Stopped. {advice}".strip(), file=sys.stderr)
        raise typer.Exit(128 + received[-1]) from None
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def with_cluster(command: Callable[..., None]) -> Callable[..., None]:
    """A command on a store, with the option to share its reading among a cluster's workers."""
    signature = inspect.signature(command, eval_str=True)
    kind = Annotated[str | None, _text("WHERE", "Read a large store on this cluster, as for `run`.")]
    option = inspect.Parameter("cluster", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)

    def on_cluster(*, cluster: str | None = None, **arguments: Any) -> None:
        with ExitStack() as stack:
            if cluster:
                from ..cluster.tasks.connection import reaching

                stack.enter_context(stopping())
                stack.enter_context(reaching(cluster, None, None))
            command(**arguments)

    on_cluster.__name__, on_cluster.__doc__ = command.__name__, command.__doc__
    vars(on_cluster)["__signature__"] = signature = signature.replace(
        parameters=[*signature.parameters.values(), option]
    )
    on_cluster.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
    return on_cluster
