"""Starting, or reaching, the Dask cluster that a study runs on."""

import logging
import multiprocessing
import os
import ssl
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import dask.config
import dask.system
from distributed import Client, Nanny, Scheduler, Security, SpecCluster, Worker
from distributed.comm import inproc
from distributed.utils import get_ip_interface, silence_logging_cmgr

from ..engine.errors import InputError, QuakewallWarning, RunError, import_extra
from .dispatch import connected
from .interrupts import deaf_children, finish, undisturbed
from .settings import QUEUES, Cluster, Settings, read_settings

_LOOPBACK = "127.0.0.1"
_PRIVATE = {"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"}
_QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.worker.http.routes": [],
}
_UNWATCHED = {
    "distributed.scheduler.http.routes": [],
    "distributed.admin.system-monitor.interval": "1 hour",
    "distributed.admin.tick.interval": "500 ms",
}
"""With no dashboard nobody reads Dask's measurements, which take a few percent of a core."""
_PROBE, _UNGUARDED = "quakewall-probe", 86


def choose_cluster(cluster: Cluster | None, client: Client | None, workers: int | None) -> Settings:
    """Check the arguments that say where to run. Call it before anything is read or written."""
    if multiprocessing.current_process().name == _PROBE:
        os._exit(_UNGUARDED)
    if client is not None and cluster is not None:
        raise InputError("Give either cluster or client, not both.")
    settings = read_settings(cluster)
    if workers is not None and not settings.is_local:
        fix = "Use --jobs and --cores." if settings.cluster in QUEUES else "The scheduler's are all used."
        raise InputError(f"--workers counts this machine's cores, and not those of {settings.cluster}. {fix}")
    if settings.cluster == "processes":
        _require_main_guard()
    return settings


@contextmanager
def connect(settings: Settings, workers: int | None = None, dashboard: bool = False) -> Iterator[Client]:
    """A client of that cluster. Whatever is started for it is stopped, however the block ends."""
    if settings.cluster == "threads":
        opened = local_client(workers, dashboard)
    elif settings.cluster == "processes":
        opened = _process_client(workers, dashboard)
    elif settings.cluster in QUEUES:
        opened = _queue_client(settings, dashboard)
    else:
        opened = _remote_client(settings)
    with opened as client:
        yield client


@contextmanager
def local_client(workers: int | None = None, dashboard: bool = False) -> Iterator[Client]:
    """A cluster inside this process, with `workers` threads. Its scheduler listens on no socket."""
    # In-process addresses carry the machine's address only as a label. Looking it up warns without a network.
    inproc.global_manager._ip = inproc.global_manager._ip or _LOOPBACK
    place = {"protocol": "inproc://"}
    worker = {"nthreads": workers or dask.system.CPU_COUNT, "memory_limit": 0, **_PRIVATE, **place}
    spec = {"0": {"cls": Worker, "options": worker}}
    with _own_cluster(
        SpecCluster, place, dashboard, workers=spec, silence_logs=_shown(logging.ERROR)
    ) as client:
        yield client


@contextmanager
def _process_client(workers: int | None, dashboard: bool) -> Iterator[Client]:
    place = {"protocol": "tcp://", "host": _LOOPBACK, "port": 0}
    worker = {"nthreads": 1, "memory_limit": 0, "silence_logs": _shown(), **_PRIVATE, **place}
    spec = {str(n): {"cls": Nanny, "options": worker} for n in range(workers or dask.system.CPU_COUNT)}
    with (
        # Dask would close a nanny that is between two workers 15 s after it lost one, and the run would hang.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1 day"}),
        _own_cluster(SpecCluster, place, dashboard, workers=spec, silence_logs=_shown()) as client,
    ):
        yield client


@contextmanager
def _queue_client(settings: Settings, dashboard: bool) -> Iterator[Client]:
    from .jobs import QueueCluster, interfaces, job_script

    security, interface = tls_security(settings), interfaces(settings)[0]
    job_script(settings, security)  # refuses bad settings before anything listens
    try:
        host = get_ip_interface(interface)
    except ValueError as error:
        raise InputError(f"interface: {error}") from None
    if not security and not host.startswith("127."):
        warnings.warn(
            f"The scheduler listens on {host} without TLS, so anyone on that network can run code as you. "
            "To prevent it, give --tls-ca-file, --tls-cert and --tls-key.",
            QuakewallWarning,
            stacklevel=2,
        )
    place = {"protocol": "tls://" if security else "tcp://", "host": host, "port": 0, "security": security}
    keywords = {"settings": settings, "tls": security, "silence_logs": _shown()}
    with _own_cluster(QueueCluster, place, dashboard, **keywords) as client:
        assert isinstance(client.cluster, QueueCluster)
        cancel = client.cluster.cancel_jobs
        try:
            yield client
        finally:
            finish(cancel)


@contextmanager
def _own_cluster(
    make: Callable[..., SpecCluster], place: dict[str, Any], dashboard: bool, **keywords: Any
) -> Iterator[Client]:
    config = dict(_QUIET)
    if dashboard:
        import_extra("bokeh", "dashboard", "The dashboard")
    else:
        config |= _UNWATCHED
    scheduler = {"cls": Scheduler, "options": {**_PRIVATE, "dashboard": dashboard, **place}}
    stack = ExitStack()
    try:
        with undisturbed(), deaf_children():
            with dask.config.set(config):
                cluster = stack.enter_context(make(scheduler=scheduler, **keywords))
            client = stack.enter_context(Client(cluster, set_as_default=False))
        yield client
    finally:
        (log := logging.getLogger("distributed.worker")).addFilter(_is_no_heartbeat)
        try:
            finish(stack.close)
        finally:
            log.removeFilter(_is_no_heartbeat)


def _is_no_heartbeat(record: logging.LogRecord) -> bool:
    """One that is under way as the scheduler closes would be logged as an error, with a traceback."""
    return "heartbeat" not in str(record.msg)


@contextmanager
def _remote_client(settings: Settings) -> Iterator[Client]:
    security = tls_security(settings)
    try:
        client = Client(settings.cluster, security=security, set_as_default=False)
    except (OSError, RuntimeError) as error:
        raise RunError(
            f"No scheduler could be reached at {settings.cluster} ({error.__cause__ or error}). Check that "
            "`dask scheduler` runs there, and that both sides use tcp://, or tls:// with the same authority."
        ) from None
    # A client that loses its scheduler logs a traceback when it next writes, and when it closes.
    with silence_logging_cmgr(_shown()):
        try:
            if _shown() == logging.INFO:
                client.forward_logging("distributed.worker", logging.INFO)
            yield client
        finally:
            if _shown() == logging.INFO and connected(client):
                client.unforward_logging("distributed.worker")
            finish(client.close)


def _shown(level: int = logging.CRITICAL) -> int:
    """The least level of Dask's log that is printed. Asking for quakewall's INFO asks for Dask's too."""
    return logging.INFO if 0 < logging.getLogger("quakewall").level <= logging.INFO else level


def tls_security(settings: Settings) -> Security | None:
    """The TLS files of the settings, or else of Dask's configuration. None if there is to be no TLS."""
    if settings.cluster.startswith("tcp://"):
        return None
    given = {"tls_ca_file": settings.tls_ca_file}
    for role in ("client", "scheduler", "worker"):
        given |= {f"tls_{role}_cert": settings.tls_cert, f"tls_{role}_key": settings.tls_key}
    paths = {key: str(Path(file).expanduser().absolute()) for key, file in given.items() if file}
    security = Security(require_encryption=True, **paths)
    files = security.get_tls_config_for_role("client")
    if not (paths or files["ca_file"] or settings.cluster.startswith("tls://")):
        return None
    if not (files["ca_file"] and files["cert"]):
        raise InputError(
            "TLS needs --tls-ca-file, --tls-cert and --tls-key, "
            "or distributed.comm.tls in Dask's configuration."
        )
    try:
        security.get_connection_args("client")
    except (ssl.SSLError, OSError) as error:
        raise InputError(
            f"The TLS files cannot be used ({error}). Each must be in PEM format, and the key must be the "
            "certificate's own."
        ) from None
    return security


def _require_main_guard() -> None:
    """A new process imports the user's script. Let one try, before many run the study again."""
    probe = multiprocessing.get_context("spawn").Process(name=_PROBE, daemon=True)
    if os.name == "posix":
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # starting it would undo `deaf_children`
    with deaf_children():
        probe.start()
    probe.join()
    if probe.exitcode == _UNGUARDED:
        raise InputError(
            "Each worker process imports your script, and would run the study again. Put the script's work "
            'under `if __name__ == "__main__":`, or leave out cluster="processes".'
        )
    if probe.exitcode:
        raise RunError(
            "A worker process could not import your script. Save it as a file, with its work under "
            '`if __name__ == "__main__":`, or leave out cluster="processes".'
        )
