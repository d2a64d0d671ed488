"""What the user learns from within a case: its progress and its failure. And Ctrl-C within one."""

import os
import signal

import pytest

import quakewall
from quakewall.results.store import ResultStore
from quakewall.results.store.status import progress_of
from quakewall.studies.progress import in_turn, listening, report_progress
from tests.cluster import slow_model
from tests.cluster.processes import site, undisturbed, wait_for  # noqa: F401

# ruff: noqa: F811


def test_a_report_counts_within_the_part_that_is_under_way():
    heard = []
    with listening(heard.append):
        for _ in in_turn("ab", 2):
            for share in in_turn([0.5, 7.0], 2):
                report_progress(share)
        report_progress(float("nan"))
    report_progress(0.3)  # outside a run
    assert [8 * share for share in heard] == [0, 0, 1, 2, 4, 4, 4, 5, 6, 8, 0]


@pytest.mark.parametrize(
    "where", ["threads", *(pytest.param(each, marks=pytest.mark.slow) for each in ("processes", "remote"))]
)
def test_the_run_shows_how_far_a_case_has_come_and_ctrl_c_ends_it(site, where):
    site.study.write_text(slow_model.STUDY)
    options = "--cluster", where, "--workers", 1
    if where == "remote":
        options = "--cluster", site.scheduler()[1]
        site.worker(options[1])

    def begun():
        driver = site.python(slow_model.__file__, "run", site.study, *options)
        wait_for(lambda: list(site.store.glob(".lease/*/beat")) and (site.store / "zarr.json").exists())
        wait_for(lambda: progress_of(ResultStore(site.store)).share == pytest.approx(0.4))
        return driver

    driver = begun()
    os.killpg(driver.pid, signal.SIGINT)
    driver.wait(25)  # Dask gives a worker's threads 30 s
    assert "run the same command again" in site.ends(driver, 130)
    if where == "remote":  # the worker's one thread is free again
        driver = begun()
        (site.folder / "gate").touch()
        site.ends(driver, 0)
        assert quakewall.open_results(site.store)["twice"] == 2


@pytest.mark.slow
def test_a_remote_failure_names_its_worker_its_block_and_its_line(site):
    site.study.write_text(slow_model.STUDY)
    (site.folder / "gate").write_text("raise")
    _, address = site.scheduler()
    site.worker(address)
    printed = site.ends(site.python(slow_model.__file__, "run", site.study, "--cluster", address), 1)
    for expected in (
        "ArithmeticError: out of luck",
        "In block 0",
        "On the worker tcp://127.0.0.1:",
        "in _wait",
    ):
        assert expected in printed


@pytest.mark.slow
def test_a_worker_that_crashes_is_reported_with_its_signal_and_its_place(site):
    site.study.write_text(slow_model.STUDY)
    (site.folder / "gate").write_text("crash")
    options = "run", site.study, "--cluster", "processes", "--workers", 1
    driver = site.python(slow_model.__file__, *options, DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES="0")
    meanwhile, _, error = site.ends(driver, 1).partition("Error: Workers keep dying")
    for expected in ("in _wait", "died or was cut off", "killed by signal 11"):
        assert expected in meanwhile
    assert "killed by signal 11" in error


@pytest.mark.slow
def test_verbose_shows_the_log_of_a_remote_worker(site):
    site.study.write_text(slow_model.STUDY)
    (site.folder / "gate").write_text("raise")
    _, address = site.scheduler()
    site.worker(address)
    driver = site.python(slow_model.__file__, "run", site.study, "--cluster", address, "--verbose")
    assert driver.wait(400) == 1
    assert "Compute Failed" in driver.log.read_text()
