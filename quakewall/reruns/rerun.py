"""Computing one variable of a stored study again, with other values for some of its keys."""

import os
import tempfile
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import xarray as xr
from distributed import Client

from ..cluster.execute import Report, execute
from ..cluster.progress import progress_bar
from ..cluster.run import prepare
from ..cluster.settings import Cluster
from ..cluster.tasks.connection import reaching
from ..engine.errors import InputError
from ..results.replay import Stored, only_for, stored_plan, whole_results, with_keys
from ..results.statistics.cases.selection import RANDOM_DIMENSIONS, choose_variable, select
from ..results.statistics.summary import _checked_request
from ..results.store import ResultStore, open_results, store_of
from ..results.store.storage import Bucket, Disk, Storage
from ..studies.plan.assembly import Plan
from ..studies.space.cases import Key
from ..studies.variables import Variable


@dataclass(frozen=True)
class Rerun:
    """One variable of a stored study, at the chosen values of some dimensions."""

    results: xr.Dataset
    """The stored results at those values."""
    name: str
    plan: Plan
    """Holds only the stages that the variable needs, and only the chosen value of a swept key."""
    positions: Mapping[str, int]
    """What is still to select from a run of the plan."""
    client: Client
    scratch: Storage
    report: Report

    @property
    def data(self) -> xr.DataArray:
        return self.results[self.name]

    @property
    def kept(self) -> dict[str, int]:
        """The variable's dimensions that are the engineer's choices."""
        return {str(dim): size for dim, size in self.data.sizes.items() if dim not in RANDOM_DIMENSIONS}

    @property
    def inputs(self) -> set[str]:
        """The names of everything that the variable is computed from."""
        return {source.name for stage in self.plan.stages for source in stage.sources.values()}

    def labels(self, dims: Mapping[str, int]) -> dict[str, xr.Variable]:
        """The coordinates of these dimensions, for a result."""
        return {dim: self.results[dim].variable for dim in dims if dim in self.results.coords}

    def run(self, keys: Mapping[Key, Variable], report: Report | None = None) -> xr.Dataset:
        """The results with these keys replaced. They are read lazily, and last until the next run."""
        plan = only_for(with_keys(self.plan, keys), self.name)
        store = ResultStore(self.scratch)
        grids = prepare(store, plan, overwrite=True, block_size=None)
        execute(self.client, store, grids, report or self.report)
        store.update_attributes(complete=1)
        return open_results(store).isel(self.positions, missing_dims="ignore")


@contextmanager
def rerunning(
    stored: Stored,
    variable: str | None,
    *,
    at: Mapping[str, object] | None,
    client: Client | None,
    workers: int | None,
    scratch: str | os.PathLike[str] | None,
    progress: bool,
    cluster: Cluster | None = None,
) -> Iterator[Rerun]:
    """A cluster and a scratch store for running `variable` again. The store is removed however this ends."""
    whole = whole_results(stored)
    name = str(choose_variable(whole, variable).name)
    if "cases_run" in whole[name].attrs:
        raise InputError(
            f"'{name}' was computed within a budget, too few cases to compare one trial with another. Choose "
            "a quicker method with --variable, and give it the model_error that `quakewall compare` prints."
        )
    chosen = {dim: str(value) for dim, value in (at or {}).items()}
    numbered = whole.assign_coords({f"{dim} position": (dim, np.arange(n)) for dim, n in whole.sizes.items()})
    positions = {dim: int(select(numbered, chosen)[f"{dim} position"]) for dim in chosen}

    plan = stored_plan(whole)
    spanned = {dim for each in plan.keys.values() for dim in each.dims}
    whole_axes = {"sample", *(axis for stage in plan.stages for axis in stage.axes)}
    swept = {dim: index for dim, index in positions.items() if dim in spanned - whole_axes}
    plan = only_for(with_keys(plan, {key: _narrowed(each, swept) for key, each in plan.keys.items()}), name)

    with reaching(cluster, client, workers) as connection, ExitStack() as stack:
        made = stack.enter_context(
            _scratch(scratch, None if connection.is_local else store_of(whole).storage)
        )
        yield Rerun(
            whole.isel(positions),
            name,
            plan,
            positions | dict.fromkeys(swept, 0),
            stack.enter_context(connection.used()),
            made,
            stack.enter_context(progress_bar(plan.study.name, progress)),
        )


@contextmanager
def _scratch(folder: str | os.PathLike[str] | None, beside: Storage | None) -> Iterator[Storage]:
    """A client's workers may be on other machines, which are known to reach only the store's storage."""
    if not folder and isinstance(beside, Bucket):
        name = f"scratch-{uuid.uuid4().hex}"
        try:
            yield replace(beside, location=f"{beside.location}/{name}")
        finally:
            beside.delete(name)
        return
    folder = folder or (Path(beside.location).parent if beside else None)
    if "://" in str(folder):
        raise InputError("The scratch store needs a folder, not a URL.")
    try:
        made = tempfile.TemporaryDirectory(prefix="quakewall-", dir=folder, ignore_cleanup_errors=True)
    except OSError as error:
        raise InputError(
            f"{folder} cannot hold a scratch store: {error.strerror}. Name another folder as scratch."
        ) from None
    with made:
        yield Disk(str(Path(made.name, "results.zarr").absolute()), durable=False)


def check_confidence(confidence: float, seed: int) -> None:
    """Refuse at once what a summary would refuse."""
    _checked_request((), (), False, confidence, seed)


def describe_failures(no_answer: xr.DataArray) -> str:
    """Counts over `reason` in words, such as "12 invalid input and 3 not converged"."""
    counts = {
        reason: int(no_answer.sel(reason=reason).sum()) for reason in no_answer["reason"].to_numpy().tolist()
    }
    return " and ".join(f"{count:,} {reason.replace('_', ' ')}" for reason, count in counts.items() if count)


def _narrowed(variable: Variable, positions: Mapping[str, int]) -> Variable:
    index = (
        slice(positions[dim], positions[dim] + 1) if dim in positions else slice(None)
        for dim in variable.dims
    )
    return replace(variable, values=variable.values[(*index, ...)])
