"""One small study, with awkward names, simulated records and failed cases, and its report."""

import csv
import hashlib
import io
import re
import shlex
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

import quakewall
from quakewall.results.report import write_report
from quakewall.results.tables.headline import rough_value
from tests.browser import chromium
from tests.results.report.reading import number, read
from tests.samples import short_records, write_at2

TITLE = '</title><script>alert("x")</script> {{ 7 * 7 }} & Città 東京'
CASES = ["<img src=x onerror=alert(1)>", "_$x^2$ </text></svg>"]
EVENTS = ["=1+1", "<b>bold</b>", "a;=2+2", "@SUM(A1)", "-A1", "+4"]
THREE_DIGITS = 5.1e-3


@pytest.fixture(scope="module")
def made(client, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    inputs, names = folder / "inputs", [f"={i}&lt;r" for i in range(6)]
    for name, record in zip(names, short_records(6), strict=True):
        write_at2(inputs / f"{name}.AT2", record)
    with (inputs / "catalog.csv").open("w", newline="") as file:
        rows = zip((f"{name}.AT2" for name in names), EVENTS, ["no", "yes", "no"] * 2, strict=True)
        csv.writer(file).writerows([("file", "event", "simulated"), *rows])
    study = quakewall.Study(
        name=TITLE,
        folder=inputs,
        records={"catalog": "catalog.csv", "scale_to_pga": [0.2, 0.4]},
        sampling={"samples": 64},
        system={
            "model": "block",
            "critical_coefficient": {"distribution": "normal", "mean": 0.1, "std": 0.06},
            "cases": [{"case": name, "displacement_factor": i + 1.0} for i, name in enumerate(CASES)],
        },
        analysis={"newmark": {}},
    )
    store, path = folder / "my wall.zarr", folder / "report.html"
    with pytest.warns(quakewall.QuakewallWarning, match="samples"):
        quakewall.run(study, store, client=client)
    shutil.rmtree(inputs)  # The report is made from the store alone.
    write_report(store, path, limits=[0.03])
    return SimpleNamespace(
        store=store, path=path, page=read(path), names=names, data=xr.open_zarr(store).load()
    )


def test_the_answer_is_numpy_s_statistics_of_the_store(made):
    rows = made.page.section("answer").table("newmark_displacement")
    chances = made.page.section("answer").table("exceeds a limit")
    assert len(rows) == 4
    for row in map(dict.__or__, rows, chances):
        at = {"scale_to_pga": number(row["scale_to_pga"]), "case": row["case"].value}
        values = made.data.newmark_displacement.sel(at).values.ravel()
        answered = values[~np.isnan(values)]
        quantiles = np.quantile(answered, [0.5, 0.95], method="averaged_inverted_cdf")
        shown = [number(row[name]) for name in ("median", "95%", "mean", "max", "P(>0.03 m)")]
        expected = [*quantiles, answered.mean(), answered.max(), np.mean(answered > 0.03)]
        assert shown == pytest.approx(expected, rel=THREE_DIGITS)
        assert number(row["no answer"]) == values.size - answered.size > 0
        low, high = map(float, row["mean"].below.split(" to "))
        assert low < answered.mean() < high


def test_it_leads_with_the_most_severe_row(made):
    assert next(made.page.all("section")).attributes["id"] == "answer"
    worst = made.page.table("newmark_displacement")[-1] | made.page.table("exceeds a limit")[-1]
    median, _, tail, chance = (each.value for each in made.page.all("dd"))
    assert (median, tail) == tuple(rough_value(float(worst[name].value), "m") for name in ("median", "95%"))
    assert chance == rough_value(float(worst["P(>0.03 m)"].value), "")


def test_failed_cases_and_warnings_are_counted_at_the_top_and_at_the_end(made):
    failed, total = int(made.data.newmark_displacement.isnull().sum()), made.data.newmark_displacement.size
    assert f"{failed:,} of {total:,} in newmark" in next(made.page.all("header")).text
    [row] = made.page.section("failed-cases").table("Why cases")
    assert (row["reason"].value, number(row["cases"])) == ("invalid input", failed)
    sample = int(row["for example"].value.rpartition("sample = ")[2])
    assert made.data.critical_coefficient[sample] <= 0
    assert "[system] critical_coefficient" in made.page.section("warnings").text


def test_it_says_which_records_are_simulated(made):
    assert "2 of the 6 records are simulated" in next(made.page.all("header")).text
    rows = made.page.section("list-of-records").table("The records")
    assert [row["record"].value for row in rows if row["simulated"].value == "yes"] == made.names[1::3]


def test_a_record_s_checksum_is_that_of_its_samples(made):
    samples = xr.open_zarr(made.store, group="records")
    first = np.append(samples.acceleration[: int(samples.length[0].values)], made.data.time_step[0])
    row = made.page.table("Checksum of each record")[0]
    assert row["SHA-256"].value == hashlib.sha256(first.astype("<f8").tobytes()).hexdigest()


def test_names_stay_text(made):
    assert next(made.page.all("h1")).text == next(made.page.all("title")).text == TITLE
    assert not {each.tag for each in made.page.all()} & {"script", "img"}
    assert [row["event"].value for row in made.page.table("The records")] == EVENTS
    drawn = " ".join(each.text for each in made.page.all("text"))
    assert all(name in drawn for name in CASES)


def test_every_link_stays_inside_the_page(made):
    names = [each.attributes["id"] for each in made.page.all() if "id" in each.attributes]
    assert len(names) == len(set(names))
    links = {
        each.attributes[key] for each in made.page.all() for key in ("href", "src") if key in each.attributes
    }
    assert links - {f"#{name}" for name in names} == {"data:,"}


def test_the_commands_under_the_tables_print_the_same_numbers(made, command, monkeypatch):
    monkeypatch.chdir(made.store.parent)
    checked = 0
    for block in made.page.all("div"):
        for code in block.all("code"):
            done = command(*shlex.split(code.text)[1:])
            assert done.status == 0, done.err
            if " export " not in code.text:
                cells = [cell for cell in block.all("td") if cell.attributes.get("class") == "n"]
                numbers = {part for cell in cells for part in (cell.value, *cell.below.split(" to ")) if part}
                assert numbers <= set(done.out.replace("inf", "∞").split())
                checked += len(numbers)
    assert checked > 50


@pytest.mark.parametrize(
    "arguments",
    ["export", "summary --by event --csv", "fragility -l 0.01 --csv", "chart --against scale_to_pga --csv"],
)
def test_names_stay_text_in_csv(made, command, arguments):
    verb, *options = arguments.split()
    done = command(verb, made.store, *options)
    cells = {cell for row in csv.reader(io.StringIO(done.out)) for cell in row}
    assert set(CASES) <= cells
    assert not [cell for cell in cells if re.match(r"[=+@]|-(?![\d.]+$)", cell)]
    assert done.out.count("a;=2+2") == done.out.count('"a;=2+2"')  # A semicolon may start a cell too.


def test_it_opens_in_chromium_with_no_error_and_no_request(made, tmp_path):
    faulty = tmp_path / "faulty.html"
    faulty.write_text('<img src="missing.png"><script>console.error("wrong")</script>')
    with chromium(tmp_path / "profile") as browser:
        seen = browser.visit(faulty)
        assert any("wrong" in error for error in seen.errors)
        assert seen.requests == [(tmp_path / "missing.png").as_uri()]
        seen = browser.visit(made.path)
        assert (seen.errors, seen.requests) == ([], [])
        assert browser.evaluate("document.title") == TITLE


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-o study.toml", "must end in .html"),
        ("-o missing/report.html", "a folder that exists"),
        ("--limits 5kPa", "a length is needed"),
        ("--limits pianc_serviceable", "has no height"),
        ("--at scale_to_pga=0.5", "The nearest is 0.4"),
        ("--hazard missing.csv", "missing.csv"),
    ],
)
def test_bad_input_is_refused_and_leaves_the_old_report(
    made, command, tmp_path, monkeypatch, options, message
):
    monkeypatch.chdir(tmp_path)
    (old := tmp_path / "old.html").write_text("old")
    done = command("report", made.store, "-o", old, *options.split())
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert (list(tmp_path.iterdir()), old.read_text()) == ([old], "old")
