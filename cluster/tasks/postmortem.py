"""Telling the user why a task failed, or a worker went, from what Dask knows of it."""

import asyncio
import logging
import re
import traceback
from contextlib import suppress
from types import TracebackType

from distributed import Client

from ...engine.errors import InputError, RunError
from ...results.store.storage import scrubbed

_WAIT = 3.0
"""Seconds for a log, whose host may be gone."""
_FRAMES, _LINES, _MOST_NOTICES = 4, 2, 10
_TELLING = re.compile(
    r"killed by signal|exited with status [^0]|memory budget|failed to heartbeat", re.IGNORECASE
)


def failure(doing: str, error: BaseException, frames: TracebackType | None) -> RunError:
    """What a task raised, and where. An error of our own, or of the disk, needs no lines of source."""
    lines = [f"Computing {doing} failed: {type(error).__name__}: {error}", *getattr(error, "__notes__", ())]
    if not isinstance(error, InputError | RunError | OSError):
        called = traceback.extract_tb(frames)[-_FRAMES:]
        lines += [f"{each.filename}, line {each.lineno}, in {each.name}" for each in called]
    return RunError(scrubbed("\n  ".join(lines), {}))


class Staff:
    """A cluster's workers. Its coroutines run on the client's loop."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._nannies: dict[str, str | None] = {}
        """Of each worker: the process that started it, outlives it, and logs how it ended."""
        self._notices: list[asyncio.Task[None]] = []
        self._lost = 0

    async def count(self) -> dict[str, int]:
        """The threads of each worker. The user is told of one that has gone in the middle of its work."""
        scheduler = self._client.scheduler
        assert scheduler
        threads: dict[str, int] = await scheduler.ncores()
        if threads.keys() - self._nannies.keys():
            known = (await scheduler.identity(n_workers=-1))["workers"]
            self._nannies |= {address: known.get(address, {}).get("nanny") for address in threads}
        self._notices = [each for each in self._notices if not each.done()]
        for address in self._nannies.keys() - threads.keys():
            self._notices.append(asyncio.create_task(self._notice(address, self._nannies.pop(address))))
        return threads

    async def last_words(self, address: str, nanny: str | None) -> str:
        """What the logs of the scheduler and the nanny say of a worker's end, as indented lines."""
        scheduler, lines = self._client.scheduler, []
        assert scheduler
        with suppress(Exception):  # The logs are an aid, and must not hide the failure itself.
            async with asyncio.timeout(_WAIT):
                lines += [text for _, text in await scheduler.get_logs() if address in text]
                if nanny:
                    await asyncio.sleep(_WAIT / 4)  # It hears of the death after the scheduler does.
                    logged = await scheduler.proxy(msg={"op": "get_logs"}, worker=nanny)
                    lines += [text for _, text in logged]
        # Each begins with its time.
        telling = sorted({line.strip().partition("\n")[0] for line in lines if _TELLING.search(line)})
        return "".join(f"\n  {scrubbed(line, {})}" for line in telling[-_LINES:])

    async def _notice(self, address: str, nanny: str | None) -> None:
        with suppress(Exception):
            events = await self._client.scheduler.events(topic=address)  # type: ignore[union-attr]
            end = next(event for _, event in events[::-1] if event.get("action") == "remove-worker")
            if end["processing-tasks"] and not end.get("expected") and self._lost < _MOST_NOTICES:
                self._lost += 1
                more = " Further losses are not shown." * (self._lost == _MOST_NOTICES)
                words = await self.last_words(address, nanny)
                logging.getLogger("quakewall").warning(
                    "The worker %s died or was cut off. Its tasks are repeated.%s%s", address, more, words
                )
