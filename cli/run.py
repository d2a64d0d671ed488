"""`quakewall run`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from ..engine.compiler.notice import announced
from . import clusters
from .check import Keep, StudyFile, load_study
from .options import Units
from .summary import print_summary


def run(
    study: StudyFile,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="STORE", help="Default: the study's path, ending in .zarr."),
    ] = None,
    cluster: clusters.Cluster = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Cores to use. Default: all.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the store's results.")] = False,
    extend: Annotated[
        bool, typer.Option("--extend", help="Add the study's new records, values or samples to the store.")
    ] = False,
    keep: Keep = None,
    units: Units = None,
    block_size: Annotated[
        int | None, typer.Option(min=1, help="Most cases in one block. It never changes a number.")
    ] = None,
    dashboard: Annotated[
        bool, typer.Option("--dashboard", help="Serve Dask's dashboard on loopback.")
    ] = False,
    verbose: Annotated[bool, typer.Option("--verbose", help="Show Dask's own log.")] = False,
    interface: clusters.Interface = None,
    queue: clusters.Queue = None,
    account: clusters.Account = None,
    cores: clusters.Cores = None,
    memory: clusters.Memory = None,
    wall_time: clusters.WallTime = None,
    jobs: clusters.Jobs = None,
    job_script: clusters.JobScript = False,
    tls_ca_file: clusters.TlsCaFile = None,
    tls_cert: clusters.TlsCert = None,
    tls_key: clusters.TlsKey = None,
) -> None:
    """Run a study, or finish an interrupted one, and summarise it."""
    where = {
        "cluster": cluster,
        "interface": interface,
        "queue": queue,
        "account": account,
        "cores": cores,
        "memory": memory,
        "wall_time": wall_time,
        "jobs": jobs,
        "tls_ca_file": tls_ca_file,
        "tls_cert": tls_cert,
        "tls_key": tls_key,
    }
    if job_script:
        clusters.print_job_script(where)
        return
    if verbose:
        logging.getLogger("quakewall").setLevel(logging.INFO)
    store = output or str(Path(study).with_suffix(".zarr"))
    advice = "What is finished is kept. To go on, run the same command again, without --overwrite."
    with announced(), clusters.stopping(advice):
        from ..cluster.run import run as run_study
        from ..cluster.tasks.connection import reaching
        from ..results.store.access import small_without_dask

        loaded = load_study(study, keep)
        with reaching(where, None, workers, dashboard), small_without_dask():
            results = run_study(
                loaded, store, overwrite=overwrite, extend=extend, block_size=block_size, progress=True
            )
            print_summary(results, units)
    print(f"Results: {store}")
