import tomllib
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pyogrio.raw
import pytest

from tests.pages import follow
from tests.samples import short_records, write_at2


@pytest.mark.slow
def test_the_commands_lead_from_a_catalog_and_a_hazard_model_to_a_map(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [f"{event}-{azimuth}" for event in "abcdef" for azimuth in ("000", "090")]
    for record, name in zip(short_records(12), names, strict=True):
        path = write_at2(tmp_path / "motions" / f"{name}.AT2", replace(record, time_step=0.02))
        path.write_text(path.read_text().replace("station, 90", f"station, {name[2:]}"))
    follow("tutorials/regional-map.md", command)

    page, example = map(
        tomllib.loads, (Path("hazard_map.toml").read_text(), command("example", "hazard_map").out)
    )
    assert (page["system"], page["records"]["scale_to_pga"]) == (
        example["system"],
        example["records"]["scale_to_pga"],
    )
    facts, _, _, fields = pyogrio.raw.read("needed.gpkg")
    needed = dict(zip(facts["fields"], fields, strict=True))[
        "required_critical_coefficient_return_period_475"
    ]
    assert needed[0] < needed[4] < needed[8]  # The page's hazard rises to the north-east.
    assert pd.read_csv("ranks.csv")["case"][0] == "Railway"
