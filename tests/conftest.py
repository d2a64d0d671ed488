import gc
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
gc.set_threshold(50_000)


def pytest_collection_finish():
    """The libraries and the tests stay to the end, so the collector need not walk them again and again."""
    gc.freeze()


def pytest_collection_modifyitems(items):
    """The examples use every kernel. Run last, they do not compile one while another worker does."""
    items.sort(key=lambda item: item.originalname == "test_every_bundled_example_runs")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of real records and reference results, which are not ours to distribute."""
    folder = os.environ.get("QUAKEWALL_REFERENCE_DATA")
    if not folder:
        pytest.skip("QUAKEWALL_REFERENCE_DATA does not name the folder of reference records")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def client():
    """One small cluster for the many tests that only need somewhere to run."""
    from quakewall.cluster.clients import local_client

    with local_client(2) as client:
        yield client


@pytest.fixture
def run(client, tmp_path_factory):
    """Run a study, given as its tables, into a new store. Without `records`, it gets three short ones."""
    import quakewall
    from tests.samples import short_records

    def run(store=None, *, folder=None, block_size=None, overwrite=False, **tables):
        tables = {"records": {"files": short_records()}, **tables}
        study = quakewall.Study(
            {key: table for key, table in tables.items() if table is not None}, folder=folder
        )
        store = store or tmp_path_factory.mktemp("run") / "results.zarr"
        return quakewall.run(study, store, client=client, block_size=block_size, overwrite=overwrite)

    return run


@pytest.fixture
def command(capsys):
    """Call the command line in this process. Gives its exit status, standard output and standard error."""
    from quakewall.cli.main import main

    def command(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return SimpleNamespace(status=ending.value.code, out=printed.out, err=printed.err)

    return command
