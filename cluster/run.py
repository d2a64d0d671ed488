"""Running a study from start to end."""

import atexit
import json
import os
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from distributed import Client

from ..engine.errors import InputError, QuakewallWarning, RunError
from ..results.store import ResultStore, StorageOptions, open_results
from ..results.store.layout import create_store, describe
from ..results.store.lease import Lease, leased
from ..results.store.releases import holds, to_resume
from ..results.store.repair import find_damage, repair
from ..results.store.storage import Disk
from ..studies.file.study import Study
from ..studies.plan.assembly import Plan
from .blocks import Grid, choose_chunks, choose_packs
from .capacity import plan_that_fits
from .execute import execute
from .progress import progress_bar
from .settings import Cluster
from .tasks.connection import reaching

if TYPE_CHECKING:
    import xarray


def run(
    study: Study | Mapping[str, Any] | str | os.PathLike[str],
    store: str | os.PathLike[str] | None = None,
    *,
    cluster: Cluster | None = None,
    client: Client | None = None,
    workers: int | None = None,
    overwrite: bool = False,
    extend: bool = False,
    storage_options: StorageOptions = None,
    block_size: int | None = None,
    progress: bool = False,
    dashboard: bool = False,
) -> "xarray.Dataset":
    """Run a study, or finish an interrupted one, and return its results.

    Args:
        study: a `Study`, a study file, or its content as a mapping.
        store: a path, or a URL such as `s3://bucket/wall.zarr`. The default is a temporary folder, deleted
            when Python exits.
        cluster: "processes", a scheduler's address, a batch queue, or settings as a file or a mapping.
        client: a Dask client to run on. The default is a cluster inside this process.
        workers: how many cores that default cluster uses. The default is all of them.
        overwrite: replace the store's results. Without it, a store of another study is refused.
        extend: grow a finished store to this larger study, computing only the new cases.
        storage_options: for fsspec, if the store is a URL. They are sent to the workers, and never stored.
        block_size: the most cases in one block and one chunk. It never changes a number.
        progress: show a progress bar.
        dashboard: serve Dask's dashboard on loopback while the study runs.
    """
    if block_size is not None and block_size < 1:
        raise InputError(f"block_size must be at least 1, not {block_size}.")
    if overwrite and extend:
        raise InputError("--overwrite discards the results that --extend builds on. Give one of the two.")
    with reaching(cluster, client, workers, dashboard) as connection, ExitStack() as stack:
        plan = plan_that_fits(
            study if isinstance(study, Study) else Study(study),
            tempfile.gettempdir() if store is None else os.fspath(store),
            cores=connection.workers if connection.is_local else 0,
            block_size=block_size,
        )
        plan.warn()
        target = ResultStore(_temporary_store() if store is None else store, storage_options)
        target, lease = _hold(stack, target)
        working, earlier = target, None
        if extend:
            from . import extend as extending

            if (earlier := extending.reusable_stages(target, plan)) is not None:
                stack.callback(extending.remove_empty_annex, target)
                working, _ = _hold(stack, extending.annex_of(target))
                overwrite = not holds(working, plan)
        client = stack.enter_context(connection.used())
        grids = prepare(working, plan, overwrite, block_size)
        link = client.dashboard_link if connection.dashboard else None
        show = stack.enter_context(progress_bar(plan.study.name, progress, link))
        del plan  # Its samples and records are in the store now.

        def report(share: float) -> None:
            lease.report(share)
            show(share)

        execute(client, working, grids, report, earlier)
        with _writing(target):
            if not working.require()["complete"]:
                working.update_attributes(complete=1)
            if working is not target:
                extending.move_in(working, target)
        return open_results(ResultStore(target.storage))


def _hold(stack: ExitStack, store: ResultStore) -> tuple[ResultStore, Lease]:
    """The store, to be written under a lease that ends with the stack."""
    with _writing(store):
        store.require_ours_or_empty()
        lease = stack.enter_context(leased(store.storage))
    return ResultStore(lease.storage), lease


@contextmanager
def _writing(store: ResultStore) -> Iterator[None]:
    try:
        yield
    except (PermissionError, NotADirectoryError, FileExistsError, FileNotFoundError) as error:
        raise InputError(
            f"{store} cannot be written: {error.strerror}. Choose another place with -o."
        ) from None
    except OSError as error:
        raise RunError(
            f"{store} could not be written: {error.strerror or error}. "
            "Once that is put right, run the same command again."
        ) from error


def _temporary_store() -> Disk:
    folder = tempfile.mkdtemp(prefix="quakewall-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Disk(str(Path(folder, "results.zarr")), durable=False)


def prepare(store: ResultStore, plan: Plan, overwrite: bool, block_size: int | None) -> list[Grid]:
    """Create the store, or make sure that it holds this very study. Returns each stage's blocks."""
    with _writing(store):
        found = "afresh" if overwrite else to_resume(store, plan)
        if found == "left alone":
            return []
        if isinstance(found, Plan):
            _mend(store, plan := found)
        else:
            blocks = {stage.name: choose_chunks(plan, stage, block_size) for stage in plan.stages}
            packs = {stage.name: choose_packs(plan, stage, blocks[stage.name]) for stage in plan.stages}
            create_store(store, plan, blocks if block_size else packs, blocks)
    lengths, cuts = plan.suite.lengths if plan.suite else (), store.stages()
    return [Grid(stage, cuts[stage.name].blocks.part, lengths) for stage in plan.stages]


def _mend(store: ResultStore, plan: Plan) -> None:
    """Check everything that a resumed run will trust, and have what is damaged made again."""
    damage = find_damage(store, plan)
    if not damage:
        return
    found = f"{store} has {len(damage.chunks):,} damaged or missing chunks, such as {damage.chunks[0]}."
    if len(damage.chunks) == 1:
        found = f"{store} has a damaged or missing chunk, {damage.chunks[0]}."
    stored, wanted = (json.loads(each["versions"]) for each in (store.require(), describe(plan)))
    redrawn = any("sample" in plan.variables[name].dims for name in damage.inputs if name in plan.variables)
    for name in ("quakewall", "numpy", "scipy") if redrawn else ("quakewall",):
        if stored[name] != wanted[name]:
            raise InputError(
                f"{found} It was written with {name} {stored[name]}, and {wanted[name]} might give other "
                "numbers. Repair it with that version, or replace it with --overwrite."
            )
    warnings.warn(f"{found} What is damaged is made again.", QuakewallWarning, stacklevel=4)
    repair(store, plan, damage)
