"""A server that stops answering, played by fsspec's file system in memory."""

import time
import uuid

import pytest
from fsspec.implementations.memory import MemoryFileSystem

from quakewall.results.store import outages
from quakewall.results.store.storage import Bucket, LeaseLost


@pytest.fixture
def server(monkeypatch):
    """A held store. Each write first calls the next of `events`, and fails if that gives an error."""
    free, events, write = Bucket(f"memory://{uuid.uuid4().hex}", {}), [], MemoryFileSystem.pipe_file
    free.put(".lease/run/claim", b"{}")

    def pipe_file(*arguments):
        if events and (error := events.pop(0)()):
            raise error
        write(*arguments)

    monkeypatch.setattr(MemoryFileSystem, "pipe_file", pipe_file)
    monkeypatch.setattr(outages.random, "uniform", lambda *_: 0)
    return Bucket(free.location, {}, "run"), events


def test_a_write_outlasts_an_outage(server):
    store, events = server
    events += [ConnectionRefusedError] * 20
    store.put("a", b"1")
    assert (store.get("a"), events) == (b"1", [])


def test_a_refusal_is_not_repeated(server):
    store, events = server
    events += [PermissionError]
    with pytest.raises(PermissionError):
        store.put("a", b"1")


def test_a_write_is_not_repeated_once_its_run_has_lost_the_store(server):
    store, events = server
    events += [lambda: store.remove([".lease/run/claim"]) or ConnectionResetError()]
    with pytest.raises(LeaseLost):
        store.put("a", b"1")
    assert store.get("a") is None


def test_a_write_that_always_fails_ends_though_reads_succeed(server, monkeypatch):
    store, events = server
    monkeypatch.setattr(outages, "LONGEST", 0.05)
    events += [lambda: time.sleep(0.01) or ConnectionResetError()] * 200
    with pytest.raises(OSError, match="ConnectionResetError"):
        store.put("a", b"1")
