"""How far a store's run has come. It only reads, so it can be asked from anywhere during a run."""

from dataclasses import dataclass

from .access import ResultStore
from .lease import SILENCE, Claim, claims


@dataclass(frozen=True)
class Progress:
    name: str | None
    """The study's, once the store is laid out."""
    complete: bool
    stages: dict[str, tuple[int, int]]
    """Blocks done, and in all."""
    run: Claim | None
    """The run that holds the store, or held it when it died."""
    alive: bool
    share: float | None = None
    """Of the estimated work, as that run last reported."""
    rate: float | None = None
    """Share per second, over the last minutes."""

    @property
    def seconds_left(self) -> float | None:
        return (1 - self.share) / self.rate if self.rate and self.share is not None else None


def progress_of(store: ResultStore) -> Progress:
    def is_alive(claim: Claim) -> bool:
        running = claim.is_running()
        return claim.silent_for < SILENCE if running is None else running

    found = claims(store.storage)
    run = max(found, key=lambda claim: (is_alive(claim), bool(claim.beat), -claim.silent_for), default=None)
    attributes = {} if run and store.attributes() is None else store.require()
    stages = {}
    for name, cut in store.stages().items() if "study" in attributes else ():
        loose = store.loose_blocks(cut)  # first, because a block that is packed meanwhile leaves this list
        stages[name] = int(cut.done(store.finished_blocks(name), loose).sum()), len(cut.blocks)
    alive = run is not None and is_alive(run)
    beat = run.beat if run and alive and run.beat else {}
    complete = bool(attributes.get("complete"))
    return Progress(attributes.get("name"), complete, stages, run, alive, beat.get("share"), beat.get("rate"))
