"""Where a store's files lie: a folder on a disk, or a prefix in object storage.

Both write a file whole or not at all. Given a lease (see `lease.py`), both refuse to change anything once it
has been taken away.
"""

import errno
import itertools
import os
import re
import shutil
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from ...engine.errors import InputError, RunError, import_extra
from . import outages

LEASES = ".lease"
"""Holds a folder for each run that claims the store."""

_URL = re.compile(r"([A-Za-z][\w+.:-]+):/(/?)(.*)", re.DOTALL)
_SECRET_NAME = re.compile(r"key|secret|token|passw|credential|connection_string|auth|sas", re.IGNORECASE)
_LEFT_OVER = re.compile(r".*\.[0-9a-f]{32}\.partial")
_ABSENT = (FileNotFoundError, IsADirectoryError, NotADirectoryError)


class LeaseLost(RunError):
    """A write that came after its run had lost the store."""

    def __init__(self, *_: object) -> None:
        super().__init__("This run no longer holds the store: another took it over, or it was removed.")


def is_left_over(name: str) -> bool:
    """Whether this is the draft of a file, whose writer was killed."""
    return bool(_LEFT_OVER.fullmatch(name))


@dataclass(frozen=True)
class Disk:
    """A folder, on this machine or shared."""

    location: str
    lease: str | None = None
    durable: bool = True
    """Whether a write returns only once it would survive a power cut."""

    def __str__(self) -> str:
        path = Path(self.location)
        return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)

    def get(self, key: str) -> bytes | None:
        try:
            return Path(self.location, key).read_bytes()
        except _ABSENT:
            return None

    def is_file(self) -> bool:
        return Path(self.location).is_file()

    def names(self, prefix: str) -> list[str]:
        try:
            return [path.name for path in Path(self.location, prefix).iterdir()]
        except _ABSENT:
            return []

    def keys(self, prefix: str) -> list[str]:
        return [
            Path(folder, name).relative_to(self.location).as_posix()
            for folder, _, names in os.walk(Path(self.location, prefix))
            for name in names
        ]

    def put(self, key: str, content: bytes) -> None:
        path = Path(self.location, key)
        draft = self._draft(path)
        flush = self.durable and not key.startswith(LEASES)
        try:
            if not self.lease:
                path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as file:
                file.write(content)
                if flush:
                    file.flush()
                    os.fsync(file.fileno())
            if self.lease and not key.startswith(LEASES):
                path.parent.mkdir(parents=True, exist_ok=True)
            draft.replace(path)
            if flush and key == "zarr.json":
                _flush_folder(path.parent)
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            self.require_lease()
            raise OSError(error.errno, error.strerror, str(path)) from None

    def delete(self, key: str) -> None:
        """Remove a file, or a whole folder in one step."""
        path = Path(self.location, key)
        if not key:
            raise ValueError("A store's own folder may hold the user's files, and is never removed.")
        self.require_lease()
        with suppress(*_ABSENT):
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path.rename(self._draft(path)), ignore_errors=True)
            else:
                path.unlink()

    def remove(self, keys: list[str]) -> None:
        """Remove those of these files that are there."""
        self.require_lease()
        for key in keys:
            Path(self.location, key).unlink(missing_ok=True)

    def require_lease(self) -> None:
        if self.lease and not Path(self.location, LEASES, self.lease, "claim").exists():
            raise LeaseLost from None

    def revoke(self, lease: str) -> None:
        """Stop a run's writes, even those under way: their drafts go with its folder."""
        self.delete(f"{LEASES}/{lease}")
        with suppress(OSError):
            Path(self.location, LEASES).rmdir()

    def _draft(self, path: Path) -> Path:
        folder = Path(self.location, LEASES, self.lease) if self.lease else path.parent
        return folder / f"{path.name[:40]}.{uuid.uuid4().hex}.partial"


def _flush_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows and some network file systems cannot.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@dataclass(frozen=True)
class Bucket:
    """A prefix in a file system of fsspec's. No error leaves it with a credential in its text."""

    location: str
    options: Mapping[str, Any] = field(repr=False)
    lease: str | None = None

    def __str__(self) -> str:
        return self.location

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.location, self.options, self.lease)

    def get(self, key: str) -> bytes | None:
        with suppress(FileNotFoundError):
            return bytes(self._call("cat_file", key))
        return None

    def is_file(self) -> bool:
        return bool(self._call("isfile", ""))

    def names(self, prefix: str) -> list[str]:
        with suppress(FileNotFoundError):
            return self._below(prefix, self._call("ls", prefix, detail=False))
        return []

    def keys(self, prefix: str) -> list[str]:
        with suppress(FileNotFoundError):
            below = self._below(prefix, self._call("find", prefix))
            return [f"{prefix.rstrip('/')}/{name}".lstrip("/") for name in below]
        return []

    def put(self, key: str, content: bytes) -> None:
        self.require_lease()
        self._call("pipe_file", key, content)

    def delete(self, key: str) -> None:
        """Remove an object, or all under a prefix. The one that marks it as zarr's goes last."""
        if not key:
            raise ValueError("A store's own prefix may hold the user's files, and is never removed.")
        keys, last = self.keys(key) or [key], f"{key}/zarr.json"
        self.remove([each for each in keys if each != last])
        self.remove([last] * (last in keys))

    def remove(self, keys: list[str]) -> None:
        """Remove those of these objects that are there."""
        for at in range(0, len(keys), 1000):
            self.require_lease()
            with suppress(FileNotFoundError):
                self._call("rm", keys[at : at + 1000])

    def require_lease(self) -> None:
        if self.lease and self.get(f"{LEASES}/{self.lease}/claim") is None:
            raise LeaseLost

    def revoke(self, lease: str) -> None:
        """Stop a run from starting any write. Those under way stay announced in its folder."""
        with suppress(FileNotFoundError):
            self._call("rm", [f"{LEASES}/{lease}/claim"])
        with suppress(FileNotFoundError):
            self._call("rm", [f"{LEASES}/{lease}/beat"])

    @cached_property
    def _system(self) -> tuple[Any, str]:
        import fsspec

        # Other processes change the store, so a remembered listing would be wrong.
        options = {**self.options, "use_listings_cache": False}
        if is_s3 := self.location.startswith(("s3:", "s3a:")):
            # The libraries would repeat a write for minutes, whether or not the run still holds the store.
            options["config_kwargs"] = {
                "retries": {"total_max_attempts": 1},
                **options.get("config_kwargs", {}),
            }
        system, root = fsspec.url_to_fs(self.location, **options)
        if is_s3:
            system.retries = 1
        return system, root.rstrip("/")

    def _path(self, key: str) -> str:
        return f"{self._system[1]}/{key}".rstrip("/")

    def _below(self, prefix: str, paths: list[str]) -> list[str]:
        start = f"{self._path(prefix)}/"
        return [name for path in paths if path.startswith(start) and (name := path[len(start) :].strip("/"))]

    def _call(self, method: str, key: str | list[str], *arguments: Any, **options: Any) -> Any:
        """A server that has served this run may be away for a while, as when it restarts."""
        began = time.monotonic()
        for attempt in itertools.count(1):
            try:
                path = self._path(key) if isinstance(key, str) else [self._path(each) for each in key]
                found = getattr(self._system[0], method)(path, *arguments, **options)
            except Exception as error:
                code = errno.EACCES if isinstance(error, PermissionError) else errno.EIO
                code = errno.ENOENT if isinstance(error, _ABSENT) else code
                text = scrubbed(str(error) or type(error).__name__, self.options)
                lasts = not outages.may_pass(error)
            else:
                outages.note_answer(self.location)
                return found
            if code == errno.ENOENT:
                outages.note_answer(self.location)
            if lasts or not outages.waited(self.location, text, attempt, began, in_run=bool(self.lease)):
                break
            if method in ("pipe_file", "rm"):
                self.require_lease()
        raise OSError(code, text, self.location)  # Out here, it keeps no link to the library's own error.


Storage = Disk | Bucket


def storage_at(location: str | os.PathLike[str], options: Mapping[str, Any] | None = None) -> Storage:
    """The storage that a path or a URL names. Nothing is contacted yet."""
    text = os.fspath(location)
    url = _URL.fullmatch(text)
    if url is None or url[1] == "file":
        if options:
            raise InputError("storage_options go with a URL such as s3://bucket/wall.zarr, not with a path.")
        return Disk(str(Path(url[3] if url else text).expanduser().absolute()))
    protocol, rest = url[1].lower(), url[3].rstrip("/")
    named_user = "@" in rest.partition("/")[0] and protocol not in ("abfs", "abfss")
    if named_user or "?" in rest or re.match(r"[^/]*:.*@", rest, re.DOTALL):
        raise InputError(
            f"The store's {protocol}:// address holds a user, a password or a query, which would show in "
            "logs. Leave that out, and give credentials in the environment or in storage_options."
        )
    if not url[2] or not rest or "::" in text or {"", ".", ".."} & set(rest.split("/")):
        raise InputError(f"Write the store's address as text, such as {protocol}://bucket/wall.zarr.")
    options = dict(options or {})
    if protocol in ("s3", "s3a"):
        import_extra("s3fs", "s3", "A store in S3")
        # Workers must reach the server that the driver does, whatever their own environment says.
        endpoint = os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL")
        if endpoint and "endpoint_url" not in options.get("client_kwargs", {}):
            options.setdefault("endpoint_url", endpoint)
    else:
        import fsspec

        try:
            fsspec.get_filesystem_class(protocol)
        except (ImportError, ValueError) as error:
            raise InputError(f"A store at {protocol}:// cannot be opened. {error}") from None
    return Bucket(f"{protocol}://{rest}", options)


def scrubbed(text: str, options: Mapping[str, Any]) -> str:
    """The text without any credential of the options or the environment, or a URL's user or query."""
    secrets = {*_secrets(options), *(each for each in _secrets(os.environ) if len(each) >= 6)}
    for secret in sorted(secrets, key=len, reverse=True):
        text = text.replace(secret, "***").replace(repr(secret)[1:-1], "***")
    return re.sub(r"(://[^\s?]*)\?[^\s\"']*", r"\1", re.sub(r"://\S*@", "://", text))


def _secrets(options: Mapping[str, Any], inside: bool = False) -> Iterator[str]:
    for name, value in options.items():
        secret = inside or bool(_SECRET_NAME.search(str(name)))
        if isinstance(value, Mapping):
            yield from _secrets(value, secret)
        elif secret and isinstance(value, str) and value:
            yield value
