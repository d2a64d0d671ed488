"""A store's files as zarr sees them, with each chunk checked as it is read."""

import asyncio
import builtins
import hashlib
import re
import socket
from collections.abc import AsyncIterator, Callable, Iterable
from functools import lru_cache
from typing import Any

import google_crc32c
from zarr.abc.store import ByteRequest, OffsetByteRequest, RangeByteRequest, Store
from zarr.core.buffer import Buffer, BufferPrototype

from ...engine.errors import InputError
from .storage import LEASES, Storage

_CHUNK = re.compile(r"(?!progress/).+/c(/\d+)*")


def is_sound(chunk: bytes | None) -> bool:
    """Whether a chunk is there, and ends in the CRC-32C of the rest."""
    # That of any bytes followed by their own CRC-32C is this constant.
    return chunk is not None and len(chunk) > 4 and google_crc32c.value(chunk) == 0x48674BC7


def damaged(storage: Storage, key: str, content: bytes | None) -> InputError:
    return InputError(
        f"{storage} is damaged: the chunk {key} {'is missing' if content is None else 'fails its checksum'}. "
        "Run its study into it again, which computes only what is damaged."
    )


class Chunks(Store):
    """With `whole`, a missing chunk is an error too, where zarr would give the fill value.

    `otherwise` may stand in for a missing one.
    """

    supports_writes = supports_deletes = supports_listing = True

    def __init__(
        self,
        storage: Storage,
        *,
        read_only: bool = False,
        whole: bool = False,
        otherwise: Callable[[str], bytes | None] | None = None,
    ) -> None:
        super().__init__(read_only=read_only)
        self.storage, self.whole, self.otherwise = storage, whole, otherwise
        self._root: bytes | None = None
        """A digest of the root's metadata, as it was read in the process that opened the store."""
        self._has_travelled = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _has_travelled=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Chunks) and self.storage.location == other.storage.location

    def __hash__(self) -> int:
        return hash(self.storage.location)

    def __repr__(self) -> str:
        return self.storage.location

    def with_read_only(self, read_only: bool = False) -> "Chunks":
        return Chunks(self.storage, read_only=read_only, whole=self.whole, otherwise=self.otherwise)

    def _checked(self, key: str) -> bytes | None:
        if self._has_travelled and self._root:
            _require_same(self, self._root)
        content = self.storage.get(key)
        if key == "zarr.json" and self.whole and content:
            self._root = hashlib.sha256(content).digest()
        if not _CHUNK.fullmatch(key):
            return content
        if content is None and self.otherwise:
            content = self.otherwise(key)
        if (self.whole or content is not None) and not is_sound(content):
            raise damaged(self.storage, key, content)
        return content

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        content = await asyncio.to_thread(self._checked, key)
        if content is None:
            return None
        if isinstance(byte_range, RangeByteRequest):
            content = content[byte_range.start : byte_range.end]
        elif isinstance(byte_range, OffsetByteRequest):
            content = content[byte_range.offset :]
        elif byte_range is not None:
            content = content[max(len(content) - byte_range.suffix, 0) :]
        return prototype.buffer.from_bytes(content)

    async def get_partial_values(
        self, prototype: BufferPrototype, key_ranges: Iterable[tuple[str, ByteRequest | None]]
    ) -> builtins.list[Buffer | None]:
        return [await self.get(key, prototype, part) for key, part in key_ranges]

    async def exists(self, key: str) -> bool:
        return await asyncio.to_thread(self.storage.get, key) is not None

    async def set(self, key: str, value: Buffer) -> None:
        self._check_writable()
        await asyncio.to_thread(self.storage.put, key, value.to_bytes())

    async def delete(self, key: str) -> None:
        self._check_writable()
        await asyncio.to_thread(self.storage.delete, key.rstrip("/"))

    async def delete_dir(self, prefix: str) -> None:
        await self.delete(prefix)

    def list(self) -> AsyncIterator[str]:
        return self.list_prefix("")

    async def list_prefix(self, prefix: str) -> AsyncIterator[str]:
        for key in await asyncio.to_thread(self.storage.keys, prefix):
            if not key.startswith(LEASES):
                yield key

    async def list_dir(self, prefix: str) -> AsyncIterator[str]:
        for name in await asyncio.to_thread(self.storage.names, prefix):
            if name != LEASES:
                yield name


@lru_cache(maxsize=8)
def _require_same(files: Chunks, root: bytes) -> None:
    """A worker may have another store, or none, under the name that the driver opened."""
    if hashlib.sha256(files.storage.get("zarr.json") or b"").digest() != root:
        raise InputError(
            f"{files.storage.location} on {socket.gethostname()} is not the store that was opened. It has "
            "been replaced, or that host does not share the disk. Open it again, without a cluster."
        )
