"""The report of each kind of study."""

import os
import shlex
from pathlib import Path

import numpy as np
import pytest

import quakewall
from quakewall.models.capacity_spectrum.plots import plot_capacity_spectrum
from quakewall.results.report import write_report
from quakewall.studies import registry
from quakewall.studies.bundled import examples
from quakewall.studies.declarations import Analysis, Output, Parameter, Step, System
from tests.browser import chromium
from tests.pages import DOCS
from tests.results.report.reading import number, read
from tests.samples import WALL, short_records

pytestmark = pytest.mark.slow

UNCERTAIN = {"distribution": "lognormal", "mean": 0.12, "cov": 0.2}
BLOCK = {"system": {"model": "block", "critical_coefficient": UNCERTAIN}, "analysis": {"newmark": {}}}
TOO_WIDE = (
    "[...document.querySelectorAll('html, .table')].filter(e => e.scrollWidth > e.clientWidth + 1).length"
)


@pytest.fixture
def report(tmp_path):
    def report(results, **options):
        write_report(results, tmp_path / "report.html", **options)
        page = read(tmp_path / "report.html")
        assert "cannot be given" not in page.text
        return page

    return report


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as browser:
        yield browser


@pytest.mark.parametrize("name", examples())
def test_every_example_s_report_opens_in_chromium(command, browser, tmp_path, monkeypatch, name):
    """QUAKEWALL_STORES may name a folder that keeps the stores from run to run, with a screenshot of each."""
    monkeypatch.chdir(os.environ.get("QUAKEWALL_STORES", tmp_path))
    if not Path(f"{name}.zarr").exists():
        Path(f"{name}.toml").write_text(command("example", name).out, encoding="utf-8")
        assert command("run", f"{name}.toml").status == 0
    done = command("report", f"{name}.zarr")
    assert (done.status, done.out, done.err) == (0, f"Report: {name}.html\n", "")
    path = Path(f"{name}.html").resolve()
    seen = browser.visit(path)
    browser.screenshot(path.with_suffix(".png"))
    assert (seen.errors, seen.requests, browser.evaluate(TOO_WIDE)) == ([], [], 0)
    page = read(path)
    assert "cannot be given" not in page.text
    assert "no further account" not in page.section("methods").text
    assert path.stat().st_size < 1e6
    for line in {code.text for code in page.all("code")}:
        assert command(*shlex.split(line)[1:]).status == 0, line


def test_the_size_does_not_grow_with_the_cases(run, report, tmp_path):
    sizes = []
    for records, samples, levels in ((110, 256, 30), (330, 1024, 90)):
        scales = {"from": 0.5, "to": 1.5, "count": levels}
        tables = {
            "records": {"files": short_records(records), "scale": scales},
            "sampling": {"samples": samples},
        }
        results = run(**tables, **BLOCK)
        page = report(results)
        sizes.append((tmp_path / "report.html").stat().st_size)
    assert sizes[1] < 1.1 * sizes[0]  # for 36 times the cases
    assert "24 of 90 rows are shown" in page.text
    assert "100 of 330 records are shown" in page.text


def test_the_worst_of_many_unrelated_walls_is_shown_and_drawn(run, report):
    cases = [{"case": f"wall {i}", "critical_coefficient": 0.02 if i == 37 else 0.2} for i in range(200)]
    page = report(run(system={"model": "block", "cases": cases}, analysis={"newmark": {}}))
    assert "case = wall 37; the most severe of 24 combinations shown, of 200" in page.section("answer").text
    assert "case = wall 37" in page.section("system").text


@pytest.mark.parametrize("demand", ["record", "site", "code", "table"])
def test_the_drawn_demand_passes_through_the_stored_points(run, demand):
    records = short_records(1)
    tables = {"records": {"files": records, "scale": 1.3}, "system": WALL}
    keys = {
        "code": {"code": "eurocode8", "ground_type": "B", "ground_acceleration": 0.3},
        "table": {
            "spectrum": {"period": [0.0, 0.2, 0.5, 4.0], "acceleration": [0.3, 0.8, 0.8, 0.05]},
            "spectrum_scale": 1.2,
        },
    }
    if demand == "site":
        layers = [{"thickness": 20, "unit_weight": 18, "shear_velocity": 200, "damping": 0.05}]
        tables["site"] = {"method": "linear", "layers": layers, "base": "rigid"}
    case = run(**tables, analysis={"capacity_spectrum": keys.get(demand, {})}).compute()
    axes = plot_capacity_spectrum(case, record=records[0])
    _, drawn, point, elastic, unloading = (line.get_xydata() for line in axes.get_lines())
    drawn = drawn[drawn[:, 0] > 0]
    periods = 2 * np.pi * np.sqrt(drawn[:, 0] / (9.80665 * drawn[:, 1]))
    assert np.interp(case.performance_period.item(), periods, drawn[:, 1]) == pytest.approx(
        point[0, 1], rel=5e-3
    )
    assert elastic[1, 1] == pytest.approx(0.2 / case.capacity_spectrum_threshold.item(), rel=5e-3)
    assert unloading[1, 0] == pytest.approx(case.capacity_spectrum_first_displacement.item())


def test_a_store_of_statistics_gives_the_answer_of_its_cases(run, report):
    tables = {
        "records": {"files": short_records(6), "scale_to_pga": [0.2, 0.4]},
        "sampling": {"samples": 256},
    }
    system = WALL | {"critical_coefficient": {"distribution": "normal", "mean": 0.15, "std": 0.08}}
    tables |= {"system": system, "analysis": {"newmark": {}, "capacity_spectrum": {}, "whitman_liao": {}}}
    with pytest.warns(quakewall.QuakewallWarning, match="samples"):
        stores = [run(**tables, keep=keep) for keep in ("cases", "statistics")]
    whole, kept = map(report, stores)
    assert 'keep = "statistics"' in kept.section("answer").text
    for name in ("newmark_displacement", "capacity_spectrum_displacement"):
        for exact, binned in zip(whole.table(name), kept.table(name), strict=True):
            assert number(binned["95%"]) == pytest.approx(number(exact["95%"]), rel=0.02)
            assert (binned["mean"].value, binned["no answer"].value) == (
                exact["mean"].value,
                exact["no answer"].value,
            )
    steps = [
        [[cell.value for cell in row.values()] for row in page.table("each step")] for page in (whole, kept)
    ]
    assert steps[0] == steps[1]


def test_models_of_ones_own_need_not_be_registered(run, report, monkeypatch):
    def solve(slope):
        return {"critical_coefficient": np.tan(np.radians(30 - slope))}

    def settle(pgv, critical_coefficient):
        return {"settlement": 0.01 * pgv / critical_coefficient, "demand": pgv / critical_coefficient}

    system = System(
        "dry_slope",
        "A slope of <dry> sand.",
        parameters=[Parameter("slope", "degrees", "inclination of the slope")],
        steps=[Step(solve, [Output("critical_coefficient", "g", "critical coefficient")])],
    )
    outputs = [Output("settlement", "m", "settlement", displacement=True), Output("demand", "m/s", "demand")]
    with monkeypatch.context() as patch:
        patch.setitem(registry.SYSTEMS, "dry_slope", system)
        patch.setitem(registry.ANALYSES, "settle", Analysis("settle", "Mine.", steps=[Step(settle, outputs)]))
        results = run(system={"model": "dry_slope", "slope": 20}, analysis={"settle": {}})
        assert "A slope of <dry> sand." in report(results).section("methods").text
    page = report(results)
    [row] = page.section("answer").table("settlement")
    assert number(row["mean"]) == pytest.approx(float(results.settlement.mean()), rel=5e-3)
    assert number(page.table("dry_slope derives")[0]["value"]) == 0.176  # tan 10 degrees
    assert page.table("[system]")[1]["meaning"].value == "inclination of the slope"
    assert page.table("[analysis.settle]")[0]["result"].value == "demand"


@pytest.mark.parametrize(
    "tables",
    [
        {},
        {"records": {"files": short_records(1)}, "analysis": {"response_spectrum": {"period": 0.3}}},
        {"analysis": {"fourier_spectrum": {}, "cyclic_demand": {"period": 0.3, "threshold": 0.5}}},
        {"records": None, "system": WALL},
        {"records": None, "system": {"model": "block", "critical_coefficient": 0.1}},
        {"records": None, **BLOCK, "analysis": {"whitman_liao": {"pga": 0.4, "pgv": 0.3}}},
        {"system": WALL, "analysis": {"empirical": {}, "uwabe": {"seismic_coefficient": [0.1, 0.2]}}},
        {"system": {"model": "block", "critical_coefficient": 3.0}, "analysis": {"newmark": {}}},
        {"records": {"files": short_records(), "scale_to_pga": UNCERTAIN}, **BLOCK},
        {"system": WALL, "analysis": {"capacity_spectrum": {"outputs": ["capacity_spectrum_displacement"]}}},
    ],
    ids=lambda tables: "+".join([*(key for key in tables if tables[key]), *tables.get("analysis", ())]),
)
def test_a_study_with_few_parts_has_the_sections_of_those_parts(run, report, tables):
    sections = [each.attributes["id"] for each in report(run(**tables)).all("section")]
    assert (sections[0], sections[-1]) == ("answer", "versions-and-checksums")
    assert ("system" in sections) <= ("system" in tables)
    assert ("records" in sections) == (tables.get("records", True) is not None)


def test_an_unstable_wall_is_called_unstable(run, report):
    wall = {"model": "gravity_wall", "height": 4, "wall_weight": 20, "unit_weight": 20, "friction_angle": 33}
    wall |= {"wall_friction_angle": 20, "base_friction_angle": 25}
    page = report(run(system=wall, analysis={"newmark": {}, "whitman_liao": {}}))
    assert {each.value for each in page.all("dd")} == {"unstable"}
    assert {row["reason"].value for row in page.table("Why cases")} == {"statically unstable"}


def test_a_site_on_which_every_case_fails_is_reported(run, report):
    layers = [{"thickness": 15, "unit_weight": 18, "shear_velocity": 120, "curve": "darendeli"}]
    analyses = ("newmark", "whitman_liao", "response_spectrum", "cyclic_demand", "capacity_spectrum")
    site = {"layers": layers, "base": "rigid", "strain_limit": 0.0005}
    page = report(run(site=site, system=WALL, analysis={name: {} for name in analyses}))
    assert {each.value for each in page.all("dd")} == {"no answer"}
    assert {row["reason"].value for row in page.table("Why cases")} == {"excessive strain"}


def test_the_construction_adds_up(run, report):
    page = report(run(system=WALL, analysis={"capacity_spectrum": {}}))
    steps = {row["quantity"].value: number(row["value"]) for row in page.table("step by step")}
    assert steps["uII"] == pytest.approx(steps["Neq"] * steps["SdT"], rel=2e-3)
    assert steps["u"] == pytest.approx(steps["uI"] + steps["uII"], rel=2e-3)
    assert steps["uII"] > 0


def test_a_part_of_a_study_with_hazard_and_sobol_indices(run, command, tmp_path):
    records = {"files": short_records(8), "scale_to_pga": [0.05, 0.1, 0.2, 0.4, 0.8, 1.6]}
    system = BLOCK["system"] | {"displacement_factor": [1.0, 2.0]}
    store, curve = tmp_path / "wall.zarr", tmp_path / "site.csv"
    run(store, **BLOCK | {"records": records, "system": system, "sampling": {"samples": 64}})
    curve.write_text("pga,annual_rate\n0.05,0.03\n0.2,0.0025\n0.4,0.0004\n")
    options = ("--limits", "0.02,0.05", "--at", "displacement_factor=2")
    done = command("report", store, "--hazard", curve, "--years", 100, "--sensitivity", *options)
    assert "The hazard curve ends at 0.4 g" in done.err
    page = read(tmp_path / "wall.html")
    assert "a part of the study: displacement_factor = 2" in next(page.all("header")).text
    assert "The hazard curve ends at 0.4 g" in page.section("warnings").text
    printed = command("hazard", store, curve, "--years", 100, *options).out.split()
    for row in page.table("How often"):
        assert row["annual_rate"].value in printed
        assert number(row["lifetime_probability"]) == pytest.approx(
            -np.expm1(-100 * number(row["annual_rate"])), rel=0.01
        )
    assert {row["factor"].value for row in page.table("Sobol")} == {
        "critical_coefficient",
        "record",
        "polarity",
    }


def test_the_manual_s_figure_can_be_drawn(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run(tmp_path / "wall.zarr", system=WALL, analysis={"sdof": {}})
    exec((DOCS / "how-to/report.md").read_text(encoding="utf-8").split("```python")[1].split("```")[0], {})
    assert Path("exceedance.png").read_bytes().startswith(b"\x89PNG")


def test_the_notebook_page_runs(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    records = {"files": short_records(), "scale_to_pga": [0.4, 0.8]}
    run(tmp_path / "wall.zarr", records=records, system=WALL, analysis={"sdof": {}})
    exec((DOCS / "how-to/notebook.md").read_text(encoding="utf-8").split("```python")[1].split("```")[0], {})
    assert Path("wall.html").is_file()


def test_the_same_store_gives_the_same_file(run, tmp_path):
    results, paths = run(**BLOCK), [tmp_path / "first.html", tmp_path / "second.html"]
    for path in paths:
        write_report(results, path)
    assert paths[0].read_bytes() == paths[1].read_bytes()
