"""Waiting for object storage that has stopped answering, as when its server restarts."""

import errno
import logging
import random
import re
import time

LONGEST = 180.0
"""Seconds for which it may be away before a run ends."""
_ATTEMPTS = 3
"""For a server that has never answered, whose address may be wrong."""
_LASTING = (errno.EINVAL, errno.EEXIST, errno.EFBIG, errno.EMSGSIZE, errno.ENOSPC, errno.EDQUOT, errno.EROFS)

_away: dict[str, float | None] = {}
"""For each store that has answered this process: since when it has not, if so."""


def note_answer(location: str) -> None:
    _away[location] = None


def may_pass(error: Exception) -> bool:
    """Whether it may be the network's or the server's, and not the request's own."""
    if isinstance(error, FileNotFoundError | IsADirectoryError | NotADirectoryError | PermissionError):
        return False
    if isinstance(error, OSError):
        return error.errno not in _LASTING
    return bool(re.search("Connect|Timeout|Payload|Incomplete|HTTPClient|Stream", type(error).__name__))


def waited(location: str, reason: str, attempt: int, began: float, *, in_run: bool) -> bool:
    """Pause before a call's next attempt, unless it, or those before it, have failed for too long."""
    if attempt >= _ATTEMPTS:
        if not in_run and location not in _away:
            return False
        if (since := _away.get(location)) is None:
            _away[location] = since = time.monotonic()
            if attempt == _ATTEMPTS:
                logging.getLogger("quakewall").warning(
                    "%s does not answer (%s). Trying again for %d s.", location, reason, LONGEST
                )
        if time.monotonic() - min(since, began) > LONGEST:
            return False
    time.sleep(0.1 * 2 ** min(attempt, 5) * random.uniform(0.5, 1))
    return True
