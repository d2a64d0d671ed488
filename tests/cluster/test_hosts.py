"""Three hosts and a real S3 server. `make hosts` runs this in a network that reaches nothing else."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
import xarray as xr

import quakewall
from quakewall.results.statistics import summarize
from quakewall.results.statistics.cases import streaming
from quakewall.results.store import ResultStore
from quakewall.results.store.status import progress_of
from tests.cluster import slow_model
from tests.cluster.drivers import contents, until
from tests.cluster.processes import Site
from tests.samples import write_study

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not os.environ.get("QUAKEWALL_WEED"), reason="run by `make hosts`"),
]
ADDRESSES = {"one": "10.99.0.1", "two": "10.99.0.2", "three": "10.99.0.3", "server": "10.99.0.9"}
SCHEDULER, STORE = f"tcp://{ADDRESSES['one']}:8786", "s3://trial/wall.zarr"
ENVIRONMENT = {
    "AWS_ENDPOINT_URL": f"http://{ADDRESSES['server']}:8333",
    "AWS_ACCESS_KEY_ID": "dummy-key",
    "AWS_SECRET_ACCESS_KEY": "dummy-secret",
    "AWS_DEFAULT_REGION": "us-east-1",
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_CONFIG_FILE": os.devnull,
    "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
}
QUIET = "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def ip(words):
    subprocess.run(["ip", *words.split()], check=True)


class Hosts(Site):
    """Each has its own network stack and name. A worker finds the driver's folder empty."""

    def on(self, host, *command, own_disk=False):
        mount = f"mount -t tmpfs none {self.folder} && cd {self.folder} && " * own_disk
        script = f'hostname {host} && {mount}exec "$@"'
        return self.start("ip", "netns", "exec", host, "unshare", "--uts", "sh", "-c", script, "sh", *command)

    def serve(self):
        keys = {
            "accessKey": ENVIRONMENT["AWS_ACCESS_KEY_ID"],
            "secretKey": ENVIRONMENT["AWS_SECRET_ACCESS_KEY"],
        }
        user = {"name": "trial", "credentials": [keys], "actions": ["Admin", "Read", "List", "Write"]}
        (self.folder / "s3.json").write_text(json.dumps({"identities": [user]}))
        (self.folder / "volumes").mkdir(exist_ok=True)
        options = (
            "-dir=volumes",
            "-s3",
            "-s3.config=s3.json",
            "-master.telemetry=false",
            "-master.volumeSizeLimitMB=64",
        )
        return self.on(
            "server",
            os.environ["QUAKEWALL_WEED"],
            "server",
            f"-ip={ADDRESSES['server']}",
            *options,
            "-volume.max=32",
        )


@pytest.fixture
def hosts(tmp_path, monkeypatch):
    assert [name for name, each in psutil.net_if_stats().items() if each.isup] == ["lo"]
    for name in [name for name in os.environ if name.startswith("AWS_") or name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    for name, value in ENVIRONMENT.items():
        monkeypatch.setenv(name, value)
    ip("link add switch up type bridge")
    ip("address add 10.99.0.254/24 dev switch")
    for host, address in ADDRESSES.items():
        ip(f"netns add {host}")
        ip(f"link add {host} up master switch type veth peer name eth0 netns {host}")
        for words in (f"address add {address}/24 dev eth0", "link set eth0 up", "link set lo up"):
            ip(f"-netns {host} {words}")
    hosts = Hosts(tmp_path, None)
    yield hosts
    hosts.close()


def has_bucket():
    import s3fs

    with suppress(Exception):  # The server is starting.
        system = s3fs.S3FileSystem(skip_instance_cache=True)
        system.makedirs("trial", exist_ok=True)
        system.pipe_file("trial/first", b"1")
        return True
    return False


def test_a_host_is_cut_off_and_the_server_restarts_and_the_store_is_that_of_a_local_run(hosts, monkeypatch):
    study = write_study(hosts.folder, slow_model.WALLS)
    run = sys.executable, slow_model.__file__, "run", study
    hosts.ends(hosts.start(*run, "-o", "local.zarr", "--workers", 16), 0)
    server = hosts.serve()
    hosts.on("one", sys.executable, "-m", "dask", "scheduler", "--host", ADDRESSES["one"], *QUIET)
    workers = {}
    for host in ("one", "two", "three"):
        options = "--host", ADDRESSES[host], "--nthreads", 2, "--no-nanny", *QUIET
        workers[host] = hosts.on(
            host, sys.executable, "-m", "dask", "worker", SCHEDULER, *options, own_disk=True
        )
    until(lambda: all("Registered to" in each.log.read_text() for each in workers.values()))
    until(has_bucket)

    def reach(walls):
        def built():
            assert driver.poll() is None, driver.log.read_text()
            time.sleep(0.5)
            store = ResultStore(STORE)
            return store.attributes() and progress_of(store).stages.get("system", (0, 0))[0] >= walls

        until(built)

    driver = hosts.on("one", *run, "-o", STORE, "--cluster", SCHEDULER)
    reach(30)
    ip("link set three down")
    reach(70)
    server.kill()
    server.wait()
    until(lambda: "does not answer" in driver.log.read_text())
    hosts.serve()
    printed = hosts.ends(driver, 0)
    assert f"The worker tcp://{ADDRESSES['three']}" in printed

    ip("link set three up")  # Its tasks go on, and find that their run has ended.
    workers["three"].wait(180)
    remote = {key: each for key, each in contents(STORE).items() if "/writing-" not in key}
    assert remote == contents(hosts.folder / "local.zarr")

    monkeypatch.setattr(streaming, "BLOCK_VALUES", 2**16)
    monkeypatch.setattr(streaming, "_RUN_BLOCKS", 2)
    asked = {"variable": "stress", "over": ["sample", "node"], "quantiles": ()}
    expected = summarize(quakewall.open_results(hosts.folder / "local.zarr"), **asked)
    shutil.rmtree(hosts.folder / "local.zarr")
    with quakewall.on_cluster(SCHEDULER):
        xr.testing.assert_identical(summarize(quakewall.open_results(STORE), **asked), expected)
