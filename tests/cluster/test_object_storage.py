"""Stores in moto's S3 server on loopback. Every client has its endpoint, so nothing leaves the machine."""

import logging
import os
import subprocess
import sys
import threading
import time
import traceback
import uuid
from importlib.util import find_spec

import pytest
import xarray as xr

import quakewall
from quakewall import InputError, QuakewallWarning, RunError
from quakewall.results.store import ResultStore, lease
from quakewall.results.store.storage import LeaseLost, scrubbed
from tests.cluster import drivers
from tests.cluster.drivers import BLOCK_SIZE, OTHER, STUDY, contents, ending, start
from tests.samples import write_study

KEY, SECRET = "dummy-key-0123", "dummy/secret+4567"
SERVER = """
import sys
from moto.server import ThreadedMotoServer
server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
server.start()
print(server.get_host_and_port()[1], flush=True)
sys.stdin.read()
"""


@pytest.fixture(scope="module", autouse=True)
def environment():
    if not find_spec("moto"):
        pytest.skip("needs moto, which `make test` installs")
    environment = {
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_ACCESS_KEY_ID": KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "no_proxy": "127.0.0.1",
    }
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            patch.delenv(name)
        for name, value in environment.items():
            patch.setenv(name, value)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen([sys.executable, "-c", SERVER], **pipes) as server:
            environment["AWS_ENDPOINT_URL"] = f"http://127.0.0.1:{int(server.stdout.readline())}"
            patch.setenv("AWS_ENDPOINT_URL", environment["AWS_ENDPOINT_URL"])
            yield environment
            server.kill()


@pytest.fixture
def options(environment):
    return {"endpoint_url": environment["AWS_ENDPOINT_URL"], "key": KEY + "b", "secret": SECRET + "b"}


@pytest.fixture
def url(options):
    import s3fs

    bucket = uuid.uuid4().hex
    s3fs.S3FileSystem(**options).mkdir(bucket)
    return f"s3://{bucket}/wall.zarr"


@pytest.mark.slow
def test_a_killed_run_resumes_and_damage_is_repaired(url, options, environment, client, tmp_path, caplog):
    caplog.set_level(logging.INFO)
    local = quakewall.run(STUDY, tmp_path / "a", client=client, block_size=BLOCK_SIZE)
    death = (drivers.die_at_write, 1, "progress/newmark/c")
    assert ending(start(url, before=death, environment=environment, storage_options=options)) == "killed"
    with pytest.raises(InputError, match="unfinished"):
        quakewall.open_results(url, storage_options=options)
    store = ResultStore(url, options)
    key = "pga/c/0"
    store.put(key, store.get(key)[:9])
    with pytest.warns(QuakewallWarning, match=key):
        results = quakewall.run(STUDY, url, client=client, storage_options=options)
    xr.testing.assert_identical(results, local)
    assert contents(url, options) == contents(tmp_path / "a")  # which never met a credential
    assert "dummy" not in caplog.text + repr(results) + repr(results.encoding)


@pytest.mark.slow
def test_the_commands_take_their_settings_from_the_environment(url, command, tmp_path):
    study = write_study(
        tmp_path, '[system]\nmodel = "block"\ncritical_coefficient = 0.1\n[analysis.newmark]\n'
    )
    for store in (url, tmp_path / "a"):
        assert command("run", study, "-o", store).status == 0
    for name, *more in (["summary"], ["status"], ["export"], ["sensitivity"]):
        remote, local = command(name, url, *more), command(name, tmp_path / "a", *more)
        assert (remote.status, remote.out) == (0, local.out)


@pytest.mark.slow
def test_overwrite_keeps_the_users_objects_and_a_rerun_leaves_none(url, options, client, tmp_path):
    run = {"client": client, "block_size": BLOCK_SIZE}
    quakewall.run({**OTHER, "analysis": {"response_spectrum": {}}}, url, storage_options=options, **run)
    with pytest.raises(InputError, match="seed: was 99"):
        quakewall.run(STUDY, url, storage_options=options, **run)
    ResultStore(url, options).put("notes.txt", b"mine")
    remote = quakewall.run(STUDY, url, storage_options=options, overwrite=True, **run)
    local = quakewall.run(STUDY, tmp_path / "a", **run)
    xr.testing.assert_identical(
        *(quakewall.sensitivity(each, samples=64, client=client) for each in (remote, local))
    )
    assert contents(url, options) == contents(tmp_path / "a") | {"notes.txt": b"mine"}


def test_overwrite_never_touches_objects_that_are_not_a_store(url, options, client):
    ResultStore(url, options).put("thesis.tex", b"mine")
    bucket = url.rpartition("/")[0]
    for place in (url, f"{url}/thesis.tex", bucket):
        with pytest.raises(InputError, match="not a quakewall store"):
            quakewall.run(STUDY, place, client=client, storage_options=options, overwrite=True)
    assert contents(bucket, options) == {"wall.zarr/thesis.tex": b"mine"}


def test_a_new_run_waits_for_the_writes_under_way_and_later_ones_are_refused(url, options):
    storage, events = ResultStore(url, options).storage, []

    def follow():
        with lease.leased(storage):
            events.append("new run")

    with lease.leased(storage) as old:
        with pytest.raises(InputError, match="another run"):
            follow()
        writing = lease.announced(old.storage)
        writing.__enter__()
    follower = threading.Thread(target=follow)
    follower.start()
    drivers.until(lambda: lease.claims(storage))
    time.sleep(1)
    with pytest.raises(LeaseLost):
        old.storage.put("a/c/0", b"late")
    events.append("old task")
    writing.__exit__(None, None, None)
    follower.join()
    assert events == ["old task", "new run"]
    assert contents(url, options) == {}


def test_a_missing_bucket_is_a_plain_refusal(options, client):
    with pytest.raises(InputError, match=r"cannot be written: .*bucket does not exist"):
        quakewall.run(STUDY, "s3://absent/wall.zarr", client=client, storage_options=options)


@pytest.mark.parametrize("address", [f"s3://{KEY}:{SECRET}@b/w", f"s3://{KEY}@b/w", f"s3://b/w?token={KEY}"])
def test_credentials_in_an_address_are_refused_without_being_shown(address, command, tmp_path):
    study = write_study(tmp_path, "[analysis.response_spectrum]\n")
    for arguments in (["run", study, "-o"], ["summary"], ["status"]):
        done = command(*arguments, address)
        assert done.status == 2
        assert "holds a user, a password or a query" in done.err
        assert "dummy" not in done.out + done.err


def test_a_servers_error_loses_its_credentials(url, options, client, monkeypatch):
    def fail(*arguments, **more):
        raise ValueError(f"{options['secret']} and {KEY} fail at http://me:word@127.0.0.1/b?sign=abc now")

    monkeypatch.setattr("fsspec.url_to_fs", fail)
    with pytest.raises(RunError, match=r"\*\*\* and \*\*\* fail at http://127.0.0.1/b now") as caught:
        quakewall.run(STUDY, url, client=client, storage_options=options)
    assert "dummy" not in "".join(traceback.format_exception(caught.value))
    assert scrubbed("no abc", {"client_kwargs": {"aws_session_token": "abc"}}) == "no ***"
