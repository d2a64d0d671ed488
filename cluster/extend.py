"""Growing a finished store. The larger one is built beside it, so the results stay whole until the end."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..engine.errors import InputError
from ..results.replay import stored_plan
from ..results.store import ResultStore, open_results
from ..results.store.changes import listed, other_releases
from ..results.store.layout import clear_store, describe
from ..results.store.releases import holds, lacking
from ..results.store.storage import LEASES, Disk
from ..studies.plan.assembly import Plan
from ..studies.plan.reduction import ReducedStage
from .growth import losses, match_dimensions
from .reuse import Earlier


def annex_of(store: ResultStore) -> ResultStore:
    """Where the larger store is built."""
    return ResultStore(replace(store.storage, location=f"{store.location}.extending", lease=None))


def reusable_stages(store: ResultStore, plan: Plan) -> dict[str, Earlier] | None:
    """What the store can give each stage of a larger study. None if an ordinary run does the job."""
    stored = store.attributes()
    if stored is None or "study" not in stored:
        # A run that was stopped while it moved the larger store into place has only that left to do.
        return {} if holds(annex_of(store), plan) else None
    if holds(store, plan):
        return None
    if not stored["complete"]:
        raise InputError(f"{store} is unfinished. Finish its own study first, and then extend it.")
    for name, (version, now) in other_releases(stored, describe(plan)).items():
        raise InputError(
            f"{store} was computed by {name} {version}, whose numbers may differ from those of {now}. "
            "Extend it with that version, or run the whole study into another store with -o."
        )
    results = open_results(store)
    old = stored_plan(results)
    if any(isinstance(stage, ReducedStage) for stage in (*old.stages, *plan.stages)):
        raise InputError(
            f'{store} cannot be extended with keep = "statistics", which keeps no case to build on. '
            "Run the whole study into another store with -o."
        )
    matches = match_dimensions(old, plan)
    if changes := losses(old, plan, matches):
        raise InputError(
            f"--extend only adds records, values, samples and analyses to {store}, but:\n{listed(changes)}"
            "Choose another store with -o, or replace this one with --overwrite."
        )
    source = ResultStore(replace(store.storage, lease=None))
    whole = [stage for stage in old.stages if not lacking(store, stage)]
    found = {stage.name: Earlier.of(stage, source, whole, matches) for stage in plan.stages}
    return {name: earlier for name, earlier in found.items() if earlier}


def move_in(annex: ResultStore, store: ResultStore) -> None:
    """Replace the store's results by the annex's. It can be stopped and repeated: the annex stays whole."""
    clear_store(store)
    for key in annex.storage.keys(""):
        if key != "zarr.json" and not key.startswith(LEASES):
            _copy(annex, store, key)
    store.put("zarr.json", annex.get("zarr.json") or b"")
    clear_store(annex)
    annex.storage.delete("zarr.json")


def _copy(annex: ResultStore, store: ResultStore, key: str) -> None:
    if isinstance(store.storage, Disk):
        store.storage.require_lease()
        with suppress(OSError):  # A second name for the file takes neither time nor room.
            Path(store.location, key).parent.mkdir(parents=True, exist_ok=True)
            os.link(Path(annex.location, key), Path(store.location, key))
            return
    store.put(key, annex.get(key) or b"")


def remove_empty_annex(store: ResultStore) -> None:
    if isinstance(store.storage, Disk):
        with suppress(OSError):
            Path(annex_of(store).location).rmdir()
